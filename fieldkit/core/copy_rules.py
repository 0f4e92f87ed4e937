"""What makes two positions, benchmarks, gravity values or sights one measurement."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from fieldkit.core.copies import CERTAIN, Match, Rule
from fieldkit.core.earth import distance_m
from fieldkit.core.items import Control, GravityReading, GravityStation, Item, Position, Sight
from fieldkit.core.phrases import Fact, Figure, Phrase, joined
from fieldkit.core.places import SAME_PLACE_M
from fieldkit.core.times import DAY_S, moment_of

T = TypeVar("T", bound=Item)

_ROUNDED_M = 0.00051
_CONVERTED_M = 0.001
_SAME_FIX_M = 0.1
"""Two parts of one stop in a log do not differ in height by more than this."""


class _Positions:
    """A stop is known by its time and place, and a table's row by its coordinates."""

    agree_by_chance = False

    def keys(self, row: Position) -> Iterable[Hashable]:
        yield round(row.latitude, 4), round(row.longitude, 4)
        yield row.name
        if row.grade != "table" and (moment := moment_of(row.time)):
            yield round(moment.seconds % DAY_S)

    def match(self, earlier: Position, later: Position) -> Match | None:
        rise_m = abs(later.ellipsoidal_height_m - earlier.ellipsoidal_height_m)
        read_alike = abs(_applied_m(later) - _applied_m(earlier)) < _ROUNDED_M
        measured_m = abs(_as_measured_m(later) - _as_measured_m(earlier))
        named_alike = earlier.name == later.name or earlier.automatic or later.automatic
        if _same_stop(earlier, later) and (measured_m < _SAME_FIX_M or earlier.time == later.time):
            return Match(read_alike and named_alike, CERTAIN)
        if earlier.time and later.time and earlier.time != later.time:
            return None
        if (earlier.latitude, earlier.longitude) != (later.latitude, later.longitude):
            return _by_rounding(earlier, later, rise_m) if earlier.name == later.name else None
        if min(rise_m, measured_m) < _ROUNDED_M:
            return Match(named_alike and rise_m < _ROUNDED_M, 100, renamed=not named_alike)
        return Match(False, 0.1) if earlier.name == later.name else None

    def kept(self, earlier: Position, later: Position, match: Match) -> Position:
        if not match.same:
            return replace(later, doubts=(*later.doubts, "earlier_import"))
        if (earlier.duration_s or 0) != (later.duration_s or 0):
            best = max(earlier, later, key=lambda position: position.duration_s or 0)
        else:  # A copy without its quality column must not make a position better.
            best = max(earlier, later, key=lambda p: (bool(p.doubts), not p.is_survey_grade))
            best = replace(best, sigma_m=max(earlier.sigma_m or 0, later.sigma_m or 0) or None)
        named = later if earlier.automatic and not later.automatic else earlier
        return replace(best, name=named.name, time=named.time, automatic=named.automatic)

    def name(self, row: Position) -> str:
        return row.name

    def text(self, row: Position) -> Fact:
        height = Figure(row.ellipsoidal_height_m, 3)
        if row.antenna_m is None:
            return joined([row.name, "h", height])
        words = Phrase("{name} h {height} (antenna {antenna})")
        return words.format(name=row.name, height=height, antenna=Figure(row.antenna_m, 3))


def _by_rounding(earlier: Position, later: Position, rise_m: float) -> Match | None:
    """A spreadsheet drops decimals, and a change of system alters the last ones.

    A second occupation repeats a height to the millimetre once in twenty or so, but then its
    coordinates are not the first one's, rounded.
    """
    pairs = ((earlier.latitude, later.latitude), (earlier.longitude, later.longitude))
    rounded = any(
        all(abs(round(pair[side], places) - pair[not side]) < 1e-11 for pair in pairs)
        for places in range(4, 10)
        for side in (False, True)
    )
    heights_m = (earlier.ellipsoidal_height_m, later.ellipsoidal_height_m)
    if rounded:
        centimetres = any(abs(round(h, 2) - h) < 1e-9 for h in heights_m)
        same = rise_m < _ROUNDED_M * (10 if centimetres else 1)
        return Match(same, 100 if same else 0.1)
    converted = distance_m(earlier, later) < _CONVERTED_M
    return Match(True, 100) if converted and rise_m < _ROUNDED_M else None


def _applied_m(position: Position) -> float:
    return position.shift_m - (position.antenna_m or 0)


def _as_measured_m(position: Position) -> float:
    return position.ellipsoidal_height_m - _applied_m(position)


def _same_stop(first: Position, second: Position) -> bool:
    """They overlap in time. A log with no date must also begin at the same second."""
    one, other = moment_of(first.time), moment_of(second.time)
    if "table" in (first.grade, second.grade) or not (one and other):
        return False
    if distance_m(first, second) > max(SAME_PLACE_M[first.grade], SAME_PLACE_M[second.grade]):
        return False
    after_s = other.seconds - one.seconds
    if not (one.dated and other.dated):
        return abs((after_s + DAY_S / 2) % DAY_S - DAY_S / 2) < 1
    return -(second.duration_s or 0) - 0.01 < after_s < (first.duration_s or 0) + 0.01


class _Benchmarks:
    """Two heights for one name are a conflict, so only a corrected name is looked for."""

    agree_by_chance = False

    def keys(self, row: Control) -> Iterable[Hashable]:
        return (row.value,)

    def match(self, earlier: Control, later: Control) -> Match | None:
        if earlier.name == later.name:
            return Match(True, 30) if earlier == later else None
        rounded = abs(later.value * 10 - round(later.value * 10)) < 1e-6
        return Match(False, 1 if rounded else 30, renamed=True)

    def kept(self, earlier: Control, later: Control, match: Match) -> Control:
        return later

    def name(self, row: Control) -> str:
        return row.name

    def text(self, row: Control) -> Fact:
        return joined([row.name, Figure(row.value, 3)])


@dataclass(frozen=True)
class _Values(Generic[T]):
    """Rows that state a value for a subject, and may add details to it."""

    subject: Callable[[T], tuple[str, ...]]
    value: Callable[[T], Fact]
    agree_by_chance = False

    def keys(self, row: T) -> Iterable[Hashable]:
        return (self.subject(row),)

    def match(self, earlier: T, later: T) -> Match | None:
        return Match(True, 4) if earlier.merged(later) else Match(False, 0.2)

    def kept(self, earlier: T, later: T, match: Match) -> T:
        return earlier.merged(later) or later

    def name(self, row: T) -> str:
        return " ".join(self.subject(row))

    def text(self, row: T) -> Fact:
        return joined([self.name(row), self.value(row)])


RULES: dict[type[Item], Rule[Any]] = {
    Position: _Positions(),
    Control: _Benchmarks(),
    GravityStation: _Values[GravityStation](lambda row: (row.name,), lambda r: Figure(r.g_mgal, 3)),
    GravityReading: _Values[GravityReading](
        lambda row: (row.name, row.time), lambda row: Figure(row.reading_mgal, 3)
    ),
    Sight: _Values[Sight](
        lambda row: (row.station, row.target),
        lambda row: joined([Figure(row.direction, 4), Figure(row.zenith, 4)], " / "),
    ),
}
"""Sections have their rule in ``leveling.copies``, since a level book gives them too."""
