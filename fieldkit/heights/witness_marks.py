"""The occupied marks of a network, and the panels of them that are heard."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph

from fieldkit.core.arrays import Floats, Indices
from fieldkit.core.items import Mark, Position
from fieldkit.core.results import Progress
from fieldkit.geoid.reference import Geoid
from fieldkit.heights.repeats import combine
from fieldkit.heights.witness_panel import Panel
from fieldkit.network.graph import Network
from fieldkit.network.topology import adjacency
from fieldkit.network.twins import places_of

_MOST_IN_A_PANEL = 40
_MOST_PANELS = 8
_FEWEST_CONTRASTS = 2
_WRONG_HEIGHT_ODDS = 0.03
"""Beforehand, that a mark's GNSS height is wrong: an antenna height, or a false fix."""
_REPEATED = 0.2
"""What remains of those odds where two occupations agree."""


@dataclass(frozen=True, slots=True)
class Heard:
    """Some marks near one another."""

    panel: Panel
    nodes: Indices
    gnss_m: Floats
    """h − N."""
    doubts: Floats

    def dn_m(self, heights: Floats) -> Floats:
        return heights[self.nodes] - self.gnss_m


class Witnesses:
    """``positions`` are the sound ones, each with its GNSS session."""

    def __init__(
        self,
        network: Network,
        positions: Iterable[tuple[Position, Hashable]],
        geoid: Geoid,
        progress: Progress,
    ) -> None:
        by_name, session_of = defaultdict(list), {}
        for position, session in positions:
            if position.name in network.number:
                by_name[position.name].append(position)
                session_of[position] = session
        agreeing = [one for _name, own in sorted(by_name.items()) if (one := combine(own)).used]
        self._means = [one.mean() for one in agreeing]
        self.nodes = np.array([network.number[p.name] for p in self._means], np.intp)
        marks = {p.name: Mark(p.name, "", p.latitude, p.longitude) for p in self._means}
        self._places_m = places_of(network, marks)[self.nodes]
        numbers: dict[Hashable, int] = {}
        sessions = (frozenset(session_of[p] for p in one.used) for one in agreeing)
        self._sessions = np.array([numbers.setdefault(s, len(numbers)) for s in sessions], np.intp)
        repeated = np.array([len(one.used) > 1 for one in agreeing], bool)
        self._doubts = _WRONG_HEIGHT_ODDS * np.where(repeated, _REPEATED, 1.0)
        self._pieces, self._geoid, self._progress = network.piece[self.nodes], geoid, progress
        self._heard: list[tuple[set[int], Heard | None]] = []

    def around(self, at: int) -> Heard | None:
        """Those nearest to the mark at this place in ``nodes``; None if they are too few."""
        for inner, heard in self._heard:
            if at in inner:
                return heard
        if len(self._heard) == _MOST_PANELS:
            return None
        away_m = np.linalg.norm(self._places_m - self._places_m[at], axis=1)
        nearest = np.argsort(away_m, kind="stable")[:_MOST_IN_A_PANEL]
        inside = nearest if len(nearest) == len(away_m) else nearest[: len(nearest) // 2]
        self._heard.append(({at, *inside.tolist()}, self._panel(np.sort(nearest))))
        return self._heard[-1][1]

    def nearest_to(self, network: Network, nodes: Indices) -> int:
        """The occupied mark that the fewest sections part from any of these."""
        if len(self.nodes) <= _MOST_IN_A_PANEL:
            return 0
        graph = adjacency(network.observed.start, network.observed.end, network.origin + 1)
        steps = csgraph.dijkstra(graph, False, nodes, unweighted=True, min_only=True)
        return int(steps[self.nodes].argmin())

    def _panel(self, chosen: Indices) -> Heard | None:
        if len(chosen) <= _FEWEST_CONTRASTS:
            return None
        means = [self._means[at] for at in chosen.tolist()]
        rows = [(p.latitude, p.longitude, p.ellipsoidal_height_m, p.sigma_m or 0) for p in means]
        latitude, longitude, height_m, sigma_m = np.array(rows).T
        gnss_m = height_m - self._geoid.heights_m(latitude, longitude, self._progress)
        known = np.isfinite(gnss_m)
        chosen = chosen[known]
        if len(chosen) - len(np.unique(self._pieces[chosen])) < _FEWEST_CONTRASTS:
            return None
        panel = Panel(
            places_m=self._places_m[chosen],
            sigmas_m=sigma_m[known],
            pieces=self._pieces[chosen],
            sessions=self._sessions[chosen],
            doubts=self._doubts[chosen],
        )
        return Heard(panel, self.nodes[chosen], gnss_m[known], self._doubts[chosen])
