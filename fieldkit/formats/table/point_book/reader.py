"""Whether a grid is a level book that this package reads, and the whole of it if so."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.survey import Contents
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.table.columns import column_of
from fieldkit.formats.table.grid import SEPARATORS, Grid, split_text
from fieldkit.formats.table.point_book.book import book_of, units_in_prose
from fieldkit.formats.table.point_book.contents import contents_of
from fieldkit.formats.table.point_book.entries import entries_of
from fieldkit.formats.table.point_book.header import (
    SAMPLED_ROWS,
    SEARCHED_ROWS,
    headed_tables,
    is_book,
    side_by_side,
    understood,
)
from fieldkit.formats.table.point_book.looks import account_of, unseen_findings, with_format_units
from fieldkit.formats.table.point_book.table import Column, Row, Table
from fieldkit.formats.table.point_book.units import FEET
from fieldkit.formats.table.point_book.unknown import with_leftovers_found, with_readings_found
from fieldkit.formats.table.point_book.vocabulary import Meaning
from fieldkit.formats.table.point_book.wires import with_wire_columns, with_wire_rows


def book_separator(path: Path, lines: list[str], options: ReadOptions) -> str | None:
    """The separator with which a text is such a book, if there is one."""
    top = lines[: SEARCHED_ROWS + SAMPLED_ROWS]
    for separator in SEPARATORS:
        is_present = any(separator in line for line in top)
        if is_present and _find(str(path), split_text(path, top, separator, strict=False), options):
            return separator
    return None


def read_book(path: Path, grid: Grid, options: ReadOptions) -> Contents | None:
    """None for any other table, and for a plain book with a row for each setup."""
    place = f"{path} [{grid.sheet}]" if grid.sheet else str(path)
    if not (found := _find(place, grid, options)):
        return None
    whole = _with_all_rows(grid, *found)
    if whole.has_setup_rows and _is_plain(with_wire_columns(whole)):
        return None
    _check_widths(whole, grid.separator, width=len(found[0].columns))
    tables = side_by_side(with_format_units(whole, grid))
    books = [with_leftovers_found(book_of(with_wire_columns(table))) for table in tables]
    parts = [contents_of(path, book, options) for book in books]
    return Contents(
        path,
        [item for part in parts for item in part.items],
        [*unseen_findings(whole, grid), *(finding for part in parts for finding in part.findings)],
        [_("Sheet {name}.").format(name=grid.sheet)] * bool(grid.sheet)
        + [note for part in parts for note in part.notes],
        [account_of(book.table, grid.sheet) for book in books],
    )


def _find(place: str, grid: Grid, options: ReadOptions) -> tuple[Table, int] | None:
    """The book's header with its first rows, and the place in the grid where the rows start."""
    tables = list(headed_tables(place, grid, options.columns))
    if grid.separator.startswith(" "):  # The words of any title may pass for headings.
        tables = [
            (table, start)
            for table, start in tables
            if understood(table)[0] >= 0.75 * len(table.columns)
            and not any(set(column.heading) & set(",;|") for column in table.columns)
        ]
    if books := [pair for pair in tables if is_book(pair[0]) and _has_readings(pair[0])]:
        first = min(start for _table, start in books)
        near = [pair for pair in books if pair[1] <= first + 2]
        return max(near, key=lambda pair: (understood(pair[0]), -pair[1]))
    above_data = [
        (table, start)
        for table, start in tables
        if any(row.number(column) for row in table.rows[:2] for column in table.columns)
    ]
    if not above_data or grid.separator.startswith(" "):
        return None
    table, start = max(
        above_data, key=lambda pair: (len(pair[0].columns), understood(pair[0]), -pair[1])
    )
    return (book, start) if (book := with_readings_found(table)) else None


def _has_readings(table: Table) -> bool:
    """Headings that ``--columns`` gives to every file suit only one that starts on a backsight."""
    filled = [row for row in table.rows if any(row.number(c) for c in table.having("reading"))]
    if filled and table.is_stated and not table.has_setup_rows:
        return not any(filled[0].number(column) for column in table.readings("fore"))
    return bool(filled)


def _with_all_rows(grid: Grid, table: Table, start: int) -> Table:
    """Without the header where each page repeats it, and with the columns that have none."""
    above = [cells for cells in grid.rows[max(start - 3, 0) : start] if sum(map(bool, cells)) > 1]
    rows = [
        Row(line, cells)
        for line, cells in zip(grid.lines[start:], grid.rows[start:], strict=True)
        if cells not in above and not _is_decoration(cells)
    ]
    filled = {at for row in rows for at, cell in enumerate(row.cells) if cell.strip()}
    unheaded = [
        Column(at, "", Meaning("unknown")) for at in sorted(filled) if at >= len(table.columns)
    ]
    return replace(table, rows=rows, columns=[*table.columns, *unheaded])


def _is_decoration(cells: Sequence[str]) -> bool:
    """A comment, or the row with which a printed form numbers its columns."""
    if len(cells) > 3 and all(cell.strip("() ") == str(at) for at, cell in enumerate(cells, 1)):
        return True
    return bool(cells) and cells[0].startswith(("# ", "```")) and not any(cells[1:])


def _check_widths(table: Table, separator: str, width: int) -> None:
    """Surplus cells, or with spaces any missing one, may have shifted the others."""
    for row in table.rows if separator else ():
        if not any(row.number(column) for column in table.columns):
            continue
        if separator.startswith(" ") and len(row.cells) != width:
            remedy = _("Separate the cells with semicolons, or write - in the empty ones.")
        elif any(cell.strip() for cell in row.cells[width:]):
            remedy = _(
                "With decimal commas or spaces in names, separate the cells with semicolons."
            )
        else:
            continue
        raise FieldkitError(
            _("The row has {count} cells and the header {width}").format(
                count=len(row.cells), width=width
            ),
            file=table.place,
            line=row.line,
            value=separator.join(row.cells),
            remedy=remedy,
        )


def _is_plain(table: Table) -> bool:
    """Whether a book of setups has nothing but whole rows of back and fore readings."""
    readings = table.having("reading")
    backs, sides, fores = (
        [[row.number(column) for column in table.readings(aim)] for row in table.rows]
        for aim in ("back", "side", "fore")
    )
    if table.first("sight_type") or any(c.meaning.wire for c in readings) or any(map(any, sides)):
        return False
    ends = [table.readings("back")[0], table.readings("fore")[0]]
    has_unit = any(column.meaning.unit for column in readings)
    if not has_unit and units_in_prose(table).of("reading") - {"m", "mm"}:
        return False
    in_feet = any(column.meaning.unit in FEET for column in readings)
    if in_feet and any(not column.meaning.unit for column in table.having("length")):
        return False
    pairs = [(b[0], f[0]) for b, f in zip(backs, fores, strict=True) if b[0] or f[0]]
    is_staggered = len(pairs) > 1 and not pairs[0][1] and not pairs[-1][0]
    is_signed = all((fore or 0) <= 0 <= (back or 0) for back, fore in pairs)
    known = [column_of(column.own_heading) for column in ends]
    is_known = [column and column.field for column in known] == ["back1", "fore1"]
    return is_known and not (is_staggered or is_signed or _has_wire_rows(table))


def _has_wire_rows(table: Table) -> bool:
    try:
        entries = entries_of(replace(table, rows=table.rows[:SAMPLED_ROWS]))
    except FieldkitError:
        return False
    return any(sight.wires for entry in with_wire_rows(entries) for sight in entry.sights.values())
