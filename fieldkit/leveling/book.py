"""A level book: its entries gathered into lines, setups and runs from mark to mark."""

import hashlib
import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from operator import attrgetter

from fieldkit.core.items import Section
from fieldkit.core.settings import Settings
from fieldkit.core.survey import Survey
from fieldkit.leveling.corrections import Corrections
from fieldkit.leveling.items import (
    Arrival,
    Insertion,
    Intermediate,
    Line,
    Override,
    PegTest,
    Reading,
    Remark,
    SightLength,
    Strike,
    Temperature,
)
from fieldkit.leveling.running_numbers import separate
from fieldkit.leveling.setups import Setup, Verdict
from fieldkit.leveling.tolerance import limits_of

USUAL_SETUP_M = 90.0
"""The span assumed for a setup with no length: setups span 80 to 100 m."""

Observed = Reading | SightLength | Override | Arrival | Intermediate
SetupItem = Observed | Strike | Insertion | Remark | Temperature


@dataclass(frozen=True, slots=True)
class Run:
    """The setups from one mark to the next, or to the turning point where the line stands."""

    line: Line
    start: str
    setups: Sequence[Setup]
    verdicts: Sequence[Verdict]
    after: float = 0
    """The setup that reached ``start``; 0 at the start of the line."""

    @property
    def arrival(self) -> Arrival | None:
        return self.setups[-1].arrival if self.setups else None

    @property
    def id(self) -> str:
        """As stated, or else the same on every laptop and different for every run.

        Striking out or inserting a setup leaves it alone.
        """
        arrival = self.arrival
        if arrival and arrival.section:
            return arrival.section
        place = f"{self.line.id} {self.after + 1}"
        end = arrival.name if arrival else "…"
        return f"{self.start}-{end}.{hashlib.sha256(place.encode()).hexdigest()[:4]}"

    @property
    def label(self) -> str:
        """For people: its stated id, or else its marks."""
        arrival = self.arrival
        return (arrival and arrival.section) or f"{self.start}–{arrival.name if arrival else '…'}"

    @property
    def rise_m(self) -> float | None:
        """With its corrections. None unless every setup is accepted."""
        rises = [verdict.rise_um for verdict in self.verdicts if verdict.rise_um is not None]
        return sum(rises) / 1e6 + self.correction_m if len(rises) == len(self.verdicts) else None

    @property
    def correction_m(self) -> float:
        return sum(verdict.correction_um for verdict in self.verdicts) / 1e6

    @property
    def unmeasured(self) -> int:
        """How many setups have no length."""
        return sum(not setup.length_mm for setup in self.setups)

    @property
    def length_m(self) -> float:
        """A setup with no length counts as the mean of those with one, or as the usual span."""
        known = [length for setup in self.setups if (length := setup.length_mm)]
        each = sum(known) / 1000 / len(known) if known else USUAL_SETUP_M
        return round(each * len(self.setups), 3)

    @property
    def imbalance_m(self) -> float:
        return sum(setup.imbalance_mm or 0 for setup in self.setups) / 1000

    def section(self) -> Section | None:
        """None while the run is open or holds a setup that is not accepted."""
        if (arrival := self.arrival) is None or (rise_m := self.rise_m) is None:
            return None
        return Section(
            *(self.id, self.start, arrival.name, rise_m, self.length_m),
            setups=len(self.setups),
            crew=self.line.crew,
            instrument=self.line.instrument,
            time=arrival.time or self.line.time,
        )


class BookLine:
    """One line, reduced. Entering an item reduces only the setup it belongs to."""

    def __init__(
        self,
        line: Line,
        settings: Settings,
        items: Iterable[SetupItem] = (),
        tests: Sequence[PegTest] = (),
    ) -> None:
        self.line = line
        self.limit_um = round(limits_of(settings).limit_mm * 1000)
        self.corrections = Corrections.of(line, settings, tests)
        self.remarks: dict[float, list[str]] = {}
        """By setup; 0 is the line's heading."""
        self.temperatures_c: dict[float, float] = {}
        self.step_um = 0
        """What every reading is a multiple of."""
        self._usual_c = settings.staff_temperature_c
        self._numbered: dict[float, Setup] = {}
        for item in items:
            self._place(item)
        for number in range(1, math.ceil(max(self._numbered, default=0))):
            if number not in self._numbered:
                self._numbered[number] = Setup(number)
        self.page = [self._numbered[number] for number in sorted(self._numbered)]
        """Every setup, struck out or not. A missing one is there, empty."""
        self._struck = _struck_out(self.page)
        self.setups = [setup for setup in self.page if setup.number not in self._struck]
        """Those that stand."""
        self.verdicts = [self._reduced(setup) for setup in self.setups]
        checked = zip(self.setups, self.verdicts, strict=True)
        self.unaccepted = {setup.number for setup, verdict in checked if not verdict.accepted}

    def enter(self, item: Observed) -> None:
        """Add to a setup that stands, or begin the next one."""
        self._place(item)
        setup = self._numbered[item.setup]
        for held in (self.page, self.setups):
            at = _index(held, item.setup)
            held[at : at + 1] = [setup]
        self.verdicts[at : at + 1] = [self._reduced(setup)]
        self.unaccepted.discard(item.setup)
        if not self.verdicts[at].accepted:
            self.unaccepted.add(item.setup)

    def setup(self, number: float) -> Setup:
        return self._numbered[number]

    def index(self, number: float) -> int:
        """Where a setup is on the page."""
        return _index(self.page, number)

    def verdict(self, setup: Setup) -> Verdict:
        if setup.number in self._struck:
            return Verdict("struck")
        return self.verdicts[_index(self.setups, setup.number)]

    def temperature_c(self, number: float) -> float | None:
        """The last one noted in the line up to this setup, or else the campaign's."""
        noted = [at for at in self.temperatures_c if at <= number]
        return self.temperatures_c[max(noted)] if noted else self._usual_c

    @property
    def next_number(self) -> int:
        return int(self.page[-1].number) + 1 if self.page else 1

    @property
    def struck_end(self) -> Sequence[Setup]:
        """The setups struck out after the last one that stands."""
        return [setup for setup in self._tail() if not setup.is_restart]

    def _tail(self) -> Sequence[Setup]:
        return self.page[self.index(self.setups[-1].number) + 1 :] if self.setups else self.page

    def number_before(self, number: float) -> float:
        """For a setup inserted before this one: 3.1 between 3 and 4, and 3.01 before that.

        Two laptops that insert the same setup give it the same number, so it counts once.
        """
        at = self.index(number)
        before = self.page[at - 1].number if at else 0
        steps = (round(before + 10.0**-places, 12) for places in count(1))
        return next(step for step in steps if step < number)

    def mark_after(self, setup: Setup) -> str:
        """The mark from which the setups after this one were leveled, if there is one.

        Striking out a setup in the middle of a line does not move the next back staff.
        """
        if setup.arrival is None:
            return ""
        if setup.number in self._struck and not setup.is_restart:
            followed = self.setups and self.setups[-1].number > setup.number
            if not followed or "redone" in setup.struck_as:
                return ""
        return setup.arrival.name

    def runs(self) -> Iterator[Run]:
        return self._runs(0)

    def last_run(self) -> Run:
        """The run being walked, or just closed; empty before the first reading."""
        for setup in reversed(self._tail()):
            if setup.is_restart:
                return Run(self.line, self.mark_after(setup), (), (), setup.number)
        return self.run_of(self.setups[-1].number if self.setups else 0)

    def run_of(self, number: float) -> Run:
        at = self.index(number)
        while at and not self.mark_after(self.page[at - 1]):
            at -= 1
        return next(self._runs(at), Run(self.line, self.line.start, (), ()))

    def named_ids(self) -> Iterator[str]:
        """The ids that its runs would have if every setup stood and were accepted."""
        start = self.line.start
        after: float = 0
        for setup in self.page:
            if setup.arrival:
                yield Run(self.line, start, [setup], (), after).id
                start, after = setup.arrival.name, setup.number

    def _runs(self, at: int) -> Iterator[Run]:
        start = self.mark_after(self.page[at - 1]) if at else self.line.start
        after = self.page[at - 1].number if at else 0
        first = last = _index(self.setups, self.page[at].number) if at else 0
        for setup in self.page[at:]:
            last += setup.number not in self._struck
            if (mark := self.mark_after(setup)) or setup is self.page[-1]:
                if setups := self.setups[first:last]:
                    yield Run(self.line, start, setups, self.verdicts[first:last], after)
                start, after, first = mark, setup.number, last

    def _reduced(self, setup: Setup) -> Verdict:
        if setup.strikes or (setup.arrival and setup.arrival.restart):
            return Verdict("contested")
        verdict = setup.verdict(self.limit_um, single=self.line.method == "single")
        if verdict.rise_um is None or self.corrections == _NONE:
            return verdict
        celsius = self.temperature_c(setup.number)
        added_um = self.corrections.added_um(verdict.rise_um, celsius, setup.imbalance_mm)
        return replace(verdict, correction_um=added_um)

    def _place(self, item: SetupItem) -> None:
        if isinstance(item, Remark):
            self.remarks.setdefault(item.setup, []).append(item.text)
            return
        if isinstance(item, Temperature):
            self.temperatures_c[item.setup] = item.celsius
            return
        setup = self._numbered.get(item.setup) or Setup(item.setup)
        match item:
            case Reading():
                setup.readings[item.series, item.side] = item.value_um
                self.step_um = math.gcd(self.step_um, item.value_um)
            case SightLength():
                setup.lengths_mm[item.side] = item.length_mm
            case Override():
                setup = replace(setup, override=item.reason)
            case Arrival():
                setup = replace(setup, arrival=item)
            case Intermediate():
                setup = replace(setup, intermediates=(*setup.intermediates, item))
            case Strike():
                setup = replace(setup, strikes=(*setup.strikes, item))
        self._numbered[item.setup] = setup


_NONE = Corrections()


def _index(setups: Sequence[Setup], number: float) -> int:
    return bisect_left(setups, number, key=attrgetter("number"))


def _struck_out(page: Sequence[Setup]) -> set[float]:
    """A strike holds for the readings and the place that its author saw.

    If another laptop meanwhile corrected the setup, or went on from it, a person must decide.
    """
    struck, followed = set(), False
    for setup in reversed(page):
        holds = setup.strikes and setup.struck_as and not (followed and setup.struck_as == {"end"})
        if holds or setup.is_restart:
            struck.add(setup.number)
        else:
            followed = True
    return struck


def assemble(
    survey: Survey, settings: Settings | None = None, tests: Sequence[PegTest] = ()
) -> list[BookLine]:
    """Every line of a survey, under its own settings and peg tests unless others are given."""
    items: dict[str, list[SetupItem]] = {}
    entries: list[SetupItem] = [*survey.of(Reading), *survey.of(SightLength), *survey.of(Override)]
    entries += [*separate(survey)[0], *survey.of(Intermediate), *survey.of(Remark)]
    entries += [*survey.of(Strike), *survey.of(Insertion), *survey.of(Temperature)]
    for item in entries:
        items.setdefault(item.line, []).append(item)
    settings, tests = settings or survey.settings, tests or survey.of(PegTest)
    return [BookLine(line, settings, items.get(line.id, ()), tests) for line in survey.of(Line)]


def sight_rise_m(book: BookLine, setup: Setup, shot: Intermediate) -> float | None:
    """An intermediate sight's height above the back staff of its setup.

    It has no length, so only the staff's corrections apply.
    """
    back, verdict = setup.readings.get((shot.series, "back")), book.verdict(setup)
    # A series that the check rejected may have its slip in the back reading.
    trusted = verdict.status == "incomplete" or (verdict.accepted and shot.series in verdict.series)
    if back is None or not trusted:
        return None
    rise_um, celsius = back - shot.value_um, book.temperature_c(setup.number)
    return (rise_um + book.corrections.added_um(rise_um, celsius, None)) / 1e6


def intermediate_rises(book: BookLine, run: Run) -> Iterator[tuple[Intermediate, float | None]]:
    """Each side shot of a run with its height in metres above the run's first mark."""
    reached_m: float | None = 0.0
    for setup, verdict in zip(run.setups, run.verdicts, strict=True):
        for shot in setup.intermediates:
            rise_m = sight_rise_m(book, setup, shot)
            yield shot, None if reached_m is None or rise_m is None else reached_m + rise_m
        step_m = verdict.corrected_m
        reached_m = None if reached_m is None or step_m is None else reached_m + step_m
