"""Factor a normal matrix: whole where it is small, since scipy takes longer to load than that."""

import contextlib
from typing import Protocol

import numpy as np

from fieldkit.core.arrays import Floats, Indices, sums

MOST_DENSE = 400


class Factored(Protocol):
    def solve(self, right_side: Floats) -> Floats: ...

    def inverse_entries(self, rows: Indices, columns: Indices) -> Floats: ...


class DenseFactor:
    """Cholesky's N = L·Lᵀ, so that N⁻¹ = L⁻ᵀ·L⁻¹."""

    def __init__(self, matrix: Floats) -> None:
        # Inverting the upper triangle exchanges no rows, so it is plain back substitution.
        self._undone = np.linalg.inv(np.linalg.cholesky(matrix).T).astype(np.float64, copy=False)

    def solve(self, right_side: Floats) -> Floats:
        return self._undone @ (right_side @ self._undone)

    def inverse_entries(self, rows: Indices, columns: Indices) -> Floats:
        return (self._undone @ self._undone.T)[rows, columns]


def factored(terms: Floats, rows: Indices, columns: Indices, size: int) -> Factored:
    """The matrix that sums these terms. Those in row or column ``size`` are left out."""
    side = size + 1
    if size <= MOST_DENSE:
        whole = sums(rows * side + columns, terms, side * side).reshape(side, side)
        with contextlib.suppress(np.linalg.LinAlgError):  # Rounding left a pivot negative.
            return DenseFactor(whole[:size, :size])
    from scipy import sparse

    from fieldkit.network.inverse import Factor

    return Factor(sparse.csc_array((terms, (rows, columns)), shape=(side, side))[:size, :size])
