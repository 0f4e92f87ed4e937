"""Classes with limits, corrections and intermediate sights. All readings are synthetic."""

import csv
from dataclasses import replace

import pytest

import fieldkit
from fieldkit.campaign.campaign import Campaign
from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, Mark, Setting
from fieldkit.core.settings import Settings
from fieldkit.core.survey import Survey
from fieldkit.leveling.corrections import peg_test_for
from fieldkit.leveling.items import (
    Arrival,
    Intermediate,
    Line,
    PegTest,
    Reading,
    SightLength,
    Temperature,
)
from fieldkit.leveling.sections import gather_sections
from fieldkit.leveling.tolerance import CLASSES, limits_of, tolerance_class

LINE = Line("l", "A", "double", "North", "NA2", "2026-03-05T12:00:00+00:00")


def book(*readings_um, sights_m=(40, 40)):
    slots = [(series, side) for series in (1, 2) for side in ("back", "fore")]
    items = [Reading("l", 1, *slot, um) for slot, um in zip(slots, readings_um, strict=True)]
    items += [
        SightLength("l", 1, s, m * 1000) for s, m in zip(("back", "fore"), sights_m, strict=False)
    ]
    return [LINE, *items, Arrival("l", 1, "B")]


def gathered(items, **settings):
    return gather_sections(Survey.from_items([*items, *(Setting(*s) for s in settings.items())]))


def kinds(items, **settings):
    return [finding.kind for finding in gathered(items, **settings).findings]


def test_released_classes_keep_their_figures():
    assert [known.factor_mm for known in CLASSES] == [3, 5, 7, 4, 8, 12]
    for known in CLASSES:
        limits = limits_of(Settings(tolerance_class=known.name))
        assert replace(limits, expected_mm=0) == type(limits)(3, 50, 5, 10, 20, 0)


def test_a_difference_too_large_for_a_class_is_not_passed_in_silence():
    rough = book(1_523_000, 1_200_000, 1_500_000, 1_179_800)
    assert kinds(rough) == kinds(rough, tolerance_class="ign-precision") == []
    assert kinds(rough, tolerance_class="ign-high-precision") == ["series_rough"]
    assert kinds(rough, tolerance_class="high-precision series=2,8") == []
    assert kinds(rough, tolerance_class="high-precision series=2") == ["setup_failed"]
    by_eye = book(1_523_000, 1_200_000, 1_500_000, 1_179_000)
    assert kinds(by_eye, tolerance_class="ign-high-precision") == []


@pytest.mark.parametrize(
    "text",
    [
        "Dam: 2,5 series=0,8 sight=30",
        "Dam:2.5,SIGHT = 30,series=0,8",
        "Dam: 2,5; series=.8; sight=30;",
    ],
)
def test_a_class_is_read_in_any_layout(text):
    own = tolerance_class(text)
    assert (own.name, own.factor_mm) == ("Dam", 2.5)
    assert own.limits == (("limit_mm", 0.8), ("max_sight_m", 30))
    assert tolerance_class(own.definition) == own


@pytest.mark.parametrize(
    "text",
    [
        "2 serie=1",
        "2 series=0",
        "2 series=1 series=2",
        "series=1",
        "igac-1: 9",
        "2 series=",
        "2 sight=30 m",
    ],
)
def test_a_bad_class_is_refused(text):
    with pytest.raises(FieldkitError):
        tolerance_class(text)


def test_a_flag_outranks_the_class_and_the_class_the_campaign():
    settings = Settings(limit_mm=2, max_sight_m=70, tolerance_class="3 series=1 peg=8")
    limits = limits_of(replace(settings, flagged_limits=(("peg_limit_arcsec", 5),)))
    assert (limits.limit_mm, limits.max_sight_m, limits.peg_limit_arcsec) == (1, 70, 5)


def test_corrections_recover_a_planted_difference():
    """Readings are made from true heights, with a long, warm staff and a tilted line of sight."""
    metre, tilt = (1 + 150e-6) * (1 + 23e-6 * (38 - 20)), 2e-4

    def read(below_m, away_m):
        return round((below_m + tilt * away_m) / metre * 1e6)

    items = book(read(3.1, 45), read(0.3, 20), read(3.15, 45), read(0.35, 20), sights_m=(45, 20))
    pegs = (read(1.5, 25), read(1.2, 25), read(1.4, 3), read(1.1, 53))
    items += [Temperature("l", 0, 38), PegTest(*pegs, 3000, 53_000, "NA2", LINE.time, "North")]
    assert gathered(items).sections[0].value == pytest.approx(2.805 / metre, abs=2e-6)
    on = gathered(items, staff_scale_ppm=150, staff_material="aluminium", collimation="on")
    assert on.sections[0].value == pytest.approx(2.8, abs=1e-4)
    assert "correction_missing" not in [finding.kind for finding in on.findings]


def test_a_correction_that_lacks_its_data_says_so():
    items = book(1_523_000, 1_200_000, 1_500_000, 1_177_000)
    assert kinds(items, staff_material="invar", collimation="on") == ["correction_missing"] * 2
    assert kinds(items, staff_material="invar", staff_temperature_c=0.0) == []


def test_a_line_takes_its_own_levels_last_peg_test():
    def test(day, crew="North"):
        return PegTest(0, 0, 0, 0, 3000, 53_000, "NA2", f"2026-03-0{day}T08:00:00+00:00", crew)

    assert peg_test_for(LINE, [test(6), test(4), test(5, "South"), test(1)]) == test(4)
    assert peg_test_for(LINE, [test(8), test(6)]) == test(6)
    assert peg_test_for(LINE, [test(5, "South")]) is None


@pytest.mark.parametrize(("apart_m", "expected"), [(80, []), (300, []), (400, ["length_short"])])
def test_a_short_length_allows_for_pacing_and_rough_positions(apart_m, expected):
    marks = [Mark("A", "", 0.0, 0.0), Mark("B", "", apart_m / 110_574, 0.0)]
    assert kinds([*book(1_523_000, 1_200_000, 1_500_000, 1_177_000), *marks]) == expected


@pytest.fixture
def path(tmp_path):
    with Campaign.create(tmp_path / "job.fieldkit") as campaign:
        campaign.add(*book(3_000_000, 1_000_000, 3_020_000, 1_022_000), Control("A", 100.0))
        campaign.add(Intermediate("l", 1, "kerb", 2_500_000))
    return campaign.path


def test_flags_reach_every_command(path, cli, tmp_path):
    def run(*words):
        return cli(*words, "--json").json

    (section,) = run("sections", path, "--staff-scale", "100")["sections"]
    assert (section["dh_m"], section["correction_m"]) == pytest.approx((1.9991999, 0.0001999))
    assert run("sections", path, "--series-limit", "1,5")["findings"][0]["kind"] == "setup_failed"
    assert run("adjust", path, "--max-sight", "30")["findings"][0]["kind"] == "long_sight"
    warm = ("--staff-material", "aluminium", "--staff-temperature", "30")
    run("report", path, "-o", tmp_path / "r.html", *warm)
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Corrected for: temperature (aluminium)." in report and "101.9995" in report


def test_sights_are_listed_and_exported_as_unchecked_and_never_read_back_as_control(
    path, cli, tmp_path
):
    (sight,) = fieldkit.sections(path)["intermediate_sights"]
    assert (sight["side_shot"], sight["unchecked_height_m"]) == ("kerb", 100.5)
    cli("export", path, "-o", tmp_path / "s.csv", "--what", "sights")
    (row,) = csv.DictReader((tmp_path / "s.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (float(row["unchecked_height_m"]), row["doubt"]) == (100.5, "")
    with pytest.raises(FieldkitError):
        fieldkit.adjust(path, tmp_path / "s.csv")
    fieldkit.export(path, output=tmp_path / "all.xlsx")
    again = fieldkit.adjust(tmp_path / "all.xlsx")
    assert [point["name"] for point in again["points"]] == ["A", "B"]
    assert {f.kind for f in again.findings} == {f.kind for f in fieldkit.adjust(path).findings}
