"""Many fixes in little memory."""

from array import array
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from fieldkit.gnss.fix import DAY_S, FIRST_DATED_S, GRADES, Fix

Track = NDArray[np.float64]
"""A row for each fix, with the columns below. An unstated sigma is 0."""
TIME, RANK, LATITUDE, LONGITUDE, HEIGHT, SIGMA = range(6)

GRADE_OF_RANK = tuple(GRADES)
_RANKS = {grade: rank for rank, grade in enumerate(GRADES)}


def track_of(fixes: Iterable[Fix]) -> Track:
    """48 bytes a fix. Those from before the receiver first sent its date get that date."""
    values = array("d")
    for time_s, grade, latitude, longitude, height_m, sigma_m, _, _, _ in fixes:
        values.fromlist([time_s, _RANKS[grade], latitude, longitude, height_m, sigma_m or 0.0])
    track = np.frombuffer(values).reshape(-1, SIGMA + 1)
    times = track[:, TIME]
    if len(times) and (first := int(np.argmax(times >= FIRST_DATED_S))):
        times[:first] += DAY_S * round((times[first] - times[first - 1]) / DAY_S)
    return track
