import random
import sys

import pytest

from fieldkit.campaign.campaign import Campaign
from tests.terminal import kill_trial


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_killed_app_loses_no_acknowledged_reading_and_reopens_at_the_same_setup(tmp_path):
    Campaign.create(path := tmp_path / "job.fieldkit").close()
    chance = random.Random(7)
    trials = [kill_trial(path, chance) for _kill in range(5)]
    assert sum(acknowledged for acknowledged, _lost in trials) > 0
    assert [lost for _acknowledged, lost in trials] == [0] * 5
