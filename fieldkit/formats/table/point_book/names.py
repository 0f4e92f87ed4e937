"""A book that only counts its rows under Station, and names its marks among the remarks."""

import re
from dataclasses import replace

from fieldkit.formats.options import ReadOptions
from fieldkit.formats.table.point_book.table import Column, Row, Table
from fieldkit.formats.table.point_book.vocabulary import AIMS
from fieldkit.formats.table.stated import places_of, stated_names
from fieldkit.leveling.running_numbers import is_turning_name

_MARK = re.compile(
    r"(?P<name>[A-Z]{1,5}[-. ]?\d{1,6}[A-Za-z]?|(?:[TO]?BM|PF|RN)[-. ]?[A-Z]|[TO]BM)"
    r"(?:\s*[,;:(].*| [-–] .*| (?:on|at|en|no|na|RL)\b.*)?"
)
"""A name such as K1, TBM 2 or BM A, perhaps with a description after it."""


def with_names_from_remarks(table: Table, options: ReadOptions) -> Table:
    """Only if the first point has such a name there, and the user says nothing of these columns."""
    numbers, remarks = table.first("point", "station"), table.first("remark")
    if table.has_setup_rows or not numbers or not remarks:
        return table
    keys = [numbers.key, remarks.key]
    if any(places_of(key, keys) for key in stated_names(options.meanings)):
        return table
    readings = table.having("reading")
    rows = [
        row
        for row in table.rows
        if (text := row.text(numbers)).isdigit()
        or (text[-1:].isdigit() and any(map(row.number, readings)))
    ]
    counted = list(dict.fromkeys(row.text(numbers) for row in rows))
    if len(counted) < 2 or counted != [str(n) for n in range(1, len(counted) + 1)]:
        return table
    said = {name.partition("=")[0] for name in (*options.marks, *options.turning_points)}
    first = _mark(rows[0], remarks)
    if not first or is_turning_name(first) or said & set(counted):
        return table
    names: dict[str, str] = {}
    for row in rows:
        is_aside = not any(row.number(c) for aim in AIMS[::2] for c in table.readings(aim))
        is_aside = is_aside and not table.first("sight_type")
        if name := _mark(row, remarks) or (row.text(remarks) if is_aside else ""):
            names.setdefault(row.text(numbers), name)
    # The other numbers are turning points, which a number alone no longer shows.
    turning = {
        row.text(numbers)
        for row in rows
        if any(map(row.number, table.readings("fore"))) or table.first("sight_type")
    }
    names = {number: f"TP{number}" for number in turning - {counted[-1]}} | names
    return replace(table, rows=[_renamed(row, numbers, names) for row in table.rows])


def _mark(row: Row, remarks: Column) -> str:
    match = _MARK.fullmatch(row.text(remarks))
    return match["name"] if match else ""


def _renamed(row: Row, column: Column, names: dict[str, str]) -> Row:
    if not (name := names.get(row.text(column))):
        return row
    return Row(row.line, [*row.cells[: column.at], name, *row.cells[column.at + 1 :]])
