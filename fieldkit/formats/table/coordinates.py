"""A table's horizontal coordinates, with the slips that leave them looking valid."""

import math
import re
import statistics

from fieldkit.core.earth import SEMIMAJOR_M, distance_m
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.places import Spot
from fieldkit.core.text import parse_angle, parse_latitude, parse_longitude
from fieldkit.formats.table.columns import FEET, METRES
from fieldkit.formats.table.numbers import decimal_places, rough_numbers, unpacked_angle
from fieldkit.formats.table.sheet import Other, Sheet

Coordinates = tuple[list[float | None], list[float | None]]

_LOCAL_DEG = 1.0
"""A table counts as local when nine in ten points lie this near its middle."""
_GRID = ("easting", "northing")
_PACKABLE = re.compile(
    r"[-+−]?\d{1,2}[.,][0-5](?:\d(?:[0-5]\d*)?)?|[-−]?1[0-7]\d[.,][0-5]\d[0-5]\d*"
)
_LARGE = re.compile(r"\d{5,8}[.,]\d+")
_SAMPLED = 200
_TELLING_DIGITS = 18
"""So many different decimal degrees all look like dd.mmss once in 10,000 tables: 0.6¹⁸."""
_DATUMS_APART_M = 50


def coordinates(sheet: Sheet) -> Coordinates:
    """Latitudes and longitudes; None where a row has none."""
    crs = sheet.options.crs
    has_grid = "easting" in sheet and "northing" in sheet
    has_angles = "latitude" in sheet and "longitude" in sheet
    if has_angles and has_grid and crs and not _is_geographic(crs):
        has_angles = sheet.columns["latitude"].source != "worded"
    if has_angles:
        north, east = _angles(sheet)
        if _are_packed(sheet, north, east):
            for field in ("latitude", "longitude"):
                sheet.columns[field] = sheet.columns[field]._replace(unit="dmmss")
            sheet.notes.append(_("The grid coordinates show that the angles are written dd.mmss."))
            north, east = _angles(sheet)
        _check_strays(sheet, north, east)
        if crs is None or sheet.options.native_datum or not _is_geographic(crs):
            return north, east
    elif has_grid:
        north, east = sheet.numbers("northing"), sheet.numbers("easting")
        _check_pairs(sheet, north, east, ("northing", "easting"))
        if crs is None or _is_geographic(crs):
            raise sheet.error(
                None,
                _("Eastings and northings need their projected coordinate system"),
                _('Name it with --crs, such as --crs "UTM 21S" or --crs EPSG:32721.'),
            )
    else:
        return [None] * len(sheet), [None] * len(sheet)
    return _converted(sheet, crs, east, north)


def _angles(sheet: Sheet) -> Coordinates:
    north = sheet.angles("latitude", parse_latitude, limit=90)
    east = sheet.angles("longitude", parse_longitude, limit=180)
    _check_pairs(sheet, north, east, ("latitude", "longitude"))
    return north, east


def _are_packed(sheet: Sheet, north: list[float | None], east: list[float | None]) -> bool:
    """Whether angles that look like decimal degrees are dd.mmss, as a row's grid values show.

    Where nothing can show it, but the digits never reach 60, the table is refused.
    """
    rows = [row for row, value in enumerate(north) if value is not None][:_SAMPLED]
    plain = [(north[row] or 0.0, east[row] or 0.0) for row in rows]
    cells = [(sheet.raw("latitude")[row], sheet.raw("longitude")[row]) for row in rows]
    unstated = sheet.columns["latitude"].unit is None
    may_be = unstated and all(_PACKABLE.fullmatch(cell) for pair in cells for cell in pair)
    packed = [_unpacked(*place) for place in plain] if may_be else []
    named = all(field in sheet for field in _GRID)
    columns = [
        Other(sheet.places[field], "", sheet.raw(field)) for field in _GRID if field in sheet
    ]
    if may_be and not named:  # X and Y, or any other large numbers, keep distances in any order.
        columns += [o for o in sheet.others() if _LARGE.fullmatch(o.cells[rows[0] if rows else 0])]
    axes = [rough_numbers(column.cells[row] for row in rows) for column in columns[:2]]
    both = [at for at in range(len(rows)) if len(axes) == 2 and axes[0][at] and axes[1][at]]
    if both:
        grid = [(axes[0][at] or 0.0, axes[1][at] or 0.0) for at in both]
        readings = [[places[at] for at in both] for places in (plain, packed) if places]
        agree = [_agrees(sheet, grid, places) for places in readings]
        if True in agree:
            sheet.uses |= {column.at: _("A check on the position") for column in columns[:2]}
            return not agree[0]
        if named and agree[0] is False:
            message = Phrase(
                "the eastings and northings are not where the latitudes and longitudes are. "
                "The latter were used."
            )
            sheet.report_table("coordinates_disagree", message)
    seconds = {re.sub(r"([.,]\d{3})\d*", r"\1", cell) for pair in cells for cell in pair}
    precise = may_be and all(decimal_places(pair[0]) >= 5 for pair in cells[: len(cells) // 2])
    if precise and len(seconds) >= _TELLING_DIGITS and len({text[-1] for text in seconds}) >= 5:
        raise sheet.error(
            None,
            _("This may be decimal degrees, or degrees, minutes and seconds run together"),
            _("Say which with the unit in its header: (deg) or (dd.mmss)."),
            cells[0][0],
        )
    return False


def _unpacked(latitude: float, longitude: float) -> tuple[float, float]:
    north, east = (parse_angle(unpacked_angle(f"{v:.10f}")) for v in (latitude, longitude))
    return north, east


def _agrees(
    sheet: Sheet, grid: list[tuple[float, float]], places: list[tuple[float, float]]
) -> bool | None:
    """Whether eastings and northings fit latitudes and longitudes; None if nothing can tell.

    Any grid keeps distances, in metres or feet. Only the right system keeps places too.
    """
    crs = sheet.options.crs
    if crs and not _is_geographic(crs):
        from fieldkit.formats.crs import to_geographic

        north, east = to_geographic(crs, [grid[0][0]], [grid[0][1]])
        if distance_m(Spot(float(north[0]), float(east[0])), Spot(*places[0])) < _DATUMS_APART_M:
            return True if len(grid) == 1 else _keeps_distances(grid, places) is not False
    return _keeps_distances(grid, places)


def _keeps_distances(
    grid: list[tuple[float, float]], places: list[tuple[float, float]]
) -> bool | None:
    pairs = [
        (math.dist(grid[0], point), distance_m(Spot(*places[0]), Spot(*place)))
        for point, place in zip(grid, places, strict=True)
    ]
    if not 20 < max(max(pair) for pair in pairs) < 300_000:
        return None
    return any(
        all(math.isclose(on_grid * unit, far, rel_tol=0.02, abs_tol=15) for on_grid, far in pairs)
        for unit in (1, METRES["ft"])
    )


def _is_geographic(crs: str) -> bool:
    from fieldkit.formats.crs import parse_crs

    return parse_crs(crs).is_geographic


def _converted(
    sheet: Sheet, crs: str, east: list[float | None], north: list[float | None]
) -> Coordinates:
    from fieldkit.formats.crs import (
        missing_shift,
        parse_crs,
        shift_name,
        to_geographic,
        within_area,
    )

    system = parse_crs(crs)
    rows = [row for row, value in enumerate(east) if value is not None]
    # Cells were turned into metres if the header has a unit; else they are in the system's.
    in_metres = system.is_projected and sheet.columns["easting"].unit is not None
    unit = system.axis_info[0].unit_conversion_factor if in_metres else 1.0
    if system.is_projected and abs(system.axis_info[0].unit_conversion_factor - 0.3048) < 1e-4:
        _check_heights_have_units(sheet, system.name)
        if (stated := sheet.columns["easting"].unit) in FEET:
            unit = METRES[stated or ""]  # "Feet" means the system's own: they differ by metres.
    x, y = ([(axis[row] or 0.0) / unit for row in rows] for axis in (east, north))
    latitude, longitude = to_geographic(crs, x, y, native_datum=sheet.options.native_datum)
    inside = within_area(crs, latitude, longitude)
    if not inside.all():
        at = int(inside.argmin())
        swapped = within_area(crs, *to_geographic(crs, y[at : at + 1], x[at : at + 1]))[0]
        raise sheet.error(
            rows[at],
            _("The point falls outside the area of {system}").format(system=system.name),
            _("Its two coordinates seem to be swapped.")
            if swapped
            else _("Check the zone in --crs, and the decimal points."),
            f"{x[at]:.12g}, {y[at]:.12g}",
        )
    if not sheet.options.native_datum and (operation := shift_name(crs, latitude, longitude)):
        sheet.notes.append(
            _("Coordinates converted to WGS84 by: {operation}.").format(operation=operation)
        )
        if unshifted := missing_shift(crs, latitude, longitude):
            sheet.report_table("no_datum_shift", unshifted)
    if system.is_projected:
        sheet.notes.append(_("Eastings and northings are in {system}.").format(system=system.name))
    ellipsoid = system.ellipsoid
    if (
        "ellipsoidal_height" in sheet
        and ellipsoid
        and abs(ellipsoid.semi_major_metre - SEMIMAJOR_M) > 1
    ):
        message = Phrase("{system} has its own ellipsoid, but heights are taken as above WGS84's.")
        sheet.report("other_ellipsoid", sheet.lines[0], message.format(system=system.name))
    result: Coordinates = ([None] * len(sheet), [None] * len(sheet))
    for row, north_deg, east_deg in zip(rows, latitude.tolist(), longitude.tolist(), strict=True):
        result[0][row], result[1][row] = north_deg, east_deg
    return result


def _check_heights_have_units(sheet: Sheet, system: str) -> None:
    for field, letter in (("ellipsoidal_height", "h"), ("height", "H")):
        column = sheet.columns.get(field)
        if column and column.unit is None and not sheet.raw(field)[0][-1:].isalpha():
            raise sheet.error(
                None,
                _("{system} is in feet, so these heights may be in feet or in metres").format(
                    system=system
                ),
                _('Say which: --column "{key}={name}_usft", {name}_ft or {name}_m.').format(
                    key=sheet.header.keys[sheet.places[field]], name=letter
                ),
                sheet.raw(field)[0],
            )


def _check_pairs(
    sheet: Sheet, north: list[float | None], east: list[float | None], fields: tuple[str, str]
) -> None:
    for row, pair in enumerate(zip(north, east, strict=True)):
        if (pair[0] is None) != (pair[1] is None):
            raise sheet.error(
                row,
                _("The cell under {column} is empty").format(
                    column=sheet.columns[fields[pair.index(None)]].header
                ),
                _("Fill it in, or remove the row."),
            )


def _check_strays(sheet: Sheet, north: list[float | None], east: list[float | None]) -> None:
    """In a local table, refuse a far point that a swap or a sign would bring home."""
    points = [
        (row, latitude, longitude)
        for row, (latitude, longitude) in enumerate(zip(north, east, strict=True))
        if latitude is not None and longitude is not None
    ]
    if len(points) < 4:
        return
    sample = points[:: len(points) // 1000 + 1]
    middle = [statistics.median(point[axis] for point in sample) for axis in (1, 2)]

    def near(latitude: float, longitude: float, reach: float = _LOCAL_DEG) -> bool:
        return abs(latitude - middle[0]) < reach and abs(longitude - middle[1]) < reach

    far = [point for point in sample if not near(*point[1:])]
    if len(far) > max(1, len(sample) // 10):
        return
    for row, lat, lon in points:
        if not near(lat, lon, 3 * _LOCAL_DEG) and any(
            near(*mended) for mended in ((lon, lat), (-lat, lon), (lat, -lon), (-lat, -lon))
        ):
            raise sheet.error(
                row,
                _("This point lies far from all the others"),
                _("Its latitude and longitude seem to be swapped, or to have lost a sign."),
                f"{sheet.cells('latitude')[row]}, {sheet.cells('longitude')[row]}",
            )
