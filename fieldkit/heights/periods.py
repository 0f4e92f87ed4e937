"""Base periods: the stretches of work that one check vouches for and one shift covers.

A period is one crew's or one file's work on one day under one base. It also ends where two
checks disagree, and where a person says that the base changed. A base with other coordinates is
another base, whatever its id. An id alone may be either: it shares their doubts, but no check.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from statistics import median
from typing import NamedTuple

from fieldkit.core.times import moment_of
from fieldkit.gnss.bases import coordinates_of, former_base, is_rebased, same_base, station_of
from fieldkit.gnss.items import BaseChange, Rebased, Session, Shift
from fieldkit.heights.checks import (
    LEAST_OFFSET_M,
    Check,
    Outcome,
    mean_m,
    outcome_of,
    sigma_of_mean_m,
)

_BLUNDER_SIGMAS = 3.5
_OUTVOTING_MARKS = 3
"""So many agreeing marks show that a lone failure is that position's, and not the base's."""


class Observation(NamedTuple):
    """A position or a check-in, with no shift in it."""

    name: str
    session: Session
    time: str
    stated_shift_m: float = 0.0
    """Given with its file. A shift of its period takes its place."""
    check: Check | None = None

    @property
    def seconds(self) -> float:
        return _seconds(self.time)


@dataclass(eq=False)
class Period:
    session: Session
    members: list[Observation] = field(default_factory=list)
    """In order of time, if ``timed``."""
    timed: bool = True
    shift: Shift | None = None
    previous: "Period | None" = None
    """The period that ran into this one, where nobody has said when the base changed."""

    @property
    def base(self) -> str:
        return self.session[1]

    def shift_m(self, observation: Observation) -> float:
        return self.shift.shift_m if self.shift else observation.stated_shift_m

    @cached_property
    def checks(self) -> list[Check]:
        """With the shift applied."""
        return [one.check.shifted(self.shift_m(one)) for one in self.members if one.check]

    @cached_property
    def agreeing(self) -> list[Check]:
        centre_m = median(check.difference_m for check in self.checks) if self.checks else 0
        return [c for c in self.checks if abs(c.difference_m - centre_m) <= _blunder_m(c)]

    @cached_property
    def strays(self) -> list[Check]:
        """The checks that fail on their own, apart from any offset that the rest share."""
        offset = outcome_of(self.agreeing) == "failed"
        agreeing = set(self.agreeing)
        return [
            check
            for check in self.checks
            if check.outcome == "failed" and not check.is_fitted
            if check not in agreeing or (check.is_check_in and not offset)
        ]

    @cached_property
    def outcome(self) -> Outcome:
        failing = {check.mark.name for check in self.strays}
        passing = {check.mark.name for check in self.agreeing} - failing
        outvoted = len(passing) >= max(_OUTVOTING_MARKS, 2 * len(failing))
        if failing and (not outvoted or any(check.is_check_in for check in self.strays)):
            return "failed"
        if all(check.is_fitted for check in self.checks):
            return "passed" if self.checks else "unchecked"
        return outcome_of(self.agreeing)

    @cached_property
    def beside_strays(self) -> set[int]:
        """The ``id`` of each member whose nearest check, before or after, fails on its own.

        With no times the rows' order is all that says when the base may have moved.
        """
        beside: set[int] = set()
        for members in (self.members, self.members[::-1]) if self.strays else ():
            failing = False
            for one in members:
                if one.check:
                    failing = one.check.shifted(self.shift_m(one)) in self.strays
                elif failing:
                    beside.add(id(one))
        return beside

    @property
    def unplaced(self) -> list[Observation]:
        """What was observed between the last check of the previous period and this one."""
        before = self.previous.members if self.previous else []
        return list(takewhile(lambda one: one.check is None, reversed(before)))[::-1]

    @property
    def applied_m(self) -> float:
        return self.shift_m(self.members[0])

    @property
    def offset_m(self) -> float | None:
        """GNSS minus known before any shift; None where no checks agree on one."""
        return mean_m(self.agreeing) - self.applied_m if self.agreeing else None

    def shift_of(self, shift_m: float, sigma_m: float = 0.0) -> Shift:
        """A shift that covers this period and no other."""
        times = [one.time for one in self.members if one.check] or [self.members[0].time]
        before = self.previous.members if self.previous else []
        return Shift(
            session=self.session,
            shift_m=shift_m,
            marks=tuple(dict.fromkeys(check.mark.name for check in self.agreeing)),
            since=times[0] if self.timed else "",
            after=next((one.time for one in reversed(before) if one.check), ""),
            sigma_m=sigma_m,
        )

    def offered_shift(self) -> Shift | None:
        """What cancels the mean of the checks."""
        if self.offset_m is None:
            return None
        return self.shift_of(
            -round(self.offset_m, 4) + 0.0, round(sigma_of_mean_m(self.agreeing), 4)
        )

    def contradicts(self, other: "Period") -> bool:
        """Whether this period's checks speak against the heights of the other, under one base."""
        mine, theirs = self.offset_m, other.offset_m
        if mine is not None and theirs is not None and abs(mine - theirs) <= 2 * LEAST_OFFSET_M:
            return False
        return self.outcome == "failed" or abs(self.applied_m - other.applied_m) > LEAST_OFFSET_M


class Timeline:
    """All base periods of a survey."""

    def __init__(
        self,
        observations: Iterable[Observation],
        shifts: Sequence[Shift],
        changes: Sequence[BaseChange],
        rebased: Sequence[Rebased] = (),
    ) -> None:
        self._shifts = shifts
        self._changes = [(change.session, _seconds(change.time)) for change in changes]
        days: dict[tuple[str, str], list[Observation]] = defaultdict(list)
        for observation in observations:
            days[observation.session[0], observation.session[2]].append(observation)
        self._days = {key: self._periods(members) for key, members in days.items()}
        self.periods = [period for periods in self._days.values() for period in periods]
        for shift in sorted(shifts, key=lambda shift: _seconds(shift.since)):
            own = [period for period in self.periods if period.session == shift.session]
            begun = [p for p in own if p.members[0].seconds <= _seconds(shift.since)]
            for period in (begun[-1:] or own[:1]) if shift.since else own:
                period.shift = shift
        self._checks: dict[tuple[str, str], list[tuple[float, Period]]] = defaultdict(list)
        for period in self.periods:
            times = (one.seconds for one in period.members if one.check)
            self._checks[_station(period.session)] += ((seconds, period) for seconds in times)
        for checks in self._checks.values():
            checks.sort(key=lambda pair: pair[0])
        self._rebased = [Period(r.session, [Observation("", r.session, r.time)]) for r in rebased]

    def in_order(self) -> list[Period]:
        """By day and time, in an order that re-basing one of them does not change."""
        return sorted(
            self.periods,
            key=lambda p: (p.session[0], p.members[0].seconds, p.session[2], former_base(p.base)),
        )

    def unused_shifts(self) -> list[Shift]:
        sessions = {period.session for period in self.periods}
        return [shift for shift in self._shifts if shift.session not in sessions]

    def period_at(self, observation: Observation) -> Period:
        """The period that a new observation would join."""
        day, _base, owner = session = observation.session
        periods = self._days.get((day, owner), [])
        begun = [p for p in periods if p.members[0].seconds <= observation.seconds]
        for period in begun[-1:] or periods[:1]:
            edge_s = (period.members[-1 if begun else 0]).seconds
            if period.session == session and not self._changed(
                session, edge_s, observation.seconds
            ):
                return period
        whole_day = (s for s in self._shifts if s.session == session and not s.since)
        return Period(session, [observation], shift=next(whole_day, None))

    def threat(self, observation: Observation, period: Period) -> Period | None:
        """Another period under the same base, whose check is too near in time to be ignored."""
        if observation.check:
            return None
        if id(observation) in period.beside_strays:
            return period
        session, seconds = observation.session, observation.seconds
        for own_only in (True, False) if session[1] and not period.shift else (True,):
            checks = [
                (when, other)
                for when, other in self._checks.get(_station(session), [])
                if other.session == session or (not own_only and same_base(other.base, period.base))
            ]
            if period.timed:
                times = [when for when, _period in checks]
                near = checks[: bisect_right(times, seconds)][-1:]
                near += checks[bisect_left(times, seconds) :][:1]
                if own_only and [other for _when, other in near] == [period, period]:
                    return None
                near = [pair for pair in near if not self._changed(session, pair[0], seconds)]
            else:
                near = []
            near += [
                pair for pair in checks if not (period.checks or (period.timed and pair[1].timed))
            ]
            for _when, other in near:
                if other is not period and other.contradicts(period):
                    return other
        return self._moved_without(observation, period)

    def _moved_without(self, observation: Observation, period: Period) -> Period | None:
        """A period of the same base that was re-based, where nothing speaks for this one.

        An id alone names the same base only on one day, and coordinates on any.
        """
        if not self._rebased or period.checks or period.shift or is_rebased(period.base):
            return None
        day, _base, owner = session = observation.session
        for other in self._rebased:
            former = former_base(other.base)
            if not same_base(former, period.base) or not (former or other.session[2] == owner):
                continue
            if other.session[0] == day:
                if not self._changed(session, other.members[0].seconds, observation.seconds):
                    return other
            elif former == period.base and coordinates_of(former):
                return other
        return None

    def _changed(self, session: Session, one_s: float, other_s: float) -> bool:
        first_s, last_s = sorted((one_s, other_s))
        return any(
            first_s < at <= last_s
            and day == session[0]
            and same_base(former_base(base), former_base(session[1]))
            for (day, base, _owner), at in self._changes
        )

    def _periods(self, members: list[Observation]) -> list[Period]:
        times = {one.seconds for one in members}
        if -math.inf in times or (len(times) == 1 and len(members) > 1):
            by_base: dict[Session, Period] = {}
            for one in members:
                by_base.setdefault(one.session, Period(one.session, timed=False)).members.append(
                    one
                )
            return list(by_base.values())
        periods: list[Period] = []
        checks: list[Check] = []
        for one in sorted(members, key=lambda one: (one.seconds, one.name)):
            last = periods[-1] if periods else None
            if (
                last is None
                or last.session != one.session
                or self._changed(one.session, last.members[-1].seconds, one.seconds)
            ):
                periods.append(Period(one.session))
                checks = []
            elif _disagrees(one.check, checks) or self._begins_shift(one, last):
                periods.append(Period(one.session, previous=last))
                checks = []
            periods[-1].members.append(one)
            checks += [one.check] if one.check else []
        return periods

    def _begins_shift(self, observation: Observation, last: Period) -> bool:
        """A shift keeps to its period even where the checks that parted them no longer can."""
        return any(
            (shift.session, shift.since) == (observation.session, observation.time)
            and shift.after
            and last.members[0].seconds <= _seconds(shift.after) < observation.seconds
            for shift in self._shifts
        )


def _station(session: Session) -> tuple[str, str]:
    return session[0], station_of(session[1])


def _disagrees(check: Check | None, earlier: Sequence[Check]) -> bool:
    if check is None or not earlier or all(one.is_fitted for one in (check, *earlier)):
        return False
    limit_m = check.tolerance_m if check.is_check_in else _blunder_m(check)
    return abs(check.difference_m - mean_m(earlier)) > max(limit_m, 2 * LEAST_OFFSET_M)


def _blunder_m(check: Check) -> float:
    return max(_BLUNDER_SIGMAS * check.sigma_m, 2 * LEAST_OFFSET_M)


def _seconds(time: str) -> float:
    return moment.seconds if (moment := moment_of(time)) else -math.inf
