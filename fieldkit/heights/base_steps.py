"""A step between the marks of two bases, which a fit bends to follow and no outlier shows."""

from collections.abc import Hashable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fieldkit.core.arrays import Flags
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.model import HeightModel

_CHANCE = 0.002
"""Of any false alarm among all the sessions."""
_LEAST_STEP_M = 0.05
_LEAST_DOF = 4
_TERMS = 4


class _Step(NamedTuple):
    loo_rms_m: float
    size_m: float
    inside: Flags


def base_steps(
    model: HeightModel, sessions: Mapping[tuple[float, float], Hashable]
) -> Iterator[Finding]:
    """Test ΔN = a + b·east + c·north + d for each session, with d on its own marks alone.

    It is reported where d passes Student's t test, and that plane and step predict withheld marks
    better than the model does. So a curved geoid is no step, though each crew took one side of
    the town. ``sessions`` are by the latitude and longitude of each position.
    """
    marks = model.predictor.marks
    observed = [sessions.get((mark.latitude, mark.longitude)) for mark in marks.marks]
    distinct = [session for session in dict.fromkeys(observed) if session is not None]
    if len(distinct) < 2 or len(marks) < _TERMS + _LEAST_DOF or model.loo_rms_m is None:
        return
    groups = (np.array([one == session for one in observed]) for session in distinct)
    steps = [step for inside in groups if (step := _step(marks, inside, len(distinct)))]
    best = min(steps, key=lambda step: round(step.loo_rms_m, 6), default=None)
    if best is None or best.loo_rms_m >= model.loo_rms_m:
        return
    names, others = (
        [m.name for m in marks.where(side).marks] for side in (best.inside, ~best.inside)
    )
    message = Phrase(
        "GNSS heights on {names} are {size} mm off from those on {others}, which were observed "
        "apart. Check the height of each base and antenna, correct the wrong one, and fit again."
    ).format(
        names=listed(names, 5),
        size=Figure(-1000 * best.size_m, 0, sign=True),
        others=listed(others, 5),
    )
    # Of two sessions, nothing says which is wrong.
    yield Finding(
        "offset", message, (*names, *(others if len(distinct) == 2 else ())), -best.size_m
    )


def _step(marks: MarkSet, inside: Flags, tests: int) -> _Step | None:
    """None unless it is significant. A single mark is for the outlier test."""
    from scipy.special import stdtrit

    design = np.column_stack([np.ones(len(marks)), marks.plane_m / 1000, inside])
    if min(inside.sum(), (~inside).sum()) < 2 or np.linalg.matrix_rank(design) < _TERMS:
        return None
    solver, dof = np.linalg.pinv(design), len(marks) - _TERMS
    terms = solver @ marks.dn_m
    residuals_m = marks.dn_m - design @ terms
    sigma_m = np.sqrt(residuals_m @ residuals_m / dof) * np.linalg.norm(solver[-1])
    if abs(terms[-1]) <= max(-stdtrit(dof, _CHANCE / 2 / tests) * sigma_m, _LEAST_STEP_M):
        return None
    withheld_m = residuals_m / np.maximum(1 - np.einsum("ij,ji->i", design, solver), 1e-9)
    return _Step(float(np.sqrt(np.mean(withheld_m**2))), float(terms[-1]), inside)
