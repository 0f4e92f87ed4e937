"""From a rover and a base to a position for each stop."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

from fieldkit.core.earth import distance_m, metres_per_degree
from fieldkit.core.phrases import Phrase
from fieldkit.gnss.average import FEW_FIXES, Average, average
from fieldkit.gnss.doubts import Doubt
from fieldkit.gnss.fix import RTK_GRADES, Fix
from fieldkit.gnss.geometry import Geodetic
from fieldkit.gnss.methods import (
    NEAR,
    NEAR_FLOAT,
    NEAR_M,
    ON_THE_MARK,
    SINGLE,
    Run,
    Solve,
    Span,
    UpEastNorth,
    thinned_s,
)
from fieldkit.gnss.setups import Setup, standing
from fieldkit.gnss.solution import WANDERED, single_point_position
from fieldkit.gnss.standstill import Stay, stays
from fieldkit.gnss.static import (
    MOSTLY,
    UNCONFIRMED,
    Solved,
    Static,
    apart_m,
    count_fixed,
    differ,
    disagreement,
)
from fieldkit.gnss.track import track_of

_GLANCE_EPOCHS = 600
_LONG_STOP_S = 600
"""From here on a stop fixes on its own, and a static solution is the better one."""
_UNSEEN_S = 60
"""A stop is not stretched further than this over epochs that the track does not show."""
_MOST_SPLITS = 2
_NEAREST_MARKS_M = 0.75

_JUMPED = Doubt(
    "moved",
    Phrase(
        "The track jumps at {name}: the antenna moved, or the receiver lost its satellites. "
        "Observe it again."
    ),
)


@dataclass(frozen=True, slots=True)
class Stop:
    setup: Setup
    solved: Solved


@dataclass(frozen=True, slots=True)
class Processed:
    stops: list[Stop]
    """In order of time."""
    unsolved: list[Setup]
    """Those that the files describe as standing, and that gave no position."""
    length_m: float
    has_track: bool

    def doubted(self, *doubts: Doubt) -> "Processed":
        stops = [replace(stop, solved=stop.solved.doubted(*doubts)) for stop in self.stops]
        return replace(self, stops=stops)


def process(
    solve: Solve,
    setups: Sequence[Setup],
    base: Geodetic,
    *,
    interval_s: float,
    other_systems: tuple[str, ...] = (),
) -> Processed:
    """Find the stops, and solve each one by the method that its baseline needs."""
    whole = Span(setups[0].span.start_s, max(setup.span.end_s for setup in setups))
    track = _track(solve, setups, whole, base, interval_s, other_systems)
    if not track:
        return Processed([], list(setups), 0, has_track=False)
    found = [(setup, _stays(track, setup, base)) for setup in standing(setups)]
    short = [stay for _, its in found for stay in its if stay.span.seconds < _LONG_STOP_S]
    passes: list[list[Fix]] = []
    if short and short[0].span != whole and min(distance_m(base, row) for row in track) <= NEAR_M:
        run = Run(whole, "kinematic", every_s=1)
        passes = solve([run, replace(run, direction="backward")])
    stops, unsolved = [], []
    for setup, its in found:
        antenna_m = setup.antenna_m or ON_THE_MARK
        solved = []
        for stay in its or [Stay((setup.span,), ())] * setup.flagged:
            if rows := _within(track, stay.span):
                static = Static(solve, _length_m(base, rows), other_systems)
                solved += _solve_stay(static, passes, stay, antenna_m, _MOST_SPLITS)
        stops += [Stop(setup, one if its else one.doubted(WANDERED)) for one in solved]
        if not solved and not setup.moving:
            unsolved.append(setup)
    return Processed(stops, unsolved, _length_m(base, track), has_track=True)


def single_points(solve: Solve, setups: Sequence[Setup]) -> Processed:
    """With no base, only the files' own flags and markers can tell one stop from another."""
    whole = Span(setups[0].span.start_s, max(setup.span.end_s for setup in setups))
    (track,) = solve([Run(whole, "single", SINGLE)])
    stood = [setup for setup in setups if not setup.moving]
    if len(stood) < 2:
        stood = [replace((stood or setups)[0], span=whole, moving=False)]
    stops, unsolved = [], []
    for setup in stood:
        if rows := _within(track, setup.span):
            mean = lowered(single_point_position(rows), setup.antenna_m or ON_THE_MARK)
            stops.append(Stop(setup, Solved(mean, SINGLE, len(rows), fixed_epochs=0)))
        else:
            unsolved.append(setup)
    return Processed(stops, unsolved, 0, has_track=bool(track))


def lowered(mean: Average, antenna_m: UpEastNorth) -> Average:
    """From an antenna to its mark."""
    east, north = metres_per_degree(mean.latitude)
    return replace(
        mean,
        ellipsoidal_height_m=mean.ellipsoidal_height_m - antenna_m[0],
        longitude=mean.longitude - antenna_m[1] / east,
        latitude=mean.latitude - antenna_m[2] / north,
    )


def _track(
    solve: Solve,
    setups: Sequence[Setup],
    whole: Span,
    base: Geodetic,
    interval_s: float,
    others: tuple[str, ...],
) -> list[Fix]:
    """Each second of the rover's way, unless a glance shows that it never moved."""
    glance_s = thinned_s(whole, _GLANCE_EPOCHS) if len(setups) == 1 else 1

    def tracked(every_s: float, added: tuple[str, ...]) -> list[Fix]:
        method = replace(NEAR_FLOAT, added=added)
        (rows,) = solve([Run(whole, "kinematic", method, "combined", every_s)])
        return [row for row in rows if row.grade in RTK_GRADES]

    added: tuple[str, ...] = ()
    if not (track := tracked(glance_s, added)) and others:
        track = tracked(glance_s, added := others)
    skipped = glance_s > max(interval_s, 1)
    if track and skipped and [one.span for one in _stays(track, setups[0], base)] != [whole]:
        return tracked(1, added)
    return track


def _stays(track: Sequence[Fix], setup: Setup, base: Geodetic) -> list[Stay]:
    if not (rows := _within(track, setup.span)):
        return []
    start_s, end_s = setup.span
    seen = Span(
        start_s if rows[0].time_s - start_s <= _UNSEEN_S else rows[0].time_s,
        end_s if end_s - rows[-1].time_s <= _UNSEEN_S else rows[-1].time_s,
    )
    return stays(rows, seen, _length_m(base, rows))


def _within(rows: Sequence[Fix], span: Span) -> list[Fix]:
    return [row for row in rows if span.holds(row.time_s)]


def _length_m(base: Geodetic, rows: Sequence[Fix]) -> float:
    return median(distance_m(base, row) for row in rows)


def _solve_stay(
    static: Static, passes: Sequence[Sequence[Fix]], stay: Stay, antenna_m: UpEastNorth, splits: int
) -> list[Solved]:
    """One stop, or several where the fixes on both sides of a jump show that it was a move."""
    whole = _solve_span(static, passes, stay.span, antenna_m)
    settled = whole is not None and whole.trusted and not stay.jumped
    sides: list[Solved] = []
    if splits and stay.jumps and static.length_m <= NEAR_M and not settled:
        for part in stay.split():
            sides += _solve_stay(static, passes, part, antenna_m, splits - 1)
    if len(sides) > 2 or (len(sides) == 2 and _are_two(*sides)):
        return _doubted_if_close(sides)
    if len(sides) == 2 and all(side.trusted for side in sides):
        best = min(sides, key=lambda side: side.mean.sigma_m)
        if not whole or not whole.trusted or _are_two(whole, best):
            return [best]  # What happened between the two spoils a solution of both.
    if whole and not whole.trusted and stay.jumps and static.length_m <= NEAR_M:
        return [whole.doubted(_JUMPED)]
    return [whole] if whole else []


def _doubted_if_close(sides: list[Solved]) -> list[Solved]:
    """Fixes decimetres apart are likelier a wrong one, or a slipped pole, than two marks."""
    for first, second in pairwise(range(len(sides))):
        if (size_m := apart_m(sides[first].mean, sides[second].mean)) < _NEAREST_MARKS_M:
            for at in (first, second):
                sides[at] = sides[at].doubted(disagreement(size_m))
    return sides


def _are_two(before: Solved, after: Solved) -> bool:
    sigma_m = max(before.mean.sigma_m, after.mean.sigma_m)
    return before.trusted and after.trusted and differ(before.mean, after.mean, sigma_m)


def _solve_span(
    static: Static, passes: Sequence[Sequence[Fix]], span: Span, antenna_m: UpEastNorth
) -> Solved | None:
    """A short stop takes the integers carried to it, if both directions bring the same."""
    near = span.seconds < _LONG_STOP_S and static.length_m <= NEAR_M
    carried = list(_carried(passes, span, static.length_m, antenna_m)) if near else []
    if len(carried) == 2 and all(one.trusted for one in carried) and not _are_two(*carried):
        return max(carried, key=lambda one: one.fixed_epochs)
    alone = static.position(span, antenna_m)
    if alone is None or (alone.mean.grade != "fixed" and carried):
        return carried[0].doubted(UNCONFIRMED) if carried else None
    for one in carried:
        if differ(alone.mean, one.mean, one.mean.sigma_m):
            return alone.doubted(disagreement(apart_m(alone.mean, one.mean)))
    # Integers that were already fixed on arrival come from other data, so they confirm these.
    brought = any(one.trusted and one.fixed_epochs == one.epochs for one in carried)
    if brought and alone.mean.doubts == (UNCONFIRMED,):
        return replace(alone, mean=replace(alone.mean, doubts=()))
    return alone


def _carried(
    passes: Sequence[Sequence[Fix]], span: Span, length_m: float, antenna_m: UpEastNorth
) -> Iterator[Solved]:
    """The mean of each kinematic pass that was fixed for most of the stop."""
    for every_row in passes:
        rows = sorted(_within(every_row, span), key=lambda row: row.time_s)
        if (count := count_fixed(rows)) >= max(FEW_FIXES, MOSTLY * len(rows)):
            mean = lowered(average(track_of(rows)), antenna_m)
            # The method doubles a formal sigma. That of a mean already allows for correlation.
            sigma_m = NEAR.sigma_m(mean.sigma_m / 2, length_m, span.seconds)
            mean = replace(mean, sigma_m=sigma_m, start_s=rows[0].time_s, end_s=rows[-1].time_s)
            yield Solved(mean, NEAR, len(rows), count, kinematic=True)
