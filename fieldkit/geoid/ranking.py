"""Which surface to fit, by leave-one-out error and by what the marks' layout can carry."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.geoid.area import Area
from fieldkit.geoid.collocation import MOST_COLLOCATED, Predictor, undetermined
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.surfaces import HEIGHT_DEPENDENT, SURFACES, TERMS, Surface
from fieldkit.geoid.validation import SPARE_FOR_COLLOCATION, Trial, collocated_trials, pure_trials

Reason = Literal["named", "best", "height_wins", "height_ties", "too_few", "in_a_line", "layout"]

_SIMPLE: tuple[Surface, ...] = ("shift", "plane")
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
    """The surfaces that the marks determine, but too loosely to be chosen."""


def rank(marks: MarkSet, surface: Surface | None, collocation: bool) -> Ranking:
    """Try every surface, and take the one named or choose one.

    ``collocation`` insists on collocation; without it a named surface stays pure.
    """
    pure = pure_trials(marks, SURFACES)
    weak = frozenset(trial.surface for trial in pure if _is_weak(trial))
    sound = [trial.surface for trial in pure if trial.surface not in weak]
    eligible = [surface] if surface else [s for s in sound if s not in _SIMPLE]
    falls_back = not surface and all(s in HEIGHT_DEPENDENT for s in eligible)
    if falls_back:
        eligible = [s for s in sound if s in _SIMPLE]
    collocated = [s for s in SURFACES if s not in _SIMPLE or s in eligible]
    trials = sorted([*pure, *collocated_trials(marks, collocated)], key=_score)

    allowed = [trial for trial in trials if trial.surface in eligible]
    if surface and (not allowed or _leverage(marks, surface) > _HOPELESS_LEVERAGE):
        raise undetermined(surface, len(marks))
    if surface or collocation:
        allowed = [trial for trial in allowed if bool(trial.signal) == collocation]
    if not allowed:
        raise _no_collocation(eligible[0], len(marks))
    if surface:
        return Ranking(tuple(trials), allowed[0], "named", weak)
    chosen, reason = _choose(allowed)
    return Ranking(tuple(trials), chosen, _why_simple(marks) if falls_back else reason, weak)


def best_flat(ranking: Ranking) -> Trial:
    """The best trial that does not depend on height: of 4 or 5, if the marks carry them."""
    flat = [t for t in ranking.trials if t.surface not in (*HEIGHT_DEPENDENT, *ranking.weak)]
    return next((trial for trial in flat if trial.surface not in _SIMPLE), flat[0])


def _choose(trials: list[Trial]) -> tuple[Trial, Reason]:
    best = trials[0]
    if best.surface not in HEIGHT_DEPENDENT:
        return best, "best"
    flat = next(trial for trial in trials if trial.surface not in HEIGHT_DEPENDENT)
    gains_m2 = flat.squares_m2 - best.squares_m2
    wins = gains_m2.mean() > gains_m2.std(ddof=1) / np.sqrt(gains_m2.size)
    return (best, "height_wins") if wins else (flat, "height_ties")


def _score(trial: Trial) -> float:
    """Errors within a micrometre of each other tie, and the simpler surface stays first."""
    return np.inf if trial.rms_m is None else round(trial.rms_m, 6)


def _why_simple(marks: MarkSet) -> Reason:
    if len(marks) >= 3 and _in_a_line(marks):
        return "in_a_line"
    return "too_few" if len(marks) < len(TERMS["4"]) + 2 else "layout"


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


def _no_collocation(surface: Surface, count: int) -> FieldkitError:
    return FieldkitError(
        _("Collocation takes {fewest} to {most} fit marks, and there are {count}").format(
            fewest=len(TERMS[surface]) + SPARE_FOR_COLLOCATION, most=MOST_COLLOCATED, count=count
        ),
        remedy=_("Fit without collocation."),
    )
