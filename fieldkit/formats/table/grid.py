"""A file as rows of text cells, before any meaning is given to them."""

import csv
import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import too_large
from fieldkit.core.i18n import _

SEPARATORS = ("\t", ";", ",", "|", "  ", " ")
"""In order of preference. Two spaces stand for any run of two or more."""

MAX_WORKBOOK_BYTES = 256 * 2**20
MAX_WORKBOOK_CELLS = 20_000_000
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


def workbook_grids(path: Path, data: bytes, only: str | None) -> Iterator[Grid]:
    """The visible sheets of an XLSX, XLS or ODS file."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        if data.startswith(b"PK"):
            _check_expansion(path, data)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if only is not None and only not in workbook.sheet_names:
            raise FieldkitError(
                _("There is no such sheet"),
                file=path,
                value=only,
                remedy=_("Use one of: {names}.").format(names=", ".join(workbook.sheet_names)),
            )
        visible = [
            s.name for s in workbook.sheets_metadata if s.visible == SheetVisibleEnum.Visible
        ]
        for name in visible if only is None else [only]:
            cells = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            rows = [[_cell_text(cell) for cell in row] for row in cells]
            yield Grid(rows, list(range(1, len(rows) + 1)), sheet=name)
    except (FieldkitError, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:  # A panic in the library's Rust is not an Exception.
        raise FieldkitError(
            _("The workbook is damaged, protected by a password, or not a workbook"),
            file=path,
            remedy=_("Open it in a spreadsheet and save it again as XLSX or CSV."),
        ) from error


def _check_expansion(path: Path, data: bytes) -> None:
    """Refuse what would fill the memory: a huge archive, or one cell in a far corner."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
            raise too_large(path, MAX_WORKBOOK_BYTES)
        for name in archive.namelist():
            span = _ods_span if name == "content.xml" else _xlsx_span
            is_sheet = name == "content.xml" or "worksheets/" in name
            if is_sheet and span(archive.read(name)) > MAX_WORKBOOK_CELLS:
                raise FieldkitError(
                    _("A sheet spans more than the limit of {count} cells").format(
                        count=MAX_WORKBOOK_CELLS
                    ),
                    file=path,
                    remedy=_("Delete the stray cells far from the table, or save it as CSV."),
                )


def _xlsx_span(sheet: bytes) -> int:
    """The cells of the rectangle that holds every value."""
    places = re.findall(rb'\br="([A-Z]{1,3})(\d{1,9})"[^<>]{0,200}(?<!/)>', sheet)
    widest = max((column for column, _row in places), key=lambda c: (len(c), c), default=b"")
    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(widest)))
    return int(width) * max((int(row) for _column, row in places), default=0)


def _ods_span(content: bytes) -> int:
    """The same for the largest sheet of an ODS file, where rows and cells state repeats."""
    largest = rows = columns = width = 0
    for tag, attributes in re.findall(
        rb"<table:(table|table-row|table-cell)([\s/>][^<>]*)", content
    ):
        repeats = re.search(rb'-repeated="(\d{1,12})"', attributes)
        count = int(repeats[1]) if repeats else 1
        if tag == b"table":
            rows = width = 0
        elif tag == b"table-row":
            rows, columns = rows + count, 0
        else:
            columns += count
            if b"value-type" in attributes:
                width = max(width, columns)
                largest = max(largest, rows * width)
    return largest


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return DateCell(cell)
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return Exact(repr(cell).removesuffix(".0"))
    return str(cell)
