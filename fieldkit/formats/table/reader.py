"""From a file to items: find the table in it, and hand it to the builder for its kind."""

from collections.abc import Callable
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes
from fieldkit.core.i18n import _
from fieldkit.core.items import Item
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding
from fieldkit.core.survey import Contents
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.table.book import book_items
from fieldkit.formats.table.columns import Kind
from fieldkit.formats.table.grid import SEPARATORS, WORKBOOK_MAGIC, Grid, split_text, workbook_grids
from fieldkit.formats.table.header import SEARCHED_ROWS, Header, find_header
from fieldkit.formats.table.leftovers import check_leftovers
from fieldkit.formats.table.observations import gravimeter_items, sight_items
from fieldkit.formats.table.planned import planned_items
from fieldkit.formats.table.point_book.reader import book_separator, read_book
from fieldkit.formats.table.points import point_items
from fieldkit.formats.table.sections import section_items
from fieldkit.formats.table.sheet import Sheet
from fieldkit.formats.text import decode_text, split_lines

_BUILDERS: dict[Kind, Callable[[Sheet], list[Item]]] = {
    "book": book_items,
    "sections": section_items,
    "sights": sight_items,
    "gravimeter": gravimeter_items,
    "points": point_items,
}


def read(path: Path, options: ReadOptions) -> Contents:
    """Read delimited text, or every sheet of a workbook that holds a table we know."""
    grids = [(grid, read_book(path, grid, options)) for grid in _grids(path, options)]
    books = [book for _grid, book in grids if book]
    tables = [(grid, find_header(grid.rows, options.columns)) for grid, book in grids if not book]
    if not books and not any(header.kind for _grid, header in tables):
        if options.planning and (planned := _planned(path, tables, options)):
            return planned
        raise _not_understood(path, tables)
    items = [item for book in books for item in book.items]
    findings = [finding for book in books for finding in book.findings]
    notes = [note for book in books for note in book.notes]
    for grid, header in tables:
        if header.kind:
            sheet = Sheet(path, grid, header, options)
            check_leftovers(sheet, header.kind)
            items += _BUILDERS[header.kind](sheet)
            findings += sheet.findings
            notes += [*_notes(grid, sheet), *sheet.notes]
        elif any(map(any, grid.rows)):
            message = Phrase("{file}: the sheet {sheet} holds no table we know and was left out.")
            text = message.format(file=str(path), sheet=grid.sheet)
            if header.score[1] >= 2:
                findings.append(Finding("sheet_skipped", text))
            else:
                notes.append(str(text))
    return Contents(path, items, findings, notes)


def _planned(
    path: Path, tables: list[tuple[Grid, Header]], options: ReadOptions
) -> Contents | None:
    for grid, header in tables:
        if {"from", "to"} <= {column.field for column in header.columns if column}:
            sheet = Sheet(path, grid, header, options)
            return Contents(path, planned_items(sheet), sheet.findings, _notes(grid, sheet))
    return None


def _grids(path: Path, options: ReadOptions) -> list[Grid]:
    data = read_bytes(path)
    if data.startswith(WORKBOOK_MAGIC):
        return list(workbook_grids(path, data, options.sheet))
    lines = split_lines(path, decode_text(path, data, options.encoding))

    def fit(separator: str) -> tuple[bool, int]:
        head = split_text(path, lines[:SEARCHED_ROWS], separator, strict=False)
        understood, columns = find_header(head.rows, options.columns).score
        # Split at spaces, the words of any header may pass for columns.
        return understood, min(columns, 2) if separator.startswith(" ") else columns

    return [
        split_text(path, lines, book_separator(path, lines, options) or max(SEPARATORS, key=fit))
    ]


def _notes(grid: Grid, sheet: Sheet) -> list[str]:
    """What was understood, for a person to confirm."""
    meanings = [
        f"{column.header} → {field}" + (f" ({column.unit})" if column.unit else "")
        for field, column in sheet.columns.items()
        if column.header not in (field, f"{field}_{column.unit}")
    ]
    notes = [_("Sheet {name}.").format(name=grid.sheet)] if grid.sheet else []
    if meanings:
        notes.append(_("Columns: {columns}.").format(columns=", ".join(meanings)))
    if unused := sheet.leftovers():
        notes.append(_("Columns not used: {columns}.").format(columns=", ".join(unused)))
    return notes


def _not_understood(path: Path, tables: list[tuple[Grid, Header]]) -> FieldkitError:
    if not any(cell.strip() for grid, _header in tables for row in grid.rows for cell in row):
        return FieldkitError(
            _("The file is empty"), file=path, remedy=_("Copy or export it again.")
        )
    grid, header = max(tables, key=lambda table: (table[1].score, bool(table[0].rows)))
    row = max(header.row, 0)
    present = {column.field for column in header.columns if column}
    if present & {"back1", "fore1"}:
        remedy = _("A level book needs a row for each setup, with from, to, back1_m and fore1_m.")
    elif present & {"from", "to", "dh", "dc"} and len(present) > 1:
        remedy = _("Sections need the columns from, to, dh_m and length_m.")
    elif len(present) > 1:
        remedy = _(
            "Control needs the columns name and height_m; positions need name, latitude, "
            "longitude and ellipsoidal_height_m."
        )
    else:
        remedy = _(
            "Add a header such as name,height_m or from,to,dh_m,length_m, or name the columns "
            "with --columns."
        )
    return FieldkitError(
        _("The columns of this table were not understood"),
        file=path,
        line=grid.lines[row],
        value=(grid.separator or ", ").join(grid.rows[row]),
        remedy=remedy,
    )
