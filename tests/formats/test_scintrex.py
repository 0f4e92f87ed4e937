import random
from dataclasses import replace

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import GravityReading
from fieldkit.workflows.gravity.adjust import adjust_gravity
from fieldkit.workflows.sources import load

# Synthetic files in the instruments' layouts.
CG5 = """
/\tCG-5 SURVEY
/\tInstrument S/N:\t41000
/\tLONG:  \t58.2000000 W
/\tLAT:  \t33.5000000 S
/\tGMT DIFF.:  \t3.0
/\tTide Correction:    YES
/\tTerrain Corr.:  NO
Line\t 1.000N
/--LINE--STATION--ALT.--GRAV.--SD.--TIDE--DUR--TIME--DEC.TIME+DATE--TERRAIN--DATE
 1.0000000 100.0000000 0.0 3100.250 0.040 0.021 64 22:30:00 45000.9 0.0000 2024/03/04
Line\t 2.000N
 2.0000000  10.5000000 0.0 3101.500 0.040 -0.012 64 23:10:00 45000.9 0.0000 2024/03/04
"""
CG6 = (
    "/\t\tCG-6 Survey\n/\t\tInstrument Serial Number:\t000000021000007\n/\n"
    "/Station\tDate\tTime\tCorrGrav\tStdErr\tTideCorr\tInstrHeight\tLatUser\tLonUser\tLatGPS"
    "\tLonGPS\tCorrections[drift-temp-na-tide-tilt]\n"
    "Peñón 1\t2024-03-04\t12:00:00\t3100.2500\t0.0020\t0.0210\t0.000\t-33.5\t-58.2\t--\t--\t11011\n"
    "007\t2024-03-04\t12:30:00\t3101.5000\t0.0020\t0.0300\t0.500\t-33.5\t-58.2\t-33.6\t-58.3\t11001\n"
)


@pytest.fixture
def read(write):
    return lambda content: load([write("survey.txt", content)]).of(GravityReading)


def test_cg5(read):
    first, second = read(CG5)
    assert first == GravityReading(
        "100", "2024-03-05T01:30:00Z", 3100.25, "CG-5 41000", "", 0.005, 0.021, -33.5, -58.2
    )
    assert (second.name, second.tide_mgal) == ("10.5", -0.012)


def test_a_later_cg5_header_applies_to_the_readings_below_it(read):
    first, second = read(CG5.replace("Line\t 2.000N", "/\tTide Correction: NO\n/\tGMT DIFF.: -2"))
    assert (first.tide_mgal, second.tide_mgal) == (0.021, None)
    assert second.time == "2024-03-04T21:10:00Z"


def test_cg5_positions_take_names_from_notes_only_where_they_were_typed(read):
    text = CG5.replace("LINE--STATION", "LAT--LONG").replace("Line\t 1.000N", "/\tNote: \tBASE 21")
    first, second = read(text)
    assert (first.name, first.latitude, first.longitude) == ("BASE", 1, 100)
    assert second.name == "2.00000 10.50000"


def test_cg5_terrain_correction_is_reported(write):
    text = CG5.replace("Corr.:  NO", "Corr.: YES").replace("0.0000 2024", "0.3100 2024")
    assert [finding.kind for finding in load([write("a", text)]).findings] == ["terrain_applied"]


def test_cg6(read):
    first, second = read(CG6)
    assert (first.instrument_height_m, second.instrument_height_m) == (0, 0.5)
    assert replace(first, instrument_height_m=None) == GravityReading(
        "Peñón 1", "2024-03-04T12:00:00Z", 3100.25, "CG-6 21000007", "", 0.002, 0.021, -33.5, -58.2
    )
    assert (second.name, second.tide_mgal, second.latitude) == ("007", None, -33.6)
    assert second.reading_mgal == pytest.approx(3101.5 + 0.1543)


def test_cg6_flags_that_lost_their_leading_zeros(read):
    assert [r.tide_mgal for r in read(CG6.replace("11011", "10").replace("11001", "1"))] == [
        0.021,
        None,
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", [CG5, CG6], ids=["cg5", "cg6"])
def test_files_as_saved_on_windows(read, text, encoding):
    assert read(text.replace("\n", "\r\n").encode(encoding)) == read(text)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (CG5[:-20], 13, "values for 11 columns"),
        (CG5.replace("/\tTide Correction:    YES\n", ""), 10, "TIDE CORRECTION"),
        (CG5.replace("/\tGMT DIFF.:  \t3.0\n", ""), 10, "GMT DIFF"),
        (CG5.replace("2024/03/04", "04/03/2024"), 11, "date and time"),
        (CG5.replace("3101.500", "3101.5OO"), 13, "not a number"),
        (CG6.replace("11001", "110x1"), 6, "tide correction"),
        (CG6.split("Peñón")[0], None, "no gravimeter readings"),
    ],
    ids=["cut", "tide", "zone", "date", "number", "flags", "empty"],
)
def test_doubt_is_refused_with_its_line(read, text, line, words):
    with pytest.raises(FieldkitError, match=words) as error:
        read(text)
    assert error.value.line == line


def test_damaged_files_give_readings_or_a_plain_error(write):
    rng, adjusted = random.Random(0), 0
    pieces = ["", "-", "\t", "\n", "/", "9" * 30, "1e999", ":", " ", "0", "é", "\0", "]"]
    for _ in range(400):
        text = rng.choice([CG5, CG6])
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice(pieces) + text[at + rng.randint(0, 4) :]
        try:
            adjusted += bool(adjust_gravity(load([write("damaged.txt", text)])).view())
        except FieldkitError as error:
            assert error.remedy
    assert adjusted > 40


@pytest.mark.parametrize(("name", "count", "stations"), [("cg5.txt", 2096, 15), ("cg6.dat", 43, 4)])
def test_real_files_lose_no_reading(public, name, count, stations):
    path = public / "gravity" / name
    readings = load([path]).of(GravityReading)
    data = [line for line in path.read_text().splitlines() if line[:1] not in ("", "/", "L")]
    assert len(readings) == len(data) == count
    assert len({reading.name for reading in readings}) == stations
