"""Coordinate systems, through pyproj. Heights are never changed by a conversion."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _

Floats = NDArray[np.float64]

_WGS84 = "EPSG:4326"
_AREA_MARGIN_DEG = 3.0


def parse_crs(name: str) -> CRS:
    """A geographic or projected system from a code, a PROJ string or WKT."""
    remedy = _("Name a geographic or projected system, such as EPSG:32721.")
    try:
        crs = CRS.from_user_input(name).to_2d()
    except (ProjError, ValueError) as error:
        raise FieldkitError(
            _("There is no such coordinate system"), value=name, remedy=remedy
        ) from error
    if not (crs.is_geographic or crs.is_projected):
        raise FieldkitError(
            _("This system has no horizontal coordinates"), value=name, remedy=remedy
        )
    return crs


def to_geographic(
    crs: str, east: ArrayLike, north: ArrayLike, *, native_datum: bool = False
) -> tuple[Floats, Floats]:
    """Latitudes and longitudes on WGS84, or on the system's own datum."""
    source = parse_crs(crs)
    target = source.geodetic_crs if native_datum else None
    longitude, latitude = _transform(source, target or CRS(_WGS84), east, north)
    return latitude, longitude


def from_geographic(crs: str, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
    """Eastings and northings, in that order whatever the system's own, from WGS84."""
    east, north = _transform(CRS(_WGS84), parse_crs(crs), longitude, latitude)
    if not (np.isfinite(east).all() and np.isfinite(north).all()):
        raise FieldkitError(
            _("Some points lie outside this coordinate system"),
            value=crs,
            remedy=_("Choose the zone that holds them."),
        )
    return east, north


def within_area(crs: str, latitude: Floats, longitude: Floats) -> NDArray[np.bool_]:
    """Whether points lie in or near the area that a system is meant for."""
    finite = np.isfinite(latitude) & np.isfinite(longitude)
    area = parse_crs(crs).area_of_use
    if area is None:
        return finite
    span = (area.east - area.west) % 360 or 360
    with np.errstate(invalid="ignore"):
        eastward = (longitude - area.west + _AREA_MARGIN_DEG) % 360
    return (
        finite
        & (latitude >= area.south - _AREA_MARGIN_DEG)
        & (latitude <= area.north + _AREA_MARGIN_DEG)
        & (eastward <= span + 2 * _AREA_MARGIN_DEG)
    )


def _transform(source: CRS, target: CRS, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    try:
        transformer = Transformer.from_crs(source, target, always_xy=True)
    except ProjError as error:
        raise FieldkitError(
            _("No conversion is known from {source} to {target}").format(
                source=source.name, target=target.name
            ),
            remedy=_("Name a geographic or projected system, such as EPSG:32721."),
        ) from error
    first, second = transformer.transform(np.asarray(x, float), np.asarray(y, float))
    return np.asarray(first), np.asarray(second)
