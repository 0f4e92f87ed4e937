"""Terrain corrections by ring sectors on a flat Earth, at a density of 2670 kg/m³.

A sector of angle α between r₁ and r₂, whose ground lies Δh above or below the station, adds
Gρα (r₂ − r₁ + √(r₁² + Δh²) − √(r₂² + Δh²)). Rings widen with distance so that sectors stay
square, and Δh² is the mean square over the sector, so distant peaks are not averaged away.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fieldkit.core import earth
from fieldkit.core.arrays import Flags, Floats
from fieldkit.core.i18n import _
from fieldkit.core.results import Progress, silent
from fieldkit.gravity.elevation import Elevations
from fieldkit.gravity.normal import PLATE_GRADIENT

RADIUS_M = 167_000.0
"""The outer edge of Hayford's zone O."""
FINE, COARSE = 96, 32
"""Sectors in a ring: for single stations, and for the many points behind a grid."""

_SAMPLES_AT_ONCE = 32_000
_INNER_CELLS = 1.5
"""Nearer than this a grid says little, and the ground is taken to slope evenly to the station."""
_GRID_ERROR_M, _UNSEEN_SLOPE = 40.0, 0.35
"""A grid may be off by the first, plus the second times its spacing."""


@dataclass(frozen=True)
class Corrections:
    """All NaN for a station in a void or outside the grids."""

    terrain_mgal: Floats
    ground_m: Floats
    """The grid's height at the station."""
    above_ground_m: Floats
    """The station's height minus that."""
    reach_m: Floats
    """How far the grids surround the station, up to the radius. What lies outside adds nothing."""
    void_mgal: Floats
    """The part that lies in voids, where each sector takes the mean of its ring."""
    in_void: Flags
    """Whether any sector lies in a void."""
    off_ground: Flags
    """Whether the station is farther from the ground than a grid this coarse explains."""


def terrain_corrections(
    elevations: Elevations,
    latitude: Floats,
    longitude: Floats,
    height_m: Floats,
    radius_m: float = RADIUS_M,
    sectors: int = FINE,
    progress: Progress = silent,
) -> Corrections:
    """For stations on the ground, in one row. One with a height of NaN takes the grid's."""
    columns = np.full((4, latitude.size), np.nan)
    ground = elevations.sample(latitude, longitude)
    placed = np.flatnonzero(np.isfinite(ground.height_m))
    # Neighbours share tiles and memory pages.
    placed = placed[np.lexsort((longitude[placed], np.floor(latitude[placed] * 2)))]
    station_m = np.where(np.isnan(height_m), ground.height_m, height_m)
    step, done = _SAMPLES_AT_ONCE // sectors, 0
    for spacing_m in np.unique(ground.spacing_m[placed]).tolist():
        alike = placed[ground.spacing_m[placed] == spacing_m]
        for part in np.split(alike, range(step, alike.size, step)):
            progress(_("Computing terrain corrections"), done / placed.size)
            rings = _Rings(elevations, latitude[part], longitude[part], station_m[part], sectors)
            columns[:, part] = rings.sum(min(_INNER_CELLS * spacing_m, radius_m), radius_m)
            done += part.size
    terrain_mgal, reach_m, void_mgal, void_sectors = columns
    above_m = height_m - ground.height_m
    off_ground = abs(above_m) > _GRID_ERROR_M + _UNSEEN_SLOPE * ground.spacing_m
    return Corrections(
        terrain_mgal, ground.height_m, above_m, reach_m, void_mgal, void_sectors > 0, off_ground
    )


class _Rings:
    """The sectors around some stations, as [station, sector]."""

    def __init__(
        self,
        elevations: Elevations,
        latitude: Floats,
        longitude: Floats,
        height_m: Floats,
        sectors: int,
    ) -> None:
        self._elevations = elevations
        self._latitude, self._longitude = latitude[:, None], longitude[:, None]
        self._height_m = height_m[:, None]
        self._angle = 2 * math.pi / sectors
        self._azimuths = (np.arange(sectors) + 0.5) * self._angle

    def sum(self, inner_m: float, radius_m: float) -> tuple[Floats, ...]:
        """The correction, the reach, the part in voids and the count of sectors in voids."""
        count = math.ceil(math.log(radius_m / inner_m) / self._angle)
        total_m, void_m, voids = np.zeros((3, len(self._latitude)))
        reach_m = np.full(total_m.shape, radius_m)
        edges_m = np.geomspace(inner_m, radius_m, count + 1).tolist()
        for near_m, far_m in pairwise([0.0, *edges_m]):
            at_m = math.sqrt(near_m * far_m) or far_m
            ground = self._elevations.sample(*self._around(at_m), at_m * self._angle)
            squared_m2 = (ground.height_m - self._height_m) ** 2 + ground.variance_m2
            if near_m:
                near, far = np.sqrt(near_m**2 + squared_m2), np.sqrt(far_m**2 + squared_m2)
                sector_m = far_m - near_m + near - far
            else:  # The innermost sectors are cones, r (1 − cos θ), with the station at the tip.
                sector_m = far_m * (1 - far_m / np.sqrt(far_m**2 + squared_m2))
            known, outside = np.isfinite(sector_m), np.isnan(ground.spacing_m)
            ring_m, in_void = sector_m.sum(axis=1, where=known), (~known & ~outside).sum(axis=1)
            total_m += ring_m
            void_m += in_void * ring_m / np.maximum(known.sum(axis=1), 1)
            voids += in_void
            reach_m = np.where(outside.any(axis=1), np.minimum(reach_m, near_m), reach_m)
        to_mgal = PLATE_GRADIENT / self._azimuths.size
        return (total_m + void_m) * to_mgal, reach_m, void_m * to_mgal, voids

    def _around(self, distance_m: float) -> tuple[Floats, Floats]:
        """The ring's latitudes and longitudes, to the second order in distance."""
        phi = np.radians(self._latitude)
        w2 = 1 - earth.ECCENTRICITY2 * np.sin(phi) ** 2
        prime_m = earth.SEMIMAJOR_M / np.sqrt(w2)
        north = distance_m * np.cos(self._azimuths) * (w2 / prime_m / (1 - earth.ECCENTRICITY2))
        east = distance_m * np.sin(self._azimuths) / prime_m
        tan = np.tan(phi)
        return (
            self._latitude + np.degrees(north - east**2 * (tan / 2)),
            self._longitude + np.degrees(east * (1 + north * tan) / np.cos(phi)),
        )
