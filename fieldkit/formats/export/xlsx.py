"""Workbooks in which names are always text and values always numbers."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import writing
from fieldkit.core.i18n import _
from fieldkit.formats.export.data import DataTable

_MOST_ROWS = 1_048_575
_WIDTHS = (13, 60)
_HEADER_STYLE = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#17496E"}


def write_xlsx(path: Path, tables: Sequence[DataTable]) -> None:
    """A sheet for each table."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as workbook:
        for table in tables:
            if len(table.rows) > _MOST_ROWS:
                raise FieldkitError(
                    _("The table has more rows than a worksheet holds"),
                    file=path,
                    remedy=_("Export it as CSV."),
                )
            _add_sheet(workbook, table)
    with writing(path) as scratch:
        scratch.write_bytes(stream.getvalue())


def _add_sheet(workbook: Any, table: DataTable) -> None:
    sheet, heading = workbook.add_worksheet(table.title), workbook.add_format(_HEADER_STYLE)
    for column, header in enumerate(table.headers):
        cells = [row[column] for row in table.rows]
        texts = [cell for cell in cells if isinstance(cell, str) and cell]
        width = min(max(_WIDTHS[0], len(header) + 4, *(len(t) + 2 for t in texts)), _WIDTHS[1])
        style = workbook.add_format({"num_format": "@" if texts else _number_format(header)})
        sheet.set_column(column, column, width, style)
        sheet.write_string(0, column, header, heading)
        for row, cell in enumerate(cells, 1):
            if type(cell) is float:
                sheet.write_number(row, column, cell)
            elif isinstance(cell, str) and cell.startswith("<r>"):
                # Written whole, the library would take it for its own rich-text XML.
                sheet.write_rich_string(row, column, cell[:1], workbook.add_format(), cell[1:])
            elif isinstance(cell, str) and cell:
                sheet.write_string(row, column, cell)
            elif isinstance(cell, int | float):
                sheet.write(row, column, cell)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table.rows), len(table.headers) - 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _number_format(header: str) -> str:
    if header in ("latitude", "longitude"):
        return "0.000000000"
    if header in ("easting", "northing"):
        return "0.000"
    if "length" in header:
        return "0.0"
    return "0.00000" if header.endswith(("_m", "_m2s2")) else "General"
