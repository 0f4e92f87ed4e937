import pytest

from fieldkit.campaign.campaign import Campaign
from fieldkit.workflows.imports import import_files
from tests.support import DOLORES


@pytest.fixture
def leveled_town(tmp_path):
    """An open campaign with Dolores's sections and control."""
    path = tmp_path / "town.fieldkit"
    import_files(path, [DOLORES / "sections.csv", DOLORES / "control.csv"])
    with Campaign.open(path) as campaign:
        yield campaign
