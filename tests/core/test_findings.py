"""The register of kinds, and findings that keep their facts. All inputs are synthetic."""

import ast
import json
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache

import pytest

import fieldkit
from fieldkit.campaign.records import decode
from fieldkit.core.i18n import set_language
from fieldkit.core.items import GravityStation
from fieldkit.core.kinds import KINDS
from fieldkit.core.phrases import from_plain, to_plain
from fieldkit.core.survey import Survey
from fieldkit.formats.grids.files import write_geoid_grid
from fieldkit.workflows.gravity.adjust import adjust_gravity
from fieldkit.workflows.gravity.elevations import load_relief
from fieldkit.workflows.gravity.offset import gravity_offset
from fieldkit.workflows.gravity.predict import predict_gravity
from fieldkit.workflows.gravity.terrain import terrain
from fieldkit.workflows.leveling.traverse import traverse
from fieldkit.workflows.sources import load
from scripts.update_findings_page import PAGE, SUBJECTS, page
from tests.formats.levels.synthetic import M5, stops
from tests.gravity.landscapes import cone
from tests.gravity.simulation import Campaign
from tests.support import ROOT


def test_no_kind_is_registered_twice():
    names = Counter(name for subject in SUBJECTS.values() for name in subject.KINDS)
    assert names == Counter(KINDS.keys())


def test_a_meaning_is_a_clause_and_a_remedy_is_sentences():
    for name, kind in KINDS.items():
        assert not kind.meaning.endswith(".") and not kind.meaning.split()[0].istitle(), name
        assert kind.remedy[0].isupper() and kind.remedy.endswith("."), name


def test_the_page_is_current():
    assert PAGE.read_text(encoding="utf-8") == page(), "run python -m scripts.update_findings_page"


def called(node):
    function = getattr(node, "func", None)
    return getattr(function, "id", getattr(function, "attr", ""))


def argument(call, place, name):
    named = (keyword.value for keyword in call.keywords if keyword.arg == name)
    return call.args[place] if place < len(call.args) else next(named, None)


def raised(tree):
    """The function, kind and message of each ``Finding(…)`` and ``sheet.report(…)``."""
    for function in ast.walk(tree):
        for call in ast.walk(function) if isinstance(function, ast.FunctionDef) else ():
            place = {"Finding": 1, "report": 2}.get(called(call))
            if place and (message := argument(call, place, "message")):
                yield function, argument(call, 0, "kind"), message


@cache
def raised_in_source():
    return [
        (f"{path.relative_to(ROOT)}:{message.lineno}", function, kind, message)
        for path in sorted((ROOT / "fieldkit").rglob("*.py"))
        for function, kind, message in raised(ast.parse(path.read_bytes()))
    ]


def origins(function, expression):
    """An expression's nodes, and those of what the function assigned to its names before."""
    for node in ast.walk(expression):
        yield node
        for earlier in ast.walk(function) if isinstance(node, ast.Name) else ():
            assigns = isinstance(earlier, ast.Assign) and earlier.end_lineno < node.lineno
            if assigns and node.id in map(ast.unparse, earlier.targets):
                yield from origins(function, earlier.value)


def is_worded_early(function, message):
    """An f-string may make a fact, such as a name, but not the message."""
    return isinstance(message, ast.JoinedStr) or any(
        called(node) in ("_", "ngettext", "fixed")
        or (isinstance(node, ast.JoinedStr) and has_words(node))
        for node in origins(function, message)
    )


def has_words(text):
    return any(isinstance(part, ast.Constant) and " " in part.value for part in text.values)


def test_every_kind_raised_is_registered():
    kinds = {
        (node.value, place)
        for place, function, kind, _message in raised_in_source()
        for node in origins(function, kind)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }
    assert {"loop_failed", "setup_failed", "row_skipped"} <= {kind for kind, _place in kinds}
    assert sorted(pair for pair in kinds if pair[0] not in KINDS) == []


def test_no_message_is_worded_when_it_is_made():
    found = raised_in_source()
    assert [place for place, function, _, text in found if is_worded_early(function, text)] == []


@pytest.mark.parametrize(
    ("body", "early"),
    [
        ("Finding('k', _('Text.'))", True),
        ("Finding('k', message=f'{a}{b}')", True),
        ("text = f'{a} {b}'\n Finding('k', text)", True),
        ("text = ngettext('a', 'b', n)\n text = text.format()\n sheet.report('k', 1, text)", True),
        ("size = fixed(x, 1)\n Finding('k', Phrase('{a}').format(a=size))", True),
        ("note = _('Text.')\n Finding('k', Phrase('{a}').format(a=Figure(x, 1)))", False),
    ],
)
def test_early_wording_is_recognised(body, early):
    ((function, _kind, message),) = raised(ast.parse(f"def f():\n {body}"))
    assert is_worded_early(function, message) == early


def level_book(write):
    rows = [
        "from,to,back1_m,fore1_m,back2_m,fore2_m,back_length_m,fore_length_m",
        "A,B,1.523,1.200,1.500,1.186,30,30",  # 1.532 was written 1.523.
        "B,C,1.5235,1.200,1.500,1.276,30,30",
        "C,D,1.500,1.000,1.500,1.000,90,30",
        "D,C,1.000,1.520,1.100,1.620,30,30",
        "D,E,1.000,1.520,1.100,1.620,,",
    ]
    return fieldkit.sections(write("book.csv", "\n".join(rows))).findings


def digital_level(write):
    level = M5().line("A", stops("1 2 B"), known=100.77).line("B", stops("3 4 5"), known=105)
    level.begin("C").setup("D", 0.3, stored_error=0.0123)
    return load([write("lines.dat", level.text)]).findings


def other_files(write):
    table = "from,to,dh_m,length_m\nA,B,1.5,900\nB,C,1.2,1.25\nC,D,1.1,800\nTotal,,3.8,1701\n"
    point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [-58.2, -33.5]}}
    gama = (
        "<?xml version='1.0'?>\n"
        "<gama-local xmlns='http://www.gnu.org/software/gama/gama-local'>"
        "<network><points-observations><obs from='A'><z-angle to='B' val='99'/>"
        "<dh to='B' val='1' stdev='2'/></obs></points-observations></network></gama-local>"
    )
    files = {"table.csv": table, "plan.geojson": json.dumps(point), "network.gkf": gama}
    return load([write(name, text) for name, text in files.items()]).findings


def network(write):
    rows = [
        "A,B,1.0",
        "B,C,1.012",
        "C,D,1.0",
        "D,A,-3.0",
        "A,C,2.0",
        "B,D,2.5",
        "D,M5,1.0",
        "X,Y,1.0",
    ]
    sections = write("net.csv", "from,to,dh_m,length_m\n" + "".join(f"{r},500\n" for r in rows))
    control = write("control.csv", "name,height_m\nA,10.0\nD,14.2\nm-5,12.0\n")
    return fieldkit.adjust(sections, control).findings + fieldkit.loops(sections, control).findings


def sights(write):
    rows = [
        "station,target,zenith,instrument_height_m,target_height_m,slope_distance_m",
        "A,B,89.0,1.5,1.5,1000",
        "B,A,91.2,1.5,1.5,1000",
        "B,C,90.5,1.5,1.5,",
        "B,D,5.0,1.5,1.5,300",
    ]
    control = write("control.csv", "name,height_m\nA,100.0\nB,130.0\n")
    return traverse(load([write("sights.csv", "\n".join(rows)), control])).findings


def gravimeter(write):
    truth = Campaign(scales=(1.02, 1.0))
    truth.readings[4] = replace(truth.readings[4], reading_mgal=truth.readings[4].reading_mgal + 2)
    return adjust_gravity(
        Survey.from_items([*truth.readings, *truth.absolutes("S0", "S1")])
    ).findings


def gravity_stations(write):
    wild = GravityStation("W", 982_000.0, latitude=-33.0, longitude=-70.0, height_m=10.0)
    stations = Survey.from_items([wild, GravityStation("Lost", 979_000.0)])
    predicted, offset = predict_gravity(stations, stations), gravity_offset(stations, stations)
    write_geoid_grid(dem := write("dem.tif", b""), cone(-33, -70, 20, 5000, 10 / 3600, tip_m=900))
    return predicted.findings + offset.findings + terrain(stations, load_relief([dem])).findings


@dataclass
class Stored:
    phrase: tuple


@pytest.fixture
def english_again():
    yield
    set_language("en")


@pytest.mark.parametrize(
    ("compute", "kinds"),
    [
        (level_book, "setup_failed run_failed not_moved long_sight length_estimated"),
        (digital_level, "line_misclosure closing_height stored_result_differs turning_point_doubt"),
        (other_files, "row_skipped doubtful_length renamed_mark not_read"),
        (network, "suspect_section control_conflict similar_names no_control loop_failed"),
        (sights, "traverse_failed bad_sight incomplete_sight sights_disagree"),
        (gravimeter, "suspect_reading scale_unusual"),
        (gravity_stations, "implausible_anomaly point_unplaced grid_short height_mismatch"),
    ],
)
def test_a_finding_made_in_english_is_stored_and_shown_in_spanish(
    write, english_again, compute, kinds
):
    findings = compute(write)
    assert set(kinds.split()) <= {finding.kind for finding in findings} <= KINDS.keys()
    english = [finding.message for finding in findings]
    bodies = [json.dumps({"phrase": to_plain(f.phrase)}, allow_nan=False) for f in findings]
    restored = [from_plain(decode(Stored, body).phrase) for body in bodies]
    assert list(map(str, restored)) == english

    set_language("es")
    spanish = [finding.message for finding in compute(write)]
    assert [finding.message for finding in findings] == list(map(str, restored)) == spanish
    assert not set(english) & set(spanish)
