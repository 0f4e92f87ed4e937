"""Files from real instruments, against independent sums of their readings."""

from collections import Counter

import pytest

from fieldkit.core.items import Sight
from fieldkit.leveling.items import Intermediate, Line, Reading
from fieldkit.leveling.trigonometric import trigonometric_lines
from tests.formats.levels.synthetic import kinds, read
from tests.support import rows

FILES = {
    "dna03_bffb_gsi16.gsi": [
        ("stored_result_differs", 0.00065),
        ("stored_result_differs", 0.66448),
    ],
    "dna_bffb_gsi8_one_setup.gsi": [],
    "bf_gsi8_loop.gsi": [],
    "bf_gsi8_two_loops.gsi": [],
    "bf_gsi8_no_curvature.gsi": [("stored_result_differs", 0.0004)],  # Of intermediates.
    "dini_bf_repeats.dat": [("line_misclosure", 0.0385)],
    "dini_bf_intermediates.dat": [("closing_height", 4.00098), ("line_misclosure", 0.03091)],
}


@pytest.fixture
def levels(public):
    return public / "leveling" / "levels"


def test_every_file_is_covered(levels):
    assert {path.name for path in levels.iterdir() if path.suffix != ".csv"} == set(FILES)


@pytest.mark.parametrize("name", FILES)
def test_sections_add_up_to_each_line(cli, levels, name):
    sections = iter(cli("sections", levels / name, "--json").json["sections"])
    for expected in rows((levels / name).with_suffix(".expected.csv")):
        chain = [next(sections)]
        while sum(section["setups"] for section in chain) < int(expected["setups"]):
            chain.append(next(sections))
        assert chain[0]["from"] == expected["from"]
        # These files' closure records say that the last running number is the start again.
        end = expected["from" if name.startswith("bf_gsi8") else "to"]
        assert chain[-1]["to"].split(" (")[0] == end
        dh_m, length_m = (sum(section[key] for section in chain) for key in ("dh_m", "length_m"))
        assert dh_m == pytest.approx(float(expected["dh_from_readings_m"]), abs=1e-7)
        sights_m = float(expected["back_distance_m"]) + float(expected["fore_distance_m"])
        assert length_m == pytest.approx(sights_m, abs=0.01)
    assert next(sections, None) is None


@pytest.mark.parametrize("name", FILES)
def test_no_reading_is_lost(levels, name):
    contents = read(levels / name)
    readings, asides = (Counter(i.line for i in contents.of(k)) for k in (Reading, Intermediate))
    assert [(readings[line.id], asides[line.id]) for line in contents.of(Line)] == [
        (int(row["setups"]) * len(row["method"]), int(row["intermediates"]))
        for row in rows((levels / name).with_suffix(".expected.csv"))
    ]


@pytest.mark.parametrize("name", FILES)
def test_the_real_faults_are_found_and_no_others(levels, name):
    found = [(f.kind, f.size) for f in read(levels / name).findings if "turning" not in f.kind]
    assert found == [(kind, pytest.approx(size, abs=2e-5)) for kind, size in FILES[name]]


def test_the_network_has_no_numbered_node(cli, levels):
    sections = cli("sections", levels / "dna03_bffb_gsi16.gsi", "--json").json["sections"]
    assert not [section for section in sections if section["to"].isdigit()]


def test_two_surveys_that_both_end_on_12_share_no_mark(cli, levels):
    paths = [levels / "bf_gsi8_loop.gsi", levels / "bf_gsi8_two_loops.gsi"]
    sections = cli("sections", *paths, "--json").json["sections"]
    assert len({section["to"] for section in sections}) == len(sections) == 3


def test_a_peg_test_under_an_ordinary_header(cli, public):
    result = cli("sections", public / "leveling" / "more" / "ls15_peg_test.gsi", "--json")
    assert [s["dh_m"] for s in result.json["sections"]] == pytest.approx(
        [-2.8002, -2.8030], abs=5e-5
    )
    assert {finding["kind"] for finding in result.json["findings"]} == {
        "peg_test",
        "turning_point_doubt",
    }


def test_each_rec500_line_gives_its_own_sum(cli, public):
    """The level sums unrounded readings, so the two differ by a last digit."""
    path = public / "leveling" / "more" / "dini_rec500.dat"
    lines = path.read_text().split("Start-Line")
    sums = [float(line.split(" Sh ")[1].split()[0]) for line in lines if " Rf " in line]
    result = cli("sections", path, "--json")
    assert len(sums) == 22
    assert [section["dh_m"] for section in result.json["sections"]] == pytest.approx(
        sums, abs=1.01e-4
    )
    assert not result.findings("stored_result_differs")


def test_a_total_stations_opposite_sights_agree(public):
    contents = read(public / "leveling" / "more" / "total_station.gsi")
    lines, findings = trigonometric_lines(contents.of(Sight), {}, [])
    assert (len(contents.items), len(lines), findings, kinds(contents)) == (1400, 50, [], [])
    assert max(abs(line.discrepancy_m) for line in lines) < 0.007  # The worst is 6.1 mm.
