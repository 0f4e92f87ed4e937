"""Free-air and Bouguer anomalies, and the gravity that a published anomaly stands for.

On land and at sea, free-air = g − γ₀ + 0.3086 H and Bouguer = free-air − 0.1119 H. In an aircraft,
free-air = g − γ(H), with GRS80's closed formula, and there is no plate to take away.
"""

import numpy as np

from fieldkit.core.arrays import Flags, Floats
from fieldkit.gravity.normal import (
    FREE_AIR_GRADIENT,
    normal_gravity_aloft_mgal,
    normal_gravity_mgal,
)

MARINE, AIRBORNE = "marine", "airborne"


def free_air_zero_mgal(latitude: Floats, height_m: Floats, airborne: Flags) -> Floats:
    """The gravity whose free-air anomaly is zero."""
    on_ground = normal_gravity_mgal(latitude) - FREE_AIR_GRADIENT * height_m
    return np.where(airborne, normal_gravity_aloft_mgal(latitude, height_m), on_ground)


def atmosphere_mgal(height_m: Floats) -> Floats:
    """The air above a station, which normal gravity counts as lying below it."""
    return 0.874 - 9.9e-5 * height_m + 3.56e-9 * height_m**2
