import pytest

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.items import Control, FitRole, Position, Setting
from fieldkit.workflows.models import current_model
from tests.support import DOLORES, ROOT, load_model
from tests.tui.driver import running


@pytest.fixture
def campaign(cli, tmp_path):
    files = [DOLORES / f"{name}.csv" for name in ("sections", "control", "eccentrics", "gnss")]
    cli("import", tmp_path / "town.fieldkit", *files)
    with Campaign.open(tmp_path / "town.fieldkit") as opened:
        yield opened


def test_switch_roles_and_make_the_model_current(campaign):
    campaign.put(
        Setting("datum", "Oficial"), Setting("frame", "base 1"), Setting("height_kind", "normal")
    )
    with running(campaign) as surveyor:
        surveyor.press("f5")
        assert "Average of surfaces" in surveyor.text and "No model is current" in surveyor.text
        assert "predicts a mark left out to 27 mm; an inclined plane, to 26" in surveyor.flowing
        assert "●-54" in surveyor.text or "-54●" in surveyor.text
        surveyor.press("enter", "down", "enter", "enter")
        assert campaign.snapshot().of(FitRole) == [FitRole("M1", "check"), FitRole("M3", "off")]
        surveyor.press("1")
        assert "disagree by 63 mm" in surveyor.flowing
        surveyor.press("enter")
        assert "This is the current model" in surveyor.text
        model = current_model(campaign.survey())
        assert [mark.role for mark in model.marks[:3]] == ["check", "off", "fit"]
        assert (model.datum, model.frame, model.height_kind) == ("Oficial", "base 1", "normal")
        surveyor.press("enter")
        assert "uses another fit" in surveyor.text


def test_a_stale_fit_cannot_be_made_current(campaign):
    with running(campaign) as surveyor:
        surveyor.press("f5")
        surveyor.press("enter", "1")
        assert surveyor.bells == 1 and "Use this model?" not in surveyor.text


def test_choose_a_surface_and_weights_and_save(campaign, tmp_path):
    with running(campaign) as surveyor:
        surveyor.press("f5")
        surveyor.press("4", "+", "enter", "enter", "enter")
        surveyor.press("3", "end", "enter")
        surveyor.press("5", "enter")
        saved = load_model(tmp_path / "town-model.json")
        assert saved.signal is None and saved.marks[0].sigma_m
        surveyor.press("3", "1")
        surveyor.press("5", "enter", "enter")
        assert "not saved" in surveyor.text
        assert load_model(tmp_path / "town-model.json").is_same_fit(saved)
        surveyor.press("f9")
        assert "Hacer vigente" in surveyor.text


def test_a_campaign_with_only_a_model_shows_it(cli, tmp_path):
    cli("import", tmp_path / "c.fieldkit", ROOT / "models" / "dolores.json")
    with Campaign.open(tmp_path / "c.fieldkit") as campaign, running(campaign) as surveyor:
        surveyor.press("f5")
        assert "No mark has both" in surveyor.flowing and "model dolores" in surveyor.flowing
        surveyor.press("enter", "1", "6")
        assert "Leave-one-out RMS: 24.5 mm" in surveyor.flowing


def test_the_last_mark_can_be_switched_back_and_its_name_stays_text(tmp_path):
    with Campaign.create(tmp_path / "c.fieldkit") as campaign:
        campaign.add(Control("[red]<b>", 13.0), Position("[red]<b>", -33.53, -58.21, 30.0))
        with running(campaign) as surveyor:
            surveyor.press("f5")
            surveyor.press("enter")
            assert "Every mark is a check" in surveyor.flowing and "[red]<b>" in surveyor.text
            surveyor.press("enter", "enter")
            assert "Shift on EGM2008" in surveyor.text
