import pytest
import xlsxwriter

from fieldkit.formats.options import ReadOptions
from fieldkit.workflows.sources import load


@pytest.fixture
def read(write):
    """A survey from the text of a table, or from a file."""

    def survey(content, **options):
        path = write("table.csv", content) if isinstance(content, str | bytes) else content
        return load([path], ReadOptions(**options))

    return survey


@pytest.fixture
def workbook(tmp_path):
    """Write sheets of rows. A cell may be a pair of a value and its format."""

    def path_of(sheets, touch=lambda sheet: None):
        with xlsxwriter.Workbook(path := tmp_path / "book.xlsx", {"in_memory": True}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for line, row in enumerate(rows):
                    for at, cell in enumerate(row):
                        value, look = cell if isinstance(cell, tuple) else (cell, {})
                        sheet.write(line, at, value, book.add_format(look))
                touch(sheet)
        return path

    return path_of
