"""Synthetic towns: how much the height model's 95% interval covers, and its outlier test.

python -m benchmarks.model_coverage [-n 100]
"""

import argparse
from dataclasses import replace

import numpy as np

from fieldkit.geoid.fitting import fit_model
from fieldkit.geoid.marks import FitMark, MarkSet
from fieldkit.geoid.outliers import find_outliers
from tests.geoid.synthetic import FLAT_GEOID, Town, cluster_and_far_mark

FIELDS = {
    "noise 15": {},
    "noise 15, signal 20 over 600 m": {"signal_m": 0.02, "length_m": 600},
    "noise 5, signal 50 over 1.2 km": {"noise_m": 0.005, "signal_m": 0.05, "length_m": 1200},
    "noise 30, signal 150 over 10 km": {
        "noise_m": 0.03,
        "signal_m": 0.15,
        "length_m": 10_000,
        "size_m": 40_000,
    },
}
MAX_SIGMA_M = 0.1


def along_a_road(town, count):
    plane_m = town.random.uniform(-0.5, 0.5, (count, 2)) * town.size_m * (1, 0.02)
    rows = np.column_stack(town.observe_at(plane_m)).tolist()
    return [FitMark(f"P{at}", *row) for at, row in enumerate(rows)]


def covered(town, marks):
    """Rows for the official points in and around the town: is it covered, is it past the hull."""
    model = fit_model(marks, FLAT_GEOID).model
    *place, dn_m = town.observe_at(town.random.uniform(-0.8, 0.8, (300, 2)) * town.size_m)
    found = model.predict(*place)
    outside = model.area.beyond_m(*place[:2]) > -model.area.margin_m
    rows = np.column_stack([abs(found.dn_m - dn_m) <= 1.96 * found.sigma_m, outside])
    return rows[~found.extrapolated & (found.sigma_m <= MAX_SIGMA_M)]


def outlier_rates(marks):
    clean = find_outliers(MarkSet.of(marks))
    rates = [bool(clean), any(outlier.gross for outlier in clean)]
    planted = max(len(marks) // 7, 1)
    for size_m in (1.3, 0.2):
        wrong = [replace(mark, dn_m=mark.dn_m + size_m) for mark in marks[:planted]]
        found = find_outliers(MarkSet.of([*wrong, *marks[planted:]]))
        names = {outlier.name for outlier in found if outlier.gross or size_m < 1}
        rates.append(names == {mark.name for mark in wrong})
    return rates


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", "--towns", type=int, default=100, help="of each kind")
    seeds = range(1000, 1000 + parser.parse_args().towns)
    layouts = {f"{k} marks": lambda town, k=k: town.marks(k) for k in (3, 6, 12, 22)}
    layouts |= {
        "8 on a road": lambda town: along_a_road(town, 8),
        "4 and 1 far": cluster_and_far_mark,
    }
    print("Sizes in mm, shares in %. Covered: official points inside the hull, and outside it.")
    print("Clean towns with a mark flagged, or left out. Blunders: 1.3 m left out, 0.2 m named.")
    columns = ("inside", "outside", "flagged", "left out", "1.3 m", "0.2 m")
    for name, field in FIELDS.items():
        print(f"{name:<32}", *(f"{column:>8}" for column in columns))
        for label, layout in layouts.items():
            towns = [(town := Town(seed, **field), layout(town)) for seed in seeds]
            hits, outside = np.vstack([covered(*one) for one in towns]).T
            shares = [hits[side].mean() if side.any() else np.nan for side in (~outside, outside)]
            shares += list(np.mean([outlier_rates(marks) for _town, marks in towns], axis=0))
            print(f"  {label:<30}", *(f"{100 * share:8.1f}" for share in shares), flush=True)


if __name__ == "__main__":
    main()
