"""What a set of records says: the current items, their histories and the open conflicts.

Everything here is a function of the set alone. Clocks only order what is shown.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar

from fieldkit.campaign.database import damaged
from fieldkit.campaign.items import Import
from fieldkit.campaign.records import Record, decode
from fieldkit.core.items import Item
from fieldkit.core.results import Finding

T = TypeVar("T", bound=Item)


@dataclass(frozen=True, slots=True)
class Entry(Generic[T]):
    """One thing in the campaign, with every record that ever spoke of it."""

    item: T | None
    """None when it is withdrawn or in conflict."""
    heads: tuple[Record, ...]
    """The records that nothing replaces."""
    history: tuple[Record, ...]
    """All its records, each after those it replaces."""
    in_conflict: bool = False

    @property
    def id(self) -> str:
        """A handle for correcting or withdrawing it."""
        return self.heads[0].id


class Snapshot:
    """A campaign at one moment. It never changes, so workers may read it."""

    def __init__(self, path: Path, records: Mapping[str, Sequence[Record]]) -> None:
        self.path = path
        self.records = records
        self._entries: dict[str, list[Entry[Any]]] = {}
        self._decoded: dict[str, Any] = {}

    def extended(self, added: Iterable[Record]) -> "Snapshot":
        by_kind: dict[str, list[Record]] = {}
        for record in added:
            by_kind.setdefault(record.kind, []).append(record)
        grown = {kind: [*self.records.get(kind, ()), *more] for kind, more in by_kind.items()}
        later = Snapshot(self.path, {**self.records, **grown})
        later._decoded = self._decoded
        if Import.KIND not in grown:
            known = self._entries.copy()
            later._entries = {kind: known[kind] for kind in known.keys() - grown.keys()}
        return later

    def all_records(self) -> list[Record]:
        return [record for records in self.records.values() for record in records]

    def mentioning(self, text: str, kinds: Iterable[type[Item]]) -> "Snapshot":
        """The part whose bodies hold an id, such as one line's: far quicker to resolve."""
        held = {kind.KIND: self.records.get(kind.KIND, ()) for kind in kinds}
        part = {k: [r for r in held[k] if not r.body or text in r.body] for k in held}
        return Snapshot(self.path, part)

    def of(self, kind: type[T]) -> list[T]:
        """The current items. One in conflict is left out until a person settles it."""
        return [entry.item for entry in self.entries(kind) if entry.item is not None]

    def entries(self, kind: type[T]) -> list[Entry[T]]:
        """Current, withdrawn and contested entries, in the order they were first made."""
        if kind.KIND not in self._entries:
            self._entries[kind.KIND] = self._resolve(kind)
        return self._entries[kind.KIND]

    def item(self, kind: type[T], record: Record) -> T | None:
        """What a record states; None for a withdrawal."""
        if record.body and record.id not in self._decoded:
            try:
                self._decoded[record.id] = decode(kind, record.body)
            except (TypeError, ValueError, AttributeError) as error:
                raise damaged(self.path) from error
        item: T | None = self._decoded.get(record.id)
        return item

    def signature(self, record: Record) -> Record:
        """The record that says who made this one and when: itself, or its import."""
        return record if record.time else self.imported_by.get(record.id, (record, 0))[0]

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        from fieldkit.campaign.conflicts import conflicts

        return tuple(conflict.finding() for conflict in conflicts(self))

    @cached_property
    def imported_by(self) -> dict[str, tuple[Record, int]]:
        """For each imported record, the first import that lists it and its place there."""
        places: dict[str, tuple[Record, int]] = {}
        for record in sorted(self.records.get(Import.KIND, ()), key=lambda r: (r.time, r.id)):
            if listing := self.item(Import, record):
                for place, listed in enumerate(listing.records):
                    places.setdefault(listed, (record, place))
        return places

    def _order(self, record: Record) -> tuple[str, int, str]:
        if not record.time and record.id in self.imported_by:
            source, place = self.imported_by[record.id]
            return (source.time, place, record.id)
        return (record.time, 0, record.id)

    def _resolve(self, kind: type[T]) -> list[Entry[T]]:
        records = sorted(self.records.get(kind.KIND, ()), key=self._order)
        replaced = {earlier for record in records for earlier in record.replaces.split()}
        items = {r.id: self.item(kind, r) for r in records if r.id not in replaced}
        entries = []
        for group in _groups(records, items):
            heads = tuple(record for record in group if record.id in items)
            if len(group) == 1 and heads:
                entries.append(Entry(items[heads[0].id], heads, heads))
            elif heads:
                agreed = len({items[head.id] for head in heads}) == 1
                item = items[heads[0].id] if agreed else None
                entries.append(Entry(item, heads, _in_causal_order(group), not agreed))
        return entries


def _groups(records: list[Record], heads: Mapping[str, Item | None]) -> Iterable[list[Record]]:
    """Records joined by replacing one another, or by stating a value for the same key."""
    parent: dict[str, str] = {}

    def root(node: str) -> str:
        while node in parent:
            parent[node] = parent.get(parent[node], parent[node])
            node = parent[node]
        return node

    def join(first: str, second: str) -> None:
        if (one := root(first)) != (other := root(second)):
            parent[one] = other

    keyed: dict[Hashable, str] = {}
    for record in records:
        for earlier in record.replaces.split():
            join(record.id, earlier)
        item = heads.get(record.id)
        if item is not None and (key := item.key()) is not None:
            join(record.id, keyed.setdefault(key, record.id))
    groups: dict[str, list[Record]] = {}
    for record in records:
        groups.setdefault(root(record.id), []).append(record)
    return groups.values()


def _in_causal_order(group: list[Record]) -> tuple[Record, ...]:
    ordered: list[Record] = []
    while group:
        waiting = {record.id for record in group}
        ready = [r for r in group if waiting.isdisjoint(r.replaces.split())] or group
        ordered += ready
        done = {record.id for record in ready}
        group = [record for record in group if record.id not in done]
    return tuple(ordered)
