"""Mending the book on its page, by keys on the real app. All readings are synthetic."""

from datetime import UTC, datetime, timedelta

import pytest

from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.history import book_corrections
from fieldkit.core.items import Control, Exclusion, Mark, Section, Setting
from fieldkit.leveling.items import Arrival, Intermediate, Line, Reading, Remark
from fieldkit.leveling.sections import gather_sections
from fieldkit.workflows.leveling import notebook
from tests.tui.driver import running

TRIANGLE = (Section("AB", "A", "B", 0.5, 400), Section("BC", "B", "C", 0.25, 400))


def setup(rise_mm):
    return f"2500\n{2500 - rise_mm}\n2520\n{2520 - rise_mm}\n"


@pytest.fixture
def campaign(tmp_path):
    with Campaign.create(tmp_path / "job.fieldkit") as campaign:
        campaign.add(Control("A", 100.0))
        yield campaign


@pytest.fixture
def crew(campaign):
    with running(campaign) as surveyor:
        surveyor.type("A\n")
        yield surveyor


def stored(crew, kind):
    return crew.app.campaign.survey().of(kind)


def used(crew):
    sections = gather_sections(crew.app.campaign.survey()).used
    return [(s.start, s.end, round(s.value * 1000, 2)) for s in sections if s.setups]


def history(crew):
    return [row[1:4] for row in book_corrections(crew.app.campaign.snapshot()).rows]


def test_a_name_three_setups_back_takes_five_keys_and_the_name(crew):
    crew.type(setup(100) + setup(200) + "+P7\n" + setup(10) + setup(20))
    keys = ["up", "up", "up", "+", *"P1", "enter"]
    crew.press(*keys)
    assert len(keys) - len("P1") == 5
    crew.type(setup(30) + "+P2\n")  # No key is needed to return.
    assert used(crew) == [("A", "P1", 300), ("P1", "P2", 60)]
    assert history(crew) == [("Setup 2, mark", "P7", "P1")]


def test_three_bad_setups_take_three_keys_each_and_stay_on_the_page(crew):
    crew.type(setup(100) + setup(1) + setup(2) + "+P9\n" + setup(3))
    crew.press(*["up", "-", "enter"] * 3)
    assert crew.text.count("struck out") == 4  # Three rows and the message.
    crew.type(setup(50) + "+P1\n")
    assert (used(crew), len(stored(crew, Reading))) == ([("A", "P1", 150)], 20)
    assert "100.150" in crew.text
    assert sorted(row[0] for row in history(crew)) == [f"Setup {n}, striking out" for n in "234"]


def test_a_reading_and_the_lengths_of_an_earlier_line_are_changed(crew):
    crew.type("2500\n2400\n2620\n2420\n/3wind\n+P1\nA\n1\n" + setup(7))
    crew.press("up", "up", "up", "right", "right", "right", *"2520", "enter", *"*30*31", "enter")
    (section,) = gather_sections(crew.app.campaign.survey()).sections
    assert (section.value, section.length_m) == (0.1, 61)
    assert ("Setup 1, back 2", "2.620", "2.520") in history(crew)
    assert ("Setup 1, override", "wind", "withdrawn") in history(crew)
    crew.type(setup(8) + "+P2\n")
    assert used(crew)[1] == ("A", "P2", 15)


def test_a_burst_after_a_stray_arrow_changes_nothing_and_loses_nothing(crew):
    crew.type(setup(100))
    crew.press("up")
    crew.type(setup(20) + "+P1\n")
    assert (len(stored(crew, Reading)), history(crew)) == (4, [])
    crew.type("1\n")
    assert used(crew) == [("A", "P1", 120)]


def test_a_setup_is_inserted_and_its_section_waits_for_it(crew):
    crew.type(setup(100) + setup(200) + "+P1\n")
    crew.press("up")
    crew.type("/12500\n2470\n")
    assert (used(crew), "Setup 1.1, Back 2 ▶" in crew.text) == ([], True)
    crew.type("2520\n2490\n")
    assert used(crew) == [("A", "P1", 330)]
    assert "Now: A → P1 +0.3300 m" in crew.flowing


def test_marks_are_named_and_unnamed_and_undo_takes_each_mend_back(crew):
    crew.type(setup(100) + setup(200) + "+P1\n" + setup(30) + "+P2\n")
    crew.press("up", "up", "+", "-", "enter", "up", *"+Q", "enter", "enter")
    assert used(crew) == [("A", "Q", 100), ("Q", "P2", 230)]
    crew.type("-\n-\n")
    assert used(crew) == [("A", "P1", 300), ("P1", "P2", 30)]
    crew.type("-\n")
    assert used(crew) == [("A", "P1", 300)]


def test_an_earlier_line_gets_another_start_and_the_app_stays_in_its_own(campaign):
    with running(campaign) as crew:
        crew.type("A\n" + setup(100) + "+P1\nQ\n1\n2500\n")
        crew.press("home", *"+Z", "enter")
        assert used(crew) == [("Z", "P1", 100)]
    with running(campaign) as crew:
        assert ("Q → …  ·  Setup 1" in crew.text, "Fore 1 ▶" in crew.text) == (True, True)


def test_a_forgotten_new_line_is_questioned_by_its_length_and_mended(crew):
    places = {"P1": -38.0, "Q1": -38.02, "Q2": -38.0207}
    crew.app.campaign.add(*(Mark(name, "", north, -58.0) for name, north in places.items()))
    crew.type(setup(100) + "+P1\n" + setup(20) + "*40*40\n+Q2\n")
    assert "P1 and Q2 are 2298 m apart, but only 80 m were leveled" in crew.flowing
    crew.press("up")
    crew.type("/5Q1\n\n")
    assert used(crew) == [("A", "P1", 100), ("Q1", "Q2", 20)]
    assert ("Starts again from Q1" in crew.text, "apart" in crew.flowing) == (True, False)


def test_a_name_at_the_reading_prompt_offers_a_new_line(crew):
    crew.type(setup(100) + "P1\n2\nB.7\n" + setup(5))
    assert ("1 Start a new line from B.7" in crew.text, len(stored(crew, Reading))) == (True, 4)
    crew.type("1\n+P2\n15o3\n")
    assert used(crew) == [("A", "P1", 100), ("B.7", "P2", 5)]
    assert "not a staff reading" in crew.flowing


@pytest.mark.parametrize(("answer", "start"), [("1\n", "P1"), ("2\nQ\n", "Q")])
def test_after_an_hour_the_app_asks_where_the_back_staff_stands(crew, monkeypatch, answer, start):
    def wait(minutes):
        later = datetime.now(UTC) + timedelta(minutes=minutes)
        monkeypatch.setattr(notebook, "now", lambda: later.isoformat(timespec="seconds"))

    wait(59)
    crew.type(setup(100) + "+P1\n")
    wait(120)
    crew.type(setup(20))
    assert ("Where does the back staff stand" in crew.flowing, "1 On P1" in crew.text) == (
        True,
    ) * 2
    wait(0)
    crew.type(answer + "+P2\n")
    assert used(crew) == [("A", "P1", 100), (start, "P2", 20)]


def test_sights_and_remarks_are_on_the_page_and_in_the_marks_list(crew):
    crew.type(setup(100) + "/2kerb\n2020\n+P1\n")
    crew.press("up", *"[red]wind", "enter")  # Not a name, nor a reading.
    crew.press("escape", *"/2[red]wind", "enter", "left", *"2120", "enter")
    assert stored(crew, Intermediate)[0].value_um == 2_120_000
    assert [remark.text for remark in stored(crew, Remark)] == ["[red]wind"]
    assert "2.120 100.400 kerb unchecked [red]wind" in crew.flowing
    crew.go("marks")
    assert (
        "A 100.0000 benchmark P1 100.1000 0.7 leveled kerb 100.4000 sight, unchecked"
        in crew.flowing
    )


def test_a_right_rerun_closes_and_the_wrong_run_is_excluded_there(campaign):
    campaign.add(*TRIANGLE)
    with running(campaign) as crew:
        crew.type("A\n" + setup(800) + "*40*40\n+C\n")
        assert ("✗ FAILS" in crew.text, "100.800!" in crew.text) == (True, True)
        crew.type(setup(-751) + "*40*40\n+A\n")
        assert "✓ CLOSES: loop A–B–C–A" in crew.text
        assert "The network supports this run, not A → C" in crew.flowing
        crew.type("1\n")
        assert used(crew) == [("C", "A", -751)]
        assert "100.800! C excluded" in crew.flowing
        assert "provisional H 100.000 m" in crew.text and "100.000 m !" not in crew.text
        crew.press("up", "up", "/", "6")
        assert stored(crew, Exclusion) == []


def test_a_larger_terminal_shows_more_and_rows_can_be_picked_and_scrolled(crew):
    crew.type("".join(setup(rise) + "*40*41\n" for rise in range(1, 21)))
    before = len(stored(crew, Line))
    assert (crew.text.count("✓ ok"), "40.0 / 41.0" in crew.text) == (10, False)
    crew.wheel("✓ ok", -12)
    crew.click("2.498")
    crew.type("+P1\n\n")
    assert ([a.setup for a in stored(crew, Arrival)], len(stored(crew, Line))) == ([2], before)
    crew._call(crew._pilot.resize_terminal(140, 50))
    crew.settle()
    assert (crew.text.count("✓ ok"), crew.text.count("40.0 / 41.0")) == (20, 20)


def test_a_class_is_defined_in_the_settings_and_judges_the_book(crew):
    crew.app.campaign.put(Setting("tolerance_class", "ign-high-precision"))
    crew.go("marks")
    crew.go("book")
    crew.type("1523,0\n1200,0\n1500,0\n1179,8\n")
    assert ("! ROUGH: setup 1 differs by 2.8 mm" in crew.text, crew.bells) == (True, 1)
    crew.go("settings")
    crew.type("1Dam\n2\n1\n30\n\n\n10\n")
    stated = crew.app.campaign.survey().settings.tolerance_class
    assert stated == "Dam: 2 series=1 sight=30 imbalance=5 total=10 peg=10"
    crew.go("book")
    assert "differ by 2.8 mm (limit 1)" in crew.flowing


def test_corrections_are_shown_when_on(campaign):
    campaign.add(Setting("staff_scale_ppm", 100.0), Setting("staff_material", "aluminium"))
    with running(campaign) as crew:
        crew.type("A\n")
        assert "No staff temperature is noted" in crew.text
        crew.press("/", "end", "enter", *"40", "enter")
        crew.type(setup(2000) + "+P1\n")
        assert "+1.12 mm, 40 °C · Corrected for: staff scale +100.0 ppm" in crew.text
        assert used(crew) == [("A", "P1", 2001.12)]


def test_a_mark_s_number_typed_as_a_first_reading_is_questioned(campaign):
    campaign.add(Control("101", 50.0))
    with running(campaign) as crew:
        crew.type(f"A\n{setup(100)}+B\n101\n")
        assert "101 is also a mark's name" in crew.flowing
        crew.type(f"2\n{setup(300)}+C\n")
        assert used(crew) == [("A", "B", 100), ("101", "C", 300)]


def test_a_setup_restored_beside_its_retyped_self_is_doubted(crew):
    crew.type(f"{setup(100)}1800\n1300\n1750\n1250\n{setup(200)}+B\n")
    crew.press("up", "up")
    crew.type("/1")
    crew.type("1800\n1300\n1750\n1250\n")
    found = gather_sections(crew.app.campaign.survey()).findings
    assert "setup_doubtful" in {finding.kind for finding in found}
