"""Split observed legs into routes that run from known marks to known marks."""

from collections import deque
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

Route = tuple[str, ...]
Legs = dict[str, dict[str, None]]
"""The marks that each mark has a leg to, in the order observed."""
Turn = Callable[[str, str, str], bool]
"""Whether a route that comes from the first mark can go on through the second to the third."""


@dataclass(frozen=True, slots=True)
class Closure:
    """How far a route misses: computed minus known."""

    kind: Literal["angle", "height", "position"]
    stations: Route
    length_m: float
    misclosure: float
    """Arcseconds for an angle, otherwise metres."""
    tolerance: float

    @property
    def ok(self) -> bool:
        return abs(self.misclosure) <= self.tolerance


@dataclass(frozen=True, slots=True)
class Tolerances:
    """Third order by default."""

    angle_arcsec: float = 15.0
    """Times the square root of the number of angles."""
    height_m: float = 0.4
    """Times the square root of the length in km."""
    position_ratio: float = 20_000.0
    """The length over the position misclosure."""


def routes(
    pairs: Iterable[tuple[str, str]],
    known: Container[str],
    can_turn: Turn = lambda back, station, fore: True,
) -> Iterator[Route]:
    """Use each leg once: routes that close first, then single legs out to an unknown mark.

    The caller adds the marks it computes to ``known``, so that later routes close on them.
    """
    legs: Legs = {}
    for start, end in pairs:
        legs.setdefault(start, {})[end] = None
        legs.setdefault(end, {})[start] = None
    while starts := [name for name, ends in legs.items() if ends and name in known]:
        closed = _closed_route(legs, starts, known, can_turn)
        for route in [closed] if closed else [(a, b) for a in starts for b in legs[a]]:
            for start, end in pairwise(route):
                del legs[start][end], legs[end][start]
            yield route


def _closed_route(legs: Legs, starts: list[str], known: Container[str], turn: Turn) -> Route | None:
    """Grow paths from all known marks at once, until two that began on different legs meet."""
    paths: dict[str, Route] = {name: (name,) for name in starts}
    waiting = deque(starts)
    while waiting:
        path = paths[waiting.popleft()]
        for fore in legs[path[-1]]:
            if len(path) > 1 and (fore == path[-2] or not turn(path[-2], path[-1], fore)):
                continue
            other = paths.get(fore)
            if other is None:
                paths[fore] = (*path, fore)
                waiting.append(fore)
            elif fore in known or (path[:2] != other[:2] and turn(path[-1], fore, other[-2])):
                route = (*path, *reversed(other))
                return route if starts.index(route[0]) <= starts.index(route[-1]) else route[::-1]
    return None
