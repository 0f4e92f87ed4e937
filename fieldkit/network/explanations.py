"""Every explanation of what the tests found, with its chance by the leveling alone."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.network.candidates import SMALL, Candidates, Series, Split
from fieldkit.network.diagnosis import Diagnosis, Suspect, joint_fit
from fieldkit.network.faults import ALL_REVERSED_ODDS, Cause, Errors, Explanation, Fault, Slip
from fieldkit.network.graph import Network
from fieldkit.network.hypotheses import Misfit, Rival, separate_faults, weigh
from fieldkit.network.snooping import ACCUSING_SIGNIFICANCE, Fit

_REVERSED_SHARE = 0.3
"""Of the blunders in a section, beforehand: a reversed sign."""
_WRONG_END_SHARE = 0.15
"""Likewise, an end that is another mark: any of some dozens around."""
_MARKS_AROUND = 30
_SWAPPED = 0.25
"""Two benchmarks' heights in each other's place, against all signs reversed."""
_UNTESTED_NOISE = 0.01
"""A fault that no test accuses is told only if noise is less likely than this."""
_TESTED_NOISE = 0.95
_DEPTH_IN_NOISE = 5
_MOST_OF_A_SERIES = 200
_MOST_COMBINATIONS = 600
_LEAST_RIVAL = 1e-3
_FAR_WORSE = 4
_SHADOW = 2.5
"""A suspect whose tau falls under this, once the faults are mended, was none."""


@dataclass(frozen=True)
class Explained:
    faults: tuple[Fault, ...]
    fit: Fit
    """Whose observations the errors refer to."""
    sections: int
    suspects: tuple[Suspect, ...]
    """Those of the tests, less any that were only the shadow of a fault elsewhere."""

    def heights(self, explanations: Sequence[Explanation]) -> Floats:
        """The heights, were all these true. They serve to weigh them, and are never reported."""
        return self.fit.solver.fit(_corrected(self.fit, explanations, self.sections))


def explain(network: Network, diagnosis: Diagnosis) -> Explained:
    """A sound network costs nothing here. One with too many blunders to find is not explained."""
    count, test = len(network.sections), diagnosis.sound_test
    is_small = count + len(network.benchmarks) <= SMALL
    is_noisy = is_small and test is not None and test.chance < ACCUSING_SIGNIFICANCE
    fit = diagnosis.fit
    if diagnosis.cut_short or not (diagnosis.suspects or is_noisy):
        return Explained((), fit, count, diagnosis.suspects)
    if is_small and network.has_redundant_control and len(fit.residual) == count:
        fit = joint_fit(network, 1.0)
    accused = [suspect.edges for suspect in diagnosis.suspects]
    rivals = [
        s.rivals[s.chances > _LEAST_RIVAL * s.chances.max(initial=0)] for s in diagnosis.suspects
    ]
    benchmarks = np.arange(count, len(fit.residual))
    strained = benchmarks[np.argsort(-fit.gains()[count:])[:20]] if len(benchmarks) else benchmarks
    candidates = Candidates(network, fit, [*accused, *rivals, strained])
    depth = max(len(accused) + 1, _DEPTH_IN_NOISE * is_noisy)
    misfit = candidates.misfit(fit)
    weights = weigh(misfit, depth)
    telling = _Telling(network, diagnosis, candidates, misfit)
    tested = {edge for edges in accused for edge in edges.tolist()}
    faults = [
        fault
        for fault in map(telling.fault, separate_faults(weights))
        if fault.noise < (_UNTESTED_NOISE if tested.isdisjoint(fault.edges) else _TESTED_NOISE)
    ]
    if _may_be_all_reversed(network, diagnosis):
        values = _corrected(fit, [all_reversed(network, 1, 1)], count)
        turned = candidates.misfit(Fit.of(fit.solver, values=values))
        if turned.square_sum < _FAR_WORSE * misfit.square_sum:
            given, other = ([*one.values()] for one in (weights, weigh(turned, depth)))
            log_odds = float(np.logaddexp.reduce(other) - np.logaddexp.reduce(given))
            faults = _with_all_reversed(network, diagnosis, faults, log_odds)
    faults.sort(key=lambda fault: -fault.best.size)
    suspects = _standing(diagnosis.suspects, faults, fit, count)
    return Explained(tuple(faults), fit, count, tuple(suspects))


def _standing(
    suspects: Sequence[Suspect], faults: Sequence[Fault], fit: Fit, sections: int
) -> Iterator[Suspect]:
    """A suspect that is in no fault stands if it still stands out once they are mended."""
    doubted, best = {edge for f in faults for edge in f.edges}, [fault.best for fault in faults]
    all_turned = any(one.slip == "all_reversed" for one in best)
    mended = None
    for suspect in suspects:
        if all_turned and suspect.rests_on_control:
            continue
        if faults and doubted.isdisjoint(suspect.edges.tolist()):
            mended = mended or Fit.of(fit.solver, values=_corrected(fit, best, sections))
            if mended.gains()[suspect.edges].max() < (_SHADOW * mended.scale) ** 2:
                continue
        yield suspect


def _corrected(fit: Fit, explanations: Sequence[Explanation], sections: int) -> Floats:
    """The observed values, were these explanations true."""
    values = fit.solver.differences.value.copy()
    for edge, size in (error for one in explanations for error in one.errors):
        values[edge] -= size
    if any(one.slip == "all_reversed" for one in explanations):
        values[:sections] *= -1
    return values


def all_reversed(network: Network, chance: float, leveling_chance: float | None) -> Explanation:
    """No items: it concerns every section. Its size is the largest error among them."""
    size = 2 * float(np.abs(network.observed.value).max())
    return Explanation("section", (), size, chance, leveling_chance, slip="all_reversed")


def _may_be_all_reversed(network: Network, diagnosis: Diagnosis) -> bool:
    """Loops close either way, so only control shows it. One reversed tie may be all it takes."""
    of_control = [suspect for suspect in diagnosis.suspects if suspect.rests_on_control]
    return len(network.sections) > 1 and [s.reversed for s in of_control] not in ([], [True])


def _with_all_reversed(
    network: Network, diagnosis: Diagnosis, faults: list[Fault], log_odds: float
) -> list[Fault]:
    """It takes the place of all that only the control shows, or competes with the one such."""
    official, count = network.official.value.tolist(), len(network.sections)
    swapped = _SWAPPED * (len(official) == 2)
    log_odds += math.log(ALL_REVERSED_ODDS * (1 + swapped))
    chance = math.exp(-np.logaddexp(0, -log_odds))
    alone = {e for s in diagnosis.suspects if not s.rests_on_control for e in s.edges.tolist()}
    of_control = [fault for fault in faults if alone.isdisjoint(fault.edges)]
    if chance < (_LEAST_RIVAL if len(of_control) == 1 else 0.5):
        return faults
    share = chance / (1 + swapped)
    found = [all_reversed(network, share, share)]
    if swapped:
        size, names = official[0] - official[1], tuple(b.name for b in network.benchmarks)
        first, second = diagnosis.sound_heights[network.official.end].tolist()
        # The second also takes what the exchange leaves, which would else strain the leveling.
        errors, share = ((count, size), (count + 1, first - second)), share * swapped
        found.append(Explanation("benchmark", names, abs(size), share, share, errors, "swapped"))
    noise = 0.0
    if len(of_control) == 1:
        found += (_scaled(one, 1 - chance) for one in of_control[0].explanations)
        noise = of_control[0].noise * (1 - chance)
    return [Fault.of(found, noise), *(fault for fault in faults if fault not in of_control)]


def _scaled(one: Explanation, factor: float) -> Explanation:
    return replace(one, chance=one.chance * factor, leveling_chance=one.chance * factor)


@dataclass(frozen=True)
class _Telling:
    """Turns candidates into the sections, benchmarks and names that a surveyor knows."""

    network: Network
    diagnosis: Diagnosis
    candidates: Candidates
    misfit: Misfit

    def fault(self, rivals: Sequence[Rival]) -> Fault:
        found: dict[object, Explanation] = {}
        total = noise = sum(rival.chance for rival in rivals if not rival.candidates)
        for rival in (rival for rival in rivals if rival.candidates):
            sizes, sigmas = self.misfit.sizes(rival.within)
            most = min(_MOST_OF_A_SERIES, round(_MOST_COMBINATIONS ** (1 / len(rival.candidates))))
            readings, totals = zip(
                *(
                    self._readings(candidate, float(sizes[at]), float(sigmas[at]), most)
                    for at, candidate in enumerate(rival.within)
                    if candidate in rival.candidates
                ),
                strict=True,
            )
            total += rival.chance * math.prod(totals)
            for parts in product(*readings):
                one = _together(parts, rival.chance)
                key = (one.cause, one.items, *sorted(one.edges))
                if key in found:
                    one = replace(found[key], chance=found[key].chance + one.chance)
                found[key] = one
        return Fault.of((_scaled(one, 1 / total) for one in found.values()), noise / total)

    def _readings(
        self, candidate: int, size: float, sigma: float, most: int
    ) -> tuple[list[Explanation], float]:
        """The likeliest that it may stand for, and the total weight of all: 1 without slips."""
        series = self.candidates.series
        if candidate < len(series):
            return self._of_series(series[candidate], size, sigma, most)
        return list(self._of_split(self.candidates.splits[candidate - len(series)], size)), 1.0

    def _of_series(
        self, series: Series, size: float, sigma: float, most: int
    ) -> tuple[list[Explanation], float]:
        network, sizes = self.network, size * series.signs
        is_section = series.edges < len(network.sections)
        left = sizes - 2 * network.observed.value[series.edges * is_section]
        fitting = is_section * np.exp(-((left / sigma) ** 2) / 2) / (sigma * math.sqrt(2 * math.pi))
        reversed_odds = _REVERSED_SHARE * fitting / self.candidates.density(np.hypot(sizes, sigma))
        weights = (1 + reversed_odds) / len(sizes)
        found, pairs = [], []
        for at in np.argsort(-weights.round(9), kind="stable")[:most].tolist():
            errors = ((int(series.edges[at]), float(sizes[at])),)
            slip: Slip | None = "reversed" if reversed_odds[at] > 1 else None
            found.append(self._blunders(errors, float(weights[at]), slip))
            for split, odds in self.candidates.opposite_pairs(errors[0][0]):
                excess = errors[0][1] * self.candidates.towards(split.node, errors[0][0])
                pairs.append(self._blunders(self._sides(split, excess)[1], odds / len(sizes), None))
        # The other mark is taken to fit as well as a true one does on average.
        matching = 1 / (2 * math.sqrt(math.pi) * sigma) / (2 * min(network.origin, _MARKS_AROUND))
        misnamed_odds = (
            _WRONG_END_SHARE * matching / self.candidates.density(np.hypot(sizes, sigma))
        )
        misnamed = [
            Explanation(
                cause="name",
                items=(wrong.written, wrong.likely),
                size=abs(size),
                chance=float(misnamed_odds[0]) / len(sizes),
                leveling_chance=None,
                errors=((wrong.edge, float(sizes[series.edges == wrong.edge][0])),),
                slip="wrong_end",
            )
            for suspect in self.diagnosis.suspects
            if (wrong := suspect.wrong_name) and wrong.edge in series.edges
        ]
        others = [*misnamed, *pairs]
        likeliest = sorted([*found, *others], key=lambda one: -round(one.chance, 9))[:most]
        return likeliest, float(weights.sum()) + sum(one.chance for one in others)

    def _of_split(self, split: Split, size: float) -> Iterator[Explanation]:
        candidates, node, sizes = self.candidates, split.node, np.full(3, size)
        densities = np.r_[candidates.relief_density(sizes[:1]), candidates.density(sizes[1:])]
        weights = densities * candidates.split_odds(split)
        shared, *equal = (weights / weights.sum()).tolist()
        sides = self._sides(split, size)
        name = (self.network.names[node],)
        yield Explanation("name", name, abs(size), shared, None, sides[0], "shared", (node, size))
        for errors, weight in zip(sides, equal, strict=True):
            if weight:
                yield self._blunders(errors, weight, None)

    def _sides(self, split: Split, size: float) -> list[Errors]:
        """The errors, were the first side wrong, and were the second."""
        return [
            tuple((edge, excess * self.candidates.towards(split.node, edge)) for edge in side)
            for side, excess in zip(split.sides, (size, -size), strict=True)
        ]

    def _blunders(self, errors: Errors, weight: float, slip: Slip | None) -> Explanation:
        network, count = self.network, len(self.network.sections)
        items = tuple(
            network.sections[edge].id if edge < count else network.benchmarks[edge - count].name
            for edge, _size in errors
        )
        cause: Cause = "section" if errors[0][0] < count else "benchmark"
        return Explanation(cause, items, abs(errors[0][1]), weight, None, errors, slip)


def _together(parts: Sequence[Explanation], chance: float) -> Explanation:
    """Several errors as one explanation. A name is the rarest cause, and a benchmark the last."""
    chance *= math.prod(part.chance for part in parts)
    if len(parts) == 1:
        return replace(parts[0], chance=chance)
    order = ("name", "section", "benchmark")
    parts = sorted(parts, key=lambda part: (order.index(part.cause), part.edges))
    return Explanation(
        cause=parts[0].cause,
        items=tuple(dict.fromkeys(item for part in parts for item in part.items)),
        size=max(part.size for part in parts),
        chance=chance,
        leveling_chance=None,
        errors=tuple(error for part in parts for error in part.errors),
    )
