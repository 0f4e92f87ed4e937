"""Which sets of errors would explain an adjustment's residuals, and how probably.

A candidate is a direction c in which the observations may be wrong by an unknown size. For k of
them, with G = CᵀP·Qvv·P·C and u = −CᵀPv, the sizes are b = G⁻¹u and leave S = vᵀPv − uᵀb. The
sizes are integrated out by Laplace's method, and the variance factor exactly, under a scaled
inverse χ² prior with ν degrees of freedom about s². The set's weight is then the mean, over a few
values of s, of

    Π prior(b) · (2π)^(k/2) · |G|^(−1/2) · Γ(m) · (νs²/2)^(ν/2) · ((νs² + S) / 2)^(−m)

with m = (ν + dof − k) / 2.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fieldkit.core.arrays import Floats, Indices

Hypothesis = tuple[int, ...]
"""Candidates, in ascending order. The empty one says that all is noise."""

_PRIOR_DOF = 6
"""ν: the class's sigma counts as much as this many loops of the survey itself."""
_NOISE_LEVELS = np.array([(1.0, 0.85), (0.3, 0.12), (0.07, 0.03)])
"""Values of s, each with its probability: some work is far better than its class asks."""
_BEAM = 30
_MOST_COMBINED = 8
"""Among more errors than this, each is searched for with the others as they are."""
_NEGLIGIBLE = 9.0
"""A hypothesis whose log weight is this far below the best is dropped."""
_MOST_KEPT = 300
_DEPENDENT = 1e-7


def noise_scale(square_sum: float, dof: int) -> float:
    """Sigma0, drawn towards 1 where there are few degrees of freedom."""
    return math.sqrt((_PRIOR_DOF + square_sum) / (_PRIOR_DOF + dof))


@dataclass(frozen=True)
class Misfit:
    gram: Floats
    load: Floats
    square_sum: float
    dof: int
    prior: Callable[[Indices, Floats], Floats]
    """The odds of candidates, times the density of these unsigned sizes."""

    def sizes(self, hypothesis: Hypothesis) -> tuple[Floats, Floats]:
        """Observed minus true for each candidate, and its sigma on the noise that remains."""
        chosen = np.array(hypothesis, np.intp)
        inverse = np.linalg.inv(self.gram[chosen][:, chosen])
        sizes = inverse @ self.load[chosen]
        left = max(self.square_sum - float(sizes @ self.load[chosen]), 0.0)
        return sizes, noise_scale(left, self.dof - len(chosen)) * np.sqrt(inverse.diagonal())

    def extended(self, hypothesis: Hypothesis) -> Floats:
        """The log weight with each candidate added; −∞ where it would add nothing."""
        chosen, own = np.array(hypothesis, np.intp), self.gram.diagonal()
        rows = self.gram[chosen]
        inverse = np.linalg.inv(rows[:, chosen])
        shares, before = inverse @ rows, inverse @ self.load[chosen]
        weight = own - (rows * shares).sum(axis=0)
        independent = weight > _DEPENDENT * own
        weight = np.where(independent, weight, 1.0)
        size = (self.load - before @ rows) / weight
        left = self.square_sum - before @ self.load[chosen] - size**2 * weight
        # A size is never taken as nearer to zero than its sigma, where the prior would peak.
        squares = (before[:, None] - shares * size) ** 2 + shares**2 / weight
        squares += np.abs(inverse.diagonal())[:, None]
        scores = np.log(self.prior(chosen[:, None], np.sqrt(squares))).sum(axis=0)
        scores += np.log(self.prior(np.arange(len(own)), np.sqrt(size**2 + 1 / weight)))
        scores -= (np.linalg.slogdet(rows[:, chosen])[1] + np.log(weight)) / 2
        return np.where(independent, scores + self.of_noise(left, len(chosen) + 1), -np.inf)

    def of_noise(self, left: Floats, count: int) -> Floats:
        m = (_PRIOR_DOF + self.dof - count) / 2
        spreads, odds = _PRIOR_DOF * _NOISE_LEVELS[:, :1] ** 2 / 2, _NOISE_LEVELS[:, 1:]
        parts = (
            np.log(odds) + _PRIOR_DOF / 2 * np.log(spreads) - m * np.log(spreads + left.clip(0) / 2)
        )
        logs: Floats = (
            np.logaddexp.reduce(parts) + count / 2 * math.log(2 * math.pi) + math.lgamma(m)
        )
        return logs


def weigh(misfit: Misfit, depth: int) -> dict[Hypothesis, float]:
    """The log weights of the hypotheses that matter, with up to ``depth`` errors, best first.

    A beam search finds the best; then one or two of its errors at a time give way to others.
    """
    search = _Search(misfit)
    few = depth <= _MOST_COMBINED
    search.grow((), min(depth, misfit.dof), _BEAM if few else 1)
    best = max(search.scores, key=search.scores.__getitem__)
    for count in (1, 2) if few else (1,):
        for kept in combinations(best, max(len(best) - count, 0)):
            search.grow(kept, len(best) - len(kept), _BEAM // 3)
    scores = search.scores
    ranked = sorted(scores, key=lambda one: -scores[one])[:_MOST_KEPT]
    return {
        one: scores[one]
        for one in ranked
        if scores[one] > scores[ranked[0]] - _NEGLIGIBLE and search.is_frugal(one)
    }


class _Search:
    def __init__(self, misfit: Misfit) -> None:
        self._misfit = misfit
        self._children: dict[Hypothesis, list[Hypothesis]] = {}
        noise = misfit.of_noise(np.array([misfit.square_sum]), 0)
        self.scores: dict[Hypothesis, float] = {(): float(noise[0])}

    def grow(self, start: Hypothesis, levels: int, beam: int) -> None:
        front = [start]
        for _level in range(levels):
            reached = dict.fromkeys(child for one in front for child in self._children_of(one))
            front = sorted(reached, key=lambda one: -self.scores[one])[:beam]

    def is_frugal(self, one: Hypothesis) -> bool:
        """Whether it needs each of its errors. A single one always stands, against noise."""
        spared = len(one) if len(one) <= _MOST_COMBINED else 1
        counts = range(max(len(one) - spared, 1), len(one))
        fewer = (less for count in counts for less in combinations(one, count))
        return all(self.scores.get(less, -math.inf) < self.scores[one] for less in fewer)

    def _children_of(self, parent: Hypothesis) -> list[Hypothesis]:
        if parent not in self._children:
            scores = self._misfit.extended(parent)
            best = np.argsort(-scores, kind="stable")[:_BEAM]
            found = {
                tuple(sorted((*parent, added))): float(scores[added])
                for added in best[np.isfinite(scores[best])].tolist()
            }
            self.scores |= found
            self._children[parent] = list(found)
        return self._children[parent]


@dataclass(frozen=True, slots=True)
class Rival:
    """One way of explaining one fault."""

    candidates: Hypothesis
    chance: float
    within: Hypothesis
    """The best whole hypothesis that has it, which gives its sizes."""


def separate_faults(weights: dict[Hypothesis, float]) -> list[list[Rival]]:
    """The hypotheses as faults that do not depend on one another, each with its rivals.

    A rival with no candidates says that this fault is noise.
    """
    if not (best := next((one for one in weights if one), ())):
        return []
    top = max(weights.values())
    odds = {one: math.exp(weight - top) for one, weight in weights.items()}
    total, faults = sum(odds.values()), []
    for group in _groups(best, weights):
        chances: dict[Hypothesis, float] = defaultdict(float)
        within: dict[Hypothesis, Hypothesis] = {}
        for one, weight in odds.items():
            part = tuple(candidate for candidate in one if candidate in group)
            chances[part] += weight / total
            within.setdefault(part, one)
        faults.append([Rival(part, chance, within[part]) for part, chance in chances.items()])
    return faults


def _groups(best: Hypothesis, others: Iterable[Hypothesis]) -> list[set[int]]:
    """Each candidate joins those of the best hypothesis that it stands in for."""
    groups = [{candidate} for candidate in best]
    for other in sorted(others, key=lambda other: len({*other} ^ {*best})):
        gone, come = {*best} - {*other}, {*other} - {*best}
        if not (new := come.difference(*groups)):
            continue
        replaced = [group for group in groups if group & gone]
        joining = [group for group in replaced if not group & come] or replaced
        if joining:
            groups = [*(group for group in groups if group not in joining), new.union(*joining)]
    return groups
