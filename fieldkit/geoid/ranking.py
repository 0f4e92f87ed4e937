"""What to fit: the surface named, or else the average, beside the trials of all the others."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.geoid.area import Area
from fieldkit.geoid.collocation import MOST_COLLOCATED, Predictor, Signal, undetermined
from fieldkit.geoid.family import Family
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.posterior import Posterior
from fieldkit.geoid.surfaces import HEIGHT_DEPENDENT, SURFACES, TERMS, Surface
from fieldkit.geoid.validation import (
    BLOCK_MARKS,
    SPARE_FOR_COLLOCATION,
    Trial,
    averaged_trial,
    collocated_trials,
    pure_trials,
)

Reason = Literal["named", "averaged", "too_few", "too_many"]

FEWEST_AVERAGED = 3

_HILLY_M = 100.0
"""Over less relief, a rise of the usual size is lost in the noise."""
_RISE_ODDS = 100.0
_RISE_GAIN = 0.75
"""There the rise is taken only at such odds, and if it cuts the leave-one-out RMS to this share."""
_SIMPLE: tuple[Surface, ...] = ("shift", "plane")
_NO_SIGNAL = Signal(length_m=15_000.0, ratio=0.1)
"""For marks so placed that no surface could be tried with collocation."""
_LINE_RATIO = 0.05
"""Marks are in a line when they spread across it less than this share of their spread along."""
_MOST_LEVERAGE = 25.0
"""Inside its area a surface may be this many times as uncertain, in variance, as one mark."""
_HOPELESS_LEVERAGE = 1e7
"""Where a centimetre at the marks becomes 30 m, a surface is refused even when asked for."""


@dataclass(frozen=True, slots=True)
class Ranking:
    trials: tuple[Trial, ...]
    """Best first."""
    chosen: Trial
    reason: Reason
    weak: frozenset[Surface]
    """The surfaces that the marks determine, but only loosely."""


def rank(marks: MarkSet, surface: Surface | None, collocation: bool) -> Ranking:
    """Try every surface, and take the one named or the average.

    ``collocation`` insists on collocation; without it a named surface stays pure.
    """
    pure = pure_trials(marks, SURFACES)
    weak = frozenset(trial.surface for trial in pure if _is_weak(trial))
    collocated = [s for s in SURFACES if s not in _SIMPLE or s == surface]
    trials = sorted([*pure, *collocated_trials(marks, collocated)], key=_score)
    if surface:
        return Ranking(tuple(trials), _named(trials, surface, collocation), "named", weak)
    if FEWEST_AVERAGED <= len(marks) <= MOST_COLLOCATED:
        average = _average(marks, trials)
        return Ranking(tuple(sorted([average, *trials], key=_score)), average, "averaged", weak)
    if collocation:
        raise _no_collocation(FEWEST_AVERAGED, len(marks))
    if len(marks) < FEWEST_AVERAGED:
        return Ranking(tuple(trials), _named(trials, "shift", False), "too_few", weak)
    sound = [trial for trial in trials if trial.surface not in weak]
    flat = next(trial for trial in sound if trial.surface not in HEIGHT_DEPENDENT)
    chosen = sound[0] if _score(sound[0]) < _RISE_GAIN * _score(flat) else flat
    return Ranking(tuple(trials), chosen, "too_many", weak)


def best_flat(ranking: Ranking) -> Trial:
    """The best single surface that does not depend on height: 4 or 5, if the marks carry them."""
    unfit = (*HEIGHT_DEPENDENT, *ranking.weak)
    flat = [t for t in ranking.trials if t.surface not in unfit and not t.posterior]
    return next((trial for trial in flat if trial.surface not in _SIMPLE), flat[0])


def _named(trials: list[Trial], surface: Surface, collocation: bool) -> Trial:
    marks = trials[0].marks
    own = {trial.collocated: trial for trial in trials if trial.surface == surface}
    if not own or _leverage(marks, surface) > _HOPELESS_LEVERAGE:
        raise undetermined(surface, len(marks))
    if collocation not in own:
        raise _no_collocation(len(TERMS[surface]) + SPARE_FOR_COLLOCATION, len(marks))
    return own[collocation]


def _average(marks: MarkSet, trials: list[Trial]) -> Trial:
    """Flat unless the marks speak for the rise, since only a flat model equals its grid.

    Hundreds of marks settle the signal, so there the best trial's is the only one.
    """
    signal = None
    if len(marks) > BLOCK_MARKS:
        signal = next((trial.signal for trial in trials if trial.signal), _NO_SIGNAL)
    flat = Posterior(marks, Family.of(marks, signal))
    rising = Posterior(marks, flat.family.with_rise(), flat.bases)
    log_odds = rising.log_evidence - flat.log_evidence
    if np.ptp(marks.coordinates[2]) >= _HILLY_M:
        return averaged_trial(rising if log_odds > 0 else flat)
    trial = averaged_trial(flat)
    rival = averaged_trial(rising) if log_odds > np.log(_RISE_ODDS) else trial
    return rival if _score(rival) < _RISE_GAIN * _score(trial) else trial


def _score(trial: Trial) -> float:
    """Errors within a micrometre of each other tie, and the simpler surface stays first."""
    return np.inf if trial.rms_m is None else round(trial.rms_m, 6)


def _in_a_line(marks: MarkSet) -> bool:
    offsets_m = marks.plane_m - marks.plane_m.mean(axis=0)
    along_m, across_m = np.linalg.svd(offsets_m, compute_uv=False)
    return bool(across_m <= _LINE_RATIO * along_m)


def _is_weak(trial: Trial) -> bool:
    marks, surface = trial.marks, trial.surface
    if surface == "shift":
        return False
    spare = 1 if surface == "plane" else 2
    if trial.rms_m is None or len(marks) < len(TERMS[surface]) + spare or _in_a_line(marks):
        return True
    return _leverage(marks, surface) > _MOST_LEVERAGE


def _leverage(marks: MarkSet, surface: Surface) -> float:
    """The surface's largest variance inside its area, over the variance of one mark."""
    latitude, longitude = Area.around(marks, surface).samples(12)
    height_m = np.full(latitude.size, marks.coordinates[2].mean())
    leverage = Predictor(marks, surface, None, 1.0).predict(latitude, longitude, height_m)[1]
    return float(leverage.max())


def _no_collocation(fewest: int, count: int) -> FieldkitError:
    return FieldkitError(
        _("Collocation takes {fewest} to {most} fit marks, and there are {count}").format(
            fewest=fewest, most=MOST_COLLOCATED, count=count
        ),
        remedy=_("Fit without collocation."),
    )
