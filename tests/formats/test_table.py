import datetime
import random
import zipfile

import openpyxl
import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, GravityReading, GravityStation, Position, Section
from fieldkit.formats.options import ReadOptions
from fieldkit.leveling.items import Arrival, Reading
from fieldkit.workflows.sources import load
from tests.support import DOLORES, SAMPLES, rows

CLEAN = "id,from,to,dh_m,length_m\nL1,Peñón,007,-4.709,1050\nL2,007,1.22.028,0.860,675\n"
EXPECTED = [
    Section("L1", "Peñón", "007", -4.709, 1050),
    Section("L2", "007", "1.22.028", 0.86, 675),
]
POSITION = "name,latitude,longitude,ellipsoidal_height_m"
SPANISH = (
    "Nivelación de Dolores\n\nTramo;Desde;Hasta;Desnivel (m);Distancia (km)\n"
    "L1;Peñón;007;−4,709;1,050\n;;;;\n L2 ;007;1.22.028; 0,860;0,675\n"
)


@pytest.fixture
def read(write):
    def items(content, kind=Section, **options):
        return list(load([write("table", content)], ReadOptions(**options)).of(kind))

    return items


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r").encode("cp1252"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " "),
        CLEAN.replace("ñ", "n\u0303"),
        CLEAN.replace("1050", '"1,050"'),
        "sep=,\n" + CLEAN.replace("\n", ",\r\n"),
        "```csv\n" + CLEAN + "# checked\n```\n",
        "| id | from | to | dh_m | length_m |\n|--|--|--|--|--|\n"
        "| L1 | Peñón | 007 | -4.709 | 1050 |\n| L2 | 007 | 1.22.028 | 0.860 | 675 |\n",
        SPANISH,
        "id;RN inicial;RN final;Height diff (mm);L (km)\nL1;Peñón;007;-4.709;1,05\n"
        "L2;007;1.22.028;+ 860;0,675\nObservó: cuadrilla 2\n",
        "Seção;De;Para;Desnível;Distância\n;;;mm;m\nL1;Peñón;007;-4709;1050\nL2;007;1.22.028;860;675\n",
        "TRAMO;DESDE;HASTA;ΔH;LONGITUD\nL1;Peñón;007;-4,709;1.050\nL2;007;1.22.028;0,860 m;675\n",
    ],
)
def test_every_way_of_saving_gives_the_clean_result(read, content):
    assert read(content) == EXPECTED


def test_xlsx_with_several_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the job"])
    sheet = book.create_sheet("Tramos")
    for row in (["Dolores"], [], CLEAN.split("\n")[0].split(",")):
        sheet.append(row)
    for s in EXPECTED:
        sheet.append([s.id, s.start, s.end, s.value, s.length_m])
    control = book.create_sheet("Cotas")
    for row in (["Punto", "Cota"], [7, 21.48], ["B", "1,234"]):
        control.append(row)
    book.save(path := tmp_path / "job.xlsx")
    survey = load([path])
    assert survey.of(Section) == EXPECTED
    assert survey.of(Control) == [Control("7", 21.48), Control("B", 1.234)]
    control.append([datetime.date(2028, 1, 22), 3.0])
    book.save(path)
    with pytest.raises(FieldkitError, match=r"\[Cotas\], line 4.*into a date"):
        load([path])
    assert load([path], ReadOptions(sheet="Tramos")).of(Section) == EXPECTED


def ods(path, table):
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="S">{table}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def ods_row(*cells, repeat=1):
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    body = "".join(map(text.format, cells))
    return f'<table:table-row table:number-rows-repeated="{repeat}">{body}</table:table-row>'


def test_ods(tmp_path):
    table = "".join(ods_row(*line.split(",")) for line in CLEAN.splitlines())
    assert load([ods(tmp_path / "a.ods", table)]).of(Section) == EXPECTED


def test_xls(tmp_path):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for row, cells in enumerate((["name", "height_m"], ["007", 21.48])):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(str(tmp_path / "a.xls"))
    assert load([tmp_path / "a.xls"]).of(Control) == [Control("007", 21.48)]


def test_workbooks_that_would_fill_the_memory_are_refused(tmp_path):
    book = openpyxl.Workbook()
    for step in range(1, 100):
        book.active.cell(step * 100, step * 100, 1)
    book.save(tmp_path / "diagonal.xlsx")
    repeated = ods(tmp_path / "a.ods", ods_row(*"abcdefghijklmnopqrstuvwxyz" * 3, repeat=1_000_000))
    for path in (tmp_path / "diagonal.xlsx", repeated):
        with pytest.raises(FieldkitError, match="limit"):
            load([path])


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        (CLEAN.replace("1050", "1.050"), 2, "decimals or thousands"),
        ("from,to,dh_m,length_m\nA,B,0.5,1.050\nB,C,0.25,2.250\n", 2, "decimals or thousands"),
        ("from;to;dh_m;length_m\nA;B;0,5;100\nB;C;1.523;100\n", 3, "decimals or thousands"),
        ("from,to,dh_m,length\nA,B,0.5,1.5\n", 1, "metres or kilometres"),
        (CLEAN.replace("0.860", "NaN"), 3, "not a number"),
        (CLEAN.replace("0.860", ""), 3, "is empty"),
        (CLEAN.replace("0.860", "0,860"), 3, "6 cells and the header 5"),
        (CLEAN.replace("L2", "L1"), 3, "already used on line 2"),
        (CLEAN.replace("1.22.028", "007"), 3, "to itself"),
        (CLEAN.replace("1.22.028", "22-ene"), 3, "into a date"),
        (CLEAN.replace("1.22.028", "1/22/2028"), 3, "into a date"),
        (CLEAN.replace("675", "0"), 3, "greater than zero"),
        (CLEAN.replace("675", "-675"), 3, "not plausible"),
        (CLEAN.replace("L2", '"L2'), 3, "quotation mark"),
        (CLEAN.replace("L2", "L\x1b[2J"), 3, "control character"),
        (CLEAN.replace("Peñón", "Пеньон").encode("cp1251"), 2, "--encoding"),
        (CLEAN + "x" * 100_001, 4, "longer than the limit"),
        ("name,height_m\nA,1.5\nA,1.6\n", 3, "another height on line 2"),
        ("name,height_m\nA,1.51\nB,2.52\nC,3.53\nD,454\n", 5, "lost its decimal point"),
        ("name,lat,lon,h\nA,-33.5,-58.2,20\n", 1, "ellipsoidal height h or the official"),
        ("name,x,y,ellipsoidal_height_m\nA,386544,6289920,20\n", 1, "X and Y"),
        ("name,easting,northing\nA,386544,6289920\n", 1, "--crs"),
        ("name,lat,lon\nA,-33519036,-58.2\n", 2, "lost decimal point"),
        (
            "name,lat,lon\nA,-33.5,-58.2\nB,-33.5,-58.2\nC,-33.5,-58.2\nD,-58.2,-33.5\n",
            5,
            "swapped",
        ),
        ("name,g_mgal\nA,9.796211\n", 2, "m/s²"),
        ("name,height_m,sigma\nA,1.5,3\n", 1, "metres or millimetres"),
        ("from,to,ida,vuelta,length_m\nA,B,1,-1,99\nB,C,2,-2,99\nC,D,3,3,99\n", 4, "sign"),
        ("A,1,2\nB,3,4\n", 1, "--columns"),
        ("from;to;dh_mm;length_m\nA;B;1.523;850\nB;C;-412;920\n", 2, "decimals or thousands"),
        ("from;to;back_mm;fore_mm\nA;B;1.523;845\n", 2, "decimals or thousands"),
        ("Punto;Cota\nA;998\nB;1.012\n", 3, "decimals or thousands"),
        (f"{POSITION},Alt. antena\nP,-33.5,-58.2,38.1,2.000\n", 1, "--antenna 0"),
        (f"{POSITION},antenna_m\nP,-33.5,-58.2,38.1,2.000\n", 1, "--antenna 0"),
        ("from;to;ida;vuelta;dh;length_m\nA;B;1,523;-1,525;-1,254;900\n", 2, "not the mean"),
        ("from;to;dh;length\n;;varas;m\nA;B;1,5;900\n", 1, "not understood"),
        ("name,lat,lon,side,zone\nA,33.519,58.217,W,S\n", 1, "hemisphere"),
        ("name;Latitud (GMS);Longitud (GMS)\nA;-33,310854;-58,133180\n", 2, "run together"),
        ("from,to,back_m,fore_m\nA,X,1,2\nX,X,1,2\nX,B,1,2\n", 3, "to itself"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_silent_killers_are_named(read, content, line, words):
    with pytest.raises(FieldkitError) as caught:
        read(content)
    assert (caught.value.line, bool(caught.value.remedy)) == (line, True)
    assert words in str(caught.value)


def test_a_stated_decimal_mark_settles_the_doubt(read):
    text = "from;to;dh_m;length_m\nA;B;2;1.050\nB;C;3;675\n"
    assert read(text, decimal="comma")[0].length_m == 1050
    assert read(text, decimal="point")[0].length_m == 1.05


@pytest.mark.parametrize("back", ["-1,004", "1,004"])
def test_forward_and_back_columns(read, back):
    (section,) = read(f"desde;hasta;ida;vuelta;distancia (m)\nA;B;1,000;{back};500\n")
    assert (section.value, section.run_misclosure) == pytest.approx((1.002, -0.004))


def test_headerless_points_beside_a_file_with_its_own_header(write):
    points = write("points.txt", "Job 12\nM3 6289920.290 386544.690 27.561 PIN\n")
    options = ReadOptions(crs="EPSG:32721", columns=("name", "northing", "easting", "h", "-"))
    survey = load([points, DOLORES / "sections.csv"], options)
    (position,) = survey.of(Position)
    radio = rows(DOLORES / "gnss.csv")[1]
    assert position.latitude == pytest.approx(float(radio["latitude"]), abs=5e-6)
    assert position.longitude == pytest.approx(float(radio["longitude"]), abs=5e-6)
    assert len(survey.of(Section)) == 32
    assert [finding.kind for finding in survey.findings] == ["row_skipped"]


def test_swapped_projected_axes_are_named(read):
    with pytest.raises(FieldkitError, match="swapped"):
        read("name,northing,easting\nM3,386544.690,6289920.290\n", crs="EPSG:32721")


def test_a_wrong_zone_shows_against_another_source():
    files = [DOLORES / "gnss.csv", DOLORES / "gnss-ntrip-utm21s.csv"]
    assert load(files, ReadOptions(crs="EPSG:32721")).findings == ()
    with pytest.raises(FieldkitError, match="zone"):
        load(files, ReadOptions(crs="EPSG:32720"))


def test_dms_and_the_two_heights(read):
    text = "Punto;Latitud;Longitud;h;H\nM1;33° 31' 08,54\" S;58° 13' 31,80\" O;23,618;4,466\n"
    (position,) = read(text, Position, antenna_m=2.0)
    assert (position.latitude, position.longitude) == pytest.approx((-33.5190389, -58.2255))
    assert (position.ellipsoidal_height_m, position.antenna_m) == pytest.approx((21.618, 2.0))
    assert read(text, Control) == [Control("M1", 4.466)]


@pytest.mark.parametrize(
    ("header", "value"),
    [("g (Gal)", "979.6211"), ("g (m/s²)", "9.796211"), ("Gravedad (µm/s²)", "9796211")],
)
def test_gravity_units_come_from_the_header(read, header, value):
    (station,) = read(f"name,{header}\nA,{value}\n", GravityStation)
    assert station.g_mgal == pytest.approx(979621.1, abs=1e-6)


@pytest.mark.parametrize(
    "seed_text",
    [
        SPANISH,
        (DOLORES / "gnss.csv").read_text()[:300],
        (SAMPLES / "andes" / "observations.csv").read_text(encoding="utf-8"),
        "from,to,back1_m,fore1_m,back2_m,fore2_m,length_m\nA,,1.5,1,1.4,0.9,90\n,B,1,1.5,1,1.5,80\n",
        "name,time,reading_mgal\nA,2024-02-01 10:45-03:00,3012.345\n",
    ],
    ids=["sections", "positions", "sights", "book", "gravimeter"],
)
def test_fuzzed_tables_give_items_or_our_error(read, seed_text):
    chance, refused = random.Random(1), 0
    pieces = [*b',;\t\n". -e9\0\xff#', *b"e999"]
    for _round in range(300):
        data = bytearray(seed_text.encode())
        for _edit in range(chance.randint(1, 5)):
            at = chance.randrange(len(data) + 1)
            data[at : at + chance.choice((0, 1, 1, 9))] = chance.choices(
                pieces, k=chance.randint(0, 3)
            )
        try:
            read(bytes(data))
        except FieldkitError:
            refused += 1
    assert 0 < refused < 300


def test_invisible_characters_do_not_make_another_mark(read):
    assert read("name,height_m\nLa\xa0Paz\u200b,1.5\n", Control) == [Control("La Paz", 1.5)]


def test_unnamed_rows_cannot_pass_for_numbered_marks(read):
    assert read("lat,lon,height_m\n-33.5,-58.2,1.5\n", Control) == [Control("#2", 1.5)]


def test_dates_are_day_first_only_where_the_file_shows_it(read):
    table = "name,time,reading_mgal\nA,01/02/2024 9:45,3012.3\nB,{}/02/2024 10:45,3013.3\n"
    assert read(table.format(13), GravityReading)[0].time == "2024-02-01T09:45:00+00:00"
    with pytest.raises(FieldkitError, match="year first"):
        read(table.format(12), GravityReading)


def test_thousands_marks_in_heights(read):
    assert read("Punto;Cota\nA;2.600\nB;2.612,35\n", Control)[0].value == 2600
    assert read("Punto;Cota\nA;2.600\nB;998\n", Control, decimal="comma")[0].value == 2600


def test_an_antenna_column_is_subtracted_only_on_request(read):
    table = POSITION + ",{}\nP,-33.5,-58.2,38.5,2.0\n"
    assert read(table.format("Ant Ht"), Position, antenna_m=0)[0].ellipsoidal_height_m == 38.5
    assert read(table.format("subtract_antenna_m"), Position)[0].ellipsoidal_height_m == 36.5


def test_a_solution_column_keeps_coarse_positions_from_being_official(read):
    table = f"{POSITION},Solution status\nP,-33.5,-58.2,38.5,RTK FIX\nQ,-33.5,-58.2,38.5,SINGLE\n"
    assert [position.is_survey_grade for position in read(table, Position)] == [True, False]


def test_back_runs_are_used_or_reported(read, write):
    (section,) = read("Desde;Hasta;Desnivel (m);Vuelta (m);Distancia (m)\nA;B;1,523;-1,623;850\n")
    assert section.run_misclosure == pytest.approx(-0.1)
    book = write("book.csv", "From,To,BS,FS,BS check,FS check\nA,B,1.5,1.0,1.6,1.0\n")
    assert [finding.kind for finding in load([book]).findings] == ["column_unused"] * 2


def test_a_book_with_a_header_of_two_rows_in_millimetres(read):
    text = "Desde;Hasta;Serie 1;;Serie 2;\n;;Atrás;Adelante;Atrás;Adelante\n"
    text += "A;P.C.;1523,4;0009;1600;85\n"
    assert [(r.series, r.value_um) for r in read(text, Reading)] == [
        *((1, 1523400), (1, 9000), (2, 1600000), (2, 85000))
    ]
    assert read(text, Arrival) == []


def test_an_id_that_looks_like_a_comment_is_data(read):
    assert read(CLEAN.replace("L1", "# 1"))[0].id == "# 1"


def test_a_hidden_sheet_is_not_read(tmp_path):
    book = openpyxl.Workbook()
    for sheet, height in ((book.active, 1.5), (book.create_sheet("old"), 1.6)):
        sheet.append(["name", "height_m"])
        sheet.append(["A", height])
    book["old"].sheet_state = "hidden"
    book.save(tmp_path / "a.xlsx")
    assert load([tmp_path / "a.xlsx"]).of(Control) == [Control("A", 1.5)]


def test_a_quality_column_of_codes_is_not_ignored_silently(write):
    table = write("points.csv", f"{POSITION},Quality\nP,-33.5,-58.2,38.5,5\n")
    assert [finding.kind for finding in load([table]).findings] == ["quality_unknown"]
