"""Which curved drifts and large scales the readings of a gravimeter network call for.

Backward elimination in the free adjustment: cubic drifts, then quadratic ones, then the scales
that are too poorly known to be estimated as a matter of course. A term stays if Student's test
finds it at 1% over all those tried, and if it explains clearly more than one wrong visit would.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from fieldkit.core.arrays import Flags, Floats
from fieldkit.gravity.relative_model import (
    ANY_SCALE_SIGMA,
    HIGHEST_DRIFT_DEGREE,
    Fit,
    RelativeModel,
    Terms,
)
from fieldkit.gravity.visits import SETUP_SIGMA_MGAL

_SIGNIFICANCE = 0.01
_FEWEST_DOF = 2
_CLEARLY_MORE = 4.0
"""In variances of unit weight."""


def chosen_terms(model: RelativeModel, sigma_mgal: Floats, *, choose_drift: bool) -> Terms:
    """The model's own terms, and those that the tests add."""
    stated, tests = model.terms, _Tests(model, sigma_mgal)
    terms = replace(stated, scale_limit=np.where(stated.scale_limit > 0, ANY_SCALE_SIGMA, 0))
    for degree in range(HIGHEST_DRIFT_DEGREE, 1, -1) if choose_drift else ():
        trial = replace(terms, degree=np.maximum(terms.degree, degree))
        fit = tests.fit(trial)

        def lowered(run: int, trial: Terms = trial) -> Terms:
            return replace(trial, degree=trial.degree - (np.arange(len(trial.degree)) == run))

        variance = np.where(terms.degree < degree, fit.drift_variance[:, degree - 1], 0)
        kept = tests.needed(fit, fit.drift[:, degree - 1], variance, lowered)
        terms = replace(terms, degree=np.where(kept, degree, terms.degree))
    if len(model.instruments) > 1:
        fit = tests.fit(terms)

        def held(meter: int) -> Terms:
            others = (np.arange(len(fit.scale)) != meter) & fit.scale_determined
            return replace(terms, scale_limit=terms.scale_limit * others)

        if (kept := tests.needed(fit, fit.scale - 1, fit.scale_variance, held)).any():
            # Calibrations have proved this far out, so any estimate that is better may replace one.
            doubt = np.maximum(stated.scale_limit, np.abs(fit.scale - 1)[kept].max() / 2)
            limit = np.where(kept, ANY_SCALE_SIGMA, doubt) * (stated.scale_limit > 0)
            return replace(terms, scale_limit=limit)
    return replace(terms, scale_limit=stated.scale_limit)


class _Tests:
    def __init__(self, model: RelativeModel, sigma_mgal: Floats) -> None:
        self._model, self._sigma, self._datum = model, sigma_mgal, model.free_datum()
        self._least_variance = float(SETUP_SIGMA_MGAL / np.median(sigma_mgal)) ** 2

    def fit(self, terms: Terms) -> Fit:
        return self._model.fit(self._sigma, self._datum, terms)

    def needed(
        self, fit: Fit, value: Floats, variance: Floats, without: Callable[[int], Terms]
    ) -> Flags:
        """Which of these terms of the fit stay. One with no variance was not estimated."""
        tried, dof = variance > 0, round(float(fit.solution.redundancy.sum()))
        if dof < _FEWEST_DOF or not tried.any():
            return np.zeros(len(value), bool)
        unit = max(fit.square_sum / dof, self._least_variance)
        critical = special.stdtrit(dof, _SIGNIFICANCE / tried.sum() / 2)
        kept: Flags = tried & (value**2 > critical**2 * unit * variance)
        for at in np.flatnonzero(kept).tolist():
            plain = self.fit(without(at))
            redundancy = np.maximum(plain.solution.redundancy, 1e-6)
            blunder = np.max(plain.weight * plain.solution.residual**2 / redundancy)
            kept[at] = plain.square_sum - blunder > fit.square_sum + _CLEARLY_MORE * unit
        return kept
