"""Anomalies, grids and models as they are published. Synthetic unless called real."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, GravityStation, Position
from fieldkit.core.survey import Survey
from fieldkit.formats.elevation import read_elevation_grid
from fieldkit.geoid.coefficients import GM, RADIUS_M, load_series
from fieldkit.geoid.egm2008 import geoid_height
from fieldkit.geoid.harmonics import row_spectra, synthesise_points
from fieldkit.gravity.anomalies import atmosphere_mgal
from fieldkit.gravity.datum import datum_offset
from fieldkit.gravity.elevation import Elevations
from fieldkit.gravity.geoid_sigma import widening
from fieldkit.gravity.gridding import Area, nodes
from fieldkit.gravity.normal import normal_gravity_aloft_mgal
from fieldkit.workflows.gravity import quasigeoid
from fieldkit.workflows.gravity.datum import height_datum
from fieldkit.workflows.gravity.elevations import Relief
from fieldkit.workflows.gravity.published import load_model
from fieldkit.workflows.gravity.quasigeoid_result import Recipe
from fieldkit.workflows.sources import load

ROWS = "2100 2200 2300\n1100 1200 9999\n"
GRIDS = {
    "esri": "NCOLS 3\nNROWS 2\nxllcorner -107.25\nyllcorner 31.75\ncellsize 0,5\n" + ROWS,
    "centres": "ncols 3\nnrows 2\nxllcenter -107\nyllcenter 32\ndx .5\ndy .5\nNODATA_value -1\n"
    + ROWS.replace("9999", "-1"),
    "gravsoft": "32 32.5 -107 -106 0.5 0.5\n" + ROWS,
    "stacked": "32 32.5 -107 -106\n0.5 0.5\n" + ROWS + "32 32.5 -107 -106 0.5 1\n1 2\n3 4\n",
    "xyz": "-107 32 1100\n-106.5 32 1200\n-107 32.5 2100\n-106.5 32.5 2200\n-106 32.5 2300\n",
}


@pytest.mark.parametrize("layout", GRIDS)
def test_elevations_in_text(write, layout):
    grid = read_elevation_grid(write("dem", GRIDS[layout]))
    assert (grid.south, grid.west, grid.latitude_step) == pytest.approx((32, -107, 0.5))
    np.testing.assert_equal(grid.values, [[1100, 1200, np.nan], [2100, 2200, 2300]])


@pytest.mark.parametrize("text", [GRIDS["esri"][:-5], GRIDS["gravsoft"] + "1 2 3\n", "ncols x\n"])
def test_damaged_elevations(write, text):
    with pytest.raises(FieldkitError, match="damaged"):
        read_elevation_grid(write("dem", text))


def test_an_esri_grid_on_a_map_needs_its_prj(write):
    from pyproj import CRS

    head = "ncols 9\nnrows 9\nxllcenter 499600\nyllcenter 0\ncellsize 100\n"
    path = write("dem.asc", head + "1500 " * 81)
    with pytest.raises(FieldkitError, match="not latitudes"):
        read_elevation_grid(path)
    write("dem.prj", CRS(32613).to_wkt("WKT1_ESRI"))
    assert read_elevation_grid(path).sample(0.003, -105) == pytest.approx(1500)


def test_anomalies_are_exported_mapped_and_read_back(cli, write, tmp_path):
    land = write("land", "1 45 7 1000 20\n2 45.1 7.1 500 10\n3 45.05 7.2 0 5\n")
    sea, air = write("sea", "1 45 8 2500 -30\n"), write("air", "1 45 7.5 5000 12\n")
    files = ("-o", tmp_path / "all.csv", "--report", tmp_path / "maps.html", "--json")
    done = cli(
        "gravity", "anomalies", "--bouguer", land, "--marine", sea, "--airborne", air, *files
    )
    points = {point["name"]: point for point in done.json["points"]}
    assert points["land 1"]["g_mgal"] == pytest.approx(980619.92 + 20 - 196.7, abs=0.001)
    assert points["land 1"]["free_air_mgal"] == pytest.approx(131.9, abs=0.001)
    assert (points["sea 1"]["height_m"], points["sea 1"]["bouguer_mgal"]) == pytest.approx((0, -30))
    assert (points["air 1"]["free_air_mgal"], points["air 1"]["bouguer_mgal"]) == (12, None)
    assert (tmp_path / "maps.html").read_text(encoding="utf-8").count('role="img"') == 2
    again = cli("gravity", "anomalies", tmp_path / "all.csv", "--json").json
    assert (again["points"], again["findings"]) == (done.json["points"], [])


@pytest.mark.parametrize("line", ["2 45 7 100", "2 45 7 100 980000", "2 95 7 100 1", "2 45 7 x 1"])
def test_a_bad_point_is_refused_with_its_line(cli, write, line):
    outcome = cli("gravity", "anomalies", "--free-air", write("fa", f"1 45 7 0 1\n{line}\n"))
    assert outcome.code == 2 and "line 2" in outcome.err


def test_an_offset_is_applied_and_two_surveys_merge(cli, write, tmp_path):
    head = "name,latitude,longitude,height_m,g_mgal\n"
    old = "A,-33,-56,10,979515\nB,-33.1,-56,10,979525\nC,-33.2,-56,10,979535\nD,-34,-56,9,979615\n"
    new = "A,-33,-56,10,979500\nB,-33.1,-56,10,979510\nD,-32,-56,10,979400\n"
    both = (write("old.csv", head + old), "--against", write("new.csv", head + new))
    for flags, expected in (
        ((), {"A": 500, "B": 510, "C": 520, "D": 600}),
        (("--merge",), {"A": 500, "B": 510, "C": 520, "D": 400, "D (2)": 600}),
    ):
        assert cli("gravity", "offset", *both, "-o", tmp_path / "out.csv", *flags).code == 0
        stations = load([tmp_path / "out.csv"]).of(GravityStation)
        assert {s.name: s.g_mgal - 979_000 for s in stations} == pytest.approx(expected)


def gfc(degree=40, tide="tide_free", c20=0.0, gm=GM, radius_m=RADIUS_M):
    """EGM2008's own coefficients, for other constants and with something added to C₂₀."""
    lines = ["begin_of_head", "modelname TEST", f"earth_gravity_constant {gm!r}"]
    lines += [f"radius {radius_m}", f"max_degree {degree}", f"tide_system {tide}", "end_of_head =="]
    for m in range(degree + 1):
        block = load_series()[0].block(range(m, m + 1), degree + 1 - m)[0]
        for n, (c, s) in enumerate(block.T.tolist(), m):
            k = GM / gm * (RADIUS_M / radius_m) ** n
            c += c20 * ((n, m) == (2, 0))
            lines.append(f"gfc {n} {m} {c * k:.15e} {s * k:.15e} 0 0".replace("e", "D"))
    return "\n".join(lines)


def added_m(other, latitude=(-33, 0, 60), longitude=10):
    return synthesise_points(
        "height_anomaly", latitude, longitude, degrees=other.degrees, series=other.difference
    )


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"gm": 3.986005e14, "radius_m": 6378137.0},
        {"tide": "zero_tide", "c20": -4.1736e-9},
        {"tide": "unknown", "c20": -4.1736e-9},
    ],
)
def test_egm2008_written_as_gfc_is_egm2008(write, options):
    assert abs(added_m(load_model(write("m.gfc", gfc(**options))))).max() < 2e-5


def test_a_changed_coefficient_moves_the_geoid_by_its_harmonic(write):
    other = load_model(write("m.gfc", gfc(c20=1e-8)))
    assert added_m(other, 0) == pytest.approx(-RADIUS_M * 1e-8 * np.sqrt(5) / 2, rel=0.005)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[: text.rindex("gfc 30 30")], "lacks coefficients"),
        (lambda text: text + "\ngfc 5 1 0 0", "repeated"),
        (lambda text: text.replace("radius", "norm unnormalized\nradius"), "normalised"),
        (lambda text: text.replace("D-04", "D-03"), "too far"),
        (lambda _text: gfc(tide="unknown", c20=2e-9), "tide system"),
    ],
)
def test_bad_models(write, damage, words):
    with pytest.raises(FieldkitError, match=words):
        load_model(write("m.gfc", damage(gfc())))


ATLANTIC = Area(-40.3, -39.7, -40.3, -39.7)
FLOWN = ATLANTIC.widened(0.4).cells(1 / 15)


@cache
def egm2008_aloft(height_m):
    spectra = row_spectra("gravity_anomaly", FLOWN.latitudes, height_m)
    angles = np.outer(np.arange(spectra.shape[1]), np.radians(FLOWN.longitudes))
    return (spectra @ np.exp(1j * angles)).real


@pytest.fixture
def at_sea(monkeypatch, models=[]):  # noqa: B006
    """The geoid from EGM2008's own gravity in the Atlantic, with or without a buried body."""
    synthesise = quasigeoid.egm2008_on

    def remembered(*arguments):
        models[:] = models or [synthesise(*arguments)]
        return models[0]

    monkeypatch.setattr(quasigeoid, "egm2008_on", remembered)

    def computed(platform, height_m, mass, relief=None, other=None):
        latitude, longitude = nodes(FLOWN)
        height = np.full(latitude.shape, height_m)
        anomaly = egm2008_aloft(height_m).copy()
        across = np.hypot((latitude + 40) * 111_000, (longitude + 40) * 85_400)
        for sign, depth in ((1, 15_000 + height_m), (-1, 22_000 + height_m)):
            anomaly += sign * mass * depth / np.hypot(across, depth) ** 3
        g = anomaly + normal_gravity_aloft_mgal(latitude, height) - atmosphere_mgal(height)
        rows = np.column_stack([a.ravel() for a in (g, latitude, longitude, height)]).tolist()
        stations = [
            GravityStation(str(at), value, None, *place, platform=platform)
            for at, (value, *place) in enumerate(rows)
        ]
        recipe = Recipe(4, kernel_degree=0, cap_deg=0.7)
        survey = Survey.from_items(stations)
        return quasigeoid.regional_geoid(survey, relief, ATLANTIC, recipe, other=other)

    return computed


@pytest.mark.parametrize(("platform", "height_m"), [("marine", 0.0), ("airborne", 3000.0)])
def test_gravity_at_sea_and_in_the_air_recovers_a_body(at_sea, platform, height_m):
    floor = Area(-43, -37, -44, -36).cells(0.1)
    depths = replace(floor, values=np.full(floor.values.shape, -5000.0))
    relief = Relief(Elevations([depths]), Area(-43, -37, -44, -36))
    without, result = (at_sea(platform, height_m, mass, relief) for mass in (0, 1e10))
    assert abs(without.change_m).max() < 0.01
    expected_m = 1e10 * (1 / 15_000 - 1 / 22_000) / 980_170
    assert (result.change_m - without.change_m).max() == pytest.approx(expected_m, rel=0.1)
    assert not {"grid_short", "height_mismatch"} & {finding.kind for finding in result.findings}


def test_another_model_carries_the_long_waves(at_sea, write):
    other = load_model(write("m.gfc", gfc(c20=1e-7)))
    change_m = at_sea("marine", 0.0, 0, other=other).change_m - at_sea("marine", 0.0, 0).change_m
    assert change_m.mean() == pytest.approx(added_m(other, -40, -40).item(), rel=0.03)


def test_the_datum_of_egm2008_itself_and_a_planted_offset():
    latitude, longitude = np.random.default_rng(0).uniform((-34, -57), (-33, -56), (8, 2)).T
    h_m = (50 + geoid_height(latitude, longitude)).tolist()
    h_m[3] += 2
    places = zip("ABCDEFGH", latitude.tolist(), longitude.tolist(), h_m, strict=True)
    positions = [Position(*place) for place in places]
    for planted_m in (0, 0.5):
        control = [Control(position.name, 50 - planted_m) for position in positions]
        result = height_datum(Survey.from_items([*positions, *control]), tide="free")
        # N₀ of the international system is −0.177 m, where EGM2008's geoid has −0.41.
        assert result.offset.offset_m == pytest.approx(planted_m - 0.233, abs=0.001)
        assert result.offset.potential_m2s2 == pytest.approx(
            62_636_855.68 - 9.796 * planted_m, abs=0.02
        )
        assert 0.04 < result.offset.sigma_m < 0.05
        assert [f.items for f in result.findings if f.kind == "datum_weak"] == [("D",)]


def test_mean_tide_heights_rise_toward_the_pole():
    def offset_m(latitude, tide):
        return datum_offset(*np.array([[latitude], [0], [0.0]]), 62_636_853.4, tide).offset_m

    shifts = [offset_m(latitude, "mean") - offset_m(latitude, "free") for latitude in (0, 90)]
    assert shifts == pytest.approx([-0.067, 0.134], abs=0.001)


def test_widened_sigmas_cover_marks_that_were_not_used():
    rng = np.random.default_rng(0)
    misses = rng.normal(0.7, 0.2, (1000, 7))
    sigmas = np.array([0.03 * widening(row[1:], np.full(6, 0.03)) for row in misses])
    covered = abs(misses[:, 0] - misses[:, 1:].mean(axis=1)) <= 2 * sigmas
    assert covered.mean() == pytest.approx(0.95, abs=0.02)


def test_real_new_mexico_from_its_own_files(cli, public):
    folder = public / "gravity" / "new-mexico"
    files = ("--free-air", folder / "nmfa", "--gnss-leveling", folder / "nmgpslev.dat")
    result = cli("gravity", "quasigeoid", *files, "--dem", folder / "nmdtm", "--json").json
    assert round(result["misses_m"]["geoid"]["std"], 3) <= 0.031
    assert result["misses_m"]["egm2008"]["std"] == pytest.approx(0.0372, abs=0.0002)
    assert result["within_two_sigmas"] >= 19
    assert "grid_short" not in {finding["kind"] for finding in result["findings"]}
