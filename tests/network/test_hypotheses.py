import math

import numpy as np
import pytest
from scipy import stats

from fieldkit.network.hypotheses import Misfit, separate_faults, weigh


def misfit_of(seed, errors=()):
    """Twelve observations of four unknowns, with a flat prior on the sizes."""
    rng = np.random.default_rng(seed)
    design, values = rng.normal(size=(12, 4)), rng.normal(size=12)
    for at, size in errors:
        values[at] += size
    projector = np.eye(12) - design @ np.linalg.pinv(design)
    load = projector @ values

    def prior(_candidates, size):
        return np.full(size.shape, 1e-4)

    return Misfit(projector, load, float(load @ load), 8, prior), design, values


def test_a_weight_is_the_integral_of_students_density_over_the_size():
    misfit, design, values = misfit_of(1, [(3, 9.0)])
    basis = np.linalg.svd(design)[0][:, 4:]
    sizes = np.linspace(-300, 300, 60001)

    def density(misclosures):
        levels = (1.0, 0.85), (0.3, 0.12), (0.07, 0.03)
        students = ((stats.multivariate_t(np.zeros(8), s**2, df=6), p) for s, p in levels)
        return sum(p * student.pdf(misclosures) for student, p in students)

    noise = misfit.of_noise(np.array([misfit.square_sum]), 0)[0]
    for at in (3, 7):
        densities = density(basis.T @ values - sizes[:, None] * basis[at])
        odds = 1e-4 * densities.sum() * 0.01 / density(basis.T @ values)
        assert math.exp(misfit.extended(())[at] - noise) == pytest.approx(odds, rel=1e-6)


def test_the_order_in_which_errors_are_added_does_not_matter():
    misfit = misfit_of(2, [(1, 20.0), (5, -30.0)])[0]
    assert misfit.extended((1,))[5] == pytest.approx(misfit.extended((5,))[1])
    assert misfit.extended((1,))[1] == -np.inf


def test_independent_errors_are_separate_faults():
    for seed in range(5):
        misfit = misfit_of(seed, [(1, 200.0), (5, -300.0)])[0]
        best = [max(f, key=lambda rival: rival.chance) for f in separate_faults(weigh(misfit, 3))]
        assert sorted(rival.candidates for rival in best) == [(1,), (5,)]
        assert misfit.sizes((1, 5))[0] == pytest.approx([200, -300], abs=6)
