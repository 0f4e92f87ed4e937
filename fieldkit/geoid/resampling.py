"""A grid moved onto nodes at whole seconds of arc, for formats that can state no others."""

import math

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.geoid.grid import Grid

_TARGET_ERROR_M = 0.0004
_MOST_NODES = 2**24
_SLACK = 1e-6


def on_whole_seconds(grid: Grid, allowed_s: range) -> tuple[Grid, float]:
    """The new grid, and the most that it departs from the old one's nodes.

    It has a value wherever the old one has, and so reaches up to two of its cells further.
    """
    own_s = (3600 * grid.latitude_step, 3600 * grid.longitude_step)
    steps_s = [min(max(math.floor(s + _SLACK), allowed_s[0]), allowed_s[-1]) for s in own_s]
    while True:
        moved = _resampled(grid, steps_s[0], steps_s[1])
        departures_m = abs(_sampled(moved, grid.latitudes, grid.longitudes) - grid.values)
        error_m = float(np.nan_to_num(departures_m).max())
        finer_s = [max(step // 2, allowed_s[0]) for step in steps_s]
        if error_m <= _TARGET_ERROR_M or finer_s == steps_s or 4 * moved.values.size > _MOST_NODES:
            return moved, error_m
        steps_s = finer_s


def _resampled(grid: Grid, latitude_s: int, longitude_s: int) -> Grid:
    rows = math.ceil(latitude_s / 3600 / grid.latitude_step - _SLACK)
    columns = math.ceil(longitude_s / 3600 / grid.longitude_step - _SLACK)
    wider = Grid(
        south=grid.south - rows * grid.latitude_step,
        west=grid.west - columns * grid.longitude_step,
        latitude_step=grid.latitude_step,
        longitude_step=grid.longitude_step,
        values=_grown(_grown(grid.values.astype(float), rows).T, columns).T,
    )
    latitudes, longitudes = _nodes(grid.latitudes, latitude_s), _nodes(grid.longitudes, longitude_s)
    return Grid(
        south=float(latitudes[0]),
        west=float(longitudes[0]),
        latitude_step=latitude_s / 3600,
        longitude_step=longitude_s / 3600,
        values=_sampled(wider, latitudes, longitudes),
    )


def _nodes(spanned: Floats, step_s: int) -> Floats:
    first, last = spanned[[0, -1]] * 3600 / step_s
    steps = np.arange(math.floor(first + _SLACK), math.ceil(last - _SLACK) + 1, dtype=float)
    return steps * step_s / 3600


def _sampled(grid: Grid, latitudes: Floats, longitudes: Floats) -> Floats:
    return np.array([grid.sample(latitude, longitudes) for latitude in latitudes])


def _grown(values: Floats, count: int) -> Floats:
    """With the values carried on in straight lines for ``count`` rows, north and south."""
    values = np.pad(values, ((count + 2, count + 2), (0, 0)), constant_values=np.nan)
    for _row in range(count):
        for facing in (values, values[::-1]):
            near, far = facing[1:-1], facing[:-2]
            ahead = np.where(np.isnan(far), near, 2 * near - far)
            np.copyto(facing[2:], ahead, where=np.isnan(facing[2:]))
    return values[2:-2]
