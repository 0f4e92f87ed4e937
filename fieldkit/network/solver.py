"""Sparse least squares for a network of differences, with exact variances.

Parallel observations are merged and chains of nodes with two neighbours are collapsed, so that
only the junctions are factored. A node at the fraction t of a chain's variance q, between
junctions a and b, is then expanded exactly:

    x = (1 − t)·x_a + t·x_b + (its response to the chain's own loads)
    Q = t·(1 − t)·q + (1 − t)²·Q_aa + 2·t·(1 − t)·Q_ab + t²·Q_bb
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fieldkit.core.arrays import Flags, Floats, Indices, sums
from fieldkit.network.differences import Differences, Entries
from fieldkit.network.factors import Factored, factored
from fieldkit.network.topology import bundles, chains, series_labels

_PASSES = 3
"""The normal equations lose digits to large heights and weights; refinement wins them back."""
_SETTLED = 1e-6


@dataclass(frozen=True)
class Precision:
    """What the geometry and the a priori sigmas alone imply."""

    variance: Floats
    """Of each node."""
    redundancy: Floats
    """Of each observation: exactly 0 where nothing checks it."""
    blunder_weight: Floats
    """The diagonal of P·Qvv·P: the inverse variance of each observation's estimated blunder."""
    tests: int
    """How many distinct normalised residuals there are; observations in series share one."""


class Solver:
    """``held`` marks the nodes of known height; every connected piece needs at least one.

    Nodes that no observation reaches are left as they are.
    """

    def __init__(self, differences: Differences, held: Flags) -> None:
        self.differences = differences
        self._count = count = len(held)
        ground = int(np.argmax(held))
        start = np.where(held[differences.start], ground, differences.start)
        end = np.where(held[differences.end], ground, differences.end)
        correlated = differences.correlated
        self._plain = np.delete(np.arange(len(differences)), correlated)
        first, self._bundle = bundles(start[self._plain], end[self._plain], count)
        merged = self._plain[first]
        self._merged = 1 / sums(self._bundle, 1 / differences.variance[self._plain], len(first))

        keep = held.copy()
        keep[start[correlated]] = keep[end[correlated]] = True
        self._chains = walks = chains(start[merged], end[merged], keep)
        self._chain_variance = walks.totals(self._merged[walks.edge])
        share = self._merged[walks.edge] / self._chain_variance[walks.chain]
        self._fraction = np.where(walks.inner[walks.reached], walks.running(share), 1.0)

        # Links join junctions: first the chains, then the correlated observations.
        ends = np.r_[walks.start, start[correlated]], np.r_[walks.end, end[correlated]]
        linked = np.bincount(np.concatenate(ends), minlength=count) > 0
        self._junctions = np.flatnonzero(linked & ~held)
        number = np.full(count, len(self._junctions))
        number[self._junctions] = np.arange(len(self._junctions))
        self._link_start, self._link_end = number[ends[0]], number[ends[1]]
        self._factor = self._normal_factor() if len(self._junctions) else None
        self.dof = len(differences) - len(self._junctions) - int(walks.inner.sum())

    def fit(self, values: Floats, known: Floats | None = None) -> Floats:
        """The heights that best fit some observed values. ``known`` gives the held ones."""
        heights = np.zeros(self._count) if known is None else known.copy()
        for _pass in range(_PASSES):
            correction = self.response(values - self.differences.across(heights))
            heights += correction
            if np.abs(correction).max() < _SETTLED:
                break
        return heights

    def response(self, values: Floats) -> Floats:
        """Q·Aᵀ·P·y: how far errors in the observations move the heights."""
        return self.solve(self.differences.loads(values, self._count))

    def solve(self, loads: Floats) -> Floats:
        """Q·b, for a load at each node."""
        walks, t = self._chains, self._fraction
        inner = walks.inner[walks.reached]
        own = np.where(inner, loads[walks.reached], 0.0)
        onward, backward = t * own, (1 - t) * own
        to_start = walks.totals(backward)
        gathered = loads + sums(walks.start, to_start, self._count)
        gathered += sums(walks.end, walks.totals(onward), self._count)
        result = np.zeros(self._count)
        if self._factor is not None:
            result[self._junctions] = self._factor.solve(gathered[self._junctions])
        ahead = to_start[walks.chain] - walks.running(backward)
        local = self._chain_variance[walks.chain] * ((1 - t) * walks.running(onward) + t * ahead)
        local += (1 - t) * result[walks.start][walks.chain] + t * result[walks.end][walks.chain]
        result[walks.reached[inner]] = local[inner]
        return result

    @cached_property
    def precision(self) -> Precision:
        walks, count = self._chains, len(self._chain_variance)
        one, other = self._pairs_of_ends()
        corners = self._junction_covariance(one, other).reshape(4, -1)
        adjusted: Floats = corners[0] + corners[1] - corners[2] - corners[3]
        labels = series_labels(self._link_start, self._link_end, len(self._junctions) + 1)
        absorbed, link_weight = self._absorbed(adjusted)
        link_redundancy = np.where(labels != 0, 1 - absorbed, 0.0)

        redundancy = np.empty(len(self.differences))
        redundancy[self._plain] = self._plain_redundancy(link_redundancy[:count].clip(0, 1))
        redundancy[self.differences.correlated] = link_redundancy[count:]
        blunder_weight = redundancy / self.differences.variance
        blunder_weight[self.differences.correlated] = np.where(labels != 0, link_weight, 0)[count:]

        variance = np.zeros(self._count)
        own = (one == other) & (one < len(self._junctions))
        variance[self._junctions[one[own]]] = corners.ravel()[own]
        at_start, at_end, between = corners[:3, :count][:, walks.chain]
        t = self._fraction
        along = t * (1 - t) * (self._chain_variance[walks.chain] + 2 * between)
        variance[walks.reached] = along + (1 - t) ** 2 * at_start + t**2 * at_end
        parallel = len(self._plain) - len(self._merged)
        tests = int(np.count_nonzero(np.diff(np.sort(labels), prepend=0))) + parallel
        return Precision(variance, redundancy, blunder_weight, tests)

    def _absorbed(self, covariance: Floats) -> tuple[Floats, Floats]:
        """The diagonals of C·P and of P − P·C·P, from the adjusted links' covariance C."""
        row, column, weight = self._link_weights
        if not len(self.differences.correlated):
            return covariance * weight, weight - weight * (covariance * weight)
        from scipy import sparse

        shape = (len(self._link_start),) * 2
        weights = sparse.csr_array((weight, (row, column)), shape)
        absorbed = sparse.csr_array((covariance, (row, column)), shape) @ weights
        return absorbed.diagonal(), weights.diagonal() - weights.multiply(absorbed).sum(axis=0)

    @cached_property
    def _link_weights(self) -> Entries:
        among, count = self.differences.correlated_weights, len(self._chain_variance)
        own = np.arange(count)
        places = np.r_[own, among.row + count], np.r_[own, among.col + count]
        return Entries(*places, np.r_[1 / self._chain_variance, among.data])

    def _pairs_of_ends(self) -> tuple[Indices, Indices]:
        """The junctions of each weight: start-start, end-end, start-end and end-start."""
        start, end = self._link_start, self._link_end
        row, column, _weight = self._link_weights
        one = np.r_[start[row], end[row], start[row], end[row]]
        return one, np.r_[start[column], end[column], end[column], start[column]]

    def _normal_factor(self) -> Factored:
        weights, size = self._link_weights, len(self._junctions)
        is_open = self._link_start != self._link_end
        weight = weights.data * (is_open[weights.row] & is_open[weights.col])
        terms: Floats = np.r_[weight, weight, -weight, -weight]
        return factored(terms, *self._pairs_of_ends(), size)

    def _junction_covariance(self, one: Indices, other: Indices) -> Floats:
        covariance = np.zeros(len(one))
        if self._factor is not None:
            free = np.maximum(one, other) < len(self._junctions)
            covariance[free] = self._factor.inverse_entries(one[free], other[free])
        return covariance

    def _plain_redundancy(self, of_chains: Floats) -> Floats:
        """A chain's redundancy is shared by variance; parallel runs also check each other."""
        walks = self._chains
        of_merged = np.empty(len(self._merged))
        of_merged[walks.edge] = (of_chains / self._chain_variance)[walks.chain]
        of_merged *= self._merged
        alone = np.bincount(self._bundle)[self._bundle] == 1
        variance = self.differences.variance[self._plain]
        share = np.where(alone, 1.0, self._merged[self._bundle] / variance)
        redundancy: Floats = (1 - share) + share * of_merged[self._bundle]
        return redundancy
