"""The regional geoid: closed loops, and a 20°×14° grid at 2′ from synthetic stations."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.polynomial import polynomial

from benchmarks.harness import FIELDKIT, process, report
from fieldkit.core.items import GravityStation
from fieldkit.core.survey import Survey
from fieldkit.formats.csv_out import write_csv
from fieldkit.formats.grids.files import write_geoid_grid
from fieldkit.geoid.harmonics import row_spectra, synthesise_rows
from fieldkit.gravity.elevation import Elevations
from fieldkit.gravity.gridding import Area, nodes, refinement_mgal
from fieldkit.gravity.normal import (
    FREE_AIR_GRADIENT,
    gravity_from_bouguer_mgal,
    normal_gravity_mgal,
)
from fieldkit.gravity.quasigeoid import egm2008_on
from fieldkit.gravity.stokes import Kernel, height_anomalies_m
from fieldkit.workflows.gravity.elevations import Relief
from fieldkit.workflows.gravity.quasigeoid import regional_geoid
from fieldkit.workflows.gravity.quasigeoid_result import Recipe
from tests.gravity.landscapes import hills, mountain_errors_m

STEP = 2.5 / 60


def rms_mm(values_m):
    return 1000 * float(np.sqrt(np.mean(np.square(values_m))))


def integration_loop(latitude, longitude, limit_mm):
    """EGM2008's anomalies of degrees 361 to 2190 must give their own height anomalies."""
    area = Area(latitude - 2, latitude + 2, longitude - 2, longitude + 2)
    cells, inner = area.widened(2).cells(STEP), area.cells(STEP)
    anomalies = synthesise_rows("gravity_anomaly", cells.latitudes, cells.longitudes, (361, 2190))
    true_m = synthesise_rows("height_anomaly", inner.latitudes, inner.longitudes, (361, 2190))
    found_m = height_anomalies_m(replace(cells, values=anomalies), Kernel(180, 2))
    error_m = replace(cells, values=found_m).sample(*nodes(inner)) - true_m
    what = f"Closed loop, 4°×4° at {latitude}°, {longitude}° (signal {rms_mm(true_m):.0f} mm): RMS"
    report(what, rms_mm(error_m), "mm", at_most=limit_mm)
    report("  worst node", 1000 * abs(error_m).max(), "mm")


def on_ground(quantity, cells, height_m):
    """A quantity at each node's own height, from a polynomial through six levels."""
    levels_km = np.linspace(0, 5, 6)
    waves = np.exp(1j * np.outer(np.arange(2191), np.radians(cells.longitudes)))
    layers = [(row_spectra(quantity, cells.latitudes, 1000 * km) @ waves).real for km in levels_km]
    coefficients = polynomial.polyfit(levels_km, np.reshape(layers, (6, -1)), 5)
    values = polynomial.polyval(height_m.ravel() / 1000, coefficients, tensor=False)
    return values.reshape(height_m.shape)


def chain_loop():
    """Stations that read EGM2008 on its own terrain, in the Andes, must give EGM2008 back."""
    area = Area(4, 6, -75, -73)
    cells, inner = area.widened(2).cells(STEP), area.cells(STEP)
    ground = replace(cells, values=egm2008_on(cells, 2190).height_m)
    (latitude, longitude), height_m = nodes(cells), ground.values
    g_mgal = on_ground("gravity_anomaly", cells, height_m) - refinement_mgal(latitude, height_m)
    g_mgal += normal_gravity_mgal(latitude) - FREE_AIR_GRADIENT * height_m
    rows = np.stack([g_mgal, latitude, longitude, height_m], axis=-1).reshape(-1, 4).tolist()
    stations = [GravityStation(str(n), g, None, *place) for n, (g, *place) in enumerate(rows)]
    relief = Relief(Elevations([ground]), area)
    result = regional_geoid(Survey.from_items(stations), relief, area, Recipe(2.5))
    true_m = on_ground("height_anomaly", inner, ground.sample(*nodes(inner)))
    report("Whole chain on EGM2008's gravity at 5°, -74°: geoid RMS", rms_mm(result.change_m), "mm")
    report("  quasigeoid RMS", rms_mm(result.quasigeoid.values - true_m), "mm")


def mountains():
    for summit_m in (1000, 2000, 4000):
        for name, error_m in mountain_errors_m(summit_m).items():
            what = "geoid taken for quasigeoid" if name == "separation" else name
            report(f"A lone mountain of {summit_m} m, against Newton: {what}", 1000 * error_m, "mm")


def speed(folder, count=100_000):
    """Every node has stations, and the elevation grid is of 30″."""
    area = Area(-6, 14, -80, -66)
    outer = area.widened(2)
    model = egm2008_on(outer.cells(5 / 60), 2190)
    fine = outer.cells(30 / 3600)
    smooth_m = replace(model.cells, values=model.height_m).sample(*nodes(fine))
    rough = hills(0)(fine.latitudes[:, None] * 30e3, fine.longitudes * 30e3) / 2000
    ground = replace(fine, values=np.nan_to_num(smooth_m * rough))
    write_geoid_grid(folder / "dem.tif", ground)
    random = np.random.default_rng(1)
    places = random.uniform((outer.south, outer.west), (outer.north, outer.east), (count, 2)).T
    height_m = ground.sample(*places)
    bouguer_mgal = replace(model.cells, values=model.bouguer_mgal).sample(*places)
    g_mgal = gravity_from_bouguer_mgal(bouguer_mgal, places[0], height_m)
    rows = zip(map(str, range(count)), *places, height_m, g_mgal, strict=True)
    write_csv(folder / "g.csv", ("name", "latitude", "longitude", "height_m", "g_mgal"), rows)
    flags = ["--dem", folder / "dem.tif", "--area", "-6/14/-80/-66", "--degree", "360"]
    files = [
        "-o",
        folder / "n.tif",
        "--quasigeoid",
        folder / "z.tif",
        "--report",
        folder / "m.html",
    ]
    cost = process([*FIELDKIT, "gravity", "quasigeoid", folder / "g.csv", *flags, *files])
    report(f"20°×14° at 2′ from {count:,} stations, with maps", cost.seconds, "s", at_most=300)
    report("  peak memory", cost.megabytes, "MB", at_most=4096)


if __name__ == "__main__":
    integration_loop(-33, -56, 5)
    integration_loop(5, -74, 50)
    chain_loop()
    mountains()
    with tempfile.TemporaryDirectory() as scratch:
        speed(Path(scratch))
