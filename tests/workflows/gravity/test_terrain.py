import math
from dataclasses import replace

import numpy as np
import pytest
import tifffile
from pyproj import Transformer

from fieldkit.core.items import GravityStation
from fieldkit.formats.grids import geotiff
from fieldkit.formats.grids.files import write_geoid_grid
from fieldkit.workflows.sources import load
from tests.gravity.landscapes import TWO_PI_G_RHO, cone

TIP_MGAL = TWO_PI_G_RHO * 5000 * (1 - math.cos(math.radians(20)))
HEADER = "name,latitude,longitude,height_m,g_mgal\n"
TIP = "Cumbre,-33,-70,3000,978900\n"


@pytest.fixture
def run(cli, write, tmp_path):
    def terrain(stations, *flags, change=lambda values: values):
        grid = cone(-33, -70, 20, 5000, 3 / 3600, tip_m=3000)
        write_geoid_grid(tmp_path / "dem.tif", replace(grid, values=change(grid.values)))
        sources = [write("stations.csv", stations)] if stations else []
        return cli("gravity", "terrain", *sources, "--dem", tmp_path / "dem.tif", *flags)

    return terrain


def kinds(outcome):
    return [finding["kind"] for finding in outcome.json["findings"]]


def test_the_table_written_gives_mader_heights(run, cli, write, tmp_path):
    outcome = run(HEADER + TIP, "--radius", "5", "--json", "-o", tmp_path / "out.csv")
    assert outcome.json["points"][0]["terrain_mgal"] == pytest.approx(TIP_MGAL, rel=0.01)
    assert kinds(outcome) == []
    (station,) = load([tmp_path / "out.csv"]).of(GravityStation)
    assert (station.g_mgal, station.height_m) == (978900, 3000)

    network = [
        write("sections.csv", "from,to,dc_m2s2,length_m\nPie,Cumbre,20000,9000\n"),
        write("control.csv", "name,c_m2s2\nPie,9370\n"),
        write("foot.csv", "name,g_mgal,terrain_mgal\nPie,979300,0\n"),
    ]
    flags = ("--geopotential", "--heights", "helmert", "--heights", "mader", "--json")
    points = cli("adjust", *network, tmp_path / "out.csv", *flags).json["points"]
    top = next(point for point in points if point["name"] == "Cumbre")
    lower_m = top["helmert_m"] - top["mader_m"]
    assert lower_m == pytest.approx(3000 * TIP_MGAL / 2 / 979_000, rel=0.01)


def test_a_geotiff_in_utm(cli, write, tmp_path):
    east, north = Transformer.from_crs(4326, 32719, always_xy=True).transform(-70, -33)
    offsets = np.arange(-180, 181) * 30.0
    heights = 3000 - math.tan(math.radians(20)) * np.hypot(offsets[:, None], offsets)
    keys = (1, 1, 0, 3, 1024, 0, 1, 1, 1025, 0, 1, 1, 3072, 0, 1, 32719)
    tags = [
        (33550, "d", 3, (30, 30, 0)),
        (33922, "d", 6, (0, 0, 0, east - 5415, north + 5415, 0)),
        (34735, "H", len(keys), keys),
    ]
    tifffile.imwrite(tmp_path / "utm.tif", heights.astype("f4"), extratags=tags)
    flags = ("--dem", tmp_path / "utm.tif", "--radius", "5", "--json")
    outcome = cli("gravity", "terrain", write("s.csv", HEADER + TIP), *flags)
    (point,) = outcome.json["points"]
    assert point["terrain_mgal"] == pytest.approx(TIP_MGAL, rel=0.01)
    assert point["grid_height_m"] == pytest.approx(3000, abs=10)
    assert kinds(outcome) == []


def test_marks_with_no_gravity_and_no_height_take_the_grids(run):
    (point,) = run("name,latitude,longitude\nA,-33,-70\n", "--radius", "5", "--json").json["points"]
    assert (point["height_m"], point["grid_height_m"]) == (None, pytest.approx(3000))
    assert point["terrain_mgal"] == pytest.approx(TIP_MGAL, rel=0.01)


def test_a_short_grid_voids_and_misplaced_stations_are_reported(run):
    def with_void(values):
        values[10:30, 40:70] = np.nan
        return values

    others = "Lejos,-34,-70,100,979500\nPies,-33.001,-70,8000,978900\nSin,,,,979000\n"
    outcome = run(HEADER + TIP + others, "--json", change=with_void)
    assert kinds(outcome) == ["no_terrain", "grid_short", "grid_voids", "height_mismatch"]
    assert outcome.findings("no_terrain")[0]["items"] == ["Lejos", "Sin"]
    assert outcome.findings("height_mismatch")[0]["items"] == ["Pies"]
    assert 4800 < outcome.json["points"][0]["reach_m"] < 5400
    assert outcome.json["points"][1]["terrain_mgal"] is None
    assert "Lejos" in run(HEADER + TIP + others).out


def test_the_sea_floor_is_noticed_and_can_be_flooded(run):
    island = HEADER + TIP.replace("3000", "500")
    dry, wet = (
        run(island, "--radius", "5", "--json", *flag, change=lambda values: values - 2500)
        for flag in ((), ("--sea",))
    )
    assert (kinds(dry), kinds(wet)) == (["sea_floor"], [])
    shore = 500 / math.tan(math.radians(20))
    exact = TWO_PI_G_RHO * (
        5000 - math.hypot(5000, 500) + math.hypot(shore, 500) - shore**2 / math.hypot(shore, 500)
    )
    assert wet.json["points"][0]["terrain_mgal"] == pytest.approx(exact, rel=0.01)


def test_a_grid_of_corrections(run, tmp_path):
    flags = ("--radius", "5", "--spacing", "0,5", "-o", tmp_path / "tc.tif")
    outcome = run("", *flags, "--area", "-33,05/-32,95/-70,1/-69,9", "--json")
    assert kinds(outcome) == ["grid_short", "no_terrain"]
    assert geotiff.read(tmp_path / "tc.tif").sample(-33, -70) == pytest.approx(TIP_MGAL, rel=0.015)
    assert "nodes" in run("", *flags).out


@pytest.mark.parametrize(
    ("stations", "flags", "complaint"),
    [
        (HEADER + "A,-70,-33,10,982600\n", (), "no height at any"),
        ("name,g_mgal\nA,979000\n", (), "No station has a position"),
        (HEADER + TIP, ("--radius", "167000"), "--radius must lie"),
        (HEADER + TIP, ("--spacing", "1"), "leave out the stations"),
        (HEADER + TIP, ("-o", "out.tif"), ".csv"),
        (HEADER + TIP, ("-o", "stations.csv"), "already an input"),
        (HEADER + TIP, ("-o", "missing/out.csv"), "no such file or folder"),
        ("", ("--area", "-30/-35/-71/-69"), "not an area"),
        ("", ("--area", "-60/0/-90/-30", "--spacing", "0.1"), "the limit is"),
    ],
)
def test_refusals(run, stations, flags, complaint, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = run(stations, *flags)
    assert outcome.code == 2
    assert complaint in outcome.err
