"""The ground's height and roughness at any scale, from elevation grids of any spacing."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import map_coordinates

from fieldkit.core.arrays import Flags, Floats, wrapped
from fieldkit.core.earth import MEAN_RADIUS_M
from fieldkit.geoid.grid import Grid

METRES_PER_DEGREE = math.radians(MEAN_RADIUS_M)

Raster = NDArray[np.floating]

_SAMPLES_ACROSS_CELL = 4


@dataclass(frozen=True)
class Ground:
    height_m: Floats
    """NaN in a void and outside the grids."""
    variance_m2: Floats
    """Of the heights that were averaged."""
    spacing_m: Floats
    """Of the grid that holds the place; NaN outside the grids."""


class Elevations:
    """Tiles and nested grids as one surface. The finest grid with a value at a place wins."""

    def __init__(self, grids: Iterable[Grid]) -> None:
        self._pyramids = sorted(map(_Pyramid, grids), key=lambda pyramid: pyramid.spacing_m)

    def backed_by(self, grid: Grid) -> "Elevations":
        """The same surface, with ``grid`` wherever it has no value."""
        backed = Elevations([grid])
        backed._pyramids[:0] = self._pyramids
        return backed

    def sample(self, latitude: Floats, longitude: Floats, width_m: float = 0.0) -> Ground:
        """The ground at places of one shape, averaged over up to ``width_m`` around each."""
        height_m, variance_m2, spacing_m = np.full((3, *latitude.shape), np.nan)
        box = [f.reduce(axis, None) for axis in (latitude, longitude) for f in (np.fmin, np.fmax)]
        for pyramid in self._pyramids:
            if not pyramid.meets(*box):
                continue
            row, column, inside = pyramid.place(latitude, longitude)
            inside &= np.isnan(height_m)
            height_m[inside], variance_m2[inside] = pyramid.read(
                row[inside], column[inside], width_m
            )
            spacing_m[inside] = pyramid.spacing_m
        return Ground(height_m, variance_m2, spacing_m)

    def cell_means(self, cells: Grid) -> tuple[Floats, Floats]:
        """The mean height and mean squared height around each node; NaN if mostly unknown."""
        latitude, longitude = np.meshgrid(cells.latitudes, cells.longitudes, indexing="ij")
        offsets = (np.arange(_SAMPLES_ACROSS_CELL) + 0.5) / _SAMPLES_ACROSS_CELL - 0.5
        width_m = cells.latitude_step * METRES_PER_DEGREE / _SAMPLES_ACROSS_CELL
        count, total, squares = np.zeros((3, *latitude.shape))
        for north in offsets * cells.latitude_step:
            for east in offsets * cells.longitude_step:
                ground = self.sample(latitude + north, longitude + east, width_m)
                count += np.isfinite(ground.height_m)
                total += np.nan_to_num(ground.height_m)
                squares += np.nan_to_num(ground.height_m**2 + ground.variance_m2)
        count[2 * count < offsets.size**2] = np.nan
        return total / count, squares / count


class _Pyramid:
    """A grid, and the means of its heights and squared heights over blocks of 2, 4, 8… nodes."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.spacing_m = grid.latitude_step * METRES_PER_DEGREE
        rows, columns = grid.values.shape
        self._middle = (
            grid.south + grid.latitude_step * (rows - 1) / 2,
            grid.west + grid.longitude_step * (columns - 1) / 2,
        )
        self._half = (grid.latitude_step * rows / 2, grid.longitude_step * columns / 2)
        self._means = [grid.values]
        self._squares: dict[int, Raster] = {}
        while min(self._means[-1].shape) > 4:
            level = len(self._means)
            self._squares[level] = _halved(self._squares.get(level - 1), self._means[-1])
            self._means.append(_halved(self._means[-1], self._means[-1]))

    def meets(self, south: float, north: float, west: float, east: float) -> bool:
        apart = math.remainder((west + east) / 2 - self._middle[1], 360)
        return bool(
            abs((south + north) / 2 - self._middle[0]) <= (north - south) / 2 + self._half[0]
            and abs(apart) <= (east - west) / 2 + self._half[1]
        )

    def place(self, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats, Flags]:
        """Rows and columns from the grid's outer corner, and whether they are on the grid."""
        north, east = latitude - self._middle[0], wrapped(longitude - self._middle[1])
        inside = (abs(north) <= self._half[0] + 1e-9) & (abs(east) <= self._half[1] + 1e-9)
        row = (north + self._half[0]) / self._grid.latitude_step
        return row, (east + self._half[1]) / self._grid.longitude_step, inside

    def read(self, row: Floats, column: Floats, width_m: float) -> tuple[Floats, Floats]:
        """Bilinear heights and variances from the largest blocks that fit in ``width_m``."""
        level = min(int(math.log2(max(width_m / self.spacing_m, 1))), len(self._means) - 1)
        nodes = np.stack([row, column]) / 2**level - 0.5

        def at(raster: Raster) -> Floats:
            return map_coordinates(raster, nodes, np.float64, order=1, mode="nearest")

        mean_m = at(self._means[level])
        if not level:
            return mean_m, np.zeros_like(mean_m)
        return mean_m, np.maximum(at(self._squares[level]) - mean_m**2, 0)


def _halved(values: Raster | None, heights: Raster) -> Raster:
    """Means over 2×2 nodes of ``values``, or else of squared heights. Three voids make a void."""
    rows, columns = heights.shape
    total = np.zeros(((rows + 1) // 2, (columns + 1) // 2), np.float32)
    count = np.zeros(total.shape, np.uint8)
    for up in (0, 1):
        for right in (0, 1):
            quarter = (heights if values is None else values)[up::2, right::2]
            missing = [
                (0, want - has) for want, has in zip(total.shape, quarter.shape, strict=True)
            ]
            quarter = np.pad(quarter, missing, mode="edge")
            known = np.isfinite(quarter)
            np.add(total, quarter**2 if values is None else quarter, out=total, where=known)
            count += known
    halved: Raster = np.divide(total, count, out=np.full_like(total, np.nan), where=count >= 2)
    return halved
