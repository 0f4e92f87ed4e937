"""Marks whose ΔN the others contradict, such as a forgotten tie or antenna height.

A least-median plane gives the first suspects, so that several blunders cannot hide each other.
Then each mark is tested against its prediction from the unsuspected ones, by whichever surface
predicts those best, until the suspects stop changing.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from fieldkit.core.arrays import Flags, Floats
from fieldkit.geoid.collocation import MOST_COLLOCATED
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.surfaces import SURFACES, TERMS, Surface
from fieldkit.geoid.validation import Trial, collocated_trials, pure_trials

_GROSS = (0.001, 0.05)
_DOUBTFUL = (0.02, 0.01)
"""The chance of any false alarm among all the marks, and the least size in metres."""
_ROUNDS = 6
_PLANES_TRIED = 300


@dataclass(frozen=True, slots=True)
class Outlier:
    name: str
    size_m: float
    """The mark's ΔN less what the others predict."""
    gross: bool
    """Beyond doubt, and so no part of a fit."""


def find_outliers(marks: MarkSet, named: Surface | None = None) -> list[Outlier]:
    """Worst first. Two marks cannot outvote each other, so this needs three.

    ``named`` is a surface that may explain the marks, although they are few for it.
    """
    if len(marks) < 3:
        return []
    suspect = _robust_suspects(marks)
    for remaining in reversed(range(_ROUNDS)):
        trial = _best_trial(marks.where(~suspect), named)
        errors_m, sigmas_m = np.empty((2, len(marks)))
        errors_m[~suspect], sigmas_m[~suspect] = trial.errors_m, trial.sigmas_m
        if suspect.any():
            errors_m[suspect], sigmas_m[suspect] = _misfit(trial, marks.where(suspect))
        gross = _minority(_exceeds(errors_m, sigmas_m, trial.dof, _GROSS), errors_m / sigmas_m)
        if (gross == suspect).all() or not remaining:
            break
        suspect = gross
    return _listed(marks, errors_m, sigmas_m, trial.dof, gross)


def failed_checks(trial: Trial, checks: MarkSet) -> list[Outlier]:
    """The check marks that a fit misses by more than its sigmas allow, worst first."""
    if not len(checks):
        return []
    errors_m, sigmas_m = _misfit(trial, checks)
    gross = _exceeds(errors_m, sigmas_m, trial.dof, _GROSS)
    return _listed(checks, errors_m, sigmas_m, trial.dof, gross)


def _misfit(trial: Trial, others: MarkSet) -> tuple[Floats, Floats]:
    """ΔN less its prediction at marks that were not fitted, and the sigma of that."""
    dn_m, variance_m2 = trial.predictor().predict(*others.coordinates)
    noise_m = trial.noise_m * others.sigmas / np.median(trial.marks.sigmas)
    return others.dn_m - dn_m, np.sqrt(variance_m2 + noise_m**2)


def _listed(
    marks: MarkSet, errors_m: Floats, sigmas_m: Floats, dof: int, gross: Flags
) -> list[Outlier]:
    flagged = np.flatnonzero(gross | _exceeds(errors_m, sigmas_m, dof, _DOUBTFUL))
    outliers = [Outlier(marks.marks[i].name, float(errors_m[i]), bool(gross[i])) for i in flagged]
    return sorted(outliers, key=lambda outlier: -abs(outlier.size_m))


def _exceeds(errors_m: Floats, sigmas_m: Floats, dof: int, test: tuple[float, float]) -> Flags:
    chance, least_m = test
    critical = -stdtrit(dof, chance / 2 / errors_m.size)
    exceeds: Flags = abs(errors_m) > np.maximum(critical * sigmas_m, least_m)
    return exceeds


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
