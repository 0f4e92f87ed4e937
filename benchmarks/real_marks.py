"""`auto` against the inclined plane on real marks that neither has seen.

python -m benchmarks.real_marks [-n 150] [--seed 0] [--folder ../shared/public/geoid]

Each fit takes k marks at random from the 2k nearest to some mark, and the rest are withheld. A
corridor takes 8 of the 16 nearest to a line; a half takes half of the 20 to 150 nearest.
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.harness import report
from fieldkit.core.errors import FieldkitError
from fieldkit.geoid.egm2008 import geoid_height
from fieldkit.geoid.fitting import fit_model
from fieldkit.geoid.frame import LocalFrame
from fieldkit.geoid.marks import FitMark
from fieldkit.heights.model_checks import model_findings
from fieldkit.heights.verdict import Standard
from tests.geoid.synthetic import FLAT_GEOID

GROUPS = ("4", "6", "8", "12", "20", "corridor", "half")
COLUMNS = ("error_m", "plane_m", "sigma_m", "official", "beyond", "dropped")
_CORRIDOR_RATIO = 8


def read_marks(path):
    """Rows of latitude, longitude, h and ΔN."""
    rows = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 2, 3, 4))
    rows[:, 3] += geoid_height(rows[:, 0], rows[:, 1]) - rows[:, 2]
    return rows


def drawn(rows, group, random):
    """The rows to fit, and those to withhold."""
    plane_m = LocalFrame(*rows[random.integers(len(rows)), :2]).to_plane(rows[:, 0], rows[:, 1])
    if group == "corridor":
        turn = random.uniform(0, np.pi)
        axes = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
        count, plane_m = 8, plane_m @ axes * (1, _CORRIDOR_RATIO)
    else:
        count = random.integers(10, min(75, len(rows) // 2) + 1) if group == "half" else int(group)
    near = random.permutation(np.argsort(np.hypot(*plane_m.T))[: 2 * count])
    return rows[near[:count]], rows[near[count:]]


def withheld(fitted, others):
    """A row of COLUMNS for each of the others. `beyond` is past the hull, in its diameters."""
    marks = [FitMark(f"P{at}", *row) for at, row in enumerate(fitted.tolist())]
    model = fit_model(marks, FLAT_GEOID).model
    found, area = model.predict(*others.T[:3]), model.area
    designs = [np.insert(area.frame.to_plane(*r.T[:2]), 0, 1, axis=1) for r in (fitted, others)]
    plane_m = designs[1] @ np.linalg.lstsq(designs[0], fitted[:, 3])[0]
    across_m = np.linalg.norm(area.hull_m[:, None] - area.hull_m, axis=-1).max()
    return np.column_stack(
        [
            *(others[:, 3] - found.dn_m, others[:, 3] - plane_m, found.sigma_m),
            Standard(model, tuple(model_findings(model))).official(found),
            (area.beyond_m(*others.T[:2]) + area.margin_m) / across_m,
            np.full(len(others), any(mark.role == "off" for mark in model.marks)),
        ]
    )


def summary(rows):
    error_m, plane_m, sigma_m, official, beyond, dropped = rows.T
    covered, official, inside = abs(error_m) <= 1.96 * sigma_m, official > 0, beyond <= 0

    def rms_mm(values_m):
        return 1000 * np.sqrt(np.mean(values_m**2)) if values_m.size else np.nan

    return {
        "marks": len(rows),
        "auto": rms_mm(error_m),
        "plane": rms_mm(plane_m),
        "ratio %": 100 * rms_mm(error_m) / rms_mm(plane_m),
        "in hull": rms_mm(error_m[inside]),
        "plane in": rms_mm(plane_m[inside]),
        "covered": 100 * covered.mean(),
        "smallest": 100 * covered[sigma_m <= np.quantile(sigma_m, 0.1)].mean(),
        "official": 100 * official.mean(),
        "of those": 100 * covered[official].mean() if official.any() else np.nan,
        "dropped": 100 * dropped.mean(),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", "--fits", type=int, default=150, help="in each group")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--folder", type=Path, default=Path("../shared/public/geoid"))
    options = parser.parse_args()
    sets = {path.stem: read_marks(path) for path in sorted(options.folder.glob("*.csv"))}
    if not sets:
        raise FieldkitError("No tables of marks", file=options.folder)
    random, results = np.random.default_rng(options.seed), {}
    shares = np.sqrt([len(rows) for rows in sets.values()])
    for group in GROUPS:
        for (name, rows), share in zip(sets.items(), shares / shares.sum(), strict=True):
            fits = max(round(options.fits * share / (3 if group == "half" else 1)), 1)
            draws = [withheld(*drawn(rows, group, random)) for _ in range(fits)]
            results[group, name] = np.vstack(draws)

    def of(*keys):
        return np.vstack([rows for key, rows in results.items() if set(key) & set(keys)])

    everything = of(*GROUPS)
    parts = {key: of(key) for key in (*GROUPS, *sets)} | {"all": everything}
    beyond = everything[:, COLUMNS.index("beyond")]
    for low, high in ((0, 0.1), (0.1, 0.25), (0.25, 0.5), (0.5, 1), (1, np.inf)):
        if (band := (low < beyond) & (beyond <= high)).any():
            parts[f"out {low}–{high}"] = everything[band]
    print("RMS in mm; shares in %. `smallest` is the coverage of the smallest tenth of sigmas.")
    print(" " * 13, *(f"{column:>8}" for column in summary(everything)))
    for name, rows in parts.items():
        print(f"{name:<13}", *(f"{value:8.1f}" for value in summary(rows).values()))
    for group in ("6", "8", "12"):
        report(
            f"{group} marks, RMS over the plane's", summary(of(group))["ratio %"], "%", at_most=87
        )
    overall = summary(everything)
    report("Covered by the 95% interval", overall["covered"], "%", at_least=93, at_most=97)
    report("  among the smallest tenth of sigmas", overall["smallest"], "%", at_least=90)


if __name__ == "__main__":
    main()
