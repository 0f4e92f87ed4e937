from dataclasses import replace

import numpy as np
import pytest

from fieldkit.core.items import GravityStation
from fieldkit.core.survey import Survey
from fieldkit.formats.csv_out import write_csv
from fieldkit.formats.grids import geotiff
from fieldkit.formats.grids.files import read_geoid_grid, write_geoid_grid
from fieldkit.geoid.egm2008 import geoid_height
from fieldkit.geoid.harmonics import synthesise_rows
from fieldkit.gravity.gridding import Area, nodes
from fieldkit.gravity.normal import FREE_AIR_GRADIENT, normal_gravity_mgal
from fieldkit.workflows.gravity import quasigeoid
from fieldkit.workflows.gravity.quasigeoid import regional_geoid
from fieldkit.workflows.gravity.quasigeoid_result import Recipe
from fieldkit.workflows.sources import load

COLUMNS = ("name", "latitude", "longitude", "height_m", "g_mgal")
FLAGS = ("--area", "-33.4/-32.6/-56.4/-55.6", "--spacing", "2,5", "--cap", "0.6")
FLAGS += ("--kernel-degree", "0")
GROUND_M = 80.0


def buried(latitude, longitude):
    """Gravity in mGal and geoid in metres of a heavy body over a light one, unknown to EGM2008."""
    across = np.hypot((latitude + 33) * 110_900, (longitude + 56) * 93_450)
    gravity = potential = 0
    for mass, depth in ((6e9, 10_000), (-6e9, 16_000)):
        gravity += mass * depth / np.hypot(across, depth) ** 3
        potential += mass / np.hypot(across, depth)
    return gravity, potential / 979_500


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """Synthetic stations on a plain, one 60 mGal wrong; its elevation grid; marks 0.3 m off."""
    folder = tmp_path_factory.mktemp("plain")
    cells = Area(-33.7, -32.3, -56.8, -55.2).cells(1 / 24)
    latitude, longitude = nodes(cells)
    anomaly = synthesise_rows("gravity_anomaly", cells.latitudes, cells.longitudes)
    anomaly += buried(latitude, longitude)[0] - 0.87
    g_mgal = normal_gravity_mgal(latitude) - FREE_AIR_GRADIENT * GROUND_M + anomaly
    g_mgal[10, 10] += 60
    places = zip(latitude.ravel(), longitude.ravel(), g_mgal.ravel(), strict=True)
    stations = [(f"G{n}", a, b, GROUND_M, g) for n, (a, b, g) in enumerate(places)]
    write_csv(folder / "stations.csv", COLUMNS, stations)

    ground = Area(-35, -31, -58.5, -53.5).cells(0.01)
    write_geoid_grid(folder / "dem.tif", replace(ground, values=np.full(ground.values.shape, 80.0)))

    latitude, longitude = (
        np.random.default_rng(2).uniform((-33.25, -56.25), (-32.75, -55.75), (25, 2)).T
    )
    latitude[-1] = -32.5
    h_m = GROUND_M + geoid_height(latitude, longitude) + buried(latitude, longitude)[1] + 0.3
    marks = [
        (f"M{n}", *row, GROUND_M)
        for n, row in enumerate(zip(latitude, longitude, h_m, strict=True))
    ]
    write_csv(folder / "marks.csv", (*COLUMNS[:3], "ellipsoidal_height_m", "height_m"), marks)
    return folder


@pytest.fixture(autouse=True)
def _each_model_once(monkeypatch, models={}):  # noqa: B006
    """Synthesis is the slow part, and most tests ask for the same nodes."""
    synthesise = quasigeoid.egm2008_on

    def remembered(cells, degree, progress):
        key = (cells.south, cells.west, cells.values.shape, degree)
        return models.get(key) or models.setdefault(key, synthesise(cells, degree, progress))

    monkeypatch.setattr(quasigeoid, "egm2008_on", remembered)


def test_a_body_that_egm2008_lacks_is_recovered_and_fit_uses_the_grid(cli, plain, tmp_path):
    geoid, zeta, page = (tmp_path / name for name in ("n.tif", "zeta.gtx", "maps.html"))
    sources = (plain / "stations.csv", plain / "marks.csv", "--dem", plain / "dem.tif")
    files = ("-o", geoid, "--quasigeoid", zeta, "--report", page)
    outcome = cli("gravity", "quasigeoid", *sources, *FLAGS, *files, "--json")
    misses = outcome.json["misses_m"]
    assert misses["egm2008"]["std"] > 0.04
    assert misses["geoid"]["std"] < 0.005
    assert misses["geoid"]["mean"] == pytest.approx(0.3, abs=0.02)
    found = {finding["kind"]: finding["items"] for finding in reversed(outcome.json["findings"])}
    assert found.keys() == {"suspect_station", "outside_geoid"}
    assert (found["suspect_station"], found["outside_geoid"]) == (["G420"], ["M24"])
    assert "Stokes" in outcome.err
    assert page.read_text(encoding="utf-8").count('role="img"') >= 5

    # Over the body, N − ζ is the Bouguer anomaly times 80 m over γ.
    bouguer_mgal = synthesise_rows("gravity_anomaly", -33, -56).item() + buried(-33, -56)[0] - 8.95
    separation_m = read_geoid_grid(geoid).sample(-33, -56) - read_geoid_grid(zeta).sample(-33, -56)
    assert separation_m == pytest.approx(bouguer_mgal * GROUND_M / 979_500, abs=1e-4)

    fitted = cli("fit", plain / "marks.csv", "--surface", "shift", "--geoid", geoid, "--json")
    assert fitted.json["loo_rms_m"] < 0.005


def test_potsdam_gravity_and_a_missing_elevation_grid_are_reported(cli, plain, tmp_path):
    stations = load([plain / "stations.csv"]).of(GravityStation)
    rows = [(s.name, s.latitude, s.longitude, s.height_m, s.g_mgal + 15) for s in stations]
    rows[0] = (*rows[0][:3], 8000.5, rows[0][4])
    write_csv(tmp_path / "old.csv", COLUMNS, [*rows, ("X", None, None, None, 979_500)])
    outcome = cli("gravity", "quasigeoid", tmp_path / "old.csv", *FLAGS, "--json")
    assert {finding["kind"] for finding in outcome.json["findings"]} == {
        *("station_unplaced", "implausible_anomaly", "suspect_station"),
        *("grid_short", "gravity_offset", "unchecked"),
    }


def test_gravity_that_the_marks_contradict_is_no_improvement(cli, plain, tmp_path):
    latitude, longitude = np.linspace(-33.3, -32.7, 7), np.full(7, -56.0)
    rows = zip(
        "ABCDEFG", latitude, longitude, geoid_height(latitude, longitude), [0] * 7, strict=True
    )
    write_csv(tmp_path / "marks.csv", (*COLUMNS[:3], "ellipsoidal_height_m", "height_m"), rows)
    sources = (plain / "stations.csv", tmp_path / "marks.csv")
    outcome = cli("gravity", "quasigeoid", *sources, *FLAGS, "--lang", "es", "--strict")
    assert outcome.code == 1
    assert "Conserve EGM2008" in " ".join(outcome.out.split())
    assert max(len(line) for line in outcome.out.splitlines() if "─" in line) < 80


def test_an_interruption_leaves_the_earlier_file_and_nothing_else(
    cli, plain, tmp_path, monkeypatch
):
    def interrupted(path, *_arguments):
        path.write_bytes(b"half")
        raise KeyboardInterrupt

    monkeypatch.setattr(geotiff, "write", interrupted)
    (tmp_path / "n.tif").write_bytes(b"earlier")
    outcome = cli("gravity", "quasigeoid", plain / "stations.csv", *FLAGS, "-o", tmp_path / "n.tif")
    assert outcome.code == 130
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"earlier"]


def test_one_station_beside_the_date_line():
    station = GravityStation("A", 978_480, None, -16.5, 179.99, 20)
    stages = []
    recipe = Recipe(spacing_arcmin=5, cap_deg=0.5)
    result = regional_geoid(
        Survey.from_items([station]), recipe=recipe, progress=lambda *told: stages.append(told)
    )
    assert np.isfinite(result.geoid.sample([-16.5, -16.5], [179.95, -179.95])).all()
    assert result.loo_rms_mgal is None
    assert result.view()
    assert all(0 <= fraction <= 1 for _stage, fraction in stages)


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (("--degree", "3000"), "--degree must lie"),
        (("--degree", "100", "--kernel-degree", "200"), "--kernel-degree must lie"),
        (("--spacing", "10"), "--spacing must lie"),
        (("--cap", "0"), "--cap must lie"),
        (("--area", "32/34/55/57"), "No gravity station lies"),
        (("--area", "-89/-30/-57/-55"), "85°"),
        (("-o", "geoid.csv"), ".tif"),
        (("-o", "a.tif", "--quasigeoid", "a.tif"), "another output"),
    ],
)
def test_refusals_come_before_the_long_work(cli, plain, flags, complaint, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = cli("gravity", "quasigeoid", plain / "stations.csv", *flags)
    assert outcome.code == 2
    assert complaint in outcome.err
    assert "Computing" not in outcome.err


def test_real_south_african_stations_nearly_give_back_egm2008(public):
    survey = load([public / "gravity" / "south-africa-stations.csv"])
    result = regional_geoid(survey, area=Area(-27, -25, 27, 29), recipe=Recipe(4, cap_deg=1))
    spreads = result.spreads()
    assert result.coverage > 0.95
    assert abs(spreads["residual_mgal"].mean) < 2
    assert 0.002 < spreads["change_m"].rms < 0.05
    assert -0.3 < spreads["separation_m"].mean < -0.1  # About −130 mGal at 1400 m.
