"""The lunisolar tide by Longman's formulas (1959), which Scintrex gravimeters also use.

The Earth is taken as elastic with one gravimetric factor. Ocean loading, which can reach
0.01 mGal on a coast, is not modelled.
"""

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.core.arrays import Floats
from fieldkit.gravity.normal import MGAL

GRAVIMETRIC_FACTOR = 1.16

_EPOCH_UNIX_S = -2_209_032_000
"""Noon of 31 December 1899, from which the mean longitudes count."""
_CENTURY_S = 36_525 * 86_400
_MOON_GM, _MOON_DISTANCE_M, _MOON_ECCENTRICITY = 4.9028e12, 3.84402e8, 0.05490
_SUN_GM, _SUN_DISTANCE_M, _SUN_ECCENTRICITY = 1.327124e20, 1.495979e11, 0.01671
_MOON_INCLINATION = np.radians(5.145)
_OBLIQUITY = np.radians(23.44)
_MEAN_MOTIONS = 0.074804
"""The Sun's mean motion over the Moon's."""


def tide_correction_mgal(
    unix_s: ArrayLike, latitude: ArrayLike, longitude: ArrayLike, height_m: ArrayLike = 0.0
) -> Floats:
    """What to add to a gravity reading: positive with the Moon overhead, which lifts the mass.

    Times are UTC in seconds since 1970, and longitudes degrees east.
    """
    seconds = np.asarray(unix_s, dtype=float) - _EPOCH_UNIX_S
    centuries = seconds / _CENTURY_S
    phi = np.radians(latitude)
    radius = 6_378_137 / np.sqrt(1 + 0.006739 * np.sin(phi) ** 2) + np.asarray(height_m)
    sun_mean = np.radians(279.696678 + 36_000.768925 * centuries)
    sidereal = sun_mean + 2 * np.pi * (seconds / 86_400 % 1) + np.radians(longitude)

    cosine, distance = _moon(centuries, sun_mean, phi, sidereal)
    second = 3 * cosine**2 - 1
    third = 1.5 * radius / distance * (5 * cosine**3 - 3 * cosine)
    lift = _MOON_GM * radius / distance**3 * (second + third)
    cosine, distance = _sun(centuries, sun_mean, phi, sidereal)
    lift += _SUN_GM * radius / distance**3 * (3 * cosine**2 - 1)
    return np.asarray(GRAVIMETRIC_FACTOR * lift / MGAL)


def _moon(centuries: Floats, sun: Floats, phi: Floats, sidereal: Floats) -> tuple[Floats, Floats]:
    """The cosine of the Moon's zenith angle, and its distance in metres."""
    e, m = _MOON_ECCENTRICITY, _MEAN_MOTIONS
    mean = np.radians(270.436589 + 481_267.890569 * centuries + 0.00198 * centuries**2)
    perigee = np.radians(334.329561 + 4_069.034031 * centuries - 0.01032 * centuries**2)
    node = np.radians(259.183275 - 1_934.142008 * centuries + 0.00208 * centuries**2)
    anomaly, evection, variation = mean - perigee, mean - 2 * sun + perigee, 2 * (mean - sun)

    # The orbit against the equator: its tilt, and where it crosses.
    tilt = np.arccos(
        np.cos(_OBLIQUITY) * np.cos(_MOON_INCLINATION)
        - np.sin(_OBLIQUITY) * np.sin(_MOON_INCLINATION) * np.cos(node)
    )
    crossing = np.arcsin(np.sin(_MOON_INCLINATION) * np.sin(node) / np.sin(tilt))
    to_node = np.arctan2(
        np.sin(_OBLIQUITY) * np.sin(node) / np.sin(tilt),
        np.cos(node) * np.cos(crossing) + np.sin(node) * np.sin(crossing) * np.cos(_OBLIQUITY),
    )
    longitude = (
        (mean - node + to_node)
        + 2 * e * np.sin(anomaly)
        + 5 / 4 * e**2 * np.sin(2 * anomaly)
        + 15 / 4 * m * e * np.sin(evection)
        + 11 / 8 * m**2 * np.sin(variation)
    )
    swing = (
        e * np.cos(anomaly)
        + e**2 * np.cos(2 * anomaly)
        + 15 / 8 * m * e * np.cos(evection)
        + m**2 * np.cos(variation)
    )
    distance = _MOON_DISTANCE_M / (1 + swing / (1 - e**2))
    return _zenith_cosine(phi, tilt, longitude, sidereal - crossing), distance


def _sun(centuries: Floats, mean: Floats, phi: Floats, sidereal: Floats) -> tuple[Floats, Floats]:
    e = _SUN_ECCENTRICITY
    anomaly = mean - np.radians(281.220833 + 1.719175 * centuries)
    distance = _SUN_DISTANCE_M / (1 + e * np.cos(anomaly) / (1 - e**2))
    return _zenith_cosine(phi, _OBLIQUITY, mean + 2 * e * np.sin(anomaly), sidereal), distance


def _zenith_cosine(phi: Floats, tilt: Floats, longitude: Floats, meridian: Floats) -> Floats:
    """For a body at ``longitude`` in its orbit; both angles count from the orbit's crossing."""
    toward = np.cos(longitude) * np.cos(meridian)
    across = np.cos(tilt) * np.sin(longitude) * np.sin(meridian)
    polar = np.sin(tilt) * np.sin(longitude)
    return np.asarray(np.cos(phi) * (toward + across) + np.sin(phi) * polar)
