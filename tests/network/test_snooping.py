import numpy as np
import pytest
from numpy.testing import assert_allclose

from fieldkit.network.graph import build_network
from fieldkit.network.snooping import Fit
from tests.network.dense import TOPOGRAPHIC, dense_solution, random_correlations, random_sections


def test_setting_sections_aside_equals_adjusting_without_them():
    for seed in range(15):
        rng = np.random.default_rng(seed)
        sections, _ = random_sections(rng, 20, 12)
        correlations = random_correlations(rng, sections, [])
        network = build_network(sections, [], TOPOGRAPHIC, correlations=correlations)
        fit = Fit.of(network.free_solver)
        for _ in range(4):
            fit = fit.without(fit.blunder(int(fit.gains().argmax())))
        kept = np.setdiff1d(np.arange(len(sections)), [blunder.edge for blunder in fit.aside])
        ids = set(network.ids(kept))
        rest = [c for c in correlations if {c.first, c.second} <= ids]
        dense = dense_solution([sections[edge] for edge in kept], [], rest)
        assert (fit.test.dof, fit.square_sum) == (dense.dof, pytest.approx(dense.square_sum))
        assert_allclose(fit.residual[kept], dense.residual, atol=1e-8)
        assert_allclose(fit.blunder_weight[kept], dense.blunder_weight, rtol=1e-5, atol=1e-2)
