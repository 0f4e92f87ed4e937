"""Geopotential numbers and the physical heights made from them: H = C / G.

C is in m²/s² and G is a mean gravity that depends on the kind of height. A value that lacks
its gravity or latitude comes out as NaN.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.core.arrays import Floats
from fieldkit.gravity.kinds import HeightKind
from fieldkit.gravity.normal import (
    FREE_AIR_GRADIENT,
    GAMMA_45_MGAL,
    MGAL,
    PLATE_GRADIENT,
    mean_normal_gravity_mgal,
    normal_gravity_mgal,
)

_PREY_HALF_GRADIENT = FREE_AIR_GRADIENT / 2 - PLATE_GRADIENT
"""0.0424 mGal/m: half the gradient of gravity inside the rock."""
_ITERATIONS = 5
"""Each gains about three digits at 9,000 m."""


@dataclass(frozen=True)
class Sites:
    """What the heights of some marks depend on besides C. Unknown values are NaN."""

    latitude: Floats
    g_mgal: Floats
    sigma_g_mgal: Floats
    terrain_mgal: Floats
    sigma_normal_mgal: Floats
    """The doubt in γ₀, where the latitude is only that of a mark nearby."""


def geopotential_difference(
    dh_m: ArrayLike, sigma_dh_m: ArrayLike, g_mgal: ArrayLike, sigma_g_mgal: ArrayLike
) -> tuple[Floats, Floats]:
    """ΔC = g Δ and its sigma √(g²σ_Δ² + Δ²σ_g²), for the mean gravity g of a section's ends."""
    sigma = np.hypot(np.multiply(g_mgal, sigma_dh_m), np.multiply(dh_m, sigma_g_mgal))
    return np.multiply(g_mgal, dh_m) * MGAL, sigma * MGAL


def mean_gravity_mgal(kind: HeightKind, height_m: Floats, sites: Sites) -> Floats:
    """G of a kind of height. For Mader, an unknown terrain correction counts as zero."""
    match kind.name:
        case "dynamic":
            return np.full_like(height_m, GAMMA_45_MGAL)
        case "helmert":
            return sites.g_mgal + _PREY_HALF_GRADIENT * height_m
        case "mader":
            terrain = np.nan_to_num(sites.terrain_mgal)
            return sites.g_mgal + _PREY_HALF_GRADIENT * height_m + terrain / 2
        case "baranov":
            return (sites.g_mgal + normal_gravity_mgal(sites.latitude)) / 2
        case "vignal":
            return normal_gravity_mgal(sites.latitude) - FREE_AIR_GRADIENT * height_m / 2
        case "bomford":
            return GAMMA_45_MGAL - FREE_AIR_GRADIENT * height_m / 2
        case _:  # Hirvonen's series is the normal height by another route.
            return mean_normal_gravity_mgal(sites.latitude, height_m)


def geopotential_number(kind: HeightKind, height_m: Floats, sites: Sites) -> Floats:
    """C in m²/s² of heights of a stated kind."""
    gravity = mean_gravity_mgal(kind, height_m, sites) * MGAL
    c_m2s2 = height_m * gravity
    for _step in range(_ITERATIONS if kind.name == "hirvonen" else 0):
        c_m2s2 += (height_m - _hirvonen_m(c_m2s2, sites.latitude)) * gravity
    return c_m2s2


def physical_height_m(kind: HeightKind, c_m2s2: Floats, sites: Sites) -> Floats:
    if kind.name == "hirvonen":
        return _hirvonen_m(c_m2s2, sites.latitude)
    height = np.zeros_like(c_m2s2)
    for _step in range(_ITERATIONS):
        height = c_m2s2 / (mean_gravity_mgal(kind, height, sites) * MGAL)
    return height


def sigma_from_gravity_m(kind: HeightKind, height_m: Floats, sites: Sites) -> Floats:
    """What the doubt in a mark's gravity and latitude adds to its height: H σ_G / G.

    The assumed density of the rock is part of each kind's definition, and adds nothing.
    """
    variance = np.zeros_like(height_m)
    if kind.gravity_share:
        variance += np.square(kind.gravity_share * sites.sigma_g_mgal)
    if kind.needs_latitude:
        variance += np.square((1 - kind.gravity_share) * sites.sigma_normal_mgal)
    return np.sqrt(variance * np.square(height_m / mean_gravity_mgal(kind, height_m, sites)))


def dynamic_correction_m(dh_m: ArrayLike, g_mgal: ArrayLike) -> Floats:
    """(g − γ₄₅)/γ₄₅ Δ."""
    return np.asarray(np.multiply(dh_m, np.divide(g_mgal, GAMMA_45_MGAL) - 1))


def section_correction_m(
    dh_m: Floats, g_mgal: Floats, start: tuple[Floats, Floats], end: tuple[Floats, Floats]
) -> Floats:
    """What turns a leveled difference into a difference of heights of one kind.

    ``start`` and ``end`` are each mark's height and G. With Helmert's G this is the orthometric
    correction, and with the normal G the normal correction.
    """
    along = dynamic_correction_m(dh_m, g_mgal)
    return along + dynamic_correction_m(*start) - dynamic_correction_m(*end)


def _hirvonen_m(c_m2s2: Floats, latitude: Floats) -> Floats:
    """Hirvonen's series in q = C/γ₀, at the latitude of the curved normal plumb line.

    At 5,000 m it departs from the normal height by 0.1 mm on the equator and 1.1 mm at a pole.
    """
    q = c_m2s2 / (normal_gravity_mgal(latitude) * MGAL)
    curved = latitude + 0.00017 / 3600 * q * np.sin(2 * np.radians(latitude))
    s = np.sin(np.radians(curved)) ** 2
    square = 1.578576e-7 - 1.029316e-9 * s + 1.66432e-11 * s**2
    return np.asarray(q + q**2 * square + q**3 * (2.4761e-14 - 2.01e-16 * s))
