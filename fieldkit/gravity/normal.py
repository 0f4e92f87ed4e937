"""GRS80 normal gravity, and the simple Bouguer reduction built on it."""

import boule
import numpy as np
from numpy.typing import ArrayLike

from fieldkit.core.arrays import Floats

MGAL = 1e-5
"""One milligal in m/s²."""
FREE_AIR_GRADIENT = 0.3086
"""The decrease of normal gravity with height, in mGal/m."""
PLATE_GRADIENT = 0.1119
"""2πGρ for ρ = 2670 kg/m³: the attraction of a flat plate of rock, in mGal/m."""
BOUGUER_GRADIENT = FREE_AIR_GRADIENT - PLATE_GRADIENT

_GRS80 = boule.GRS80


def normal_gravity_mgal(latitude: ArrayLike) -> Floats:
    """γ₀ on the ellipsoid, at geodetic latitudes in degrees.

    >>> round(float(normal_gravity_mgal(45)), 2)
    980619.92
    """
    latitude = np.asarray(latitude, dtype=float)
    return np.asarray(_GRS80.normal_gravity((None, latitude, np.zeros_like(latitude))))


GAMMA_45_MGAL = float(normal_gravity_mgal(45))


def normal_gravity_aloft_mgal(latitude: Floats, height_m: Floats) -> Floats:
    """Normal gravity at a height. Below the ellipsoid it continues at the free-air gradient."""
    above = np.asarray(_GRS80.normal_gravity((None, latitude, np.maximum(height_m, 0))))
    return np.asarray(above - FREE_AIR_GRADIENT * np.minimum(height_m, 0))


def mean_normal_gravity_mgal(latitude: ArrayLike, height_m: ArrayLike) -> Floats:
    """Normal gravity averaged from the ellipsoid up to ``height_m``.

    γ₀ [1 − (1 + f + m − 2f sin²φ) H/a + H²/a²], with m = ω²a²b/GM.
    """
    a, b, f = _GRS80.semimajor_axis, _GRS80.semiminor_axis, _GRS80.flattening
    m = _GRS80.angular_velocity**2 * a**2 * b / _GRS80.geocentric_grav_const
    ratio = np.asarray(height_m, dtype=float) / a
    slope = 1 + f + m - 2 * f * np.sin(np.radians(latitude)) ** 2
    return np.asarray(normal_gravity_mgal(latitude) * (1 - slope * ratio + ratio**2))


def bouguer_anomaly_mgal(g_mgal: ArrayLike, latitude: ArrayLike, height_m: ArrayLike) -> Floats:
    """The simple Bouguer anomaly, g − γ₀ + 0.1967 H."""
    return np.asarray(np.subtract(g_mgal, gravity_from_bouguer_mgal(0, latitude, height_m)))


def gravity_from_bouguer_mgal(
    anomaly_mgal: ArrayLike, latitude: ArrayLike, height_m: ArrayLike
) -> Floats:
    """Gravity on the ground where the simple Bouguer anomaly is known."""
    reduction = BOUGUER_GRADIENT * np.asarray(height_m, dtype=float)
    return np.asarray(np.add(anomaly_mgal, normal_gravity_mgal(latitude) - reduction))
