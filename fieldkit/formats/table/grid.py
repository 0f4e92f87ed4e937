"""A file as rows of text cells, before any meaning is given to them."""

import csv
import datetime
import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import too_large
from fieldkit.core.i18n import _
from fieldkit.formats.table.appearance import Appearance, Look, Span
from fieldkit.formats.table.scan import Scan, Scanned

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

SEPARATORS = ("\t", ";", ",", "|", "  ", " ")
"""In order of preference. Two spaces stand for any run of two or more."""

MAX_WORKBOOK_BYTES = 256 * 2**20
WORKBOOK_MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Exact(str):
    """A workbook's numeric cell, whose decimal point is beyond doubt."""

    __slots__ = ()


class DateCell(str):
    """A workbook's date or time cell."""

    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    rows: list[list[str]]
    lines: list[int]
    """The line of the file on which each row starts."""
    separator: str = ""
    """Empty for a workbook."""
    sheet: str = ""
    appearance: Appearance = field(default_factory=Appearance)
    first_column: int = 0
    """Where the rows begin in the sheet, for one of several tables side by side."""

    def looks(self, at: int) -> Mapping[int, Look]:
        return self.appearance.looks.get(self.first_column + at, {})

    def merged(self, row: int) -> Sequence[range]:
        """The columns of each merged cell of a row."""
        return [
            range(span.first - self.first_column, span.last - self.first_column + 1)
            for span in self.appearance.merged
            if span.line == self.lines[row]
        ]

    def with_rows(self, start: int, stop: int | None) -> "Grid":
        return replace(self, rows=self.rows[start:stop], lines=self.lines[start:stop])

    def with_columns(self, start: int, stop: int | None) -> "Grid":
        rows = [row[start:stop] for row in self.rows]
        return replace(self, rows=rows, first_column=self.first_column + start)


def split_text(path: Path, lines: list[str], separator: str, *, strict: bool = True) -> Grid:
    if separator.startswith(" "):
        gap = re.compile(r"\s{2,}|\t" if separator == "  " else r"\s+")
        rows = [gap.split(line.strip()) for line in lines]
        return Grid(rows, list(range(1, len(rows) + 1)), separator)
    grid = Grid([], [], separator)
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=strict
    )
    start = 1
    try:
        for row in reader:
            grid.rows.append(row)
            grid.lines.append(start)
            start = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise FieldkitError(
                _("A quotation mark is misplaced or never closed"),
                file=path,
                line=start,
                value=lines[start - 1],
                remedy=_("Close it, or remove it."),
            ) from error
    return grid


class Workbook(NamedTuple):
    grids: list[Grid]
    hidden: list[str]
    """The names of the sheets that were passed over for being hidden."""


def workbook_grids(path: Path, data: bytes, only: str | None) -> list[Grid]:
    return read_workbook(path, data, only).grids


def read_workbook(path: Path, data: bytes, only: str | None) -> Workbook:
    """The visible sheets of an XLSX, XLS or ODS file, or the one that is named."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        data, scans = _scanned(path, data) if data.startswith(b"PK") else (data, {})
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if only is not None and only not in workbook.sheet_names:
            raise FieldkitError(
                _("There is no such sheet"),
                file=path,
                value=only,
                remedy=_("Use one of: {names}.").format(names=", ".join(workbook.sheet_names)),
            )
        sheets = workbook.sheets_metadata if only is None else []
        hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]
        names = [name for name in workbook.sheet_names if name not in hidden]
        grids = [
            _grid(workbook.get_sheet_by_name(name), scans.get(name))
            for name in (names if only is None else [only])
        ]
    except FieldkitError as error:
        raise error.at(path) from None
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # A panic in the library's Rust is not an Exception.
        raise FieldkitError(
            _("The workbook is damaged, protected by a password, or not a workbook"),
            file=path,
            remedy=_("Open it in a spreadsheet and save it again as XLSX or CSV."),
        ) from error
    return Workbook(grids, hidden)


def _scanned(path: Path, data: bytes) -> tuple[bytes, dict[str, Scan]]:
    """The archive with its wide gaps closed, and what each sheet shows besides values."""
    from fieldkit.formats.table.ods import scan_ods
    from fieldkit.formats.table.xlsx import scan_xlsx

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
            raise too_large(path, MAX_WORKBOOK_BYTES)
        found: Scanned = (scan_ods if "content.xml" in archive.namelist() else scan_xlsx)(archive)
        if not found.rewritten:
            return data, found.sheets
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
            for name in dict.fromkeys(archive.namelist()):
                copy.writestr(name, found.rewritten.get(name) or archive.read(name))
        return packed.getvalue(), found.sheets


def _grid(sheet: "CalamineSheet", scan: Scan | None) -> Grid:
    rows, lines = [], []
    for at, cells in _rows(sheet):
        rows.append(list(map(_cell_text, cells)))
        lines.append(scan.line(at + 1) if scan else at + 1)
    if scan:
        return Grid(rows, lines, sheet=sheet.name, appearance=scan.appearance)
    merged = [
        Span(top + 1, left, right) for (top, left), (_end, right) in sheet.merged_cell_ranges or ()
    ]
    return Grid(rows, lines, sheet=sheet.name, appearance=Appearance(merged))


def _rows(sheet: "CalamineSheet") -> Iterator[tuple[int, list[object]]]:
    """Each row with its index. Of several empty rows together only the first is kept."""
    if sheet.start is None:
        return
    margin, was_empty = [""] * sheet.start[1], False
    for at, cells in enumerate(sheet.iter_rows()):
        empty = cells.count("") == len(cells)
        if not (empty and was_empty):
            yield at, [*margin, *cells]
        was_empty = empty


def _cell_text(cell: object) -> str:
    if type(cell) is str:
        return cell
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return DateCell(cell)
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return Exact(repr(cell).removesuffix(".0"))
    return str(cell)
