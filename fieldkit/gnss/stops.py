"""Find where the antenna stood still in a log."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fieldkit.core.earth import distance_m
from fieldkit.core.items import Grade
from fieldkit.gnss.average import Average, average, fix_doubts, levels_of, without_late
from fieldkit.gnss.doubts import BASE_CHANGED
from fieldkit.gnss.fix import GRADES, RTK_GRADES
from fieldkit.gnss.levels import FEWEST_FIXES, SHORTEST_STOP_S, STEP_M
from fieldkit.gnss.places import SAME_VISIT_S, SLOWEST_WALK_M_S, centre_of, is_elsewhere, plane_m
from fieldkit.gnss.track import GRADE_OF_RANK, HEIGHT, RANK, TIME, Rows, Track, base_codes

_BREAK_S = 60
"""A longer silence ends a recording."""
_BRIEF_STOP_S = 0.5
"""Enough in a recording that has no longer stop."""
_ONE_LEVEL_SHARE = 0.75


@dataclass(slots=True)
class _Stop:
    rows: Rows
    mean: Average
    floats: list[Rows] = field(default_factory=list)
    """The float epochs that were taken in the same place."""


def stops(track: Track, *, outages: bool = False) -> list[Average]:
    """The mean of each stop, in order of time, from the best grade of fix it had.

    ``outages`` says that the receiver also sent epochs with no fix.
    """
    breaks = np.flatnonzero(np.abs(np.diff(track[:, TIME])) > _BREAK_S) + 1
    recordings = list(pairwise([0, *breaks, len(track)]))
    found: list[_Stop] = []
    for rank, grade in enumerate(GRADE_OF_RANK):
        rests = [
            rest
            for start, end in recordings
            if len(rows := start + np.flatnonzero(track[start:end, RANK] == rank))
            for rest in _rests_sideways(track, rows, grade, track[start:end])
        ]
        found += [
            own
            for visit in _visits(track, rests, grade)
            for stop in _stops_of_visit(track, visit, grade)
            for own in _unless_part_of_better(track, stop, found)
        ]
        found.sort(key=lambda stop: stop.mean.start_s)
    unused = len(track) > sum(stop.mean.used for stop in found)
    means = []
    for stop in found:
        floats = track[np.sort(np.concatenate([stop.rows[:0], *stop.floats]))]
        brief = fix_doubts(stop.mean, floats, among_others=unused, outages=outages)
        means.append(stop.mean.doubted(*brief))
    return means


def _rests_sideways(track: Track, rows: Rows, grade: Grade, recording: Track) -> list[Rows]:
    places, radius_m = plane_m(track, rows), GRADES[grade].radius_m
    near = np.abs(places - centre_of(places)) <= radius_m
    lasted = len(rows) >= FEWEST_FIXES and np.ptp(track[rows, TIME]) >= _BRIEF_STOP_S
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
    places = plane_m(recording, around)
    return bool(np.abs(places).max() <= 2 * SHORTEST_STOP_S * SLOWEST_WALK_M_S)


def _stops_of_visit(track: Track, visit: Rows, grade: Grade) -> Iterator[_Stop]:
    """A stop for each base and, if fixed, for each level."""
    if grade == "fixed":
        visit = without_late(track, visit)
    parts = _by_base(track, visit) if grade in RTK_GRADES else [visit]
    # After a break, another base is a new occupation that somebody meant.
    changed = len(parts) > 1 and any(
        track[later[0], TIME] - track[earlier[-1], TIME] <= _BREAK_S
        for earlier, later in pairwise(parts)
    )
    for part in parts:
        for rows in _levels(track, part) if grade == "fixed" else [part]:
            mean = average(track, rows)
            yield _Stop(rows, mean.doubted(BASE_CHANGED) if changed else mean)


def _by_base(track: Track, rows: Rows) -> list[Rows]:
    """An epoch that names no base goes with the last one named."""
    codes = base_codes(track, rows)
    named = np.flatnonzero(codes)
    bases = codes[named]
    if not len(bases) or (bases == bases[0]).all():
        return [rows]
    bases = bases[np.maximum(np.searchsorted(named, np.arange(len(rows)), "right") - 1, 0)]
    return sorted((rows[bases == base] for base in np.unique(bases)), key=lambda part: part[0])


def _levels(track: Track, rows: Rows) -> list[Rows]:
    """Where most heights share one level, the rest are outliers and no stop of their own."""
    heights = track[rows, HEIGHT]
    if np.mean(np.abs(heights - np.median(heights)) <= STEP_M / 2) >= _ONE_LEVEL_SHARE:
        return [rows]
    return levels_of(track, rows) or [rows]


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
        lasted = len(self.members) >= FEWEST_FIXES and elapsed_s >= least_s
        return lasted and abs(place - self.first) <= SLOWEST_WALK_M_S * elapsed_s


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
    return [np.concatenate(visit) if len(visit) > 1 else visit[0] for visit in visits]


def _same_visit(track: Track, earlier: Rows, later: Rows, radius_m: float) -> bool:
    if not 0 <= track[later[0], TIME] - track[earlier[-1], TIME] <= SAME_VISIT_S:
        return False
    places = plane_m(track, np.concatenate([earlier, later]))
    return bool(abs(places[: len(earlier)].mean() - places[len(earlier) :].mean()) <= radius_m)


def _unless_part_of_better(track: Track, stop: _Stop, better: list[_Stop]) -> Iterator[_Stop]:
    """The stop itself or, where a better one is within its radius, its parts that lie elsewhere."""
    mean = stop.mean
    before = [other for other in better if other.mean.end_s < mean.start_s][-1:]
    after = [other for other in better if other.mean.start_s > mean.end_s][:1]
    during = [o for o in better if o.mean.end_s >= mean.start_s and o.mean.start_s <= mean.end_s]
    around = sorted((*before, *during, *after), key=lambda other: other.rows[0])
    reach_m = GRADES[mean.grade].radius_m
    near = [other for other in around if distance_m(mean, other.mean) <= reach_m]
    if not near:
        yield stop
        return
    edges = sorted(edge for other in around for edge in (other.rows[0], other.rows[-1]))
    starts = [other.rows[0] for other in around]
    for part in filter(len, np.split(stop.rows, np.searchsorted(stop.rows, edges))):
        sides = around[
            max(bisect_left(starts, part[0]) - 1, 0) : bisect_right(starts, part[-1]) + 1
        ]
        owners = [
            other
            for other in sides
            if other.rows[0] < part[0] < other.rows[-1]
            or not is_elsewhere(track, part, other.mean, other.rows)
        ]
        if not owners:
            yield _Stop(part, average(track, part))
        elif mean.grade == "float":
            _give_floats(track, part, owners)


def _give_floats(track: Track, floats: Rows, owners: list[_Stop]) -> None:
    """Each float epoch counts against the fixed stop that it was taken at."""
    for owner in owners:
        here = np.abs(plane_m(track, floats, owner.mean)) <= GRADES["float"].radius_m
        earliest_s, latest_s = owner.mean.start_s - SAME_VISIT_S, owner.mean.end_s + SAME_VISIT_S
        here &= (track[floats, TIME] >= earliest_s) & (track[floats, TIME] <= latest_s)
        owner.floats.append(floats[here])
