"""Headers of several rows: groups above the headings, and a row of units below them."""

import re
from collections.abc import Sequence

from fieldkit.formats.table.columns import FIELDS, UNITS, words
from fieldkit.formats.table.precision import precision_of
from fieldkit.formats.table.unit_text import units_said
from fieldkit.formats.table.wording import HEMISPHERES, understood

NUMERIC = re.compile(r"\s*[-+−(]?[.,]?\d")

_PARTS = {
    word: part
    for part, spellings in {
        "degrees": "° º g d gr deg degrees grados graus",
        "minutes": "' ′ ’ ´ m min mins minutes minutos",
        "seconds": "\" ″ ” '' s sec secs seg seconds segundos",
    }.items()
    for word in spellings.split()
}
_ANGLES = ("latitude", "longitude", "zenith", "direction")


def angle_part(heading: str) -> str | None:
    """Which of degrees, minutes and seconds a heading ends on, if any."""
    tokens = re.findall(r"''|[°º'′’´\"″”]|[^\W\d_º]+", heading.lower())
    return _PARTS.get(tokens[-1]) if tokens else None


def is_angle(field: str) -> bool:
    return field in _ANGLES


def is_numeric(field: str) -> bool:
    return field not in FIELDS or FIELDS[field].units is not None


def is_units_row(cells: list[str]) -> bool:
    if any(map(NUMERIC.match, cells)):
        return False
    in_parts = {"degrees", "minutes"} <= {angle_part(c) for c in cells if len(words(c)) < 2}
    return in_parts or any(" ".join(words(cell)) in UNITS for cell in cells)


def with_units(cells: list[str], units: list[str]) -> list[str]:
    padded = [*cells, *[""] * (len(units) - len(cells))]
    return [*map(_with_unit, padded, units), *cells[len(units) :]]


def with_groups(cells: list[str], above: list[str], merged: Sequence[range]) -> list[str]:
    """The headings, each with what the cell over it adds.

    A group covers the cells merged with it or, where nothing is merged, those up to the next.
    """
    filled = [at for at, cell in enumerate(above) if cell.strip()]
    if not filled or any(_is_value(above[at]) for at in filled):
        return cells
    cells = [*cells, *[""] * (filled[-1] + 1 - len(cells))]
    ends = [*filled[1:], len(cells)]
    spans = {span.start: span for span in merged}
    grouped = list(cells)
    origin = next((at for at, cell in enumerate(cells) if cell.strip()), 0)
    for start, end in zip(filled, ends, strict=True):
        group = above[start].strip()
        span = spans.get(start, range(start, start + 1 if merged else end))
        if not cells[start].strip():  # A heading merged over both rows stands in the upper one.
            grouped[start] = group if understood(group) or len(filled) > 1 else ""
        elif len(filled) > 1 or start > origin or (merged and span.stop < len(cells)):
            for at in range(start, min(span.stop, end)):
                grouped[at] = _under(
                    group, cells[at].strip(), first=at == start, merged=bool(merged)
                )
    return grouped


def _is_value(cell: str) -> bool:
    """It belongs to a line such as "Date:, 3/4/2024", which is a title."""
    return cell.strip().endswith(":") or bool(re.fullmatch(r"[-+\d\s.,/:]+", cell))


def _under(group: str, heading: str, *, first: bool, merged: bool) -> str:
    if not heading:
        return ""
    both, own, upper = f"{group} {heading}", understood(heading), understood(group)
    if upper and is_angle(upper.field) and len(words(heading)) < 2:
        if first and angle_part(heading) == "degrees":
            return group
        if angle_part(heading) or heading.lower() in HEMISPHERES:
            return heading
    joint = understood(both) or understood(f"{heading} {group}")
    if joint and (own is None or own.field != joint.field):
        return joint.header
    if own is None:
        return both if first or merged else heading
    if own.field == "length" and upper and upper.field == "backward":
        return both  # The length of the way back, beside that of the way out.
    if own.field in ("h", "altura", "height") and not joint and "lipso" in group.lower():
        return f"{heading} ellipsoidal"
    if own.unit is None and is_numeric(own.field):
        field = {"longitude": "length", "e": "easting", "n": "northing"}.get(own.field, own.field)
        for said in units_said(group):
            if said.rank(field) and (own.field != "longitude" or "length" in said.subjects):
                return f"{heading} ({said.unit})"
    return heading


def _with_unit(header: str, unit: str) -> str:
    """A unit that we do not know makes the heading unknown too, so it never passes for metres."""
    if not header.strip():
        return unit
    column = understood(header)
    if column and is_angle(column.field) and angle_part(unit) == "degrees":
        return header
    takes_unit = column and column.unit is None and is_numeric(column.field)
    if column is None and (precision := precision_of(header)):
        takes_unit = precision.unit is None
    return f"{header} {unit}" if takes_unit and words(unit) else header
