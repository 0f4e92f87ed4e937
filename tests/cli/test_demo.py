import pytest

from fieldkit.campaign.campaign import Campaign
from fieldkit.workflows import demo
from tests.tui.driver import running


def test_with_no_terminal_it_prints_the_heights_the_fit_and_an_official_height(cli):
    text = " ".join(cli("demo").out.split())
    for words in (
        "M5 19.7568 6.5",
        "Leave-one-out RMS: 26.6 mm",
        "-0.107 12.662 0.022",
        "synthetic",
    ):
        assert words in text
    assert cli("demo", "--json").json["height"]["points"][0]["height_m"] == pytest.approx(
        12.657, abs=0.01
    )


def test_the_app_leads_to_a_checked_setup_and_an_official_height(tmp_path):
    receiver = {"gnss_source": str(demo.RECEIVER), "antenna_m": demo.ANTENNA_M}
    with (
        Campaign.open(demo.make_campaign(tmp_path)) as campaign,
        running(campaign, **receiver) as crew,
    ):
        crew.type("1523\n1200\n1500\n1178\n")
        assert "✓ OK" in crew.text
        crew.press("f3")
        crew.wait_for("✓ OFFICIAL H = 12.6")
        assert "SYNTHETIC REPLAY" in crew.text


def test_the_app_says_that_it_needs_a_terminal(cli):
    outcome = cli()
    assert (outcome.code, "needs a terminal" in outcome.err) == (2, True)
