"""Small networks are adjusted with numpy alone, and get what scipy would give."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import special

from fieldkit.network import distributions, factors, topology
from fieldkit.network.differences import Differences
from fieldkit.network.solver import Solver


@pytest.mark.parametrize("dof", [1, 2, 3, 4, 7, 30, 171, 599, 600, 601])
def test_the_distributions_agree_with_scipy(dof):
    for chance in (0.29, 0.05, 1e-3, 1e-7, 1e-12):
        limit = special.chdtri(dof, chance)
        assert distributions.chi_square_limit(dof, chance) == pytest.approx(limit, rel=1e-11)
        t = distributions.student_limit(dof, chance)
        assert 2 * special.stdtr(dof, -t) == pytest.approx(chance, rel=1e-9, abs=0)
    for value in (0, 1e-20, dof / 3, dof, 2 * dof + 50, 1e9, np.inf):
        tail = pytest.approx(special.chdtrc(dof, value), rel=1e-11, abs=0)
        assert distributions.chi_square_tail(dof, value) == tail


@pytest.mark.parametrize("seed", range(20))
def test_the_searches_agree_with_scipy(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    start, end = rng.integers(0, 60, (2, 6 * seed))
    single, lengths = topology.bundles(start, end, 60)[0], rng.uniform(1, 9, len(start))

    def searched():
        order, parent = topology.breadth_first(start, end, 60, root=seed)
        away = topology.distances(start[single], end[single], lengths[single], 60, root=seed)
        return [a.tolist() for a in (topology.pieces(start, end, 60), order, parent.clip(-1), away)]

    own = searched()
    monkeypatch.setattr(topology, "MOST_WITHOUT_SCIPY", 0)
    assert own == searched()


@pytest.mark.parametrize("seed", range(12))
def test_the_dense_factor_agrees_with_the_sparse_one(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    count = 10 + 30 * seed
    start = np.r_[np.arange(1, count), rng.integers(0, count, count)]
    end = np.r_[rng.integers(0, np.arange(1, count)), rng.integers(0, count, count)]
    sigma = 10 ** rng.uniform(-4, -2, len(start))
    true, held = rng.uniform(0, 4000, count), np.arange(count) < 2
    values = true[end] - true[start] + rng.normal(0, sigma)
    pairs = np.array([[3, 4], [4, 8]])[: 2 * (seed % 2)]
    differences = Differences(start, end, values, sigma**2, pairs, np.full(len(pairs), 0.4))
    dense = Solver(differences, held)
    monkeypatch.setattr(factors, "MOST_DENSE", 0)
    sparse = Solver(differences, held)
    assert isinstance(dense._factor, factors.DenseFactor)
    assert not isinstance(sparse._factor, factors.DenseFactor)
    known = true * held
    assert dense.fit(values, known) == pytest.approx(sparse.fit(values, known), abs=1e-9)
    one, other = dense.precision, sparse.precision
    assert one.variance == pytest.approx(other.variance, rel=1e-9, abs=0)
    assert one.redundancy == pytest.approx(other.redundancy, abs=1e-9)
    assert one.blunder_weight * sigma**2 == pytest.approx(other.blunder_weight * sigma**2, abs=1e-9)


def test_adjusting_a_town_loads_no_scipy():
    script = (
        "import sys; from fieldkit.cli.main import run;"
        "print(run(['adjust', 'samples/dolores/sections.csv', 'samples/dolores/control.csv']),"
        " 'scipy' in sys.modules)"
    )
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, check=True)
    assert done.stdout.split()[-2:] == [b"0", b"False"]
