"""What makes two sections one run: equal staff readings, or values too alike for chance."""

import math
from collections.abc import Hashable, Iterable
from itertools import product
from typing import NamedTuple

from fieldkit.core.copies import CERTAIN, Match
from fieldkit.core.items import Section
from fieldkit.core.phrases import Fact, Figure, joined
from fieldkit.leveling.book import Run

_ROUNDED_M = 0.00051
_BEST_SIGMA_M = 0.001
"""Of one kilometre, for the crews whose true second runs most often repeat a value."""
_UNCHANGED_SHARE = 0.85
"""The share of rows that a corrected file is expected to keep."""
_FEWEST_READINGS = 3


class Leveled(NamedTuple):
    section: Section
    run: Run | None = None
    """None where a table states the section."""


class SectionRule:
    agree_by_chance = True

    def keys(self, row: Leveled) -> Iterable[Hashable]:
        section = row.section
        size = round(abs(section.value), 5)
        yield frozenset((section.start, section.end))
        yield from ((size, section.start), (size, section.end))

    def match(self, earlier: Leveled, later: Leveled) -> Match | None:
        old, new = earlier.section, later.section
        one_leg = {old.start, old.end} == {new.start, new.end}
        if earlier.run and later.run:
            return _by_readings(earlier.run, later.run, one_leg=one_leg)
        if old.geopotential != new.geopotential:
            return None
        if not one_leg:
            return Match(False, 1, renamed=True) if old.length_m == new.length_m else None
        turned = old.start != new.start
        both = product(_values(earlier), (-v if turned else v for v in _values(later)))
        values = min(both, key=lambda pair: abs(pair[1] - pair[0]))
        rounded = [abs(1000 * value - round(1000 * value)) < 1e-6 for value in values]
        apart_m = abs(values[1] - values[0])
        same = apart_m <= (_ROUNDED_M if rounded[0] != rounded[1] else 1e-6)
        if old.id and old.id == new.id:
            return Match(same, CERTAIN if same else 1, plain=not turned)
        chance = _chance_to_repeat(old.length_m or new.length_m, 0.001 if any(rounded) else 0.0001)
        if not same:
            scatter_m = 10 * _BEST_SIGMA_M * math.sqrt((old.length_m or 1000) / 1000)
            return Match(False, 1 if apart_m > scatter_m else (1 - _UNCHANGED_SHARE) / (1 - chance))
        plain = not (turned or earlier.run or later.run)
        # Between two tables another length is a correction, which changes the run's weight.
        same = not (plain and _lengths_differ(old, new))
        return Match(same, _UNCHANGED_SHARE / chance, plain, _told_apart(earlier, later))

    def kept(self, earlier: Leveled, later: Leveled, match: Match) -> Leveled:
        """Readings outrank their summary. A copy keeps the first row's id, and adds its details."""
        if earlier.run or later.run:
            return later if later.run else earlier
        if not match.same:
            return later
        both = earlier.section.merged(later.section)
        return Leveled(both or (later if later.section.id else earlier).section)

    def name(self, row: Leveled) -> str:
        return row.section.id or f"{row.section.start}-{row.section.end}"

    def text(self, row: Leveled) -> Fact:
        section = row.section
        length: list[Fact] = ["/", Figure(section.length_m, 0), "m"] if section.length_m else []
        value = Figure(section.value, 4, sign=True)
        return joined([section.start, "→", section.end, value, *length])


def _values(row: Leveled) -> tuple[float, ...]:
    """A table may repeat a run with its corrections or without them."""
    value = row.section.value
    return (value, value - row.run.correction_m) if row.run else (value,)


def _chance_to_repeat(length_m: float | None, step_m: float) -> float:
    """That a second run rounds to the first one's value: step / (√(2π) · √2 σ)."""
    sigma_m = _BEST_SIGMA_M * math.sqrt((length_m or 1000) / 1000)
    return min(step_m / (2 * math.sqrt(math.pi) * sigma_m), 0.6)


def _lengths_differ(old: Section, new: Section) -> bool:
    lengths_m = (old.length_m or 0, new.length_m or 0)
    return all(lengths_m) and not math.isclose(*lengths_m, rel_tol=0.02, abs_tol=5)


def _told_apart(earlier: Leveled, later: Leveled) -> bool:
    old, new = earlier.section, later.section
    guessed = any(row.run and row.run.unmeasured for row in (earlier, later))
    if not guessed and _lengths_differ(old, new):
        return True
    stated = not (earlier.run or later.run)
    labels = ((old.id, new.id), (old.time, new.time), (old.crew, new.crew))
    return stated and any(one and other and one != other for one, other in labels)


def _by_readings(earlier: Run, later: Run, *, one_leg: bool) -> Match | None:
    """No second run sets the level at the same heights, so half the readings prove a copy."""
    old, new = _readings(earlier), _readings(later)
    shared = sum(new.get(slot) == value for slot, value in old.items())
    same = one_leg and old == new
    if same or shared >= max(_FEWEST_READINGS, min(len(old), len(new)) / 2):
        return Match(same, CERTAIN, plain=earlier.line.id == later.line.id, renamed=not one_leg)
    return None


def _readings(run: Run) -> dict[tuple[int, int, str], int]:
    return {
        (at, *slot): value
        for at, setup in enumerate(run.setups)
        for slot, value in setup.readings.items()
    }
