"""Synthetic campaigns with and without mistakes, and proof that the judge sees a guard go."""

import math
from itertools import zip_longest

import pytest

from fieldkit.core import copies
from fieldkit.core.results import Finding
from fieldkit.heights import judgement, periods, repeats
from tests.simulator.judge import names_cause
from tests.simulator.mistakes import BLUNDERS, MISHAPS
from tests.simulator.mistakes.mistake import Mistake
from tests.simulator.simulation import simulate

PLANTED = [tuple(filter(None, pair)) for pair in zip_longest(BLUNDERS, MISHAPS)]
"""Every mistake once: a blunder in each campaign, and in most a mishap too."""
SOUND_SEEDS = range(100, 120)


@pytest.mark.parametrize(("seed", "names"), list(enumerate(PLANTED)), ids=map("+".join, PLANTED))
def test_no_mistake_escapes_and_what_is_found_can_be_mended(seed, names):
    report = simulate(seed, names, mend=True)
    assert report.faults == []
    assert "escaped" not in report.outcomes.values(), report
    assert not report.unmended


def test_sound_campaigns_are_quiet_and_official():
    reports = [simulate(seed) for seed in SOUND_SEEDS]
    assert [(r.faults, r.wrong) for r in reports] == [([], [])] * len(reports)
    assert sum(not r.alarms for r in reports) >= 0.95 * len(reports), reports
    assert sum(r.official for r in reports) >= 0.95 * sum(r.points for r in reports)


def test_a_moved_base_escapes_once_nothing_checks_it(monkeypatch):
    guarded = simulate(1, ["moved_base"], mend=True)
    assert (guarded.outcomes, guarded.unmended) == ({"moved_base": "caught"}, [])
    monkeypatch.setattr(judgement, "check_of", lambda *_arguments: None)
    monkeypatch.setattr(periods, "outcome_of", lambda _checks: "passed")
    monkeypatch.setattr(repeats, "AGREEMENT_M", math.inf)
    report = simulate(1, ["moved_base"])
    assert report.wrong and report.outcomes == {"moved_base": "escaped"}


def test_a_summary_escapes_once_copies_are_not_recognised(monkeypatch):
    monkeypatch.setattr(copies, "_RELATED", math.inf)
    report = simulate(1, ["reversed_summary"])
    assert report.outcomes == {"reversed_summary": "escaped"}
    assert all("counts twice" in fault for fault in report.faults)


def test_a_finding_names_a_cause_only_by_its_kind_and_its_items_together():
    mistake = Mistake(plan=None, random=None)
    mistake.kinds, mistake.items = {"outlier"}, {"M5"}
    others = [Finding("outlier", "", ("M6",)), Finding("check_failed", "", ("M5",))]
    assert not names_cause(mistake, others)
    assert names_cause(mistake, [*others, Finding("outlier", "", ("M5",))])


@pytest.mark.parametrize("seed", [20117, 20199])
def test_a_summary_s_row_is_no_correction_of_the_other_crew_s_run(seed):
    assert "escaped" not in simulate(seed, ("reversed_summary",)).outcomes.values()
