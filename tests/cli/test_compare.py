import statistics

import pytest

from tests.support import DOLORES, rows

LEVELING = [DOLORES / f"{name}.csv" for name in ("sections", "control", "eccentrics")]
GNSS, NTRIP = DOLORES / "gnss.csv", DOLORES / "gnss-ntrip-utm21s.csv"
PUBLISHED = DOLORES / "expected" / "heights.csv"


def test_ntrip_lies_80_mm_above_radio_rtk(cli):
    outcome = cli("compare", GNSS, NTRIP, "--crs", "EPSG:32721", "--json")
    radio_m = {row["name"]: float(row["ellipsoidal_height_m"]) for row in rows(GNSS)}
    expected_m = [float(row["ellipsoidal_height_m"]) - radio_m[row["name"]] for row in rows(NTRIP)]
    figures = outcome.json["statistics"]["height"]
    assert (figures["count"], round(figures["mean_m"], 3)) == (11, 0.080)
    assert figures["std_m"] == pytest.approx(statistics.stdev(expected_m))
    assert [finding["kind"] for finding in outcome.json["findings"]] == [
        "offset",
        "horizontal_shift",
    ]
    assert len(outcome.json["only_first"]) == 11


def test_adjusted_against_published_heights(cli):
    outcome = cli("compare", *LEVELING, "--with", PUBLISHED, "--json")
    assert outcome.json["statistics"]["height"]["rms_m"] < 0.0006
    assert outcome.findings("control_conflict") and not outcome.findings("offset")


def test_leveled_against_gnss_with_and_without_a_model(cli):
    bare = cli("compare", *LEVELING, "--with", GNSS, "--json")
    assert bare.json["second"] == "geoid" and not bare.findings("offset")
    assert bare.json["statistics"]["height"]["rms_m"] == pytest.approx(0.101, abs=0.001)
    arguments = ("compare", *LEVELING, "--with", GNSS, "--model", "dolores")
    assert cli(*arguments, "--json").json["statistics"]["height"]["rms_m"] < 0.02
    assert "do not test it" in " ".join(cli(*arguments).out.split())


def test_one_campaign_compares_its_gnss_with_its_leveling(cli, tmp_path):
    cli("import", tmp_path / "c.fieldkit", *LEVELING, GNSS)
    result = cli("compare", tmp_path / "c.fieldkit", "--json").json
    assert (result["first"], result["second"], len(result["points"])) == ("leveled", "geoid", 22)


def test_two_epochs_name_the_marks_that_sank(cli, write):
    sunk_m = {"M9": 0.03, "M14": 0.031}
    later = [
        f"{name},{float(height) + 0.001 * (at % 3 - 1) - sunk_m.get(name, 0)}"
        for at, (name, height, _sigma) in enumerate(map(dict.values, rows(PUBLISHED)))
    ]
    outcome = cli(
        "compare", PUBLISHED, write("b.csv", "\n".join(["name,height_m", *later])), "--json"
    )
    sizes_m = {finding["items"][0]: -finding["size"] for finding in outcome.json["findings"]}
    assert sizes_m == pytest.approx(sunk_m, abs=0.0015)


def test_a_mark_that_is_elsewhere_is_named(cli, write):
    moved = write("b.csv", GNSS.read_text().replace("-33.519036245", "-33.519026245"))
    outcome = cli("compare", GNSS, moved, "--json")
    assert outcome.json["points"][0]["north_m"] == pytest.approx(1.109, abs=0.001)
    assert [(f["kind"], f["items"]) for f in outcome.json["findings"]] == [("moved", ["M1"])]


def test_a_single_shared_mark_has_no_scatter(cli, write):
    result = cli("compare", PUBLISHED, write("b.csv", "name,height_m\nM1,4.476\n"), "--json").json
    assert result["statistics"]["height"]["std_m"] is None
    assert result["points"][0]["difference_m"] == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (LEVELING, "--with"),
        ((DOLORES / "control.csv", DOLORES / "expected" / "geoid.csv"), "No mark has a value"),
        ((GNSS, "--by", "positions"), "two sets"),
    ],
)
def test_unusable_requests(cli, arguments, complaint):
    outcome = cli("compare", *arguments)
    assert outcome.code == 2 and complaint in outcome.err
