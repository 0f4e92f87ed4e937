"""Changes to any setup of any line. Each is one transaction, and erases nothing."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.ledger import Entry
from fieldkit.campaign.names import checked_name
from fieldkit.campaign.records import Record
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Exclusion, Item
from fieldkit.core.survey import Survey
from fieldkit.leveling.book import BookLine, assemble
from fieldkit.leveling.items import (
    Arrival,
    Insertion,
    Intermediate,
    Line,
    Override,
    Reading,
    Remark,
    Side,
    SightLength,
    Strike,
    Temperature,
    Wires,
)
from fieldkit.leveling.keypad import Typed
from fieldkit.leveling.setups import SIDES, Slot
from fieldkit.workflows.leveling.notebook import Notebook
from fieldkit.workflows.sources import leveling_of


class _Change(NamedTuple):
    kind: type[Item]
    old: Entry[Item] | None
    new: Item | None


class Mending:
    """Remembers its changes, so that they can be taken back until something else is written."""

    def __init__(self, campaign: Campaign) -> None:
        self._campaign = campaign
        self._made: list[list[tuple[_Change, Record]]] = []
        self._left_as = campaign.snapshot()

    def read(self, notebook: Notebook, number: float, slot: Slot, typed: Typed) -> None:
        """Change or add a reading."""
        line, side = _standing(notebook, number).line.id, slot[1]
        items: list[Item] = [Reading(line, number, *slot, typed.values_um[0])]
        if typed.length_mm:
            items.append(SightLength(line, number, side, typed.length_mm))
        if typed.wires_um:
            items.append(Wires(line, number, side, *typed.wires_um))
        self._store(notebook, _stating(notebook, items))

    def measure(
        self, notebook: Notebook, number: float, lengths_mm: Sequence[int], side: Side | None
    ) -> None:
        """Two lengths are the back and fore sights. One is that of ``side``, or the whole span."""
        line = _standing(notebook, number).line.id
        sides: Sequence[Literal["back", "fore", "both"]]
        sides = SIDES if len(lengths_mm) == 2 else (side or "both",)
        items = [SightLength(line, number, *pair) for pair in zip(sides, lengths_mm, strict=True)]
        outdated = [
            _Change(SightLength, entry, None)
            for entry, item in _at(notebook, SightLength, number)
            if side is None or len(sides) == 2
            if isinstance(item, SightLength) and item.side not in sides
        ]
        self._store(notebook, [*_stating(notebook, items), *outdated])

    def name(self, notebook: Notebook, number: float, name: str) -> None:
        """Name the mark that a setup reached or, for setup 0, where the line started."""
        book, name = notebook.book, checked_name(name)
        item: Item = replace(book.line, start=name)
        if number:
            old = book.setup(number).arrival
            if old is None:
                old = Arrival(_standing(notebook, number).line.id, number, name)
            item = replace(old, name=name, automatic=False)
        self._store(notebook, _stating(notebook, [item]))

    def restart(self, notebook: Notebook, number: float, name: str) -> None:
        """Say that a setup's back staff stood on this mark, and not where the line had come to."""
        book = notebook.book
        at = book.index(number)
        if not at or book.page[at - 1].is_restart:
            self.name(notebook, book.page[at - 1].number if at else 0, name)
        else:
            start = Arrival(
                book.line.id, book.number_before(number), checked_name(name), restart=True
            )
            self._store(notebook, [_Change(Arrival, None, start)])

    def unname(self, notebook: Notebook, number: float) -> None:
        """The mark becomes a turning point, and its two sections one."""
        if not (changes := _withdrawing(notebook, Arrival, number)):
            raise FieldkitError(_("This setup does not end on a mark"))
        self._store(notebook, changes)

    def strike(self, notebook: Notebook, number: float) -> None:
        book = notebook.book
        place: Literal["end", "inside"] = "inside" if book.setups[-1].number > number else "end"
        strike = Strike(book.line.id, number, book.setup(number).values_um, place)
        self._store(notebook, [_Change(Strike, None, strike)])

    def restore(self, notebook: Notebook, number: float) -> None:
        changes = _withdrawing(notebook, Strike, number)
        self._store(notebook, [*changes, *_no_longer_last(notebook.book, number)])

    def insert(self, notebook: Notebook, before: float) -> float:
        book = notebook.book
        number = book.number_before(before)
        insertion = _Change(Insertion, None, Insertion(book.line.id, number))
        self._store(notebook, [insertion, *_no_longer_last(book, number)])
        return number

    def override(self, notebook: Notebook, number: float, reason: str) -> None:
        line = _standing(notebook, number).line.id
        self._store(notebook, [_Change(Override, None, Override(line, number, reason))])

    def remark(self, notebook: Notebook, number: float, text: str, *, add: bool = False) -> None:
        """Beside the setup's remarks, or in their place. No text withdraws them."""
        changes = [] if add else _withdrawing(notebook, Remark, number)
        if text:
            old = changes.pop().old if changes else None
            changes.append(_Change(Remark, old, Remark(notebook.book.line.id, number, text)))
        self._store(notebook, changes)

    def temperature(self, notebook: Notebook, number: float, celsius: float | None) -> None:
        if celsius is None:
            self._store(notebook, _withdrawing(notebook, Temperature, number))
        else:
            item = Temperature(notebook.book.line.id, number, celsius)
            self._store(notebook, _stating(notebook, [item]))

    def sight(self, notebook: Notebook, old: Intermediate | None, new: Intermediate | None) -> None:
        """Add, change or withdraw an intermediate sight."""
        if new:
            checked_name(new.name)
            _standing(notebook, new.setup)
        held = _at(notebook, Intermediate, old.setup) if old else ()
        entry = next((entry for entry, item in held if item == old), None)
        self._store(notebook, [_Change(Intermediate, entry, new)])

    def correct(self, notebook: Notebook, entry: Entry[Item], item: Item, reason: str) -> None:
        self._store(notebook, [_Change(type(item), entry, item)], reason)

    def exclude(self, section_ids: Iterable[str], reason: str) -> None:
        added = [_Change(Exclusion, None, Exclusion(id_, reason)) for id_ in section_ids]
        self._append(added, reason)

    def include(self, section_id: str) -> None:
        self._append(list(self._lifting(section_id)), _("correction"))

    def is_excluded(self, section_id: str) -> bool:
        return section_id in leveling_of(self._campaign.survey()).gathered.exclusions

    def section_id(self, notebook: Notebook, number: float) -> str | None:
        """The network's id for the section that a setup is part of, if it is in the network."""
        gathered, line_id = leveling_of(self._campaign.survey()).gathered, notebook.book.line.id
        run = next(line for line in gathered.book if line.line.id == line_id).run_of(number)
        holds = any(setup.number == number for setup in run.setups)
        return run.id if holds and any(s.id == run.id for s in gathered.sections) else None

    @property
    def can_take_back(self) -> bool:
        return bool(self._made) and self._campaign.snapshot() is self._left_as

    def take_back(self) -> Item:
        """Undo the last change with further records, and return the entry that it was about."""
        campaign, made = self._campaign, self._made[-1]
        records = []
        for change, record in made:
            entries = campaign.snapshot().entries(change.kind)
            heads = next(entry.heads for entry in entries if record in entry.history)
            was = change.old.item if change.old else None
            records.append(campaign.record(change.kind, was, heads, _("undo")))
        campaign.append(records)
        self._made.pop()
        self._left_as = campaign.snapshot()
        first = made[0][0]
        earlier = (
            self._left_as.item(first.kind, h) for h in (first.old.heads if first.old else ())
        )
        return first.new or next(filter(None, earlier))

    def _store(self, notebook: Notebook, changes: list[_Change], reason: str = "") -> None:
        """A changed reading also ends its setup's override, which was given for other values."""
        changes = [c for c in changes if not (c.old and c.old.item and c.old.item == c.new)]
        for number in {c.new.setup for c in changes if isinstance(c.new, Reading)}:
            changes += _withdrawing(notebook, Override, number)
        if any(change.kind in (Arrival, Line) for change in changes):
            changes += self._kept_excluded(notebook.book.line.id, changes)
        self._append(changes, reason or _("correction"))
        notebook.reread()

    def _append(self, changes: Sequence[_Change], reason: str) -> None:
        if not changes:
            return
        earlier = self._made if self.can_take_back else []
        records = self._records(changes, reason)
        self._campaign.append(records)
        self._made = [*earlier, list(zip(changes, records, strict=True))]
        self._left_as = self._campaign.snapshot()

    def _records(self, changes: Sequence[_Change], reason: str) -> list[Record]:
        record = self._campaign.record
        return [record(c.kind, c.new, c.old.heads if c.old else (), reason) for c in changes]

    def _kept_excluded(self, line_id: str, changes: Sequence[_Change]) -> list[_Change]:
        """Naming or unnaming a mark makes new sections. Excluded setups stay out of the network."""
        survey = self._campaign.survey()
        if not survey.of(Exclusion):
            return []
        gathered = leveling_of(survey).gathered
        before = next(line for line in gathered.book if line.line.id == line_id)
        if not (excluded := [run for run in before.runs() if run.id in gathered.exclusions]):
            return []
        later = Survey([self._campaign.snapshot().extended(self._records(changes, ""))])
        after = next(line for line in assemble(later) if line.line.id == line_id)
        runs, carried = [run for run in after.runs() if run.arrival], list[_Change]()
        for old in excluded:
            numbers, reason = {s.number for s in old.setups}, gathered.exclusions[old.id][0].reason
            heirs = [run.id for run in runs if any(s.number in numbers for s in run.setups)]
            if heirs and heirs != [old.id]:
                carried += self._lifting(old.id)
                carried += [_Change(Exclusion, None, Exclusion(id_, reason)) for id_ in heirs]
        return carried

    def _lifting(self, section_id: str) -> Iterator[_Change]:
        stated = leveling_of(self._campaign.survey()).gathered.exclusions.get(section_id, ())
        for entry in self._campaign.snapshot().entries(Exclusion):
            if entry.item in stated:
                yield _Change(Exclusion, entry, None)


def _standing(notebook: Notebook, number: float) -> BookLine:
    setup = notebook.book.setup(number)
    if setup.strikes:
        raise FieldkitError(_("This setup is struck out"), remedy=_("Restore it first."))
    return notebook.book


def _at(notebook: Notebook, kind: type[Item], number: float) -> list[tuple[Entry[Item], Item]]:
    """A setup's entries of one kind, those in conflict too: stating them anew settles them."""
    part, found = notebook.part(), []
    for entry in part.entries(kind):
        stated = next(filter(None, (part.item(kind, head) for head in entry.heads)), None)
        if stated and (entry.item or entry.in_conflict) and getattr(stated, "setup", 0) == number:
            found.append((entry, stated))
    return found


def _stating(notebook: Notebook, items: Iterable[Item]) -> list[_Change]:
    changes = []
    for item in items:
        held = _at(notebook, type(item), getattr(item, "setup", 0))
        old = next((entry for entry, stated in held if stated.key() == item.key()), None)
        changes.append(_Change(type(item), old, item))
    return changes


def _withdrawing(notebook: Notebook, kind: type[Item], number: float) -> list[_Change]:
    return [_Change(kind, entry, None) for entry, _item in _at(notebook, kind, number)]


def _no_longer_last(book: BookLine, number: float) -> list[_Change]:
    """The setups struck out at the line's end that a standing one will now follow."""
    return [
        _Change(Strike, None, Strike(book.line.id, setup.number, setup.values_um, "inside"))
        for setup in book.struck_end
        if setup.number < number and setup.struck_as == {"end"}
    ]
