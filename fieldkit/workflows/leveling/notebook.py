"""The line being walked. Each entry is on the disk before it shows in the book."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from typing import Literal

from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.laptop import this_laptop
from fieldkit.campaign.ledger import Entry
from fieldkit.campaign.records import random_id
from fieldkit.campaign.snapshot import Snapshot
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Item
from fieldkit.core.survey import Survey
from fieldkit.core.times import moment_of
from fieldkit.leveling.book import Observed, assemble
from fieldkit.leveling.items import (
    BOOK_KINDS,
    Arrival,
    Intermediate,
    Line,
    LineEnd,
    Override,
    PegTest,
    Reading,
    Remark,
    SightLength,
    Strike,
    Temperature,
    Wires,
)
from fieldkit.leveling.setups import SIDES, Setup

LONG_PAUSE_S = 3600
"""After this long without a reading, the crew may well be somewhere else."""
_NOTES = (Intermediate, Override, Remark, Temperature)


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


class Notebook:
    def __init__(self, campaign: Campaign, line_id: str) -> None:
        self.campaign = campaign
        self._line_id = line_id
        self.reread()
        self._active = self._last_written()

    @classmethod
    def begin(
        cls, campaign: Campaign, start: str, method: Literal["double", "single"]
    ) -> "Notebook":
        laptop = this_laptop()
        line = Line(random_id(), start, method, laptop.author, laptop.instrument, now())
        campaign.add(line)
        return cls(campaign, line.id)

    @classmethod
    def resume(cls, campaign: Campaign) -> "Notebook | None":
        """The line this laptop wrote in last, by the order of the file and not by the clock."""
        snapshot, laptop = campaign.snapshot(), this_laptop().id
        ended = {end.line for end in snapshot.of(LineEnd)}
        lines = {line.id for line in snapshot.of(Line)} - ended
        own = [r for r in snapshot.records.get(Line.KIND, ()) if r.laptop == laptop]
        own = [record for record in own if not record.replaces]  # Mending is not walking.
        for record in reversed(own):
            if line := snapshot.item(Line, record):
                return cls(campaign, line.id) if line.id in lines else None
        return None

    @classmethod
    def take_up(cls, campaign: Campaign, line: Line) -> "Notebook":
        """Go on with any line, this crew's or another's. Restating it makes it the latest."""
        snapshot = campaign.snapshot()
        records = [
            campaign.record(LineEnd, None, entry.heads)
            for entry in snapshot.entries(LineEnd)
            if entry.item == LineEnd(line.id)
        ]
        # Under the name that it was written with, so that undoing a renaming parts no copies.
        head = next(entry.heads[0] for entry in snapshot.entries(Line) if entry.item == line)
        again = campaign.record(Line, snapshot.stated(Line, head))
        campaign.append([*records, again._replace(seen=snapshot.signature(head).seen)])
        return cls(campaign, line.id)

    def reread(self) -> None:
        survey = self._read_from = self.campaign.survey()
        self.settings = survey.settings
        (self.book,) = assemble(Survey([self.part()]), self.settings, survey.of(PegTest))

    def catch_up(self) -> None:
        if self._read_from is not self.campaign.survey():
            self.reread()

    def begin_next(self, start: str) -> "Notebook":
        """A line by the same method. One that has no setup yet just moves to the new start."""
        if self.book.page:
            return self.begin(self.campaign, start, self.book.line.method)
        line = replace(self.book.line, start=start)
        self.campaign.put(line, reason=_("correction"), within=self.part())
        self.reread()
        self.go_on()
        return self

    def pause_s(self) -> float:
        """Since the line was last walked, if that is long; else 0. The clock may have gone back."""
        then, present = moment_of(self._active), moment_of(now())
        pause_s = abs(present.seconds - then.seconds) if then and present else 0
        return pause_s if pause_s >= LONG_PAUSE_S else 0

    def go_on(self) -> None:
        """The staff still stands where the line stopped."""
        self._active = now()

    def _last_written(self) -> str:
        walked = (Reading.KIND, Line.KIND, Arrival.KIND)
        for record in reversed(self.campaign.snapshot().log):
            if record.kind in walked and self._line_id in record.body and not record.reason:
                return record.time
        return ""

    def part(self) -> Snapshot:
        """This line's records, with their history."""
        return self.campaign.snapshot().mentioning(self._line_id, BOOK_KINDS)

    @property
    def setup(self) -> Setup:
        """The setup that the next reading belongs to."""
        book = self.book
        is_open = book.setups and not book.verdicts[-1].accepted and not book.setups[-1].arrival
        if is_open and (book.page[-1] is book.setups[-1] or book.last_run().setups):
            return book.setups[-1]
        return Setup(book.next_number)

    def read(
        self, value_um: int, length_mm: int | None = None, wires_um: tuple[int, int] | None = None
    ) -> None:
        if self.setup.strikes:
            raise FieldkitError(
                _("The last setup was struck out on another laptop"),
                remedy=_("Select it in the level book, and strike it out again or restore it."),
            )
        number, (series, side) = self.setup.number, self.setup.next_slot
        items: list[Observed | Wires | Strike] = [
            Strike(self._line_id, setup.number, setup.values_um, "redone")
            for setup in self.book.struck_end
            if setup.number < number
        ]
        items.append(Reading(self._line_id, number, series, side, value_um))
        if length_mm:
            items.append(SightLength(self._line_id, number, side, length_mm))
        if wires_um:
            items.append(Wires(self._line_id, number, side, *wires_um))
        self._store(items, restated=side in self.setup.lengths_mm and len(items) > 1)
        self.go_on()

    def measure(self, lengths_mm: list[int]) -> None:
        """Two lengths are the last setup's back and fore sights; one is the sight just read."""
        setup = self._last_setup()
        sides = SIDES if len(lengths_mm) == 2 else (max(setup.readings)[1],)
        items = [
            SightLength(self._line_id, setup.number, side, length)
            for side, length in zip(sides, lengths_mm, strict=True)
        ]
        self._store(items, restated=bool(setup.lengths_mm))

    def check_can_arrive(self) -> None:
        setup = self._last_setup()
        if setup.arrival:
            raise FieldkitError(
                _("The line already stands on {name}").format(name=setup.arrival.name),
                remedy=_("Undo it with - to name another mark."),
            )
        if not self.book.verdicts[-1].accepted:
            raise FieldkitError(
                _("This setup is not accepted yet"),
                remedy=_("Finish it, read another series, or override it from the / menu."),
            )

    def arrive(self, name: str) -> None:
        self.check_can_arrive()
        self._store([Arrival(self._line_id, self.book.setups[-1].number, name, time=now())])
        self.go_on()

    def side_shot(self, name: str, value_um: int) -> None:
        """At the line of sight of the latest back reading."""
        setup = self._last_setup()
        series = max(setup.readings)[0]
        self._store([Intermediate(self._line_id, setup.number, name, value_um, series)])

    def failed_setup(self) -> float:
        """The number of the latest setup that fails."""
        for setup, verdict in zip(self.book.setups[::-1], self.book.verdicts[::-1], strict=True):
            if verdict.status == "failed":
                return setup.number
        raise FieldkitError(_("No setup of this line fails"))

    def override(self, reason: str) -> None:
        self._store([Override(self._line_id, self.failed_setup(), reason)])

    def entries(self) -> list[tuple[Entry[Item], Item]]:
        """What stands in this line, the latest first. A setup that is struck out does not."""
        part, struck = self.part(), {setup.number for setup in self.book.page if setup.strikes}
        standing = [
            (entry, entry.item)
            for kind in BOOK_KINDS
            for entry in part.entries(kind)
            if entry.item and getattr(entry.item, "setup", 0) not in struck
        ]
        return sorted(standing, key=lambda pair: _place(pair[1]))[::-1]

    def undo(self) -> Item:
        """Withdraw the latest entry, which stays in the history, and return it."""
        entries = self.entries()
        asides = (SightLength, Wires, *_NOTES)
        last = next(pair for pair in entries if not isinstance(pair[1], asides))
        # Notes may be made out of the line's order, so the file's decides.
        later = [pair for pair in entries if isinstance(pair[1], _NOTES)]
        firsts = {entry.history[0].id: item for entry, item in (last, *later)}
        log = reversed(self.campaign.snapshot().log)
        latest = next(firsts[record.id] for record in log if record.id in firsts)
        if isinstance(latest, Line):
            raise FieldkitError(_("There is nothing to undo"))
        records = [
            self.campaign.record(type(item), None, entry.heads, _("undo"))
            for entry, item in entries
            if item is latest or _goes_with(item, latest)
        ]
        if isinstance(latest, Reading) and self._would_be_a_gap(self.book.setup(latest.setup)):
            gap = Strike(self._line_id, latest.setup, (), "end")
            records.append(self.campaign.record(Strike, gap))
        self.campaign.append(records)
        self.reread()
        return latest

    def _would_be_a_gap(self, setup: Setup) -> bool:
        """Without its last reading, because the setups below it are struck out."""
        is_numbered = setup.number % 1 == 0
        return is_numbered and len(setup.readings) == 1 and setup is not self.book.page[-1]

    def end(self) -> None:
        self.campaign.add(LineEnd(self._line_id))

    def _last_setup(self) -> Setup:
        if not self.book.last_run().setups or not self.book.setups[-1].readings:
            raise FieldkitError(_("No staff has been read yet"), remedy=_("Read the back staff."))
        return self.book.setups[-1]

    def _store(self, items: Iterable[Observed | Wires | Strike], *, restated: bool = False) -> None:
        items = list(items)
        if restated:
            self.campaign.put(*items, reason=_("measured again"), within=self.part())
        else:
            self.campaign.add(*items)
        if isinstance(items[0], Strike):
            self.reread()
            return
        for item in items:
            if isinstance(item, Observed):
                self.book.enter(item)


def _place(item: Item) -> tuple[float, float, float]:
    """Where an entry comes in the course of a line."""
    match item:
        case Reading():
            return (item.setup, item.series, SIDES.index(item.side))
        case Intermediate():
            return (item.setup, item.series, 2)
        case SightLength() | Wires():
            return (item.setup, 0, item.side == "fore")
        case Override():
            return (item.setup, 1e6, 0)
        case Arrival():
            return (item.setup, 1e6, 1)
    return (getattr(item, "setup", 0), 0, -1)


def _goes_with(item: Item, undone: Item) -> bool:
    """An override goes with its readings, and a sight's length with its first reading."""
    if isinstance(undone, Reading) and isinstance(item, Override):
        return item.setup == undone.setup
    return (
        isinstance(undone, Reading)
        and isinstance(item, SightLength | Wires)
        and (item.setup, undone.series) == (undone.setup, 1)
        and undone.side in (item.side, "back")
    )
