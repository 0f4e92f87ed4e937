"""What only a spreadsheet can do to a table. All workbooks are synthetic."""

import openpyxl
import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, Position, Section
from fieldkit.formats.table.grid import workbook_grids
from tests.formats.test_table import ods, ods_row

HEAD = ["Desde", "Hasta", "Desnivel", "Distancia"]
RUNS = [HEAD, ["A", "B", 1.234, 1050], ["B", "C", -0.5, 600]]
KNOWN = [["Punto", "Cota"], ["A", 10]]


def kinds(survey):
    return [finding.kind for finding in survey.findings]


def rises(survey):
    return [section.value for section in survey.of(Section)]


def test_a_unit_merged_over_two_headings_stops_at_the_merge(read, workbook):
    rows = [[], ["From", "To", "Forward", "Backward", "Length (m)"], ["A", "B", 10, -10.02, 900]]
    path = workbook({"S": rows}, lambda sheet: sheet.merge_range("C1:D1", "Values in feet"))
    (section,) = read(path).of(Section)
    assert (section.value, section.length_m) == pytest.approx((10.01 * 0.3048, 900))


@pytest.mark.parametrize(
    "code", ['0.00" ft"', r"#,##0.0\ \f\t", 'General" pies";[Red]-0', "0.00\\'"]
)
def test_a_unit_in_the_cells_format(read, workbook, code):
    path = workbook({"S": [["Name", "Elevation"], ["A", (100, {"num_format": code})]]})
    assert read(path).of(Control) == [Control("A", 30.48)]


def test_numeric_names_are_read_as_they_are_shown(read, workbook):
    def names(*cells):
        rows = [[(value, {"num_format": code}), 5] for value, code in cells]
        return [item.name for item in read(workbook({"S": KNOWN[:1] + rows})).of(Control)]

    assert names((1.1, "0.00"), (1.1, "0.0"), (7, "000")) == ["1.10", "1.1", "007"]
    assert names((7, "0.000"), (8, '"PF-"0')) == ["7", "PF-8"]


def test_a_name_that_lost_its_zero_cannot_close_a_false_loop(read, workbook):
    rows = [HEAD, [1.1, 1.9, 0.25, 100], [1.9, 1.10, 0.25, 100]]
    assert kinds(read(workbook({"S": rows}))) == ["doubtful_name"]
    with pytest.raises(FieldkitError, match=r"1\.1 and 1\.10"):
        read(workbook({"S": [*rows, [1.10, 1.11, 0.25, 100]]}))


def test_zero_degrees_in_a_cell_of_their_own_need_a_hemisphere(read, workbook):
    head = ["Punto", "Latitud", None, None, None, "Longitud", None, None, "ellh"]
    with pytest.raises(FieldkitError, match="sign of 0"):
        read(workbook({"S": [head, ["Q", 0, 12, 36, None, -78, 30, 0, 2850]]}))
    (position,) = read(workbook({"S": [head, ["Q", 0, 12, 36, "S", -78, 30, 0, 2850]]})).of(
        Position
    )
    assert (position.latitude, position.longitude) == pytest.approx((-0.21, -78.5))


def test_hidden_and_crossed_out_rows(read, workbook):
    def hide(sheet):
        sheet.set_row(3, options={"hidden": True})

    struck = ["B", "C", (-0.9, {"font_strikeout": True}), 600]
    for last, touch, expected in (
        (["B", "C", -0.9, 600], hide, [1.234, -0.5]),
        (struck, lambda sheet: None, [1.234, -0.5]),
        (["C", "D", -0.9, 600], hide, [1.234, -0.5, -0.9]),
    ):
        survey = read(workbook({"S": [*RUNS, last]}, touch))
        assert (rises(survey), kinds(survey)) == (expected, ["hidden_cells"])
    with pytest.raises(FieldkitError, match="neither plainly counts"):
        read(workbook({"S": [*RUNS[:2], struck, RUNS[2]]}, hide))


def test_a_hidden_column_yields_to_a_visible_one(read, workbook):
    rows = [[*HEAD, "dh"], ["A", "B", 9.999, 1050, 1.234]]
    path = workbook({"S": rows}, lambda sheet: sheet.set_column("C:C", options={"hidden": True}))
    assert rises(read(path)) == [1.234]


def test_a_copied_sheet_counts_once_and_an_edited_copy_is_refused(read, workbook):
    survey = read(workbook({"Tramos": RUNS, "Otra": RUNS}))
    assert (rises(survey), kinds(survey)) == ([1.234, -0.5], ["table_copied"])
    again = [*RUNS[:2], ["B", "C", -0.501, 600]]
    with pytest.raises(FieldkitError, match="some rows changed"):
        read(workbook({"Tramos": RUNS, "Tramos (2)": again}))
    survey = read(workbook({"Lunes": RUNS, "Martes": again}))
    assert (len(rises(survey)), kinds(survey)) == (4, [])


def test_results_beside_their_leveling_are_not_control(read, workbook):
    results = [KNOWN[0], ["B", 11.234], ["C", 10.734]]
    survey = read(workbook({"T": RUNS, "PF": KNOWN, "Cotas ajustadas": results}))
    assert (survey.of(Control), kinds(survey)) == ([Control("A", 10)], ["not_control"])
    assert kinds(read(workbook({"T": RUNS, "PF": KNOWN, "Hoja3": results}))) == ["doubtful_control"]


def test_sheets_that_are_left_out(read, workbook):
    assert kinds(read(workbook({"1": RUNS, "2": [["C", "D", 2.5, 600]]}))) == ["sheet_skipped"]
    assert kinds(read(workbook({"1": RUNS, "Obra": [["Año", 2026], ["Jefe", "Díaz"]]}))) == []
    with pytest.raises(FieldkitError, match="in doubt"):
        read(workbook({"1": RUNS, "Notes": [["All values are in feet"]]}))


@pytest.mark.parametrize("corner", ["XFD1048576", "A1000000", "XFD2", "T999999"])
def test_a_stray_cell_costs_nothing(read, tmp_path, corner):
    book = openpyxl.Workbook()
    for row in RUNS:
        book.active.append(row)
    book.active[corner] = "x"
    book.save(path := tmp_path / "stray.xlsx")
    (grid,) = workbook_grids(path, path.read_bytes(), None)
    assert sum(map(len, grid.rows)) < 500
    assert grid.lines[-1] == max(int(corner.lstrip("AXFDT")), 3)
    assert rises(read(path)) == [1.234, -0.5]


def test_an_ods_sheet_shows_the_same_things(read, tmp_path):
    number = (
        '<table:table-row{}><table:table-cell office:value-type="string"><text:p>A</text:p>'
        '</table:table-cell><table:table-cell office:value-type="float" office:value="{}">'
        "<text:p>100,00 ft</text:p></table:table-cell></table:table-row>"
    )
    table = ods_row("name", "elevation") + number.format(' table:visibility="collapse"', 90)
    table += number.format("", 100)
    table += '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/>'
    survey = read(ods(tmp_path / "a.ods", table + "</table:table-row>" + ods_row("x")))
    assert survey.of(Control) == [Control("A", 30.48)]
    assert kinds(survey) == ["row_skipped", "hidden_cells"]
    assert "line 1000004" in survey.findings[0].message
