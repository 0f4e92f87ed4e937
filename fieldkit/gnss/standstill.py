"""When a rover stood still, from a kinematic solution whose ambiguities are left float.

Such a track may be decimetres off, but it follows each movement to a centimetre, and no fix that
comes or goes makes it jump. A cycle slip still does, so a small jump only proposes a split.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

from fieldkit.gnss.fix import Fix
from fieldkit.gnss.levels import FEWEST_FIXES, STEP_M
from fieldkit.gnss.methods import Span
from fieldkit.gnss.places import plane_m
from fieldkit.gnss.track import HEIGHT, SIGMA, TIME, track_of

SHORTEST_STAY_S = 8.0
"""A shorter halt is a pause in a walk."""
_SAME_PLACE_M = 1.0
_SIGMAS = 4
_STEP_SIGMAS = 2
_LEAST_SIGMA_M = 0.01
_AWAY_SHARE = 0.1
_DRIFT_PER_M = 3e-5
_STEP_PER_M = 2e-6
"""What the ionosphere adds, per length of baseline, to a track's drift and to one step."""


@dataclass(frozen=True, slots=True)
class Stay:
    """Rests that the track cannot tell from one place."""

    rests: tuple[Span, ...]
    jumps: tuple[float, ...]
    """From each rest to the next, in sigmas of the track."""

    @property
    def span(self) -> Span:
        return Span(self.rests[0].start_s, self.rests[-1].end_s)

    @property
    def jumped(self) -> bool:
        return max(self.jumps, default=0) > 1

    def split(self) -> tuple["Stay", "Stay"]:
        """At its largest jump."""
        at = int(np.argmax(self.jumps))
        return (
            Stay(self.rests[: at + 1], self.jumps[:at]),
            Stay(self.rests[at + 1 :], self.jumps[at + 1 :]),
        )


def stays(rows: Sequence[Fix], span: Span, length_m: float) -> list[Stay]:
    """Each stay among the rows, which lie in ``span``. One that reaches an end takes that end."""
    way = _Way(rows, length_m)
    last = len(rows) - 1
    if not (rests := way.rests()):
        return [Stay((span,), ())] if way.is_noise(0, last) else []
    groups = [[rests[0]]]
    for before, rest in pairwise(rests):
        if not way.stayed(before.last, rest.first):
            groups.append([])
        groups[-1].append(rest)
    for at in reversed(range(1, len(groups))):
        if way.came_back(groups[at - 1], groups[at]):
            groups[at - 1] += groups.pop(at)
    spans = {rest: Span(rows[rest.first].time_s, rows[rest.last].time_s) for rest in rests}
    if way.is_noise(0, rests[0].first):
        spans[rests[0]] = spans[rests[0]]._replace(start_s=span.start_s)
    if way.is_noise(rests[-1].last, last):
        spans[rests[-1]] = spans[rests[-1]]._replace(end_s=span.end_s)
    return [
        Stay(tuple(spans[rest] for rest in group), tuple(starmap(way.jump, pairwise(group))))
        for group in groups
    ]


class _Rest(NamedTuple):
    first: int
    last: int


class _Way:
    """The track in metres."""

    def __init__(self, rows: Sequence[Fix], length_m: float) -> None:
        track = track_of(rows)
        level = plane_m(track, np.arange(len(track)))
        self._times_s, self._sigmas_m = track[:, TIME], track[:, SIGMA]
        self._places = np.column_stack([level.real, level.imag, track[:, HEIGHT]])
        self._steps_m = np.linalg.norm(np.diff(self._places, axis=0), axis=1)
        self._step_m = STEP_M + _STEP_PER_M * length_m
        self._reach_m = _SAME_PLACE_M + _DRIFT_PER_M * length_m

    def rests(self) -> list[_Rest]:
        """The lasting runs with no step."""
        cuts = np.flatnonzero(self._steps_m > self._step_m) + 1
        return [
            _Rest(start, end - 1)
            for start, end in pairwise([0, *cuts.tolist(), len(self._places)])
            if end - start >= FEWEST_FIXES
            and self._times_s[end - 1] - self._times_s[start] >= SHORTEST_STAY_S
        ]

    def stayed(self, first: int, last: int) -> bool:
        """Whether at most one row between the two is away from the first, beyond their noise."""
        rows = slice(first, last + 1)
        noise_m = _SIGMAS * np.maximum(self._sigmas_m[rows], self._sigmas_m[first])
        away_m = np.linalg.norm(self._places[rows] - self._places[first], axis=1)
        away = away_m > np.maximum(noise_m, self._reach_m)
        return not away[-1] and bool(np.count_nonzero(away) < 2)

    def is_noise(self, first: int, last: int) -> bool:
        """Whether the steps between two rows are no more than the track's own uncertainty."""
        sigmas_m = np.maximum(self._sigmas_m[first:last], self._sigmas_m[first + 1 : last + 1])
        small = self._steps_m[first:last] <= np.maximum(self._step_m, _STEP_SIGMAS * sigmas_m)
        return bool(small.all()) and self.stayed(first, last)

    def came_back(self, earlier: Sequence[_Rest], later: Sequence[_Rest]) -> bool:
        """With few satellites a track can swing metres away, and return to where it was."""
        before, after = (self._places[one[0].first : one[-1].last + 1] for one in (earlier, later))
        apart_m = np.linalg.norm(np.median(after, axis=0) - np.median(before, axis=0))
        away_s = self._times_s[later[0].first] - self._times_s[earlier[-1].last]
        whole_s = self._times_s[later[-1].last] - self._times_s[earlier[0].first]
        return bool(away_s <= _AWAY_SHARE * whole_s and apart_m <= self._reach_m)

    def jump(self, before: _Rest, after: _Rest) -> float:
        sigma_m = max(self._sigmas_m[before.last], self._sigmas_m[after.first], _LEAST_SIGMA_M)
        return float(
            np.linalg.norm(self._places[after.first] - self._places[before.last]) / sigma_m
        )
