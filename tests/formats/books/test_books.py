"""Books as people write them. In most, K2 is 0.521 m above K1."""

import openpyxl
import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control
from fieldkit.leveling.items import Arrival, Intermediate, Line, SightLength, Wires
from tests.formats.books.paper import heights, read

HEAD = "Punto,V+,V-,Cota\n"
PLAIN = HEAD + "K1,1.612,,50.000\nPC1,1.433,1.300,50.312\nK2,,1.224,50.521\n"
BARE = "Point,BS,FS\nK1,1.612,\nTP1,1.433,1.300\nK2,,1.224\n"


@pytest.fixture
def book(write):
    return lambda text, **options: read(write("book.csv", text), **options)


def kinds(contents):
    return [finding.kind for finding in contents.findings]


def routes(contents):
    ends = {arrival.line: arrival.name for arrival in contents.of(Arrival)}
    return [f"{line.start} {ends.get(line.id, '')}" for line in contents.of(Line)]


SOUND = {
    "named in the remarks": "BS,IS,FS,Rise,Fall,RL,Remarks\n1.612,,,,,50.000,K1\n"
    "1.433,,1.300,0.312,,50.312,CP\n,,1.224,0.209,,50.521,K2\n"
    "3.045,,2.524,0.521,0,50.521,\n-2.524,,,,,-50.000,\n0.521,,,0.521,,0.521,check\n",
    "station and point": "Estação;PV;Ré;AI;Vante;Cota\nE1;K1;1,612;51,612;;50,000\n"
    ";A;;;1,300;50,312\nE2;A;1,433;51,745;;\n;K2;;;1,224;50,521\n",
    "PV as the line of sight": "Punto;Atrás;Adelante;P.V.;Cota\nK1;1,612;;51,612;50\n"
    "PC;1,433;1,3;51,745;50,312\nK2;;1,224;;50,521\n",
    "merged headings": "Punto,Lecturas,,,Cotas,,Distancias,\n"
    ",Atrás,Intermedia,Adelante,Instrumental,Terreno,Parcial,Acumulada\n"
    "K1,1.612,,,51.612,50.000,0,0\nPC1,1.433,,1.300,51.745,50.312,60,60\n"
    "K2,,,1.224,,50.521,70,130\n",
    "fore split in two": "Ponto;Ré;Vante;;Cota\n;;Intermediária;Mudança;\nK1;1,612;;;50\n"
    "a;;1,5;;50,112\nK2;;;1,091;50,521\n",
    "signs under a difference": "Punto,Atrás,Adelante,Desnivel,,Cota\n,,,+,-,\nK1,1.612,,,,50\n"
    "PC,1.433,1.3,0.312,,50.312\nK2,,1.224,0.209,,50.521\n",
    "bare signs": "Sta,+,HI,-,Elev\nK1,1.612,51.612,,50\nK2,,,1.091,50.521\n",
    "a second page": HEAD + "K1,1.612,,50.000\nPC1,1.433,1.300,50.312\n"
    "Suma y sigue,3.045,1.300,\n\nHoja 2\n" + HEAD + "K2,,1.224,50.521\nSuma,3.045,2.524,\n",
    "results below": PLAIN + "Σ,3.045,2.524,\nDesnivel,0.521,,\nError de cierre,,0.003,\n"
    "Cierre,0.003,,\nObservó: cuadrilla 2\n",
    "setups named by their start": "Punto,Atrás,Adelante\nK1,1.612,1.3\nPC1,1.433,1.224\nK2,,\n",
    "setups named by their end": "Punto,Atrás,Adelante,Cota\nK1,,,50\nPC1,1.612,1.3,50.312\n"
    "K2,1.433,1.224,50.521\n",
    "two series": "Point,BS1,FS1,BS2,FS2\nK1,1.612,,1.501,\nTP,1.433,1.3,1.52,1.189\n"
    "K2,,1.224,,1.311\n",
    "whole millimetres": "Point,BS,FS\nK1,1612,\nTP,1433,1300\nK2,,1224\n",
    "thousands of millimetres": "Punto;V+ (mm);V- (mm)\nK1;1.512;\nPC;933;1.200\nK2;;724\n",
    "a lost decimal point": BARE.replace("1.433", "1433"),
    "centimetres proven": HEAD + "K1,161.2,,50\nPC,143.3,130,50.312\nK2,,122.4,50.521\n",
    "units in cells": "Point,BS,FS\nK1,161.2 cm,\nK2,,109.1 cm\n",
    "other units in the title": "Km 12. Tolerancia en mm; cotas en m\n" + PLAIN,
    "heights to the centimetre": PLAIN.replace("50.312", "50.31").replace("50.521", "50.52"),
    "adjusted heights": "Punto,V+,V-,Cota,Corr. (mm),Cota compensada\nK1,1.612,,50,0,50\n"
    "PC,1.433,1.3,50.312,-4,50.308\nK2,,1.224,50.521,-8,50.513\n",
    "spaces and dashes": "Point  BS     FS\nK1     1.612  -\nK2     -      1.091\n",
    "markdown": "| Point | BS | FS |\n|---|---|---|\n| K1 | 1.612 | |\n| K2 | | 1.091 |\n",
    "wires with their mean": "Sta,BS,FS\nK1,1.762,\n,1.612,\n,1.462,\n,4.836,\n,1.612,\n"
    "K2,,1.241\n,,1.091\n,,0.941\n,,3.273\n,,1.091\n",
    "numbered wires": "from,to,BS1,BS2,BS3,FS1,FS2,FS3\n"
    "K1,K2,1.762,1.612,1.462,1.238,1.091,0.944\n",
    "intermediates among foresights": HEAD + "K1,1.612,,50\na,,1.5,50.112\nK2,,1.091,50.521\n",
    "the last sight as intermediate": "Point,BS,IS,FS\nK1,1.612,,\nTP,1.433,,1.3\nK2,,1.224,\n",
    "setups with short headings": "Desde,Hasta,L. At.,Frente\nK1,K2,1.612,1.091\n",
    "exponents": BARE.replace("1.612", "1.612E+00"),
    "an empty row among wires": "Sta,BS,FS\nK1,1.762,\n,,\n,1.612,\n,1.462,\n"
    "K2,,1.241\n,,1.091\n,,0.941\n",
    "numbered columns": PLAIN.replace("K1", "(1),(2),(3),(4)\nK1"),
    "a mark named like a result": BARE.replace("TP1", "Delta"),
    "a row counter": "#,Punto,V+,V-\n1,K1,1.612,\n2,PC,1.433,1.3\n3,K2,,1.224\n",
}


@pytest.mark.parametrize("name", SOUND)
def test_sound_books(book, name):
    contents = book(SOUND[name])
    assert heights(contents)["K2"] == pytest.approx(0.521, abs=1e-9)
    assert (kinds(contents), contents.of(Control)) == ([], ())


REFUSED = [
    (BARE.replace("TP1,1.433", "TP1,"), 4, "no backsight between"),
    (BARE.replace("1.433,1.300", "1.433,"), 2, "no foresight between"),
    (PLAIN.replace("PC1,1.433", "M7,"), 4, "no backsight between"),
    ("Point,BS,FS\nK1,,1.612\nK2,1.091,\n", 2, "no backsight before"),
    ("Setup,BS,FS\n1,1.612,1.3\n2,1.433,1.224\n", 2, "no backsight before"),
    (BARE.replace("1.433", "1.4e3"), 3, "not a staff reading"),
    (BARE.replace("1.433,1.300", "#REF!,#REF!"), 3, "not a staff reading"),
    (BARE.replace("1.433", "14.33"), 3, "beyond any staff"),
    ("Point,BS,FS\nK1,5.29,\nK2,,4.27\n", 1, "feet or metres"),
    ("BM elevation 164.04 ft\n" + BARE, 2, "feet or metres"),
    ("Point,BS,FS\nK1,161.2,\nK2,,109.1\n", 1, "centimetres or millimetres"),
    ("from,to,back,fore\nK1,K2,161.2,109.1\n", 1, "centimetres or millimetres"),
    ("Point,BS (ft),FS (m)\nK1,5.29,\nK2,,1.091\n", 1, "more than one unit"),
    ("Point,BS,FS\nK1,1,612,\nK2,,1,091\n", 3, "4 cells"),
    ("Point  BS     FS\nK1     1.612\nK2            1.091\n", 2, "write - in the empty"),
    ("Point,BS,FS,Notes\nK1,1.612,,\nK2,,1.091,staff inverted\n", 3, "inverted"),
    ("Punto,V+,V-,Obs\nK1,1.612,,\nK2,,1.5,anulada\nK2,,1.091,\n", 3, "not to be used"),
    ("Point,BS,FS,Use\nK1,1.612,,yes\nK2,,1.091,no\n", 3, "not to be used"),
    (BARE.replace("K2", "22-ene"), 4, "into a date"),
    ("Point,BS upper,BS lower,FS upper,FS lower\nK1,1.7,1.5,,\nK2,,,1.2,1\n", 1, "three columns"),
    ("Punto,Ida,,Vuelta,\n,V+,V-,V+,V-\nK1,1.612,,,1.7\nK2,,1.091,1.179,\n", 3, "back run"),
    ("from,to,BS,FS\nK1,P1,1.612,\nP1,P2,1.433,1.3\nP2,K2,,1.224\n", 2, "rather than setups"),
    ("from,to,V+,V-\nK1,K2,1.612,1.3\nK1,K2,1.433,1.224\n", 3, "same two marks"),
    ("Punto,X1,X2,Cota\nK1,1.612,,50\nPC,1.433,1.3,51\nK2,,1.224,53\n", 1, "headings are not"),
    (HEAD + "A,1.5,,50\nB,1.5,1.2,49.7\nC,1.4,1.1,49.3\nD,,1.2,49.1\n", 3, "Most of this"),
]


@pytest.mark.parametrize(("text", "line", "cause"), REFUSED)
def test_what_cannot_be_settled_stops_with_its_cause(book, text, line, cause):
    with pytest.raises(FieldkitError, match=cause) as refusal:
        book(text)
    assert refusal.value.line == line


@pytest.mark.parametrize("carried", [True, False])
def test_a_slip_is_reported_once_and_changes_nothing(book, carried):
    text = PLAIN.replace("50.312", "50.412").replace("50.521", "50.621" if carried else "50.521")
    contents = book(text)
    [slip] = contents.findings
    assert (slip.kind, slip.items, slip.size) == ("book_arithmetic", ("PC1",), pytest.approx(0.1))
    assert "line 3" in slip.message
    assert contents.items == book(PLAIN).items


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (PLAIN + "Suma,3.055,2.524,\n", "book_arithmetic"),
        ("Point,BS,FS,Rise,Fall\nK1,1.612,,,\nK2,,1.091,,0.521\n", "book_arithmetic"),
        ("Point,BS,HI,FS,RL\nK1,1.612,51.621,,50\nK2,,,1.091,50.530\n", "book_arithmetic"),
        (
            SOUND["wires with their mean"]
            .replace("1.762", "1.772")
            .replace("4.836", "4.846")
            .replace(",1.612,\nK2", ",1.615,\nK2"),
            "doubtful_reading",
        ),
        ("Point,BS,FS\nK1,1.612,\nM4,,1.5\nK2,,1.091\n", "doubtful_reading"),
        (BARE.replace("K2,,", "K2,1.5,"), "stray_reading"),
        (BARE.replace("TP1,1.433,1.300\n", "TP1,1.433,1.300\n" * 2), "row_skipped"),
        (PLAIN + "K3,,,49.100\n", "row_skipped"),
        ("Point,BS,FS,Temp\nK1,1.612,,21.5\nK2,,1.091,22.5\n", "column_unused"),
    ],
)
def test_doubts_are_reported_and_the_readings_stand(book, text, kind):
    contents = book(text)
    assert kinds(contents) == [kind]
    assert heights(contents)["K2"] == pytest.approx(0.521)


@pytest.mark.parametrize("row", ["TP1,,", "M4,illegible,illegible", "Total,1.433,1.300"])
def test_a_turning_point_never_drops_out_unnoticed(book, row):
    [finding, *_more] = book(BARE.replace("TP1,1.433,1.300", row)).findings
    assert finding.severity == "warning" and "line 3" in finding.message


def test_a_loop_may_close_on_the_known_height(cli, write):
    path = write("loop.csv", PLAIN.replace("K2,,", "K2,1.120,") + "K1,,1.643,50.000\n")
    result = cli("adjust", path, write("control.csv", "name,height_m\nK1,50\n"), "--json").json
    assert (result["dof"], [f["kind"] for f in result["findings"]]) == (1, ["length_estimated"])
    assert [point["fixed"] for point in result["points"]] == [True, False]


def test_an_inverted_staff_keeps_its_sign(book):
    contents = book("Point,BS,FS\nK1,1.612,\nROOF,-1.1,-1.3\nK2,,1.224\n")
    assert heights(contents) == pytest.approx({"K1": 0, "ROOF": 2.912, "K2": 0.588})
    assert kinds(contents) == []
    assert kinds(book(BARE.replace("1.300", "-1.300"))) == ["doubtful_reading"]


@pytest.mark.parametrize(("heading", "dh_m"), [("FS", 2.703), ("FS (-)", 0.521)])
def test_a_lone_negative_foresight_is_in_doubt(book, heading, dh_m):
    contents = book(f"Point,BS,{heading}\nK1,1.612,\nK2,,-1.091\n")
    assert (heights(contents)["K2"], kinds(contents)) == (pytest.approx(dh_m), ["doubtful_reading"])


def test_wires_and_intermediates_are_kept(book):
    contents = book(SOUND["wires with their mean"])
    assert [(w.upper_um, w.lower_um) for w in contents.of(Wires)] == [
        (1_762_000, 1_462_000),
        (1_241_000, 941_000),
    ]
    assert [length.length_mm for length in contents.of(SightLength)] == [30_000, 30_000]
    text = "Punto,Abscisa,V+,VI,V-\nK1,,1.612,,\n,0+020,,1.5,\nK2,,,,1.091\n"
    assert [(i.name, i.value_um) for i in book(text).of(Intermediate)] == [("0+020", 1_500_000)]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Dist", ",60,70"),
        ("Dist", "60,70,"),
        ("Dist", "0,60,130"),
        ("Dist. acum. (km)", "1,1.06,1.13"),
    ],
)
def test_one_column_of_distances(book, heading, cells):
    rows = zip(BARE.splitlines(), [heading, *cells.split(",")], strict=True)
    contents = book("\n".join(map(",".join, rows)))
    assert [length.length_mm for length in contents.of(SightLength)] == [60_000, 70_000]


def walked(names):
    first, *inner, last = names.split()
    rows = [f"{name},1.{at + 3}01,1.2{at}2" for at, name in enumerate(inner)]
    return "\n".join([f"{first},1.612,", *rows, f"{last},,1.091\n"])


@pytest.mark.parametrize(
    ("names", "options", "expected"),
    [
        ("A 1 2 B", {}, ["A B"]),
        ("A C1 C2 B", {}, ["A B"]),
        ("A1 B1 C1 D1", {}, ["A1 B1", "B1 C1", "C1 D1"]),
        ("A 4711 B", {}, ["A 4711", "4711 B"]),
        ("A 1 PC1 2 B", {}, ["A 1", "1 2", "2 B"]),
        ("1 2 3 1", {}, ["1 1"]),
        ("A PC1 PC2 B", {"marks": ("PC2",)}, ["A PC2", "PC2 B"]),
        ("A M B", {"turning_points": ("M",)}, ["A B"]),
    ],
)
def test_marks_and_turning_points(book, names, options, expected):
    assert routes(book("Point,BS,FS\n" + walked(names), **options)) == expected


def test_turning_points_join_no_other_book(cli, write):
    paths = [write(f"{a}.csv", "Point,BS,FS\n" + walked(f"{a} PC1 PC2")) for a in "AB"]
    sections = cli("sections", *paths, "--json").json["sections"]
    assert len({section["to"] for section in sections}) == 2


def test_a_branch_may_start_on_a_turning_point_but_a_gap_is_not_bridged(book):
    branch = book("Point,BS,FS\n" + walked("A PC1 B") + walked("PC1 D"))
    assert (set(heights(branch)) > {"A", "B", "D"}, kinds(branch)) == (True, [])
    assert heights(branch)["D"] == pytest.approx(0.410 + 0.521)
    assert kinds(book("Point,BS,FS\n" + walked("A PC1") + walked("PC2 B"))) == ["line_broken"]


def test_runs_side_by_side(book):
    text = "Ida,,,Vuelta,,\nPunto,V+,V-,Punto,V+,V-\nK1,1.612,,K2,1.1,\nK2,,1.091,K1,,1.62\n"
    assert routes(book(text)) == ["K1 K2", "K2 K1"]


def test_columns_can_be_named_for_a_book_with_no_header(cli, write):
    path = write("book.csv", BARE.partition("\n")[2])
    control = write("control.csv", "name,height_m,sigma_m\nK1,50,0.001\n")
    result = cli("adjust", path, control, "--columns", "name,back,fore", "--json").json
    assert result["points"][1]["height_m"] == pytest.approx(50.521)


def test_a_workbook_with_a_book_and_its_control(cli, tmp_path):
    workbook = openpyxl.Workbook()
    rows = [["K1", 1.612, None, 77], [1, 1.433, 1.3, 77 + 1.612 - 1.3], ["K2", None, 1.224, 77.521]]
    for row in [["Punto", "V+", "V-", "Cota"], *rows]:
        workbook.active.append(row)
    control = workbook.create_sheet("Control")
    for row in (["name", "height_m"], ["K1", 50]):
        control.append(row)
    workbook.save(path := tmp_path / "job.xlsx")
    points = cli("adjust", path, "--json").json["points"]
    assert [(p["name"], round(p["height_m"], 6)) for p in points] == [("K1", 50), ("K2", 50.521)]


def test_a_book_counts_once_in_either_layout_and_after_it_has_grown(cli, write, tmp_path):
    setups = "from,to,back,fore\nK1,,1.612,1.300\n,K2,1.433,1.224\n"
    grown = BARE.replace("K2,,", "K2,1.12,") + "K3,,1.321\n"
    for name, text in (("a", BARE), ("b", setups), ("c", grown)):
        assert cli("import", tmp_path / "job.fieldkit", write(name, text)).code == 0
    sections = cli("sections", tmp_path / "job.fieldkit", "--json").json["sections"]
    assert [section["to"] for section in sections] == ["K2", "K3"]


@pytest.mark.parametrize(
    "text",
    [
        "Punto,Cota,Corte,Relleno\nA,50,0.31,\nB,51,,0.42\nC,52,0.2,\nD,53,,0.15\n",
        "name,height_m,front,depth\nA,50,1.5,\nB,51,2.5,3.5\n",
        "Back and fore runs\nname height_m\nA 50\nB 51\n",
    ],
)
def test_other_tables_are_not_taken_for_books(book, text):
    assert book(text).of(Control)


def test_large_readings_in_a_book_of_setups_may_be_feet(book):
    assert kinds(book("from,to,BS,FS\nK1,K2,5.29,4.27\n")) == ["doubtful_unit"]
