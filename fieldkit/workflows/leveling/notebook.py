"""The line being walked. Each entry is on the disk before it shows in the book."""

from collections.abc import Iterable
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
from fieldkit.leveling.book import SetupItem, assemble
from fieldkit.leveling.items import (
    BOOK_KINDS,
    Arrival,
    Intermediate,
    Line,
    LineEnd,
    Override,
    Reading,
    SightLength,
    Wires,
)
from fieldkit.leveling.setups import SIDES, Setup


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


class Notebook:
    def __init__(self, campaign: Campaign, line_id: str) -> None:
        self.campaign = campaign
        self._line_id = line_id
        self.reread()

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
        self.settings = self.campaign.survey().settings
        (self.book,) = assemble(Survey([self.part()]), self.settings)

    def part(self) -> Snapshot:
        """This line's records, with their history."""
        return self.campaign.snapshot().mentioning(self._line_id, BOOK_KINDS)

    @property
    def setup(self) -> Setup:
        """The setup that the next reading belongs to."""
        book = self.book
        if book.setups and not book.verdicts[-1].accepted and not book.setups[-1].arrival:
            return book.setups[-1]
        return Setup(len(book.setups) + 1)

    def read(
        self, value_um: int, length_mm: int | None = None, wires_um: tuple[int, int] | None = None
    ) -> None:
        number, (series, side) = self.setup.number, self.setup.next_slot
        items: list[SetupItem | Wires] = [Reading(self._line_id, number, series, side, value_um)]
        if length_mm:
            items.append(SightLength(self._line_id, number, side, length_mm))
        if wires_um:
            items.append(Wires(self._line_id, number, side, *wires_um))
        self._store(items, restated=side in self.setup.lengths_mm and len(items) > 1)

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
        self._store([Arrival(self._line_id, len(self.book.setups), name, time=now())])

    def side_shot(self, name: str, value_um: int) -> None:
        """At the line of sight of the latest back reading."""
        setup = self._last_setup()
        series = max(setup.readings)[0]
        self._store([Intermediate(self._line_id, setup.number, name, value_um, series)])

    def failed_setup(self) -> int:
        """The number of the latest setup that fails."""
        for number in range(len(self.book.setups), 0, -1):
            if self.book.verdicts[number - 1].status == "failed":
                return number
        raise FieldkitError(_("No setup of this line fails"))

    def override(self, reason: str) -> None:
        self._store([Override(self._line_id, self.failed_setup(), reason)])

    def entries(self) -> list[tuple[Entry[Item], Item]]:
        """What stands in this line, the latest first."""
        part = self.part()
        standing = [
            (entry, entry.item) for kind in BOOK_KINDS for entry in part.entries(kind) if entry.item
        ]
        return sorted(standing, key=lambda pair: _place(pair[1]))[::-1]

    def undo(self) -> Item:
        """Withdraw the latest entry, which stays in the history, and return it."""
        entries = self.entries()
        asides = (SightLength, Wires, Intermediate, Override)
        last = next(pair for pair in entries if not isinstance(pair[1], asides))
        # Side shots and overrides may be made out of the line's order, so the file's decides.
        later = [pair for pair in entries if isinstance(pair[1], Intermediate | Override)]
        firsts = {entry.history[0].id: item for entry, item in (last, *later)}
        log = reversed(self.campaign.snapshot().log)
        latest = next(firsts[record.id] for record in log if record.id in firsts)
        if isinstance(latest, Line):
            raise FieldkitError(_("There is nothing to undo"))
        self.campaign.append(
            [
                self.campaign.record(type(item), None, entry.heads, _("undo"))
                for entry, item in entries
                if item is latest or _goes_with(item, latest)
            ]
        )
        self.reread()
        return latest

    def correct(self, entry: Entry[Item], item: Item, reason: str) -> None:
        """A changed reading also ends its setup's override, which was given for other values."""
        records = [self.campaign.record(type(item), item, entry.heads, reason)]
        if isinstance(item, Reading):
            records += [
                self.campaign.record(Override, None, other.heads, reason)
                for other in self.part().entries(Override)
                if other.item and other.item.setup == item.setup
            ]
        self.campaign.append(records)
        self.reread()

    def end(self) -> None:
        self.campaign.add(LineEnd(self._line_id))

    def _last_setup(self) -> Setup:
        if not self.book.setups or not self.book.setups[-1].readings:
            raise FieldkitError(_("No staff has been read yet"), remedy=_("Read the back staff."))
        return self.book.setups[-1]

    def _store(self, items: Iterable[SetupItem | Wires], *, restated: bool = False) -> None:
        items = list(items)
        if restated:
            self.campaign.put(*items, reason=_("measured again"), within=self.part())
        else:
            self.campaign.add(*items)
        for item in items:
            if not isinstance(item, Wires):
                self.book.enter(item)


def _place(item: Item) -> tuple[int, float, float]:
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
    return (0, 0, 0)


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
