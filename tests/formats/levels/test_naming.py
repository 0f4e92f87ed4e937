import pytest

from fieldkit.leveling.items import Line
from tests.formats.levels.synthetic import Gsi, kinds, read, routes, stops


@pytest.fixture
def lines(write):
    def read_lines(*walks, **options):
        level = Gsi()
        for at, walk in enumerate(walks):
            start, _space, rest = walk.partition(" ")
            level.line(start, stops(rest, 0.01 + 0.1 * at))
        return read(write("day.gsi", level.text), **options)

    return read_lines


def doubted(contents):
    return [name for f in contents.findings if f.kind == "turning_point_doubt" for name in f.items]


def ends(cli, *paths):
    return [(s["from"], s["to"]) for s in cli("sections", *paths, "--json").json["sections"]]


def test_reused_numbers_make_no_node_and_the_rule_is_shown(lines):
    contents = lines("A 1 2 PF3 3 B", "C 1 2 TP3 D")
    assert routes(contents) == [["A", "PF3", "B"], ["C", "D"]]
    assert kinds(contents) == []
    assert "--mark" in contents.notes[0]
    assert contents.notes[1].endswith("Marks: A, PF3, B. Turning points: 1, 2, 3.")


def test_typed_numbers_at_the_ends_join(lines):
    contents = lines("100 1 2 200", "200 3 300", "300 100")
    assert routes(contents) == [["100", "200"], ["200", "300"], ["300", "100"]]
    assert kinds(contents) == []


@pytest.mark.parametrize("walk", ["1 2 3", "10 20 30", "1"])
def test_lines_that_end_on_one_running_number_stay_apart_even_across_files(cli, write, walk):
    paths = [write(start, Gsi().line(start, stops(walk)).text) for start in "AB"]
    last = walk.split()[-1]
    assert ends(cli, paths[0]) == [("A", last)]
    (_a, first), (_b, second) = ends(cli, *paths)
    assert first != second
    assert ends(cli, *paths, "--mark", last) == [("A", last), ("B", last)]


def test_a_running_number_does_not_take_a_benchmarks_height(cli, write):
    day = write("day", Gsi().line("A", stops("1 2")).text)
    assert ends(cli, day, write("control.csv", "name,height_m\n2,10.5\n")) != [("A", "2")]


@pytest.mark.parametrize(("height", "joined"), [(100.5, True), (0.0, False), (100.0, False)])
def test_a_running_number_joins_only_the_line_that_took_over_its_height(cli, write, height, joined):
    level = Gsi().line("A", stops("1 2")).line("2", stops("3 B"), height=height)
    (_a, arrival), (departure, _b) = ends(cli, write("day", level.text))
    assert (arrival == departure) is joined


def test_a_loop_may_close_on_its_numbered_start(cli, write):
    level = Gsi().line("3", [("1", 0.5), ("2", 0.2), ("3", -0.701)])
    assert ends(cli, write("day", level.text)) == [("3", "3")]


def test_a_count_that_only_reaches_the_start_number_is_no_loop(cli, write):
    [(start, end)] = ends(cli, write("day", Gsi().line("3", stops("1 2 3")).text))
    assert start != end


def test_a_loop_closed_under_a_running_number_is_pointed_out(write):
    level = Gsi().line("A", [("1", 0.5), ("2", -0.5002)], known=100)
    [finding] = read(write("day", level.text)).findings
    assert "2 is probably A again" in finding.message


def test_numbers_that_may_be_marks_are_reported_and_can_be_made_marks(lines):
    walks = ("A 1 2 4711 3 B", "2 7 8 C")
    assert doubted(lines(*walks)) == ["2", "4711"]
    corrected = lines(*walks, marks=("4711",), turning_points=("2",))
    assert routes(corrected)[0] == ["A", "4711", "B"]
    assert routes(corrected)[1][0] != "2"
    assert doubted(corrected) == []
    assert [line.id for line in corrected.of(Line)] == [line.id for line in lines(*walks).of(Line)]


def test_counted_names_with_letters_never_join_unconfirmed(lines):
    contents = lines("A K1 K2 K3 B", "C K1 K2 K3 K4 D")
    assert routes(contents) == [["A", "B"], ["C", "K4", "D"]]
    assert set(doubted(contents)) == {"K1", "K2", "K3", "K4"}


def test_counted_names_are_marks_when_the_back_run_confirms_them(write):
    level = Gsi().line("A", stops("M1 M2 M3 B")).line("B", stops("M3 M2 M1 A", -0.25))
    contents = read(write("day", level.text))
    assert routes(contents) == [["A", "M1", "M2", "M3", "B"], ["B", "M3", "M2", "M1", "A"]]
    assert kinds(contents) == []


def test_a_correction_replaces_what_was_imported(cli, write, tmp_path):
    path, campaign = write("day", Gsi().line("A", stops("1 X 2 B")).text), tmp_path / "c.fieldkit"
    cli("import", campaign, path)
    assert ends(cli, campaign) == [("A", "X"), ("X", "B")]
    cli("import", campaign, path, "--mark", "2", "--turning-point", "X")
    assert ends(cli, campaign) == [("A", "2"), ("2", "B")]


def test_a_name_cannot_be_both(cli, write):
    path = write("day", Gsi().line("A", stops("1 B")).text)
    assert cli("sections", path, "--mark", "1", "--turning-point", "1").code == 2


def test_a_count_that_restarts_in_short_lines_joins_nothing(lines):
    contents = lines("NORTH A1 CHURCH", "SCHOOL A1 BRIDGE")
    assert routes(contents) == [["NORTH", "CHURCH"], ["SCHOOL", "BRIDGE"]]
    assert doubted(contents) == ["A1", "A1"]


def test_a_numbered_benchmark_inside_a_line_is_pointed_out(cli, write):
    level = Gsi()
    level.line("101", stops("102 103 END", 0.01))
    sources = write("day.gsi", level.text), write("c.csv", "name,height_m\n101,5.0\n103,5.5\n")
    doubts = cli("sections", *sources, "--json").findings("turning_point_doubt")
    assert ["103"] in [finding["items"] for finding in doubts]
