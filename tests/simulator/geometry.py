"""Whether the data could reveal an error, from the true noise and the layout alone.

An error is revealable when it moves some test that the data allow by six of that test's sigmas:
four for a limit that sound campaigns seldom pass, and two for the noise that may hide the error
(Baarda's minimal detectable bias). Nothing here asks the product.
"""

import math

import numpy as np

from tests.simulator.plan import CLASS_SIGMA_M

_SIGMAS = 6


def leveling_reveals(plan, errors_m, control_errors_m=None):
    """Errors by run, and by benchmark, against the loops and the paths between benchmarks.

    The statistic is the norm of the residuals that they cause, in sigmas of the class.
    """
    free = sorted({name for run in plan.runs for name in run.street} - set(plan.control))
    wrong_m = control_errors_m or {}
    design, misfit = np.zeros((len(plan.runs), len(free))), np.zeros(len(plan.runs))
    for row, run in enumerate(plan.runs):
        weight = 1 / (CLASS_SIGMA_M * math.sqrt(run.length_m / 1000))
        misfit[row] = weight * errors_m.get(run, 0.0)
        for name, sign in zip(run.street, (-1, 1), strict=True):
            if name in free:
                design[row, free.index(name)] = sign * weight
            misfit[row] -= sign * weight * wrong_m.get(name, 0.0)
    return _left_over(design, misfit) > _SIGMAS


def fit_reveals(plan, errors_m):
    """Errors in ΔN by mark, against the plane through all the marks of the first day."""
    visits = plan.chosen(day=1)
    misfit = np.array([errors_m.get(visit.mark, 0.0) / visit.sigma_m for visit in visits])
    return _left_over(_plane_design(plan), misfit) > _SIGMAS


def repeat_reveals(plan, visit, error_m):
    """An error in one visit, against another crew's occupation of the same point."""
    others = [v for v in plan.chosen(mark=visit.mark, day=2) if v.crew != visit.crew]
    return any(abs(error_m) > _SIGMAS * math.hypot(visit.sigma_m, v.sigma_m) for v in others)


def check_in_reveals(plan, visit, error_m):
    """An error in a check-in, against its own noise and the plane's at that mark."""
    design, mark = _plane_design(plan), plan.town.marks[visit.mark]
    terms = np.array([1, mark.east_m, mark.north_m])
    variance_m2 = visit.sigma_m**2 + terms @ np.linalg.solve(design.T @ design, terms)
    return abs(error_m) > _SIGMAS * math.sqrt(variance_m2)


def visit_reveals(plan, visit, error_m):
    """An error in one visit, by whichever of the tests above it takes part in."""
    if visit.day == 1:
        return fit_reveals(plan, {visit.mark: error_m})
    test = check_in_reveals if visit.kind == "check-in" else repeat_reveals
    return test(plan, visit, error_m)


def step_reveals(visit, step_m):
    """A step within one visit, against the sigma that the receiver states."""
    return abs(step_m) > _SIGMAS * visit.sigma_m


def _plane_design(plan):
    marks = [(plan.town.marks[visit.mark], visit.sigma_m) for visit in plan.chosen(day=1)]
    return np.array([np.array([1, m.east_m, m.north_m]) / sigma_m for m, sigma_m in marks])


def _left_over(design, misfit):
    return float(np.linalg.norm(misfit - design @ np.linalg.lstsq(design, misfit)[0]))
