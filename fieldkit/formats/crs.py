"""Coordinate systems, through pyproj. Heights are never changed by a conversion."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Transformer
from pyproj.crs import BoundCRS
from pyproj.exceptions import ProjError
from pyproj.transformer import AreaOfInterest, TransformerGroup

from fieldkit.core.arrays import Floats
from fieldkit.core.earth import SEMIMAJOR_M
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.formats.crs_names import code_of

_WGS84 = "EPSG:4326"
_AREA_MARGIN_DEG = 3.0


def parse_crs(name: str) -> CRS:
    """A geographic or projected system from its name or code, a PROJ string or WKT."""
    remedy = _("Name a geographic or projected system, such as EPSG:32721.")
    try:
        crs = CRS.from_user_input(code_of(name)).to_2d()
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
    system = parse_crs(crs)
    longitude, latitude = _applied(_projection(system), east, north, "INVERSE")
    if not native_datum:
        # The system's own angles may be grads, or count from another meridian.
        roughly = _applied(_datum_shift(crs, [], []), longitude, latitude)[::-1]
        longitude, latitude = _applied(_datum_shift(crs, *roughly), longitude, latitude)
    return latitude, longitude


def from_geographic(crs: str, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
    """Eastings and northings, in that order whatever the system's own, from WGS84."""
    native = _applied(_datum_shift(crs, latitude, longitude), longitude, latitude, "INVERSE")
    east, north = _applied(_projection(parse_crs(crs)), *native)
    if not (np.isfinite(east).all() and np.isfinite(north).all()):
        raise FieldkitError(
            _("Some points lie outside this coordinate system"),
            value=crs,
            remedy=_("Choose the zone that holds them."),
        )
    return east, north


def projector(
    crs: str, latitude: float, longitude: float
) -> Callable[[float, float], tuple[float, float]]:
    """:func:`from_geographic` for one point after another, all near this place."""
    shift, projection = _datum_shift(crs, latitude, longitude), _projection(parse_crs(crs))
    return lambda north, east: projection.transform(
        *shift.transform(east, north, direction="INVERSE")
    )


def _datum_shift(crs: str, latitude: ArrayLike, longitude: ArrayLike) -> Transformer:
    """The one operation to WGS84 that suits the middle of these points.

    Left alone, PROJ picks one for each point, which bends a survey that crosses the border
    between two operations' areas: by 35 m for PSAD56 at 26° S.
    """
    system, area = parse_crs(crs), None
    north, east = np.atleast_1d(latitude, longitude)
    if (finite := np.isfinite(north) & np.isfinite(east)).any():
        y, x = float(np.median(north[finite])), (float(np.median(east[finite])) + 180) % 360 - 180
        area = AreaOfInterest(x, y, x, y) if abs(y) <= 90 else None
    source = system.geodetic_crs
    if system.is_bound:  # It states its own shift, as +towgs84 does.
        source = BoundCRS(source, system.target_crs, system.coordinate_operation)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Better operations may need grids that are not here.
        try:
            found = TransformerGroup(source, _WGS84, always_xy=True, area_of_interest=area)
        except (ProjError, IndexError):
            found = None
    if found is None or not found.transformers:
        raise FieldkitError(
            _("No conversion is known from {source} to {target}").format(
                source=system.name, target="WGS84"
            ),
            remedy=_("Name a geographic or projected system, such as EPSG:32721."),
        )
    return found.transformers[0]


def shift_name(crs: str, latitude: ArrayLike, longitude: ArrayLike) -> str:
    """The datum shift used for these points; empty for a system on WGS84."""
    steps = _datum_shift(crs, latitude, longitude).description.split(" + ")
    return " + ".join(step for step in steps if not step.startswith(("axis order", "Null ")))


def missing_shift(crs: str, latitude: ArrayLike, longitude: ArrayLike) -> Phrase | None:
    """A warning, where PROJ knows no shift from the system's datum and takes it for WGS84."""
    system = parse_crs(crs)
    if "ballpark" not in _datum_shift(crs, latitude, longitude).description.lower():
        return None
    datum, ellipsoid = system.datum, system.ellipsoid
    unnamed = datum is None or datum.name.lower().startswith("unknown")
    if unnamed and ellipsoid and abs(ellipsoid.semi_major_metre - SEMIMAJOR_M) < 0.5:
        return None
    return Phrase(
        "no shift to WGS84 is known here for {system}, so its points may be placed hundreds of "
        "metres off."
    ).format(system=system.name)


def easting_comes_first(crs: str, first: float, second: float) -> bool | None:
    """None unless one order falls in a projected system's area, and the other far from it."""
    if not parse_crs(crs).is_projected:
        return None
    places = to_geographic(crs, [first, second], [second, first], native_datum=True)
    inside, possible = within_area(crs, *places), within_area(crs, *places, margin_deg=15)
    return bool(inside[0]) if inside.any() and not possible.all() else None


def within_area(
    crs: str, latitude: Floats, longitude: Floats, margin_deg: float = _AREA_MARGIN_DEG
) -> NDArray[np.bool_]:
    """Whether points lie in or near the area that a system is meant for."""
    finite = np.isfinite(latitude) & np.isfinite(longitude)
    area = parse_crs(crs).area_of_use
    if area is None:
        return finite
    span = (area.east - area.west) % 360 or 360
    with np.errstate(invalid="ignore"):
        eastward = (longitude - area.west + margin_deg) % 360
    return (
        finite
        & (latitude >= area.south - margin_deg)
        & (latitude <= area.north + margin_deg)
        & (eastward <= span + 2 * margin_deg)
    )


def _projection(system: CRS) -> Transformer:
    return Transformer.from_crs(system.geodetic_crs, system, always_xy=True)


def _applied(
    transformer: Transformer, x: ArrayLike, y: ArrayLike, direction: str = "FORWARD"
) -> tuple[Floats, Floats]:
    first, second = transformer.transform(
        np.asarray(x, float), np.asarray(y, float), direction=direction
    )
    return np.asarray(first), np.asarray(second)


def local_utm(places: Sequence[tuple[float, float]]) -> str | None:
    """The WGS84 UTM zone of the middle place, or its polar counterpart. Latitude comes first."""
    if not places:
        return None
    latitude, longitude = sorted(places, key=lambda place: place[1])[len(places) // 2]
    if not -80 <= latitude <= 84:
        return "EPSG:5042" if latitude < 0 else "EPSG:5041"
    return f"EPSG:{(32701 if latitude < 0 else 32601) + int((longitude + 180) % 360 // 6)}"
