"""The errors worth considering in a network: a blunder in a series, or a mark that is two."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations

import numpy as np

from fieldkit.core.arrays import Floats, Indices
from fieldkit.network.faults import blunder_density, blunder_odds
from fieldkit.network.graph import Network
from fieldkit.network.hypotheses import Misfit
from fieldkit.network.snooping import Fit

SMALL = 500
"""In a network of up to this many observations, every one is a candidate."""
_MOST_SERIES = 500
_MOST_AT_A_MARK = 12
_SPLITS_AT_A_MARK = 25
_MOST_SPLITS = 200
_NAME_ODDS = 0.3
"""That a given mark is two, against a blunder in a given section."""
_SAME_SLIP = 0.25
"""Against that, the same blunder in two sections of the mark."""
_ONCE_MORE = 0.05
"""What is left of that for each further section."""
_FLATTEST_M = 0.3


@dataclass(frozen=True, slots=True)
class Series:
    """Observations in the same loops and paths: a blunder in any has the same residuals."""

    edges: Indices
    signs: Floats
    """Each one's blunder, for a blunder of 1 in the series."""


@dataclass(frozen=True, slots=True)
class Split:
    """The sections at a mark fall into two sides, each of which agrees on its own height for it."""

    node: int
    sides: tuple[tuple[int, ...], tuple[int, ...]]
    """The first is the smaller, unless that holds the benchmark. A size is its height's excess."""
    ways: int
    """In how many ways this mark could be split."""


class Candidates:
    """Series first, then splits. ``doubted`` are the observations that the tests point to."""

    def __init__(self, network: Network, fit: Fit, doubted: Sequence[Indices]) -> None:
        self._network, self._fit, self._observed = network, fit, fit.solver.differences
        self._odds = blunder_odds(len(self._observed))
        self._series_of = np.full(len(self._observed), -1)
        self._sign = np.zeros(len(self._observed))
        self.series: list[Series] = []
        self._first: list[int] = []
        self._rows: list[Floats] = []
        for edges in doubted:
            self._add(edges)
        self._at_mark = self._edges_at(self._meeting_places())
        meeting = {node: edges for node, edges in self._at_mark.items() if len(edges) > 3}
        for around in meeting.values():
            self._add(np.array(around))
        if len(self._observed) <= SMALL:
            self._add(np.arange(len(self._observed)))
        gram = np.zeros((len(self._rows), len(self._rows)))
        for at, row in enumerate(self._rows):
            gram[at, : at + 1] = gram[: at + 1, at] = row
        self.splits, splitting = self._likeliest_splits(meeting, gram)
        self._directions = np.column_stack([np.eye(len(gram)), *splitting])
        self._gram = self._directions.T @ gram @ self._directions

    def misfit(self, fit: Fit) -> Misfit:
        """Of these or other observed values, on the same network."""
        load = self._directions.T @ self._load(fit)
        return Misfit(self._gram, load, fit.square_sum, fit.solver.dof, self._prior)

    def density(self, size: Floats) -> Floats:
        per_metre = self._network.per_metre
        return blunder_density(size / per_metre) / per_metre

    def relief_density(self, size: Floats) -> Floats:
        """Of the difference in height of two marks: Cauchy's, as wide as the network's relief."""
        return 1 / (math.pi * self._relief * (1 + (size / self._relief) ** 2))

    def split_odds(self, split: Split) -> tuple[float, float, float]:
        """Of two marks, and of equal blunders on the first side and on the second."""
        name, count = _NAME_ODDS * self._odds / split.ways, len(self._network.sections)
        first, second = (
            name * _SAME_SLIP * _ONCE_MORE ** (len(side) - 2) * (max(side) < count)
            for side in split.sides
        )
        return name, first, second

    def opposite_pairs(self, edge: int) -> Iterator[tuple[Split, float]]:
        """Where three meet, one blunder in two of them looks like one in the third.

        With each, its odds against that single blunder.
        """
        for node in (int(self._observed.start[edge]), int(self._observed.end[edge])):
            others = tuple(other for other in self._at_mark.get(node, ()) if other != edge)
            if len(others) == 2:
                split = Split(node, ((edge,), others), ways=3)
                if odds := self.split_odds(split)[2] / self._odds:
                    yield split, odds

    def towards(self, node: int, edge: int) -> float:
        """How an observation changes when it finds this node 1 higher."""
        return 1.0 if self._observed.end[edge] == node else -1.0

    def _prior(self, candidates: Indices, size: Floats) -> Floats:
        of_names, of_blunders = self._prior_odds
        blunders = of_blunders[candidates] * self.density(size)
        return blunders + of_names[candidates] * self.relief_density(size)

    @cached_property
    def _prior_odds(self) -> tuple[Floats, Floats]:
        rows = [(0.0, self._odds * len(series.edges), 0.0) for series in self.series]
        odds = np.array([*rows, *map(self.split_odds, self.splits)])
        return odds[:, 0], odds[:, 1] + odds[:, 2]

    @cached_property
    def _relief(self) -> float:
        """Reckoned from the sections, whose median no blunder moves: marks a few apart."""
        values = self._network.observed.value
        rise = float(np.median(np.abs(values[:: len(values) // SMALL + 1])))
        return max(1.5 * rise, _FLATTEST_M * self._network.per_metre)

    def _load(self, fit: Fit) -> Floats:
        return -self._observed.weigh(fit.residual)[self._first]

    def _add(self, edges: Indices) -> None:
        """One solve for each new series."""
        edges = edges[self._fit.blunder_weight[edges] > 0]
        while len(edges := edges[self._series_of[edges] < 0]) and len(self.series) < _MOST_SERIES:
            blunder = self._fit.blunder(int(edges[0]))
            members = blunder.series[self._series_of[blunder.series] < 0]
            self._series_of[members] = len(self.series)
            self._sign[members] = np.sign(blunder.column[members])
            self.series.append(Series(members, self._sign[members]))
            self._first.append(blunder.edge)
            self._rows.append(blunder.column[self._first])

    def _meeting_places(self) -> Indices:
        """Every mark of a small network; in a large one, those where doubted series meet."""
        if len(self._observed) <= SMALL:
            return np.arange(self._network.origin)
        start, end = self._observed.start, self._observed.end
        ends = [np.unique(np.r_[start[one.edges], end[one.edges]]) for one in self.series]
        nodes, counts = np.unique(np.concatenate([start[:0], *ends]), return_counts=True)
        shared: Indices = nodes[(counts > 1) & (nodes != self._network.origin)]
        return shared

    def _edges_at(self, nodes: Indices) -> dict[int, list[int]]:
        """The checked observations at each of these marks that is a junction."""
        observed, wanted = self._observed, self._network.marked(nodes)
        usable = (self._fit.blunder_weight > 0) & (observed.start != observed.end)
        found = defaultdict(list)
        for ends in (observed.start, observed.end):
            for edge in np.flatnonzero(wanted[ends] & usable).tolist():
                found[int(ends[edge])].append(edge)
        return {
            n: sorted(edges) for n, edges in found.items() if 3 <= len(edges) <= _MOST_AT_A_MARK
        }

    def _likeliest_splits(
        self, meeting: dict[int, list[int]], gram: Floats
    ) -> tuple[list[Split], list[Floats]]:
        """Those that would explain most on their own, each with its direction among the series."""
        load, found = self._load(self._fit), []
        for node, edges in meeting.items():
            if (series := self._series_of[edges]).min() < 0:
                continue
            splits = list(self._splits_at(node, edges))
            signs = self._sign[edges] * [self.towards(node, edge) for edge in edges]
            parts = signs * np.array([[edge in s.sides[0] for edge in edges] for s in splits])
            among = gram[series][:, series]
            weights = ((parts @ among) * parts).sum(axis=1)
            checked = weights > 1e-6 * among.diagonal().min()
            gains = (parts @ load[series]) ** 2 / np.where(checked, weights, np.inf)
            for at in np.argsort(-gains, kind="stable")[:_SPLITS_AT_A_MARK].tolist():
                if checked[at]:
                    found.append((gains[at], splits[at], np.bincount(series, parts[at], len(gram))))
        found = sorted(found, key=lambda row: -row[0])[:_MOST_SPLITS]
        return [row[1] for row in found], [row[2].astype(float) for row in found]

    def _splits_at(self, node: int, edges: list[int]) -> Iterator[Split]:
        """With two observations or more on each side: one alone is a blunder like any other."""
        *free, last = edges
        ways = 2 ** len(free) - 1 - len(edges)
        is_benchmark = last >= len(self._network.sections)
        for side in chain.from_iterable(combinations(free, n) for n in range(2, len(free))):
            rest = tuple(edge for edge in edges if edge not in side)
            first = is_benchmark or len(side) <= len(rest)
            yield Split(node, (side, rest) if first else (rest, side), ways)
