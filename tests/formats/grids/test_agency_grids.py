"""Each layout is written here from its description, with none of the product's code."""

import random
import struct

import numpy as np
import pytest
from pyproj import Transformer

from fieldkit.core.errors import FieldkitError
from fieldkit.formats.grids.files import read_geoid_grid, write_geoid_grid
from fieldkit.geoid.grid import Grid
from fieldkit.geoid.resampling import on_whole_seconds
from tests.fuzzing import mutations

STEP = 1 / 60
VALUES = np.random.default_rng(0).uniform(16, 18, (7, 5)).round(3)
VALUES[6, 0] = np.nan
GRID = Grid(-33.6, -58.3, STEP, 2 * STEP, VALUES)
SOUTH, NORTH = GRID.latitudes[[0, -1]]
WEST, EAST = GRID.longitudes[[0, -1]]
PLACES = np.random.default_rng(1).uniform((SOUTH, WEST), (NORTH, EAST), (200, 2)).T


def filled(void):
    return np.nan_to_num(VALUES, nan=void)


def text_of(values, between=" "):
    return between.join(map(str, values.ravel().tolist())) + "\n"


def gri():
    header = f"{SOUTH:.6f} {NORTH:.6f} {WEST + 360:.6f} {EAST + 360:.6f} 0.0166667 0.0333333\n\n"
    return header + "".join(map(text_of, filled(9999)[::-1]))


def gsf(less=1):
    header = [SOUTH, WEST + 360, NORTH, EAST + 360, 5 - less, 7 - less]
    return text_of(np.array(header), "\n") + text_of(filled(9999), "\n")


def ngs(order):
    header = struct.pack(order + "4d3i", SOUTH, WEST + 360, STEP, 2 * STEP, 7, 5, 1)
    return header + filled(-9999).astype(order + "f4").tobytes()


def byn(order="<", size=4, data=0):
    limits = [round(3600 * limit) for limit in (SOUTH, NORTH, WEST, EAST)]
    header = struct.pack("<4i4hdh6xh6xh", *limits, 60, 120, 0, 1, 1000, size, data, order == "<")
    values = (1000 * filled(9999 if size == 4 else 32.767)[::-1]).round()
    return header.ljust(80, b"\0") + values.astype(f"{order}i{size}").tobytes()


def ggf(flags="84 00 02 08 02 01", values=None):
    limits = (SOUTH, NORTH, WEST + 360, EAST + 360, STEP, 2 * STEP)
    header = struct.pack("<H46s6d2i4dH", 0, b"TNL GRID FILE", *limits, 7, 5, 0, 0, -500, 1000, 2)
    values = filled(-500)[::-1].astype("<f4") if values is None else values
    return header + bytes.fromhex(flags) + bytes(2) + values.tobytes()


def surfer(version):
    values, limits = filled(1.70141e38), (WEST, EAST, SOUTH, NORTH, 16, 18)
    if version == 6:
        return b"DSBB" + struct.pack("<2h6d", 5, 7, *limits) + values.astype("<f4").tobytes()
    if version == 7:
        layout = struct.pack("<3i8d", 72, 7, 5, WEST, SOUTH, 2 * STEP, STEP, 16, 18, 0, 1.70141e38)
        body = struct.pack("<i", 8 * 35) + values.astype("<f8").tobytes()
        return b"DSRB" + struct.pack("<2i", 4, 1) + b"GRID" + layout + b"DATA" + body
    return "DSAA\n5 7\n" + text_of(np.array(limits)) + text_of(values)


def xyz(row="{x:.6f} {y:.6f} {n}", header="", grid=GRID):
    lines = [
        row.format(x=x, y=y, n=n)
        for y, values in zip(grid.latitudes, grid.values, strict=True)
        for x, n in zip(grid.longitudes, values, strict=True)
        if not np.isnan(n)
    ]
    random.Random(0).shuffle(lines)
    return header + "\n".join(lines) + "\n"


LAYOUTS = {
    "gri": gri(),
    "gri, as Windows saves it": gri().replace("\n", "\r\n").encode("utf-16"),
    "gsf": gsf(),
    "gsf that counts nodes": gsf(less=0),
    "ngs little": ngs("<"),
    "ngs big": ngs(">"),
    "byn": byn(),
    "byn short and big": byn(">", 2),
    "ggf": ggf(),
    "ggf of integers": ggf("86 04 02 04 01 01", (1000 * filled(-0.5)).round().astype("<i4")),
    "surfer text": surfer(0),
    "surfer 6": surfer(6),
    "surfer 7": surfer(7),
    "xyz": xyz(),
    "yxz, told by EGM2008": xyz("{y:.6f}\t{x:.6f}\t{n}"),
    "yxz with a header": xyz("{y:.6f},{x:.6f},{n}", "Geoide 2026\nLatitud,Longitud,N\n"),
    "xyz in Spanish": xyz("{x:.6f};{y:.6f};{n}", "lon;lat;N\n").replace(".", ","),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_grid_and_its_voids(write, layout):
    found = read_geoid_grid(write("grid", LAYOUTS[layout])).sample(*PLACES)
    assert found == pytest.approx(GRID.sample(*PLACES), abs=0.0001, nan_ok=True)
    assert 0 < np.isnan(found).sum() < 30


@pytest.mark.parametrize("layout", sorted(LAYOUTS.keys() - {"xyz", "yxz, told by EGM2008"}))
def test_damaged_grids_fail_only_in_our_words(write, layout):
    data = LAYOUTS[layout]
    data = data if isinstance(data, bytes) else data.encode()
    refused = 0
    for damaged in mutations(data, 60):
        try:
            read_geoid_grid(write("grid", damaged))
        except FieldkitError:
            refused += 1
    assert refused > 10


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (gri()[:-9], "cut short"),
        (gri().replace("9999.0", "x"), "line 3"),
        ("6200000 6201000 380000 381000 1000 1000\n1 2 3 4\n", "not latitudes and longitudes"),
        (ngs(">")[:-4], "cut short"),
        (byn(data=1), "cannot be read"),
        (ggf("84 10 02 08 02 01"), "cannot be read"),
        (xyz(header="lon lat N\n") + "-58.3 -33.6 5.0\n", "each given once"),
        (xyz(header="lon lat N\n") + "-58.3 -33.6\n", "line 36"),
        ("lon lat N\n-58.21 -33.52 17\n-58.27 -33.535 17\n-58.2 -33.58 17\n", "regular grid"),
        (xyz(grid=Grid(-33.6, -33.6, STEP, STEP, VALUES + 50)), "latitude or the longitude"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_grid_that_cannot_be_read_rightly_is_refused(write, content, words):
    with pytest.raises(FieldkitError, match=words):
        read_geoid_grid(write("grid", content))


@pytest.mark.parametrize(("west", "turn"), [(179.95, -180), (-0.05, 0)])
def test_xyz_may_cross_where_its_longitudes_start_again(write, west, turn):
    grid = Grid(SOUTH, west, STEP, 2 * STEP, VALUES)
    rows = np.loadtxt(xyz(grid=grid).splitlines())
    rows[:, 0] = (rows[:, 0] - turn) % 360 + turn
    found = read_geoid_grid(write("grid", "".join(map(text_of, rows))))
    place = (SOUTH + 0.01, west + 0.06)
    assert found.sample(*place) == pytest.approx(grid.sample(*place), abs=0.0001)


def test_written_byn_and_gsf_have_the_described_layout(tmp_path):
    write_geoid_grid(tmp_path / "g.byn", GRID)
    data = (tmp_path / "g.byn").read_bytes()
    assert data[:24] + data[32:80] == byn()[:24] + byn()[32:80]
    assert (np.frombuffer(data[80:], "<i4") == 10 * np.frombuffer(byn()[80:], "<i4")).all()
    write_geoid_grid(tmp_path / "g.gsf", GRID)
    assert np.loadtxt(tmp_path / "g.gsf") == pytest.approx(np.loadtxt(gsf().splitlines()))


def test_moving_a_plane_to_whole_seconds_keeps_it_to_its_edges():
    plane = Grid(10.00003, 20.00007, 0.00017, 0.0013, np.add.outer(np.arange(20.0), np.arange(9.0)))
    moved, error_m = on_whole_seconds(plane, range(2, 100))
    assert error_m < 1e-6
    assert (moved.latitude_step, moved.longitude_step) == (2 / 3600, 4 / 3600)
    assert moved.sample(plane.latitudes[:, None], plane.longitudes) == pytest.approx(
        plane.values, abs=1e-6
    )


def test_the_real_ggf_reads_as_proj_reads_the_same_geoid_and_is_written_back_whole(
    public, tmp_path
):
    real = public / "geoid" / "GeodPT08.GGF"
    grid = read_geoid_grid(real)
    assert grid.sample(39, -9) == pytest.approx(53.785, abs=0.0005)
    latitude, longitude = np.random.default_rng(0).uniform((36.6, -10), (42.2, -6), (500, 2)).T
    tif = public / "geoid" / "pt_dgt_GeodPT08.tif"
    proj = Transformer.from_pipeline(f'+proj=vgridshift +grids="{tif}" +multiplier=1')
    expected_m = proj.transform(longitude, latitude, 0 * latitude)[2]
    assert grid.sample(latitude, longitude) == pytest.approx(expected_m, abs=0.0001)
    name = real.read_bytes()[16:48].rstrip(b"\0").decode()
    write_geoid_grid(tmp_path / "again.ggf", grid, name=name)
    assert (tmp_path / "again.ggf").read_bytes() == real.read_bytes()
