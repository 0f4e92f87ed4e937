"""Geoid grids in any format: recognised by content when read, by the ending when written."""

from pathlib import Path

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_head, writing
from fieldkit.core.i18n import _
from fieldkit.formats.grids import byn, geotiff, ggf, gri, gsf, gtx, isg, ngs, pgm, surfer, xyz
from fieldkit.formats.grids.errors import damaged
from fieldkit.geoid.grid import Grid

CONTROLLER_ENDINGS = (".ggf", ".gsf", ".byn")
GRID_ENDINGS = (".gtx", ".tif", ".tiff", *CONTROLLER_ENDINGS)

_READERS = (ggf, surfer, ngs, gtx, byn, gsf, gri, xyz)
"""Each has ``recognises(head)`` and ``read(path)``. Those with no signature come last."""

_GREATEST_GEOID_M = 150.0
_FINEST_STEP = 1e-7


def read_geoid_grid(path: Path) -> Grid:
    """Geoid heights in metres from a file in any format of this package."""
    grid = checked_layout(path, _read(path))
    lowest_m, highest_m = np.fmin.reduce(grid.values, None), np.fmax.reduce(grid.values, None)
    if np.isnan(lowest_m):
        raise FieldkitError(
            _("The grid holds no values"), file=path, remedy=_("Copy it again from its source.")
        )
    if max(-lowest_m, highest_m) > _GREATEST_GEOID_M:
        raise FieldkitError(
            _("No geoid height is this large"),
            file=path,
            value=f"{max(lowest_m, highest_m, key=abs):g}",
            remedy=_("Check that the grid is a geoid in metres, and that its voids are declared."),
        )
    return grid


def checked_layout(path: Path, grid: Grid) -> Grid:
    """The grid, if it has cells and they lie on the Earth."""
    rows, columns = grid.values.shape
    steps = (grid.latitude_step, grid.longitude_step)
    if min(rows, columns) < 2 or not all(step >= _FINEST_STEP for step in steps):
        raise damaged(path)
    reach = 90 + grid.latitude_step
    if not (
        -reach <= grid.south < grid.south + (rows - 1) * grid.latitude_step <= reach
        and abs(grid.west) <= 361
        and max(steps) <= 180
        and (columns - 3) * grid.longitude_step <= 360
    ):
        raise FieldkitError(
            _("The grid's corners are not latitudes and longitudes"),
            file=path,
            value=f"{grid.south:g}, {grid.west:g}",
            remedy=_("Convert it to geographic coordinates, for example with gdalwarp or QGIS."),
        )
    return grid


def check_grid_ending(path: Path) -> None:
    if path.suffix.lower() not in GRID_ENDINGS:
        raise FieldkitError(
            _("A grid is written as GTX, GeoTIFF, GGF, GSF or BYN"),
            file=path,
            remedy=_("End the name in .gtx, .tif, .ggf, .gsf or .byn."),
        )


def write_geoid_grid(path: Path, grid: Grid, description: str = "", name: str = "") -> None:
    """Write the surface's height above the ellipsoid. ``name`` is what a controller lists."""
    check_grid_ending(path)
    with writing(path) as scratch:
        match path.suffix.lower():
            case ".gtx":
                gtx.write(scratch, grid)
            case ".ggf":
                ggf.write(scratch, grid, name or path.stem)
            case ".gsf":
                gsf.write(scratch, grid)
            case ".byn":
                byn.write(scratch, grid)
            case _:
                geotiff.write(scratch, grid, description)


def _read(path: Path) -> Grid:
    head = read_head(path, 65536)
    if head.startswith(geotiff.MAGIC):
        return geotiff.read(path, geoid=True)
    if head.startswith(b"P5"):
        return pgm.read(path)
    if b"begin_of_head" in head.replace(b"\0", b""):
        return isg.read(path)
    for reader in _READERS:
        if reader.recognises(head):
            with np.errstate(all="ignore"):  # A damaged file's numbers overflow, and are refused.
                grid: Grid = reader.read(path)
            return grid
    raise FieldkitError(
        _("This is not a geoid grid"),
        file=path,
        remedy=_("Give a GTX, GeoTIFF, PGM, ISG, GRI, GGF, GSF, BYN, NGS BIN, Surfer or xyz file."),
    )
