"""The normal field of WGS84, to which EGM2008 refers (NIMA TR8350.2)."""

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.core.earth import ECCENTRICITY2, SEMIMAJOR_M

GM = 3986004.418e8

_J2 = 1.08262982131e-3
_EQUATOR_GRAVITY = 9.7803253359
_SOMIGLIANA_K = 0.00193185265241


def normal_gravity_ms2(latitude: Floats) -> Floats:
    """On the ellipsoid, by Somigliana's formula."""
    sin2: Floats = np.sin(np.radians(latitude)) ** 2
    return _EQUATOR_GRAVITY * (1 + _SOMIGLIANA_K * sin2) / np.sqrt(1 - ECCENTRICITY2 * sin2)


def normal_zonal(degree: int) -> float:
    """The fully normalised coefficient of an even degree in the normal potential."""
    k = degree // 2
    j = 3 * ECCENTRICITY2**k * (1 - k + 5 * k * _J2 / ECCENTRICITY2) / ((2 * k + 1) * (2 * k + 3))
    return float((-1) ** k * j / np.sqrt(2 * degree + 1))


def meridian_position_m(latitude: Floats, height_m: Floats) -> tuple[Floats, Floats]:
    """The distances from the polar axis and from the equator's plane."""
    sin, cos = np.sin(np.radians(latitude)), np.cos(np.radians(latitude))
    normal_m = SEMIMAJOR_M / np.sqrt(1 - ECCENTRICITY2 * sin**2)
    return (normal_m + height_m) * cos, (normal_m * (1 - ECCENTRICITY2) + height_m) * sin
