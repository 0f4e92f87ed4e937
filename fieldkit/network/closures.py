"""All the independent closures of a network: its loops, and the paths between its benchmarks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from fieldkit.core.arrays import Indices
from fieldkit.network.cycles import Edge, joining_paths, short_cycles, shortest_cycles
from fieldkit.network.graph import Network
from fieldkit.network.loops import Loop, measure
from fieldkit.network.paths import Step, backwards
from fieldkit.network.topology import bundles, chains, first_of_each, pieces, series_labels

MAX_SHORTEST_LOOPS = 500
"""With more loops than this, not counting repeated runs, near-shortest ones are found."""


@dataclass(frozen=True, slots=True)
class Closures:
    loops: tuple[Loop, ...]
    """Closed loops and then paths, each shortest first."""
    shortest: bool
    """False where the loops are only near-shortest."""


def find_closures(network: Network) -> Closures:
    """One closure for each degree of freedom.

    Runs between the same two marks are each compared with the shortest of them, and that one
    stands for them all in the larger loops.
    """
    start, end, nodes = network.observed.start, network.observed.end, network.origin + 1
    by_span = np.argsort(network.spans_m, kind="stable")
    first, bundle = bundles(start[by_span], end[by_span], nodes)
    partner = np.empty(len(start), np.intp)
    partner[by_span] = by_span[first][bundle]
    single = np.flatnonzero((partner == np.arange(len(start))) & (start != end))

    cyclic = single[series_labels(start[single], end[single], nodes) != 0]
    piece = pieces(start[cyclic], end[cyclic], nodes)
    shortest = len(cyclic) - nodes + int(piece.max()) + 1 <= MAX_SHORTEST_LOOPS
    rings = _Skeleton(network, cyclic, first_of_each(piece))
    cycles = shortest_cycles(rings.edges) if shortest else short_cycles(rings.edges)
    closed = map(_from_earliest, chain(rings.expand(cycles), _repeats(network, partner)))

    paths: Iterable[list[Step]] = ()
    if len(network.benchmarks) > 1:
        lines = _Skeleton(
            network, single, np.r_[network.official.end, first_of_each(network.piece)]
        )
        joining = joining_paths(lines.edges, network.official.end.tolist())
        paths = map(_directed, lines.expand(joining))
    return Closures((*_measured(network, closed), *_measured(network, paths)), shortest)


class _Skeleton:
    """Some of the sections, with each chain of them as a single edge."""

    def __init__(self, network: Network, sections: Indices, junctions: Indices) -> None:
        observed = network.observed
        walks = chains(observed.start[sections], observed.end[sections], network.marked(junctions))
        spans_m = walks.totals(network.spans_m[sections[walks.edge]])
        self.edges: list[Edge] = list(
            zip(walks.start.tolist(), walks.end.tolist(), spans_m.tolist(), strict=True)
        )
        self._steps = list(zip(sections[walks.edge].tolist(), walks.forward.tolist(), strict=True))
        self._bounds = [*walks.first.tolist(), len(self._steps)]

    def expand(self, walks: Iterable[list[Step]]) -> Iterator[list[Step]]:
        for walk in walks:
            steps: list[Step] = []
            for edge, forward in walk:
                part = self._steps[self._bounds[edge] : self._bounds[edge + 1]]
                steps += part if forward else backwards(part)
            yield steps


def _repeats(network: Network, partner: Indices) -> Iterator[list[Step]]:
    """The loops of one section that ends where it starts, and of two runs of a section."""
    start, end = network.observed.start, network.observed.end
    for edge in np.flatnonzero((partner != np.arange(len(start))) | (start == end)).tolist():
        if start[edge] == end[edge]:
            yield [(edge, True)]
        else:
            other = int(partner[edge])
            yield [(other, True), (edge, bool(start[edge] != start[other]))]


def _measured(network: Network, walks: Iterable[list[Step]]) -> list[Loop]:
    control = {benchmark.name: benchmark for benchmark in network.benchmarks}
    loops = [measure(walk, network.sections, control, network.tolerance) for walk in walks]
    return sorted(loops, key=lambda loop: (loop.length_m is None, loop.length_m, loop.tolerance_m))


def _directed(steps: list[Step]) -> list[Step]:
    """Walked in the direction of its earliest section, which fixes the misclosure's sign."""
    return steps if min(steps)[1] else backwards(steps)


def _from_earliest(cycle: list[Step]) -> list[Step]:
    steps = _directed(cycle)
    at = steps.index(min(steps))
    return steps[at:] + steps[:at]
