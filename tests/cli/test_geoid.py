import numpy as np
import pytest

from fieldkit.formats.grids.files import write_geoid_grid
from fieldkit.geoid.grid import Grid
from tests.support import DOLORES, rows


def test_a_file_in_its_own_order(cli):
    path = DOLORES / "expected" / "geoid.csv"
    points = cli("geoid", path, "--json").json["points"]
    assert [point["name"] for point in points] == [row["name"] for row in rows(path)]
    expected_m = [float(row["geoid_m"]) for row in rows(path)]
    assert [point["geoid_m"] for point in points] == pytest.approx(expected_m, abs=0.001)


def test_one_place_typed_with_commas_or_minutes(cli):
    outcome = cli("geoid", "--lat", "-33,52544166", "--lon", "58 12 41.479 W", "--lang", "es")
    assert outcome.code == 0 and "17,06" in outcome.out


def test_projected_coordinates_go_in_and_come_out(cli):
    path = DOLORES / "gnss-ntrip-utm21s.csv"
    outcome = cli("geoid", path, "--crs", "EPSG:32721", "--to-crs", "EPSG:32721", "--json")
    point = outcome.json["points"][0]
    assert (point["easting"], point["northing"]) == pytest.approx((386544.69, 6289920.29), abs=1e-4)


def test_a_grid_answers_only_where_it_has_values(cli, tmp_path, write):
    write_geoid_grid(tmp_path / "EGM2008.gtx", Grid(-34.0, -59.0, 1.0, 1.0, np.full((2, 2), 5.0)))
    points = write("p.csv", "name,latitude,longitude\nin,-33.5,-58.5\nout,-35,-58.5\n")
    outcome = cli("geoid", points, "--geoid", tmp_path / "EGM2008.gtx", "--json")
    assert [point["geoid_m"] for point in outcome.json["points"]] == [5, None]
    assert outcome.json["geoid"] == "EGM2008.gtx"
    assert outcome.findings("outside_geoid")[0]["items"] == ["out"]


@pytest.mark.parametrize(
    "arguments",
    [
        (),
        ("--lat", "3"),
        ("--lat", "95", "--lon", "3"),
        ("--lat", "3", "--lon", "3", "--crs", "EPSG:4248"),
        (DOLORES / "gnss.csv", "--lat", "3", "--lon", "3"),
        (DOLORES / "sections.csv",),
    ],
)
def test_unusable_requests(cli, arguments):
    outcome = cli("geoid", *arguments)
    assert (outcome.code, outcome.out) == (2, "") and "Error" in outcome.err
