import random
import struct

import numpy as np
import pytest
import tifffile
from PIL import Image, TiffImagePlugin
from pyproj import Transformer

from fieldkit.core.errors import FieldkitError
from fieldkit.formats.grids import geotiff
from fieldkit.formats.grids.files import read_geoid_grid, write_geoid_grid
from fieldkit.geoid.grid import Grid
from fieldkit.geoid.reference import Geoid

VALUES = np.random.default_rng(0).uniform(10, 20, (21, 37)).astype(np.float32).round(3)
GRID = Grid(-35.0, -59.0, 0.1, 0.125, VALUES)
LATITUDE, LONGITUDE = np.random.default_rng(1).uniform((-34.9, -58.9), (-33.1, -54.6), (60, 2)).T
EXPECTED = GRID.sample(LATITUDE, LONGITUDE)


def by_proj(path):
    proj = Transformer.from_pipeline(f'+proj=vgridshift +grids="{path}" +multiplier=1')
    return proj.transform(LONGITUDE, LATITUDE, 0 * LATITUDE)[2]


def geo_tags(area=False, keys=(), metadata="", void=None):
    half = 0.5 * area
    directory = [1024, 0, 1, 2, 1025, 0, 1, 1 if area else 2] if not keys else list(keys)
    tags = {
        33550: ("d", (0.125, 0.1, 0.0)),
        33922: ("d", (0.0, 0.0, 0.0, -59 - 0.125 * half, -33 + 0.1 * half, 0.0)),
        34735: ("H", (1, 1, 0, len(directory) // 4, *directory)),
        42112: ("s", f"<GDALMetadata>{metadata}</GDALMetadata>"),
    }
    return tags | ({42113: ("s", void)} if void else {})


def tiff(path, pixels=VALUES[::-1], tags=None, **options):
    extra = [
        (code, kind, 0 if kind == "s" else len(value), value, False)
        for code, (kind, value) in (tags or geo_tags()).items()
    ]
    tifffile.imwrite(path, pixels, photometric="minisblack", extratags=extra, **options)
    return path


def by_libtiff(path, compression, predictor):
    directory = TiffImagePlugin.ImageFileDirectory_v2()
    for code, (kind, value) in geo_tags().items():
        directory[code] = value
        directory.tagtype[code] = {"d": 12, "H": 3, "s": 2}[kind]
    directory[317] = predictor
    image = Image.fromarray(VALUES[::-1].copy())
    image.save(path, compression=compression, tiffinfo=directory, strip_size=1200)
    return path


def isg(edges=True, **changes):
    half = 0.5 * edges
    header = {
        "model name": "Sintético",
        "lat min": f"{-35 - 0.1 * half:.6f}",
        "lat max": f"{-33 + 0.1 * half:.6f}",
        "lon min": f"{-59 - 0.125 * half:.6f}",
        "lon max": f"{-54.5 + 0.125 * half:.6f}",
        "delta lat": "0.1",
        "delta lon": "0.125",
        "nrows": 21,
        "ncols": 37,
        "nodata": "-9999.0000",
    } | {key.replace("_", " "): value for key, value in changes.items()}
    lines = ["A comment: x = 1", "begin_of_head ====="]
    lines += [f"{key:<15}= {value}" for key, value in header.items()] + ["end_of_head ====="]
    return "\n".join(lines + [" ".join(f"{v:.4f}" for v in row) for row in VALUES[::-1]]) + "\n"


def pgm():
    pixels = np.arange(5 * 8, dtype=">u2").reshape(5, 8) * 1000
    header = b"P5\n# Synthetic\n# Offset -108\n# Scale 0.003\n# Origin 90N 0E\n8 5\n65535\n"
    return header + pixels.astype(">u2").tobytes()


def sampled(path):
    return read_geoid_grid(path).sample(LATITUDE, LONGITUDE)


@pytest.mark.parametrize("name", ["g.gtx", "g.TIF"])
def test_what_we_write_is_read_alike_by_proj_and_by_us(tmp_path, name):
    write_geoid_grid(tmp_path / name, GRID, "ΔN <b>")
    assert by_proj(tmp_path / name) == pytest.approx(EXPECTED, abs=1e-5)
    again = read_geoid_grid((tmp_path / name).rename(tmp_path / "no ending"))
    assert Geoid.of_grid("a", again).sha256 == Geoid.of_grid("b", GRID).sha256


@pytest.mark.parametrize("name", ["g.gtx", "g.tif"])
def test_voids_stay_voids_and_no_height_becomes_one(tmp_path, name):
    values = np.array([[np.nan, -88.8888], [1, 2]], np.float32)
    write_geoid_grid(tmp_path / name, Grid(0.0, 0.0, 1.0, 1.0, values))
    assert read_geoid_grid(tmp_path / name).values == pytest.approx(values, abs=1e-5, nan_ok=True)


@pytest.mark.parametrize(
    ("compression", "predictor"),
    [("tiff_adobe_deflate", 3), ("tiff_adobe_deflate", 2), ("tiff_lzw", 3), ("packbits", 1)],
)
def test_geotiffs_encoded_by_libtiff(tmp_path, compression, predictor):
    path = by_libtiff(tmp_path / "g.tif", compression, predictor)
    with tifffile.TiffFile(path) as file:
        assert file.pages.first.predictor == predictor
    assert sampled(path) == pytest.approx(EXPECTED, abs=1e-6)


SCALED = '<Item name="SCALE" sample="0" role="scale">0.001</Item>'
SCALED += '<Item name="OFFSET" sample="0" role="offset">15</Item>'
TWO_BANDS = np.stack([VALUES[::-1], 0 * VALUES])
LAYOUTS = {
    "tiles": {"tile": (16, 16), "compression": "zlib"},
    "big-endian strips": {
        "byteorder": ">",
        "rowsperstrip": 4,
        "pixels": VALUES[::-1].astype(float),
    },
    "pixel is area": {"tags": geo_tags(area=True), "bigtiff": True},
    "scaled integers": {
        "pixels": np.rint((VALUES[::-1] - 15) * 1000).astype(np.int16),
        "tags": geo_tags(metadata=SCALED, void="-32768"),
        "compression": "zlib",
        "predictor": 2,
    },
    "separate bands": {"pixels": TWO_BANDS, "planarconfig": "separate"},
    "interleaved bands": {"pixels": np.moveaxis(TWO_BANDS, 0, 2), "planarconfig": "contig"},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_geotiff_layouts_read_as_proj_reads_them(tmp_path, layout):
    path = tiff(tmp_path / "g.tif", **LAYOUTS[layout])
    assert sampled(path) == pytest.approx(EXPECTED, abs=1e-5)
    assert sampled(path) == pytest.approx(by_proj(path), abs=1e-5)


def test_a_projected_raster_is_no_geoid_but_is_read_with_its_code(tmp_path):
    path = tiff(tmp_path / "g.tif", tags=geo_tags(keys=(1024, 0, 1, 1, 3072, 0, 1, 32721)))
    assert geotiff.read_raster(path)[1] == 32721
    with pytest.raises(FieldkitError, match="EPSG:32721"):
        read_geoid_grid(path)


def test_other_rasters_are_not_taken_for_geoids(tmp_path):
    shifts = geo_tags(metadata='<Item name="TYPE">HORIZONTAL_OFFSET</Item>')
    with pytest.raises(FieldkitError, match="HORIZONTAL_OFFSET"):
        read_geoid_grid(tiff(tmp_path / "a.tif", tags=shifts))
    with pytest.raises(FieldkitError, match="No geoid height is this large"):
        read_geoid_grid(tiff(tmp_path / "b.tif", VALUES * 100))
    with pytest.raises(FieldkitError, match="subgrids"):
        read_geoid_grid(tiff(tiff(tmp_path / "c.tif"), append=True))


DMS = {
    "coord_units": "dms",
    "lat_min": "-35°00'00\"",
    "lat_max": "-33°00'00\"",
    "delta_lat": "0°06'00\"",
    "lon_min": "301°00'00\"",
    "lon_max": "305°30'00\"",
    "delta_lon": "0°07'30\"",
}


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
@pytest.mark.parametrize(
    "text", [isg(), isg(edges=False), isg(**DMS)], ids=["edges", "nodes", "dms"]
)
def test_isg(write, text, encoding):
    path = write("g.isg", text.replace("\n", "\r\n").encode(encoding))
    assert sampled(path) == pytest.approx(EXPECTED, abs=1e-5)


def test_an_isg_step_rounded_to_four_places_still_places_the_nodes(write):
    text = isg(lon_min="-59.0167", lon_max="-9.0167", delta_lon="0.0333", ncols=1500, nrows=21)
    text = text[: text.index("end_of_head")] + "end_of_head\n" + ("1 " * 1500 + "\n") * 21
    grid = read_geoid_grid(write("g.isg", text))
    assert (grid.west, grid.longitude_step) == pytest.approx((-59, 1 / 30), abs=5e-5)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (isg(data_units="feet"), "feet"),
        (isg(data_format="sparse"), "sparse"),
        (isg(delta_lat="0.2"), "where its nodes are"),
        (isg()[:-40], "cut short"),
        (isg() + "1,5\n", "line 35"),
        (isg().replace("nrows", "rows"), "nrows"),
        ("name,latitude\n", "not a geoid grid"),
    ],
    ids=lambda value: value[:20],
)
def test_unusable_text_is_explained(write, text, complaint):
    with pytest.raises(FieldkitError, match=complaint):
        read_geoid_grid(write("g.isg", text))


def test_pgm_runs_from_the_north_pole_and_greenwich(write):
    grid = read_geoid_grid(write("g.pgm", pgm()))
    pixels = np.array([0, 9000, 39000, (16000 + 23000) / 2])
    heights_m = grid.sample([90, 45, -90, 0], [0, 45, -45, -22.5])
    assert heights_m == pytest.approx(-108 + 0.003 * pixels, abs=1e-5)


def test_a_header_that_promises_too_much_allocates_nothing(write, tmp_path):
    with pytest.raises(FieldkitError, match="cut short"):
        read_geoid_grid(write("g.gtx", struct.pack(">4d2i", 0, 0, 1e-6, 1e-6, 2**30, 2**30)))
    with tifffile.TiffFile(tiff(tmp_path / "g.tif", compression="zlib"), mode="r+b") as file:
        for name in ("ImageWidth", "ImageLength"):
            file.pages.first.tags[name].overwrite(60_000)
    with pytest.raises(FieldkitError, match="limit"):
        read_geoid_grid(tmp_path / "g.tif")


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", ["gtx", "tif", "deflate", "lzw", "isg", "pgm"])
def test_fuzzed_grids_raise_only_our_error(tmp_path, write, kind):
    if kind in ("gtx", "tif"):
        write_geoid_grid(tmp_path / f"g.{kind}", GRID)
        original = (tmp_path / f"g.{kind}").read_bytes()
    elif kind in ("isg", "pgm"):
        original = isg().encode() if kind == "isg" else pgm()
    else:
        compression = "tiff_lzw" if kind == "lzw" else "tiff_adobe_deflate"
        original = by_libtiff(tmp_path / "g.tif", compression, 3).read_bytes()
    chance, refused = random.Random(0), 0
    for _ in range(150):
        data = bytearray(original)
        for _ in range(3):
            data[chance.randrange(-350, 350) % len(data)] = chance.choice(b"\0\x01\x7f\xff0-. \n")
        try:
            sampled(write("fuzzed", bytes(data[: chance.choice([None, None, len(data) // 2])])))
        except FieldkitError:
            refused += 1
    assert refused > 30
