"""Least squares where each observation is one station's gravity plus shared terms.

The stations' block of the normal equations is diagonal, so they are eliminated exactly and
only the shared terms (offsets, drifts, scales) are factored, however many stations there are.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import linalg, sparse

from fieldkit.core.arrays import Flags, Floats, Indices, sums

Sparse: TypeAlias = "sparse.csr_array[np.float64, tuple[int, int]]"

_ROUND_OFF = 1e-12


@dataclass(frozen=True)
class StationSolution:
    """Variances are a priori. A term that could not be determined is zero."""

    gravity: Floats
    gravity_variance: Floats
    terms: Floats
    term_variance: Floats
    determined: Flags
    residual: Floats
    """Adjusted minus observed."""
    redundancy: Floats


def solve_stations(
    station: Indices,
    shared: Sparse,
    observed: Floats,
    weight: Floats,
    largest_sigma: Floats,
) -> StationSolution:
    """Solve observed + v = gravity[station] + shared · terms.

    Terms are admitted in order, each only if the observations give it within its
    ``largest_sigma`` alongside those before it. Every station needs some weight.
    """
    total = sums(station, weight, int(station.max()) + 1)
    rows = np.arange(len(station))
    averaging: Sparse = sparse.csr_array((weight / total[station], (station, rows)))
    mean_shared, mean_observed = averaging @ shared, np.asarray(averaging @ observed)
    whole = _gram(shared, weight)
    least_pivot = np.maximum(largest_sigma**-2.0, _ROUND_OFF * whole.diagonal())
    determined, cofactor = _partial_inverse(whole - _gram(mean_shared, total), least_pivot)
    terms = cofactor @ np.asarray(shared.T @ (weight * (observed - mean_observed[station])))
    gravity = mean_observed - mean_shared @ terms

    # An adjusted observation is its station's mean plus (shared − mean_shared) · terms.
    coupling, own = np.asarray(mean_shared @ cofactor), np.asarray(shared @ cofactor)
    gravity_variance = 1 / total + _row_products(mean_shared, coupling, np.arange(len(total)))
    adjusted_variance = gravity_variance[station] + _row_products(shared, own, rows)
    adjusted_variance -= 2 * _row_products(shared, coupling, station)
    return StationSolution(
        gravity=gravity,
        gravity_variance=gravity_variance,
        terms=terms,
        term_variance=cofactor.diagonal(),
        determined=determined,
        residual=gravity[station] + shared @ terms - observed,
        redundancy=np.clip(1 - weight * adjusted_variance, 0, 1),
    )


def _partial_inverse(normal: Floats, least_pivot: Floats) -> tuple[Flags, Floats]:
    """Cholesky's factorisation, passing over the terms whose pivot is too small."""
    factor = np.zeros_like(normal)
    for term in range(len(normal)):
        column = normal[term:, term] - factor[term:, :term] @ factor[term, :term]
        if column[0] > least_pivot[term]:
            factor[term:, term] = column / np.sqrt(column[0])
    kept = factor.diagonal() > 0
    cofactor = np.zeros_like(normal)
    if kept.any():
        block = np.ix_(kept, kept)
        cofactor[block] = linalg.cho_solve((factor[block], True), np.eye(kept.sum()))
    return kept, cofactor


def _gram(rows: Sparse, weight: Floats) -> Floats:
    return sparse.csr_array(rows.T @ (sparse.diags_array(weight) @ rows)).toarray()


def _row_products(left: Sparse, right: Floats, right_rows: Indices) -> Floats:
    """The dot product of each row of ``left`` with the given row of ``right``."""
    entries = left.tocoo()
    products = entries.data * right[right_rows[entries.row], entries.col]
    return sums(entries.row.astype(np.intp), products, len(right_rows))
