"""Levels' files that lack a header, hold a peg test or a closure, or come in another format."""

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.leveling.items import Line
from tests.formats.levels.synthetic import M5, Gsi, kinds, read, routes, stops
from tests.fuzzing import mutations

WALK = [("1", 0.4123), ("2", -0.1001), ("B", 0.9)]
METHODS = ["BF", "BFFB", "aBF", "aBFFB"]


def rec500(level):
    """The rows of an M5 file in the older format."""
    rows = []
    for address, row in enumerate(level.rows, 1):
        _format, _address, text, *fields, _flag = row.split("|")
        values = [
            f"{field[:2]}{float(field[2:17]):{width}.4f}" if field.strip() else " " * (width + 2)
            for field, width in zip(fields, (12, 13, 9), strict=True)
        ]
        rows.append(f"{address:7} {text[4:]} {' '.join(values)}")
    return "\r\n".join(rows)


def peg_test(gsi, order="BFFB"):
    sights = {"B": [(20, 1.5), (40, 1.5902)], "F": [(40, 0.81), (20, 0.9)]}
    for number, side in enumerate(order, 1):
        distance, reading = sights[side].pop(0)
        gsi.block(11, number, gsi.word(32, distance), gsi.word(331 + (side == "F"), reading))
    return gsi


def closed(gsi, start, end, known):
    heights = f"{gsi.word(513, gsi.height)} {gsi.word(514, known)}"
    gsi.rows.append(f"{gsi.word(505, 0)} 509...+{start:0>8} 512...+{end:0>8} {heights}")
    return gsi


@pytest.mark.parametrize("method", ["BF", "aBF"])
def test_rec500_and_kn_rows_give_what_m5_gives(write, method):
    level = M5().line("A", WALK, method, known=101.2122)
    expected = read(write("m5", level.text)).items
    for text in (rec500(level), level.text.replace("|KD1", "|KNM")):
        contents = read(write("other", text))
        assert (contents.items, kinds(contents)) == (expected, [])


def test_rec500_refuses_a_number_cut_short_and_doubts_feet(write):
    rows = rec500(M5().line("A", WALK)).splitlines()
    with pytest.raises(FieldkitError, match="line 4"):
        read(write("day", "\n".join([*rows[:3], rows[3][:47]])))
    assert kinds(read(write("day", rec500(M5("ft").line("A", WALK))))) == ["doubtful_unit"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("maker", [Gsi, M5])
def test_lines_read_alike_without_their_headers(write, maker, method):
    level = maker().line("A", WALK, method).line("C", stops("1 D"), method)
    rows = [row for row in level.rows if "?." not in row and "Start-Line" not in row]
    contents = read(write("bare", "\n".join(rows)))
    assert (contents.items, kinds(contents)) == (read(write("day", level.text)).items, [])


def test_a_file_that_begins_inside_a_line_does_not_start_on_its_running_number(write):
    contents = read(write("day", "\n".join(Gsi().line("A", WALK).rows[5:])))
    assert contents.of(Line)[0].start.startswith("1 (")


def test_comments_and_rows_switched_off(write):
    rows = Gsi().line("A", WALK).rows
    off = Gsi().line("X", WALK).rows
    text = "\n".join(["# day 1", ".DATA OFF", *off, ".data on", *rows[:-1], rows[-1] + " # end"])
    contents = read(write("day", text))
    assert (routes(contents), kinds(contents)) == ([["A", "B"]], [])
    assert "Comments" in contents.notes[-1]


@pytest.mark.parametrize("order", ["BFFB", "BFBF"])
def test_a_peg_test_is_known_wherever_it_stands(write, order):
    expected = read(write("plain", Gsi().line("A", WALK).text)).items
    for gsi in (
        peg_test(Gsi().begin("A1"), order).line("A", WALK),
        peg_test(Gsi(), order).line("A", WALK),
        peg_test(Gsi().line("A", WALK), order),
        peg_test(Gsi().begin("A").setup(*WALK[0]), order).setup(*WALK[1]).setup(*WALK[2]),
    ):
        contents = read(write("day", gsi.text))
        assert (contents.items, kinds(contents)) == (expected, ["peg_test"])


@pytest.mark.parametrize(
    ("last_dh", "end", "known", "expected"),
    [
        (-0.3118, "3", 100, "A"),
        (-0.3118, "B7", 100.0004, "B7"),
        (-0.3118, "3", 100.0009, "3"),
        (-0.25, "3", 100, "3"),
    ],
)
def test_a_closure_record_names_the_end(write, last_dh, end, known, expected):
    path = write("day", closed(Gsi().line("A", [*WALK[:2], ("3", last_dh)]), "A", end, known).text)
    assert routes(read(path)) == [["A", expected]]
    assert routes(read(path, marks=("3",))) == [["A", "3"]]


@pytest.mark.parametrize("names", ["PC1 PC2 B", "CP1 B", "PC PC PC B", "TP TP B"])
@pytest.mark.parametrize("with_results", [True, False])
def test_typed_turning_points(cli, write, names, with_results):
    rows = [row for row in Gsi().line("A", stops(names)).rows if with_results or " 83." not in row]
    [section] = cli("sections", write("day", "\n".join(rows)), "--json").json["sections"]
    assert (section["to"], section["dh_m"]) == ("B", 0.25 * len(names.split()))


def test_a_control_point_named_like_a_turning_point_is_not_lost(cli, write):
    assert routes(read(write("day", Gsi().line("A", stops("1 CP1")).text))) == [["A", "CP1"]]
    passed = write("passed", Gsi().line("A", stops("CP1 B")).text)
    control = write("control.csv", "name,height_m\nA,100\nCP1,100.25\n")
    [finding] = cli("adjust", passed, control, "--json").findings("turning_point_doubt")
    assert finding["items"] == ["CP1"]


def test_damaged_files_raise_only_our_error(write):
    gsi = closed(peg_test(Gsi()).line("A", [*WALK[:2], ("3", -0.3122)]), "A", "3", 100)
    for text in (rec500(M5().line("A", WALK, "BFFB")), gsi.text):
        outcomes = set()
        for data in mutations(text.encode(), 100):
            try:
                outcomes.add(bool(read(write("day", data)).items))
            except FieldkitError:
                outcomes.add(None)
        assert outcomes >= {True, None}
