"""Shortest paths in plain Python, which the level book can afford between two keystrokes."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

Step = tuple[int, bool]
"""An edge, and whether it is walked from its start to its end."""
Arrivals = dict[int, tuple[int, Step] | None]
"""For each node reached, the node before it and the step taken; None at a source."""


class Graph:
    def __init__(self) -> None:
        self.leaving: defaultdict[int, list[tuple[int, float, Step]]] = defaultdict(list)

    def add(self, edge: int, start: int, end: int, length: float) -> None:
        self.leaving[start].append((end, length, (edge, True)))
        self.leaving[end].append((start, length, (edge, False)))

    def explore(
        self, sources: Iterable[int], arrivals: Arrivals, lowest: int = 0
    ) -> Iterator[tuple[int, float]]:
        """Yield nodes with their distances, nearest first (Dijkstra), filling in ``arrivals``.

        Nodes numbered below ``lowest`` are avoided.
        """
        best = dict.fromkeys(sources, 0.0)
        arrivals.update(dict.fromkeys(best))
        waiting = sorted((0.0, source) for source in best)
        while waiting:
            distance, node = heapq.heappop(waiting)
            if distance > best[node]:
                continue
            yield node, distance
            for neighbour, length, step in self.leaving[node]:
                further = distance + length
                if neighbour >= lowest and (neighbour not in best or further < best[neighbour]):
                    best[neighbour] = further
                    arrivals[neighbour] = node, step
                    heapq.heappush(waiting, (further, neighbour))

    def path(self, source: int, is_goal: Callable[[int], bool]) -> list[Step] | None:
        """The shortest walk from ``source`` to any goal."""
        arrivals: Arrivals = {}
        for node, _distance in self.explore([source], arrivals):
            if is_goal(node):
                return walk_to(node, arrivals)
        return None


def walk_to(node: int, arrivals: Arrivals) -> list[Step]:
    steps = []
    while arrival := arrivals[node]:
        node, step = arrival
        steps.append(step)
    return steps[::-1]


def backwards(steps: list[Step]) -> list[Step]:
    return [(edge, not forward) for edge, forward in reversed(steps)]
