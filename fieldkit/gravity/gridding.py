"""From gravity stations and elevation grids to values on the nodes of a regional grid."""

import math
from dataclasses import dataclass, replace

import boule
import numpy as np
from scipy.ndimage import distance_transform_edt
from scipy.spatial import KDTree

from fieldkit.core.arrays import Floats
from fieldkit.core.results import Progress, silent
from fieldkit.geoid import wgs84
from fieldkit.geoid.grid import Grid
from fieldkit.gravity.anomalies import atmosphere_mgal
from fieldkit.gravity.normal import FREE_AIR_GRADIENT, normal_gravity_mgal
from fieldkit.gravity.prediction import AnomalyField

_LOWLAND_M, _HIGHLAND_M = 200.0, 400.0
"""The global model's terrain is too noisy to use below the first, and sound above the second."""
_HEIGHT_NEIGHBOURS = 6


@dataclass(frozen=True, slots=True)
class Area:
    """Degrees. ``east`` passes 180 where the area crosses the date line."""

    south: float
    north: float
    west: float
    east: float

    @classmethod
    def around(cls, latitude: Floats, longitude: Floats) -> "Area":
        """The narrowest box that holds the points."""
        circle = np.sort(longitude % 360)
        gaps = np.diff(circle, append=circle[0] + 360)
        west = math.remainder(circle[(gaps.argmax() + 1) % circle.size], 360)
        south, north = float(latitude.min()), float(latitude.max())
        return cls(south, north, west, west + 360 - float(gaps.max()))

    def widened(self, arc_deg: float) -> "Area":
        poleward = min(max(abs(self.south), abs(self.north)) + arc_deg, 89)
        along = arc_deg / math.cos(math.radians(poleward))
        return Area(
            self.south - arc_deg, self.north + arc_deg, self.west - along, self.east + along
        )

    def cells(self, step_deg: float) -> Grid:
        """An empty grid that covers the area, with nodes on whole multiples of the step."""
        first_row, first_column = (math.floor(a / step_deg + 1e-6) for a in (self.south, self.west))
        last_row, last_column = (math.ceil(a / step_deg - 1e-6) for a in (self.north, self.east))
        shape = (max(last_row - first_row, 1) + 1, max(last_column - first_column, 1) + 1)
        south, west = first_row * step_deg, first_column * step_deg
        return Grid(south, west, step_deg, step_deg, np.broadcast_to(np.nan, shape))


def nodes(cells: Grid) -> tuple[Floats, Floats]:
    """The latitude and the longitude of every node."""
    latitude, longitude = np.meshgrid(cells.latitudes, cells.longitudes, indexing="ij")
    return latitude, longitude


def refinement_mgal(latitude: Floats, height_m: Floats) -> Floats:
    """What a simple Bouguer anomaly lacks besides the terrain.

    That is the atmosphere, 0.874 − 9.9e-5 H + 3.56e-9 H², and the change of GRS80's free-air
    gradient with latitude and height.
    """
    above_m = np.maximum(height_m, 1)  # The closed formula holds only outside the ellipsoid.
    above_mgal = boule.GRS80.normal_gravity((None, latitude, above_m))
    gradient = (normal_gravity_mgal(latitude) - above_mgal) / above_m
    return np.asarray(atmosphere_mgal(height_m) + (gradient - FREE_AIR_GRADIENT) * height_m)


class Coverage:
    """Which nodes the stations speak for."""

    def __init__(self, cells: Grid, latitude: Floats, longitude: Floats, gap_m: float) -> None:
        self._cells = cells
        self._tree = KDTree(_cartesian_m(latitude, longitude))
        nearest_m = self._tree.query(_cartesian_m(*nodes(cells)), distance_upper_bound=gap_m)[0]
        self.weight: Floats = np.clip(2 - 2 * np.asarray(nearest_m) / gap_m, 0, 1)
        """1 up to half the gap from a station, and 0 from the gap on."""
        self.covered = self.weight > 0
        latitudes, longitudes = nodes(cells)
        self._places = latitudes[self.covered], longitudes[self.covered]

    def anomalies_mgal(self, field: AnomalyField, progress: Progress = silent) -> Floats:
        """Collocated where there are stations; elsewhere those of the nearest such node."""
        values = np.zeros(self.weight.shape)
        if not self.covered.any():
            return values
        values[self.covered] = field.predict(*self._places, progress).anomaly_mgal
        nearest = distance_transform_edt(~self.covered, return_distances=False, return_indices=True)
        return np.asarray(values[tuple(np.asarray(nearest))])

    def spacing_m(self) -> Floats:
        """The stations' spacing around each node: the distance to the third nearest."""
        values = np.zeros(self.weight.shape)
        third_m = self._tree.query(_cartesian_m(*self._places), [min(3, self._tree.n)])[0]
        values[self.covered] = np.ravel(third_m)
        return values

    def rough_ground(self, station_m: Floats, model_m: Floats) -> Grid:
        """Heights in place of an elevation grid: the global model's or, in lowland, the stations'.

        Stations follow the valleys, so in the mountains their heights would be too low.
        """
        ranks = list(range(1, min(_HEIGHT_NEIGHBOURS, station_m.size) + 1))
        distance_m, near = self._tree.query(_cartesian_m(*self._places), ranks)
        weights = 1 / np.maximum(distance_m, 1) ** 2
        lowland_m = np.zeros(self.weight.shape)
        lowland_m[self.covered] = (weights * station_m[near]).sum(axis=1) / weights.sum(axis=1)
        high = np.interp(np.maximum(lowland_m, model_m), (_LOWLAND_M, _HIGHLAND_M), (0, 1))
        return replace(self._cells, values=lowland_m + high * (model_m - lowland_m))


def _cartesian_m(latitude: Floats, longitude: Floats) -> Floats:
    axial_m, polar_m = wgs84.meridian_position_m(latitude, np.zeros_like(latitude))
    angle = np.radians(longitude)
    return np.stack([axial_m * np.cos(angle), axial_m * np.sin(angle), polar_m], axis=-1)
