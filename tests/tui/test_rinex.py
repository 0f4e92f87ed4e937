from importlib.util import find_spec

import pytest

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.items import Position
from tests.gnss.synthetic_rinex import journey, navigation
from tests.tui.driver import running
from tests.workflows.gnss.test_rinex_baselines import at, base


@pytest.mark.skipif(not find_spec("pyrtklib5"), reason="pyrtklib5 has no wheel here")
def test_stops_from_several_base_files_are_named_and_stored_once(tmp_path, write):
    rover = write("rover", journey((at(0), 20), (at(40, 1), 20)))
    bases = f"{write('b1', base(25))}; {write('b2', base(15, first=25))}"
    with Campaign.create(tmp_path / "c.fieldkit") as campaign, running(campaign) as surveyor:
        surveyor.go("rinex")
        surveyor.type(f"1{rover}\n{write('n', navigation())}\n\n{bases}\n-33,53; -58,215; 33,5")
        surveyor.type("\n" * 5)
        surveyor.type("2N7\nN8\n")
        assert "Stored: 2." in surveyor.flowing
        surveyor.type("2\n\n")
        assert "Stored: 0. Already stored: 2." in surveyor.flowing
        stored = {one.name: one.ellipsoidal_height_m for one in campaign.survey().of(Position)}
    assert stored == pytest.approx({"N7": 29.834, "N8": 30.834}, abs=0.003)
