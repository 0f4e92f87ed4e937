"""Occupations, check-ins and shifts in a campaign, and the verdict that follows from them."""

import shutil
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fieldkit
from fieldkit.campaign.campaign import Campaign
from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, Position
from fieldkit.formats.model import as_item
from fieldkit.gnss.items import BaseChange, Recording, Shift
from fieldkit.gnss.occupation import Occupation
from fieldkit.gnss.receiver import Received
from fieldkit.workflows import edits, review
from fieldkit.workflows.analysis import analysis_of
from fieldkit.workflows.gnss import occupations
from fieldkit.workflows.sync import exchange
from tests.gnss.synthetic import M21, fix, stop
from tests.support import DOLORES, ROOT, load_model, rows

MODEL = load_model("dolores")
ON_M21 = M21[2] + 2 + 12.657 - float(MODEL.predict(*M21).height_m[0])
"""The antenna's height at which the model gives M21 its leveled height."""
HOUR = 3600


@pytest.fixture
def campaign(tmp_path):
    with Campaign.create(tmp_path / "day.fieldkit") as opened:
        opened.add(as_item(MODEL))
        yield opened


def occupied(name, h, start, **fields):
    occupation = Occupation(name, 2.0, 5)
    occupation.take(Received(b"\xb5raw", [fix(start + s, h, **fields) for s in range(6)]))
    return occupation


def store(campaign, name, start, off_m=0.0, **fields):
    occupation = occupied(name, 32 + off_m, start, north=10 + start / 100, **fields)
    return occupations.store_occupation(campaign, occupation, replayed=False)


def check_in(campaign, start, off_m=0.0, **fields):
    mark = analysis_of(campaign.survey()).judgement.known.by_name["M21"]
    occupation = occupied("M21", ON_M21 + off_m, start, **fields)
    return occupations.store_check_in(campaign, occupation, mark, replayed=False)


def shift(campaign, period):
    occupations.set_shift(campaign, period, period.offered_shift())


def verdicts(campaign):
    """Each point's h to the centimetre, and whether it is official and checked."""
    points = fieldkit.height(campaign.path)["points"]
    return {
        p["name"]: (round(p["ellipsoidal_height_m"], 2), p["official"], p["checked"])
        for p in points
    }


def kinds(campaign):
    return [finding.kind for finding in fieldkit.height(campaign.path).findings]


def test_a_failed_check_in_unseats_its_base_everywhere_until_a_shift_covers_it(campaign, tmp_path):
    store(campaign, "before", 0, 0.351)
    assert verdicts(campaign) == {"before": (30.35, True, False)}
    check, period = check_in(campaign, 100, 0.351)
    assert (check.outcome, check.difference_m) == ("failed", pytest.approx(0.351, abs=0.001))
    store(campaign, "after", 200, 0.351)
    assert verdicts(campaign) == {"before": (30.35, False, False), "after": (30.35, False, False)}
    assert kinds(campaign) == ["check_failed"]
    fieldkit.export(campaign.path, output=tmp_path / "marks.csv")
    for row in rows(tmp_path / "marks.csv"):
        assert (
            not row.get("height_m") and "check on a known mark failed" in row["unofficial_reason"]
        )
    again = fieldkit.height(tmp_path / "marks.csv", model="dolores")["points"]
    assert [point["official"] for point in again] == [False, False]
    fieldkit.write_report(campaign.path, output=tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "check-in on M21 failed by +351 mm" in page and "M21 +351" in page

    before = fieldkit.height(campaign.path)["points"][0]["sigma_m"]
    shift(campaign, period)
    assert verdicts(campaign) == {"before": (30, True, True), "after": (30, True, True)}
    assert kinds(campaign) == []
    assert fieldkit.height(campaign.path)["points"][0]["sigma_m"] > 1.3 * before


def test_a_shift_covers_one_period_and_a_person_places_the_change(campaign):
    store(campaign, "first", 0)
    check_in(campaign, 100, -0.001)
    store(campaign, "good", 200)
    store(campaign, "moved", 300, 0.3)
    _check, period = check_in(campaign, 400, 0.3)
    store(campaign, "last", 500, 0.3)
    shift(campaign, period)
    assert verdicts(campaign) == {
        "first": (30, True, True),
        "good": (30, False, False),
        "moved": (30.3, False, False),
        "last": (30, True, True),
    }
    assert kinds(campaign) == ["base_unsettled"]
    assert [one.name for one in period.unplaced] == ["good", "moved"]
    edits.enter(campaign, BaseChange(period.session, period.unplaced[1].time))
    assert set(verdicts(campaign).values()) == {(30, True, True)}
    assert kinds(campaign) == []


def test_a_shift_keeps_to_its_period_when_the_model_is_withdrawn(campaign):
    check_in(campaign, 0)
    store(campaign, "good", 100)
    shift(campaign, check_in(campaign, 200, 0.3)[1])
    store(campaign, "last", 300, 0.3)
    edits.withdraw(campaign, [as_item(MODEL)])
    assert {name: h for name, (h, *_rest) in verdicts(campaign).items()} == {"good": 30, "last": 30}


def test_a_shift_reaches_only_its_day_and_base_and_can_be_removed(campaign):
    shift(campaign, check_in(campaign, 0, 0.08)[1])
    store(campaign, "evening", 12 * HOUR)  # Past midnight in UTC.
    store(campaign, "other base", 12 * HOUR + 100, base="0002")
    store(campaign, "next day", 24 * HOUR)
    assert verdicts(campaign) == {
        "evening": (29.92, True, True),
        "other base": (30, True, False),
        "next day": (30, True, False),
    }
    period = analysis_of(campaign.survey()).judgement.timeline.periods[0]
    occupations.set_shift(campaign, period, None)
    assert verdicts(campaign)["evening"] == (30, False, False)
    assert campaign.snapshot().of(Shift) == []


def test_coming_back_to_a_base_that_failed_is_not_a_fresh_start(campaign):
    check_in(campaign, 0, 0.3)
    store(campaign, "other", 100, base="0002")
    store(campaign, "back", 200, 0.3)
    assert verdicts(campaign) == {"other": (30, True, False), "back": (30.3, False, False)}


def test_one_crews_failed_check_reaches_the_other_until_it_has_its_own(
    campaign, tmp_path, monkeypatch
):
    shutil.copy(campaign.path, tmp_path / "south.fieldkit")
    check_in(campaign, 0, 0.3)
    monkeypatch.setenv("FIELDKIT_HOME", str(tmp_path / "south"))
    with Campaign.open(tmp_path / "south.fieldkit") as south:
        store(south, "P", 100)
        south.merge(campaign.snapshot().log)
        assert verdicts(south) == {"P": (30, False, False)}
        check_in(south, 200)
        check_in(south, 50)
        assert verdicts(south) == {"P": (30, True, True)}
    exchange(campaign, [tmp_path / "south.fieldkit"])
    assert verdicts(campaign) == {"P": (30, True, True)}


def test_a_check_in_with_the_wrong_antenna_is_mended_by_correcting_it(campaign):
    check_in(campaign, 0, -0.2)
    store(campaign, "P", 100)
    assert verdicts(campaign) == {"P": (30, False, False)}
    occupations.amend(campaign, campaign.snapshot().of(Recording)[0], "M21", 1.8, "short pole")
    assert verdicts(campaign) == {"P": (30, True, True)}


def test_a_shift_that_a_corrected_check_in_no_longer_needs_is_named_as_the_fault(campaign):
    shift(campaign, check_in(campaign, 0, -0.2)[1])
    store(campaign, "P", 100)
    occupations.amend(campaign, campaign.snapshot().of(Recording)[0], "M21", 1.8, "short pole")
    assert verdicts(campaign) == {"P": (30.2, False, False)}
    assert "Remove the shift" in fieldkit.height(campaign.path).findings[0].message


def test_withdrawing_a_check_in_takes_its_shift_along(campaign):
    shift(campaign, check_in(campaign, 0, 0.5)[1])
    store(campaign, "P", 100)
    occupations.withdraw(campaign, campaign.snapshot().of(Recording)[0], "wrong mark")
    assert verdicts(campaign) == {"P": (30, True, False)}


@pytest.mark.parametrize(
    ("off_m", "outcome", "verdict"),
    [
        (0.04, "passed", (True, True)),
        (0.055, "marginal", (True, False)),
        (0.075, "failed", (False, False)),
    ],
)
def test_a_check_passes_within_two_sigmas_and_fails_beyond_three(campaign, off_m, outcome, verdict):
    assert check_in(campaign, 0, off_m)[0].outcome == outcome
    store(campaign, "P", 100)
    assert verdicts(campaign)["P"][1:] == verdict


@given(st.lists(st.floats(-3, 3), min_size=1, max_size=5))
def test_only_the_last_shift_counts(shifts_m):
    position = Position("P", 0, 0, 30.0)
    for shift_m in shifts_m:
        position = position.shifted(shift_m)
    assert position.ellipsoidal_height_m == pytest.approx(30 + shifts_m[-1])


@pytest.mark.parametrize(
    ("fields", "cause"), [({"grade": "float"}, "not fixed"), ({"north": 40}, "40 m from M21")]
)
def test_a_check_in_needs_a_fix_on_the_mark(campaign, fields, cause):
    with pytest.raises(FieldkitError, match=cause):
        check_in(campaign, 0, **fields)
    assert campaign.snapshot().of(Recording) == []


def test_a_check_in_of_format_1_is_averaged_again_from_its_stream(campaign):
    occupation = Occupation("M21", 2.0, 5)
    occupation.replay(stop(0, 6, ON_M21 + 0.3))
    occupations.store_occupation(campaign, occupation, replayed=False)
    (recording,), (position,) = (campaign.snapshot().of(kind) for kind in (Recording, Position))
    edits.withdraw(campaign, [recording, position])
    campaign.add(replace(recording, check_m=0.0))
    (period,) = analysis_of(campaign.survey()).judgement.timeline.periods
    assert period.offset_m == pytest.approx(0.3, abs=0.001)


def test_an_amended_occupation_keeps_its_stream_and_follows_the_shift(campaign):
    store(campaign, "P", 0)
    occupations.amend(campaign, campaign.snapshot().of(Recording)[0], "Q", 1.8, "short pole")
    shift(campaign, check_in(campaign, 100, -0.1)[1])
    assert verdicts(campaign) == {"Q": (30.3, True, True)}
    recording = campaign.snapshot().of(Recording)[0]
    assert recording.raw() == b"\xb5raw"
    occupations.withdraw(campaign, recording, "wrong mark")
    assert campaign.snapshot().of(Position) == []


def test_an_occupation_in_progress_survives_a_crash_and_is_stored_once(campaign):
    spool = occupations.begin_spool(
        campaign, Occupation("P", 2.0, 60), replayed=False, separation_m=None
    )
    spool.add(stop(0, 20, 32.0, north=20) + b"$GNGGA,0000")
    assert occupations.recover(campaign).name == "P"
    assert occupations.recover(campaign) is None
    assert verdicts(campaign) == {"P": (30, True, False)}


@pytest.fixture
def town(tmp_path):
    tables = [DOLORES / f"{name}.csv" for name in ("sections", "control", "eccentrics", "gnss")]
    fieldkit.import_files(tmp_path / "town.fieldkit", *tables, ROOT / "models" / "dolores.json")
    with Campaign.open(tmp_path / "town.fieldkit") as opened:
        yield opened


def raise_benchmarks(campaign, by_m):
    for control in campaign.snapshot().of(Control):
        campaign.put(replace(control, value=control.value + by_m), reason="new list")


def test_corrected_benchmarks_make_the_model_stale_for_every_reader(town, tmp_path, cli):
    store(town, "P", 0)
    before = fieldkit.height(town.path)["points"][-1]["height_m"]
    raise_benchmarks(town, 0.2)
    (finding,) = [f for f in fieldkit.height(town.path).findings if f.severity == "blocker"]
    assert (finding.kind, finding.size) == ("stale_model", pytest.approx(0.2, abs=0.001))
    assert not any(official for _h, official, _checked in verdicts(town).values())
    assert not fieldkit.Model(town.path).heights(*M21).official.any()
    assert not fieldkit.height(DOLORES / "gnss.csv", model=town.path)["points"][0]["official"]
    assert "stale" in cli("export", town.path, "-o", tmp_path / "grid.gtx").err
    review.make_current(town, review.refitted(analysis_of(town.survey())).model)
    point = fieldkit.height(town.path)["points"][-1]
    assert (point["official"], point["height_m"]) == (True, pytest.approx(before + 0.2, abs=0.001))
    fieldkit.write_report(town.path, output=tmp_path / "report.html")
    assert "new list" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_change_too_small_to_matter_or_a_new_occupation_leaves_the_model_alone(town):
    raise_benchmarks(town, 0.008)
    occupations.store_occupation(town, occupied("M21", ON_M21 + 0.02, 0), replayed=False)
    assert kinds(town) == []


@pytest.mark.parametrize("change", ["antenna", "withdrawn", "renamed"])
def test_the_model_follows_the_positions_it_was_fitted_to(town, change):
    positions = town.snapshot().of(Position)
    if change == "antenna":
        for old in positions:
            town.restate(
                [old], replace(old, ellipsoidal_height_m=old.ellipsoidal_height_m - 0.2), ""
            )
    elif change == "withdrawn":
        town.restate(positions[3:], None, "")
    else:
        from fieldkit.workflows import marks

        marks.rename(town, "M21", "Iglesia")
    assert ("stale_model" in kinds(town)) == (change != "renamed")
    assert change != "renamed" or kinds(town) == []
