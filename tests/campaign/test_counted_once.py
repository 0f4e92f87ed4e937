"""Versions and copies count once, and a true second run counts."""

from dataclasses import replace

import pytest

from fieldkit.core.items import Position, Section
from fieldkit.workflows import edits
from fieldkit.workflows.leveling.notebook import Notebook
from tests.campaign.crews import DAY, FIXED, kinds, table
from tests.formats.levels.synthetic import Gsi, stops
from tests.gnss.synthetic import M21, stop

SECOND = (("A", "B", 1.236), ("B", "C", 2.049), ("C", "D", 0.7), ("D", "E", -0.312))
BACK = [(end, start, -dh) for start, end, dh in reversed(DAY)]
SPANISH = "desde;hasta;desnivel;distancia (km)\n" + "".join(
    f"{start};{end};{dh:.4f};1,0\n".replace(".", ",") for start, end, dh in DAY[::-1]
)
BOOK = "from,to,back1_m,fore1_m,back2_m,fore2_m,length_m\n"
BOOK += "A,,1.523,1.210,1.540,1.227,80\n,B,1.400,1.100,1.420,1.120,80\n"
LATER = {
    "corrected": (table(FIXED), 0, ["earlier_import"], (1, 3)),
    "a length": (table(DAY).replace("0.7,1000", "0.7,100"), 0, ["earlier_import"], (1, 3)),
    "a column added": (table(DAY, crew="North"), 0, [], (0, 4)),
    "another layout": (SPANISH, 0, [], (0, 4)),
    "grown": (table([*DAY, ("E", "F", 0.1)]), 0, [], (1, 4)),
    "reversed": (table(BACK), 0, ["possible_copy"], (0, 4)),
    "a second run with one equal row": (table(SECOND), 4, [], (4, 0)),
}


@pytest.mark.parametrize("way", ["plain files", "one laptop", "two laptops"])
@pytest.mark.parametrize("case", LATER)
def test_a_later_file_counts_only_for_what_is_new(crews, cli, case, way):
    north, south, _west = crews
    text, dof, found, counts = LATER[case]
    north.take("day.csv", table(DAY))
    if way == "plain files":
        files = [north.folder / "control.csv", north.folder / "day.csv", north.file("b.csv", text)]
        result = cli("adjust", *files, "--json").json
    elif way == "one laptop":
        assert north.take("b.csv", text) == counts
        result = north.run("adjust")
    else:
        south.take("b.csv", text)
        south.run("sync", north.path)
        assert (result := north.run("adjust")) == south.run("adjust")
    assert (result["dof"], kinds(result)) == (dof, found)


def test_replacing_shows_what_differs_and_ends_the_warning(crew):
    crew.take("day.csv", table(DAY))
    crew.take("fixed.csv", table(FIXED))
    assert [crew.kinds(command) for command in ("sections", "loops")] == [["earlier_import"]] * 2
    said = crew.attempt("import", crew.folder / "fixed.csv", "--replace", "day.csv").out
    assert "+2.0500" in said
    assert (crew.kinds(), crew.legs()) == ([], list(FIXED))


def test_a_corrected_length_is_a_change(crew):
    crew.take("day.csv", table(DAY))
    assert crew.take("day.csv", table(DAY).replace("0.7,1000", "0.7,100")) == (1, 3)
    assert sorted(section.length_m for section in crew.of(Section)) == [100, 1000, 1000, 1000]


def test_another_days_run_under_the_same_file_name_replaces_nothing(crew):
    for day in ("2026-03-01", "2026-03-02"):
        assert crew.take("day.csv", table(DAY[:1], datetime=day)) == (1, 0)
    assert crew.run("adjust")["dof"] == 1


def test_runs_said_to_be_separate_both_count(crew):
    crew.take("day.csv", table(DAY))
    crew.take("back.csv", table(BACK))
    crew.run("accept", "possible_copy", "--separate", "--reason", "walked back")
    assert (crew.run("adjust")["dof"], "possible_copy" in crew.kinds()) == (4, False)


@pytest.mark.parametrize("paper", [BOOK, table([("B", "A", -0.613)], 160)])
def test_a_typed_run_and_its_paper_count_once(crew, paper):
    with crew.open() as campaign:
        book = Notebook.begin(campaign, "A", "double")
        for value_mm in (1523, 1210, 1540, 1227, 1400, 1100, 1420, 1120):
            book.read(value_mm * 1000, 40_000)
        book.arrive("B")
    crew.take("paper.csv", paper)
    assert (crew.run("adjust")["dof"], crew.kinds()) == (0, ["possible_copy"])


@pytest.mark.parametrize("name", ["log.nmea", "log (1).nmea"])
@pytest.mark.parametrize("seconds", [30, 60])
def test_a_log_copied_or_grown_is_one_position(crew, name, seconds):
    crew.take("log.nmea", stop(0, 30, M21[2] + 2), "--antenna", 2)
    crew.take(name, stop(0, seconds, M21[2] + 2), "--antenna", 2)
    result = crew.run("height", "--model", "dolores")
    assert (len(result["points"]), kinds(result)) == (1, [])


def test_a_level_file_follows_the_marks_last_given(crew):
    text = Gsi().line("A", stops("1 2 3 B")).text
    for flags, ends in (([], "B"), (["--mark", "2"], "2B"), (["--mark", "3"], "3B"), ([], "B")):
        crew.take("line.gsi", text, *flags)
        assert "".join(sorted(leg[1] for leg in crew.legs())) == ends
        assert crew.kinds() == []


def test_a_file_is_read_again_with_another_antenna_or_zone(crews):
    north, south, _west = crews
    north.take("log.nmea", stop(0, 30), "--antenna", 2)
    text = "name,easting,northing,ellipsoidal_height_m\nK1,387300,6289700,32.412\n"
    north.take("utm.csv", text, "--crs", "EPSG:32720")
    south.run("sync", north.path)
    south.run("reread", "log.nmea", "--antenna", 1.8)
    assert south.kinds("reread", "utm.csv", "--crs", "EPSG:32721") == []
    log, point = south.of(Position)
    assert log.ellipsoidal_height_m == pytest.approx(M21[2] - 1.8)
    assert point.longitude == pytest.approx(-58.21, abs=0.01)


@pytest.mark.parametrize("answer", ["accept", "withdraw", "replace"])
def test_a_stored_finding_comes_back_in_both_languages_until_it_is_answered(crews, answer):
    north, south, _west = crews
    level = Gsi().begin("A").setup("1", 0.25, stored_error=0.05).setup("B", 0.25)
    (raised,) = north.run("import", north.file("line.gsi", level.text), "--lang", "es")["findings"]
    north.take("day.csv", table([("A", "Z", 1.0)]))
    south.run("sync", north.path)
    spanish, english = (south.run("adjust", "--lang", lang)["findings"] for lang in ("es", "en"))
    assert raised in spanish
    assert raised["kind"] in [f["kind"] for f in english if f not in spanish]
    if answer == "replace":
        south.take("b.gsi", Gsi().line("A", stops("1 B")).text, "--replace", "line.gsi")
    else:
        south.run(answer, raised["kind"] if answer == "accept" else "line.gsi", "--reason", "seen")
    assert south.kinds() == []


@pytest.mark.parametrize("value", [2.056, None])
def test_a_change_by_hand_outlives_a_column_added_to_the_file(crew, value):
    crew.take("day.csv", table(DAY))
    with crew.open() as campaign:
        entry = campaign.snapshot().entries(Section)[1]
        edits.correct_entry(campaign, entry, value and replace(entry.item, value=value), "misread")
    expected = crew.legs()
    crew.take("day.csv", table(DAY, crew="North"))
    assert crew.legs() == expected != list(DAY)
    said = crew.attempt("import", crew.file("b.csv", table(SECOND)), "--replace", "day.csv").out
    assert ("corrections by hand fell" in said, crew.legs()) == (bool(value), list(SECOND))
    crew.run("withdraw", "b.csv", "--reason", "all wrong")
    assert crew.of(Section) == []
