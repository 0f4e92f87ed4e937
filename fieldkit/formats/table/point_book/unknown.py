"""Tell what a column with an unknown heading holds, from the book's own arithmetic."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.formats.table.point_book.arithmetic import (
    are_borne_out,
    difference_checks,
    height_checks,
    slips,
)
from fieldkit.formats.table.point_book.book import Book, book_of
from fieldkit.formats.table.point_book.header import SAMPLED_ROWS
from fieldkit.formats.table.point_book.table import Column, Table
from fieldkit.formats.table.point_book.vocabulary import Role

_NAMING: tuple[Role, ...] = ("point", "station", "chainage", "remark")
_MOST_CANDIDATES = 12
_STAFF_SIZES = ((0.05, 25), (30, 7600))
"""In metres or feet, and in centimetres or millimetres."""


def numbers_in(table: Table, column: Column) -> dict[int, float]:
    """By the row's place, if the column holds mostly numbers."""
    cells = {at: row.number(column) for at, row in enumerate(table.rows) if row.text(column)}
    numbers = {at: value for at, value in cells.items() if value}
    return numbers if len(numbers) > sum(value is None for value in cells.values()) else {}


def staggered_pairs(table: Table) -> Iterator[tuple[Column, Column]]:
    """Columns that might be back and fore: one starts on the first row, and the other later."""
    if table.has_setup_rows or not table.first(*_NAMING):
        return
    unknown = [*table.having("unknown"), *table.readings(None)][:_MOST_CANDIDATES]
    backs, fores = (table.readings(aim) or unknown for aim in ("back", "fore"))
    top = table.rows[:2]
    if all(row.number(column) for column in fores for row in top):
        return
    filled = {column.at: numbers_in(table, column) for column in {*backs, *fores}}
    for back, fore in product(backs, fores):
        first, second = filled[back.at], filled[fore.at]
        if first and second and min(first) < min(min(second), 3) and len(second) >= len(first) - 1:
            sizes = sorted(map(abs, (*first.values(), *second.values())))
            low, high = sizes[len(sizes) // 4], sizes[len(sizes) * 3 // 4 - (len(sizes) > 2)]
            if any(least <= low and high <= most for least, most in _STAFF_SIZES):
                yield back, fore


def with_readings_found(table: Table) -> Table | None:
    """The table with its back and fore columns, if its heights follow from just one pair.

    One that has the shape of a book and no such proof is refused, since its heights could
    otherwise pass for control.
    """
    proven, suspects = [], []
    first_name = next(filter(None, (row.text(table.first(*_NAMING)) for row in table.rows)), "")
    for back, fore in staggered_pairs(table):
        trial = table.taking(back, "reading", "back").taking(fore, "reading", "fore")
        try:
            book = book_of(trial)
        except FieldkitError:
            book = None
        if book and book.walk.setups[0].back.name != " ".join(first_name.split()):
            continue
        if book and (proof := _with_heights(book)) and _reaches_the_end(book, proof):
            proven.append((len(book.walk.lines), proof))
        first, second = set(numbers_in(table, back)), set(numbers_in(table, fore))
        is_half_known = bool(back.meaning.aim or fore.meaning.aim)
        is_walked = book and (
            len(book.walk.lines) == 1 or len(book.walk.setups) > len(book.walk.lines)
        )
        is_even = (first & second or is_walked) and abs(len(first) - len(second)) <= (
            len(first) > 8
        )
        if (is_half_known or is_even) and (max(first) <= max(second) or len(first) > 50):
            suspects.append((back, fore))
    # Intermediate sights bear out the heights too, but they leave the line in pieces.
    fewest = min((lines for lines, _proof in proven), default=0)
    if len(best := [proof for lines, proof in proven if lines == fewest]) == 1:
        return best[0]
    if suspects:
        raise table.error(
            None,
            _("These columns look like a level book's readings, but their headings are not known"),
            _("Head the backsights BS, the foresights FS and any intermediate sights IS."),
            ", ".join(column.heading for column in suspects[0]),
        )
    return None


def _reaches_the_end(book: Book, proof: Table) -> bool:
    """Whether no named point with a height comes after the last foresight."""
    if len(proof.rows) >= SAMPLED_ROWS:
        return True  # These are only the first rows.
    last = book.walk.setups[-1].fore.row.line
    name, height = proof.first(*_NAMING), proof.first("height")
    rest = [row for row in proof.rows if row.line > last and row.line not in book.total_lines]
    return not any(row.text(name) and row.number(height) for row in rest)


def _with_heights(book: Book) -> Table | None:
    for column in book.table.having("height", "unknown")[:_MOST_CANDIDATES]:
        if proven := _as_figures(book, column, "height"):
            return proven.table
    return None


def with_leftovers_found(book: Book) -> Book:
    """Give each unknown column of numbers the meaning that the readings bear out, if any."""
    roles: tuple[Role, ...] = ("height", "instrument", "difference", "fall")
    for role in roles:
        for column in _leftovers(book.table):
            book = _as_figures(book, column, role) or book
        for column in _leftovers(book.table) if role == "height" else ():
            book = _as_intermediates(book, column) or book
    return book


def _leftovers(table: Table) -> list[Column]:
    columns = table.having("unknown") + ([] if table.first("sight_type") else table.readings(None))
    return [column for column in columns if numbers_in(table, column)][:_MOST_CANDIDATES]


def _as_figures(book: Book, column: Column, role: Role) -> Book | None:
    table = book.table.taking(column, role)
    (taken,) = (own for own in table.columns if own.at == column.at)
    is_first = role == "height" and table.first("height") is taken
    for height_m in (book.scales.height_m, *((1.0, book.scales.staff_m) if is_first else ())):
        scales = replace(book.scales, height_m=height_m)
        if role == "height":
            checks = height_checks(table, book.walk, scales, taken)
        elif role == "instrument":
            checks = height_checks(table, book.walk, scales, table.first("height"), taken)
            checks = [check for check in checks if check.column is taken]
        else:
            checks = difference_checks(table, book.walk, scales, taken)
        if are_borne_out(checks):
            return replace(book, table=table, scales=scales)
    return None


def _as_intermediates(book: Book, column: Column) -> Book | None:
    if book.table.readings("side") or not book.table.first("height"):
        return None
    try:
        trial = book_of(book.table.taking(column, "reading", "side"))
    except FieldkitError:
        return None
    before, after = book.height_checks(), trial.height_checks()
    return trial if len(after) > len(before) and len(slips(after)) <= len(slips(before)) else None
