import pytest

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import set_language
from fieldkit.core.items import Control, Sight
from fieldkit.network.analysis import Leveling
from fieldkit.tui.screens.trigonometric import parse_typed_angle, typed_angle
from tests.tui.driver import running

FORWARD = "1A\n1,45\nB\n4\n93-09-00,42\n\n12991,527\n\n"
BACK = "2\n1,42\n\n1,31\n86-56-43,01\n\n\n\n"


@pytest.fixture
def campaign(tmp_path):
    with Campaign.create(tmp_path / "andes.fieldkit") as opened:
        opened.add(Control("A", 4610.4))
        yield opened


def test_the_published_line_typed_on_the_keypad_joins_the_network(campaign):
    with running(campaign) as surveyor:
        surveyor.go("trigonometric")
        surveyor.type(FORWARD)
        assert "One way: not checked." in surveyor.flowing
        surveyor.type(BACK)
        assert "B → A ΔH +705.9" in surveyor.flowing
        assert surveyor.bells == 0
        surveyor.type("5")
        assert "3904.4" in surveyor.flowing
    assert Leveling(campaign.survey()).known["B"].height_m == pytest.approx(3904.45, abs=0.01)


def test_a_slip_rings_and_is_corrected_with_its_history(campaign):
    with running(campaign) as surveyor:
        surveyor.go("trigonometric")
        surveyor.type(FORWARD)
        surveyor.type(BACK.replace("86-56", "86-46"))
        assert surveyor.bells == 1
        assert "✗ Forward and back on A → B differ" in surveyor.flowing
        surveyor.type("3\n\n\n\n86-56-43,01\n\n\n\nmisread\n")
        assert "✗" not in surveyor.text
        assert len(campaign.snapshot().entries(Sight)[1].history) == 2
        surveyor.type("4wrong mark\n")
        assert "One way" in surveyor.flowing
    assert [sight.station for sight in campaign.survey().of(Sight)] == ["A"]


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("1A\n1,45\nB\n4\n93,0900\n", "could be decimal degrees"),
        ("1A\n1,45\nB\n4\n3-09-00\n100\n\n\n", "from straight up"),
        ("1A\n1,45\nB\n\n93-09-00\n100\n\n\n", "needs the instrument and target heights"),
        ("1A\n\nB\n\n\n\n\n\n", "needs an angle or a distance"),
    ],
)
def test_a_doubtful_sight_stays_in_the_form(campaign, keys, complaint):
    with running(campaign) as surveyor:
        surveyor.go("trigonometric")
        surveyor.type(keys)
        assert complaint in surveyor.flowing
        assert "Target height" in surveyor.flowing
    assert campaign.survey().of(Sight) == []


def test_spanish(campaign):
    set_language("es")
    with running(campaign) as surveyor:
        surveyor.go("trigonometric")
        surveyor.type(FORWARD)
        assert "Cenital" in surveyor.text
        assert "93-09-00,4" in surveyor.text


def test_angles_as_typed():
    assert parse_typed_angle("93,15d") == parse_typed_angle("93 9") == pytest.approx(93.15)
    assert parse_typed_angle("0") == parse_typed_angle("0,000") == 0
    assert typed_angle(89.9999999) == "90-00-00.0"
    for text in ("-3-00-00", "401g", "93-61-00", "g"):
        with pytest.raises(FieldkitError):
            parse_typed_angle(text)
