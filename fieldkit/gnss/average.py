"""The mean of an antenna at rest, with a sigma that allows for correlated epochs."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fieldkit.core.items import Grade, Position
from fieldkit.gnss.fix import GRADES, Fix, time_text
from fieldkit.gnss.track import (
    GRADE_OF_RANK,
    HEIGHT,
    LATITUDE,
    LONGITUDE,
    RANK,
    SIGMA,
    TIME,
    Track,
)

CORRELATION_TIME_S = 120.0
"""Multipath keeps the same sign for minutes."""
LASTING_SHARE = 0.25
"""The share of an epoch's variance that no occupation averages away, such as troposphere."""
_LEAST_SIGMA_M = 0.005
_OUTLIER_SIGMAS = 4
_MAD_TO_SIGMA = 1.4826
_DRIFT_M = 0.04
_FIXES_TO_SEE_DRIFT = 9


@dataclass(frozen=True, slots=True)
class Average:
    """Of the antenna, not yet of the mark."""

    grade: Grade
    latitude: float
    longitude: float
    ellipsoidal_height_m: float
    sigma_m: float
    start_s: float
    end_s: float
    used: int = 1
    outliers: int = 0
    scatter_m: float = 0.0
    """The standard deviation of the heights used."""
    drift_m: float = 0.0
    """How far the height moved from start to end, where that exceeds its noise."""

    @classmethod
    def of_one(cls, fix: Fix) -> "Average":
        sigma_m = fix.sigma_m or GRADES[fix.grade].sigma_m
        place = (fix.latitude, fix.longitude, fix.ellipsoidal_height_m)
        return cls(fix.grade, *place, sigma_m, fix.time_s, fix.time_s)

    def position(self, name: str, antenna_m: float | None) -> Position:
        """The mark under the antenna. This is the one place where its height is subtracted."""
        return Position(
            name,
            self.latitude,
            self.longitude,
            self.ellipsoidal_height_m - (antenna_m or 0),
            self.sigma_m,
            self.grade,
            antenna_m,
            time_text(self.start_s),
        )


def average(track: Track) -> Average:
    """The mean of the best grade of fix in a track, without its outliers in height."""
    rank = track[:, RANK].min()
    grade = GRADE_OF_RANK[int(rank)]
    best = np.flatnonzero(track[:, RANK] == rank)
    heights = track[best, HEIGHT]
    limit_m = max(_OUTLIER_SIGMAS * _spread(heights), GRADES[grade].outlier_m)
    kept = best[np.abs(heights - np.median(heights)) <= limit_m]
    scatter_m = float(track[kept, HEIGHT].std(ddof=1)) if len(kept) > 1 else 0.0
    start_s, end_s = float(track[kept[0], TIME]), float(track[kept[-1], TIME])
    stated = track[kept, SIGMA]
    epoch_m = float(np.median(stated[stated > 0])) if stated.any() else GRADES[grade].sigma_m
    first_longitude = track[kept[0], LONGITUDE]
    eastward = (track[kept, LONGITUDE] - first_longitude + 180) % 360 - 180
    return Average(
        grade,
        float(track[kept, LATITUDE].mean()),
        math.remainder(first_longitude + eastward.mean(), 360),
        float(track[kept, HEIGHT].mean()),
        sigma_of_mean(max(epoch_m, scatter_m), end_s - start_s, len(kept)),
        start_s,
        end_s,
        len(kept),
        len(best) - len(kept),
        scatter_m,
        _drift_m(heights) if grade == "fixed" else 0.0,
    )


def sigma_of_mean(epoch_sigma_m: float, duration_s: float, count: int) -> float:
    """σ·√(s + (1 − s)/n), with s the lasting share and n = 1 + T/2τ independent epochs.

    >>> round(sigma_of_mean(0.02, 60, 600), 4)
    0.0184
    """
    independent = min(count, 1 + max(duration_s, 0) / (2 * CORRELATION_TIME_S))
    share = LASTING_SHARE + (1 - LASTING_SHARE) / independent
    return max(epoch_sigma_m * math.sqrt(share), _LEAST_SIGMA_M)


def _spread(values: NDArray[np.float64]) -> float:
    """A standard deviation that outliers do not inflate."""
    return _MAD_TO_SIGMA * float(np.median(np.abs(values - np.median(values))))


def _drift_m(heights: NDArray[np.float64]) -> float:
    if len(heights) < _FIXES_TO_SEE_DRIFT:
        return 0.0
    first, _, last = np.array_split(heights, 3)
    drift_m = float(np.median(last) - np.median(first))
    return drift_m if abs(drift_m) > max(_DRIFT_M, 3 * min(_spread(first), _spread(last))) else 0.0
