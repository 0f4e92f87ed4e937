import pytest

from fieldkit.campaign.campaign import Campaign
from fieldkit.workflows.imports import import_files
from tests.support import DOLORES, SAMPLES, rows
from tests.tui.driver import running
from tests.workflows.deliverables.support import PUBLISHED, TOWN, Document, hostile_campaign


@pytest.fixture
def town(tmp_path):
    import_files(tmp_path / "town.fieldkit", [*TOWN, SAMPLES.parent / "models" / "dolores.json"])
    with Campaign.open(tmp_path / "town.fieldkit") as campaign:
        yield campaign


def accept(surveyor, number):
    surveyor.type(number)
    while "Folder" in surveyor.text and "✗" not in surveyor.text:
        surveyor.type("\n")


def test_each_deliverable_is_written_from_the_keypad_alone(town, tmp_path):
    files = {"1": ".html", "2": ".xlsx", "3": "-marks.csv", "4": "-sections.csv", "6": ".kml"}
    with running(town) as surveyor:
        surveyor.go("deliver")
        for number, ending in (files | {"7": ".dxf", "8": ".tif", "9": ".gkf"}).items():
            accept(surveyor, number)
            surveyor.type("\n")
            assert "✓ Written" in surveyor.flowing
            assert (tmp_path / f"town{ending}").stat().st_size > 500
        accept(surveyor, "5")
        assert "There is no level book" in surveyor.flowing
    marks = {row["name"]: row["height_m"] for row in rows(tmp_path / "town-marks.csv")}
    assert float(marks["M1"]) == pytest.approx(float(PUBLISHED["M1"]["height_m"]), abs=6e-4)


def test_a_file_is_replaced_only_when_confirmed(town, write):
    path = write("town-sections.csv", "mine")
    with running(town) as surveyor:
        surveyor.go("deliver")
        surveyor.type("4\n\n\n")
        assert "already exists" in surveyor.flowing
        surveyor.type("0")
        assert path.read_text() == "mine"
        surveyor.type("4\n\n\n1")
    assert len(rows(path)) == 34


def test_a_wrong_folder_or_system_is_explained(town, tmp_path):
    with running(town) as surveyor:
        surveyor.go("deliver")
        surveyor.type("7no/such/stick\n")
        assert "no such file or folder" in surveyor.flowing
        surveyor.type(f"{tmp_path}\n\nUTM\n")
        assert "no such coordinate system" in surveyor.flowing
    assert not (tmp_path / "town.dxf").exists()


def test_gravity_offers_physical_heights(tmp_path):
    import_files(tmp_path / "g.fieldkit", [*TOWN[:2], DOLORES / "gravity.csv"])
    with Campaign.open(tmp_path / "g.fieldkit") as campaign, running(campaign) as surveyor:
        surveyor.go("deliver")
        surveyor.type("3\nm\n\n\n+\n")
    assert "helmert_m" in rows(tmp_path / "m.csv")[0]


def test_the_report_follows_the_screens_language_and_names_stay_text(tmp_path):
    with Campaign.open(hostile_campaign(tmp_path)) as campaign, running(campaign) as surveyor:
        surveyor.go("deliver")
        surveyor.press("f9")
        surveyor.type("1\n[red]x\n\n")
        surveyor.type("\n")
        assert "[red]x.html" in surveyor.flowing.replace(" ", "")
    assert Document(tmp_path / "[red]x.html").of("h2")[0] == "Avisos"
