from fieldkit.campaign.campaign import Campaign
from fieldkit.core.items import Section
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
