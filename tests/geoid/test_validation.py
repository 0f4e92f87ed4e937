from dataclasses import replace

import numpy as np
import pytest

from fieldkit.geoid import validation
from fieldkit.geoid.collocation import Predictor, Signal
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.surfaces import SURFACES
from fieldkit.geoid.validation import collocated_trials, pure_trials
from tests.geoid.synthetic import Town, dolores_marks


def weighted_marks(count):
    marks = Town(signal_m=0.03).marks(count)
    return MarkSet.of([replace(m, sigma_m=0.01 * (1 + at % 3)) for at, m in enumerate(marks)])


def dense(signal, marks):
    """The plane's design and the covariance, written out."""
    apart = (
        np.linalg.norm(marks.plane_m[:, None] - marks.plane_m, axis=2) * 3**0.5 / signal.length_m
    )
    covariance = signal.ratio * (1 + apart) * np.exp(-apart) + np.diag(marks.weights**-2)
    design = marks.design("plane") / marks.weights[:, None]
    return design / abs(design).max(axis=0), covariance


def krige(design, covariance, values, at):
    """One mark from the others by the bordered system of universal kriging, and its variance."""
    rest = np.arange(len(values)) != at
    system = np.block(
        [[covariance[rest][:, rest], design[rest]], [design[rest].T, np.zeros((3, 3))]]
    )
    target = np.r_[covariance[at, rest], design[at]]
    weights = np.linalg.solve(system, target)
    return weights[:-3] @ values[rest], covariance[at, at] - weights @ target


def restricted_cost(design, covariance, values):
    inverse = np.linalg.inv(covariance)
    normal = design.T @ inverse @ design
    residuals = values - design @ np.linalg.solve(normal, design.T @ inverse @ values)
    determinants = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(normal)[1]
    return (len(values) - 3) * np.log(residuals @ inverse @ residuals) + determinants


def test_the_dolores_leave_one_out_errors():
    trials = pure_trials(MarkSet.of(dolores_marks()), SURFACES)
    assert [round(1000 * t.rms_m, 1) for t in trials] == [30.4, 26.1, 28.3, 32.8, 27.4, 24.2]


def test_each_fold_estimates_its_own_covariance():
    marks = weighted_marks(15)
    lengths_m = validation._lengths_m(marks)
    lattice = [dense(Signal(m, ratio), marks) for m in lengths_m for ratio in validation._RATIOS]
    errors_m, choices = [], set()
    for at in range(15):
        rest = np.arange(15) != at
        costs = [restricted_cost(b[rest], k[rest][:, rest], marks.dn_m[rest]) for b, k in lattice]
        choices.add(choice := np.argmin(costs))
        errors_m.append(marks.dn_m[at] - krige(*lattice[choice], marks.dn_m, at)[0])
    assert len(choices) > 1
    assert collocated_trials(marks, ["plane"])[0].errors_m == pytest.approx(errors_m, abs=1e-8)


def test_prediction_and_its_variance_are_those_of_universal_kriging():
    marks, signal = weighted_marks(151), Signal(900.0, 4.0)
    expected_m, variance = krige(*dense(signal, marks), marks.dn_m, 1)
    chosen = np.arange(151) == 1
    predictor = Predictor(marks.where(~chosen), "plane", signal, 0.01)
    dn_m, variance_m2 = predictor.predict(*marks.where(chosen).coordinates)
    assert dn_m == pytest.approx(expected_m, abs=1e-9)
    assert variance_m2 == pytest.approx(0.01**2 * (variance - 1))


def test_a_large_set_searched_by_blocks_scores_like_one_searched_whole(monkeypatch):
    marks = MarkSet.of(Town(signal_m=0.03, length_m=500).marks(180))
    (whole,) = collocated_trials(marks, ["4"])
    monkeypatch.setattr(validation, "BLOCK_MARKS", 50)
    (by_blocks,) = collocated_trials(marks, ["4"])
    assert by_blocks.rms_m == pytest.approx(whole.rms_m, rel=0.02)
    assert by_blocks.rms_m < 0.8 * pure_trials(marks, ["4"])[0].rms_m
