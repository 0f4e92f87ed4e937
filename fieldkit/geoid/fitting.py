"""From marks to a height model: screen them, rank the surfaces, and say what would help next."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri, stdtrit

from fieldkit.core.i18n import _
from fieldkit.core.results import Progress, silent
from fieldkit.geoid.area import Area
from fieldkit.geoid.collocation import distances_m
from fieldkit.geoid.marks import FitMark, MarkSet
from fieldkit.geoid.model import HeightModel
from fieldkit.geoid.outliers import Outlier, failed_checks, find_outliers
from fieldkit.geoid.ranking import Ranking, rank
from fieldkit.geoid.reference import EGM2008, Geoid
from fieldkit.geoid.surfaces import TERMS, Surface
from fieldkit.geoid.validation import LEAST_DOF, Trial

_PATCH_REACH_M = 5000.0
"""How far past its area a model carries its geoid."""


@dataclass(frozen=True, slots=True)
class Fit:
    model: HeightModel
    ranking: Ranking
    outliers: tuple[Outlier, ...]
    """Among the fit marks, then among the check marks."""


@dataclass(frozen=True, slots=True)
class NextMark:
    """Where one more mark would most lower the mean variance over the model's area."""

    latitude: float
    longitude: float
    nearest: str
    distance_m: float
    azimuth: float
    """From the nearest fit mark, in degrees clockwise from north."""
    sigma_before_m: float
    sigma_after_m: float
    """Of ΔN, as a root mean square over the area."""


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
    area = Area.around(MarkSet(vouching, control.frame), trial.surface)
    model = HeightModel(
        name="",
        surface=trial.surface,
        signal=trial.signal,
        noise_m=trial.noise_m,
        sigma_factor=_sigma_factor(trial, was_chosen=surface is None),
        loo_rms_m=trial.rms_m,
        marks=tuple(marks),
        area=area,
        geoid=geoid,
        patch=geoid.patch(area.bounds(_PATCH_REACH_M), progress),
    )
    return Fit(model, ranking, (*outliers, *failed))


def _sigma_factor(trial: Trial, was_chosen: bool) -> float:
    """Student's 95% point over the normal one, so that ±1.96 sigma covers 95%.

    The best of several trials flatters itself, which a third fewer degrees of freedom make good
    in simulation. Collocation also answers for folds whose errors exceed their own sigmas.
    """
    dof = max(2 / 3 * trial.dof, LEAST_DOF) if was_chosen else trial.dof
    factor = float(stdtrit(dof, 0.975) / ndtri(0.975))
    if trial.signal is None:
        return factor
    ratios2 = (trial.errors_m / trial.sigmas_m) ** 2
    return max(factor, float(np.sqrt(np.nanmean(ratios2))) * factor**0.5)


def next_mark(model: HeightModel) -> NextMark:
    control = model.predictor.marks
    latitude, longitude = model.area.samples(24)
    plane_m = control.frame.to_plane(latitude, longitude)
    nearest = distances_m(plane_m, control.plane_m).argmin(axis=1)
    height_m = control.coordinates[2][nearest]
    covariance = model.predictor.error_covariance(latitude, longitude, height_m)
    variances = covariance.diagonal()
    gains = (covariance**2).mean(axis=0) / (variances + model.predictor.noise_m**2)
    best = gains.argmax()
    neighbour = control.marks[nearest[best]]
    east_m, north_m = replace(
        control.frame, latitude=neighbour.latitude, longitude=neighbour.longitude
    ).to_plane(latitude[best], longitude[best])
    return NextMark(
        float(latitude[best]),
        float(longitude[best]),
        neighbour.name,
        float(np.hypot(east_m, north_m)),
        float(np.degrees(np.arctan2(east_m, north_m)) % 360),
        float(np.sqrt(variances.mean())),
        float(np.sqrt(max(variances.mean() - gains[best], 0))),
    )
