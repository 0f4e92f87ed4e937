"""A level book: its entries gathered into lines, setups and runs from mark to mark."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from fieldkit.core.items import Section
from fieldkit.core.settings import Settings
from fieldkit.core.survey import Survey
from fieldkit.leveling.items import Arrival, Intermediate, Line, Override, Reading, SightLength
from fieldkit.leveling.running_numbers import separate
from fieldkit.leveling.setups import Setup, Verdict

USUAL_SETUP_M = 90.0
"""The span assumed for a setup with no length: setups span 80 to 100 m."""

SetupItem = Reading | SightLength | Override | Arrival | Intermediate


@dataclass(frozen=True, slots=True)
class Run:
    """The setups from one mark to the next, or to the turning point where the line stands."""

    line: Line
    start: str
    setups: Sequence[Setup]
    verdicts: Sequence[Verdict]

    @property
    def arrival(self) -> Arrival | None:
        return self.setups[-1].arrival if self.setups else None

    @property
    def id(self) -> str:
        """As stated, or else the same on every laptop and different for every run."""
        arrival = self.arrival
        if arrival and arrival.section:
            return arrival.section
        place = f"{self.line.id} {self.setups[0].number if self.setups else 0}"
        end = arrival.name if arrival else "…"
        return f"{self.start}-{end}.{hashlib.sha256(place.encode()).hexdigest()[:4]}"

    @property
    def rise_m(self) -> float | None:
        """None unless every setup is accepted."""
        rises = [verdict.rise_um for verdict in self.verdicts if verdict.rise_um is not None]
        return sum(rises) / 1e6 if len(rises) == len(self.verdicts) else None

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

    def __init__(self, line: Line, settings: Settings, items: Iterable[SetupItem] = ()) -> None:
        self.line = line
        self.limit_um = round(settings.limit_mm * 1000)
        self.setups: list[Setup] = []
        """Numbered from 1 with no gaps: a missing setup is there, empty."""
        for item in items:
            self._place(item)
        self.verdicts = [self._verdict(setup) for setup in self.setups]

    def enter(self, item: SetupItem) -> None:
        self._place(item)
        self.verdicts += map(self._verdict, self.setups[len(self.verdicts) :])
        self.verdicts[item.setup - 1] = self._verdict(self.setups[item.setup - 1])

    def runs(self) -> Iterator[Run]:
        start, first = self.line.start, 0
        for last, setup in enumerate(self.setups, 1):
            if setup.arrival or last == len(self.setups):
                yield Run(self.line, start, self.setups[first:last], self.verdicts[first:last])
                start, first = setup.arrival.name if setup.arrival else "", last

    def last_run(self) -> Run:
        """The run being walked, or just closed; empty before the first reading."""
        earlier = (self.setups[at] for at in range(len(self.setups) - 2, -1, -1))
        arrival = next((setup.arrival for setup in earlier if setup.arrival), None)
        start, first = (arrival.name, arrival.setup) if arrival else (self.line.start, 0)
        return Run(self.line, start, self.setups[first:], self.verdicts[first:])

    def _verdict(self, setup: Setup) -> Verdict:
        return setup.verdict(self.limit_um, single=self.line.method == "single")

    def _place(self, item: SetupItem) -> None:
        self.setups += map(Setup, range(len(self.setups) + 1, item.setup + 1))
        setup = self.setups[item.setup - 1]
        match item:
            case Reading():
                setup.readings[item.series, item.side] = item.value_um
            case SightLength():
                setup.lengths_mm[item.side] = item.length_mm
            case Override():
                setup = replace(setup, override=item.reason)
            case Arrival():
                setup = replace(setup, arrival=item)
            case Intermediate():
                setup = replace(setup, intermediates=(*setup.intermediates, item))
        self.setups[item.setup - 1] = setup


def assemble(survey: Survey, settings: Settings | None = None) -> list[BookLine]:
    """Every line of a survey, checked against its own settings unless others are given."""
    items: dict[str, list[SetupItem]] = {}
    entries: list[SetupItem] = [*survey.of(Reading), *survey.of(SightLength), *survey.of(Override)]
    entries += [*separate(survey)[0], *survey.of(Intermediate)]
    for item in entries:
        items.setdefault(item.line, []).append(item)
    settings = settings or survey.settings
    return [BookLine(line, settings, items.get(line.id, ())) for line in survey.of(Line)]


def intermediate_rises(run: Run) -> Iterator[tuple[Intermediate, float | None]]:
    """Each side shot of a run with its height in metres above the run's first mark."""
    reached: float | None = 0.0
    for setup, verdict in zip(run.setups, run.verdicts, strict=True):
        for shot in setup.intermediates:
            back = setup.readings.get((shot.series, "back"))
            # A series that the check rejected may have its slip in the back reading.
            trusted = verdict.status == "incomplete" or (
                verdict.accepted and shot.series in verdict.series
            )
            if reached is None or back is None or not trusted:
                yield shot, None
            else:
                yield shot, (reached + back - shot.value_um) / 1e6
        reached = None if reached is None or verdict.rise_um is None else reached + verdict.rise_um
