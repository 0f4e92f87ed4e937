"""Observed differences between numbered nodes, with their covariance."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fieldkit.core.arrays import Flags, Floats, Indices, sums
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.network.topology import members, pieces

MAX_CORRELATED = 1500
"""The most observations in one group that is correlated, directly or through others."""


class Entries(NamedTuple):
    """The stored entries of a sparse matrix."""

    row: Indices
    col: Indices
    data: Floats


@dataclass(frozen=True)
class Differences:
    """``value`` is node ``end`` minus node ``start``."""

    start: Indices
    end: Indices
    value: Floats
    variance: Floats
    pairs: Indices
    """Rows of two observations that are correlated."""
    coefficients: Floats

    def __len__(self) -> int:
        return len(self.value)

    def take(self, chosen: Flags) -> "Differences":
        if chosen.all():
            return self
        both = chosen[self.pairs].all(axis=1)
        return Differences(
            self.start[chosen],
            self.end[chosen],
            self.value[chosen],
            self.variance[chosen],
            (np.cumsum(chosen) - 1)[self.pairs[both]],
            self.coefficients[both],
        )

    def followed_by(self, other: "Differences") -> "Differences":
        if not len(other):
            return self
        return Differences(
            np.r_[self.start, other.start],
            np.r_[self.end, other.end],
            np.r_[self.value, other.value],
            np.r_[self.variance, other.variance],
            np.concatenate([self.pairs, other.pairs + len(self)]),
            np.r_[self.coefficients, other.coefficients],
        )

    def across(self, heights: Floats) -> Floats:
        """A·x: the differences that some heights imply."""
        return heights[self.end] - heights[self.start]

    def loads(self, values: Floats, count: int) -> Floats:
        """Aᵀ·P·y: the right side of the normal equations, at each of ``count`` nodes."""
        weighted = self.weigh(values)
        return sums(self.end, weighted, count) - sums(self.start, weighted, count)

    def weigh(self, values: Floats) -> Floats:
        """P·y."""
        weighted = values / self.variance
        among, correlated = self.correlated_weights, self.correlated
        terms = among.data * values[correlated[among.col]]
        weighted[correlated] = sums(among.row, terms, len(correlated))
        return weighted

    @cached_property
    def correlated(self) -> Indices:
        return np.unique(self.pairs)

    @cached_property
    def correlated_weights(self) -> Entries:
        """P among the correlated observations, with every entry of each group stored."""
        count = len(self.correlated)
        first, second = np.searchsorted(self.correlated, self.pairs).T
        sigma = np.sqrt(self.variance[self.correlated])
        group_of = pieces(first, second, count)
        groups = members(group_of, np.ones(count, bool))
        pairs_by_group = members(group_of[first], np.ones(len(first), bool))
        rows, columns, weights = [first[:0]], [first[:0]], [sigma[:0]]
        for group, pairs in zip(groups, pairs_by_group, strict=True):
            one, other = np.searchsorted(group, [first[pairs], second[pairs]])
            inverse = _inverse_correlation(len(group), one, other, self.coefficients[pairs])
            rows.append(np.repeat(group, len(group)))
            columns.append(np.tile(group, len(group)))
            weights.append((inverse / np.outer(sigma[group], sigma[group])).ravel())
        return Entries(np.concatenate(rows), np.concatenate(columns), np.concatenate(weights))


def _inverse_correlation(size: int, one: Indices, other: Indices, coefficients: Floats) -> Floats:
    if size > MAX_CORRELATED:
        raise FieldkitError(
            _("More than {limit} observations are correlated with one another").format(
                limit=MAX_CORRELATED
            ),
            remedy=_("Split the covariance matrix into smaller ones."),
        )
    matrix = np.eye(size)
    matrix[one, other] = matrix[other, one] = coefficients
    if not np.linalg.eigvalsh(matrix)[0] > 1e-10:
        raise FieldkitError(
            _("The covariance matrix is not positive definite"),
            remedy=_("Check the covariances, and that no observation is given twice."),
        )
    return np.linalg.inv(matrix).astype(np.float64, copy=False)
