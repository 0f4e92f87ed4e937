"""GNSS as a witness for the leveling. It weighs explanations, and never changes a height.

Each explanation of a fault gives the occupied marks other heights, and so another ΔN. Its chance
by the leveling is multiplied by how smooth it leaves ΔN.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from fieldkit.core.arrays import Floats
from fieldkit.core.results import Finding
from fieldkit.heights.witness_marks import Heard, Witnesses
from fieldkit.heights.witness_spurs import SpurCheck, check_spurs
from fieldkit.network.assessment import Assessment
from fieldkit.network.explanations import all_reversed
from fieldkit.network.faults import ALL_REVERSED_ODDS, Explanation, Fault

_MOST_FAULTS = 8
_MOST_WEIGHED = 250
_LEAST_COVERED = 0.95
"""GNSS is not asked where the explanations that can be weighed hold less of the chances."""
_SURE = 0.99
_SAME_M = 5e-4


@dataclass(frozen=True)
class Testimony:
    faults: tuple[Fault, ...]
    """Those of the leveling, weighed again."""
    spurs: tuple[SpurCheck, ...] = ()

    @property
    def findings(self) -> list[Finding]:
        return [spur.finding for spur in self.spurs if spur.finding]

    @property
    def all_faults(self) -> list[Fault]:
        return [*self.faults, *(spur.fault for spur in self.spurs if spur.fault)]


def has_questions(assessed: Assessment) -> bool:
    """Whether GNSS could add anything. A sound network between benchmarks needs no witness."""
    doubted = assessed.explained.faults or assessed.unchecked.any()
    return bool(doubted) or not assessed.tested.has_redundant_control


def testify(assessed: Assessment, witnesses: Witnesses) -> Testimony:
    """One fault at a time, with the likeliest explanation of each of the others."""
    faults = list(assessed.explained.faults)
    if not len(witnesses.nodes):
        return Testimony(tuple(faults))
    if not assessed.tested.has_redundant_control:
        faults += _signs(assessed, witnesses, [fault.best for fault in faults])
    count = min(len(assessed.explained.faults), _MOST_FAULTS)
    # The first is heard again once the later ones are known better.
    for at in [*range(count), *range(count - 1)]:
        others = [fault.best for fault in (*faults[:at], *faults[at + 1 :])]
        faults[at] = _weighed(assessed, witnesses, assessed.explained.faults[at], others)
    heights = assessed.explained.heights([fault.best for fault in faults])
    return Testimony(tuple(faults), tuple(check_spurs(assessed, witnesses, heights)))


def _weighed(
    assessed: Assessment, witnesses: Witnesses, fault: Fault, others: Sequence[Explanation]
) -> Fault:
    explained, rivals = assessed.explained, fault.explanations[:_MOST_WEIGHED]
    priors = np.array([*(one.chance for one in rivals), fault.noise])
    observed = explained.fit.solver.differences
    near = observed.end[fault.best.edges or [0]]
    if priors.sum() < _LEAST_COVERED:
        return fault
    if (heard := witnesses.around(witnesses.nearest_to(assessed.tested, near))) is None:
        return fault
    hearing = _Hearing(heard)
    logs = [hearing.of(explained.heights([*others, one]), one) for one in rivals]
    logs.append(hearing.of(explained.heights(others), None))
    chances = special.softmax(np.array(logs) + np.log(priors.clip(1e-300))).tolist()
    weighed = (replace(one, chance=chance) for one, chance in zip(rivals, chances, strict=False))
    return Fault.of(weighed, chances[-1], witnessed=True)


class _Hearing:
    """Explanations that give the occupied marks the same differences are weighed once, and tie."""

    def __init__(self, heard: Heard) -> None:
        self._heard = heard
        self._known: list[tuple[Floats, float]] = []

    def of(self, heights: Floats, one: Explanation | None) -> float:
        log = self._log_likelihood(heights)
        if one is None or one.mark is None:
            return log
        heights[one.mark[0]] += one.mark[1]  # The antenna stood on one of the two marks.
        return float(np.logaddexp(log, self._log_likelihood(heights))) - math.log(2)

    def _log_likelihood(self, heights: Floats) -> float:
        dn_m = self._heard.dn_m(heights)
        for earlier_m, log in self._known:
            if np.ptp(dn_m - earlier_m) < _SAME_M:
                return log
        self._known.append((dn_m, self._heard.panel.log_likelihood(dn_m)))
        return self._known[-1][1]


def _signs(assessed: Assessment, witnesses: Witnesses, best: Sequence[Explanation]) -> list[Fault]:
    """With one benchmark or none, only GNSS can show that every sign is reversed."""
    if (heard := witnesses.around(0)) is None:
        return []
    heights = assessed.explained.heights(best)
    given, turned = (heard.panel.log_likelihood(heard.dn_m(h)) for h in (heights, -heights))
    chance = float(special.expit(turned - given + math.log(ALL_REVERSED_ODDS)))
    if chance < _SURE:
        return []
    return [Fault.of([all_reversed(assessed.tested, chance, None)], 1 - chance, witnessed=True)]
