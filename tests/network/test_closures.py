from itertools import combinations

import numpy as np
import pytest

from fieldkit.core.items import Control, Section
from fieldkit.network import closures
from fieldkit.network.adjustment import adjust_network
from fieldkit.network.closures import find_closures
from fieldkit.network.graph import build_network
from tests.network.dense import TOPOGRAPHIC, random_control, random_sections


def loops_of(sections, control=()):
    return find_closures(build_network(sections, control, TOPOGRAPHIC))


def conditions(sections, loops):
    """One row for each loop: ±1 at its sections, read from the marks it passes."""
    column = {section.id: at for at, section in enumerate(sections)}
    matrix = np.zeros((len(loops), len(sections)))
    for row, loop in zip(matrix, loops, strict=True):
        for name, start, end in zip(loop.sections, loop.marks, loop.marks[1:], strict=False):
            section = sections[column[name]]
            assert {start, end} == {section.start, section.end}
            row[column[name]] += 1 if start == section.start else -1
    return matrix


def least_total_length(sections, loops):
    """Every sum of the loops, shortest first, kept if independent."""
    lengths = {section.id: section.length_m for section in sections}
    sums = []
    for size in range(1, len(loops) + 1):
        for chosen in combinations(range(len(loops)), size):
            edges = set()
            for at in chosen:
                edges ^= set(loops[at].sections)
            sums.append((sum(lengths[edge] for edge in edges), sum(1 << at for at in chosen)))
    span, total = {0}, 0
    for length, bits in sorted(sums):
        if bits not in span:
            span |= {bits ^ other for other in span}
            total += length
    return total


def test_the_loops_are_the_shortest_by_exhaustive_search():
    for seed in range(40):
        sections, _ = random_sections(np.random.default_rng(seed), 14, 9, simple=True)
        loops = loops_of(sections).loops
        assert len(loops) == len(sections) - 13
        assert sum(loop.length_m for loop in loops) == least_total_length(sections, loops)


@pytest.mark.parametrize("limit", [500, -1])
def test_the_misclosures_give_the_same_fit_as_the_adjustment(limit, monkeypatch):
    """Only a complete set of independent conditions, rightly signed, reproduces vᵀPv."""
    monkeypatch.setattr(closures, "MAX_SHORTEST_LOOPS", limit)
    for seed in range(30):
        rng = np.random.default_rng(seed)
        sections, truth = random_sections(rng, 30, rng.integers(1, 20))
        sections += [Section("far", "X", "Y", 1, 90), Section("back", "Y", "X", -1.001, 90)]
        network = build_network(sections, random_control(rng, truth, seed % 5, 0), TOPOGRAPHIC)
        found, test = find_closures(network), adjust_network(network).test
        matrix = conditions(sections, found.loops)
        misclosures = np.array([loop.misclosure_m for loop in found.loops])
        covariance = matrix * network.observed.variance @ matrix.T
        assert found.shortest == (limit > 0) and len(found.loops) == test.dof
        square_sum = misclosures @ np.linalg.solve(covariance, misclosures)
        assert square_sum == pytest.approx(test.square_sum, rel=1e-6)


def test_a_large_grid_gets_nearly_its_unit_squares():
    rng, side = np.random.default_rng(0), 26
    ends = [((r, c), (r, c + 1)) for r in range(side) for c in range(side - 1)]
    ends += [(a[::-1], b[::-1]) for a, b in ends]
    sections = [Section(f"{a}{b}", str(a), str(b), 0, rng.uniform(500, 1500)) for a, b in ends]
    found = loops_of(sections)
    assert not found.shortest and len(found.loops) == (side - 1) ** 2
    assert np.mean([len(loop.sections) for loop in found.loops]) < 4.4


def test_paths_join_each_benchmark_to_its_nearest():
    sections = [Section(a + b, a, b, 1.0, 1000) for a, b in ("AB", "BC", "CD", "DE")]
    control = [Control("E", 14.02, sigma=0.01), Control("A", 10), Control("B", 11.02)]
    first, second = loops_of(sections, control).loops
    assert (first.marks, first.ok, first.misclosure_m) == (("A", "B"), False, pytest.approx(-0.02))
    assert second.marks == ("B", "C", "D", "E") and second.ok and not second.closed
    assert second.tolerance_m == pytest.approx(np.hypot(0.007 * 3**0.5, 0.03))
