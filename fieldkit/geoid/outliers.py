"""Marks whose ΔN the others contradict, such as a forgotten tie or antenna height.

A least-median plane gives the first suspects, so that several blunders cannot hide each other.
Then each mark is tested against its prediction from the unsuspected ones, until the suspects stop
changing. The average of surfaces predicts it, knowing how little a few marks say of a far one.
For a named surface, and among hundreds of marks, the single surface that predicts best does.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from fieldkit.core.arrays import Flags, Floats
from fieldkit.geoid.collocation import MOST_COLLOCATED, Predictor, distances_m
from fieldkit.geoid.family import Family
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.posterior import Misfit, Posterior
from fieldkit.geoid.surfaces import SURFACES, TERMS, Surface
from fieldkit.geoid.validation import BLOCK_MARKS, Trial, collocated_trials, pure_trials

_GROSS = (0.001, 0.05)
_DOUBTFUL = (0.02, 0.01)
"""The chance of any false alarm among all the marks, and the least size in metres."""
_ROUNDS = 6
_PLANES_TRIED = 300
_NEIGHBOURS = 30


@dataclass(frozen=True, slots=True)
class Outlier:
    name: str
    size_m: float
    """The mark's ΔN less what the others predict."""
    gross: bool
    """Beyond doubt, and so no part of a fit."""


class _Tested(NamedTuple):
    errors_m: Floats
    scores: Floats
    """The errors in sigmas."""
    chances: Floats
    """That a sound mark would be as far off."""

    @classmethod
    def of(cls, misfit: Misfit) -> "_Tested":
        return cls(misfit.errors_m, misfit.errors_m / misfit.sigmas_m, misfit.chances())

    @classmethod
    def by_student(cls, errors_m: Floats, sigmas_m: Floats, dof: int) -> "_Tested":
        return cls(errors_m, errors_m / sigmas_m, 2 * stdtr(dof, -abs(errors_m / sigmas_m)))

    def exceeds(self, chance: float, least_m: float) -> Flags:
        exceeds: Flags = (self.chances * self.chances.size < chance) & (
            abs(self.errors_m) > least_m
        )
        return exceeds

    def listed(self, marks: MarkSet, gross: Flags) -> list[Outlier]:
        flagged = np.flatnonzero(gross | self.exceeds(*_DOUBTFUL))
        found = [
            Outlier(marks.marks[i].name, float(self.errors_m[i]), bool(gross[i])) for i in flagged
        ]
        return sorted(found, key=lambda outlier: -abs(outlier.size_m))


def find_outliers(marks: MarkSet, named: Surface | None = None) -> list[Outlier]:
    """Worst first. Two marks cannot outvote each other, so this needs three.

    ``named`` is a surface that may explain the marks, although they are few for it.
    """
    if len(marks) < 3:
        return []
    averaged = named is None and len(marks) <= BLOCK_MARKS
    suspect = _robust_suspects(marks)
    for remaining in reversed(range(_ROUNDS)):
        trusted, others = marks.where(~suspect), marks.where(suspect)
        parts = _by_average(trusted, others) if averaged else _by_best(trusted, others, named)
        tested = _Tested(*np.hstack(parts)[:, np.argsort(np.argsort(suspect, kind="stable"))])
        gross = _minority(tested.exceeds(*_GROSS), tested.scores)
        if (gross == suspect).all() or not remaining:
            break
        suspect = gross
    found = tested.listed(marks, gross)
    return found if averaged else upheld(found, marks, marks.where(~gross))


def failed_checks(trial: Trial, checks: MarkSet) -> list[Outlier]:
    """The check marks that a fit misses by more than its sigmas allow, worst first."""
    if not len(checks):
        return []
    tested = _against(trial, checks)
    return tested.listed(checks, tested.exceeds(*_GROSS))


def upheld(outliers: Sequence[Outlier], tested: MarkSet, trusted: MarkSet) -> list[Outlier]:
    """Without the doubtful outliers that their own stated sigma explains.

    A single surface knows only the scatter of the marks, which is often too small by chance, and
    too small for the noisiest receiver. So the average of the nearest marks has the last word.
    """
    names = np.array([mark.name for mark in tested.marks])

    def stands(outlier: Outlier) -> bool:
        own = tested.where(names == outlier.name)
        if outlier.gross or not own.stated_m.any():
            return True
        others = trusted.where(np.array([mark.name != outlier.name for mark in trusted.marks]))
        apart_m = distances_m(own.plane_m, others.plane_m)[0]
        near = others.where(apart_m.argsort().argsort() < _NEIGHBOURS)
        return bool(_judge(near).against(own).chances()[0] * len(tested) < _DOUBTFUL[0])

    return [outlier for outlier in outliers if stands(outlier)]


def _judge(marks: MarkSet) -> Posterior:
    """With the rise, so that a mark far above the others is not blamed for standing there."""
    return Posterior(marks, Family.of(marks).with_rise())


def _by_average(trusted: MarkSet, others: MarkSet) -> list[_Tested]:
    judge = _judge(trusted)
    misfits = [judge.withheld(), *([judge.against(others)] if len(others) else [])]
    return [_Tested.of(misfit) for misfit in misfits]


def _by_best(trusted: MarkSet, others: MarkSet, named: Surface | None) -> list[_Tested]:
    trial = _best_trial(trusted, named)
    own = _Tested.by_student(trial.errors_m, trial.sigmas_m, trial.dof)
    return [own, _against(trial, others)] if len(others) else [own]


def _against(trial: Trial, others: MarkSet) -> _Tested:
    """Marks that were not fitted."""
    if trial.posterior:
        return _Tested.of(trial.posterior.against(others))
    predictor = Predictor(trial.marks, trial.surface, trial.signal, trial.noise_m)
    dn_m, variance_m2 = predictor.predict(*others.coordinates)
    noise_m = trial.noise_m * others.sigmas / np.median(trial.marks.sigmas)
    return _Tested.by_student(others.dn_m - dn_m, np.sqrt(variance_m2 + noise_m**2), trial.dof)


def _minority(flagged: Flags, scores: Floats) -> Flags:
    """The worst of the flagged marks, while they stay fewer than half."""
    worst = np.argsort(np.where(flagged, -abs(scores), np.inf))[: (flagged.size - 1) // 2]
    return flagged & np.isin(np.arange(flagged.size), worst)


def _best_trial(marks: MarkSet, named: Surface | None) -> Trial:
    surfaces = [s for s in SURFACES if 2 * len(TERMS[s]) <= len(marks) or s == named]
    trials = pure_trials(marks, surfaces)
    if len(marks) <= MOST_COLLOCATED:
        trials += collocated_trials(marks, surfaces, exact=False)
    return min(trials, key=lambda trial: np.inf if trial.rms_m is None else trial.rms_m)


def _robust_suspects(marks: MarkSet) -> Flags:
    residuals_m = (marks.dn_m - np.median(marks.dn_m))[None]
    if len(marks) >= 8:
        design = np.column_stack([np.ones(len(marks)), marks.plane_m / 1000])
        triples = np.random.default_rng(0).integers(len(marks), size=(_PLANES_TRIED, 3))
        planes = np.linalg.pinv(design[triples]) @ marks.dn_m[triples, None]
        residuals_m = np.vstack([residuals_m, marks.dn_m - planes[:, :, 0] @ design.T])
    sizes_m = abs(residuals_m) * marks.weights
    middle = min(len(marks) // 2 + (len(marks) >= 8), len(marks) - 2)
    medians_m = np.partition(sizes_m, middle, axis=1)[:, middle]
    best_m = sizes_m[medians_m.argmin()]
    # The least of many medians is small by chance, the more so with few marks (Rousseeuw).
    scale_m = 1.4826 * (1 + 5 / max(len(marks) - 3, 1)) * medians_m.min()
    return _minority(best_m > max(4 * scale_m, _GROSS[1]), best_m)
