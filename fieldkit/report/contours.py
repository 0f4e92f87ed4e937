"""Contours of a quantity known on a grid of latitudes and longitudes."""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np
from contourpy import ContourGenerator, contour_generator
from numpy.typing import NDArray

from fieldkit.core.arrays import Floats

_MOST_BANDS = 12
_NOISE = 1e-6
"""A value within this share of an interval from a level counts as on it."""


@dataclass(frozen=True, slots=True)
class Field:
    """``values[row, column]`` at ``latitudes[row]``, ``longitudes[column]``; NaN is left blank."""

    title: str
    unit: str
    latitudes: Floats
    longitudes: Floats
    values: Floats
    resolution: float = 0.001
    """The finest contour interval that means anything, in ``unit``."""
    outline: tuple[Floats, Floats] | None = None
    """The latitudes and longitudes of the edge to which a map is trimmed."""


def round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that reaches ``least``."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * 0.999999)


def decimals(step: float) -> int:
    """The decimal places that multiples of a round step need."""
    return max(0, -math.floor(math.log10(step) + 1e-9))


class Contours:
    """Round levels that enclose a field's values, and their lines as longitude, latitude."""

    def __init__(self, field: Field) -> None:
        known = field.values[np.isfinite(field.values)]
        low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
        self.interval = round_step(max((high - low) / _MOST_BANDS, field.resolution))
        self.places = decimals(self.interval)
        first = math.floor(low / self.interval + _NOISE)
        last = max(first + 1, math.ceil(high / self.interval - _NOISE))
        self.levels = [round(n * self.interval, self.places) for n in range(first, last + 1)]
        self._generator: ContourGenerator = contour_generator(
            field.longitudes,
            field.latitudes,
            np.ma.masked_invalid(field.values),
            line_type="Separate",
            fill_type="OuterOffset",
        )

    def lines(self, level: float) -> list[Floats]:
        return cast("list[Floats]", self._generator.lines(level))

    def band(self, lower: float, upper: float) -> list[Floats]:
        """The closed rings, outer and inner, around the values between two levels."""
        slack = 2 * _NOISE * self.interval
        filled = self._generator.filled(lower - slack, upper + slack)
        polygons, offsets = cast("tuple[list[Floats], list[NDArray[np.uint32]]]", filled)
        return [
            ring
            for points, starts in zip(polygons, offsets, strict=True)
            for ring in np.split(points, starts[1:-1])
        ]
