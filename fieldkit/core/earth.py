"""The WGS84 ellipsoid (NIMA TR8350.2), and short distances on it."""

import math
from typing import Protocol

SEMIMAJOR_M = 6378137.0
FLATTENING = 1 / 298.257223563
ECCENTRICITY2 = FLATTENING * (2 - FLATTENING)
MEAN_RADIUS_M = 6371008.8


class Place(Protocol):
    @property
    def latitude(self) -> float: ...

    @property
    def longitude(self) -> float: ...


def metres_per_degree(latitude: float) -> tuple[float, float]:
    """Of longitude and of latitude, from the two radii of curvature."""
    w_squared = 1 - ECCENTRICITY2 * math.sin(math.radians(latitude)) ** 2
    prime_vertical = math.radians(SEMIMAJOR_M / math.sqrt(w_squared))
    meridian = prime_vertical * (1 - ECCENTRICITY2) / w_squared
    return prime_vertical * math.cos(math.radians(latitude)), meridian


def offset_m(start: Place, end: Place) -> tuple[float, float]:
    """East and north from one place to another, for places a few kilometres apart."""
    east, north = metres_per_degree((start.latitude + end.latitude) / 2)
    longitudes = (end.longitude - start.longitude + 180) % 360 - 180
    return longitudes * east, (end.latitude - start.latitude) * north


def distance_m(start: Place, end: Place) -> float:
    return math.hypot(*offset_m(start, end))
