"""Angles that are spread over several cells, or whose hemisphere stands elsewhere."""

import re
from itertools import islice

from fieldkit.core.i18n import _
from fieldkit.core.text import MINUS_SIGNS, folded
from fieldkit.formats.table.numbers import rough_numbers
from fieldkit.formats.table.sheet import Other, Sheet
from fieldkit.formats.table.tiers import angle_part, is_angle
from fieldkit.formats.table.wording import HEMISPHERES, has_word

_SIDES = {"latitude": "NS", "longitude": "EW"}
_IN_TITLE = {
    "latitude": re.compile(r"\blat\w*\W+(?:\w+\W+){0,2}?(sur|sul|south|norte|north)\b"),
    "longitude": re.compile(r"\blon\w*\W+(?:\w+\W+){0,2}?(oeste|west|este|leste|east)\b"),
}
_HEMISPHERE_HEADS = r"hemis\w*|hem|ns|ew|eo|n|s|e|w|o|dir|ref|lat\w*|lon\w*"


def join_angles(sheet: Sheet) -> None:
    for field in filter(is_angle, list(sheet.columns)):
        last = _join_parts(sheet, field)
        if field in _SIDES:
            _apply_hemispheres(sheet, field, last)


def _join_parts(sheet: Sheet, field: str) -> int:
    """Join whole degrees with the minutes and seconds to their right. Returns the last place."""
    at, degrees = sheet.places[field], sheet.raw(field)
    if not all(re.fullmatch(r"[-+−]?\d{1,3}[°º]?|", cell) for cell in degrees):
        return at
    parts: list[Other] = []
    for other, name in zip((_at(sheet, at + 1), _at(sheet, at + 2)), _PARTS, strict=True):
        if other is None or not _are_sixtieths(other.cells):
            break
        if other.heading and angle_part(other.heading) != name:
            if parts or len(sheet) > 1 or field in _SIDES:
                raise sheet.error(
                    None,
                    _("This column may hold the minutes or seconds of the angle before it"),
                    _("Head it minutes or seconds, or leave it out with --column."),
                    other.heading,
                )
            break
        parts.append(other)
    if not parts:
        return at
    rows = zip(degrees, *(part.cells for part in parts), strict=True)
    joined = [_joined(row) for row in rows]
    if not sheet.grid.separator and field in _SIDES and not _hemisphere_stated(sheet, field):
        for row, cell in enumerate(joined):
            if cell.startswith("0 "):
                raise sheet.error(
                    row,
                    _("A cell cannot hold the sign of 0 degrees, so the hemisphere is in doubt"),
                    _("Add a column with N or S, and one with E or W."),
                    cell,
                )
    sheet.rewrite(field, joined)
    heading = sheet.columns[field].header
    sheet.columns[field] = sheet.columns[field]._replace(unit="dms")
    for part, use in zip(parts, (_("Minutes of {column}"), _("Seconds of {column}")), strict=False):
        sheet.take(part, use.format(column=heading))
    return parts[-1].at


_PARTS = ("minutes", "seconds")


def _at(sheet: Sheet, at: int) -> Other | None:
    return next((other for other in sheet.others() if other.at == at), None)


def _are_sixtieths(cells: list[str]) -> bool:
    return any(number is not None for number in rough_numbers(map(_bare, cells)))


def _bare(cell: str) -> str:
    return cell.translate(MINUS_SIGNS).rstrip("°º'′’´\"″” NSEWO")


def _joined(parts: tuple[str, ...]) -> str:
    """A sign on any part is the angle's. An empty part is left for the parser to refuse."""
    if not any(parts):
        return ""
    plain = [part.translate(MINUS_SIGNS) or "?" for part in parts]
    sign = "-" * any(part.startswith("-") for part in plain)
    return sign + " ".join(part.lstrip("+-") for part in plain)


def _letters(cells: list[str]) -> set[str]:
    values = islice(set(cells), len(HEMISPHERES))
    return {HEMISPHERES.get(folded(cell).strip("."), "?") for cell in values if cell}


def _hemisphere_columns(sheet: Sheet, field: str) -> list[Other]:
    return [
        other
        for other in sheet.others("direction")
        if (letters := _letters(other.cells)) and letters <= set(_SIDES[field])
    ]


def _in_title(sheet: Sheet, field: str) -> str:
    match = _IN_TITLE[field].search(folded(" ".join(sheet.remarks)))
    return HEMISPHERES[match[1]] if match else ""


def _hemisphere_stated(sheet: Sheet, field: str) -> bool:
    stated = sheet.columns[field].hemisphere or _in_title(sheet, field)
    return bool(stated or _hemisphere_columns(sheet, field))


def _apply_hemispheres(sheet: Sheet, field: str, last: int) -> None:
    """From a column beside the angle, else its header, its cells' format or a title."""
    column, first = sheet.columns[field], sheet.places[field]
    letters = [column.hemisphere or _in_title(sheet, field)] * len(sheet)
    if looks := sheet.grid.looks(last):
        shown = (looks[line].suffix.strip(" °º'") if line in looks else "" for line in sheet.lines)
        pairs = zip(shown, letters, strict=True)
        letters = [HEMISPHERES.get(own.lower(), stated) for own, stated in pairs]
    for other in _hemisphere_columns(sheet, field):
        named = has_word(_HEMISPHERE_HEADS, other.heading)
        if other.at in (first - 1, last + 1) or named:
            letters = [HEMISPHERES.get(folded(cell).strip("."), "?") for cell in other.cells]
            sheet.take(other, _("Hemisphere of {column}").format(column=column.header))
            break
        if _letters(other.cells) & {"S", "W"} and "-" not in "".join(sheet.raw(field)):
            raise sheet.error(
                None,
                _("This column may hold the hemisphere of {column}").format(column=column.header),
                _("Head it hemisphere, or leave it out with --column."),
                sheet.label(other),
            )
    if any(letters):
        sheet.rewrite(field, list(map(_with_letter, sheet.raw(field), letters)))


def _with_letter(cell: str, letter: str) -> str:
    """A cell that has its own letter keeps it."""
    has_own = re.search("^[A-Za-z]|[A-Za-z]$", cell)
    return f"{cell} {letter}" if cell and letter and not has_own else cell
