"""A campaign as a source of items: its documents, its history and what is unsettled in it."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from types import MappingProxyType
from typing import TypeVar

from fieldkit.campaign.conflicts import conflicts
from fieldkit.campaign.database import Stored, read_file
from fieldkit.campaign.items import Loss
from fieldkit.campaign.ledger import Entry, Ledger
from fieldkit.campaign.library import Version
from fieldkit.campaign.records import Record
from fieldkit.campaign.text_form import read_records
from fieldkit.campaign.trails import Notes, records_at
from fieldkit.core.copies import Document
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_head
from fieldkit.core.i18n import _
from fieldkit.core.items import Item, Position, Section, Sight
from fieldkit.core.phrases import Phrase, from_plain
from fieldkit.core.results import Finding
from fieldkit.core.survey import Source
from fieldkit.leveling.items import Arrival, Line

T = TypeVar("T", bound=Item)

_SECTION_ENDS: tuple[type[Item], ...] = (Section, Line, Arrival, Sight)


class Snapshot(Ledger, Source):
    notes: Notes = MappingProxyType({})
    """Those of the file, where the snapshot was read from one that is not open."""

    def doubts(self) -> tuple[Finding, ...]:
        return (
            *self._losses(),
            *(conflict.finding() for conflict in conflicts(self)),
            *self.renames.findings(),
            *dict.fromkeys(f for one in self.library.standing for f in self._stored_findings(one)),
        )

    def all_documents(self) -> list[Document]:
        """Rows that a rescue left without their import come first."""
        signed = sorted({(record.laptop, record.author) for record in self.log if record.laptop})
        typed = dict(signed)  # Of a laptop's crew names, the same one in every copy.
        return [
            _ORPHANS,
            *dict.fromkeys(version.document for version in self.library.standing),
            *(Document(laptop, typed[laptop], typed=True) for laptop in sorted(typed)),
        ]

    def documents(self, kind: type[T]) -> list[tuple[Document, list[T]]]:
        if not (entries := [entry for entry in self.entries(kind) if entry.item]):
            return []
        held: dict[Document, list[T]] = {}
        claimed: set[int] = set()
        of_row = {r.id: entry for entry in entries for r in entry.history if not r.time}
        for version in self.library.standing if of_row else ():
            rows = {id(e): e.item for row in version.listing.records if (e := of_row.get(row))}
            held.setdefault(version.document, [item for item in rows.values() if item])
            claimed.update(rows)
        typed: dict[Document, list[T]] = {}
        for entry in entries:
            if entry.item and id(entry) not in claimed:
                typed.setdefault(_typed_in(entry), []).append(entry.item)
        orphans = [(_ORPHANS, typed.pop(_ORPHANS))] if _ORPHANS in typed else []
        return [*orphans, *held.items(), *sorted(typed.items(), key=lambda pair: pair[0].key)]

    def ever(self, kind: type[T]) -> list[T]:
        records = self.records.get(kind.KIND, ())
        return [item for record in records if (item := self.item(kind, record))]

    def former_names(self) -> Mapping[str, set[str]]:
        """By renaming, and by the correction or splitting of a section's ends."""
        renamed = self.renames.former_names()
        former = {name: set(names) for name, names in renamed.items()}
        for kind in _SECTION_ENDS:
            for entry in (e for e in self.entries(kind) if e.item and len(e.history) > 1):
                for record, field in product(entry.history, kind.NAMES):
                    now, was = (
                        getattr(i, field, "") for i in (entry.item, self.item(kind, record))
                    )
                    if was not in ("", now):
                        former.setdefault(now, set()).update({was}, renamed.get(was, ()))
        return former

    def record_ids(self) -> Iterator[str]:
        return (record.id for record in self.log)

    def _stored_findings(self, version: Version) -> Iterator[Finding]:
        """A doubt about a position is mended once that position is withdrawn."""
        if not version.listing.findings:
            return
        rows = set(version.listing.records)
        raised, left = set[str](), set[str]()
        for entry in self.entries(Position):
            for record in (record for record in entry.history if record.id in rows):
                raised.update(stated.doubts if (stated := self.item(Position, record)) else ())
                left.update(entry.item.doubts if entry.item else ())
        for kind, plain, items, size in version.listing.findings:
            if kind in left or kind not in raised:
                names = tuple(self.renames.name(name, version.record.seen) for name in items)
                yield Finding(kind, from_plain(plain), names, size)

    def _losses(self) -> Iterator[Finding]:
        if not (losses := self.of(Loss)):
            return
        missing = {id_ for loss in losses for id_ in loss.ids}.difference(self.record_ids())
        if missing:
            message = Phrase(
                "{count} record was lost when this campaign was rescued. If it was a correction, "
                "the old value is in use again. Sync with the other laptops, or enter it again.",
                "{count} records were lost when this campaign was rescued. If one was a "
                "correction, the old value is in use again. Sync with the other laptops, or enter "
                "them again.",
                len(missing),
            )
            yield Finding("records_lost", message.format(count=len(missing)))
        if any(loss.unnamed for loss in losses):
            message = Phrase(
                "Part of this campaign was destroyed, and what it held is unknown. Sync with the "
                "other laptops, and compare the book with your notes."
            )
            yield Finding("records_lost", message)


def read_stored(path: Path) -> Stored:
    """A campaign file, or its export as JSON Lines."""
    is_text = b"{" in read_head(path, 4)  # After any byte order mark.
    return read_records(path) if is_text else read_file(path)


def read_snapshot(path: Path, state: str | None = None) -> Snapshot:
    """The campaign as it stands, or as it stood in a past state."""
    records, notes, _version = read_stored(path)
    if state is not None:
        if (then := records_at(state.strip().lower(), records, notes)) is None:
            raise FieldkitError(
                _("The campaign has never been in this state, as far as this file knows"),
                file=path,
                value=state,
                remedy=_("Check all twelve characters, and sync with the laptop that made it."),
            )
        records, notes = then, {}
    snapshot = Snapshot(path).extended(records)
    snapshot.notes = notes
    return snapshot


_ORPHANS = Document("rescued", "?")


def _typed_in(entry: Entry[T]) -> Document:
    roots: Sequence[Record] = [r for r in entry.history if not r.replaces] or entry.history
    first = min(roots, key=lambda record: (not record.laptop, record.id))
    return Document(first.laptop, first.author, typed=True) if first.laptop else _ORPHANS
