from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, Correlation, Section
from fieldkit.network.adjustment import adjust_network
from fieldkit.network.graph import build_network
from tests.network.dense import (
    TOPOGRAPHIC,
    dense_solution,
    random_control,
    random_correlations,
    random_sections,
)


def adjusted(sections, control, correlations=(), **options):
    network = build_network(sections, control, TOPOGRAPHIC, correlations=correlations)
    return network, adjust_network(network, **options)


def assert_agrees(network, result, dense):
    nodes, count = [network.number[name] for name in dense.names], len(network.sections)
    scale = np.sqrt(dense.square_sum / dense.dof) if dense.dof else 1
    assert (result.test.dof if result.test else 0) == dense.dof
    assert_allclose(result.height[nodes], dense.heights, atol=1e-8, rtol=0)
    assert_allclose(result.sigma[nodes], scale * np.sqrt(np.diag(dense.cofactor)), rtol=1e-6)
    assert_allclose(result.residual, dense.residual[:count], atol=1e-8)
    assert_allclose(result.redundancy, dense.redundancy[:count], atol=1e-8)
    checked = dense.blunder_weight[:count] > 1e-2
    spread = np.sqrt(dense.blunder_weight[:count][checked])
    assert_allclose(
        result.tau[checked], dense.weighted[:count][checked] / spread / scale, atol=1e-4
    )
    assert_allclose(result.detectable[checked], 4.132 / spread, rtol=1e-5)
    assert (result.redundancy[~checked] == 0).all()
    assert np.isnan(result.tau[~checked]).all() and np.isnan(result.detectable[~checked]).all()


@pytest.mark.parametrize("correlated", [False, True])
def test_random_networks_agree_with_the_dense_solution(correlated):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        sections, truth = random_sections(rng, rng.integers(2, 40), rng.integers(0, 25))
        control = random_control(rng, truth, rng.integers(1, 6))
        correlations = random_correlations(rng, sections, control) if correlated else ()
        dense = dense_solution(sections, control, correlations)
        assert_agrees(*adjusted(sections, control, correlations), dense)


def test_a_network_of_many_blocks_agrees_with_the_dense_solution():
    rng = np.random.default_rng(1)
    sections, truth = random_sections(rng, 450, 500)
    control = random_control(rng, truth, 4)
    assert_agrees(*adjusted(sections, control), dense_solution(sections, control))


def test_a_free_network_with_no_control_is_the_pseudoinverse_solution():
    for seed in range(15):
        sections, _ = random_sections(np.random.default_rng(seed), 25, 12)
        network, result = adjusted(sections, [], free=True)
        assert result.relative
        assert_agrees(network, result, dense_solution(sections, []))


def test_a_free_network_keeps_the_mean_of_its_benchmarks():
    rng = np.random.default_rng(3)
    sections, truth = random_sections(rng, 30, 15)
    control = random_control(rng, truth, 3)
    network, result = adjusted(sections, control, free=True, aposteriori=False)
    dense = dense_solution(sections, [])
    mean = np.isin(dense.names, [benchmark.name for benchmark in control]) / 3
    transform = np.eye(30) - mean
    nodes = [network.number[name] for name in dense.names]
    expected = transform @ dense.heights + np.mean([benchmark.value for benchmark in control])
    assert not result.relative and not result.fixed.any()
    assert_allclose(result.height[nodes], expected, atol=1e-8, rtol=0)
    assert_allclose(result.sigma[nodes] ** 2, np.diag(transform @ dense.cofactor @ transform.T))


@pytest.mark.parametrize("free", [False, True])
def test_a_piece_with_no_control_has_residuals_and_no_heights(free):
    sections = [
        Section("a", "BM", "A", 1.0, 100),
        Section("b", "X", "Y", 2.0, 100),
        Section("c", "Y", "X", -2.002, 100),
    ]
    network, result = adjusted(sections, [Control("BM", 10)], free=free)
    assert result.height[network.number["A"]] == pytest.approx(11)
    assert np.isnan(result.height[[network.number["X"], network.number["Y"]]]).all()
    assert_allclose(result.residual, [0, 0.001, 0.001], atol=1e-12)


def test_without_redundancy_or_scatter_the_sigmas_are_a_priori():
    line = [Section("a", "BM", "A", 1.1, 1000)]
    for sections, variances in ((line, 1), ([*line, Section("b", "A", "BM", -1.1, 1000)], 0.5)):
        _, result = adjusted(sections, [Control("BM", 4321.7)])
        assert not result.stages[0].aposteriori and np.isnan(result.tau).all()
        assert result.sigma[1] == pytest.approx(0.007 / 3 * variances**0.5)


def test_each_order_holds_the_heights_of_those_above():
    rng = np.random.default_rng(5)
    first, truth = random_sections(rng, 12, 8, simple=True)
    control = random_control(rng, truth, 2, weighted=0)
    second = [
        Section("x", "P1", "N", 1.0, 500, order=2),
        Section("y", "N", "P7", truth[7] - truth[1] - 1.004, 700, order=2),
    ]
    network, result = adjusted([replace(s, order=1) for s in first] + second, control)
    alone, above = adjusted(first, control)
    assert_allclose(result.height[:12], above.height[:12], atol=1e-10, rtol=0)
    assert_allclose(result.sigma[:12], above.sigma[:12])
    held = [Control(name, above.height[alone.number[name]]) for name in ("P1", "P7")]
    dense, new = dense_solution(second, held), network.number["N"]
    assert result.height[new] == pytest.approx(dense.heights[0], abs=1e-9)
    assert result.sigma[new] ** 2 == pytest.approx(dense.square_sum * dense.cofactor[0, 0])
    ends = above.sigma[[alone.number["P1"], alone.number["P7"]]]
    assert result.inherited_sigma[new] == pytest.approx(ends @ [7 / 12, 5 / 12])
    assert [stage.order for stage in result.stages] == [1, 2]


def test_a_higher_order_that_only_a_lower_one_ties_in_is_adjusted_with_it():
    sections = [Section("a", "A", "B", 1.0, 100, order=1), Section("b", "BM", "A", 2.0, 100)]
    network, result = adjusted(sections, [Control("BM", 10, 0.01)])
    assert result.height[network.number["B"]] == pytest.approx(13)
    assert len(result.stages) == 1


def test_a_long_line_at_altitude_keeps_its_precision():
    count = 20_000
    sections = [Section(f"s{i}", f"m{i}", f"m{i + 1}", 0.1, 1 + i % 2 * 999) for i in range(count)]
    control = [Control("m0", 5000), Control(f"m{count}", 7000.5)]
    _, result = adjusted(sections, control, aposteriori=False)
    assert result.height[count // 2] == pytest.approx(6000.25, abs=1e-8)
    assert result.sigma[count // 2] == pytest.approx(TOPOGRAPHIC.sigma_m(10_010_000 / 4))
    assert result.redundancy.sum() == pytest.approx(1, abs=1e-10)


def test_impossible_correlations_are_refused():
    sections = [Section(name, "A", "B", 1.0, 100) for name in "abc"]
    correlations = [Correlation("sections", *pair, -0.9) for pair in ("ab", "bc", "ac")]
    with pytest.raises(FieldkitError, match="not positive definite"):
        adjusted(sections, [Control("A", 0)], correlations)


@pytest.mark.parametrize(
    ("section", "control", "message"),
    [
        (Section("b", "B", "C", 1.0, sigma=1e-200), Control("A", 0), "section is impossible"),
        (Section("b", "B", "C", 1e300, 100), Control("A", 0), "section is impossible"),
        (Section("b", "B", "C", 1.0, sigma=5000), Control("A", 0), "a million times"),
        (Section("b", "B", "C", 1.0), Control("A", 0), "no length, sigma or number of setups"),
        (Section("b", "B", "C", 1.0, 100), Control("A", 1e300), "benchmark is impossible"),
    ],
)
def test_values_that_arithmetic_cannot_carry_are_refused(section, control, message):
    with pytest.raises(FieldkitError, match=message):
        adjusted([Section("a", "A", "B", 1.0, 100), section], [control])
