"""A model over very many points: evaluate it on a fine table, and interpolate in that.

A cell of the table is used only where the curvature around it bounds the error at 0.05 mm and
the edge of the model's area is not near. All other points take the exact route.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from fieldkit.core.arrays import Floats, wrapped
from fieldkit.core.earth import MEAN_RADIUS_M
from fieldkit.geoid.area import Area

Fields = Floats
"""[4, point]: N, ΔN, the variance of ΔN, and the distance past the edge of the area.

Of the last only the sign is kept.
"""
Points = tuple[Floats, Floats, Floats]
"""Latitude, longitude and ellipsoidal height."""
Exact = Callable[[Floats, Floats, Floats], Fields]

FEWEST_POINTS = 100_000
TOLERANCE_M = 5e-5

_FIRST_CELLS = 128
_MOST_CELLS = 1024
_POINTS_AT_ONCE = 8192


def interpolated(exact: Exact, points: Points, area: Area, by_height: bool) -> Fields:
    """The fields at the points. ``by_height`` says that ΔN is linear in the height."""
    latitude, longitude, height_m = points
    box = _box(latitude, longitude, area) if latitude.size >= FEWEST_POINTS else None
    if box is None:
        return exact(*points)
    table = _Table(exact, area, box, _FIRST_CELLS, by_height)
    while table.rough_share > 0.05 and 2 * table.cells <= min(
        _MOST_CELLS, latitude.size**0.5 / 1.5
    ):
        table = _Table(exact, area, box, 2 * table.cells, by_height)
    fields = np.empty((4, latitude.size))
    for start in range(0, latitude.size, _POINTS_AT_ONCE):
        part = slice(start, start + _POINTS_AT_ONCE)
        table.fill(fields[:, part], latitude[part], longitude[part], height_m[part])
    missed = np.flatnonzero(np.isnan(fields[3]))
    for start in range(0, missed.size, _POINTS_AT_ONCE):
        some = missed[start : start + _POINTS_AT_ONCE]
        fields[:, some] = exact(latitude[some], longitude[some], height_m[some])
    return fields


def _box(latitude: Floats, longitude: Floats, area: Area) -> Floats | None:
    """South, north, west and east of the points that are in or near the area."""
    south, north, west, east = area.bounds(10 * area.margin_m)
    middle = (west + east) / 2
    relative = wrapped(longitude[:: longitude.size // 4096] - middle)
    box = np.array(
        [
            *(max(south, latitude.min()), min(north, latitude.max())),
            *(max(west, middle + relative.min()), min(east, middle + relative.max())),
        ]
    )
    return box if box[1] > box[0] and box[3] > box[2] else None


class _Table:
    """Bilinear coefficients for each cell, in a border of cells that hold NaN."""

    def __init__(self, exact: Exact, area: Area, box: Floats, cells: int, by_height: bool) -> None:
        self.cells, self._by_height = cells, by_height
        self._south, self._middle = box[0], (box[2] + box[3]) / 2
        self._rows_per_degree, self._columns_per_degree = cells / np.diff(box)[::2]
        self._height_m = (area.lowest_m + area.highest_m) / 2
        axes = np.linspace(box[0], box[1], cells + 1), np.linspace(box[2], box[3], cells + 1)
        latitude, longitude = (axis.ravel() for axis in np.meshgrid(*axes, indexing="ij"))

        def at(rise_m: float) -> Floats:
            height_m = np.full(latitude.size, self._height_m + rise_m)
            return exact(latitude, wrapped(longitude), height_m).reshape(4, cells + 1, cells + 1)

        nodes = at(0.0)
        layers = [nodes[0], nodes[1], nodes[2]]
        if by_height:
            # ΔN is linear in the height and its variance quadratic; only one term varies by place.
            above = at(1.0)
            below = exact(latitude[:1], wrapped(longitude[:1]), np.array([self._height_m - 1]))
            self._slope = float(above[1, 0, 0] - nodes[1, 0, 0])
            self._curve = float(above[2, 0, 0] + below[2, 0]) / 2 - nodes[2, 0, 0]
            layers.append(above[2] - nodes[2] - self._curve)
        rough = _error_bound(nodes[0]) + _error_bound(nodes[1]) > TOLERANCE_M
        rough |= _error_bound(nodes[2]) > 0.01 * nodes[2, 1:, 1:]
        self.rough_share = float(rough.mean())
        side = _side(nodes[3], np.diff(box)[::2] / cells)
        self._sides = _bordered(np.where(rough, np.nan, side)).ravel()
        # Single precision holds differences from the middle value to a micrometre.
        self._offsets = [
            float(np.nan_to_num(layer[cells // 2, cells // 2])) for layer in layers[:2]
        ]
        self._offsets += [0.0] * (len(layers) - 2)
        self._layers = [
            _coefficients(layer - offset)
            for layer, offset in zip(layers, self._offsets, strict=True)
        ]

    def fill(self, fields: Fields, latitude: Floats, longitude: Floats, height_m: Floats) -> None:
        """Interpolate into ``fields``, whose last row is NaN where the table does not serve."""
        row = (latitude - self._south) * self._rows_per_degree + 1
        column = wrapped(longitude - self._middle) * self._columns_per_degree + (self.cells / 2 + 1)
        up, right = (place.astype(np.float32).clip(0, self.cells + 1) for place in (row, column))
        south, west = np.floor(up), np.floor(right)
        up -= south
        right -= west
        cell = (south * (self.cells + 2) + west).astype(np.intp)
        values = []
        for layer in self._layers:
            corner, northward, eastward, twist = layer.take(cell, axis=0).T
            values.append(corner + up * northward + right * (eastward + up * twist))
        fields[:3], fields[3] = values[:3], self._sides.take(cell)
        fields[0] += self._offsets[0]
        fields[1] += self._offsets[1]
        if self._by_height:
            rise_m = height_m - self._height_m
            fields[1] += self._slope * rise_m
            fields[2] += rise_m * (values[3] + self._curve * rise_m)


def _error_bound(nodes: Floats) -> Floats:
    """For each cell, an eighth of the second differences at its worst corner."""
    along = np.pad(abs(np.diff(nodes, 2, axis=0)), ((1, 1), (0, 0)), "edge")
    across = np.pad(abs(np.diff(nodes, 2, axis=1)), ((0, 0), (1, 1)), "edge")
    bound: Floats = _corners(np.nan_to_num(along + across, nan=np.inf)).max(axis=0) / 8
    return bound


def _side(beyond_m: Floats, steps: Floats) -> Floats:
    """-1 for a cell wholly inside the area, 1 wholly outside, and NaN for one that may be cut."""
    reach_m = 0.6 * MEAN_RADIUS_M * np.hypot(*np.radians(steps))
    corners_m = _corners(beyond_m)
    inside, outside = corners_m.max(axis=0) < -reach_m / 100, corners_m.min(axis=0) > reach_m
    return np.select([inside, outside], [-1.0, 1.0], np.nan)


def _corners(nodes: Floats) -> Floats:
    return np.stack([nodes[:-1, :-1], nodes[1:, :-1], nodes[:-1, 1:], nodes[1:, 1:]])


def _coefficients(nodes: Floats) -> NDArray[np.float32]:
    corner, north, east, opposite = _corners(nodes)
    terms = (corner, north - corner, east - corner, opposite - north - east + corner)
    return np.stack([_bordered(term) for term in terms], axis=-1).reshape(-1, 4)


def _bordered(cells: Floats) -> NDArray[np.float32]:
    return np.pad(cells.astype(np.float32), 1, constant_values=np.nan)
