"""One campaign from one seed: plan it, spoil it, work, judge, and perhaps mend."""

import contextlib
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from random import Random
from unittest import mock

from fieldkit.core.errors import FieldkitError
from tests.simulator import judge
from tests.simulator.job import Job
from tests.simulator.mistakes import MISTAKES
from tests.simulator.plan import make_plan

_IN_MEMORY = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None
_MENDING_SHARE = 0.5


@dataclass(frozen=True)
class Report:
    seed: int
    outcomes: dict[str, str]
    """For each mistake: ``caught``, ``harmless``, ``undetectable`` or ``escaped``."""
    alarms: list[str]
    wrong: list[str]
    faults: list[str]
    points: int
    """Those that only GNSS reaches. All lie inside the leveled marks."""
    official: int
    unmended: list[str] | None
    """What was still amiss after mending; None where the crews did not try."""


def simulate(seed, names=(), *, mend=None):
    """Plant the mistakes named. Wrong heights are charged to the first of them."""
    random = Random(seed)
    plan = make_plan(random)
    mends = random.random() < _MENDING_SHARE
    mistakes = [MISTAKES[name](plan, random) for name in names]
    with (
        tempfile.TemporaryDirectory(dir=_IN_MEMORY) as folder,
        _seeded_ids(seed),
        contextlib.closing(Job(plan, Path(folder), random)) as job,
    ):
        job.work(mistakes)
        delivery = judge.deliver(job)
        outcomes = {
            name: judge.outcome_of(mistake, delivery, is_charged=mistake is mistakes[0])
            for name, mistake in zip(names, mistakes, strict=True)
        }
        found = [m for m, name in zip(mistakes, names, strict=True) if outcomes[name] == "caught"]
        mendable = found and found[0] is mistakes[0] and (mends if mend is None else mend)
        unmended = _mend(job, found) if mendable else None
    points = plan.town.points
    return Report(
        seed=seed,
        outcomes=outcomes,
        alarms=[_text(finding) for finding in delivery.alarms],
        wrong=delivery.wrong,
        faults=delivery.faults,
        points=len(points),
        official=len(set(points) - set(delivery.withheld)),
        unmended=unmended,
    )


def _mend(job, mistakes):
    """Afterwards every mark must have its right height, and no blocker may stand."""
    for mistake in mistakes:
        try:
            with job.office.at_work():
                mistake.mend(job)
        except FieldkitError as error:
            return [f"The remedy was refused: {error}"]
    job.refit_if_advised()
    job.sync_all()
    delivery = judge.deliver(job)
    amiss = [*delivery.faults, *delivery.wrong, *(f"{n} has no height" for n in delivery.withheld)]
    if amiss or any(finding.severity == "blocker" for finding in delivery.alarms):
        amiss += map(_text, delivery.alarms)
    return amiss


def _seeded_ids(seed):
    """The product's random ids break ties, so they too must follow from the seed."""
    random = Random(f"ids {seed}")
    return mock.patch("os.urandom", random.randbytes)


def _text(finding):
    return f"{finding.kind} {list(finding.items)}: {finding.message}"
