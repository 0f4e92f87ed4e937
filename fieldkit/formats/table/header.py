"""Find a table's header, and what each of its columns means."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.table.columns import Column, Kind, in_context, kind_of
from fieldkit.formats.table.grid import Grid
from fieldkit.formats.table.stated import (
    column_keys,
    places_of,
    stated_column,
    stated_meanings,
    under_heading,
)
from fieldkit.formats.table.tiers import (
    NUMERIC,
    angle_part,
    is_angle,
    is_numeric,
    is_units_row,
    with_groups,
    with_units,
)
from fieldkit.formats.table.wording import understood

SEARCHED_ROWS = 60
"""How far down a header may lie."""

_NUMBER = re.compile(r"\s*[-+−]?[\d.,]*\d\s*")
_GRID_COORDINATE = re.compile(r"\s*-?\d{4,8}[.,]\d+\s*")


@dataclass(frozen=True)
class Header:
    columns: Sequence[Column | None]
    kind: Kind | None
    row: int
    """The index of the header's row; -1 where the table has none."""
    first_row: int
    """The index of the first row of data."""
    width: int
    """The number of cells up to the last that has a heading."""
    headings: Sequence[str] = ()
    """As written, with what the rows above and below add; none where the table has no header."""
    tiers: int = 0
    """How many rows above ``row`` belong to the header."""
    skipped: frozenset[int] = frozenset()
    """The columns that the user said to pass over."""

    @property
    def score(self) -> tuple[bool, int]:
        return (self.kind is not None, sum(column is not None for column in self.columns))

    @property
    def top(self) -> int:
        """The rows before this one are titles."""
        return self.row - self.tiers if self.row >= 0 else self.first_row

    @property
    def keys(self) -> list[str]:
        return column_keys(self.headings, self.width)


def find_header(grid: Grid, options: ReadOptions) -> Header:
    """The best header among the first rows, with what the user says of its columns.

    ``--columns`` serves every file of a command, so a file keeps its own header when that makes
    another kind of table or has another width.
    """
    grid = grid.with_rows(0, SEARCHED_ROWS)
    found = (header_at(grid, at) for at in range(len(grid.rows)))
    own = max(found, key=lambda header: header.score, default=Header((), None, -1, 0, 0))
    if options.columns:
        own = _named_in_order(grid, own, options.columns)
    elif own.kind is None:
        own = _by_shape(grid, own)
    return with_meanings(own, options.meanings)


def header_at(grid: Grid, at: int) -> Header:
    """The header that this row would make."""
    rows, first_row, tiers = grid.rows, at + 1, 0
    cells = rows[at]
    if not any(map(_NUMBER.fullmatch, cells)) or sum(map(bool, map(understood, cells))) >= 2:
        while tiers < min(at, 2) and sum(bool(cell.strip()) for cell in cells) >= 2:
            above = at - tiers - 1
            if grid.separator.startswith(" ") and len(rows[above]) > len(cells):
                break  # The words of a title.
            grouped = with_groups(cells, rows[above], grid.merged(above))
            if _same(grouped, cells):
                break
            cells, tiers = grouped, tiers + 1
    while first_row < min(len(rows), at + 3) and is_units_row(rows[first_row]):
        cells, first_row = with_units(cells, rows[first_row]), first_row + 1
    columns = _without_rivals(_with_angle_parts(cells))
    width = max((place + 1 for place, cell in enumerate(cells) if cell.strip()), default=0)
    if width and (last := columns[width - 1]) and is_angle(last.field):
        first = rows[first_row] if first_row < len(rows) else []
        if len(first) >= width + 2 and first[width - 1].strip("-− ").isdigit():
            width += 2  # Its minutes and seconds, which have no heading.
    columns = in_context(columns)
    return Header(columns, _kind(columns), at, first_row, width, cells, tiers)


def with_meanings(header: Header, meanings: Sequence[str]) -> Header:
    """A field that the user gives to one column is taken from any other."""
    keys, skipped = header.keys, set(header.skipped)
    columns = [*header.columns, *[None] * (header.width - len(header.columns))]
    changed = False
    for key, column in stated_meanings(meanings).items():
        for at in places_of(key, keys):
            if column and column.field == "of_book":
                raise FieldkitError(
                    _("Only a level book with backsights and foresights has such a column"),
                    value=f"{key}={column.header}",
                    remedy=_(
                        "Use names such as name, easting, northing, height_m, or - to skip one."
                    ),
                )
            heading = header.headings[at] if at < len(header.headings) else ""
            columns[at], changed = column and under_heading(column, heading), True
            skipped = skipped - {at} if column else skipped | {at}
    if not changed:
        return header
    taken = {column.field for column in columns if column and column.source == "stated"}
    columns = [
        None if column and column.source != "stated" and column.field in taken else column
        for column in columns
    ]
    axes = {"easting", "northing"} - taken
    if len(axes) == 1:  # Of X and Y, one settles the other.
        columns = [c._replace(field=min(axes)) if c and c.field in "xy" else c for c in columns]
    columns = in_context(columns)
    return replace(header, columns=columns, kind=_kind(columns), skipped=frozenset(skipped))


def _named_in_order(grid: Grid, own: Header, names: Sequence[str]) -> Header:
    columns = in_context([stated_column(name) for name in names])
    kind = _kind(columns)
    skipped = frozenset(at for at, column in enumerate(columns) if column is None)
    if own.kind is not None:
        if (own.kind, own.width) != (kind, len(columns)):
            return own
        headed = zip(columns, own.headings, strict=False)
        columns = [column and under_heading(column, heading) for column, heading in headed]
        return replace(own, columns=columns, skipped=skipped)
    numeric = [at for at, column in enumerate(columns) if column and is_numeric(column.field)]
    for at, row in enumerate(grid.rows):
        if len(row) >= len(columns) and any(NUMERIC.match(row[place]) for place in numeric):
            return Header(columns, kind, -1, at, len(columns), skipped=skipped)
    return own


def _by_shape(grid: Grid, best: Header) -> Header:
    """Where no row names a table: the row of words over the first numbers, or no header."""
    if best.score[1] >= 2:
        return best
    widths = [
        max((at + 1 for at, c in enumerate(row) if c.strip()), default=0) for row in grid.rows
    ]
    data = [at for at, row in enumerate(grid.rows) if widths[at] > 1 and _has_number(row)]
    if not data:
        return best
    usual = Counter(widths[at] for at in data).most_common(1)[0][0]
    first = next(at for at in data if widths[at] >= usual - 1)
    above = next((at for at in reversed(range(first)) if widths[at]), None)
    if above is not None and widths[above] >= max(usual - 1, 2):
        return header_at(grid, above - (above > 0 and is_units_row(grid.rows[above])))
    width = max(widths[at] for at in data)
    columns = _point_file([grid.rows[at] for at in data if at >= first], width)
    return Header(columns, _kind(columns), -1, first, width)


def _point_file(rows: list[list[str]], width: int) -> list[Column | None]:
    """PNEZD or PENZD: a name, two grid coordinates, a height and perhaps a description."""
    fits = width in (4, 5) and all(
        len(row) >= 4 and all(map(_GRID_COORDINATE.fullmatch, row[1:3])) and _has_number(row[3:4])
        for row in rows
    )
    fields = ("name", "x", "y", "z", "description")[:width] if fits else ()
    return [Column(field, None, str(number)) for number, field in enumerate(fields, 1)]


def _with_angle_parts(cells: Sequence[str]) -> list[Column | None]:
    """In ``Lat °``, ``Lat min``, ``Lat sec`` the first is the angle, and the others its parts."""
    columns = [understood(cell) for cell in cells]
    parts = [*map(angle_part, cells), None, None]
    for at, cell in enumerate(cells[:-1]):
        if parts[at + 1] != "minutes":
            continue
        whole = columns[at] or (understood(re.sub(r"\w\W*$", "", cell)) if parts[at] else None)
        minutes = columns[at + 1]
        if whole and is_angle(whole.field) and (minutes is None or minutes.field == whole.field):
            columns[at], columns[at + 1] = whole._replace(header=cell.strip()), None
            if parts[at + 2] == "seconds":
                columns[at + 2] = None
    return columns


def _without_rivals(columns: list[Column | None]) -> list[Column | None]:
    """A header understood only from its words yields to any other that gives its field."""
    fields = Counter(column.field for column in columns if column)
    listed = {column.field for column in columns if column and column.source == "listed"}
    if {"from", "to"} <= set(fields):
        listed.add("name")
    if kind_of(listed) == "points" and kind_of(set(fields) - {"name"}) != "sections":
        listed |= {"from", "to"}
    return [
        None if c and c.source == "worded" and (c.field in listed or fields[c.field] > 1) else c
        for c in columns
    ]


def _same(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether two rows of headings mean the same."""
    meanings = [[(c.field, c.unit) for c in map(understood, row) if c] for row in (first, second)]
    filled = [sum(bool(cell.strip()) for cell in row) for row in (first, second)]
    return meanings[0] == meanings[1] and filled[0] == filled[1]


def _has_number(row: Sequence[str]) -> bool:
    return any(map(_NUMBER.fullmatch, row))


def _kind(columns: Sequence[Column | None]) -> Kind | None:
    return kind_of({column.field for column in columns if column})
