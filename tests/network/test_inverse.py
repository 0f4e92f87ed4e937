import numpy as np
from numpy.testing import assert_allclose
from scipy import sparse

from fieldkit.network.inverse import Factor


def test_any_entries_of_a_grid_equal_the_dense_inverse():
    line = sparse.diags_array([-1.0, 2.01, -1.0], offsets=[-1, 0, 1], shape=(34, 34))
    matrix = sparse.csc_array(sparse.kronsum(line, line))
    rows, columns = matrix.tocoo().coords
    far = np.random.default_rng(0).integers(34**2, size=(2, 20))
    rows, columns = np.r_[rows, far[0]], np.r_[columns, far[1]]
    expected = np.linalg.inv(matrix.toarray())[rows, columns]
    assert_allclose(Factor(matrix).inverse_entries(rows, columns), expected, rtol=1e-9)


def test_fill_that_underflows_does_not_break_the_recurrence():
    size = 600
    ring = np.arange(size)
    coupling = sparse.csc_array((np.full(size, -1e-30), (ring, np.roll(ring, 1))))
    matrix = sparse.csc_array(sparse.diags_array(1.0 + ring) + coupling + coupling.T)
    assert_allclose(Factor(matrix).inverse_entries(ring, ring), 1 / (1.0 + ring))
