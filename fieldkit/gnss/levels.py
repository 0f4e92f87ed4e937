"""Tell a step in a fixed height from noise that wanders as far.

Multipath can carry a height over a decimetre in minutes, but it does so gradually. A wrong fix
or a slipped pole changes it at once. So a step is judged against how much the same series
usually changes in as many epochs, not against its mean.
"""

import numpy as np
from numpy.typing import NDArray

from fieldkit.gnss.track import Rows, interval_s

Series = NDArray[np.float64]

STEP_M = 0.08
"""A lasting change of a fixed height by more than this is another stop, or a wrong fix."""
SHORTEST_STOP_S = 3.0
FEWEST_FIXES = 3
_MAD_TO_SIGMA = 1.4826
_WIDTHS = (1, 4, 16, 64)
"""Epochs averaged on each side of a step. The wider find small steps in white noise."""
_WIDTHS_TO_KNOW_NOISE = 8
_STEP_SIGMAS = 5.5
_GAP_INTERVALS = 5
_GAP_SIGMAS = 2.5


def spread(values: Series) -> float:
    """A standard deviation that outliers do not inflate."""
    return _MAD_TO_SIGMA * float(np.median(np.abs(values - np.median(values))))


def levels(times: Series, heights: Series, least_step_m: float = STEP_M) -> list[Rows]:
    """The lasting runs between steps. A stray that returns belongs to none and ends none."""
    rows = np.arange(len(heights))
    while True:
        runs = np.split(rows, _steps(heights[rows], least_step_m))
        lasting = [run for run in runs if _lasts(times, run)]
        if len(lasting) in (0, len(runs)):
            return _joined_over_gaps(times, heights, lasting)
        rows = np.concatenate(lasting)


def _lasts(times: Series, run: Rows) -> bool:
    return len(run) >= FEWEST_FIXES and abs(times[run[-1]] - times[run[0]]) >= SHORTEST_STOP_S


def _steps(heights: Series, least_m: float) -> Rows:
    """Where the means of the epochs before and after differ by far more than is usual."""
    sums = np.concatenate([[0], np.cumsum(heights - heights[0])])
    begins = np.zeros(len(heights), bool)
    for width in _WIDTHS:
        if len(heights) < (2 if width == 1 else _WIDTHS_TO_KNOW_NOISE * width):
            break
        jumps = (sums[2 * width :] - 2 * sums[width:-width] + sums[: -2 * width]) / width
        over = np.flatnonzero(np.abs(jumps) > max(least_m, _STEP_SIGMAS * spread(jumps)))
        if width == 1:
            begins[over + 1] = True
            continue
        for at in (over[np.argsort(-np.abs(jumps[over]))] + width).tolist():
            if not begins[at - width : at + width].any():
                begins[at] = True
    return np.flatnonzero(begins)


def _joined_over_gaps(times: Series, heights: Series, runs: list[Rows]) -> list[Rows]:
    """Across a gap even slow noise arrives at once, so there the whole scatter is the measure."""
    gap_s = _GAP_INTERVALS * interval_s(times) if len(runs) > 1 else 0
    joined = runs[:1]
    for run in runs[1:]:
        before, after = heights[joined[-1]], heights[run]
        if times[run[0]] - times[joined[-1][-1]] > gap_s:
            noise_m = np.hypot(spread(before), spread(after))
            if abs(np.median(after) - np.median(before)) <= _GAP_SIGMAS * noise_m:
                joined[-1] = np.concatenate([joined[-1], run])
                continue
        joined.append(run)
    return joined
