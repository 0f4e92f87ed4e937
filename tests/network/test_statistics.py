import numpy as np
import pytest

from fieldkit.network.statistics import (
    NONCENTRALITY,
    critical_normalised,
    critical_tau,
    global_test,
)


def test_the_global_test_uses_the_tabulated_chi_square():
    assert global_test(18.30, 10).passed and not global_test(18.32, 10).passed
    assert global_test(0, 0) is None


def test_baardas_constant_follows_from_its_level_and_power():
    assert critical_normalised(1, 0.001) + critical_normalised(1, 0.4) == pytest.approx(
        NONCENTRALITY, abs=5e-4
    )


def test_the_largest_tau_of_sound_observations_fails_one_time_in_twenty():
    samples = np.random.default_rng(0).normal(size=(40_000, 12))
    residuals = samples - samples.mean(axis=1, keepdims=True)
    taus = np.abs(residuals) / np.sqrt(11 / 12) / samples.std(axis=1, ddof=1, keepdims=True)
    assert (taus.max(axis=1) > critical_tau(11, 12)).mean() == pytest.approx(0.05, abs=0.004)
    assert critical_tau(1, 5) == np.inf
