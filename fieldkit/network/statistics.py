"""The tests of a least-squares adjustment, for any kind of observation.

``square_sum`` is vᵀPv with a priori weights, so it is near ``dof`` when those are right.
A normalised residual (Baarda's w) is a residual over its own a priori sigma; Pope's tau is
that over the a posteriori sigma0.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.network.distributions import chi_square_limit, chi_square_tail, student_limit

SIGNIFICANCE = 0.05
"""The chance that a test fails on sound data, however many residuals it examines."""
NONCENTRALITY = 4.132
"""Baarda's δ₀: a blunder of this many sigmas is found 4 times in 5 by a test at 0.1%."""
EXACT_FIT = 1e-6
"""A sigma0 below this is rounding error: the observations agree exactly."""


@dataclass(frozen=True, slots=True)
class GlobalTest:
    """The one-sided χ² test of whether the residuals exceed their a priori sigmas."""

    square_sum: float
    dof: int

    @property
    def sigma0(self) -> float:
        """The a posteriori sigma of unit weight over the a priori one."""
        return math.sqrt(self.square_sum / self.dof)

    @property
    def limit(self) -> float:
        """The largest ``square_sum`` that passes."""
        return chi_square_limit(self.dof, SIGNIFICANCE)

    @property
    def chance(self) -> float:
        """How often sound observations fit this badly or worse."""
        return chi_square_tail(self.dof, self.square_sum)

    @property
    def passed(self) -> bool:
        return self.chance >= SIGNIFICANCE


def global_test(square_sum: float, dof: int) -> GlobalTest | None:
    """None where there is no redundancy to test.

    >>> round(global_test(25.0, 12).limit, 2)
    21.03
    """
    return GlobalTest(max(square_sum, 0.0), dof) if dof > 0 else None


def _single_level(tests: int, significance: float) -> float:
    """Šidák's level for each of several tests that together have ``significance``."""
    return -math.expm1(math.log1p(-significance) / max(tests, 1))


def critical_normalised(tests: int, significance: float = SIGNIFICANCE) -> float:
    """The value that the largest of ``tests`` normalised residuals should stay under.

    >>> round(critical_normalised(1), 2)
    1.96
    """
    return -NormalDist().inv_cdf(_single_level(tests, significance) / 2)


def critical_tau(dof: int, tests: int, significance: float = SIGNIFICANCE) -> float:
    """The value that the largest of ``tests`` taus should stay under.

    τ = t √dof / √(dof − 1 + t²), with Student's t on dof − 1 degrees of freedom. It is infinite
    below two degrees of freedom, where every tau is 1 and says nothing.

    >>> round(critical_tau(10, 1), 3)
    1.904
    """
    if dof < 2:
        return math.inf
    t = student_limit(dof - 1, _single_level(tests, significance))
    return t * math.sqrt(dof / (dof - 1 + t * t))


def taus(normalised: Floats, test: GlobalTest | None) -> Floats:
    """Pope's tau of each normalised residual; NaN where no scatter can be estimated."""
    if test is None or test.sigma0 < EXACT_FIT:
        return np.full(len(normalised), np.nan)
    return normalised / test.sigma0


def detectable_blunders(blunder_weight: Floats) -> Floats:
    """The smallest detectable blunder of each observation; NaN where nothing checks it.

    ``blunder_weight`` is the diagonal of P·Qvv·P, which for uncorrelated observations is the
    redundancy number over the a priori variance.
    """
    return NONCENTRALITY / np.sqrt(np.where(blunder_weight > 0, blunder_weight, np.nan))
