"""What the size of staff readings says about a unit that nobody wrote down.

A level stands about 1.5 m above the ground, so on any slope the back and fore readings of a
line centre between 1 and 2.5 m. That is 3.3 to 8 in feet, and 100 to 250 in centimetres.
"""

from collections.abc import Sequence
from statistics import median

LONGEST_STAFF_M = 7.6
_USUAL_STAFF_M = 4.0
_HIGHEST_CENTRE_M = 3.3
_CENTIMETRES = (30, 600)


def look_like_feet(readings: Sequence[float]) -> bool:
    """Too high on the staff, or read to hundredths as feet are and beyond the usual staff.

    >>> look_like_feet([5.29, 4.27, 4.70]), look_like_feet([3.912, 0.211, 3.804, 0.452])
    (True, False)
    """
    sizes = [abs(reading) for reading in readings]
    if len(sizes) < 2:
        return False
    in_hundredths = all(abs(size * 100 - round(size * 100)) < 1e-6 for size in sizes)
    return median(sizes) > _HIGHEST_CENTRE_M or (in_hundredths and max(sizes) > _USUAL_STAFF_M)


def look_like_centimetres(readings: Sequence[float]) -> bool:
    """Too large for metres or feet, and as millimetres all at the very foot of the staff."""
    sizes = [abs(reading) for reading in readings]
    return len(sizes) > 1 and median(sizes) > _CENTIMETRES[0] and max(sizes) < _CENTIMETRES[1]
