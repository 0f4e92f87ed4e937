"""Seeded simulations of the height model: coverage of its 95% interval, and its outlier test."""

from dataclasses import replace

import numpy as np

from benchmarks.harness import report
from fieldkit.geoid.fitting import fit_model
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.outliers import find_outliers
from tests.geoid.synthetic import FLAT_GEOID, Town, coverage

SEEDS = range(1000, 1100)
FIELDS = {
    "noise 15 mm": {},
    "noise 15, signal 20 mm over 600 m": {"signal_m": 0.02, "length_m": 600},
    "noise 5, signal 50 mm over 1200 m": {"noise_m": 0.005, "signal_m": 0.05, "length_m": 1200},
}


def interval_coverage(name, count, **options):
    covered = []
    for seed in SEEDS:
        town = Town(seed, **FIELDS[name])
        covered.append(
            coverage(town, 200, fit_model(town.marks(count), FLAT_GEOID, **options).model)
        )
    what = f"{count} marks, {options.get('surface', 'auto')}, {name}"
    report(what, 100 * np.concatenate(covered).mean(), "%", at_least=92, at_most=98)


def outlier_rates(name, count):
    flagged = dropped = named = 0
    for seed in SEEDS:
        marks = Town(seed, **FIELDS[name]).marks(count)
        clean = find_outliers(MarkSet.of(marks))
        flagged += bool(clean)
        dropped += any(outlier.gross for outlier in clean)
        planted = marks[: max(count // 7, 1)]
        marks[: len(planted)] = [replace(mark, dn_m=mark.dn_m + 1.3) for mark in planted]
        gross = {outlier.name for outlier in find_outliers(MarkSet.of(marks)) if outlier.gross}
        named += gross == {mark.name for mark in planted}
    print(f"{count} marks, {name}")
    report("  clean surveys with a mark flagged", 100 * flagged / len(SEEDS), "%")
    report("  clean surveys with a mark left out", 100 * dropped / len(SEEDS), "%")
    report(
        f"  exactly the {len(planted)} planted 1.3 m blunders left out",
        100 * named / len(SEEDS),
        "%",
    )


def main():
    print("New points within 1.96 sigma")
    for name in FIELDS:
        for count in (8, 12, 22, 60):
            interval_coverage(name, count)
        interval_coverage(name, 22, surface="4")
    for name in FIELDS:
        for count in (5, 10, 22):
            outlier_rates(name, count)


if __name__ == "__main__":
    main()
