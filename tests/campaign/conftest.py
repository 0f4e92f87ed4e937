import pytest

from tests.campaign.crews import Crew


@pytest.fixture
def crews(tmp_path, cli, monkeypatch):
    """Three laptops with copies of a campaign that holds benchmark A."""
    north, *others = (Crew(name, tmp_path, cli, monkeypatch) for name in ("North", "South", "West"))
    north.take("control.csv", "name,height_m\nA,10.000\n")
    for other in others:
        other.path.write_bytes(north.path.read_bytes())
    return [north, *others]


@pytest.fixture
def crew(crews):
    return crews[0]


@pytest.fixture
def stick(tmp_path):
    (folder := tmp_path / "stick").mkdir()
    return folder
