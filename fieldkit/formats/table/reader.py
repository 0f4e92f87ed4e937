"""From a file to items: find the table in it, and hand it to the builder for its kind."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from fieldkit.core.accounts import Account
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes
from fieldkit.core.i18n import _
from fieldkit.core.items import Item
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.core.survey import Contents
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.table.account import account_of
from fieldkit.formats.table.angles import join_angles
from fieldkit.formats.table.appearance import column_letters
from fieldkit.formats.table.book import book_items
from fieldkit.formats.table.columns import Kind
from fieldkit.formats.table.extra_rows import leave_out_totals, leave_out_unseen
from fieldkit.formats.table.flags import apply_signs, leave_out_rejected
from fieldkit.formats.table.grid import (
    SEPARATORS,
    WORKBOOK_MAGIC,
    Grid,
    Workbook,
    read_workbook,
    split_text,
)
from fieldkit.formats.table.header import SEARCHED_ROWS, find_header
from fieldkit.formats.table.leftovers import check_leftovers
from fieldkit.formats.table.observations import gravimeter_items, sight_items
from fieldkit.formats.table.parts import Part, tables_of
from fieldkit.formats.table.planned import planned_items
from fieldkit.formats.table.plausibility import check_lost_zeros
from fieldkit.formats.table.point_book.reader import book_separator, read_book
from fieldkit.formats.table.points import point_items
from fieldkit.formats.table.rows import text_of
from fieldkit.formats.table.runs import join_rise_and_fall, refuse_both, turn_back_runs
from fieldkit.formats.table.sections import section_items
from fieldkit.formats.table.sheet import Sheet
from fieldkit.formats.table.together import Built, reconcile
from fieldkit.formats.table.units import apply_units
from fieldkit.formats.text import decode_text, split_lines

_BUILDERS: dict[Kind, Callable[[Sheet], list[Item]]] = {
    "book": book_items,
    "sections": section_items,
    "sights": sight_items,
    "gravimeter": gravimeter_items,
    "points": point_items,
}
_OUR_ANNEXES = re.compile(r"computed_\w+|side_shot|line_from|excluded_section|unheld_benchmark")
"""Headings of the sheets that fieldkit writes for people, and does not read back."""


def read(path: Path, options: ReadOptions) -> Contents:
    """Read delimited text, or every sheet of a workbook that holds a table we know."""
    workbook = _grids(path, options)
    grids = [(grid, read_book(path, grid, options)) for grid in workbook.grids]
    books = [book for _grid, book in grids if book]
    parts = [part for grid, book in grids if not book for part in tables_of(grid, options)]
    if not books and not any(part.header.kind for part in parts):
        if options.planning and (planned := _planned(path, parts, options)):
            return planned
        raise _not_understood(path, parts)
    known = [part for part in parts if part.header.kind]
    unknown = [part for part in parts if not part.header.kind and any(map(any, part.grid.rows))]
    built = [_built(path, part, options, _text_elsewhere(part, parts)) for part in known]
    reconcile(built)
    sheets = [table.sheet for table in built]
    whole: list[Contents | Sheet] = [*books, *sheets]
    findings = [finding for one in whole for finding in one.findings]
    notes = [note for one in whole for note in one.notes]
    for part in unknown:
        message = Phrase("{file}: the sheet {sheet} holds no table we know and was left out.")
        if left := part.grid.first_column:
            message = Phrase("{file}: the table from column {sheet} on was not understood.")
        where = " ".join(filter(None, (part.grid.sheet, column_letters(left) if left else "")))
        message = message.format(file=str(path), sheet=where)
        if _may_hold_data(part, sheets):
            findings.append(Finding("sheet_skipped", message))
        else:
            notes.append(str(message))
    if workbook.hidden:
        notes.append(
            _("Hidden sheets are not read: {names}.").format(names=listed(workbook.hidden))
        )
    accounts = [*(one for book in books for one in book.accounts), *map(account_of, known, sheets)]
    accounts += [account_of(part) for part in unknown if _may_hold_data(part, sheets)]
    items = [item for book in books for item in book.items]
    items += [item for table in built for item in table.items]
    return Contents(path, items, findings, notes, accounts)


def accounts(path: Path, options: ReadOptions) -> list[Account]:
    """What the headers suggest, for a file that could not be read."""
    parts = (part for grid in _grids(path, options).grids for part in tables_of(grid, options))
    return [account_of(part) for part in parts if part.header.width > 1]


def _built(path: Path, part: Part, options: ReadOptions, elsewhere: Sequence[str]) -> Built:
    """Take out what is no observation, apply what the other cells say, and then read."""
    kind = part.header.kind
    assert kind is not None
    sheet = Sheet(path, *part, options)
    leave_out_unseen(sheet)
    twice_filled = join_rise_and_fall(sheet)
    leave_out_totals(sheet)
    join_angles(sheet)
    if kind in ("sections", "points"):
        apply_signs(sheet)
    apply_units(sheet, elsewhere)
    if kind in ("sections", "points"):
        leave_out_rejected(sheet)
    if kind == "sections":
        refuse_both(sheet, twice_filled)
        turn_back_runs(sheet)
    check_lost_zeros(sheet)
    check_leftovers(sheet, kind)
    return Built(sheet, _BUILDERS[kind](sheet))


def _planned(path: Path, parts: Sequence[Part], options: ReadOptions) -> Contents | None:
    for part in parts:
        if {"from", "to"} <= {column.field for column in part.header.columns if column}:
            leave_out_totals(sheet := Sheet(path, *part, options))
            apply_units(sheet, ())
            items = planned_items(sheet)
            return Contents(path, items, sheet.findings, sheet.notes, [account_of(part, sheet)])
    return None


def _grids(path: Path, options: ReadOptions) -> Workbook:
    data = read_bytes(path)
    if data.startswith(WORKBOOK_MAGIC):
        return read_workbook(path, data, options.sheet)
    lines = split_lines(path, decode_text(path, data, options.encoding))

    def fit(separator: str) -> tuple[bool, int, bool]:
        head = split_text(path, lines[:SEARCHED_ROWS], separator, strict=False)
        header = find_header(head, options)
        understood, columns = header.score
        # Split at spaces, the words of any header may pass for columns.
        if separator.startswith(" "):
            columns = min(columns, 2) if understood else 0
        return understood, columns, header.width > 1

    separator = book_separator(path, lines, options) or max(SEPARATORS, key=fit)
    return Workbook([split_text(path, lines, separator)], [])


def _text_elsewhere(own: Part, parts: Sequence[Part]) -> list[str]:
    """The titles of the other tables on its sheet, and the sheets that hold only notes."""
    texts: list[str] = []
    for grid, header in parts:
        if grid.sheet == own.grid.sheet and grid is not own.grid:
            texts += map(text_of, grid.rows[: header.top])
        elif not header.kind and header.score[1] < 2 and not _has_measurements(grid):
            texts += map(text_of, grid.rows[:SEARCHED_ROWS])
    return texts


def _has_measurements(grid: Grid) -> bool:
    rows = (row for row in grid.rows[:SEARCHED_ROWS] if len(row) - row.count("") > 1)
    return any(
        re.fullmatch(r"[-+−]?\d+[.,]\d+( \w+)?", cell.strip()) for row in rows for cell in row
    )


def _may_hold_data(part: Part, read: Sequence[Sheet]) -> bool:
    """It has some headers that we know, or numbers in the shape or with the names of a table."""
    grid, header = part
    if grid.first_column:
        return True
    if any(map(_OUR_ANNEXES.fullmatch, header.headings)):
        return False
    if header.score[1] >= 2 or not _has_measurements(grid):
        return header.score[1] >= 2
    names = {name for sheet in read for f in ("name", "from", "to") for name in sheet.raw(f)}
    named = any(cell in names for row in grid.rows[:SEARCHED_ROWS] for cell in row if cell)
    return named or header.row < 0 or header.width in {sheet.header.width for sheet in read}


def _not_understood(path: Path, tables: Sequence[Part]) -> FieldkitError:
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
        remedy=remedy + " " + _("fieldkit inspect shows what each column was taken for."),
    )
