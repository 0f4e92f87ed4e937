"""Find blunders one at a time, each without the influence of those before it.

Setting an observation aside changes P·Qvv·P by a matrix of rank one, so each step costs one
solve with the factors already at hand, and no new adjustment.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fieldkit.core.arrays import Floats, Indices
from fieldkit.network.solver import Solver
from fieldkit.network.statistics import (
    EXACT_FIT,
    GlobalTest,
    critical_normalised,
    critical_tau,
    global_test,
)

ACCUSING_SIGNIFICANCE = 0.01
"""The level of a test that accuses on its own. Several are made, and must stay under 5% in all."""
_NOISY_SIGNIFICANCE = 0.03
"""The level for a tau whose normalised residual fails too."""
_SUPPORTED_SIGNIFICANCE = 0.1
"""The level for a tau where, besides, the other observations pass the global test."""
_TOLERATED = 2.5
"""A normalised residual under this is well inside the tolerance, which is 3."""
_TOLERATED_SIGNIFICANCE = 2e-4
"""The level for the tau of such an error: good work is not accused for being good."""
_FEW = 5
"""With no more degrees of freedom than this, tau has too little power to be asked."""
_LOOK_AHEAD = 5
"""How many blunders can hide one another, by inflating sigma0, and still be found."""
_GROSS = 3
"""A normalised residual this many times its limit is no matter of a noisy crew."""
_FIRM = 2
"""One this many times its limit, on the scale of the noise found, is surely a blunder."""
_IN_SERIES = 1 - 1e-6
"""Residuals whose squared correlation exceeds this cannot be told apart."""


@dataclass(frozen=True)
class Blunder:
    """The hypothesis that one observation is wrong."""

    edge: int
    size: float
    """Observed minus true."""
    weight: float
    """The inverse a priori variance of ``size``."""
    effect: Floats
    """What a unit blunder there takes from each residual."""
    column: Floats
    """P·effect, a column of P·Qvv·P."""
    series: Indices
    """The observations that would explain it equally well, ``edge`` among them."""
    rivals: Indices
    gains: Floats
    """How much of vᵀPv each rival, those in series included, would explain."""

    @property
    def normalised(self) -> float:
        return abs(self.size) * math.sqrt(self.weight)

    def size_in(self, edge: int) -> float:
        """The blunder, were it in this other observation of the series."""
        return self.size * self.weight / float(self.column[edge])

    def chances(self, scale: float) -> Floats:
        """The probability of each rival, with all equally likely beforehand."""
        odds = np.exp((self.gains - self.gains.max()) / (2 * scale**2))
        chances: Floats = odds / odds.sum()
        return chances


@dataclass(frozen=True)
class Fit:
    """The residuals of an adjustment with some observations set aside."""

    solver: Solver
    residual: Floats
    blunder_weight: Floats
    aside: tuple[Blunder, ...] = ()

    @classmethod
    def of(
        cls, solver: Solver, known: Floats | None = None, *, values: Floats | None = None
    ) -> "Fit":
        """``values`` take the place of the observed ones."""
        observed = solver.differences
        values = observed.value if values is None else values
        residual = observed.across(solver.fit(values, known)) - values
        return cls(solver, residual, solver.precision.blunder_weight)

    @cached_property
    def test(self) -> GlobalTest | None:
        square_sum = float(self.residual @ self.solver.differences.weigh(self.residual))
        return global_test(square_sum, self.solver.dof - len(self.aside))

    @property
    def square_sum(self) -> float:
        return self.test.square_sum if self.test else 0.0

    @property
    def scale(self) -> float:
        """How much noisier than stated the observations are; at least 1."""
        return max(self.test.sigma0, 1.0) if self.test else 1.0

    @property
    def limit(self) -> float:
        """The largest normalised residual that passes. Within tolerance, 3 sigmas, all do."""
        return max(critical_normalised(self.solver.precision.tests, ACCUSING_SIGNIFICANCE), 3.0)

    def gains(self) -> Floats:
        """The squared normalised residuals; 0 where nothing checks an observation."""
        weighted = self.solver.differences.weigh(self.residual)
        return weighted**2 / np.where(self.blunder_weight > 0, self.blunder_weight, np.inf)

    def blunder(self, edge: int) -> Blunder:
        observed, gains = self.solver.differences, self.gains()
        unit = np.zeros(len(observed))
        unit[edge] = 1
        effect = unit - observed.across(self.solver.response(unit))
        for earlier in self.aside:
            effect -= earlier.effect * (earlier.column[edge] / earlier.weight)
        column, weight = observed.weigh(effect), float(self.blunder_weight[edge])
        in_series = column**2 > _IN_SERIES * weight * self.blunder_weight
        in_series &= self.blunder_weight > 0
        in_series[edge] = True
        gains[in_series] = gains[edge]
        rivals = np.flatnonzero(gains > gains[edge] / 2)
        size = -float(observed.weigh(self.residual)[edge]) / weight
        series = np.flatnonzero(in_series)
        return Blunder(edge, size, weight, effect, column, series, rivals, gains[rivals])

    def corrected(self, blunder: Blunder, size: float) -> "Fit":
        """With a known amount taken off the blunder's observation, which stays in use."""
        return replace(self, residual=self.residual + size * blunder.effect)

    def without(self, blunder: Blunder) -> "Fit":
        weight = self.blunder_weight - blunder.column**2 / blunder.weight
        weight[blunder.series] = 0
        fit = self.corrected(blunder, blunder.size)
        return replace(fit, blunder_weight=weight, aside=(*self.aside, blunder))

    def blunders(self) -> list[Blunder]:
        """Those set aside. Each size is freed of the later blunders that are beyond doubt."""
        found: list[Blunder] = []
        firm: list[Blunder] = []
        for blunder in reversed(self.aside):
            leaked = sum(float(blunder.column[other.edge]) * other.size for other in firm)
            found.append(replace(blunder, size=blunder.size - leaked / blunder.weight))
            if blunder.normalised > _FIRM * self.limit * self.scale:
                firm.append(found[-1])
        return found[::-1]


def most_blunders(observations: int) -> int:
    """Where the search stops, to bound its time and memory."""
    return min(max(10_000_000 // observations, 10), 100)


def snoop(fit: Fit) -> Fit:
    """Set aside the observations that stand out, worst first."""
    accepted = fit
    while fit.test and len(fit.aside) < most_blunders(len(fit.residual)):
        gains, ahead = fit.gains(), len(fit.aside) - len(accepted.aside)
        worst = int(gains.argmax())
        if gains[worst] <= (fit.limit**2 if ahead else 1) or ahead >= _LOOK_AHEAD:
            break
        before, fit = fit, fit.without(fit.blunder(worst))
        if _stands_out(before, fit, is_next=not ahead):
            accepted = fit
    return accepted


def _stands_out(before: Fit, after: Fit, *, is_next: bool) -> bool:
    """Whether the last observation set aside is a blunder, and so all before it too.

    Its tau says so however noisy the network is, and needs to say it less loudly when the a
    priori sigmas agree. Looking past observations that did not stand out takes stronger evidence.
    """
    assert before.test is not None
    normalised, tests = after.aside[-1].normalised, before.solver.precision.tests
    tau = normalised / max(before.test.sigma0, EXACT_FIT)
    rest_pass = after.test is None or after.test.passed
    if not is_next:
        strict = critical_tau(before.test.dof, tests, ACCUSING_SIGNIFICANCE / _LOOK_AHEAD)
        return tau > strict or (rest_pass and normalised > _GROSS * before.limit)
    dof = before.test.dof
    if normalised <= before.limit:
        level = ACCUSING_SIGNIFICANCE if normalised > _TOLERATED else _TOLERATED_SIGNIFICANCE
        return dof > _FEW and tau > critical_tau(dof, tests, level)
    if rest_pass:
        return dof <= _FEW or tau > critical_tau(dof, tests, _SUPPORTED_SIGNIFICANCE)
    return tau > critical_tau(dof, tests, _NOISY_SIGNIFICANCE)
