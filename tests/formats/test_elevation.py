import contextlib
import gzip
import io
import random
import zipfile

import numpy as np
import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.formats.elevation import elevation_files, read_elevation_grid
from fieldkit.formats.grids.files import write_geoid_grid
from fieldkit.geoid.grid import Grid


def tile(side=121):
    """Synthetic: 10 m higher each row northward and 1 m each column eastward, with one void."""
    heights = np.add.outer(10 * np.arange(side)[::-1], np.arange(side)).astype(">i2")
    heights[0, 0] = -32768
    return heights.tobytes()


def zipped(data, *names):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names or ["S34W059.hgt"]:
            archive.writestr(name, data)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("S34W059.hgt", tile()),
        ("s34w059.HGT", tile()),
        ("S34W059.SRTMGL3.hgt.zip", zipped(tile())),
        ("S34W059.hgt.gz", gzip.compress(tile())),
    ],
    ids=["plain", "other case", "zip", "gzip"],
)
def test_a_tile_lies_north_east_of_the_corner_in_its_name(write, name, data):
    grid = read_elevation_grid(write(name, data))
    heights = grid.sample([-34, -33, -33.5, -33], [-59, -58, -58.75, -59])
    assert heights == pytest.approx([0, 1320, 630, np.nan], nan_ok=True)


def test_a_geotiff_with_voids_that_it_does_not_declare(tmp_path):
    values = np.array([[5, -9999], [32767, -3.4e38], [-400, 8848]])
    write_geoid_grid(tmp_path / "dem.tif", Grid(4, -75, 0.5, 0.25, values))
    grid = read_elevation_grid(tmp_path / "dem.tif")
    assert (grid.south, grid.west) == (4, -75)
    assert np.isnan(grid.values).tolist() == [[False, True], [True, True], [False, False]]


@pytest.mark.parametrize(
    ("name", "data", "complaint"),
    [
        ("copy.hgt", tile(), "does not say where"),
        ("N90E000.hgt", tile(), "not latitudes"),
        ("N05W074.hgt", tile()[:-2], "cut short"),
        ("N05W074.hgt", tile(120), "cut short"),
        ("N05W074.hgt", b"", "cut short"),
        ("N05W074.hgt.zip", zipped(tile(), "a.hgt", "b.hgt"), "damaged"),
        ("N05W074.hgt.gz", gzip.compress(bytes(30_000_000), 1), "damaged"),
        ("heights.csv", b"name,height_m\n", "not an elevation grid"),
    ],
    ids=range(8),
)
def test_refusals(write, name, data, complaint):
    with pytest.raises(FieldkitError, match=complaint):
        read_elevation_grid(write(name, data))


def test_a_folder_gives_its_grids_once(write, tmp_path):
    with pytest.raises(FieldkitError, match="no elevation grid"):
        elevation_files([tmp_path])
    paths = [write(name, b"") for name in ("N01E001.hgt", "b.TIF", "._b.tif", "notes.txt")]
    assert elevation_files([tmp_path, paths[0]]) == paths[:2]


def test_damage_raises_only_our_error(write):
    dice, read = random.Random(9), 0
    for original in (tile(13), zipped(tile(13)), gzip.compress(tile(13))):
        for _ in range(300):
            data = bytearray(original[: dice.choice([None, None, dice.randrange(len(original))])])
            for _ in range(dice.randrange(4) if data else 0):
                data[dice.randrange(len(data))] = dice.randrange(256)
            with contextlib.suppress(FieldkitError):
                read += read_elevation_grid(write("N05W074.hgt", bytes(data))).values.shape == (
                    13,
                    13,
                )
    assert 100 < read < 800
