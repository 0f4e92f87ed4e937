"""Whether fixes of a lower grade belong to a better stop, or were taken somewhere else.

A lower grade may be metres off, so distance alone cannot tell. The way between them can: in one
place the position jumps when the grade changes, or converges slowly; to another it is walked.
"""

import numpy as np
from numpy.typing import NDArray

from fieldkit.core.earth import Place, metres_per_degree
from fieldkit.gnss.average import Average
from fieldkit.gnss.fix import GRADES
from fieldkit.gnss.track import (
    GRADE_OF_RANK,
    LATITUDE,
    LONGITUDE,
    RANK,
    TIME,
    Rows,
    Track,
    interval_s,
)

SAME_VISIT_S = 900
SLOWEST_WALK_M_S = 0.4
_FASTEST_WALK_M_S = 1.5
_NEAREST_OTHER_M = 0.5
_NEAREST_UNSEEN_M = 1.0
_STOOD_S = 5.0
_DELIBERATE_S = 30.0
"""A shorter stay before a silence and a better fix is a receiver starting up."""
_SILENT_INTERVALS = 5


def plane_m(track: Track, rows: Rows, origin: Place | None = None) -> NDArray[np.complex128]:
    """East + i·north of the origin, or else of the first row."""
    latitude, longitude = track[rows[0], [LATITUDE, LONGITUDE]]
    if origin:
        latitude, longitude = origin.latitude, origin.longitude
    east, north = metres_per_degree(latitude)
    places = np.empty(len(rows), np.complex128)
    places.real = ((track[rows, LONGITUDE] - longitude + 180) % 360 - 180) * east
    places.imag = (track[rows, LATITUDE] - latitude) * north
    return places


def centre_of(places: NDArray[np.complex128]) -> complex:
    return complex(np.median(places.real), np.median(places.imag))


def is_elsewhere(track: Track, rows: Rows, better: Average, better_rows: Rows) -> bool:
    """Whether ``rows``, all before or all after the better stop, are a stop in another place."""
    places = plane_m(track, rows, better)
    centre = centre_of(places)
    distance_m, limits = abs(centre), GRADES[GRADE_OF_RANK[int(track[rows[0], RANK])]]
    stood_s = np.ptp(track[rows, TIME])
    still = np.median(np.abs(places - centre)) < distance_m / 4
    if distance_m < _NEAREST_OTHER_M or stood_s < _STOOD_S or not still:
        return False
    if distance_m > limits.radius_m:
        return True
    later = rows[0] > better_rows[-1]
    # From the better stop to the first fix that is at the other place.
    arrived = rows[np.abs(places - centre) <= distance_m / 4]
    if later:
        way = np.arange(better_rows[-1], arrived[0] + 1)
    else:
        way = np.arange(better_rows[0], arrived[-1] - 1, -1)
    waits_s = np.abs(np.diff(track[way, TIME]))
    usual_s = _SILENT_INTERVALS * interval_s(track[rows, TIME])
    silent = waits_s > max(usual_s, distance_m / _FASTEST_WALK_M_S)
    if distance_m > max(_NEAREST_UNSEEN_M, limits.sigma_m):
        unseen = silent.any() if later else silent[0] and stood_s >= _DELIBERATE_S
        if unseen or waits_s.max() > SAME_VISIT_S:
            return True
    moves_m = (np.diff(plane_m(track, way)) * centre.conjugate()).real / distance_m
    moves_m[silent | (np.diff(track[way, RANK]) != 0)] = 0
    return _walked(np.cumsum([0, *waits_s]), np.cumsum([0, *moves_m]), distance_m / 2)


def _walked(times_s: NDArray[np.float64], along_m: NDArray[np.float64], least_m: float) -> bool:
    """Whether that much of the way was covered, and at a walking pace."""
    reached_m = np.interp(times_s + least_m / SLOWEST_WALK_M_S, times_s, along_m)
    return bool(along_m[-1] >= least_m and (reached_m - along_m).max() >= least_m)
