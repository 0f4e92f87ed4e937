"""STAR*NET leveling, on synthetic files."""

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, Section
from tests.formats.levels.synthetic import kinds, read
from tests.fuzzing import mutations

LOOP = "E A 50.000 !\nL A-B 0.512 400\nL B-C -0.208 350\nL C-A -0.301 500\n"
METRES = "# synthetic\n.UNITS Meters\n"


def test_a_loop_is_adjusted_by_its_lengths(cli, write):
    result = cli("adjust", write("net.dat", METRES + LOOP), "--json").json
    assert result["points"][1]["height_m"] == pytest.approx(50.512 - 0.003 * 400 / 1250)
    assert result["findings"] == []


@pytest.mark.parametrize(
    "text",
    [
        LOOP.lower().replace("a", "A").replace("b", "B").replace("c", "C").replace(" ", "\t"),
        LOOP.replace("400", "400 'by the road # 3").replace(" !", "! 'brass cap"),
        LOOP.replace(".", ","),
        ".SEP /\n" + LOOP.replace("A-B", "A/B").replace("B-C", "B/C").replace("C-A", "C/A"),
        LOOP
        + ".DATA OFF\nL A-B 9 400\n.UNITS FeetUS\n.DATA ON\nL A-C 7 100 *\nE B 50.4\nE C 50.3 *\n",
    ],
)
def test_spellings_of_one_network(write, text):
    assert read(write("a", METRES + text)).items == read(write("b", METRES + LOOP)).items


def test_feet_sigmas_and_turns(write):
    contents = read(write("a", ".UNITS FeetInt\nE A 100 0.01\nL A-B 10 4 0.02\n"))
    assert contents.items == [
        Section("", "A", "B", 3.048, sigma=0.006096, setups=4),
        Control("A", 30.48, 0.003048),
    ]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (LOOP, "doubtful_unit"),
        (METRES + LOOP + "DV A-B 100.1 0.5\nEH B 70.1 !\n", "not_read"),
        (METRES + "L A-B 0.512 0.4\n", "doubtful_length"),
    ],
)
def test_doubts(write, text, kind):
    assert kinds(read(write("a", text))) == [kind]


@pytest.mark.parametrize(
    "row", ["L A-1-B 0.5 100", "L A-B 0.5", "L A-B x 100", ".INCLUDE more.dat", ".UNITS Chains"]
)
def test_refusals_name_the_line(write, row):
    with pytest.raises(FieldkitError, match="line 7"):
        read(write("a", METRES + LOOP + row))


def test_damaged_files_raise_only_our_error(write):
    outcomes = set()
    for data in mutations((METRES + LOOP).encode(), 150):
        try:
            outcomes.add(bool(read(write("a", data)).items))
        except FieldkitError:
            outcomes.add(None)
    assert outcomes >= {True, None}
