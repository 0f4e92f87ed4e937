"""Mended books, alone and under sync. All readings are synthetic."""

import random
from datetime import datetime, timedelta

import pytest

import fieldkit
from fieldkit.campaign.campaign import Campaign
from fieldkit.core.items import Control, Exclusion, Position, Section
from fieldkit.core.survey import Survey
from fieldkit.formats.options import ReadOptions
from fieldkit.leveling.items import Line
from fieldkit.leveling.keypad import Typed
from fieldkit.leveling.sections import gather_sections
from fieldkit.network.analysis import Leveling
from fieldkit.network.book_heights import book_heights
from fieldkit.network.book_reruns import closing
from fieldkit.workflows import review
from fieldkit.workflows.analysis import analysis_of
from fieldkit.workflows.imports import add_files, import_files, read_for_import
from fieldkit.workflows.leveling.mark_heights import mark_heights
from fieldkit.workflows.leveling.mending import Mending
from fieldkit.workflows.leveling.notebook import Notebook
from tests.support import DOLORES, rows


@pytest.fixture
def campaign(tmp_path):
    with Campaign.create(tmp_path / "one.fieldkit") as campaign:
        campaign.add(Control("A", 100.0))
        yield campaign


def walk(notebook, *steps):
    """A number is a setup's rise in millimetres, and a text is a mark."""
    for step in steps:
        if isinstance(step, str):
            notebook.arrive(step)
        else:
            notebook.read(2_000_000)
            notebook.read(2_000_000 - step * 1000)
    return notebook


def insert(mending, notebook, before, rise_mm):
    number = mending.insert(notebook, before)
    for side, value_um in (("back", 2_000_000), ("fore", 2_000_000 - rise_mm * 1000)):
        mending.read(notebook, number, (1, side), Typed((value_um,)))
    return number


def used(campaign):
    return [
        (s.start, s.end, round(s.value * 1000)) for s in gather_sections(campaign.survey()).used
    ]


def kinds(campaign):
    found = gather_sections(campaign.survey()).findings
    return {finding.kind for finding in found} - {"length_estimated"}


@pytest.fixture
def laptops(campaign, tmp_path):
    """Two copies of a line, and what both hold once they have synced."""
    line = walk(Notebook.begin(campaign, "A", "single"), 1, 20, "B", 300).book.line.id
    with Campaign.create(tmp_path / "two.fieldkit", campaign.snapshot().log) as other:

        def sync():
            campaign.merge(other.snapshot().log)
            other.merge(campaign.snapshot().log)
            assert (used(campaign), kinds(campaign)) == (used(other), kinds(other))
            return used(campaign), kinds(campaign) - {"line_open"}

        yield *((Mending(one), Notebook(one, line)) for one in (campaign, other)), sync


def test_a_setup_inserted_on_two_laptops_counts_once(laptops):
    one, two, sync = laptops
    assert insert(*one, 2, 400) == insert(*two, 2, 400) == 1.1
    assert sync() == ([("A", "B", 421)], set())


def test_different_insertions_in_one_place_leave_the_section_out(laptops):
    one, two, sync = laptops
    insert(*one, 2, 400), insert(*two, 2, 500)
    assert sync() == ([], {"sync_conflict", "setup_incomplete"})


def test_two_laptops_strike_one_setup_and_mend_others(laptops):
    (mend1, book1), (mend2, book2), sync = laptops
    mend1.strike(book1, 1), mend2.strike(book2, 1), mend2.name(book2, 3, "C")
    assert sync() == ([("A", "B", 20), ("B", "C", 300)], set())


def test_a_setup_struck_here_and_corrected_there_waits_for_a_person(laptops):
    (mend1, book1), (mend2, book2), sync = laptops
    mend1.strike(book1, 1), mend2.read(book2, 1, (1, "back"), Typed((2_100_000,)))
    assert sync() == ([], {"setup_contested"})
    book1.reread(), mend1.restore(book1, 1)
    assert sync() == ([("A", "B", 121)], set())


def test_a_last_setup_struck_here_and_continued_there_waits_for_a_person(laptops):
    (mend1, book1), (_mend2, book2), sync = laptops
    mend1.strike(book1, 3), walk(book2, 5, "C")
    assert sync() == ([("A", "B", 21)], {"setup_contested"})
    book1.reread(), mend1.strike(book1, 3)
    assert sync() == ([("A", "B", 21), ("B", "C", 5)], {"setup_struck"})


def test_striking_the_setup_that_reached_a_mark_does_not_move_the_next_section(campaign):
    book, mending = (
        walk(Notebook.begin(campaign, "A", "single"), 1, 20, "B", 300, "C"),
        Mending(campaign),
    )
    ids = [run.id for run in book.book.runs()]
    mending.strike(book, 2)
    assert (used(campaign), kinds(campaign)) == ([("B", "C", 300)], {"line_open"})
    mending.name(book, 1, "B")
    assert used(campaign) == [("A", "B", 1), ("B", "C", 300)]
    assert [run.id for run in book.book.runs()] == ids


def test_a_setup_struck_from_the_middle_is_a_finding_unless_another_stands_for_it(campaign):
    book = walk(Notebook.begin(campaign, "A", "single"), 100, 500, 502, 900, "B")
    mending = Mending(campaign)
    mending.strike(book, 2)
    assert (used(campaign), kinds(campaign)) == ([("A", "B", 1502)], set())
    mending.strike(book, 1)
    assert kinds(campaign) == {"setup_struck"}
    insert(mending, book, 1, 200)
    assert (used(campaign), kinds(campaign)) == ([("A", "B", 1602)], set())


def test_undoing_past_a_struck_setup_leaves_no_gap(campaign):
    book = walk(Notebook.begin(campaign, "A", "single"), 1, 20, 300)
    Mending(campaign).strike(book, 3)
    book.undo(), book.undo()
    walk(book, 50, "B")
    assert (used(campaign), kinds(campaign)) == ([("A", "B", 51)], set())


def test_excluded_setups_stay_excluded_whatever_is_mended(campaign):
    book, mending = (
        walk(Notebook.begin(campaign, "A", "single"), 1, 20, 5, "B", 300, "C"),
        Mending(campaign),
    )
    campaign.add(Exclusion(next(book.book.runs()).id, "wind"))
    for change in (
        lambda: mending.strike(book, 1),
        lambda: insert(mending, book, 1, 7),
        lambda: mending.name(book, 2, "X"),
        lambda: mending.name(book, 0, "Z"),
        lambda: mending.unname(book, 2),
    ):
        change()
        assert (used(campaign), kinds(campaign)) == ([("B", "C", 300)], set())
    mending.include(mending.section_id(book, 2))
    assert used(campaign)[0] == ("Z", "B", 32)


@pytest.mark.parametrize("seed", range(3))
def test_random_mending_agrees_with_a_list_and_with_the_exported_book(
    campaign, tmp_path, cli, seed
):
    chance, mending = random.Random(seed), Mending(campaign)
    book = walk(Notebook.begin(campaign, "A", "single"), 9)
    paper, struck = {1: [9, ""]}, {}
    for step in range(30):
        number, rise = chance.choice(list(paper)), chance.randint(-900, 900)
        action = chance.choice(["walk", "walk", "insert", "strike", "restore", "name"])
        if action == "walk":
            paper[walk(book, rise).book.setups[-1].number] = [rise, ""]
        elif action == "insert":
            paper[insert(mending, book, chance.choice([*paper, *struck]), rise)] = [rise, ""]
        elif action == "strike" and len(paper) > 1 and not paper[number][1]:
            mending.strike(book, number)
            struck[number] = paper.pop(number)
        elif action == "restore" and struck:
            mending.restore(book, number := chance.choice(list(struck)))
            paper[number] = struck.pop(number)
        elif action == "name":
            paper[number][1] = f"P{step}"
            mending.name(book, number, f"P{step}")
    paper[max(paper)][1] = "end"
    mending.name(book, max(paper), "end")
    expected, start, total = [], "A", 0
    for rise, mark in (paper[number] for number in sorted(paper)):
        total += rise
        if mark:
            expected.append((start, mark, total))
            start, total = mark, 0
    assert used(campaign) == expected
    height = book_heights(Leveling(campaign.survey())).provisional(book.book)
    assert height.metres == pytest.approx(100 + sum(rise for *_ends, rise in expected) / 1000)
    cli("export", campaign.path, "-o", tmp_path / "book.csv", "--what", "book")
    again = fieldkit.sections(tmp_path / "book.csv")["sections"]
    assert [(s["from"], s["to"], round(s["dh_m"] * 1000)) for s in again] == expected


def judged(*values_mm, route_mm=None, control=()):
    """Runs from A to C of 400 m, the last one new, beside a route of 800 m through B."""
    items = [Section(f"run{n}", "A", "C", mm / 1000, 400) for n, mm in enumerate(values_mm, 1)]
    if route_mm is not None:
        items += [Section("AB", "A", "B", 0.0, 400), Section("BC", "B", "C", route_mm / 1000, 400)]
    result = closing(Leveling(Survey.from_items([*items, *control])), f"run{len(values_mm)}")
    return result.loop.ok, [run.id for run in result.wrong]


def test_reruns_are_judged_by_the_network_then_by_vote_and_else_not_at_all():
    assert judged(550, 501, route_mm=500) == (True, ["run1"])
    assert judged(501, 550, route_mm=500) == (False, ["run2"])
    assert judged(550, 501, control=[Control("A", 1.0), Control("C", 1.5)]) == (True, ["run1"])
    assert judged(550, 551, 501, route_mm=500) == (True, ["run1", "run2"])
    assert judged(550, 500, 501) == (True, ["run1"])
    assert judged(500, 501, 550) == (False, ["run3"])
    assert judged(550, 501) == judged(550, 600, route_mm=500) == (False, [])
    assert judged(492.2, 507, route_mm=500) == (False, [])  # One just fails, and one just closes.
    assert judged(500, 501, route_mm=500) == (True, [])


def test_only_heights_that_a_failed_loop_touches_are_doubtful():
    legs = {"AB": 1, "BC": 1, "CA": -1.9, "CD": 1, "AE": 1, "EF": 1, "FA": -2.001}
    items = [Section(id_, *id_, value, 500) for id_, value in legs.items()]
    heights = book_heights(Leveling(Survey.from_items([*items, Control("A", 10.0)])))
    assert heights.doubtful == {"B", "C", "D"}


def test_a_pause_is_measured_from_the_last_reading_and_not_from_a_mend(campaign, monkeypatch):
    class Yesterday(datetime):
        @classmethod
        def now(cls, zone):
            return datetime.now(zone) - timedelta(hours=14)

    with Campaign.create(campaign.path.with_name("old.fieldkit")) as old:
        with monkeypatch.context() as patch:
            patch.setattr("fieldkit.campaign.campaign.datetime", Yesterday)
            old._stamp = type(old._stamp)()
            book = walk(Notebook.begin(old, "A", "single"), 1, "B")
        Mending(old).name(book, 1, "C")
        assert Notebook.resume(old).pause_s() == pytest.approx(14 * 3600, abs=60)


def test_an_imported_line_is_mended_and_stays_so_when_imported_again(campaign, write):
    text = "from,to,back1_m,fore1_m\nA,,1.5,1.2\n,,1.501,1.2\n,B,1.4,1.3\n"
    add_files(campaign, [incoming := read_for_import(write("book.csv", text), ReadOptions())], ())
    book, mending = Notebook(campaign, campaign.survey().of(Line)[0].id), Mending(campaign)
    mending.strike(book, 2), mending.name(book, 3, "C")
    add_files(campaign, [incoming], ())
    assert (used(campaign), kinds(campaign)) == ([("A", "C", 400)], set())


def test_the_marks_list_gives_gnss_heights_only_where_they_are_official(campaign):
    campaign.add(Position("G", -33.5, -58.2, 30.0), Position("A", -33.51, -58.2, 115.0))
    listed = mark_heights(campaign.survey()).marks
    assert (listed["G"].height.metres, listed["G"].source) == (None, "GNSS, not official")
    assert (listed["A"].height.metres, listed["A"].source) == (100.0, "benchmark")


def test_the_marks_list_gives_a_gnss_point_the_height_that_is_exported(tmp_path):
    files = [DOLORES / f"{name}.csv" for name in ("sections", "control", "eccentrics", "gnss")]
    import_files(path := tmp_path / "town.fieldkit", files)
    with Campaign.open(path) as town:
        review.make_current(town, analysis_of(town.survey()).fitted.model)
        one, other = town.survey().of(Position)[:2]
        latitude, longitude = (
            (one.latitude + other.latitude) / 2,
            (one.longitude + other.longitude) / 2,
        )
        town.add(Position("new", latitude, longitude, 30.0))
        listed = mark_heights(town.survey()).marks["new"]
    fieldkit.export(path, output=tmp_path / "marks.csv")
    (row,) = (row for row in rows(tmp_path / "marks.csv") if "new" in row.values())
    assert listed.height.metres == pytest.approx(float(row["height_m"]), abs=1e-4)
