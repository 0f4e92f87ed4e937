"""One instrument setup and its check. All comparisons are on whole micrometres."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import Literal

from fieldkit.core.i18n import _
from fieldkit.core.phrases import Fact, Figure, Phrase, joined
from fieldkit.leveling.items import Arrival, Intermediate, Side, Strike

SIDES: tuple[Side, Side] = ("back", "fore")
Slot = tuple[int, Side]
"""A series and a side."""
Status = Literal["incomplete", "passed", "failed", "overridden", "single", "struck", "contested"]

_ELSEWHERE_UM = 20_000


@dataclass(frozen=True, slots=True)
class Verdict:
    status: Status
    rise_um: float | None = None
    """Back minus fore, of an accepted setup."""
    difference_um: int | None = None
    """Between the two series that were compared."""
    series: tuple[int, ...] = ()
    correction_um: float = field(default=0.0, repr=False)

    @property
    def corrected_m(self) -> float | None:
        return None if self.rise_um is None else (self.rise_um + self.correction_um) / 1e6

    @property
    def accepted(self) -> bool:
        return self.rise_um is not None


@dataclass(frozen=True, slots=True)
class Setup:
    number: float
    readings: dict[Slot, int] = field(default_factory=dict)
    lengths_mm: dict[str, int] = field(default_factory=dict)
    """By ``back``, ``fore`` or ``both``."""
    override: str = ""
    arrival: Arrival | None = None
    intermediates: tuple[Intermediate, ...] = ()
    strikes: tuple[Strike, ...] = ()

    @property
    def is_restart(self) -> bool:
        return self.arrival is not None and self.arrival.restart and not self.readings

    @property
    def values_um(self) -> tuple[int, ...]:
        return tuple(self.readings[slot] for slot in sorted(self.readings))

    @property
    def struck_as(self) -> set[str]:
        """The places of the strikes that were made on these very readings."""
        return {strike.place for strike in self.strikes if strike.readings_um == self.values_um}

    @property
    def next_slot(self) -> Slot:
        series = 1
        while all((series, side) in self.readings for side in SIDES):
            series += 1
        return (series, "fore" if (series, "back") in self.readings else "back")

    @property
    def rises_um(self) -> list[int]:
        """Back minus fore for each series up to the first that is not whole."""
        whole = range(1, self.next_slot[0])
        return [self.readings[n, "back"] - self.readings[n, "fore"] for n in whole]

    @property
    def length_mm(self) -> int | None:
        if all(side in self.lengths_mm for side in SIDES):
            return self.lengths_mm["back"] + self.lengths_mm["fore"]
        return self.lengths_mm.get("both")

    @property
    def imbalance_mm(self) -> int | None:
        """Back sight minus fore sight."""
        if all(side in self.lengths_mm for side in SIDES):
            return self.lengths_mm["back"] - self.lengths_mm["fore"]
        return None

    def verdict(self, limit_um: int, *, single: bool = False) -> Verdict:
        """The first two series if they agree; else the closest two, earliest on a tie.

        >>> readings = {(1, "back"): 1523000, (1, "fore"): 1200000,
        ...             (2, "back"): 1500000, (2, "fore"): 1180000}
        >>> Setup(1, readings).verdict(3000)
        Verdict(status='passed', rise_um=321500.0, difference_um=3000, series=(1, 2))
        """
        rises = self.rises_um
        if single and len(rises) == 1:
            return Verdict("single", rises[0], series=(1,))
        if len(rises) < 2:
            return Verdict("incomplete")
        one, other = 0, 1
        if abs(rises[0] - rises[1]) > limit_um:
            pairs = combinations(range(len(rises)), 2)
            one, other = min(pairs, key=lambda pair: abs(rises[pair[0]] - rises[pair[1]]))
        difference, series = rises[one] - rises[other], (one + 1, other + 1)
        if abs(difference) > limit_um and not self.override:
            return Verdict("failed", None, difference, series)
        status: Status = "passed" if abs(difference) <= limit_um else "overridden"
        return Verdict(status, (rises[one] + rises[other]) / 2, difference, series)


def not_moved(setup: Setup, verdict: Verdict) -> bool:
    """Whether the two series repeat each other, so that their agreement proves little.

    An eye that reads whole millimetres may differ by one on the same line of sight.
    """
    if len(verdict.series) < 2:
        return False
    first, second = ([setup.readings[n, side] for side in SIDES] for n in verdict.series)
    slack = 0 if any(value % 1000 for value in first + second) else 1000
    return all(abs(one - other) <= slack for one, other in zip(first, second, strict=True))


def walked_on(setup: Setup, verdict: Verdict) -> bool:
    """Whether the series that agree may belong to the next setup, typed past a failure."""
    if verdict.rise_um is None or verdict.series[0] < 3:
        return False
    return all(abs(rise - verdict.rise_um) > _ELSEWHERE_UM for rise in setup.rises_um[:2])


def likely_slip(setup: Setup, verdict: Verdict, limit_um: int) -> Fact:
    """What would explain a failed setup, or nothing."""
    if verdict.difference_um is None or abs(verdict.difference_um) <= limit_um:
        return ""
    one, other = (setup.rises_um[series - 1] for series in verdict.series)
    hints = []
    if abs(one + other) <= limit_um:
        hints.append(Phrase("Back and fore may be swapped in one series."))
    for slip_um, hint in (
        (1_000_000, Phrase("One reading may be off by 1 m.")),
        (100_000, Phrase("One reading may be off by 10 cm.")),
    ):
        if abs(abs(one - other) - slip_um) <= limit_um:
            hints.append(hint)
    if not hints and (swaps := list(_digit_swaps(setup, verdict, limit_um))[:2]):
        hint = Phrase("Two digits may be swapped: {readings}.")
        hints.append(hint.format(readings=joined(swaps, "; ")))
    return joined(hints)


def _digit_swaps(setup: Setup, verdict: Verdict, limit_um: int) -> Iterator[Fact]:
    assert verdict.difference_um is not None
    for series, series_sign in zip(verdict.series, (1, -1), strict=True):
        for side, side_sign in zip(SIDES, (1, -1), strict=True):
            value = setup.readings[series, side]
            for place in (100_000, 10_000, 1000):
                high, low = abs(value) // (10 * place) % 10, abs(value) // place % 10
                change = 9 * place * (low - high) * (1 if value >= 0 else -1)
                if abs(verdict.difference_um + series_sign * side_sign * change) <= limit_um:
                    yield joined(map(_staff_figure, (value, value + change)), " → ")


def staff_places(values_um: Iterable[int]) -> int:
    """The decimals of a metre that show these readings: 3, or as many more as they need."""
    step = math.gcd(*values_um)
    return next((places for places in (3, 4) if step % 10 ** (6 - places) == 0), 5)


def staff_text(value_um: int, places: int | None = None) -> str:
    return str(_staff_figure(value_um, places))


def _staff_figure(value_um: int, places: int | None = None) -> Figure:
    return Figure(value_um / 1e6, places or staff_places([value_um]))


def millimetre_text(value_um: float | None, *, sign: bool = False) -> Figure:
    """Micrometres as millimetres, exact enough that 3.04 never shows as the limit 3.0."""
    if value_um is None:
        return Figure(None, 0)
    places = next((n for n in (0, 1, 2) if value_um % 10 ** (3 - n) == 0), 3)
    return Figure(value_um / 1000, places, sign=sign)


def setup_label(number: float) -> int | str:
    """3, or 3.1 in any language: it is a name, not a quantity."""
    return int(number) if number == int(number) else f"{number:.12f}".rstrip("0")


def slot_text(slot: Slot) -> str:
    label = _("Back {series}") if slot[1] == "back" else _("Fore {series}")
    return label.format(series=slot[0])
