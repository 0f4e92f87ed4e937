"""Sections whose direction is in other columns: Rise and Fall, or forward and back by row."""

import re

from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.text import MINUS_SIGNS
from fieldkit.formats.table.columns import METRES, words
from fieldkit.formats.table.grid import Exact
from fieldkit.formats.table.numbers import rough_numbers
from fieldkit.formats.table.sheet import Other, Sheet

_FORWARD = r"ida|forward|fwd|fore|out|outward|outbound|direct[oa]?|diret[oa]|nivelamento|aller"
_BACK = r"vuelta|volta|regreso|retorno|return|back|backward|bwd|bck|reverse|rev|inbound|"
_BACK += r"invers[oa]|contra ?nivel\w+|retour"
_INITIALS = ({"i": False, "v": True}, {"i": False, "r": True}, {"f": False, "b": True})
_SIGN_SHOWS_M = 0.05
_NOTHING = re.compile(r"[-0.,\s]*")


def join_rise_and_fall(sheet: Sheet) -> set[int]:
    """Make one column of differences. Returns the lines that fill both, as a row of totals may."""
    if "fall" not in sheet:
        return set()
    up = "rise" if "rise" in sheet else "dh"
    rise, fall, place = sheet.columns[up], sheet.columns["fall"], sheet.places[up]
    if rise.unit and fall.unit and rise.unit != fall.unit:
        problem = _("The header of {column} and {source} give different units")
        problem = problem.format(column=rise.header, source=fall.header)
        raise sheet.error(None, problem, _("Correct one of them."))
    rises, falls = (["" if _is_blank(c) else c for c in sheet.raw(f)] for f in (up, "fall"))
    signed = {_is_negative(b) for a, b in zip(rises, falls, strict=True) if b and not a}
    cells, both = list[str](), set[int]()
    for row, (above, below) in enumerate(zip(rises, falls, strict=True)):
        for cell, is_odd in ((above, True), (below, len(signed) > 1)):
            if is_odd and _is_negative(cell):
                raise sheet.error(
                    row,
                    _("A minus leaves in doubt whether this is a rise or a fall"),
                    _("Write it with no sign, under the right heading."),
                    cell,
                )
        if above:
            cells.append(above)
            both |= {sheet.lines[row]} if below else set()
        elif below:
            text = below if _is_negative(below) else f"-{below.lstrip('+')}"
            cells.append(Exact(text) if type(below) is Exact else text)
        else:
            cells.append("0" if "0" in sheet.raw(up)[row] + sheet.raw("fall")[row] else "")
    sheet.drop(up, _("Rise"))
    sheet.drop("fall", _("Fall"))
    sheet.columns["dh"] = rise._replace(field="dh", unit=rise.unit or fall.unit)
    sheet.places["dh"] = place
    sheet.rewrite("dh", cells)
    return both


def refuse_both(sheet: Sheet, lines: set[int]) -> None:
    if left := lines.intersection(sheet.lines):
        raise sheet.error(
            sheet.lines.index(min(left)),
            _("This section has both a rise and a fall"),
            _("Give only their difference, under the larger one's heading."),
        )


def _is_blank(cell: str) -> bool:
    return bool(_NOTHING.fullmatch(cell.translate(MINUS_SIGNS)))


def _is_negative(cell: str) -> bool:
    return cell.translate(MINUS_SIGNS).startswith("-")


def back_rows(other: Other) -> set[int]:
    """The back runs, if this column tells them from the forward ones."""
    if len(cells := set(other.cells) - {""}) > 12:
        return set()
    keys = {cell: " ".join(w for w in words(cell) if w != "run" and w.isalpha()) for cell in cells}
    said = next((pair for pair in _INITIALS if set(pair) == set(keys.values())), None) or {
        key: bool(re.fullmatch(_BACK, key))
        for key in keys.values()
        if re.fullmatch(f"{_FORWARD}|{_BACK}", key)
    }
    if set(said) != set(keys.values()):
        return set()
    return {row for row, cell in enumerate(other.cells) if cell and said[keys[cell]]}


def turn_back_runs(sheet: Sheet) -> None:
    """A back run may stand under its section's names, with the sign of the way it was walked."""
    field = next((field for field in ("dh", "dc") if field in sheet), None)
    if field is None or "forward" in sheet:
        return
    others = sheet.others("direction", "method", "description", "grade")
    if "run" in sheet:
        others.append(Other(sheet.places["run"], sheet.columns["run"].header, sheet.raw("run")))
    others = [other for other in others if other.at not in sheet.uses]
    for other in others:
        if back := back_rows(other):
            _turn(sheet, field, back)
            sheet.take(other, _("Forward or back run"))
            return
    for other in (other for other in others if len(set(other.cells)) == 2):
        rest = {row for row, cell in enumerate(other.cells) if cell != other.cells[0]}
        same, opposite, _flat = _compared(sheet, field, rest)
        if opposite and not same:
            message = Phrase(
                "the column {column} may mark back runs, which have the opposite sign: {lines}. "
                "If so, write “forward” and “back” there."
            )
            sheet.report_rows("doubtful_row", opposite, message.format(column=sheet.label(other)))
            return


def _compared(sheet: Sheet, field: str, back: set[int]) -> tuple[set[int], set[int], set[int]]:
    """Back runs named like a forward one: of its sign, opposite, and opposite but nearly flat."""
    legs = list(zip(sheet.raw("from"), sheet.raw("to"), strict=True))
    values = rough_numbers(re.sub(r" ?[^\W\d]+$", "", cell) for cell in sheet.raw(field))
    forward = {leg: values[row] for row, leg in enumerate(legs) if row not in back}
    unit = METRES.get(sheet.columns[field].unit or "m", 1)
    same, opposite, flat = set[int](), set[int](), set[int]()
    for row in back:
        if (out := forward.get(legs[row])) and (returned := values[row]):
            if min(abs(out), abs(returned)) * unit > _SIGN_SHOWS_M:
                (same if out * returned > 0 else opposite).add(row)
            elif out * returned < 0:
                flat.add(row)
    return same, opposite, flat


def _turn(sheet: Sheet, field: str, back: set[int]) -> None:
    same, opposite, flat = _compared(sheet, field, back)
    if same and opposite:
        row = min(same if len(same) <= len(opposite) else opposite)
        raise sheet.error(
            row,
            _("The sign of this back run does not follow the other rows"),
            _("Give every back run the sign opposite to its forward run."),
            sheet.raw(field)[row],
        )
    doubted = set() if same else flat
    if opposite:
        legs = list(zip(sheet.raw("from"), sheet.raw("to"), strict=True))
        forward = {leg for row, leg in enumerate(legs) if row not in back}
        turned = {row for row in back if legs[row] in forward or legs[row][::-1] not in forward}
        doubted = {row for row in turned if legs[row] not in forward}
        legs = [leg[::-1] if row in turned else leg for row, leg in enumerate(legs)]
        sheet.rewrite("from", [leg[0] for leg in legs])
        sheet.rewrite("to", [leg[1] for leg in legs])
    message = Phrase(
        "nothing proves which way these back runs go: {lines}. Write their marks in the order "
        "in which they were leveled, and remove the column that calls them back runs."
    )
    sheet.report_rows("doubtful_row", doubted, message)
