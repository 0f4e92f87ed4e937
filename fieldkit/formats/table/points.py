"""A table with a row for each point: control, positions, planned marks or gravity."""

from collections.abc import Iterable, Iterator

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, FitRole, Item, Mark, Position, Role
from fieldkit.core.phrases import Phrase
from fieldkit.core.text import folded
from fieldkit.formats.table.control import vet_control
from fieldkit.formats.table.coordinates import Coordinates, coordinates
from fieldkit.formats.table.evidence import evidence_of
from fieldkit.formats.table.gravity import station_items
from fieldkit.formats.table.monuments import sheet_items
from fieldkit.formats.table.plausibility import check_two_heights, epochs_doubt
from fieldkit.formats.table.poles import pole_doubts
from fieldkit.formats.table.sheet import Sheet
from fieldkit.gnss.doubts import findings_of
from fieldkit.gnss.geometry import checked_antenna

_ROLES: dict[str, Role] = {
    "fit": "fit",
    "ajuste": "fit",
    "check": "check",
    "verificacion": "check",
    "off": "off",
    "fuera": "off",
}


def point_items(sheet: Sheet) -> list[Item]:
    # An unnamed row goes by its line, in a form that no mark of another file has.
    names = sheet.names("name") if "name" in sheet else [f"#{line}" for line in sheet.lines]
    free = vet_control(sheet)
    where = coordinates(sheet)
    if sheet.is_gravity:
        return station_items(sheet, names, where)
    heights = sheet.numbers("ellipsoidal_height")
    check_two_heights(sheet, where, heights)
    items: list[Item] = [*_positions(sheet, names, where, heights)]
    items += _control(sheet, names, where, free)
    marks = zip(names, sheet.texts("description"), *where, heights, strict=True)
    for name, description, latitude, longitude, height in marks:
        if description or (latitude is not None and height is None):
            items.append(Mark(name, description, latitude, longitude))
    items += sheet_items(sheet, names)
    roles = dict(zip(names, _roles(sheet), strict=True))
    return items + [FitRole(name, role) for name, role in roles.items() if role]


def _positions(
    sheet: Sheet, names: list[str], where: Coordinates, heights: list[float | None]
) -> Iterator[Position]:
    if "ellipsoidal_height" not in sheet:
        return
    if "subtract_antenna" in sheet and sheet.options.antenna_m is not None:
        raise sheet.error(
            None,
            _("The table has its own antenna heights, and --antenna gives another"),
            _("Leave out --antenna, so that the antenna is subtracted once."),
        )
    checked_antenna(sheet.options.antenna_m)
    antennas = sheet.numbers("subtract_antenna", required=True)
    dns, times = sheet.numbers("dn"), sheet.texts("time")
    grades, sigmas, doubts = evidence_of(sheet)
    if unsettled := epochs_doubt(sheet, where, heights):
        doubts = dict.fromkeys(range(len(sheet)), unsettled) | doubts
    poles = pole_doubts(sheet)
    doubted = {row: [d[row] for d in (doubts, poles) if row in d] for row in {*doubts, *poles}}
    automatic = "name" not in sheet
    for row, (name, latitude, longitude, h) in enumerate(zip(names, *where, heights, strict=True)):
        if h is None:
            if "height" not in sheet:
                message = Phrase("{name} has no ellipsoidal height, so it is only a mark.")
                sheet.report("missing_value", sheet.lines[row], message.format(name=name), name)
            continue
        if latitude is None or longitude is None:
            raise sheet.error(
                row,
                _("An ellipsoidal height needs its coordinates"),
                _("Give latitude and longitude, or easting and northing."),
                name,
            )
        antenna = antennas[row] if "subtract_antenna" in sheet else sheet.options.antenna_m
        yield Position(
            name=name,
            latitude=latitude,
            longitude=longitude,
            ellipsoidal_height_m=h - (antenna or 0.0),
            sigma_m=sigmas[row],
            grade=grades[row],
            antenna_m=antenna,
            time=times[row],
            dn_m=dns[row],
            doubts=tuple(doubt.kind for doubt in doubted[row]) if row in doubted else (),
            automatic=automatic,
        )
    sheet.findings += findings_of(
        (names[row], doubted[row]) for row in sorted(doubted) if heights[row] is not None
    )


def _control(
    sheet: Sheet, names: list[str], where: Coordinates, free: set[int]
) -> Iterator[Control]:
    """``free`` are the rows whose heights are not known ones."""
    for field, sigma_field in (("height", "sigma"), ("c", "sigma_c")):
        if field not in sheet:
            continue
        values, sigmas = sheet.numbers(field), sheet.sigmas(sigma_field)
        seen: dict[str, int] = {}
        for row, (name, value, sigma) in enumerate(zip(names, values, sigmas, strict=True)):
            placed = where[0][row] is not None or ("height" in sheet and "c" in sheet)
            if row in free or (value is None and placed):
                continue
            if value is None:
                raise sheet.error(
                    row,
                    _("The cell under {column} is empty").format(
                        column=sheet.columns[field].header
                    ),
                    _("Fill it in, or remove the row."),
                )
            first = seen.setdefault(name, row)
            if first == row:
                yield Control(name, value, sigma, geopotential=field == "c")
            elif (values[first], sigmas[first]) != (value, sigma):
                raise sheet.error(
                    row,
                    _("This mark has another height on line {line}").format(
                        line=sheet.lines[first]
                    ),
                    _("Keep the right one and remove or rename the other."),
                    name,
                )


def _roles(sheet: Sheet) -> list[Role | None]:
    cells = sheet.cells("role")
    for row, cell in enumerate(cells):
        if cell and folded(cell) not in _ROLES:
            raise _unknown(sheet, "role", row, _ROLES)
    return [_ROLES[folded(cell)] if cell else None for cell in cells]


def _unknown(sheet: Sheet, field: str, row: int, known: Iterable[str]) -> FieldkitError:
    return sheet.error(
        row,
        _("The value under {column} is unknown").format(column=sheet.columns[field].header),
        _("Use one of: {names}.").format(names=", ".join(known)),
        sheet.cells(field)[row],
    )
