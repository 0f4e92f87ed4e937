"""Renaming, merging and splitting marks."""

import random
from dataclasses import replace

import pytest

from fieldkit.core.items import Control, Exclusion, Position, Section
from fieldkit.leveling.items import Line
from fieldkit.workflows import edits, marks
from fieldkit.workflows.leveling.notebook import Notebook
from tests.campaign.crews import DAY, FIXED, table, wrong_clock

SWAP = (("B", "T"), ("C", "B"), ("T", "C"))
PLACE = "name,latitude,longitude,ellipsoidal_height_m\nK1,{},-58.2137,32.412\n"


def under(rows, **names):
    return sorted((names.get(start, start), names.get(end, end), dh) for start, end, dh in rows)


def rename(crew, *pairs):
    for pair in pairs:
        crew.run("rename", *pair)


def walk(campaign, start, *stops):
    book = Notebook.begin(campaign, start, "single")
    for name, fore_um in stops:
        book.read(1_500_000, 30_000)
        book.read(fore_um, 30_000)
        book.arrive(name)
    return book


@pytest.fixture
def crews(crews):
    north, *others = crews
    north.take("day.csv", table(DAY))
    north.run("sync", *(other.path for other in others))
    return crews


def test_a_chain_reaches_what_another_laptop_brings_later(crews):
    north, south, _west = crews
    rename(north, ("B", "X"), ("X", "Y"))
    south.take("spur.csv", table([("B", "S", 0.5)]))
    south.run("sync", north.path)
    assert north.legs() == south.legs() == under([*DAY, ("B", "S", 0.5)], B="Y")


def test_a_swap_holds_for_versions_of_the_old_file_and_not_for_new_work(crew):
    rename(crew, *SWAP)
    assert crew.take("copy.csv", table(DAY, crew="North")) == (0, 4)
    crew.run("withdraw", "copy.csv", "--reason", "a copy")
    crew.take("fixed.csv", table(FIXED), "--replace", "day.csv")
    crew.take("spur.csv", table([("B", "S", 0.5)]))
    assert crew.legs() == sorted([*under(FIXED, B="C", C="B"), ("B", "S", 0.5)])


def test_two_laptops_that_make_the_same_swap_swap_once(crews):
    north, south, _west = crews
    rename(north, *SWAP)
    rename(south, *SWAP)
    assert north.kinds("sync", south.path) == []
    assert north.legs() == under(DAY, B="C", C="B")
    rename(north, *((*pair, "--undo") for pair in reversed(SWAP)))
    assert north.legs() == list(DAY)


def test_a_freed_name_is_another_mark_and_no_undo_joins_them(crew):
    rename(crew, ("B", "X"))
    with crew.open() as campaign:
        walk(campaign, "E", ("B", 1_000_000))
    expected = sorted([*under(DAY, B="X"), ("E", "B", 0.5)])
    assert crew.legs() == expected
    assert "two marks one name" in crew.attempt("rename", "B", "X", "--undo").err
    assert crew.legs() == expected


@pytest.mark.parametrize("theirs", [("B", "Y"), ("D", "X")])
def test_crossed_renames_are_reported_until_one_is_undone(crews, theirs):
    north, south, _west = crews
    rename(north, ("B", "X"))
    rename(south, theirs)
    assert north.kinds("sync", south.path) == ["renames_crossed"]
    assert north.legs() == south.legs()
    assert north.kinds("rename", *theirs, "--undo") == []
    assert north.legs() == under(DAY, B="X")


def test_a_line_taken_up_under_a_new_name_survives_the_undo(crew):
    with crew.open() as campaign:
        walk(campaign, "E", ("F", 1_000_000)).end()
        marks.rename(campaign, "E", "X")
        Notebook.take_up(campaign, campaign.snapshot().of(Line)[0])
        assert marks.rename(campaign, "E", "X", undo=True).findings == ()
    assert crew.legs() == [*DAY, ("E", "F", 0.5)]


@pytest.mark.parametrize(("height", "found"), [(10.0, []), (10.05, ["sync_conflict"])])
def test_merged_benchmarks_are_one_or_a_conflict(crew, height, found):
    with crew.open() as campaign:
        campaign.add(Control("a", height))
    assert "--merge" in crew.attempt("rename", "a", "A").err
    assert crew.kinds("rename", "a", "A", "--merge") == found
    assert crew.of(Control) == ([] if found else [Control("A", 10.0)])
    assert crew.kinds("rename", "a", "A", "--undo") == []
    assert len(crew.of(Control)) == 2


def test_merging_the_two_ends_of_a_section_is_not_silent(crew):
    crew.run("rename", "B", "C", "--merge")
    assert "loop_failed" in crew.kinds()


def test_correcting_a_benchmarks_name_frees_the_other_mark(crew):
    with crew.open() as campaign:
        (old,) = campaign.snapshot().of(Control)
        marks.state_control(campaign, replace(old, name="B"), old, "misread")
    crew.run("import", crew.folder / "control.csv")
    heights = {point["name"]: point["height_m"] for point in crew.run("adjust")["points"]}
    assert (heights["A"], heights["B"]) == pytest.approx((8.766, 10.0))


@pytest.mark.parametrize("source", ["table", "ids", "contested ids", "book"])
@pytest.mark.parametrize("change", ["rename", "split", "rename, split", "split, rename"])
def test_an_exclusion_follows_its_section_also_from_another_laptop(crews, source, change):
    north, south, _west = crews
    if source == "book":
        with north.open() as campaign:
            walk(campaign, "E", ("B", 1_000_000))
    else:
        north.take(
            "more.csv", table([("E", "B", 0.5)], **({} if source == "table" else {"id": "L1"}))
        )
    if source == "contested ids":
        north.take("other.csv", table([("E", "Z", 0.9)], id="L1"))

    def id_now():
        return next(s["id"] for s in north.run("sections")["sections"] if s["dh_m"] == 0.5)

    north.run("sync", south.path)
    with south.open() as campaign:
        edits.enter(campaign, Exclusion(id_now(), "bad"))
    name = "B"
    for step in change.split(", "):
        north.run(step, name, name + "x", *(["--section", id_now()] if step == "split" else []))
        name += "x"
    north.run("sync", south.path)
    result = north.run("adjust")
    assert "stale_exclusion" not in north.kinds()
    assert result["dof"] == 0
    assert ("split" in change) == (name not in [point["name"] for point in result["points"]])


def test_one_name_at_two_places_is_reported_at_once_and_split_settles_it(crews):
    north, south, _west = crews
    north.take("k.csv", PLACE.format(-33.5281))
    south.take("k.csv", PLACE.format(-33.5440))
    assert north.kinds("sync", south.path) == ["name_shared"]
    assert "--place 2" in north.attempt("split", "K1", "K2").err
    assert north.kinds("split", "K1", "K2", "--place", 2) == []
    assert sorted(position.name for position in north.of(Position)) == ["K1", "K2"]


def test_a_split_outlives_a_column_added_to_its_file(crew):
    section = next(s["id"] for s in crew.run("sections")["sections"] if s["to"] == "E")
    crew.run("split", "E", "F", "--section", section)
    crew.take("day.csv", table(DAY, crew="North"))
    assert crew.legs() == under(DAY, E="F")
    assert {section.crew for section in crew.of(Section)} == {"North"}


@pytest.mark.parametrize("seed", range(3))
def test_undo_takes_entries_back_in_their_order_whatever_the_clock(crew, monkeypatch, seed):
    wrong_clock(monkeypatch, random.Random(seed))
    with crew.open() as campaign:
        book = Notebook.begin(campaign, "A", "single")
    for step in (1_500_000, "S1", 1_200_000, "S2", "", 1_400_000, 1_100_000):
        with crew.open() as campaign:
            book = Notebook.resume(campaign)
            if isinstance(step, int):
                book.read(step)
            elif step:
                book.side_shot(step, 900_000)
            else:
                book.arrive("M")
    with crew.open() as campaign:
        book = Notebook.resume(campaign)
        undone = [book.undo() for _ in range(7)]
    said = [getattr(item, "name", None) or item.value_um for item in undone]
    assert said == [1_100_000, 1_400_000, "M", "S2", 1_200_000, "S1", 1_500_000]


def test_merging_marks_that_leveling_sets_apart_is_doubted(crews):
    north = crews[0]
    north.take("close.csv", table([("E", "A2", -3.670)]) + "A2,A,0.004,100\n")
    doubts = [
        [f["kind"] for f in north.run("rename", *pair, "--merge")["findings"]].count(
            "merge_doubted"
        )
        for pair in (("A2", "A"), ("D", "C"))
    ]
    assert doubts == [0, 1]
