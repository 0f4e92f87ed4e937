"""Both formats, from rows to sections."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldkit.core.errors import FieldkitError
from fieldkit.leveling.items import Intermediate, Line, Reading, SightLength
from tests.formats.levels.synthetic import M5, Gsi, kinds, read, routes, stops
from tests.fuzzing import mutations

WALK = [("1", 0.41237), ("2", -0.10011), ("3", 0.9), ("B", -0.00226)]
MAKERS = {"gsi8": Gsi, "gsi16": lambda: Gsi(16), "m5": M5}


@pytest.fixture(params=MAKERS)
def level(request):
    return MAKERS[request.param]()


def sections(cli, *arguments):
    found = cli("sections", *arguments, "--json").json["sections"]
    return [(s["from"], s["to"], round(s["dh_m"], 6)) for s in found]


@pytest.mark.parametrize("method", ["BF", "BFFB", "aBF", "aBFFB"])
def test_each_method_gives_the_planted_section(cli, write, level, method):
    path = write("day", level.line("A", WALK, method, known=101.21).text)
    result = cli("sections", path, "--json").json
    [section] = result["sections"]
    assert (section["from"], section["to"], section["length_m"]) == ("A", "B", 200)
    assert section["dh_m"] == pytest.approx(1.21, abs=1e-9)
    assert result["findings"] == []
    assert read(path).of(Line)[0].method == ("double" if "BFFB" in method else "single")


@pytest.mark.parametrize("method", ["BFBF", "aBFBF", "BBFF"])
def test_the_other_double_orders_of_a_dini(cli, write, method):
    assert sections(cli, write("day", M5().line("A", WALK, method).text)) == [("A", "B", 1.21)]


@pytest.mark.parametrize("maker", [Gsi(8, "0"), Gsi(8, "6"), Gsi(16, "7"), M5("ft")])
def test_units_are_converted_and_their_rounding_is_no_finding(cli, write, maker):
    path = write("day", maker.line("A", stops("1 2 B", 0.381)).text)  # 381 mm is 1.25 ft.
    assert sections(cli, path)[0][2] == pytest.approx(1.143, abs=3e-6)
    assert {length.length_mm for length in read(path).of(SightLength)} == {25000}
    assert kinds(read(path)) == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_read_alike(write, level, encoding):
    text = level.line("MOJÓN", WALK).text
    assert read(write("a", text.encode(encoding))).items == read(write("b", text)).items


@given(st.lists(st.integers(-140_000, 140_000), min_size=1, max_size=12), st.sampled_from([8, 16]))
def test_both_formats_give_the_same_readings(write, steps, width):
    walk = [(str(at + 1), step / 1e5) for at, step in enumerate(steps)]
    gsi, m5 = (read(write("f", m.line("A", walk, "aBFFB").text)) for m in (Gsi(width), M5()))
    assert gsi.items == m5.items
    signed = [r.value_um * (1 if r.side == "back" else -1) for r in gsi.of(Reading)]
    assert sum(signed) == 20 * sum(steps)


def test_series_that_disagree_fail_as_typed_ones_do(cli, write, level):
    level.begin("A", "BFFB").setup("1", 0.2).setup("B", 0.3, disagreement=0.004).end()
    assert cli("sections", write("day", level.text), "--json").findings("setup_failed")


def test_a_stored_result_that_disagrees_is_reported_and_not_used(cli, write, level):
    level.begin("A").setup("1", 0.2).setup("2", 0.3, stored_error=0.3).setup("B", 0.1).end()
    path = write("day", level.text)
    [finding] = read(path).findings
    assert (finding.kind, finding.size) == ("stored_result_differs", pytest.approx(0.3))
    assert sections(cli, path) == [("A", "B", 0.6)]


def test_a_dini_total_that_disagrees_is_reported(write):
    level = M5().begin("A").setup("B", 0.2)
    level.height += 0.05
    [finding] = read(write("day", level.end().text)).findings
    assert (finding.kind, finding.size) == ("stored_result_differs", pytest.approx(0.05))


@pytest.mark.parametrize(("miss", "kind"), [(2.0, "closing_height"), (0.02, "line_misclosure")])
def test_a_closing_height_that_is_missed(write, level, miss, kind):
    [finding] = read(write("day", level.line("A", WALK, known=101.21 + miss).text)).findings
    assert (finding.kind, finding.size) == (kind, pytest.approx(miss))


def test_intermediates_stay_out_of_the_line_and_are_checked(cli, write):
    gsi = Gsi().begin("A")
    gsi.sight("B", 1, "A", 1.5)
    for name, height in (("KERB", 100.3), ("DRAIN", 100.8)):
        gsi.sight("I", 1, name, 1.2)
        gsi.stored(name, height)
    gsi.sight("F", 1, "B", 1.0)
    gsi.stored("B", 100.5)
    path = write("day", gsi.text)
    assert sections(cli, path) == [("A", "B", 0.5)]
    assert [(i.name, i.value_um) for i in read(path).of(Intermediate)] == [
        ("KERB", 1_200_000),
        ("DRAIN", 1_200_000),
    ]
    assert [(f.kind, f.items) for f in read(path).findings] == [
        ("stored_result_differs", ("DRAIN",))
    ]


def test_an_intermediate_after_a_double_setup_belongs_to_it(write):
    level = M5().begin("A", "BFFB").setup("1", 0.2)
    level.sight("I", 1, "KERB", 1.2, height=100.3)
    contents = read(write("day", level.setup("B", 0.1).end().text))
    assert [(i.setup, i.series) for i in contents.of(Intermediate)] == [(1, 2)]
    assert kinds(contents) == []


def test_rejected_sights_are_left_out(cli, write):
    level = M5().begin("A")
    level.sight("B", 1, "A", 1.5)
    level.sight("F", 1, "C", 0.4, code="#####")
    level.record("KD1", "       C#####", None, None, ("Z", 101.1))
    level.record("TO", "Measurement repeated")
    level.sight("F", 1, "B", 1.0)
    level.stored("B", 100.5)
    level.at, level.height = "B", 100.5
    path = write("day", level.end().text)
    assert sections(cli, path) == [("A", "B", 0.5)]
    assert kinds(read(path)) == []
    assert "rejected" in read(path).notes[1]


def test_an_inverted_staff_reads_negative(cli, write):
    level = M5().begin("A")
    level.sight("B", 1, "A", 1.5)
    level.record("TO", "Inverted rod")
    level.sight("F", 1, "ROOF", 1.0)
    level.stored("ROOF", 102.5)
    assert sections(cli, write("day", level.text)) == [("A", "ROOF", 2.5)]


def test_a_continued_line_is_one_line_and_counts_once(cli, write, tmp_path):
    level = M5().line("A", stops("1 2"))
    morning = write("morning", level.text)
    level.record("TO", "Cont-Line").setup("3", 0.25).setup("B", 0.25).end()
    evening = write("evening", level.text)
    assert sections(cli, evening) == [("A", "B", 1.0)]
    for path in (morning, evening, evening):
        assert cli("import", tmp_path / "job.fieldkit", path).code == 0
    assert sections(cli, tmp_path / "job.fieldkit") == [("A", "B", 1.0)]


def test_a_grown_file_adds_only_its_new_lines_and_equal_lines_count_twice(cli, write, level):
    first = write("first", level.line("A", WALK).text)
    grown = write("grown", level.line("A", WALK).line("B", stops("1 C")).text)
    assert sections(cli, first, grown) == [("A", "B", 1.21), ("A", "B", 1.21), ("B", "C", 0.5)]


def test_peg_tests_strays_and_abandoned_lines_do_not_stop_the_import(cli, write):
    gsi = Gsi()
    gsi.sight("lone", 1, "X", 1.1)
    gsi.begin("P", "peg").sight("B", 1, "P", 1.3)
    gsi.begin("A").sight("B", 1, "A", 1.4)
    path = write("day", gsi.line("A", WALK).text)
    assert kinds(read(path)) == ["peg_test", "stray_reading", "abandoned_line"]
    assert sections(cli, path) == [("A", "B", 1.21)]


def test_a_dini_line_that_was_never_ended_keeps_its_setups(write):
    level = M5().record("TO", "Adjustment")
    level.sight("lone", 1, "", 1.3)
    level.begin("A").setup("B", 0.1).sight("B", 1, "B", 1.2)
    contents = read(write("day", level.line("B", stops("C")).text))
    assert routes(contents) == [["A", "B"], ["B", "C"]]
    assert kinds(contents) == ["peg_test", "stray_reading", "abandoned_line"]


def test_a_setup_measured_again_replaces_the_first(cli, write, level):
    level.begin("A").setup("1", 0.2).setup("2", 0.9)
    level.at, level.height = "1", 100.2
    path = write("day", level.setup("2", 0.3).setup("B", 0.1).end().text)
    assert sections(cli, path) == [("A", "B", 0.6)]
    assert kinds(read(path)) == ["repeated_reading"]


@pytest.mark.parametrize("lost", [slice(5, 8), slice(5, 6), slice(6, 7)])
def test_missing_rows_cut_the_line_instead_of_shortening_it(cli, write, level, lost):
    del level.line("A", WALK).rows[lost]
    path = write("day", level.text)
    assert "line_broken" in kinds(read(path))
    before, after = sections(cli, path)
    assert (before[0], before[2], after[1], after[2]) == ("A", 0.41237, "B", 0.89774)
    assert before[1] != after[0]


def test_results_need_not_be_stored(cli, write):
    rows = [row for row in Gsi().line("A", WALK, "aBFFB").rows if " 83." not in row]
    assert sections(cli, write("day", "\n".join(rows))) == [("A", "B", 1.21)]


def test_wide_sums_text_with_blanks_and_missing_distances(cli, write):
    rows = [
        "410001+?......1",
        "110002+0000PF 7 83..58+00000000",
        "110003+0000PF 7 32...8+0000---- 331.16+00015000",
        "110004+000000B2 32...8+02000000 332.08+00100000",
        "110005+000000B2 573.08+00000000 574.08+123456789 83..08+00050000",
        "505.08+00000000 508...+Cierre de línea 513.08+00050000 514.08+00050000",
    ]
    contents = read(write("day", "\n".join(rows).encode("cp1252")))
    assert routes(contents) == [["PF 7", "B2"]]
    assert [reading.value_um for reading in contents.of(Reading)] == [1_500_000, 1_000_000]
    assert [length.side for length in contents.of(SightLength)] == ["fore"]


def test_a_row_cut_short_is_refused_with_its_line(cli, write, level):
    level.line("A", WALK)
    cut = level.rows[3].index("332" if isinstance(level, Gsi) else "Rf") + 12
    outcome = cli("sections", write("day", "\n".join([*level.rows[:3], level.rows[3][:cut]])))
    assert outcome.code == 2
    assert "line 4" in outcome.err


def test_a_total_station_file_is_refused(cli, write):
    outcome = cli("sections", write("day", "110001+00000001 21.324+12345678 33..00+00001234\n"))
    assert (outcome.code, "no staff readings" in outcome.err) == (2, True)


def test_damaged_files_raise_only_our_error(write, level):
    level.line("A", WALK, "BFFB", known=101.21).line("B", stops("A1 A2 A3 7"))
    outcomes = set()
    for data in mutations(level.text.encode(), 250):
        try:
            outcomes.add(bool(read(write("day", data)).items))
        except FieldkitError:
            outcomes.add(None)
    assert outcomes >= {True, None}


def test_a_lost_setup_cuts_a_line_whose_turning_points_have_no_names(cli, write):
    level = M5().line("A", [("", 0.1), ("", 0.2), ("B", 0.4)])
    del level.rows[5]
    before, after = sections(cli, write("day", level.text))
    assert (before[2], after[2], before[1] == after[0]) == (0.1, 0.4, False)


def test_a_line_that_lost_its_first_setup_does_not_start_on_a_running_number(write):
    level = Gsi().line("A", WALK)
    del level.rows[2:5]
    contents = read(write("day", level.text))
    assert "line_broken" in kinds(contents)
    assert routes(contents)[0][0] not in ("A", "1")
