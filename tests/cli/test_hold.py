import pytest

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.items import Control, Section
from fieldkit.network.items import Hold
from fieldkit.workflows import marks
from fieldkit.workflows.sources import load
from tests.support import DOLORES, rows

FIRST, SECOND = "1.22.028", "1.22.029"
SECTIONS, CONTROL, GNSS = (DOLORES / f"{name}.csv" for name in ("sections", "control", "gnss"))


def heights(result):
    return {point["name"]: point["height_m"] for point in result["points"]}


def kinds(result):
    return [finding["kind"] for finding in result["findings"]]


@pytest.fixture
def town(tmp_path):
    survey = load([SECTIONS, CONTROL])
    with Campaign.create(tmp_path / "town.fieldkit") as campaign:
        campaign.add(*survey.of(Section), *survey.of(Control), Hold(FIRST, False))
        yield campaign


def test_holding_one_equals_giving_only_that_one_and_the_other_still_checks(cli, write):
    held = cli("adjust", SECTIONS, CONTROL, "--hold", FIRST, "--json").json
    alone = cli("adjust", SECTIONS, write("one.csv", f"name,height_m\n{FIRST},21.48\n"), "--json")
    assert held["points"] == alone.json["points"] and held["held"] == [FIRST]
    (check,) = held["checks"]
    assert (check["name"], check["adjusted"]) == (SECOND, pytest.approx(10.407, abs=5e-4))
    assert "control_conflict" in kinds(held) and "unchecked" not in kinds(held)


def test_it_reaches_the_fit_the_export_and_the_report(cli, tmp_path):
    sources, flags = (SECTIONS, CONTROL, GNSS), ("--hold", FIRST)
    adjusted = heights(cli("adjust", *sources, *flags, "--json").json)
    fitted = heights(cli("fit", *sources, *flags, "--json").json)
    assert fitted["M16"] == pytest.approx(adjusted["M16"])
    assert cli("export", *sources, *flags, "-o", tmp_path / "marks.csv").code == 0
    (row,) = (row for row in rows(tmp_path / "marks.csv") if row["name"] == SECOND)
    assert (float(row["height_m"]), row["source"]) == (pytest.approx(10.407, abs=5e-4), "leveled")
    assert cli("report", *sources, *flags, "-o", tmp_path / "r.html").code == 0
    assert "Kept as checks by choice" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_it_holds_in_geopotential_numbers_too(cli):
    flags = ("--geopotential", "--hold", FIRST, "--json")
    result = cli("adjust", SECTIONS, CONTROL, GNSS, DOLORES / "gravity.csv", *flags).json
    assert [point["name"] for point in result["points"] if point["fixed"]] == [FIRST]


@pytest.mark.parametrize("command", ["adjust", "fit"])
def test_a_name_that_is_no_benchmark_is_refused(cli, command):
    outcome = cli(command, SECTIONS, CONTROL, GNSS, "--hold", "M5")
    assert outcome.code == 2 and "M5" in outcome.err and f"{FIRST}, {SECOND}" in outcome.err


def test_the_flag_outranks_the_campaign_and_a_renamed_check_stays_one(cli, town):
    assert cli("adjust", town.path, "--hold", FIRST, "--json").json["held"] == [FIRST]
    marks.rename(town, FIRST, "Plaza")
    result = cli("adjust", town.path, "--json").json
    assert (result["held"], result["checks"][0]["name"]) == ([SECOND], "Plaza")


def test_a_check_never_gives_heights_even_when_nothing_else_does(cli, town):
    result = cli("adjust", town.path, "--exclude", "L32", "--json").json
    assert result["points"] == [] and "not held" in result["findings"][0]["message"]


def test_once_a_third_benchmark_singles_out_the_check_it_is_only_a_note(cli, town):
    town.add(Control("M36", heights(cli("adjust", town.path, "--json").json)["M36"]))
    town.add(Section("again", "M5", FIRST, 1.732, 110))
    found = kinds(cli("adjust", town.path, "--json").json)
    assert "benchmark_not_held" in found and "control_conflict" not in found
