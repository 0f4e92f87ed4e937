"""A model as a grid of N − ΔN, which other programs subtract from h as they would a geoid."""

import math

import numpy as np

from fieldkit.core.arrays import Floats, wrapped
from fieldkit.core.earth import MEAN_RADIUS_M
from fieldkit.core.i18n import _
from fieldkit.core.results import Progress, silent
from fieldkit.geoid.grid import Grid
from fieldkit.geoid.model import HeightModel

TARGET_ERROR_M = 0.0004

_FEWEST_CELLS = 64
_MOST_NODES = 2**24
_ROWS_AT_ONCE = 256
_PROBES_ACROSS = 101


def gridded(
    model: HeightModel, max_sigma_m: float, progress: Progress = silent
) -> tuple[Grid, float]:
    """The grid, and the largest error found in its bilinear interpolation over the area.

    Steps are halvings of the geoid's own, so that a bilinear geoid keeps its creases. Only
    cells that touch the model's area have values, and only nodes within ``max_sigma_m``.
    """
    bounds, patch = model.area.bounds(), model.patch
    spans = np.diff(bounds)[::2]
    steps = np.array([patch.latitude_step, patch.longitude_step])
    steps /= 2 ** np.ceil(np.log2(np.maximum(_FEWEST_CELLS * steps / spans, 1)))
    control = model.predictor.marks.coordinates[:2]
    probes = np.hstack([model.area.samples(_PROBES_ACROSS), control])
    expected_m = _separation_m(model, probes[0], probes[1], max_sigma_m)
    while True:
        grid = _evaluated(model, bounds, steps, max_sigma_m, progress)
        errors_m = abs(grid.sample(probes[0], probes[1]) - expected_m)
        error_m = float(np.nan_to_num(errors_m).max())
        if error_m <= TARGET_ERROR_M or 4 * grid.values.size > _MOST_NODES:
            return grid, error_m
        steps /= 2


def _evaluated(
    model: HeightModel,
    bounds: tuple[float, float, float, float],
    steps: Floats,
    max_sigma_m: float,
    progress: Progress,
) -> Grid:
    latitudes = _nodes(*bounds[:2], model.patch.south, steps[0])
    latitudes = latitudes[abs(latitudes) <= 90 + 1e-9]
    longitudes = _nodes(*bounds[2:], model.patch.west, steps[1])
    values = np.full((latitudes.size, longitudes.size), np.nan, np.float32)
    widest = np.cos(np.radians(abs(latitudes).min()))
    diagonal_m = 1.02 * MEAN_RADIUS_M * np.hypot(*np.radians(steps * (1, widest)))
    for start in range(0, latitudes.size, _ROWS_AT_ONCE):
        progress(_("Computing the grid"), start / latitudes.size)
        rows = slice(start, start + _ROWS_AT_ONCE)
        longitude, latitude = np.meshgrid(wrapped(longitudes), latitudes[rows].clip(-90, 90))
        near = model.area.beyond_m(latitude, longitude) <= diagonal_m
        values[rows][near] = _separation_m(model, latitude[near], longitude[near], max_sigma_m)
    west = (longitudes[0] + 180) % 360 - 180
    return Grid(float(latitudes[0]), float(west), float(steps[0]), float(steps[1]), values)


def _nodes(low: float, high: float, origin: float, step: float) -> Floats:
    first, last = math.floor((low - origin) / step), math.ceil((high - origin) / step)
    return origin + step * np.arange(first, last + 1, dtype=float)


def _separation_m(
    model: HeightModel, latitude: Floats, longitude: Floats, max_sigma_m: float
) -> Floats:
    predicted = model.predict(latitude, longitude, model.area.lowest_m)
    return np.where(predicted.sigma_m <= max_sigma_m, predicted.geoid_m - predicted.dn_m, np.nan)
