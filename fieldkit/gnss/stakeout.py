"""The way from the antenna to a mark."""

import math
from dataclasses import dataclass

from pyproj import Geod

from fieldkit.core.earth import Place

_WGS84 = Geod(ellps="WGS84")


@dataclass(frozen=True, slots=True)
class Target:
    """What is being staked out: a place, a height, or both."""

    name: str
    place: Place | None
    height_m: float | None


@dataclass(frozen=True, slots=True)
class Way:
    distance_m: float
    azimuth: float
    """Degrees clockwise from true north."""

    @property
    def east_m(self) -> float:
        return self.distance_m * math.sin(math.radians(self.azimuth))

    @property
    def north_m(self) -> float:
        return self.distance_m * math.cos(math.radians(self.azimuth))

    @property
    def arrow(self) -> str:
        """With north up."""
        return "↑↗→↘↓↙←↖"[round(self.azimuth / 45) % 8]


def way_to(here: Place, target: Place) -> Way:
    azimuth, _back, distance_m = _WGS84.inv(
        here.longitude, here.latitude, target.longitude, target.latitude
    )
    return Way(distance_m, azimuth % 360)
