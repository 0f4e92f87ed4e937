import openpyxl
import pytest

ROWS = (("Point", "BS", "FS"), ("A", 2.5, None), ("TP1", 2.0, 1.5), ("B", None, 1.0))


@pytest.fixture
def book(tmp_path):
    def saved(number_format="General", hidden=None):
        sheet = (workbook := openpyxl.Workbook()).active
        for row in ROWS:
            sheet.append(row)
        for cell in (cell for row in sheet["B2:C4"] for cell in row):
            cell.number_format = number_format
        if hidden:
            sheet.row_dimensions[hidden].hidden = True
        workbook.save(path := tmp_path / "book.xlsx")
        return path

    return saved


def test_a_paper_book_takes_the_unit_of_its_cells_format(cli, book):
    for number_format, dh_m in (("General", 2.0), ('0.00" ft"', 0.6096)):
        (section,) = cli("sections", book(number_format), "--json").json["sections"]
        assert section["dh_m"] == pytest.approx(dh_m)


def test_its_hidden_rows_are_reported_and_its_columns_accounted_for(cli, book):
    assert cli("sections", book(hidden=3), "--json").findings("hidden_cells")
    assert "Backsight" in cli("inspect", book()).out
