"""From marks to a height model: screen them, try the surfaces, and bound the result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri, stdtrit

from fieldkit.core.i18n import _
from fieldkit.core.results import Progress, silent
from fieldkit.geoid.area import Area
from fieldkit.geoid.marks import FitMark, MarkSet
from fieldkit.geoid.model import HeightModel
from fieldkit.geoid.outliers import Outlier, failed_checks, find_outliers, upheld
from fieldkit.geoid.posterior import Posterior
from fieldkit.geoid.ranking import Ranking, rank
from fieldkit.geoid.reference import EGM2008, Geoid
from fieldkit.geoid.surfaces import TERMS, Surface
from fieldkit.geoid.validation import Trial, averaged_trial

_PATCH_REACH_M = 5000.0
"""How far past its area a model carries its geoid."""


@dataclass(frozen=True, slots=True)
class Fit:
    model: HeightModel
    ranking: Ranking
    outliers: tuple[Outlier, ...]
    """Among the fit marks, then among the check marks."""


def fit_model(
    marks: Sequence[FitMark],
    geoid: Geoid = EGM2008,
    *,
    surface: Surface | None = None,
    collocation: bool = False,
    keep_outliers: bool = False,
    progress: Progress = silent,
) -> Fit:
    """Fit the marks whose role is ``fit``: one at least.

    Gross outliers are turned ``off``, unless the surface asked for cannot do without them.
    """
    progress(_("Looking for outlying marks"), 0.0)
    offered = [mark for mark in marks if mark.role == "fit"]
    outliers = find_outliers(MarkSet.of(offered), surface)
    dropped = {outlier.name for outlier in outliers if outlier.gross and not keep_outliers}
    if surface and len(offered) - len(dropped) < len(TERMS[surface]):
        dropped = set()
    marks = [replace(mark, role="off") if mark.name in dropped else mark for mark in marks]
    control = MarkSet.of([mark for mark in marks if mark.role == "fit"])

    progress(_("Ranking the surfaces"), 0.5)
    ranking = rank(control, surface, collocation)
    trial = ranking.chosen
    checks = MarkSet(tuple(marks), control.frame).with_role("check")
    failed = failed_checks(trial, checks)
    missed = {outlier.name for outlier in failed}
    vouching = (*control.marks, *(mark for mark in checks.marks if mark.name not in missed))
    family = trial.posterior.family if trial.posterior else None
    area = Area.around(MarkSet(vouching, control.frame), trial.surface, averaged=bool(family))
    model = HeightModel(
        name="",
        surface=trial.surface,
        signal=trial.signal,
        noise_m=trial.noise_m,
        sigma_factor=1.0 if family else _sigma_factor(trial),
        loo_rms_m=trial.rms_m,
        marks=tuple(marks),
        area=area,
        geoid=geoid,
        patch=geoid.patch(area.bounds(_PATCH_REACH_M), progress),
        family=family,
    )
    return Fit(
        model, ranking, (*outliers, *(failed if family else upheld(failed, checks, control)))
    )


def without_rise(model: HeightModel) -> HeightModel:
    """An average as it would be without its term in h, which is what a grid can hold."""
    assert model.family is not None
    family = replace(model.family, rises=())
    trial = averaged_trial(Posterior(model.predictor.marks, family))
    return replace(
        model, family=family, surface=trial.surface, noise_m=trial.noise_m, loo_rms_m=trial.rms_m
    )


def _sigma_factor(trial: Trial) -> float:
    """Student's 95% point over the normal one, so that ±1.96 sigma covers 95%.

    Collocation also answers for folds whose errors exceed their own sigmas.
    """
    factor = float(stdtrit(trial.dof, 0.975) / ndtri(0.975))
    if trial.signal is None:
        return factor
    ratios2 = (trial.errors_m / trial.sigmas_m) ** 2
    return max(factor, float(np.sqrt(np.nanmean(ratios2))) * factor**0.5)
