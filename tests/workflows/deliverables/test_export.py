"""Each export is read back by a library other than the one that wrote it."""

import csv
import html
import json
from xml.dom import minidom

import openpyxl
import pytest
from pyproj import Transformer

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.items import Exclusion
from fieldkit.leveling.items import Reading
from fieldkit.workflows.sources import load
from tests.formats.levels.synthetic import M5, stops
from tests.support import DOLORES, SAMPLES
from tests.workflows.deliverables.support import (
    HOSTILE,
    POSITIONS,
    PUBLISHED,
    TOWN,
    hostile_campaign,
    walk,
)

MODELLED = [*TOWN, "--model", "dolores"]
HEADER = "name,latitude,longitude,ellipsoidal_height_m\n"
TO_UTM = Transformer.from_crs(4326, 32721)


@pytest.fixture
def export(cli, tmp_path):
    def written(name, *arguments):
        written.result = cli("export", *arguments, "-o", tmp_path / name, "--json").json
        return tmp_path / name

    return written


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    return hostile_campaign(tmp_path_factory.mktemp("odd"))


def csv_records(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def xlsx_records(path):
    headers, *rows = openpyxl.load_workbook(path).worksheets[0].values
    return [dict(zip(headers, row, strict=True)) for row in rows]


def geojson_records(path):
    features = json.loads(path.read_text(encoding="utf-8"))["features"]
    return [
        feature["properties"] | dict(zip(("longitude", "latitude"), place, strict=True))
        for feature in features
        if isinstance((place := feature["geometry"]["coordinates"])[0], float)
    ]


def inner(element, tag):
    return element.getElementsByTagName(tag)[0].firstChild.data


def kml_records(path):
    records = []
    for point in minidom.parse(str(path)).getElementsByTagName("Point"):
        mark = point.parentNode
        data = {
            d.getAttribute("name"): inner(d, "value") for d in mark.getElementsByTagName("Data")
        }
        longitude, latitude = inner(point, "coordinates").split(",")
        records.append(
            data | {"name": inner(mark, "name"), "latitude": latitude, "longitude": longitude}
        )
    return records


def dxf_entities(path):
    """Straight from the format's pairs of lines: a group code, then its value."""
    text = path.read_text(encoding="utf-8").split("\nENTITIES\n")[1].split("\nENDSEC\n")[0]
    lines, entities = text.split("\n")[:-1], []
    for code, value in zip(map(int, lines[::2]), lines[1::2], strict=True):
        if code == 0:
            entities.append({})
        entities[-1][code] = value
    return entities


def adjusted(cli, *sources):
    result = cli("adjust", *sources, "--json").json
    values = {(p["name"], k): v for p in result["points"] for k, v in p.items() if "_m" in k}
    return values | {"dof": result["dof"], "sigma0": result["sigma0"]}


def sections(cli, *sources):
    return cli("sections", *sources, "--json").json["sections"]


READERS = {"csv": csv_records, "xlsx": xlsx_records, "geojson": geojson_records, "kml": kml_records}


@pytest.mark.parametrize("ending", READERS)
def test_marks_have_the_published_heights_at_their_positions(export, ending):
    path = export(f"marks.{ending}", *MODELLED, "--what", "marks", "--to-crs", "EPSG:32721")
    marks = {record["name"]: record for record in READERS[ending](path)}
    for name, published in PUBLISHED.items():
        mark, place = marks[name], [float(POSITIONS[name][k]) for k in ("latitude", "longitude")]
        assert float(mark["height_m"]) == pytest.approx(float(published["height_m"]), abs=6e-4)
        assert float(mark["sigma_m"]) == pytest.approx(float(published["sigma_m"]), abs=1e-4)
        assert [float(mark["latitude"]), float(mark["longitude"])] == pytest.approx(place, abs=1e-9)
        grid = float(mark["easting"]), float(mark["northing"])
        assert grid == pytest.approx(TO_UTM.transform(*place), abs=1e-4)


def test_a_drawing_is_in_the_local_zone_with_heights_as_z(export):
    entities = dxf_entities(export("town.dxf", *MODELLED))
    assert export.result["crs"] == "EPSG:32721"
    points = [[float(e[code]) for code in (10, 20, 30)] for e in entities if e[0] == "POINT"]
    for name, published in PUBLISHED.items():
        place = TO_UTM.transform(*(float(POSITIONS[name][k]) for k in ("latitude", "longitude")))
        assert pytest.approx([*place, float(published["height_m"])], abs=6e-4) in points
    assert sum(entity[0] == "LINE" for entity in entities) == 30
    assert {e[1] for e in entities if e[8] == "NAMES"} == set(POSITIONS)
    assert export.result["findings"][-1]["items"] == ["1.22.028", "1.22.029"]


def test_a_drawing_in_feet_has_its_heights_in_feet(export, write):
    mark = write("mark.csv", "name,latitude,longitude,height_m\nA,40.7,-74.0,120\n")
    point = dxf_entities(export("feet.dxf", mark, "--to-crs", "EPSG:2263"))[0]
    assert float(point[30]) == pytest.approx(393.7, abs=1e-6)


def test_kml_holds_sections_and_contours_that_agree_with_the_model(export, cli, write):
    folders = minidom.parse(str(export("town.kml", *MODELLED))).getElementsByTagName("Folder")
    by_name = {
        inner(folder, "name"): folder.getElementsByTagName("Placemark") for folder in folders
    }
    assert len(by_name) == 6
    assert len(by_name["Sections"]) == 30
    levels, text = [], HEADER
    for at, contour in enumerate(by_name["Correction ΔN"]):
        longitude, latitude = inner(contour, "coordinates").split()[1].split(",")
        levels.append(float(inner(contour, "value")))
        text += f"P{at},{latitude},{longitude},28\n"
    points = cli("height", write("on.csv", text), "--model", "dolores", "--json").json["points"]
    assert [point["dn_m"] for point in points] == pytest.approx(levels, abs=5e-4)


@pytest.mark.parametrize("ending", ["xlsx", "geojson", "kml"])
def test_hostile_names_come_back_as_typed(export, odd, ending):
    assert {mark["name"] for mark in READERS[ending](export(f"o.{ending}", odd))} == set(HOSTILE)


def test_no_cell_can_run_as_a_formula(export, odd):
    workbook = openpyxl.load_workbook(export("odd.xlsx", odd))
    cells = [cell for sheet in workbook for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert not any(cell.hyperlink for cell in cells)
    assert {"=misread <s>", "=kerb"} <= {cell.value for cell in cells}
    for what in ("marks", "lines", "book"):
        for record in csv_records(export("odd.csv", odd, "--what", what)):
            texts = [value for key, value in record.items() if not key.endswith(("_m", "itude"))]
            assert not any(text.startswith(tuple("=+-@")) for text in texts)


def test_map_programs_find_no_markup_or_codes(export, odd):
    descriptions = minidom.parse(str(export("o.kml", odd))).getElementsByTagName("description")
    assert {d.firstChild.data for d in descriptions[1:]} == {
        html.escape(f"<i>{n}</i>") for n in HOSTILE
    }
    names = {entity[1] for entity in dxf_entities(export("o.dxf", odd)) if entity[8] == "NAMES"}
    assert names == set(HOSTILE) - {"%%d^J"} | {"%%%%%%d^ J"}


@pytest.mark.parametrize("ending", ["kml", "geojson"])
def test_an_exported_map_gives_its_marks_back(export, odd, ending):
    marks = load([export(f"o.{ending}", odd)]).marks()
    for name, mark in load([odd]).marks().items():
        assert marks[name].description == mark.description
        assert marks[name].latitude == pytest.approx(mark.latitude, abs=1e-9)


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("what", ["lines", "book"])
def test_sections_and_books_read_back_the_same(export, cli, odd, what, ending, language):
    path = export(f"back.{ending}", odd, "--what", what, "--lang", language)
    assert sections(cli, path) == [pytest.approx(section) for section in sections(cli, odd)]


@pytest.mark.parametrize("language", ["en", "es"])
def test_a_whole_workbook_adjusts_as_its_sources_do(export, cli, odd, language):
    for sources in (
        [odd],
        TOWN,
        [SAMPLES / "uruguay" / f"{n}.csv" for n in ("sections", "control")],
    ):
        path = export("all.xlsx", *sources, "--lang", language)
        assert adjusted(cli, path) == pytest.approx(adjusted(cli, *sources), abs=1e-8)
        assert load([path]).findings == ()


def test_failed_setups_and_unfinished_lines_keep_every_reading(export, cli, tmp_path):
    with Campaign.create(tmp_path / "open.fieldkit") as campaign:
        campaign.add(*walk("a", "A", "", 1000), *walk("b", "B", "C", 2000), *walk("c", "C", "", 0))
        campaign.add(*walk("d", "C", "D", 0), Reading("a", 3, 1, "back", 999_000))
        campaign.put(Reading("d", 1, 1, "back", 1_600_000))
        campaign.add(Reading("d", 1, 3, "back", 1_300_000), Reading("d", 1, 3, "fore", 1_000_000))
    path = export("book.csv", campaign.path, "--what", "book")
    before, after = ([r.value_um for r in load([p]).of(Reading)] for p in (campaign.path, path))
    assert sorted(after) == sorted(before)
    assert sections(cli, path) == sections(cli, campaign.path)
    assert cli("sections", path, "--json").findings("setup_failed")


@pytest.mark.parametrize("what", ["lines", "book"])
def test_a_digital_loop_reads_back(export, cli, write, what):
    level = M5().line("A", [("1", 0.31234), ("A", -0.31201)]).line("A", stops("1 B"), "BFFB")
    day = write("day.dat", level.text)
    assert sections(cli, export("x.csv", day, "--what", what)) == sections(cli, day)


def test_real_level_files_read_back(export, cli, public):
    for path in sorted((public / "leveling" / "levels").glob("*.[gd][sa][it]")):
        expected = [pytest.approx(section, abs=1e-9) for section in sections(cli, path)]
        for what in ("lines", "book"):
            assert sections(cli, export("x.csv", path, "--what", what)) == expected


def test_forward_and_back_runs_keep_their_check(export, cli, write):
    table = write("runs.csv", "from,to,ida,vuelta,length_m\nA,B,1.05,-1.07,1050\nB,C,0.5,,5\n")
    path = export("lines.csv", table)
    assert sections(cli, path) == sections(cli, table)
    assert cli("sections", path, "--json").findings("run_failed")[0]["size"] == pytest.approx(
        cli("sections", table, "--json").findings("run_failed")[0]["size"]
    )


def test_excluded_sections_stay_out(export, cli, tmp_path):
    path = export("lines.csv", *TOWN[:2], "--what", "lines", "--exclude", "L5")
    assert adjusted(cli, path, TOWN[1]) == pytest.approx(
        adjusted(cli, *TOWN[:2], "--exclude", "L5")
    )
    campaign = hostile_campaign(tmp_path)
    first = sections(cli, campaign)[0]["id"]
    with Campaign.open(campaign) as opened:
        opened.add(Exclusion(first, "staff sank"))
    export("book.csv", campaign, "--what", "book")
    assert export.result["findings"][-1]["items"] == [first]


def test_only_an_official_and_undisputed_gnss_height_is_a_height(export, cli, write):
    text = "IN,-33.53,-58.21,30\nFAR,-33.57,-58.25,30\nTWO,-33.54,-58.21,30\nTWO,-33.54,-58.21,32\n"
    points = write("points.csv", HEADER + text)
    inside, far, *_two = cli("height", points, "--model", "dolores", "--json").json["points"]
    marks = {m["name"]: m for m in csv_records(export("m.csv", points, "--model", "dolores"))}
    assert float(marks["IN"]["height_m"]) == round(inside["height_m"], 4)
    assert (marks["FAR"]["height_m"], marks["TWO"]["height_m"]) == ("", "")
    assert float(marks["FAR"]["unofficial_height_m"]) == round(far["height_m"], 4)
    assert [f["kind"] for f in export.result["findings"]] == ["extrapolated", "heights_differ"]


def test_physical_heights_are_those_of_adjust(export, cli):
    arguments = [*TOWN, DOLORES / "gravity.csv", "--heights", "normal,dynamic"]
    marks = {mark["name"]: mark for mark in csv_records(export("m.csv", *arguments))}
    for point in cli("adjust", *arguments, "--json").json["points"]:
        found = [float(marks[point["name"]][key]) for key in ("height_m", "dynamic_m", "c_m2s2")]
        assert found == [round(point[key], 4) for key in ("normal_m", "dynamic_m", "c_m2s2")]


def test_gama_and_grids_are_reached_by_their_endings(export, cli, tmp_path):
    expected = pytest.approx(adjusted(cli, *TOWN[:2]), abs=1e-6)
    assert adjusted(cli, export("town.gkf", *TOWN[:2])) == expected
    model = SAMPLES.parent / "models" / "dolores.json"
    cli("import", tmp_path / "job.fieldkit", model)
    grid = export("named.gtx", "dolores").read_bytes()
    for source in ([model], [tmp_path / "job.fieldkit"], [TOWN[0], "--model", "dolores"]):
        assert export("other.gtx", *source).read_bytes() == grid


def test_the_wrong_zone_is_a_finding(export):
    export("m.csv", DOLORES / "gnss.csv", "--to-crs", "EPSG:32719")
    assert [finding["kind"] for finding in export.result["findings"]] == ["outside_crs"]


@pytest.mark.parametrize(
    ("name", "flags", "words"),
    [
        ("out.pdf", [], ".geojson"),
        ("out.kml", ["--what", "book"], "is a table"),
        ("out.kml", [], "coordinates"),
        ("out.csv", ["--what", "book"], "no level book"),
        ("out.csv", ["--to-crs", "nowhere"], "coordinate system"),
        ("out.csv", ["--exclude", "L99"], "L99"),
        ("out.dxf", [TOWN[3], "--to-crs", "EPSG:4326"], "projected"),
        ("out.gkf", ["--what", "marks"], "neither"),
        ("out.gtx", [], "fieldkit fit"),
    ],
)
def test_what_cannot_be_exported_says_why_and_writes_nothing(cli, tmp_path, name, flags, words):
    outcome = cli("export", TOWN[0], *flags, "-o", tmp_path / name)
    assert (outcome.code, words in outcome.err) == (2, True)
    assert list(tmp_path.iterdir()) == []


def test_a_source_is_never_overwritten(cli, write, tmp_path):
    source = write("sections.csv", TOWN[0].read_bytes())
    (tmp_path / "sub").mkdir()
    outcome = cli("export", source, "-o", tmp_path / "sub" / ".." / "sections.csv")
    assert (outcome.code, "overwritten" in outcome.err) == (2, True)
    assert source.read_bytes() == TOWN[0].read_bytes()
