"""Find where the antenna stood still in a log."""

from array import array
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fieldkit.core.earth import distance_m, metres_per_degree
from fieldkit.core.items import Grade
from fieldkit.gnss.average import Average, average
from fieldkit.gnss.fix import GRADES
from fieldkit.gnss.track import GRADE_OF_RANK, HEIGHT, LATITUDE, LONGITUDE, RANK, TIME, Track

Rows = NDArray[np.int64]

STEP_M = 0.08
"""A lasting change of a fixed height by more than this is another stop, or a wrong fix."""
_BREAK_S = 60
"""A longer silence ends a recording."""
_SAME_VISIT_S = 900
_SLOWEST_WALK_M_S = 0.4
SHORTEST_STOP_S = 3.0
_BRIEF_STOP_S = 0.5
"""Enough in a recording that has no longer stop."""
_FEWEST_FIXES = 3
_ONE_LEVEL_SHARE = 0.75


def stops(track: Track) -> list[Average]:
    """The mean of each stop, in order of time, from the best grade of fix it had."""
    breaks = np.flatnonzero(np.abs(np.diff(track[:, TIME])) > _BREAK_S) + 1
    recordings = list(pairwise([0, *breaks, len(track)]))
    found: list[Average] = []
    for rank, grade in enumerate(GRADE_OF_RANK):
        rests = [
            rest
            for start, end in recordings
            if len(rows := start + np.flatnonzero(track[start:end, RANK] == rank))
            for rest in _rests_sideways(track, rows, grade, track[start:end])
        ]
        means = [
            average(_part(track, level))
            for visit in _visits(track, rests, grade)
            for level in (_levels(track, visit) if grade == "fixed" else [visit])
        ]
        found += [mean for mean in means if not _has_better(mean, found)]
        found.sort(key=lambda mean: mean.start_s)
    return found


def _part(track: Track, rows: Rows) -> Track:
    """Some rows, without a copy where they follow one another."""
    unbroken = rows[-1] - rows[0] + 1 == len(rows)
    return track[rows[0] : rows[-1] + 1] if unbroken else track[rows]


def _plane_m(track: Track, rows: Rows) -> NDArray[np.complex128]:
    """East + i·north of the first row."""
    latitude, longitude = track[rows[0], [LATITUDE, LONGITUDE]]
    east, north = metres_per_degree(latitude)
    places = np.empty(len(rows), np.complex128)
    places.real = ((track[rows, LONGITUDE] - longitude + 180) % 360 - 180) * east
    places.imag = (track[rows, LATITUDE] - latitude) * north
    return places


def _rests_sideways(track: Track, rows: Rows, grade: Grade, recording: Track) -> list[Rows]:
    places, radius_m = _plane_m(track, rows), GRADES[grade].radius_m
    centre = complex(np.median(places.real), np.median(places.imag))
    near = np.abs(places - centre) <= radius_m
    lasted = len(rows) >= _FEWEST_FIXES and np.ptp(track[rows, TIME]) >= _BRIEF_STOP_S
    if not (lasted or len(rows) == len(recording) or _stood_around(track[rows[0]], recording)):
        return []
    if near.all():
        return [rows]
    for least_s in (SHORTEST_STOP_S, _BRIEF_STOP_S):
        if rests := _rests(track[rows, TIME], places, radius_m, least_s):
            return [rows[rest] for rest in rests]
    # Too short a recording to prove a stop, but most of it is in one place.
    return [rows[near]] if near.mean() > 0.5 else []


def _stood_around(fix: NDArray[np.float64], recording: Track) -> bool:
    """Whether the fixes around a passing moment of one grade show that nobody was walking."""
    around = np.flatnonzero(np.abs(recording[:, TIME] - fix[TIME]) <= SHORTEST_STOP_S)
    places = _plane_m(recording, around)
    return bool(np.abs(places).max() <= 2 * SHORTEST_STOP_S * _SLOWEST_WALK_M_S)


def _levels(track: Track, rows: Rows) -> list[Rows]:
    """One visit, split where the height stepped and stayed."""
    heights = track[rows, HEIGHT]
    if np.mean(np.abs(heights - np.median(heights)) <= STEP_M / 2) >= _ONE_LEVEL_SHARE:
        return [rows]
    rests = _rests(track[rows, TIME], heights.astype(np.complex128), STEP_M, SHORTEST_STOP_S)
    return [rows[rest] for rest in rests] or [rows]


class _Cluster:
    __slots__ = ("centre", "first", "members", "start_s")

    def __init__(self, place: complex, start_s: float) -> None:
        self.centre = self.first = place
        self.start_s = start_s
        self.members = array("q")

    def add(self, index: int, place: complex) -> None:
        self.members.append(index)
        self.centre += (place - self.centre) / len(self.members)

    def has_settled(self, time_s: float, place: complex, least_s: float) -> bool:
        """Long enough, and going nowhere: a walk also stays a while within a wide radius."""
        elapsed_s = time_s - self.start_s
        lasted = len(self.members) >= _FEWEST_FIXES and elapsed_s >= least_s
        return lasted and abs(place - self.first) <= _SLOWEST_WALK_M_S * elapsed_s


def _rests(
    times: NDArray[np.float64], places: NDArray[np.complex128], radius_m: float, least_s: float
) -> list[Rows]:
    """Runs that stay near their own mean. A stray that returns does not end one."""
    settled: list[_Cluster] = []
    current = candidate = None
    for index, (time_s, place) in enumerate(_pairs(times, places)):
        if current and abs(place - current.centre) <= radius_m:
            current.add(index, place)
            candidate = None
            continue
        if not candidate or abs(place - candidate.centre) > radius_m:
            candidate = _Cluster(place, time_s)
        candidate.add(index, place)
        if candidate.has_settled(time_s, place, least_s):
            settled.append(candidate)
            current, candidate = candidate, None
    return [np.frombuffer(cluster.members, np.int64) for cluster in settled]


def _pairs(
    times: NDArray[np.float64], places: NDArray[np.complex128], block: int = 10_000
) -> Iterator[tuple[float, complex]]:
    for start in range(0, len(times), block):
        part = slice(start, start + block)
        yield from zip(times[part].tolist(), places[part].tolist(), strict=True)


def _visits(track: Track, rests: list[Rows], grade: Grade) -> list[Rows]:
    """Join rests that follow one another in the same place, as around a lost link."""
    visits: list[list[Rows]] = []
    for rest in rests:
        if visits and _same_visit(track, visits[-1][-1], rest, GRADES[grade].radius_m):
            visits[-1].append(rest)
        else:
            visits.append([rest])
    return [np.concatenate(visit) for visit in visits]


def _same_visit(track: Track, earlier: Rows, later: Rows, radius_m: float) -> bool:
    if not 0 <= track[later[0], TIME] - track[earlier[-1], TIME] <= _SAME_VISIT_S:
        return False
    places = _plane_m(track, np.concatenate([earlier, later]))
    return bool(abs(places[: len(earlier)].mean() - places[len(earlier) :].mean()) <= radius_m)


def _has_better(mean: Average, better: Sequence[Average]) -> bool:
    """Whether a stop of a better grade, just before, during or after it, is the same place."""
    before = [other for other in better if other.end_s < mean.start_s][-1:]
    after = [other for other in better if other.start_s > mean.end_s][:1]
    during = [o for o in better if o.end_s >= mean.start_s and o.start_s <= mean.end_s]
    reach_m = GRADES[mean.grade].radius_m
    return any(distance_m(mean, other) <= reach_m for other in (*before, *during, *after))
