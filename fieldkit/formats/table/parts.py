"""The tables of one sheet, which may stand side by side or one under another."""

from typing import NamedTuple

from fieldkit.formats.options import ReadOptions
from fieldkit.formats.table.grid import Grid
from fieldkit.formats.table.header import (
    SEARCHED_ROWS,
    Header,
    find_header,
    header_at,
    with_meanings,
)
from fieldkit.formats.table.tiers import NUMERIC, is_numeric
from fieldkit.formats.table.unit_text import units_said
from fieldkit.formats.table.wording import understood

_MOST_TABLES = 200


class Part(NamedTuple):
    grid: Grid
    header: Header


def tables_of(grid: Grid, options: ReadOptions) -> list[Part]:
    if options.columns:
        return [Part(grid, find_header(grid, options))]
    strips = _side_by_side(grid, options, whole_height=True)
    pieces = [piece for strip in strips for piece in _stacked(strip, options)]
    tables = [table for piece in pieces for table in _side_by_side(piece, options)]
    return [Part(table, find_header(table, options)) for table in tables]


def _stands_alone(header: Header) -> bool:
    fields = {column.field for column in header.columns if column}
    return header.kind is not None and bool(fields & {"name", "from", "station"})


def _stacked(grid: Grid, options: ReadOptions) -> list[Grid]:
    """Cut above each further header and its titles. One that only repeats cuts nothing."""
    rows, head = grid.rows, grid.with_rows(0, SEARCHED_ROWS)
    found = (with_meanings(header_at(head, at), options.meanings) for at in range(len(head.rows)))
    current = next((header for header in found if _stands_alone(header)), None)
    if current is None:
        return [grid]
    cuts, at = [0], current.first_row
    probe = _probe(current)
    while at < len(rows) and len(cuts) < _MOST_TABLES:
        row, at = rows[at], at + 1
        if probe < len(row) and NUMERIC.match(row[probe]):
            continue
        if sum(understood(cell) is not None for cell in row[:100] if cell) < 2:
            continue
        header = with_meanings(header_at(grid, at - 1), options.meanings)
        top = header.top
        while top > current.first_row and sum(bool(c.strip()) for c in rows[top - 1]) < 2:
            top -= 1
        titles = (cell for title in rows[top : header.top] for cell in title)
        repeats = row == rows[current.row] and not any(any(units_said(t)) for t in titles)
        if _stands_alone(header) and not repeats and top > current.first_row:
            cuts.append(top)
            current, at, probe = header, header.first_row, _probe(header)
    if len(cuts) == 1:
        return [grid]
    return [
        grid.with_rows(start, stop) for start, stop in zip(cuts, [*cuts[1:], None], strict=True)
    ]


def _probe(header: Header) -> int:
    """A column that holds a number in the rows of data."""
    return next((at for at, c in enumerate(header.columns) if c and is_numeric(c.field)), 0)


def _side_by_side(grid: Grid, options: ReadOptions, *, whole_height: bool = False) -> list[Grid]:
    """Cut at a column that is empty under the header, where a table stands on each side of it."""
    head = grid.with_rows(0, SEARCHED_ROWS)
    if grid.separator.startswith(" "):
        return [grid]
    top = 0 if whole_height else max(find_header(grid, options).row, 0)
    filled = {at for row in head.rows[top:] for at, cell in enumerate(row) if cell.strip()}
    for at in sorted(at for at in filled if at - 1 not in filled)[1:10]:
        sides = (head.with_columns(0, at), head.with_columns(at, None))
        first, second = (find_header(side, options) for side in sides)
        if _stands_alone(first) and (_stands_alone(second) or _is_own_list(*sides, first, second)):
            right = _side_by_side(grid.with_columns(at, None), options, whole_height=whole_height)
            return [grid.with_columns(0, at), *right]
    return [grid]


def _is_own_list(left: Grid, right: Grid, first: Header, second: Header) -> bool:
    """Whatever its header, it is shorter than the table beside it and begins with its marks."""
    rows = [row for row in right.rows[second.first_row :] if "".join(row).strip()]
    beside = [row for row in left.rows[first.first_row :] if "".join(row).strip()]
    marks = {cell for row in beside for cell in row if cell}
    listed = all(len(row) > 1 and row[0] in marks and NUMERIC.match(row[1]) for row in rows)
    return listed and 0 < len(rows) < len(beside)
