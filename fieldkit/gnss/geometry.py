"""Geodetic coordinates and antenna heights."""

import math
import re
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.text import parse_latitude, parse_longitude, parse_number

if TYPE_CHECKING:
    from pyproj import Transformer

_TALLEST_ANTENNA_M = 10


class Geodetic(NamedTuple):
    latitude: float
    longitude: float
    ellipsoidal_height_m: float


def is_on_the_ground(place: Geodetic) -> bool:
    on_the_globe = abs(place.latitude) <= 90 and abs(place.longitude) <= 360
    return on_the_globe and -500 < place.ellipsoidal_height_m < 9000


def base_text(place: Geodetic) -> str:
    """A base's coordinates as its id, the same whatever form they were given in.

    >>> base_text(Geodetic(-33.53, -58.22, 31.2))
    '-33.5300000,-58.2200000,31.200'
    """
    return f"{place.latitude:z.7f},{place.longitude:z.7f},{place.ellipsoidal_height_m:z.3f}"


def checked_antenna(antenna_m: float | None) -> float | None:
    if antenna_m is not None and not 0 <= antenna_m <= _TALLEST_ANTENNA_M:
        raise FieldkitError(
            _("An antenna height lies between 0 and 10 m"),
            value=f"{antenna_m:g}",
            remedy=_("Give it in metres, like 2.000."),
        )
    return antenna_m


def vertical_antenna_m(slant_m: float, radius_m: float, rise_m: float = 0.0) -> float:
    """√(slant² − radius²) + rise, from a tape held to the antenna's rim.

    ``rise_m`` goes from the measured rim up to the point whose position the receiver sends.

    >>> round(vertical_antenna_m(1.5, 0.09, 0.02), 4)
    1.5173
    """
    checked_antenna(slant_m)
    if not (0 < radius_m < min(slant_m, 0.5) and abs(rise_m) < 0.5):
        raise FieldkitError(
            _("The antenna's radius and offset are under 0.5 m, and the slant exceeds the radius"),
            remedy=_("Take them, in metres, from the antenna's label."),
        )
    return math.sqrt(slant_m**2 - radius_m**2) + rise_m


def geodetic(x_m: float, y_m: float, z_m: float) -> Geodetic:
    """Latitude, longitude and ellipsoidal height of an Earth-centred position."""
    longitude, latitude, height_m = _earth_centred().transform(x_m, y_m, z_m, direction="INVERSE")
    return Geodetic(latitude, longitude, height_m)


def earth_centred(place: Geodetic) -> tuple[float, float, float]:
    latitude, longitude, height_m = place
    x_m, y_m, z_m = _earth_centred().transform(longitude, latitude, height_m)
    return x_m, y_m, z_m


@cache
def _earth_centred() -> "Transformer":
    from pyproj import Transformer

    return Transformer.from_pipeline("+proj=cart +ellps=WGS84")


def parse_geodetic(text: str) -> Geodetic:
    """``LAT,LON,H``. With decimal commas, semicolons or spaces separate the three.

    >>> parse_geodetic("33 30 00 S; -58,25; 29,8")
    Geodetic(latitude=-33.5, longitude=-58.25, ellipsoidal_height_m=29.8)
    """
    latitude, longitude, height = _three(text)
    return Geodetic(parse_latitude(latitude), parse_longitude(longitude), parse_number(height))


def parse_earth_centred(text: str) -> Geodetic:
    """``X,Y,Z`` in metres."""
    return geodetic(*map(parse_number, _three(text)))


def parse_any_position(text: str) -> Geodetic:
    """Either form: no angle is as large as a ground point's X or Y."""
    large = any(re.match(r"\s*\D?\d{6}", part) for part in _three(text)[:2])
    return parse_earth_centred(text) if large else parse_geodetic(text)


def _three(text: str) -> list[str]:
    for separator in (";", r",\s+", r"(?<=\d)\s+(?=[-+\d])", ","):
        if len(parts := re.split(separator, text.strip())) == 3:
            return parts
    raise FieldkitError(
        _("This is not three coordinates"),
        value=text,
        remedy=_("Separate them with commas or, if they have decimal commas, with semicolons."),
    )
