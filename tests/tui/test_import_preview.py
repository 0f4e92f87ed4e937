"""Choosing a file and changing how it is read, by keys. All files are synthetic."""

import pytest

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.items import Control, Position
from fieldkit.leveling.items import Arrival
from tests.formats.levels.synthetic import Gsi, stops
from tests.tui.driver import running

POINTS = "Pt,North,East,Elev,PDOP\n{},6289505.966,387298.146,100.00,1.4\n"


@pytest.fixture
def job(tmp_path, monkeypatch):
    monkeypatch.setenv("FIELDKIT_HOME", str(tmp_path / ".home"))
    with Campaign.create(tmp_path / "job.fieldkit", []) as campaign:
        yield campaign


def test_a_refused_table_is_mended_by_keys_and_the_next_one_needs_none(job, write):
    write("monday.csv", POINTS.format("K1"))
    with running(job) as crew:
        crew.go("imports")
        crew.type("1")
        assert "monday.csv" in crew.text
        crew.type("\n")
        assert "no leveled control" in crew.flowing
        assert "PDOP (left over) 1.4" in crew.flowing
        crew.type("1424")  # Columns, Elev, ellipsoidal height, feet.
        assert "need their projected coordinate system" in crew.flowing
        crew.type("2UTM 21\n")
        assert "does not settle" in crew.flowing
        crew.type("S\n")
        assert "Elev Ellipsoidal height h (ft) 100.00" in crew.flowing
        crew.type("\n")
        write("tuesday.csv", POINTS.format("K2").replace("505.", "905."))
        crew.type("1tu\n")
        assert (
            "As chosen before for this header: Elev=ellipsoidal_height_ft, UTM 21S" in crew.flowing
        )
        crew.type("5")
        assert "no leveled control" in crew.flowing
        crew.type("01\n")
        crew.type("\n")
    positions = job.survey().of(Position)
    assert [(p.name, p.ellipsoidal_height_m) for p in positions] == [("K1", 30.48), ("K2", 30.48)]
    assert job.survey().of(Control) == []


def test_a_running_number_is_named_and_folders_are_walked(job, write, tmp_path):
    level = Gsi()
    level.line("A", stops("1 2 3"))
    (tmp_path / "card").mkdir()
    write("card/day.gsi", level.text)
    with running(job) as crew:
        crew.go("imports")
        crew.type("1\n\n")
        crew.type("3")
        assert "3, where line 1 from A ends" in crew.text
        crew.type("1BM5\n")
        crew.type("\n")
    assert [(end.name, end.automatic) for end in job.survey().of(Arrival)] == [("BM5", False)]
