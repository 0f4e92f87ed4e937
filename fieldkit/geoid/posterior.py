"""How well each member of a family explains the marks, and what their average says of a mark.

In units of the noise's variance, a member gives the weighted marks y the covariance
K = I + s²M, and the coefficients of the design X the prior precision Λ, zero for the constant:

    N = XᵀK⁻¹X + Λ      β = N⁻¹XᵀK⁻¹y      P = K⁻¹ − K⁻¹XN⁻¹XᵀK⁻¹

With the prior's ν₀ degrees of freedom and noise n₀, ν = ν₀ + marks − 1 and S = ν₀n₀² + yᵀPy,

    −2 log likelihood = log|K| + log|N| − log|Λ| − ν₀ log n₀² + ν log S,

and the member predicts by Student's law. Withholding mark i gives the error (Py)ᵢ/Pᵢᵢ, takes
(Py)ᵢ²/Pᵢᵢ from S and adds log Pᵢᵢ to the determinants, so every fold weighs the members afresh.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.geoid.collocation import Signal, whitener
from fieldkit.geoid.family import PRIOR_DOF, Family
from fieldkit.geoid.marks import MarkSet

_PLAINLY_SOUND = 2.0
"""Within this many sigmas, an error's chance is not worth computing."""


class Basis(NamedTuple):
    """For one length, B such that K⁻¹ = Bᵀ diag(``inverse``) B at every size of the signal."""

    matrix: Floats
    inverse: Floats
    """[signal, mark]."""
    log_determinant: Floats


@dataclass(frozen=True, eq=False)
class Misfit:
    """Marks against predictions that they had no part in. Arrays are [member, mark]."""

    weights: Floats
    member_errors_m: Floats
    scales_m2: Floats
    """The squared scales of Student's laws."""
    dof: int

    @cached_property
    def errors_m(self) -> Floats:
        """ΔN less the average's prediction."""
        errors_m: Floats = (self.weights * self.member_errors_m).sum(axis=0)
        return errors_m

    @cached_property
    def sigmas_m(self) -> Floats:
        variances = self.scales_m2 * _widening(self.dof)
        variances += (self.member_errors_m - self.errors_m) ** 2
        sigmas_m: Floats = np.sqrt((self.weights * variances).sum(axis=0))
        return sigmas_m

    def chances(self) -> Floats:
        """That a sound mark would be as far off, either way; 1 where it plainly would."""
        from scipy.special import stdtr  # A height needs no scipy.

        chances = np.ones(self.errors_m.size)
        for at in np.flatnonzero(abs(self.errors_m) > _PLAINLY_SOUND * self.sigmas_m):
            some = self.weights[:, at] > 1e-10
            scores = self.member_errors_m[some, at] / np.sqrt(self.scales_m2[some, at])
            tails = stdtr(self.dof, -np.sign(self.errors_m[at]) * scores)
            chances[at] = 2 * self.weights[some, at] @ tails
        return chances


class Posterior:
    """Arrays begin [length, signal, trend]. ``bases`` are those of the same marks and signals."""

    def __init__(self, marks: MarkSet, family: Family, bases: Sequence[Basis] = ()) -> None:
        self.marks, self.family = marks, family
        self.bases = bases or [_basis(marks, length, family.signals) for length in family.lengths_m]
        self.dof = PRIOR_DOF + len(marks) - 1
        self.middle_dn_m = float(np.median(marks.dn_m))
        self.middle_height_m = float(marks.coordinates[2].mean())
        """Both are taken out first, to keep the digits."""
        columns = np.column_stack([self.design(*marks.coordinates), marks.dn_m - self.middle_dn_m])
        turned = np.stack([b.matrix @ (columns * marks.weights[:, None]) for b in self.bases])
        self.solved = np.stack([b.inverse for b in self.bases])[..., None] * turned[:, None]
        """K⁻¹[X y] in each basis: [length, signal, mark, column]."""
        products = (turned.mT[:, None] @ self.solved)[:, :, None]
        sizes = np.pad(family.trends, ((0, 0), (1, 0)), constant_values=1)
        normal = products[..., :-1, :-1] * sizes[:, None] * sizes[:, :, None]
        factor: Floats = np.linalg.cholesky(normal + np.diag(np.arange(sizes.shape[1]) > 0)).astype(
            float
        )
        self.roots = sizes[:, :, None] * _inverse_lower(factor).mT
        """R, with N⁻¹ = RRᵀ."""
        explained = products[..., -1:, :-1] @ self.roots
        self.coefficients = (self.roots @ explained.mT)[..., 0]
        log_prior, expected_m = family.prior()
        squares_m2 = np.maximum(products[..., -1, -1] - (explained**2).sum(axis=(-2, -1)), 0)
        self._squares_m2 = squares_m2 + PRIOR_DOF * expected_m**2
        self._cost = (
            np.stack([basis.log_determinant for basis in self.bases])[..., None]
            + 2 * np.log(factor.diagonal(0, -2, -1)).sum(axis=-1)
            - 2 * (PRIOR_DOF * np.log(expected_m) + log_prior)
        )
        self._noises_m2, logarithm = self._weighed(self._cost, self._squares_m2, self.dof)
        self.weights = _normalised(logarithm.ravel()).reshape(logarithm.shape)
        self.log_evidence = float(np.logaddexp.reduce(logarithm, axis=None))
        """Of the whole family, less a constant that depends on the marks' weights alone."""

    @property
    def variances_m2(self) -> Floats:
        """The expected variance of the noise under each member."""
        return self._noises_m2 * _widening(self.dof)

    @property
    def noise_m(self) -> float:
        return float(np.sqrt((self.weights * self.variances_m2).sum()))

    def design(self, latitude: Floats, longitude: Floats, height_m: Floats) -> Floats:
        above_m = height_m - self.middle_height_m
        return self.family.design(self.marks.frame, latitude, longitude, above_m)

    def withheld(self) -> Misfit:
        """Each mark against the others."""
        count, weights = len(self.marks), self.marks.weights
        p_y, p_ii = np.empty((2, *self.weights.shape, count))
        for at, basis in enumerate(self.bases):
            solved = (basis.matrix.T @ self.solved[at])[:, None]
            design, diagonal = solved[..., :-1], (basis.inverse @ basis.matrix**2)[:, None]
            p_y[at] = solved[..., -1] - (design @ self.coefficients[at, ..., None])[..., 0]
            gain = design @ self.roots[at]
            p_ii[at] = np.maximum(diagonal - np.einsum("...i,...i", gain, gain), 1e-14 * diagonal)
        p_y, p_ii = p_y.reshape(-1, count), p_ii.reshape(-1, count)
        squares_m2 = self._squares_m2.reshape(-1, 1)
        squares_m2 = np.maximum(squares_m2 - p_y**2 / p_ii, 1e-12 * squares_m2)
        cost = self._cost.reshape(-1, 1) + np.log(p_ii)
        noises_m2, logarithm = self._weighed(cost, squares_m2, self.dof - 1)
        scales_m2 = noises_m2 / (p_ii * weights**2)
        scales_m2 += np.maximum(self.marks.stated_m**2 - noises_m2 / weights**2, 0)
        return Misfit(_normalised(logarithm), p_y / (p_ii * weights), scales_m2, self.dof - 1)

    def against(self, others: MarkSet) -> Misfit:
        """Marks that are not among those fitted."""
        dn_m, cofactors = np.empty((2, *self.weights.shape, len(others)))
        design, ratios = self.design(*others.coordinates), np.square(self.family.signals)[:, None]
        for at, basis in enumerate(self.bases):
            shape = Signal(self.family.lengths_m[at], 1.0)
            known = shape.covariance(others.plane_m, self.marks.plane_m) * self.marks.weights
            known = known @ basis.matrix.T
            carried = (ratios[..., None] * (known @ self.solved[at]))[:, None]
            terms = design - carried[..., :-1]
            dn_m[at] = carried[..., -1] + (terms @ self.coefficients[at, ..., None])[..., 0]
            left = np.maximum(ratios - ratios**2 * (basis.inverse @ known.T**2), 0)
            cofactors[at] = left[:, None] + ((terms @ self.roots[at]) ** 2).sum(axis=-1)
        noises_m2 = self._noises_m2.reshape(-1, 1)
        own_m2 = noises_m2 * (others.sigmas / np.median(self.marks.sigmas)) ** 2
        errors_m = others.dn_m - self.middle_dn_m - dn_m.reshape(-1, len(others))
        return Misfit(
            np.broadcast_to(self.weights.reshape(-1, 1), errors_m.shape),
            errors_m,
            noises_m2 * cofactors.reshape(errors_m.shape) + np.maximum(own_m2, others.stated_m**2),
            self.dof,
        )

    def _weighed(self, cost: Floats, squares_m2: Floats, dof: int) -> tuple[Floats, Floats]:
        """The likeliest noise variance that the family allows, and the log weight at it."""
        noises_m2 = np.maximum(squares_m2 / dof, self.family.least_noise_m**2)
        return noises_m2, -(cost + dof * np.log(noises_m2) + squares_m2 / noises_m2) / 2


def _basis(marks: MarkSet, length_m: float, signals: Sequence[float]) -> Basis:
    if len(signals) == 1:
        whiten = whitener(Signal(length_m, signals[0] ** 2), marks)
        log_determinant = -2 * np.log(whiten.diagonal()).sum(keepdims=True)
        return Basis(whiten, np.ones((1, len(marks))), log_determinant)
    eigenvalues, vectors = np.linalg.eigh(Signal(length_m, 1.0).among(marks))
    inverse = 1 / (1 + np.outer(np.square(signals), np.maximum(eigenvalues, 0)))
    return Basis(vectors.T, inverse, -np.log(inverse).sum(axis=1))


def _inverse_lower(factors: Floats) -> Floats:
    """Of many small triangles at once, by forward substitution."""
    size = factors.shape[-1]
    inverse = np.zeros_like(factors)
    for row in range(size):
        known = np.einsum("...j,...jk->...k", factors[..., row, :row], inverse[..., :row, :])
        inverse[..., row, :] = (np.eye(size)[row] - known) / factors[..., row, row, None]
    return inverse


def _normalised(logarithms: Floats) -> Floats:
    weights: Floats = np.exp(np.maximum(logarithms - logarithms.max(axis=0), -200))
    weights /= weights.sum(axis=0)
    return weights


def _widening(dof: int) -> float:
    """The variance of Student's law over its squared scale."""
    return dof / max(dof - 2, 1)
