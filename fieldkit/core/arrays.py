"""Array types, and the small operations on them that several subjects need."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


def broadcast(*values: ArrayLike) -> list[Floats]:
    """Numbers or arrays as arrays of one shape, with at least one dimension."""
    return list(np.broadcast_arrays(*(np.atleast_1d(np.asarray(v, float)) for v in values)))


def check_on_earth(latitude: Floats, longitude: Floats) -> None:
    if latitude.size and not (
        -90 <= latitude.min() <= latitude.max() <= 90
        and -360 <= longitude.min() <= longitude.max() <= 360
    ):
        first = np.argmin((abs(latitude) <= 90) & (abs(longitude) <= 360))
        raise FieldkitError(
            _("These are not a latitude and a longitude"),
            value=f"{latitude.flat[first]}, {longitude.flat[first]}",
            remedy=_("Give them in degrees, with the latitude first."),
        )


def wrapped(degrees: Floats) -> Floats:
    """Longitudes, or differences of them, from -180 to 180."""
    turns: Floats = np.rint(degrees / 360)
    return degrees - 360 * turns


def sums(groups: Indices, values: Floats, count: int) -> Floats:
    """The total of ``values`` in each of ``count`` groups."""
    return np.bincount(groups, values, count).astype(np.float64, copy=False)


def or_none(values: Floats) -> list[float | None]:
    """For JSON, which has no NaN."""
    return [None if math.isnan(value) else value for value in values.tolist()]
