"""Give each column the unit that a title, a column of units or its cells' format states."""

from collections.abc import Sequence
from itertools import islice

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.formats.table.columns import FEET, FIELDS, METRES, UNITS, words
from fieldkit.formats.table.numbers import decimal_places, rough_numbers
from fieldkit.formats.table.sheet import Other, Sheet
from fieldkit.formats.table.unit_text import Said, subjects_of, units_said
from fieldkit.formats.table.wording import has_word, header_words, without_unit

_UNIT_HEADS = r"units?|unidad(?:es?)?|unid|und|ud|uom|um"
_GRID = ("easting", "northing")
_SMALL = ("mm", "cm")
_RISES = ("dh", "forward", "back1")


def apply_units(sheet: Sheet, elsewhere: Sequence[str]) -> None:
    """The nearest statement wins: header, cell format, column of units, title, other sheets.

    ``elsewhere`` is the text of the file that belongs to no table, or to another.
    """
    for field in _linear(sheet):
        _from_format(sheet, field)
    for other in sheet.others():
        _from_column(sheet, other)
    own = [said for text in (*sheet.remarks, sheet.grid.sheet) for said in units_said(text)]
    far = [said for text in elsewhere for said in units_said(text) if said not in own]
    for field in _linear(sheet):
        if sheet.columns[field].unit is None and not _from_text(sheet, field, own, near=True):
            _from_text(sheet, field, far, near=False)
    _check_feet_beside(sheet)


def _check_feet_beside(sheet: Sheet) -> None:
    """Where one column is in feet, heights with no unit cannot be taken for metres."""
    if sheet.header.kind == "book":
        return  # Its heights are not read.
    telling = [c.header for c in sheet.columns.values() if c.unit in FEET]
    for other in sheet.others():
        units = (without_unit(header_words(other.heading))[1], _unit(other.cells[0]))
        telling += [sheet.label(other)] * any(unit in FEET for unit in units)
    first = next((f for f in ("ellipsoidal_height", "dh", "forward", "height") if f in sheet), None)
    bare = first and not sheet.columns[first].unit and not sheet.raw(first)[0][-1:].isalpha()
    if first and bare and telling:
        raise _in_doubt(sheet, first, telling[0])


def _linear(sheet: Sheet) -> list[str]:
    return [field for field in sheet.columns if FIELDS[field].units is METRES]


def _unit(text: str) -> str:
    return UNITS.get(" ".join(words(text)), "")


def _set(sheet: Sheet, field: str, units: Sequence[str], source: str) -> None:
    """``units`` has one for each row. Where they differ, each goes into its cell."""
    column, cells = sheet.columns[field], sheet.raw(field)
    used = {unit for unit, cell in zip(units, cells, strict=True) if cell}
    if column.unit and (others := used - {column.unit, ""}) and column.source != "stated":
        raise sheet.error(
            None,
            _("The header of {column} and {source} give different units").format(
                column=column.header, source=source
            ),
            _("Correct one of them."),
            min(others),
        )
    if column.unit or not used - {""}:
        return
    if "" in used:
        raise sheet.error(
            next(row for row, cell in enumerate(cells) if cell and not units[row]),
            _("Under {column} some rows have a unit, and this one has none").format(
                column=column.header
            ),
            _("Give every row its unit, or put the unit in the header."),
        )
    if len(used) == 1:
        sheet.columns[field] = column._replace(unit=min(used))
    else:
        sheet.rewrite(field, [c and f"{c} {u}" for c, u in zip(cells, units, strict=True)])


def _from_format(sheet: Sheet, field: str) -> None:
    looks = sheet.grid.looks(sheet.places[field])
    suffixes = {look: _unit(look.suffix) for look in set(looks.values())}
    feet = {look: "ft" for look in suffixes if look.suffix.strip() in ("'", "′")}
    shown = {look: unit for look, unit in (suffixes | feet).items() if unit in METRES}
    if shown:
        units = [shown.get(looks[line], "") if line in looks else "" for line in sheet.lines]
        if set(shown.values()) == {"m"}:
            units = ["m"] * len(units)
        _set(sheet, field, units, _("the format of its cells"))


def _from_column(sheet: Sheet, other: Other) -> None:
    """It speaks of the columns that its heading names, of the one to its left, or of all."""
    spelled = {cell: _unit(cell) for cell in islice(set(other.cells), len(UNITS)) if cell}
    named = has_word(_UNIT_HEADS, other.heading)
    subjects = subjects_of(header_words(other.heading))
    if not spelled or "other" in subjects:
        return
    if unknown := [cell for cell, unit in spelled.items() if not unit]:
        mostly = len(unknown) < len(spelled) and all(len(cell) < 8 for cell in spelled)
        if named and (mostly or len(words(other.heading)) == 1 or subjects):
            raise sheet.error(
                other.cells.index(min(unknown)),
                _("The unit under {column} is unknown").format(column=other.heading),
                _("Use one of: {names}.").format(names=", ".join(METRES)),
                min(unknown),
            )
        return
    found = set(spelled.values())
    if not found <= set(METRES) or not (named or found - {"m", "mi", "cm"} or not other.heading):
        return
    units = [spelled.get(cell, "") for cell in other.cells]
    left = [field for field in _linear(sheet) if sheet.places[field] == other.at - 1]
    alone = sum(_is_of_units(one) for one in sheet.others()) == 1 and not _took_units(sheet)
    said = Said(max(found, key=lambda unit: unit != "m"), subjects, True, other.heading)
    fields = _ranked(sheet, said) if subjects or alone else []
    if not subjects and not set(left) & set(_GRID):
        fields = [field for field in fields if field not in _GRID]  # Their system has a unit.
    if not subjects and (not alone or found & {"km", "mi"} or not fields):
        fields = left or fields
    fields = [field for field in fields if not sheet.raw(field)[0][-1:].isalpha()]
    unstated = [field for field in fields if sheet.columns[field].unit is None]
    for field in unstated or [field for field in fields if field in left or len(fields) == 1]:
        _set(sheet, field, units, sheet.label(other))
    if fields:
        sheet.take(other, _("Unit"))


def _is_of_units(other: Other) -> bool:
    return any(other.cells) and all(_unit(cell) in METRES for cell in set(other.cells) if cell)


def _took_units(sheet: Sheet) -> bool:
    return _("Unit") in sheet.uses.values()


def _ranked(sheet: Sheet, said: Said) -> list[str]:
    return [field for field in _linear(sheet) if _rank(sheet, said, field)]


def _rank(sheet: Sheet, said: Said, field: str) -> int:
    """Beside differences or readings, a bare "mm" is theirs and not the heights'."""
    beside = not said.subjects and said.unit in _SMALL and any(rise in sheet for rise in _RISES)
    return 0 if beside and field == "height" else said.rank(field)


def _from_text(sheet: Sheet, field: str, statements: Sequence[Said], *, near: bool) -> bool:
    best = max((_rank(sheet, said, field) for said in statements), default=0)
    if not best:
        return False
    rivals = [said for said in statements if _rank(sheet, said, field) == best]
    if best < 3:  # "Elevations in feet" beside "Units: metres" is no agreement either.
        rivals += [s for s in statements if s.unit == "m" and not s.subjects and best == 1]
    said, cells = rivals[0], [cell for cell in sheet.raw(field) if cell]
    if not cells or (None in rough_numbers(cells[:1]) and cells[0][-1].isalpha()):
        return True
    fine = max(map(decimal_places, cells)) >= 3 and said.unit in _SMALL and field != "sigma"
    direct = said.unit == "m" or (near and (best > 1 or said.plain))
    if fine and best < 3 and not (near and said.plain and field in _RISES):
        return False  # Nobody writes thousandths of a millimetre, so it spoke of something else.
    whole = said.unit in _SMALL and max(map(decimal_places, cells)) == 0
    sure = direct or (near and said.unit not in _SMALL) or (whole and (near or best == 3))
    if len({rival.unit for rival in rivals}) > 1 or not sure or (fine and _all_small(cells)):
        raise _in_doubt(sheet, field, said.text)
    sheet.columns[field] = sheet.columns[field]._replace(unit=said.unit)
    return True


def _all_small(cells: list[str]) -> bool:
    return all(abs(value or 0) < 100 for value in rough_numbers(cells))


def _in_doubt(sheet: Sheet, field: str, text: str) -> FieldkitError:
    return sheet.error(
        None,
        _("This text leaves the unit of {column} in doubt").format(
            column=sheet.columns[field].header
        ),
        _('Put the unit in its header, or state it as in --column "{key}={field}_m".').format(
            key=sheet.header.keys[sheet.places[field]], field=field
        ),
        text,
    )
