"""EGM2008 in a new area, a model over a million points against PROJ, and a fit of 2,000 marks."""

import json
import os
import tempfile
from pathlib import Path

import numpy as np
from pyproj import Transformer

from benchmarks.harness import FIELDKIT, best_time, process, report
from fieldkit.geoid.fitting import fit_model
from fieldkit.heights.verdict import Standard
from fieldkit.workflows.deliverables.export_grid import export_grid
from tests.geoid.synthetic import Town, dolores_marks
from tests.support import load_model

POINTS = 1_000_000


def new_area():
    command = [*FIELDKIT, "geoid", "--lat", "27.99", "--lon", "86.93"]
    first, again = process(command), process(command)
    report("EGM2008 in a new area, whole process", first.seconds, "s", at_most=2)
    report("  its peak memory", first.megabytes, "MB", at_most=500)
    report("  the same area again", again.seconds, "s")


def scattered(folder):
    random = np.random.default_rng(0)
    places = np.column_stack([random.uniform(-90, 90, 5000), random.uniform(-180, 180, 5000)])
    path = folder / "globe.csv"
    np.savetxt(path, places, "%.6f", ",", header="latitude,longitude", comments="")
    for what in ("5,000 points over the globe, nothing cached", "  the same again"):
        report(what, process([*FIELDKIT, "geoid", path, "--json"]).seconds, "s")


def million_points(folder):
    model = load_model("dolores")
    south, north, west, east = model.area.bounds()
    random = np.random.default_rng(0)
    latitude, longitude = random.uniform((south, west), (north, east), (2 * POINTS, 2)).T
    inside = np.flatnonzero(model.area.beyond_m(latitude, longitude) < 0)[:POINTS]
    latitude, longitude = latitude[inside], longitude[inside]
    height_m = random.uniform(20, 38, POINTS)
    ours = best_time(lambda: model.predict(latitude, longitude, height_m), 5)
    heights_m = model.predict(latitude, longitude, height_m).height_m
    report("1,000,000 heights with sigmas through the Dolores model", ours, "s")
    for ending in ("gtx", "tif"):
        path = export_grid(Standard(model), folder / f"dolores.{ending}").path
        proj = Transformer.from_pipeline(f'+proj=vgridshift +grids="{path}" +multiplier=-1')
        theirs = best_time(lambda p=proj: p.transform(longitude, latitude, height_m), 5)
        report(f"  over PROJ's vgridshift on its .{ending} grid", ours / theirs, "×", at_most=2)
        apart_m = abs(proj.transform(longitude, latitude, height_m)[2] - heights_m).max()
        report("  their largest difference", 1000 * apart_m, "mm", at_most=1)
    average = fit_model(dolores_marks()).model
    seconds = best_time(lambda: average.predict(latitude, longitude, height_m), 5)
    report("  the average of surfaces, over PROJ on the .tif", seconds / theirs, "×", at_most=2)
    seven = fit_model(dolores_marks(), surface="7", collocation=True).model
    seconds = best_time(lambda: seven.predict(latitude, longitude, height_m), 5)
    report("  the same through 7 parameters with collocation", seconds, "s")


def large_fit(folder):
    town = Town(size_m=100_000, signal_m=0.05, length_m=8000)
    observed = np.column_stack(town.observe(2000))
    observed[:5, 3] += 1.3
    path, output = folder / "marks.csv", folder / "fit.json"
    header = "latitude,longitude,ellipsoidal_height_m,dn_m"
    np.savetxt(path, observed, "%.8f", ",", header=header, comments="")
    cost = process([*FIELDKIT, "fit", path, "--json", "-o", folder / "model.json"], output=output)
    report("A fit of 2,000 synthetic marks, whole process", cost.seconds, "s", at_most=10)
    report("  its peak memory", cost.megabytes, "MB")
    off = [p["name"] for p in json.loads(output.read_text())["points"] if p["role"] == "off"]
    print(f"  lines 2 to 6 hold blunders; left out: {', '.join(off)}")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FIELDKIT_CACHE"] = scratch
        new_area()
        for measure in (million_points, large_fit, scattered):
            measure(Path(scratch))


if __name__ == "__main__":
    main()
