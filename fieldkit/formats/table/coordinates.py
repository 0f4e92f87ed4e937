"""A table's horizontal coordinates, with the slips that leave them looking valid."""

import statistics

from fieldkit.core.earth import SEMIMAJOR_M
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.text import parse_latitude, parse_longitude
from fieldkit.formats.table.sheet import Sheet

Coordinates = tuple[list[float | None], list[float | None]]

_LOCAL_DEG = 1.0
"""A table counts as local when nine in ten points lie this near its middle."""


def coordinates(sheet: Sheet) -> Coordinates:
    """Latitudes and longitudes; None where a row has none."""
    crs = sheet.options.crs
    if "latitude" in sheet and "longitude" in sheet:
        north = sheet.angles("latitude", parse_latitude, limit=90)
        east = sheet.angles("longitude", parse_longitude, limit=180)
        _check_pairs(sheet, north, east, ("latitude", "longitude"))
        _check_strays(sheet, north, east)
        if crs is None or sheet.options.native_datum or not _is_geographic(crs):
            return north, east
    elif "easting" in sheet and "northing" in sheet:
        north, east = sheet.numbers("northing"), sheet.numbers("easting")
        _check_pairs(sheet, north, east, ("northing", "easting"))
        if crs is None or _is_geographic(crs):
            raise sheet.error(
                None,
                _("Eastings and northings need their projected coordinate system"),
                _("Name it with --crs, such as --crs EPSG:32721 for UTM zone 21 south."),
            )
    else:
        return [None] * len(sheet), [None] * len(sheet)
    return _converted(sheet, crs, east, north)


def _is_geographic(crs: str) -> bool:
    from fieldkit.formats.crs import parse_crs

    return parse_crs(crs).is_geographic


def _converted(
    sheet: Sheet, crs: str, east: list[float | None], north: list[float | None]
) -> Coordinates:
    from fieldkit.formats.crs import parse_crs, shift_name, to_geographic, within_area

    system = parse_crs(crs)
    rows = [row for row, value in enumerate(east) if value is not None]
    # Cells were turned into metres if the header has a unit; else they are in the system's.
    in_metres = system.is_projected and sheet.columns["easting"].unit is not None
    unit = system.axis_info[0].unit_conversion_factor if in_metres else 1.0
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
