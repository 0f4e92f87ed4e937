"""Least squares where each observation is one station's gravity plus shared terms.

The stations' block of the normal equations is diagonal, so they are eliminated exactly and
only the shared terms (offsets, drifts, scales) are factored, however many stations there are.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import linalg, sparse

from fieldkit.geoid.arrays import Flags, Floats, Indices

Sparse: TypeAlias = "sparse.csr_array[np.float64, tuple[int, int]]"

_ELEMENTS_AT_ONCE = 2_000_000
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
    total = np.bincount(station, weight)
    averaging: Sparse = sparse.csr_array(
        (weight / total[station], (station, np.arange(len(station))))
    )
    mean_shared, mean_observed = averaging @ shared, averaging @ observed
    centred = shared - mean_shared[station]
    weighted = sparse.csr_array(sparse.diags_array(weight) @ centred)
    determined, cofactor = _partial_inverse((centred.T @ weighted).toarray(), largest_sigma**-2.0)
    terms = cofactor @ (weighted.T @ (observed - mean_observed[station]))
    gravity = mean_observed - mean_shared @ terms
    leverage = weight * (1 / total[station] + _row_forms(centred, cofactor))
    return StationSolution(
        gravity=gravity,
        gravity_variance=1 / total + _row_forms(mean_shared, cofactor),
        terms=terms,
        term_variance=cofactor.diagonal(),
        determined=determined,
        residual=gravity[station] + shared @ terms - observed,
        redundancy=np.clip(1 - leverage, 0, 1),
    )


def _partial_inverse(normal: Floats, least_pivot: Floats) -> tuple[Flags, Floats]:
    """Cholesky's factorisation, passing over the terms whose pivot is too small."""
    least_pivot = np.maximum(least_pivot, _ROUND_OFF * normal.diagonal())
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


def _row_forms(rows: Sparse, cofactor: Floats) -> Floats:
    """The diagonal of rows · cofactor · rowsᵀ."""
    step = _ELEMENTS_AT_ONCE // len(cofactor) + 1
    parts = (rows[start : start + step] for start in range(0, rows.shape[0], step))
    return np.concatenate([np.einsum("ij,ij->i", p @ cofactor, p.toarray()) for p in parts])
