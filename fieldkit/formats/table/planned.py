"""A table of sections that are yet to be leveled: from and to, and no differences."""

from fieldkit.core.i18n import _
from fieldkit.core.items import Item
from fieldkit.formats.table.columns import words
from fieldkit.formats.table.sheet import Sheet
from fieldkit.planning.items import PlannedSection

_DAY = (["day"], ["dia"])


def planned_items(sheet: Sheet) -> list[Item]:
    """Crews and days are kept where every row numbers both."""
    starts, ends, lengths = sheet.names("from"), sheet.names("to"), sheet.numbers("length")
    for row, (start, end, length_m) in enumerate(zip(starts, ends, lengths, strict=True)):
        if start == end:
            problem = _("The section runs from a mark to itself")
            remedy = _("Correct one of the names, or split the loop at a mark.")
            raise sheet.error(row, problem, remedy, start)
        if length_m is not None and length_m < 20 and not sheet.columns["length"].unit:
            problem = _("These lengths may be metres or kilometres")
            remedy = _("Put the unit in the header: length_m or length_km.")
            raise sheet.error(row, problem, remedy, sheet.cells("length")[row])
    for heading, cells in sheet.leftovers().items() if "length" not in sheet else ():
        if words(heading) not in _DAY and any(cell[:1].isdigit() for cell in cells):
            problem = _("This column may hold the lengths")
            remedy = _("Put the unit in the header: length_m or length_km.")
            raise sheet.error(None, problem, remedy, heading)
    unnumbered = ["0"] * len(sheet)
    days = next((cells for name, cells in sheet.leftovers().items() if words(name) in _DAY), [""])
    crews = sheet.cells("crew")
    if not all(cell.isdecimal() and len(cell) < 4 for cell in (*crews, *days)):
        crews = days = unnumbered
    ids, turns = sheet.names("id", required=False), range(1, len(sheet) + 1)
    return [
        *map(PlannedSection, ids, starts, ends, lengths, map(int, crews), map(int, days), turns)
    ]
