"""Say what each column of a table was taken for."""

import re

from fieldkit.core.accounts import Account, ColumnUse, first_cells
from fieldkit.core.i18n import N_, _
from fieldkit.formats.table.columns import DOUBTFUL_AXES, DOUBTFUL_HEIGHTS, FIELDS
from fieldkit.formats.table.parts import Part
from fieldkit.formats.table.sheet import Sheet

LABELS = {
    "name": N_("Name"),
    "ellipsoidal_height": N_("Ellipsoidal height h"),
    "height": N_("Known height H, held fixed"),
    "latitude": N_("Latitude"),
    "longitude": N_("Longitude"),
    "easting": N_("Easting"),
    "northing": N_("Northing"),
    "description": N_("Description"),
    "subtract_antenna": N_("Antenna height to subtract"),
    "grade": N_("Solution"),
    "from": N_("From"),
    "to": N_("To"),
    "dh": N_("Height difference"),
    "length": N_("Length"),
    "forward": N_("Forward run"),
    "backward": N_("Back run"),
    "id": N_("Section"),
    "back1": N_("Backsight"),
    "fore1": N_("Foresight"),
    "sigma": N_("Sigma"),
    "weight": N_("Weight"),
    "setups": N_("Setups"),
    "crew": N_("Crew"),
    "date": N_("Date"),
    "time": N_("Time"),
    "rise": N_("Rise"),
    "fall": N_("Fall"),
}
"""The fields that people choose among, in the order offered. Others go by their own name."""

_KINDS = {
    "book": N_("Level book"),
    "sections": N_("Sections"),
    "sights": N_("Sights"),
    "gravimeter": N_("Gravimeter readings"),
    "points": N_("Points"),
    None: N_("Not understood"),
}
_MOST_COLUMNS = 200


def label_of(field: str) -> str:
    if series := re.fullmatch(r"(back|fore)([2-9])", field):
        return f"{_(LABELS[f'{series[1]}1'])} {series[2]}"
    return _(LABELS[field]) if field in LABELS else field


def account_of(part: Part, sheet: Sheet | None = None) -> Account:
    """With no sheet, the table was not read, and this is what its header suggests."""
    grid, header = part
    rows = [row for row in grid.rows[header.first_row :][:100] if "".join(row).strip()]
    if sheet is None:
        meant = {at: column for at, column in enumerate(header.columns) if column}
        uses = {}
    else:
        read = sheet.read & set(sheet.columns)
        meant, uses = {sheet.places[f]: sheet.columns[f] for f in read}, sheet.uses
    columns = []
    for at, key in enumerate(header.keys[:_MOST_COLUMNS]):
        cells, column = first_cells(rows, at), meant.get(at)
        if at in uses or column is None:
            use = _("Left out, as stated") if at in header.skipped else uses.get(at, "")
            if not key.startswith("#") or any(cells):
                columns.append(ColumnUse(key, cells, use))
        elif column.field not in FIELDS:
            doubts = dict.fromkeys(DOUBTFUL_HEIGHTS, _("A height: h or H?"))
            doubts |= dict.fromkeys(DOUBTFUL_AXES, _("Easting or northing?"))
            columns.append(ColumnUse(key, cells, doubts.get(column.field, "")))
        else:
            held = column.field != "height" or (header.kind == "points" and _holds(sheet))
            use = label_of(column.field) if held else _("Height")
            unit = column.unit or next(iter(FIELDS[column.field].units or ()), None)
            columns.append(ColumnUse(key, cells, use, column.field, unit))
    title = ": ".join(filter(None, (grid.sheet, _(_KINDS[header.kind]))))
    return Account(title, columns, headed=header.row >= 0)


def _holds(sheet: Sheet | None) -> bool:
    return sheet is not None and not sheet.is_gravity
