"""What the commands that use elevation grids share: loading them, and laying out a grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding, Progress, silent
from fieldkit.core.text import fixed
from fieldkit.formats.elevation import elevation_files, read_elevation_grid
from fieldkit.geoid.grid import Grid
from fieldkit.gravity.elevation import Elevations
from fieldkit.gravity.gridding import Area

MOST_NODES = 4_000_000
FARTHEST_LATITUDE = 85.0
_LOWEST_LAND_M = -120.0
"""Very little dry land lies deeper."""


@dataclass(frozen=True)
class Relief:
    elevations: Elevations
    extent: Area
    findings: tuple[Finding, ...] = ()


def load_relief(paths: Sequence[Path], *, sea: bool = False, progress: Progress = silent) -> Relief:
    """Read grids, tiles and folders of them. With ``sea``, heights below zero become zero."""
    files = elevation_files(paths)
    grids = []
    for done, path in enumerate(files):
        progress(_("Reading elevation grids"), done / len(files))
        grids.append(read_elevation_grid(path))
        if sea:
            np.maximum(grids[-1].values, 0, out=grids[-1].values)
    lowest_m = float(np.fmin.reduce([np.fmin.reduce(grid.values, None) for grid in grids]))
    findings = []
    if lowest_m < _LOWEST_LAND_M:
        message = Phrase(
            "The elevation grid goes down to {height} m, and that was taken as dry land. "
            "If it is sea floor, add --sea."
        )
        findings.append(Finding("sea_floor", message.format(height=Figure(lowest_m, 0))))
    latitudes = np.concatenate([grid.latitudes[[0, -1]] for grid in grids])
    extent = Area.around(latitudes, np.concatenate([grid.longitudes for grid in grids]))
    return Relief(Elevations(grids), extent, tuple(findings))


def checked_cells(area: Area, spacing_arcmin: float) -> Grid:
    """The nodes over an area, if there is room for them and they stay clear of the poles."""
    if max(abs(area.south), abs(area.north)) > FARTHEST_LATITUDE or area.east - area.west > 180:
        raise FieldkitError(
            _("The area, with its margin, passes 85° of latitude or 180° of longitude"),
            remedy=_("Choose a smaller one with --area, and check the stations' coordinates."),
        )
    cells = area.cells(spacing_arcmin / 60)
    if cells.values.size > MOST_NODES:
        raise FieldkitError(
            _("The grid would have {count} nodes, and the limit is {limit}").format(
                count=cells.values.size, limit=MOST_NODES
            ),
            remedy=_("Choose a smaller --area or a wider --spacing."),
        )
    return cells


def require_between(flag: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise FieldkitError(
            _("{flag} must lie between {low} and {high}").format(
                flag=flag, low=f"{low:g}", high=f"{high:g}"
            ),
            value=f"{value:g}",
        )


def grid_json(grid: Grid) -> dict[str, float]:
    return {
        "south": grid.south,
        "north": float(grid.latitudes[-1]),
        "west": grid.west,
        "east": float(grid.longitudes[-1]),
        "spacing_arcmin": grid.latitude_step * 60,
        "rows": grid.values.shape[0],
        "columns": grid.values.shape[1],
    }


def grid_text(grid: Grid) -> str:
    return _(
        "The grid has {rows} × {columns} nodes, {spacing}′ apart: latitude {south}° to {north}°, "
        "longitude {west}° to {east}°."
    ).format(
        rows=grid.values.shape[0],
        columns=grid.values.shape[1],
        spacing=fixed(grid.latitude_step * 60, 2),
        **{side: fixed(grid_json(grid)[side], 2) for side in ("south", "north", "west", "east")},
    )
