"""Marks whose ΔN the others contradict, such as a forgotten tie or antenna height.

A least-median plane gives the first suspects, so that several blunders cannot hide each other.
Then each mark is tested against its prediction from the unsuspected ones, by whichever surface
predicts those best, until the suspects stop changing.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from fieldkit.geoid.arrays import Flags, Floats
from fieldkit.geoid.collocation import MOST_COLLOCATED, Predictor
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.surfaces import SURFACES, TERMS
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


def find_outliers(marks: MarkSet) -> list[Outlier]:
    """Worst first. Two marks cannot outvote each other, so this needs three."""
    if len(marks) < 3:
        return []
    suspect = _robust_suspects(marks)
    for remaining in reversed(range(_ROUNDS)):
        trial = _best_trial(marks.where(~suspect))
        errors_m, sigmas_m = np.empty((2, len(marks)))
        errors_m[~suspect], sigmas_m[~suspect] = trial.errors_m, trial.sigmas_m
        if suspect.any():
            errors_m[suspect], sigmas_m[suspect] = misfit(trial.predictor(), marks.where(suspect))
        gross = _minority(_exceeds(errors_m, sigmas_m, trial.dof, _GROSS), errors_m / sigmas_m)
        if (gross == suspect).all() or not remaining:
            break
        suspect = gross
    return _listed(marks, errors_m, sigmas_m, trial.dof, gross)


def failed_checks(predictor: Predictor, dof: int, checks: MarkSet) -> list[Outlier]:
    """The check marks that a fit misses by more than its sigmas allow, worst first."""
    if not len(checks):
        return []
    errors_m, sigmas_m = misfit(predictor, checks)
    return _listed(checks, errors_m, sigmas_m, dof, _exceeds(errors_m, sigmas_m, dof, _GROSS))


def misfit(predictor: Predictor, others: MarkSet) -> tuple[Floats, Floats]:
    """ΔN less its prediction at marks that were not fitted, and the sigma of that."""
    dn_m, variance_m2 = predictor.predict(*others.coordinates)
    noise_m = predictor.noise_m * others.sigmas / np.median(predictor.marks.sigmas)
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


def _best_trial(marks: MarkSet) -> Trial:
    surfaces = [surface for surface in SURFACES if 2 * len(TERMS[surface]) <= len(marks)]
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
