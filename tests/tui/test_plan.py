from fieldkit.campaign.campaign import Campaign
from fieldkit.core.items import Control, Section
from fieldkit.leveling.items import Arrival
from fieldkit.planning.items import PlannedSection
from fieldkit.workflows.imports import import_files
from tests.planning.test_plan import SQUARE, THREE
from tests.tui.driver import running


def test_a_proposal_is_kept_and_worked_through(write, tmp_path):
    import_files(path := tmp_path / "job.fieldkit", [write("m.csv", SQUARE), write("c.csv", THREE)])
    with Campaign.open(path) as campaign, running(campaign) as surveyor:
        surveyor.go("plan")
        assert "No plan is kept" in surveyor.text
        surveyor.press("enter", "right", "enter", "enter", "enter")
        assert {s.crew for s in campaign.snapshot().of(PlannedSection)} == {1, 2, 3}
        assert "0% leveled, 5.2 km left" in surveyor.text
        campaign.put(Section("", "A", "B", 1.0, 1200))
        surveyor.press("f2")
        surveyor.go("plan")
        assert "22% leveled, 4.0 km left" in surveyor.text
        surveyor.click("○D")
        assert "Left to level from D" in surveyor.text
        surveyor.press("4")
        assert "Not yet. Leveling left: up to 4.0 km. Marks to occupy: 4." in surveyor.flowing


def test_the_book_offers_the_planned_mark_and_its_page_takes_clicks(tmp_path):
    with Campaign.create(tmp_path / "job.fieldkit") as campaign, running(campaign) as surveyor:
        campaign.add(PlannedSection("P1", "M1", "Z9", 100), Control("A", 10.0))
        surveyor.type("M1\n1523\n1200\n1500\n1178\n+\n")
        assert "Mark reached (Plan: Z9)" in surveyor.text
        surveyor.type("\t\n")
        assert [arrival.name for arrival in campaign.snapshot().of(Arrival)] == ["Z9"]
        surveyor.click("1.523")
        surveyor.type("+Z8\n")
        assert [arrival.name for arrival in campaign.snapshot().of(Arrival)] == ["Z8"]
        surveyor.press("escape")
        surveyor.click("Undo")
        assert [arrival.name for arrival in campaign.snapshot().of(Arrival)] == ["Z9"]
