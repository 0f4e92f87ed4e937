"""Factor a sparse positive definite matrix, and get chosen entries of its inverse.

With N = L·D·Lᵀ and Z = N⁻¹, Takahashi's recurrence gives Z on the pattern of L alone. For a
block of columns J whose entries below the block lie in rows S, and Y = L[S,J]·L[J,J]⁻¹:

    Z[S,J] = −Z[S,S]·Y        Z[J,J] = L[J,J]⁻ᵀ·D⁻¹·L[J,J]⁻¹ − Yᵀ·Z[S,J]

Z[S,S] is part of the parent block's result, so the blocks are visited from the root down.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from fieldkit.core.arrays import Floats, Indices

_BLOCK_COLUMNS = 48
"""Smaller blocks are merged, zeros and all: arithmetic is cheaper than Python's overhead."""


class Factor:
    """Raises ``RuntimeError`` if the matrix is singular."""

    def __init__(self, matrix: "sparse.csc_array[np.float64]") -> None:
        # Minimum degree runs twice as fast when neighbours are near each other in memory.
        self._order = csgraph.reverse_cuthill_mckee(matrix, symmetric_mode=True)
        self._place = np.argsort(self._order)
        self._matrix = matrix
        self._lu = splu(
            matrix[self._order][:, self._order],
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            relax=1,
            panel_size=4,
            options={"SymmetricMode": True},
        )

    def solve(self, right_side: Floats) -> Floats:
        return self._lu.solve(right_side[self._order])[self._place]

    def inverse_entries(self, rows: Indices, columns: Indices) -> Floats:
        """N⁻¹ at the given places. It is cheap for places on or near the pattern of N."""
        stored = sparse.tril(self._matrix)
        place = self._lu.perm_c.astype(np.intp)[self._place]
        ends = place[np.r_[rows, stored.row]], place[np.r_[columns, stored.col]]
        pattern = _lower_pattern(*ends, len(place))
        lower = self._lu.L
        order, bounds = _blocks(_elimination_tree(pattern), np.diff(lower.indptr).tolist())
        renumber = np.argsort(order)
        lower = lower[:, order]
        lower.eliminate_zeros()
        lower.indices[:] = renumber[lower.indices]
        first, second = renumber[ends[0]], renumber[ends[1]]
        pattern = _lower_pattern(first, second, len(place))
        _takahashi(lower, self._lu.U.diagonal()[order], bounds, pattern)
        first, second = first[: len(rows)], second[: len(rows)]
        return np.asarray(pattern[np.maximum(first, second), np.minimum(first, second)])


def _lower_pattern(first: Indices, second: Indices, size: int) -> "sparse.csc_array[np.float64]":
    places = np.maximum(first, second), np.minimum(first, second)
    return sparse.csc_array((np.ones(len(first)), places), shape=(size, size))


def _elimination_tree(pattern: "sparse.csc_array[np.float64]") -> list[int]:
    """Each column's parent, or -1, by Liu's algorithm.

    It is not read from L, which drops the entries that cancel or underflow.
    """
    by_row = sparse.tril(pattern, -1, format="csr").tocoo()
    parent = [-1] * pattern.shape[0]
    ancestor = parent.copy()
    for row, column in zip(by_row.row.tolist(), by_row.col.tolist(), strict=True):
        while (above := ancestor[column]) != row:
            ancestor[column] = row
            if above < 0:
                parent[column] = row
                break
            column = above
    return parent


def _blocks(parent: list[int], counts: list[int]) -> tuple[Indices, list[int]]:
    """Group the columns into subtrees. Returns them block by block, and the blocks' bounds."""
    size = [1] * len(parent)
    top = list(range(len(parent)))
    for column, above in enumerate(parent):
        if above < 0:
            continue
        same_rows = counts[column] == counts[above] + 1 > _BLOCK_COLUMNS
        if same_rows or size[column] + size[above] <= _BLOCK_COLUMNS:
            size[above] += size[column]
            top[column] = above
    for column in reversed(range(len(top))):
        top[column] = top[top[column]]
    order = np.argsort(top, kind="stable")
    starts = np.flatnonzero(np.diff(np.array(top)[order], prepend=-1))
    return order, [*starts.tolist(), len(top)]


def _rows_below(
    pattern: "sparse.csc_array[np.float64]", bounds: list[int]
) -> tuple[list[Indices], list[list[int]]]:
    """For each block, the rows that fill in below it and its children. The roots come last."""
    count = len(bounds) - 1
    block_of = np.repeat(np.arange(count), np.diff(bounds))
    below: list[Indices] = []
    children: list[list[int]] = [[] for _block in range(count + 1)]
    for block in range(count):
        first, stop = bounds[block], bounds[block + 1]
        own = pattern.indices[pattern.indptr[first] : pattern.indptr[stop]]
        rows = np.concatenate([own, *(below[child] for child in children[block])], dtype=np.intp)
        rows = np.unique(rows[rows >= stop])
        below.append(rows)
        children[block_of[rows[0]] if len(rows) else count].append(block)
    return below, children


def _takahashi(
    lower: "sparse.csc_array[np.float64]",
    pivots: Floats,
    bounds: list[int],
    wanted: "sparse.csc_array[np.float64]",
) -> None:
    """Overwrite the stored entries of ``wanted`` with those of the inverse."""
    below, children = _rows_below(wanted, bounds)
    in_block = np.arange(len(pivots)) - np.repeat(bounds[:-1], np.diff(bounds))
    lower_column = np.repeat(in_block.astype(np.int32), np.diff(lower.indptr))
    wanted_column = np.repeat(in_block, np.diff(wanted.indptr))
    place = np.zeros(len(pivots), np.intp)
    pending = [(root, np.empty((0, 0))) for root in children[-1]]
    while pending:
        block, inherited = pending.pop()
        first, stop = bounds[block], bounds[block + 1]
        width, height = stop - first, stop - first + len(below[block])
        place[first:stop] = np.arange(width)
        place[below[block]] = np.arange(width, height)
        span = slice(lower.indptr[first], lower.indptr[stop])
        panel = np.zeros((height, width))
        panel[place[lower.indices[span]], lower_column[span]] = lower.data[span]
        front = _front(panel, pivots[first:stop], inherited)
        span = slice(wanted.indptr[first], wanted.indptr[stop])
        wanted.data[span] = front[place[wanted.indices[span]], wanted_column[span]]
        for child in children[block]:
            rows = place[below[child]]
            pending.append((child, front[rows[:, None], rows]))


def _front(panel: Floats, pivots: Floats, inherited: Floats) -> Floats:
    """The inverse on a block's columns and the rows below them, from the inverse on those rows."""
    height, width = panel.shape
    undone = lapack.dtrtri(panel[:width], lower=1, unitdiag=1)[0]
    coupling = panel[width:] @ undone
    side = -inherited @ coupling
    front = np.empty((height, height))
    front[:width, :width] = (undone.T / pivots) @ undone - coupling.T @ side
    front[width:, :width] = side
    front[:width, width:] = side.T
    front[width:, width:] = inherited
    return front
