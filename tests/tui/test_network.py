from dataclasses import replace

import pytest

import fieldkit
from fieldkit.campaign.campaign import Campaign
from fieldkit.core.items import Control, Exclusion, Position, Section, Setting
from fieldkit.network.items import Hold
from fieldkit.workflows.sources import load
from tests.support import DOLORES, ROOT
from tests.tui.driver import running


@pytest.fixture
def campaign(tmp_path):
    with Campaign.create(tmp_path / "town.fieldkit") as created:
        yield created


@pytest.fixture
def dolores(campaign):
    """With a blunder of one metre in L20."""
    survey = load(DOLORES / f"{name}.csv" for name in ("sections", "control", "gnss"))
    sections = [replace(s, value=s.value + (s.id == "L20")) for s in survey.of(Section)]
    campaign.add(*sections, *survey.of(Control), *survey.of(Position))
    return campaign


def test_each_page_shows_its_part_of_the_diagnosis(dolores):
    with running(dolores) as surveyor:
        surveyor.press("f4")
        assert "Loops that fail: 5 of 11" in surveyor.text and "North up" in surveyor.text
        drawing = "\n".join(surveyor.text.splitlines()[2:-3])
        assert drawing.count("✗") == 1 and "!" in drawing and "M36" in drawing
        pages = {"2": "Section L20 (M5 → M9) is off by", "3": "✗ FAILS", "4": "suspect sections"}
        for key, text in (pages | {"5": "▶ L20", "6": "Level again"}).items():
            surveyor.press(key)
            assert text in surveyor.flowing
        surveyor.press("f9", "2")
        assert "El tramo L20" in surveyor.flowing


def test_the_map_zooms_and_moves(dolores):
    with running(dolores) as surveyor:
        surveyor.press("f4")
        whole = surveyor.text
        surveyor.press("+", "+")
        near = surveyor.text
        assert near.count("•") < whole.count("•")
        surveyor.press("left")
        assert surveyor.text != near
        surveyor.press("-", "-")
        assert surveyor.text == whole


def test_a_section_is_excluded_with_a_reason_and_restored(dolores):
    with running(dolores) as surveyor:
        surveyor.press("f4")
        surveyor.type("5\n\n")
        assert "must be filled in" in surveyor.flowing
        surveyor.type("Staff [b]sank\n")
        assert dolores.survey().of(Exclusion) == [Exclusion("L20", "Staff [b]sank")]
        assert "of 10" in surveyor.text and "/ excluded" in surveyor.text
        surveyor.press("enter")
        assert "Staff [b]sank" in surveyor.text
        surveyor.press("enter")
        assert dolores.survey().of(Exclusion) == [] and "of 11" in surveyor.text
        assert len(dolores.snapshot().entries(Exclusion)[0].history) == 2


def test_it_updates_as_sections_arrive(campaign):
    with running(campaign) as surveyor:
        surveyor.press("f4")
        assert "no sections yet" in surveyor.flowing
        campaign.add(Section("a", "A", "B", 1.5, 100), Section("b", "B", "A", -1.501, 100))
        surveyor.wait_for("All loops pass")
        surveyor.wait_for("Diagram")
        surveyor.press("4")
        assert "No mark has a height" in surveyor.flowing
        campaign.add(Control("A", 10))
        surveyor.wait_for("11.5005")


def test_a_network_that_cannot_be_adjusted_can_still_be_mended(campaign):
    campaign.add(Section("a", "A", "B", 1.5, 100), Control("A", 10), Exclusion("a", "Wind"))
    with running(campaign) as surveyor:
        surveyor.press("f4")
        assert "Every section is excluded" in surveyor.flowing
        surveyor.type("5\n\n4")
        assert "11.5000" in surveyor.text


def test_the_screen_also_says_when_kinds_of_height_are_mixed(dolores):
    dolores.put(Setting("height_kind", "helmert"))
    with running(dolores) as surveyor:
        surveyor.press("f4", "2")
        assert "The campaign's heights are helmert" in surveyor.flowing


def test_a_key_stores_which_benchmarks_are_held(dolores):
    dolores.put(Exclusion("L20", "Staff sank"))
    with running(dolores) as surveyor:
        surveyor.press("f4")
        surveyor.press("7")
        assert "Held: 1.22.028, 1.22.029" in surveyor.flowing
        surveyor.press("1", "4")
        assert set(dolores.survey().of(Hold)) == {Hold("1.22.028", True), Hold("1.22.029", False)}
        surveyor.wait_for("not held: 1.22.029")
        assert "10.40" in surveyor.text
        surveyor.press("7", "3")
        surveyor.wait_for("10.4700")
        assert all(one.held for one in dolores.survey().of(Hold))


def test_a_name_that_is_two_marks_is_split_from_its_finding_in_one_step(campaign):
    cases = ROOT / "tests" / "workflows" / "network" / "model_cases"
    survey = load([cases / "onename_junctions.csv", cases / "control.csv"])
    campaign.add(*survey.of(Section), *survey.of(Control))
    with running(campaign) as surveyor:
        surveyor.press("f4", "2")
        surveyor.press("enter")
        surveyor.press("enter")
        assert "2 In s24, s36, s37, s39, N22 is another mark" in surveyor.flowing
        surveyor.type("2N33\n")
    assert not fieldkit.adjust(campaign.path).findings
