"""The height difference that one zenith angle gives, on a sphere, and its sigma.

With θ the angle between the two verticals, the chord is inclined at mid-line by
β = 90° − Z + (1 − k) θ/2. Then ΔH = c tan β + instrument − target, where c is the horizontal
distance at mean height. This is exact for any slope and any instrument and target heights.
"""

import math
from dataclasses import dataclass

from fieldkit.core.items import Sight

MEAN_RADIUS_M = 6_371_000.0
REFRACTION = 0.13
ARCSECOND = math.radians(1 / 3600)

SIGMA_ZENITH = 5 * ARCSECOND
SIGMA_REFRACTION = 0.1
SIGMA_TAPED_HEIGHT_M = 0.002


@dataclass(frozen=True, slots=True)
class Pointing:
    """A sight's zenith angle, brought to face one, with defaults for what it left out."""

    elevation: float
    """Radians above the instrument's horizon."""
    face_two: bool
    slope_distance_m: float | None
    radius_m: float
    refraction: float
    offset_m: float | None
    """Instrument height minus target height; None unless both are known."""

    @classmethod
    def of(cls, sight: Sight, zenith: float, instrument_height_m: float | None) -> "Pointing":
        target_m = sight.target_height_m
        return cls(
            elevation=math.radians(90 - min(zenith, 360 - zenith)),
            face_two=zenith > 180,
            slope_distance_m=sight.slope_distance_m,
            radius_m=sight.radius_m or MEAN_RADIUS_M,
            refraction=REFRACTION if sight.refraction is None else sight.refraction,
            offset_m=(
                None
                if instrument_height_m is None or target_m is None
                else instrument_height_m - target_m
            ),
        )

    def inclination(self, horizontal_m: float, extra_refraction: float = 0.0) -> float:
        """β in radians."""
        k = self.refraction + extra_refraction
        return self.elevation + (1 - k) * horizontal_m / (2 * self.radius_m)

    def horizontal_m(self, slope_distance_m: float, extra_refraction: float = 0.0) -> float:
        """c = D cos β / cos(θ/2)."""
        level_m = slope_distance_m * math.cos(self.elevation)
        inclination = self.inclination(level_m, extra_refraction)
        return slope_distance_m * math.cos(inclination) / math.cos(level_m / (2 * self.radius_m))

    def rise_m(self, horizontal_m: float, extra_refraction: float = 0.0) -> float:
        """The target's mark minus the instrument's mark."""
        rise = horizontal_m * math.tan(self.inclination(horizontal_m, extra_refraction))
        return rise + (self.offset_m or 0.0)


def one_way_sigma_m(horizontal_m: float, rise_m: float) -> float:
    """From the zenith angle, the refraction and the two taped heights.

    >>> round(one_way_sigma_m(200, 0), 4), round(one_way_sigma_m(10_000, 0), 2)
    (0.0056, 0.82)
    """
    steepness = math.hypot(horizontal_m, rise_m) / horizontal_m
    return math.hypot(
        horizontal_m * SIGMA_ZENITH * steepness**2,
        SIGMA_REFRACTION * horizontal_m**2 / (2 * MEAN_RADIUS_M),
        SIGMA_TAPED_HEIGHT_M * math.sqrt(2),
    )


def horizontal_from_geodesic_m(geodesic_m: float, mean_height_m: float, radius_m: float) -> float:
    """c = 2 (R + H) tan(S/2R)."""
    return 2 * (radius_m + mean_height_m) * math.tan(geodesic_m / (2 * radius_m))


def geodesic_from_horizontal_m(horizontal_m: float, mean_height_m: float, radius_m: float) -> float:
    return 2 * radius_m * math.atan(horizontal_m / (2 * (radius_m + mean_height_m)))
