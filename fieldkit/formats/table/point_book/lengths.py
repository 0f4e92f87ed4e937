"""The lengths of a book's sights, from its distances or else from its stadia wires."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import Literal

from fieldkit.formats.table.point_book.book import Book
from fieldkit.formats.table.point_book.table import Column
from fieldkit.formats.table.point_book.units import FEET, stated_unit
from fieldkit.formats.table.point_book.vocabulary import UNITS_M
from fieldkit.formats.table.point_book.walk import Setup
from fieldkit.leveling.keypad import STADIA_CONSTANT

Lengths = dict[Literal["back", "fore", "both"], float]

_SETUP_M = (1.0, 600.0)


def lengths_m(book: Book) -> tuple[dict[Setup, Lengths], list[Column]]:
    """For each setup, and the columns of distances that could not be used although needed."""
    table, setups = book.table, book.walk.setups
    sided = {column.meaning.aim: column for column in table.having("length")}
    lengths = {setup: _by_wires(book, setup) for setup in setups}
    tried = []
    if "back" in sided and "fore" in sided:
        tried += [sided["back"], sided["fore"]]
        unit_m = _unit_m(book, tried)
        for setup in setups:
            back, fore = setup.back.row.number(tried[0]), setup.fore.row.number(tried[1])
            if back and fore and _is_plausible((back + fore) * unit_m) and min(back, fore) > 0:
                lengths[setup] = {"back": back * unit_m, "fore": fore * unit_m}
    for column in [c for c in table.having("length", "total_length") if not c.meaning.aim]:
        tried.append(column)
        unit_m = _unit_m(book, [column])
        for line in book.walk.lines:
            for setup, own in zip(line, _by_one_column(book, line, column), strict=False):
                if not lengths[setup] and _is_plausible(sum(own.values()) * unit_m):
                    lengths[setup] = {side: value * unit_m for side, value in own.items()}
    filled = [column for column in tried if any(row.number(column) for row in table.rows)]
    return lengths, [] if any(lengths.values()) else filled


def _is_plausible(span_m: float) -> bool:
    return _SETUP_M[0] <= span_m <= _SETUP_M[1]


def _unit_m(book: Book, columns: Sequence[Column]) -> float:
    """Beside readings in feet, distances are feet too."""
    titled = book.titles.stated.get("length") or book.titles.of("length") - {"mm", "cm"}
    if unit := stated_unit(book.table, columns, titled):
        return UNITS_M[unit]
    return book.scales.staff_m if book.scales.staff_m in map(UNITS_M.get, FEET) else 1.0


def _by_wires(book: Book, setup: Setup) -> Lengths:
    back, fore = setup.back.sight.wires, setup.fore.sight.wires
    if not (back and fore):
        return {}
    factor = STADIA_CONSTANT * book.scales.staff_m
    return {"back": (back[0] - back[1]) * factor, "fore": (fore[0] - fore[1]) * factor}


def _by_one_column(book: Book, line: Sequence[Setup], column: Column) -> list[Lengths]:
    """Distances along the line, to each staff, from the point before, or to the next point."""
    ends = [(s.back.row.number(column) or 0, s.fore.row.number(column) or 0) for s in line]
    if any(min(pair) < 0 for pair in ends) or not any(map(any, ends)):
        return []
    reached = [0 if book.walk.setup_rows else ends[0][0], *(fore for _back, fore in ends)]
    steps = [after - before for before, after in pairwise(reached)]
    is_growing = len(steps) > (3 if book.walk.setup_rows else 1)
    is_growing = is_growing and min(steps) > 0 and median(steps[1:]) > 0.4 * steps[0]
    is_growing = is_growing and reached[-1] - reached[0] > 1.6 * steps[0]
    if column.role == "total_length" or is_growing:
        return [{"both": step} for step in steps]
    if all(setup.back.row is setup.fore.row for setup in line):
        return [{"both": fore} for _back, fore in ends]
    shares_rows = any(before.fore.row is after.back.row for before, after in pairwise(line))
    if not shares_rows and all(map(all, ends)):
        return [{"back": back, "fore": fore} for back, fore in ends]
    if ends[0][0] and ends[-1][1]:
        return []  # A turning point's row has two sights and only one distance.
    rows = [[s.back, *s.ahead[:-1]] if ends[0][0] else s.ahead for s in line]
    return [{"both": sum(stop.row.number(column) or 0 for stop in stops)} for stops in rows]
