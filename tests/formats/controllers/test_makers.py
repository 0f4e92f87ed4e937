import csv
import gzip
import io
import re

import openpyxl
import pytest
import xlwt

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, Mark, Position
from fieldkit.formats import table
from fieldkit.formats.options import ReadOptions
from fieldkit.heights.verdict import position_flaws
from tests.formats.controllers import makers
from tests.formats.controllers.makers import (
    K1,
    K2,
    MAKERS,
    POLE_M,
    TABLES,
    positions,
    read,
    survey,
)
from tests.fuzzing import mutations


def is_sound(position):
    return not position_flaws(position, 0.1, checked=False)


def assert_true_to(points, contents):
    assert not contents.of(Control)
    assert not contents.findings
    for truth, found in zip(points, contents.of(Position), strict=True):
        assert found.name == truth.name
        assert (found.latitude, found.longitude) == pytest.approx(truth[1:3], abs=1e-8)
        assert found.ellipsoidal_height_m == pytest.approx(truth.height_m, abs=0.0003)
        assert found.antenna_m == pytest.approx(POLE_M, abs=0.0003)
        assert is_sound(found) == truth.fixed
    first = contents.of(Position)[0]
    assert first.time == "2026-03-04T13:10:00+00:00"
    assert first.duration_s in (5, None)
    assert first.sigma_m is None or first.sigma_m == pytest.approx(0.012, abs=0.0003)


def cells_of(text):
    def typed(cell):
        return float(cell) if re.fullmatch(r"-?[\d.]+", cell) else cell

    return [list(map(typed, row)) for row in csv.reader(io.StringIO(text))]


def in_spanish(text):
    def written(cell):
        if isinstance(cell, str):
            return cell
        return f"{cell:,.8f}".rstrip("0").rstrip(".").translate(str.maketrans(".,", ",."))

    return "".join(";".join(map(written, row)) + "\r\n" for row in cells_of(text)).encode("cp1252")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def old_workbook(text):
    book = xlwt.Workbook()
    sheet = book.add_sheet("points")
    for row, cells in enumerate(cells_of(text)):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


RESAVED = {
    "spanish": in_spanish,
    "xlsx": lambda text: workbook(points=[["Obra 12"], [], *cells_of(text)]),
    "xls": old_workbook,
    "one column": lambda text: workbook(points=[[line] for line in text.splitlines()]),
    "quoted lines": lambda text: "".join(f'"{line}"\n' for line in text.splitlines()),
    "utf-16 tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "pasted": lambda text: "```\n" + text.replace(" ", "\xa0") + "```\n",
    "renamed": lambda text: re.sub("(?i)^name", "Punto", text),
    "exponents": lambda text: re.sub(r"-?\d+\.\d{8}", lambda n: f"{float(n[0]):.11E}", text),
    "reversed": lambda text: "\n".join(",".join(r.split(",")[::-1]) for r in text.splitlines()),
}


@pytest.mark.parametrize("maker", MAKERS)
def test_each_maker_gives_the_true_survey_with_its_evidence(write, maker):
    for seed in range(12):
        assert_true_to(survey(seed), read(write("job", maker(survey(seed)))))


@pytest.mark.parametrize("maker", TABLES)
@pytest.mark.parametrize("way", RESAVED)
def test_a_table_saved_again_gives_the_same_positions(write, maker, way):
    for seed in range(4):
        text = maker(survey(seed))
        assert positions(write("job", RESAVED[way](text))) == positions(write("job", text))


@pytest.mark.parametrize(
    ("maker", "units"),
    [
        (makers.emlid, (1200 / 3937, "ft", "NAD83 / Colorado (ftUS) + NAVD88 height (ftUS)")),
        (makers.emlid, (0.3048, "ft", "NAD83 / Arizona East (ft)")),
        (makers.emlid, (0.3048, "ft", "Global CS")),
        (makers.rw5, (0.3048, 0)),
        (makers.rw5, (1200 / 3937, 2)),
    ],
)
def test_feet(write, maker, units):
    for seed in range(8):
        assert_true_to(survey(seed), read(write("job", maker(survey(seed), *units))))


@pytest.mark.parametrize("maker", MAKERS)
def test_the_antenna_is_subtracted_once(write, maker):
    path = write("job", maker([K1]))
    assert positions(path) == positions(path, antenna_m=0) == positions(path, antenna_m=POLE_M)
    with pytest.raises(FieldkitError, match="already subtracted from K1"):
        read(path, antenna_m=2.0)


@pytest.mark.parametrize("maker", MAKERS)
@pytest.mark.parametrize("left", ["0.000", "0.134"])
def test_a_pole_left_at_zero_is_not_official_until_it_is_stated(write, maker, left):
    path = write("job", maker([K1]).replace(str(POLE_M), left))
    (unstated,), (stated,) = positions(path), positions(path, antenna_m=2.0)
    assert (is_sound(unstated), is_sound(stated)) == (False, True)
    assert stated.ellipsoidal_height_m == pytest.approx(unstated.ellipsoidal_height_m - 2)


@pytest.mark.parametrize(
    ("maker", "old", "new", "kind"),
    [
        (makers.emlid, "FIX", "", "quality_unknown"),
        (makers.emlid, "FIX", "NO FIX", "quality_unknown"),
        (makers.reachview2, "solution status", "x", "quality_unknown"),
        (makers.sw_maps, ",4,", ",6,", "quality_unknown"),
        (makers.sw_maps, "15.412", "30.412", "zero_separation"),
        (makers.rw5, "STATUS:FIXED", "", "quality_unknown"),
        (makers.rw5, "AGE:1.0", "AGE:45.0", "old_corrections"),
        (makers.rw5, "AGE:1.0", "\n--Fixed Readings: 7 of 10", "quality_unknown"),
        (makers.rw5, "GPS,", "SS,OP1,FP2,AR0.0,ZE90.0,SD9.0\nGPS,", "antenna_unclear"),
        (makers.jobxml, "NetworkFix", "xFill", "quality_unknown"),
        (makers.jobxml, "NetworkFix", "KeyedIn", "not_measured"),
        (makers.csrs_ppp, "ANT SYNTHETIC NONE", "ANT NOT FOUND", "antenna_unknown"),
        (makers.opus, "NAME: SYNTHETIC", "NAME: NONE", "antenna_unknown"),
    ],
)
def test_doubts_are_raised_and_stay_with_the_position(write, maker, old, new, kind):
    contents = read(write("job", maker([K1]).replace(old, new)))
    assert contents.of(Position)[0].doubts == (kind,)
    assert kind in [finding.kind for finding in contents.findings]
    assert not is_sound(contents.of(Position)[0])


@pytest.mark.parametrize(
    ("maker", "old", "new", "words"),
    [
        (makers.emlid, ",m,", ",ft,", "line 2: The heights may be in metres or in feet"),
        (makers.emlid, "EGM2008 height", "NAVD88 height (ftUS)", "metres or in feet"),
        (makers.emlid, "-58.21370000", "-5.821.370.000", "thousands mark"),
        (makers.emlid, "30.412", "30412", "not on the ground"),
        (makers.emlid, "30.412", "30,412", "19 cells and the header 18"),
        (makers.emlid, "30.412", '"1,412"', "decimals or thousands"),
        (makers.emlid, "30.412", "", "Ellipsoidal height is empty"),
        (makers.emlid, ",Ellipsoidal height", ",x", "all its columns"),
        (makers.emlid, "Code", "Latitude", "Two columns"),
        (makers.emlid, "K1", "1-mar", "into a date"),
        (makers.reachview2, "K1", "Total", "row of totals"),
        (makers.rw5, "UN1", "UN7", "line 4: The heights may be in metres or in feet"),
        (makers.rw5, "LA-33.3141", "LA-33.7141", "dd.mmss"),
        (makers.rw5, "EL32.546", "EL32,546", "line 5: This is not a whole record"),
        (makers.rw5, "LS,HR2.1340", "LS,HR", "line 4"),
        (makers.jobxml, "30.412", "tall", "K1"),
        (makers.jobxml, "WGS84", "Local", "no GNSS point"),
        (makers.csrs_ppp, "STATIC", "KINEMATIC", "static solution"),
        (makers.csrs_ppp, "99.0000", "", "POS HGT"),
        (makers.opus, "EL HGT", "", "EL HGT"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused_with_its_cause(write, maker, old, new, words):
    with pytest.raises(FieldkitError, match=words) as caught:
        read(path := write("job", maker([K1]).replace(old, new)))
    assert caught.value.file == str(path)


def test_bases_are_known_by_their_coordinates_whatever_the_maker(write):
    texts = (makers.emlid([K1]), makers.rw5([K1]))
    assert {positions(write("j", text))[0].base for text in texts} == {
        "-33.5300000,-58.2200000,31.200"
    }


def test_emlid_points_to_stake_out_are_only_marks(write):
    contents = read(write("job", makers.emlid([K1]) + "D1,,12.0,,-58.2,-33.5,29.0" + "," * 11))
    assert [position.name for position in contents.of(Position)] == ["K1"]
    assert contents.of(Mark) == [Mark("D1", "", -33.5, -58.2)]


def test_leveling_added_to_an_apps_workbook_is_pointed_out(write):
    rows = cells_of(makers.emlid([K1]).replace("Code", "Cota nivelada"))
    path = write("job.xlsx", workbook(gnss=rows, known=[["name", "height_m"], ["K1", 13.3]]))
    assert [finding.kind for finding in read(path).findings] == ["column_unused", "sheet_skipped"]
    assert not read(path).of(Control)
    assert read(path, sheet="known").of(Control) == [Control("K1", 13.3)]


def test_a_plain_table_with_one_of_an_apps_headings_stays_a_table(write):
    text = "name,latitude,longitude,ellipsoidal_height_m,Lateral RMS\nA,-33.5,-58.2,30.1,0.01\n"
    assert positions(write("t.csv", text)) == [Position("A", -33.5, -58.2, 30.1)]


def test_an_emlid_file_that_a_plain_table_read_rightly_gives_the_same_items(write):
    path = write("job.csv", makers.emlid([K1]).replace("13.412", ""))
    assert read(path, antenna_m=0).items == table.read(path, ReadOptions(antenna_m=0)).items
    assert positions(path)[0].antenna_m == POLE_M


def test_a_sw_maps_remark_in_several_places_is_no_name(write):
    points = [K1, K1, K1._replace(name="fence"), K2._replace(name="fence"), K2._replace(name="")]
    found = positions(write("layer.csv", makers.sw_maps(points)))
    assert [p.name for p in found] == ["K1", "K1", "layer-3", "layer-4", "layer-5"]


def test_rw5_follows_changes_of_rod_and_deletions(write):
    again = makers.rw5([K2]).replace("HR2.1340", "HR1.6340")
    text = makers.rw5([K1, K2]) + "--Deleted Point ID(s): K2 from the coordinate file\n" + again
    assert [p.ellipsoidal_height_m for p in positions(write("j", text))] == [30.412, 33.776]


def test_rw5_whose_height_is_already_the_marks_is_not_reduced_again(write):
    text = makers.rw5([K1]).replace("EL32.546", "EL30.412").replace("EL13.412", "EL30.412")
    assert positions(write("j", text))[0].ellipsoidal_height_m == 30.412


def test_jobxml_may_be_gzipped(write):
    packed = gzip.compress(makers.jobxml([K1]).encode())
    assert_true_to([K1], read(write("j.jxl.gz", packed)))
    with pytest.raises(FieldkitError, match="cut short"):
        read(write("j.jxl.gz", packed[:-20]))


def test_opus_in_two_frames_is_official_only_once_one_is_chosen(write):
    path = write("opus.txt", makers.opus([K1], nad83=True))
    found = [positions(path, crs=crs)[0] for crs in (None, "EPSG:4979", "EPSG:6319")]
    assert [p.ellipsoidal_height_m for p in found] == [30.412, 30.412, 31.662]
    assert [p.doubts for p in found] == [("frame_unclear",), (), ()]


def test_opus_rapid_static_states_a_sigma_and_not_a_range(write):
    text = makers.opus([K1]).replace("OPUS", "OPUS-RS").replace("# FIXED AMB", "QUALITY IND")
    assert positions(write("opus.txt", text))[0].sigma_m == 0.02


def test_llh_is_the_antennas_and_in_gps_time(write, cli):
    path = write("K1.LLH", makers.llh() + "2026/03/04 13:10:30.000 -33.52")
    (found,) = positions(path, antenna_m=2.0)
    assert found.ellipsoidal_height_m == pytest.approx(30.412)
    assert (found.time, is_sound(found)) == ("2026-03-04T13:10:00+00:00", True)
    assert not is_sound(positions(path)[0])
    assert len(cli("height", path, "--epochs", "--model", "dolores", "--json").json["points"]) == 8
    with pytest.raises(FieldkitError, match="line 2"):
        read(write("a.llh", makers.llh().replace("19.000", "x")))
    with pytest.raises(FieldkitError, match=r"\.LLH"):
        read(write("K1.pos", makers.llh()))


@pytest.mark.parametrize("maker", [makers.emlid, makers.rw5, makers.jobxml])
def test_a_campaign_keeps_the_evidence_and_counts_a_file_once(write, cli, tmp_path, maker):
    path, campaign = write("job.txt", maker([K1, K2])), tmp_path / "c.fieldkit"
    assert [cli("import", campaign, path).code for _time in range(2)] == [0, 0]
    points = cli("height", campaign, "--model", "dolores", "--json").json["points"]
    assert [(p["name"], p["official"]) for p in points] == [("K1", True), ("K2", False)]


@pytest.mark.parametrize("maker", [*MAKERS, makers.llh])
def test_damaged_files_fail_only_in_our_words(write, maker):
    text = maker() if maker is makers.llh else maker([K1, K2])
    refused = 0
    for data in mutations(text.encode(), 150):
        try:
            read(write("job.llh", data))
        except FieldkitError:
            refused += 1
    assert 0 < refused < 150
