"""The sigma of a regional geoid, apart from its offset from the height datum."""

import numpy as np
from scipy import special

from fieldkit.core.arrays import Floats
from fieldkit.gravity.normal import GAMMA_45_MGAL

_LONG_WAVES_M = 0.03
"""Assumed, for the waves that the global model keeps, with the errors of the marks."""
_GLOBAL_MODEL_M = 0.10
"""Assumed, where there are no stations."""
_UNKNOWN_MISS_MGAL = 10.0


def a_priori_sigma_m(weight: Floats, spacing_m: Floats, miss_mgal: float | None) -> Floats:
    """An error δg in a patch of radius d moves the geoid by δg·d/γ.

    δg is the stations' miss in cross-validation and d their spacing around the node. ``weight``
    falls from 1 among them to 0 where the global model is kept.
    """
    gridding_m = (miss_mgal or _UNKNOWN_MISS_MGAL) * spacing_m / GAMMA_45_MGAL
    among_m = np.minimum(np.hypot(_LONG_WAVES_M, gridding_m), _GLOBAL_MODEL_M)
    return np.asarray(weight * among_m + (1 - weight) * _GLOBAL_MODEL_M)


def widening(miss_m: Floats, sigma_m: Floats) -> float:
    """The factor, at least 1, with which two sigmas cover 95% of further marks, by Student's t."""
    count = len(miss_m)
    ratio = (miss_m - np.average(miss_m, weights=sigma_m**-2)) / sigma_m
    scatter = np.sqrt(ratio @ ratio / (count - 1) * (1 + 1 / count))
    return max(1.0, float(scatter * special.stdtrit(count - 1, 0.975) / 2))
