"""GeoTIFF rasters on latitude and longitude, and PROJ's profile of them for geoid grids."""

import logging
from pathlib import Path
from typing import Any

import numpy as np
from defusedxml import ElementTree

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import os_error
from fieldkit.formats.grids.errors import damaged, unsupported
from fieldkit.geoid.grid import Grid

MAGIC = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")

_PIXEL_SCALE, _TIE_POINT, _TRANSFORMATION, _GEO_KEYS = 33550, 33922, 34264, 34735
_GDAL_METADATA, _GDAL_VOID = 42112, 42113
_MODEL_TYPE, _RASTER_TYPE, _GEOGRAPHIC_CRS, _ANGULAR_UNIT = 1024, 1025, 2048, 2054
_GEOGRAPHIC, _PIXEL_IS_POINT, _DEGREES, _WGS84 = 2, 2, (9102, 9122), 4326
_PROJECTED_CRS, _USER_DEFINED = 3072, 32767

_METRES_IN = {"metre": 1.0, "meter": 1.0, "m": 1.0, "metres": 1.0, "meters": 1.0}
_METRES_IN |= {"us survey foot": 1200 / 3937, "foot": 0.3048, "ft": 0.3048}
_GEOID_TYPE = "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL"
_VOID = -32768
_METADATA = (
    f'<GDALMetadata><Item name="TYPE">{_GEOID_TYPE}</Item>'
    '<Item name="UNITTYPE" sample="0" role="unittype">metre</Item>'
    '<Item name="DESCRIPTION" sample="0" role="description">geoid_undulation</Item>'
    "</GDALMetadata>"
)

# tifffile logs the damage that we report in the user's words.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def read(path: Path, *, geoid: bool = False) -> Grid:
    """The first band in metres, with NaN for voids. Nodes are the middles of the pixels.

    With ``geoid``, a PROJ grid that says it holds something else is refused.
    """
    grid, projection = read_raster(path, geoid=geoid)
    if projection is not None:
        raise unsupported(path, f"EPSG:{projection}")
    return grid


def read_raster(path: Path, *, geoid: bool = False) -> tuple[Grid, int | None]:
    """As :func:`read`, but a projected raster comes too: in map units, with its EPSG code."""
    import tifffile

    from fieldkit.formats.grids.tiff_pixels import first_band

    try:
        with tifffile.TiffFile(path) as file, np.errstate(all="ignore"):
            page = file.pages.first
            tags = {tag.code: tag.value for tag in page.tags if tag.code > 32768}
            metadata = _metadata(tags.get(_GDAL_METADATA))
            if geoid and metadata.get("TYPE", _GEOID_TYPE) != _GEOID_TYPE:
                raise unsupported(path, metadata["TYPE"])
            if any(not other.aspage().subfiletype for other in file.pages[1:64]):
                raise unsupported(path, "subgrids")
            keys = _geo_keys(tags)
            projection = _projection(path, keys)
            north, west, latitude_step, longitude_step = _layout(path, tags, keys)
            values = _metres(path, first_band(path, page), tags.get(_GDAL_VOID), metadata)
    except FieldkitError:
        raise
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise os_error(error, path) from error
    except Exception as error:  # A damaged tag can fail in any way inside the TIFF libraries.
        raise damaged(path) from error
    if latitude_step < 0:
        return Grid(north, west, -latitude_step, longitude_step, values), projection
    south = north - (len(values) - 1) * latitude_step
    return Grid(south, west, latitude_step, longitude_step, values[::-1]), projection


def write(path: Path, grid: Grid, description: str) -> None:
    import tifffile

    keys = {_MODEL_TYPE: _GEOGRAPHIC, _RASTER_TYPE: _PIXEL_IS_POINT, _GEOGRAPHIC_CRS: _WGS84}
    directory = [
        1,
        1,
        1,
        len(keys),
        *(n for key, value in keys.items() for n in (key, 0, 1, value)),
    ]
    tifffile.imwrite(
        path,
        np.nan_to_num(grid.values[::-1], nan=_VOID).astype("<f4"),
        photometric="minisblack",
        compression="zlib",
        description=description.encode(errors="replace"),
        software="fieldkit",
        metadata=None,
        extratags=[
            (_PIXEL_SCALE, "d", 3, (grid.longitude_step, grid.latitude_step, 0.0), False),
            (_TIE_POINT, "d", 6, (0, 0, 0, grid.west, grid.latitudes[-1], 0), False),
            (_GEO_KEYS, "H", len(directory), directory, False),
            (_GDAL_METADATA, "s", 0, _METADATA, False),
            (_GDAL_VOID, "s", 0, str(_VOID), False),
        ],
    )


def _metadata(xml: str | None) -> dict[str, str]:
    """GDAL's items for the file and for its first band."""
    items = ElementTree.fromstring(xml).findall("Item") if xml else []
    return {
        item.get("name", "").upper(): (item.text or "").strip()
        for item in items
        if item.get("sample", "0") == "0"
    }


def _geo_keys(tags: dict[int, Any]) -> dict[int, int]:
    entries = np.array(tags.get(_GEO_KEYS, ()), int)[4:].reshape(-1, 4)
    return {key: value for key, place, _count, value in entries.tolist() if place == 0}


def _projection(path: Path, keys: dict[int, int]) -> int | None:
    if keys.get(_MODEL_TYPE, _GEOGRAPHIC) != _GEOGRAPHIC:
        if not 0 < keys.get(_PROJECTED_CRS, 0) < _USER_DEFINED:
            raise unsupported(path, "ProjectedCRS")
        return keys[_PROJECTED_CRS]
    if keys.get(_ANGULAR_UNIT, _DEGREES[0]) not in _DEGREES:
        raise unsupported(path, f"GeogAngularUnits {keys[_ANGULAR_UNIT]}")
    return None


def _layout(
    path: Path, tags: dict[int, Any], keys: dict[int, int]
) -> tuple[float, float, float, float]:
    """The first node's latitude and longitude, the step southward and the step eastward."""
    if _PIXEL_SCALE in tags and _TIE_POINT in tags:
        eastward, southward = tags[_PIXEL_SCALE][:2]
        column, row, _z, west, north = tags[_TIE_POINT][:5]
        west, north = west - column * eastward, north + row * southward
    else:
        matrix = np.ravel(tags.get(_TRANSFORMATION, np.ones(16)))
        if matrix[1] or matrix[4]:
            raise unsupported(path, "ModelTransformation")
        eastward, southward, west, north = matrix[0], -matrix[5], matrix[3], matrix[7]
    if keys.get(_RASTER_TYPE) != _PIXEL_IS_POINT:
        west, north = west + eastward / 2, north - southward / 2
    return float(north), float(west), float(southward), float(eastward)


def _metres(
    path: Path, pixels: np.ndarray, void: str | None, metadata: dict[str, str]
) -> np.ndarray:
    unit = metadata.get("UNITTYPE") or "metre"
    if unit.lower() not in _METRES_IN:
        raise unsupported(path, unit)
    values = pixels.astype(np.float32)
    if void is not None:
        values[values == np.float32(void)] = np.nan
    values *= float(metadata.get("SCALE", 1)) * _METRES_IN[unit.lower()]
    values += float(metadata.get("OFFSET", 0)) * _METRES_IN[unit.lower()]
    values[np.isinf(values)] = np.nan
    return values
