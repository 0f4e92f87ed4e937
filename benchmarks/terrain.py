"""Terrain corrections: 1,000 stations to 167 km on synthetic 3″ tiles, and their accuracy."""

import json
import math
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import FIELDKIT, process, report
from fieldkit.formats.csv_out import write_csv
from fieldkit.gravity.elevation import Elevations
from fieldkit.gravity.terrain import terrain_corrections
from tests.gravity.landscapes import TWO_PI_G_RHO, cone, hills, line_sum_mgal, patch


def correction_mgal(grid, radius_m):
    places = np.array([[-33], [-70], [np.nan]])
    return terrain_corrections(Elevations([grid]), *places, radius_m).terrain_mgal[0]


def accuracy():
    for arcsec, radius_m in ((1, 5000), (3, 5000), (30, 167_000)):
        errors = [
            correction_mgal(cone(-33, -70, slope, radius_m, arcsec / 3600), radius_m)
            / (TWO_PI_G_RHO * radius_m * (1 - math.cos(math.radians(slope))))
            for slope in (2, 10, 20, 30, 45)
        ]
        what = f"Cones of 2° to 45°, {radius_m // 1000} km on {arcsec}″: worst error"
        report(what, 100 * max(abs(ratio - 1) for ratio in errors), "%", at_most=1)
    for arcsec in (1, 3):
        errors = [
            correction_mgal(patch(-33, -70, 5000, arcsec / 3600, hills(seed)), 5000)
            / line_sum_mgal(hills(seed), 5000)
            for seed in range(10)
        ]
        what = f"Ten mountain landscapes on {arcsec}″, against vertical lines: worst error"
        report(what, 100 * max(abs(ratio - 1) for ratio in errors), "%")


def speed(folder):
    surface, steps = hills(0), np.linspace(0, 1, 1201)
    for south in range(3, 8):
        for west in range(72, 77):
            heights = surface((south + 1 - steps[:, None]) * 111e3, (steps - west) * 111e3)
            heights.round().astype(">i2").tofile(folder / f"N{south:02d}W{west:03d}.hgt")
    latitude, longitude = np.random.default_rng(1).uniform(-0.9, 0.9, (2, 1000))
    rows = [
        (f"G{n}", a, b, surface(a * 111e3, b * 111e3), 977_500)
        for n, (a, b) in enumerate(zip(latitude + 5.5, longitude - 73.5, strict=True))
    ]
    write_csv(folder / "g.csv", ("name", "latitude", "longitude", "height_m", "g_mgal"), rows)
    command = [*FIELDKIT, "gravity", "terrain", folder / "g.csv", "--dem", folder, "--json"]
    cost = process(command, output=folder / "out.json")
    assert json.loads((folder / "out.json").read_text())["findings"] == []
    report("1,000 stations to 167 km on 25 tiles of 3″", cost.seconds, "s", at_most=60)
    report("  peak memory", cost.megabytes, "MB")


if __name__ == "__main__":
    accuracy()
    with tempfile.TemporaryDirectory() as scratch:
        speed(Path(scratch))
