"""Terrain corrections for stations, and for the nodes of a grid."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, GravityStation
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Block, Finding, Progress, Table, listed, silent
from fieldkit.core.survey import Survey
from fieldkit.core.text import fixed
from fieldkit.formats.csv_out import write_csv
from fieldkit.formats.grids.files import write_geoid_grid
from fieldkit.geoid.grid import Grid
from fieldkit.gravity.gridding import Area, nodes
from fieldkit.gravity.terrain import COARSE, FINE, RADIUS_M, Corrections, terrain_corrections
from fieldkit.workflows.gravity.elevations import (
    Relief,
    checked_cells,
    grid_json,
    grid_text,
    require_between,
)

_TABLE_COLUMNS = (
    "name",
    "latitude",
    "longitude",
    "height_m",
    "g_mgal",
    "sigma_mgal",
    "platform",
    "terrain_mgal",
)


@dataclass(frozen=True, slots=True)
class Site:
    """A gravity station or a mark, with whatever the survey knows of its place."""

    name: str
    latitude: float | None
    longitude: float | None
    height_m: float | None
    g_mgal: float | None = None
    sigma_mgal: float | None = None
    platform: str | None = None


@dataclass(frozen=True)
class TerrainResult:
    sites: Sequence[Site]
    """Those on land, which have corrections, and then the others."""
    corrections: Corrections
    radius_m: float
    findings: tuple[Finding, ...]

    def points(self) -> list[dict[str, Any]]:
        computed = {
            "terrain_mgal": self.corrections.terrain_mgal.tolist(),
            "grid_height_m": self.corrections.ground_m.tolist(),
            "reach_m": self.corrections.reach_m.tolist(),
            "void_mgal": self.corrections.void_mgal.tolist(),
        }
        return [
            {key: getattr(site, key) for key in _TABLE_COLUMNS[:-1]}
            | {
                key: None if site.platform or math.isnan(row[at]) else row[at]
                for key, row in computed.items()
            }
            for at, site in enumerate(self.sites)
        ]

    def as_json(self) -> dict[str, Any]:
        return {"radius_m": self.radius_m, "points": self.points()}

    def view(self) -> list[Block]:
        headers = (_("Station"), _("Height m"), _("Grid m"), _("Terrain mGal"), _("Reach km"))
        rows = [
            (
                point["name"],
                fixed(point["height_m"], 1),
                fixed(point["grid_height_m"], 1),
                fixed(point["terrain_mgal"], 3),
                fixed(point["reach_m"] and point["reach_m"] / 1000, 1),
            )
            for point in self.points()
        ]
        return [Table(_title(self.radius_m), headers, rows)]

    def write(self, path: Path) -> None:
        """A station table that ``adjust`` reads for Mader heights."""
        points = self.points()
        columns = [key for key in _TABLE_COLUMNS if any(p[key] is not None for p in points)]
        write_csv(path, columns, ([point[key] for key in columns] for point in points))


@dataclass(frozen=True)
class TerrainGridResult:
    grid: Grid
    """In mGal; NaN where the elevation grids have no value."""
    radius_m: float
    findings: tuple[Finding, ...]

    def as_json(self) -> dict[str, Any]:
        return {
            "radius_m": self.radius_m,
            "grid": grid_json(self.grid),
            "mean_mgal": float(np.nanmean(self.grid.values)),
            "max_mgal": float(np.nanmax(self.grid.values)),
        }

    def view(self) -> list[Block]:
        figures = self.as_json()
        sizes = _("The mean correction is {mean} mGal, and the largest {largest} mGal.").format(
            mean=fixed(figures["mean_mgal"], 2), largest=fixed(figures["max_mgal"], 2)
        )
        return [_title(self.radius_m), grid_text(self.grid), sizes]

    def write(self, path: Path) -> None:
        write_geoid_grid(path, self.grid, "Terrain correction in mGal")


def terrain(
    survey: Survey, relief: Relief, radius_m: float = RADIUS_M, progress: Progress = silent
) -> TerrainResult:
    """Correct the survey's gravity stations or, if it has none, its marks."""
    sites = _sites(survey)
    places = np.array([(s.latitude, s.longitude, s.height_m) for s in sites], float).reshape(-1, 3)
    if not np.isfinite(places[:, 0]).any():
        raise FieldkitError(
            _("No station has a position"),
            remedy=_("Give a table with name, latitude, longitude and height_m."),
        )
    on_land = np.array([not site.platform for site in sites])
    if not on_land.any():
        raise FieldkitError(_("Marine and airborne gravity takes no terrain correction"))
    corrections = _corrections(relief, places[on_land], radius_m, FINE, progress)
    names = [site.name for site in compress(sites, on_land)]
    findings = (
        *survey.findings,
        *relief.findings,
        *_station_findings(names, corrections, radius_m),
        *mismatch_findings(names, corrections),
    )
    sites.sort(key=lambda site: bool(site.platform))
    return TerrainResult(sites, corrections, radius_m, findings)


def terrain_grid(
    relief: Relief,
    area: Area | None = None,
    spacing_arcmin: float = 1.0,
    radius_m: float = RADIUS_M,
    progress: Progress = silent,
) -> TerrainGridResult:
    """Corrections on the ground at the nodes of a grid; by default, over the elevation grids."""
    require_between("--spacing", spacing_arcmin, 0.01, 60)
    cells = checked_cells(area or relief.extent, spacing_arcmin)
    places = np.stack([*nodes(cells), cells.values], axis=-1).reshape(-1, 3)
    corrections = _corrections(relief, places, radius_m, COARSE, progress)
    findings = list(relief.findings)
    for kind, affected, message in (
        (
            "grid_short",
            corrections.reach_m < radius_m,
            Phrase(
                "The elevation grid ends within the radius of {share}% of the nodes, whose "
                "corrections are too small."
            ),
        ),
        (
            "grid_voids",
            corrections.in_void,
            Phrase(
                "Voids lie within the radius of {share}% of the nodes. They took the "
                "mean of their ring."
            ),
        ),
        (
            "no_terrain",
            np.isnan(corrections.terrain_mgal),
            Phrase(
                "{share}% of the nodes lie in a void or outside the elevation grid, and "
                "have no value."
            ),
        ),
    ):
        if affected.any():
            findings.append(Finding(kind, message.format(share=math.ceil(100 * affected.mean()))))
    grid = replace(cells, values=corrections.terrain_mgal.reshape(cells.values.shape))
    return TerrainGridResult(grid, radius_m, tuple(findings))


def mismatch_findings(names: Sequence[str], corrections: Corrections) -> Iterator[Finding]:
    """Stations too far above or below the grid for its spacing to explain, worst first."""
    off = np.flatnonzero(corrections.off_ground)
    if off.size:
        apart_m = abs(corrections.above_ground_m[off])
        worst = tuple(names[at] for at in off[np.argsort(-apart_m)])
        message = Phrase(
            "The heights of {names} differ from the elevation grid by up to {size} m, which "
            "inflates their corrections. Check their positions and the unit of both heights."
        ).format(names=listed(worst), size=Figure(float(apart_m.max()), 0))
        yield Finding("height_mismatch", message, worst)


def _corrections(
    relief: Relief, places: Floats, radius_m: float, sectors: int, progress: Progress
) -> Corrections:
    require_between("--radius", radius_m / 1000, 0.01, 300)
    latitude, longitude, height_m = places.T
    corrections = terrain_corrections(
        relief.elevations, latitude, longitude, height_m, radius_m, sectors, progress
    )
    if np.isnan(corrections.terrain_mgal).all():
        extent = relief.extent
        raise FieldkitError(
            _("The elevation grid has no height at any of the points"),
            remedy=_(
                "It covers latitude {south}° to {north}°, longitude {west}° to {east}°."
            ).format(
                **{
                    side: fixed(getattr(extent, side), 2)
                    for side in ("south", "north", "west", "east")
                }
            ),
        )
    return corrections


def _sites(survey: Survey) -> list[Site]:
    marks = survey.marks()
    heights_m = {item.name: item.value for item in survey.of(Control) if not item.geopotential}
    sites = []
    for station in survey.of(GravityStation):
        place = marks[station.name] if station.latitude is None else station
        height_m = heights_m.get(station.name) if station.height_m is None else station.height_m
        gravity = (station.g_mgal, station.sigma_mgal, station.platform or None)
        sites.append(Site(station.name, place.latitude, place.longitude, height_m, *gravity))
    return sites or [Site(n, m.latitude, m.longitude, heights_m.get(n)) for n, m in marks.items()]


def _station_findings(
    names: Sequence[str], corrections: Corrections, radius_m: float
) -> Iterator[Finding]:
    if missing := tuple(compress(names, np.isnan(corrections.terrain_mgal))):
        message = Phrase(
            "There is no correction for {names}: no position, or one in a void or outside the "
            "elevation grid."
        )
        yield Finding("no_terrain", message.format(names=listed(missing)), missing)
    if short := tuple(compress(names, corrections.reach_m < radius_m)):
        message = Phrase(
            "The elevation grid ends as near as {reach} km to {names}, so the corrections are "
            "too small. Add the tiles around, or a coarser grid that reaches {radius} km."
        ).format(
            reach=Figure(float(np.nanmin(corrections.reach_m)) / 1000, 1),
            names=listed(short),
            radius=Figure(radius_m / 1000, 1),
        )
        yield Finding("grid_short", message, short)
    if voids := tuple(compress(names, corrections.in_void)):
        size_mgal = float(np.nanmax(corrections.void_mgal))
        message = Phrase(
            "The elevation grid has voids around {names}. They took the mean of their ring, "
            "which adds up to {size} mGal. A second, coarser grid would fill them."
        )
        text = message.format(names=listed(voids), size=Figure(size_mgal, 3))
        yield Finding("grid_voids", text, voids, size_mgal)


def _title(radius_m: float) -> str:
    return _("Terrain corrections to {radius} km, at 2670 kg/m³").format(
        radius=fixed(radius_m / 1000, 1)
    )
