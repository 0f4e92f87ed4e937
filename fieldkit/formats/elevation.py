"""Elevation grids: GeoTIFF, SRTM ``.hgt`` tiles as they are downloaded, and grids in text."""

import gzip
import io
import math
import re
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.ndimage import map_coordinates

from fieldkit.core.arrays import wrapped
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import os_error, read_bytes, read_head
from fieldkit.core.i18n import _
from fieldkit.formats.crs import from_geographic, to_geographic
from fieldkit.formats.grids import esri, geotiff, gri, surfer, xyz
from fieldkit.formats.grids.errors import damaged
from fieldkit.formats.grids.files import checked_layout
from fieldkit.formats.grids.values import grid_text
from fieldkit.geoid.grid import Grid

_ENDINGS = (".tif", ".tiff", ".hgt", ".hgt.zip", ".hgt.gz", ".asc", ".gri", ".grd", ".xyz")
_CORNER = re.compile(r"([NS])([0-8]\d|90)([EW])(0\d\d|1[0-7]\d|180)", re.IGNORECASE | re.ASCII)
_LARGEST_TILE_BYTES = 2 * 3601**2
_ROWS_AT_ONCE = 256
_VOID_BEYOND_M, _VOID_M = 32767, 9999
"""Files often mark voids with such values and do not declare them."""


def elevation_files(paths: Iterable[Path]) -> list[Path]:
    """The files named, with each folder replaced by the grids directly in it."""
    files: list[Path] = []
    for path in paths:
        try:
            inside = sorted(path.iterdir()) if path.is_dir() else None
        except OSError as error:
            raise os_error(error, path) from error
        if inside is None:
            files.append(path)
        elif grids := [p for p in inside if p.name.lower().endswith(_ENDINGS) and p.name[0] != "."]:
            files += grids
        else:
            raise FieldkitError(
                _("This folder holds no elevation grid"),
                file=path,
                remedy=_("Give GeoTIFF, SRTM .hgt, ESRI ASCII, GRAVSOFT, Surfer or xyz files."),
            )
    return list(dict.fromkeys(files))


def read_elevation_grid(path: Path) -> Grid:
    """Heights in metres on latitudes and longitudes, with NaN for voids."""
    with np.errstate(all="ignore"):  # A damaged file's numbers overflow, and are refused.
        grid, crs = _raster(path)
        grid = replace(grid, values=grid.values.astype(np.float32, copy=False))
    grid.values[(abs(grid.values) >= _VOID_BEYOND_M) | (abs(grid.values) == _VOID_M)] = np.nan
    if crs is not None:
        try:
            grid = _unprojected(path, grid, crs)
        except FieldkitError as error:
            raise error.at(path) from None
    return checked_layout(path, grid)


def _raster(path: Path) -> tuple[Grid, str | None]:
    """The grid in its own coordinates, and their system if it is a map's."""
    head = read_head(path, 65536)
    if head.startswith(geotiff.MAGIC):
        grid, code = geotiff.read_raster(path)
        return grid, None if code is None else f"EPSG:{code}"
    if ".hgt" in path.name.lower():
        return _tile(path), None
    if esri.recognises(head):
        beside = path.with_suffix(".prj")
        system = grid_text(beside).strip() if beside.is_file() else ""
        return esri.read(path), system if system.startswith("PROJC") else None
    for reader in (surfer, gri, xyz):
        if reader.recognises(head):
            return reader.read(path, geoid=False), None
    raise FieldkitError(
        _("This is not an elevation grid"),
        file=path,
        remedy=_("Give GeoTIFF, SRTM .hgt, ESRI ASCII, GRAVSOFT, Surfer or xyz files."),
    )


def _unprojected(path: Path, raster: Grid, crs: str) -> Grid:
    """A raster in map units, resampled bilinearly at its own spacing. The corners become voids."""
    rows, columns = raster.values.shape
    if min(rows, columns) < 2 or not min(raster.latitude_step, raster.longitude_step) > 0:
        raise damaged(path)
    outline = (np.linspace(axis[0], axis[-1], 21) for axis in (raster.longitudes, raster.latitudes))
    latitude, longitude = to_geographic(crs, *np.meshgrid(*outline))
    if not (np.isfinite(latitude).all() and np.isfinite(longitude).all()):
        raise damaged(path, crs)
    longitude = longitude[0, 0] + wrapped(longitude - longitude[0, 0])
    # A map turned against the meridians needs more nodes to keep its spacing.
    turned = min(np.ptp(latitude) / max(np.ptp(latitude[:, 10]), 1e-12), 2)
    latitudes, latitude_step = np.linspace(
        latitude.min(), latitude.max(), round(rows * turned), retstep=True
    )
    longitudes, longitude_step = np.linspace(
        longitude.min(), longitude.max(), round(columns * turned), retstep=True
    )
    values = np.empty((latitudes.size, longitudes.size), np.float32)
    for first in range(0, latitudes.size, _ROWS_AT_ONCE):
        part = slice(first, first + _ROWS_AT_ONCE)
        east, north = from_geographic(crs, *np.meshgrid(latitudes[part], longitudes, indexing="ij"))
        row = (north - raster.south) / raster.latitude_step
        column = (east - raster.west) / raster.longitude_step
        values[part] = map_coordinates(raster.values, [row, column], order=1, cval=np.nan)
    corner = float(latitudes[0]), float(longitudes[0])
    return Grid(*corner, float(latitude_step), float(longitude_step), values)


def _tile(path: Path) -> Grid:
    """Big-endian 16-bit rows from north to south. Only the name says where the tile lies."""
    corner = _CORNER.search(path.name)
    if corner is None:
        raise FieldkitError(
            _("The tile's name does not say where it lies"),
            file=path,
            remedy=_("Name it after its south-west corner, like S34W059.hgt."),
        )
    data = _unpacked(path)
    # Poleward of 50°, some one-second tiles hold every second column.
    side = math.isqrt(len(data) // 2)
    rows, columns = (3601, 1801) if len(data) == 2 * 3601 * 1801 else (side, side)
    if rows < 2 or 2 * rows * columns != len(data) or 3600 % (rows - 1):
        raise damaged(path)
    south = int(corner[2]) * (-1 if corner[1] in "Ss" else 1)
    west = int(corner[4]) * (-1 if corner[3] in "Ww" else 1)
    values = np.frombuffer(data, ">i2").reshape(rows, columns)[::-1].astype(np.float32)
    return Grid(south, west, 1 / (rows - 1), 1 / (columns - 1), values)


def _unpacked(path: Path) -> bytes:
    """Never more than one byte past the largest tile, which is enough to refuse it."""
    data = read_bytes(path)
    try:
        if data.startswith(b"\x1f\x8b\x08"):
            return gzip.GzipFile(fileobj=io.BytesIO(data)).read(_LARGEST_TILE_BYTES + 1)
        if data.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                (name,) = (n for n in archive.namelist() if n.lower().endswith(".hgt"))
                return archive.open(name).read(_LARGEST_TILE_BYTES + 1)
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise damaged(path) from error
    return data
