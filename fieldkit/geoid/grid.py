"""Values on a regular grid of latitude and longitude, and their interpolation."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fieldkit.core.arrays import Floats, Indices, broadcast

SERIES_MARGIN = 8
"""The nodes that ``series`` interpolation needs beyond the place it is used."""

_REFINEMENT = 5
_WINDOW_NODES = 100
_EDGE_CELLS = 1e-6
"""A point this near the outermost nodes is on them."""


@dataclass(frozen=True, eq=False)
class Grid:
    """``values[row, column]`` lies at south + row·latitude_step, west + column·longitude_step.

    Angles are degrees, and NaN marks a node with no value. A grid may cross the date line.
    ``bilinear`` is how PROJ reads geoid grids. ``series`` is for samples of a harmonic series,
    four to its shortest wave: a 16-point Lagrange polynomial keeps 99.9% of that wave.
    """

    south: float
    west: float
    latitude_step: float
    longitude_step: float
    values: NDArray[np.floating]
    interpolation: Literal["bilinear", "series"] = "bilinear"

    @property
    def latitudes(self) -> Floats:
        return self.south + self.latitude_step * np.arange(self.values.shape[0], dtype=float)

    @property
    def longitudes(self) -> Floats:
        return self.west + self.longitude_step * np.arange(self.values.shape[1], dtype=float)

    def sample(self, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
        """Interpolated values; NaN outside the grid and beside a node with no value."""
        latitudes, longitudes = broadcast(latitude, longitude)
        row = (latitudes - self.south) / self.latitude_step
        margin = SERIES_MARGIN if self.interpolation == "series" else 0
        column = self._column(longitudes, margin)
        rows, columns = self.values.shape
        last_row, last_column = rows - 1 - margin, (self._period or columns - 1) - margin
        inside = (np.minimum(row, column) >= margin - _EDGE_CELLS) & (
            np.maximum(row - last_row, column - last_column) <= _EDGE_CELLS
        )
        values = np.full(row.shape, np.nan)
        if inside.any():
            interpolate = self._series if margin else self._bilinear
            values[inside] = interpolate(
                row[inside].clip(margin, last_row), column[inside].clip(margin, last_column)
            )
        return values

    def cropped(self, south: float, north: float, west: float, east: float) -> "Grid":
        """The nodes that bilinear interpolation needs inside a box, which must meet the grid."""
        rows = _nodes_around(
            (south - self.south) / self.latitude_step, (north - self.south) / self.latitude_step
        )
        rows = rows[(rows >= 0) & (rows < self.values.shape[0])]
        middle = self.west + self.longitude_step * (self.values.shape[1] - 1) / 2
        origin = self.west - 360 * round((middle - (west + east) / 2) / 360)
        columns = _nodes_around(
            (west - origin) / self.longitude_step, (east - origin) / self.longitude_step
        )
        if not self._period:
            columns = columns[(columns >= 0) & (columns < self.values.shape[1])]
        return replace(
            self,
            south=self.south + int(rows[0]) * self.latitude_step,
            west=origin + int(columns[0]) * self.longitude_step,
            values=self.values[np.ix_(rows, columns % (self._period or self.values.shape[1]))],
        )

    @property
    def _period(self) -> int:
        """The columns in a full circle, if the grid goes all the way round; otherwise 0."""
        period = round(360 / self.longitude_step)
        whole = abs(period - 360 / self.longitude_step) < 1e-3 and self.values.shape[1] >= period
        return period if whole and self.interpolation == "bilinear" else 0

    def _column(self, longitude: Floats, margin: int) -> Floats:
        slack = (_EDGE_CELLS - margin) * self.longitude_step
        east = longitude - self.west
        turns: Floats = np.floor((east + slack) / 360)
        return (east - 360 * turns) / self.longitude_step

    def _bilinear(self, row: Floats, column: Floats) -> Floats:
        total = np.zeros(row.shape)
        south, west = row.astype(np.intp), column.astype(np.intp)
        rows, columns = self.values.shape
        for up, row_weight in enumerate((south + 1 - row, row - south)):
            for right, column_weight in enumerate((west + 1 - column, column - west)):
                weight = row_weight * column_weight
                node = self.values[(south + up) % rows, (west + right) % (self._period or columns)]
                total += np.where(weight > _EDGE_CELLS**2, weight * node, 0)
        return total

    def _series(self, row: Floats, column: Floats) -> Floats:
        """Refine the window that holds the points, then take cubics through its fine nodes."""
        widest = row if np.ptp(row) > np.ptp(column) else column
        if np.ptp(widest) > _WINDOW_NODES:
            values = np.empty(row.shape)
            lower = widest < (widest.min() + widest.max()) / 2
            for half in (lower, ~lower):
                values[half] = self._series(row[half], column[half])
            return values
        row_nodes, to_rows, row_start, row_weights = _refined_axis(row)
        column_nodes, to_columns, column_start, column_weights = _refined_axis(column)
        fine = to_rows @ self.values[row_nodes, column_nodes] @ to_columns.T
        corner, width = row_start * fine.shape[1] + column_start, fine.shape[1]
        total = np.zeros(row.shape)
        for up in range(4):
            along = sum(
                column_weights[right] * fine.ravel()[up * width + right :][corner]
                for right in range(4)
            )
            total += row_weights[up] * along
        return total


def _nodes_around(low: float, high: float) -> Indices:
    return np.arange(int(np.floor(low)), int(np.ceil(high)) + 1)


def _refining_weights() -> Floats:
    """[fine node, node]: Lagrange's weights for the fine nodes of a stencil's middle cell."""
    fraction = np.arange(_REFINEMENT) / _REFINEMENT
    nodes = np.arange(1 - SERIES_MARGIN, SERIES_MARGIN + 1)
    weights = np.ones((nodes.size, fraction.size))
    for weight, node in zip(weights, nodes, strict=True):
        others = nodes[nodes != node]
        weight *= (fraction - others[:, None]).prod(axis=0) / (node - others).prod(dtype=float)
    return weights.T


_REFINING_WEIGHTS = _refining_weights()


def _refined_axis(place: Floats) -> tuple[slice, Floats, Indices, Floats]:
    """The nodes needed, the matrix from them to fine nodes, and each place's cubic on those."""
    fine_place = place * _REFINEMENT
    below = fine_place.astype(np.intp)
    fine = np.arange(below.min() - 1, below.max() + 3)
    node, phase = np.divmod(fine, _REFINEMENT)
    stencil = (node - node[0])[:, None] + np.arange(2 * SERIES_MARGIN)
    matrix = np.zeros((fine.size, stencil[-1, -1] + 1))
    matrix[np.arange(fine.size)[:, None], stencil] = _REFINING_WEIGHTS[phase]
    nodes = slice(node[0] - SERIES_MARGIN + 1, node[-1] + SERIES_MARGIN + 1)
    return nodes, matrix, below - below.min(), _cubic_weights(fine_place - below)


def _cubic_weights(t: Floats) -> Floats:
    """[node, place]: Lagrange's weights of the nodes at -1, 0, 1 and 2."""
    inner, outer = t * (t - 1) / 6, (t + 1) * (t - 2) / 2
    return np.array([inner * (2 - t), outer * (t - 1), -outer * t, inner * (t + 1)])
