import shutil

import pytest

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.items import Control, Mark, Position
from fieldkit.leveling.items import PegTest, Reading
from fieldkit.tui.routes import ROUTES
from tests.support import DOLORES
from tests.tui.driver import running


def test_a_campaign_its_control_and_settings_are_made_in_the_app(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with running() as crew:
        crew.type("1Plaza\nNorth\nNA2\n1BM1\n21,48\n\n1BM2\n10,47\n5\n")
        crew.press("f7", "2", "down", "down", "enter", *"2,5", "enter", "down", "enter")
        crew.type("igac-2\n")
        assert "igac-2 (8.0 mm·√km)" in crew.text
        crew.app.campaign.close()
    with Campaign.open(tmp_path / "Plaza.fieldkit") as campaign:
        survey = campaign.survey()
    assert survey.of(Control) == [Control("BM1", 21.48), Control("BM2", 10.47, 0.005)]
    assert (survey.settings.limit_mm, survey.settings.tolerance_class) == (2.5, "igac-2")
    with running() as crew:
        crew.type("\n")
        assert "Level book  ·  Plaza" in crew.text
        crew.app.campaign.close()


def test_control_is_corrected_and_withdrawn_but_not_overwritten(leveled_town):
    with running(leveled_town) as crew:
        crew.go("marks")
        crew.type("11.22.028\n5\n\n")
        assert "already has a height" in crew.flowing
        crew.press("escape")
        crew.type("4\n21,5\n\nmisread\n")
        crew.press("down")
        crew.type("5disturbed\n")
    assert leveled_town.survey().of(Control) == [Control("1.22.028", 21.5)]


def test_a_peg_test_is_recorded(leveled_town):
    with running(leveled_town) as crew:
        crew.go("peg_test")
        crew.type("11500\n1200\n1400\n1110\n3\n53\n")
        assert 'Adjust the level: the line of sight tilts +41"' in crew.text
    assert leveled_town.survey().of(PegTest)[0].far_b_um == 1110000


def test_an_import_is_previewed_confirmed_and_withdrawn(leveled_town):
    with running(leveled_town) as crew:
        crew.go("imports")
        crew.type(f"1{DOLORES / 'gnss-ntrip-utm21s.csv'}\n")
        assert "--crs" in crew.text
        crew.type("2EPSG:32721\n")
        assert "GNSS positions 11" in crew.text
        assert leveled_town.survey().of(Position) == []
        crew.type("\n")
        assert len(leveled_town.survey().of(Position)) == 11
        crew.type("3wrong base\n")
    assert leveled_town.survey().of(Position) == []


def test_two_corrections_of_a_reading_are_settled_in_the_app(leveled_town, tmp_path):
    with running(leveled_town) as crew:
        crew.type("M5\n1523\n")
        other = shutil.copy(leveled_town.path, tmp_path / "other.fieldkit")
        crew.type("/111524\n\n")
    with Campaign.open(other) as campaign, running(campaign) as crew:
        crew.type("/111532\n\n")
    with running(leveled_town) as crew:
        crew.press("f6")
        crew.type(f"1{other}\n")
        assert "back 1 of the line from M5 is in conflict" in crew.flowing
        assert leveled_town.survey().of(Reading) == []
        crew.type("212field notes\n")
        assert "in conflict" not in crew.flowing
    assert [reading.value_um for reading in leveled_town.survey().of(Reading)] == [1532000]


def test_language_and_theme_change_by_key(leveled_town):
    with running(leveled_town) as crew:
        crew.type("M5\n1523\n1200\n1500\n1180\n")
        crew.press("f9", "f8")
        assert "Atrás 1 ▶" in crew.text
        assert "+0,3215" in crew.text
        assert "F10Salir" in crew.text
        assert crew.app.theme == "sun"


@pytest.mark.parametrize("route", ROUTES)
def test_every_screen_has_help_in_both_languages_and_survives_odd_names(leveled_town, route):
    leveled_town.add(Control("[red]<b>[/x]", 1.0), Mark("[red]<b>[/x]", "\x1b[2J", -33.5, -58.2))
    with running(leveled_town) as crew:
        crew.go(route)
        if route == "marks":
            assert "[red]<b>[/x]" in crew.text
        assert "\x1b" not in crew.text
        crew.press("f1")
        english = crew.text
        crew.press("escape", "f9", "f1")
        assert crew.text != english
        assert "Intro Cerrar" in crew.text
