"""What a set of records says: the current items, their histories and the open conflicts.

Everything here is a function of the set alone. Clocks only order what is shown.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from fieldkit.campaign.database import Damaged
from fieldkit.campaign.items import Import, Rename
from fieldkit.campaign.library import Library
from fieldkit.campaign.records import Record, decode
from fieldkit.campaign.renames import Renames
from fieldkit.core.items import Item

T = TypeVar("T", bound=Item)
T_co = TypeVar("T_co", bound=Item, covariant=True)


@dataclass(frozen=True, slots=True)
class Entry(Generic[T_co]):
    """One thing in the campaign, with every record that ever spoke of it."""

    item: T_co | None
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


class Ledger:
    """A campaign at one moment. It never changes, so workers may read it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.log: Sequence[Record] = ()
        """In the order in which this file received them."""
        self.records: Mapping[str, Sequence[Record]] = {}
        self._entries: dict[str, list[Entry[Any]]] = {}
        self._decoded: dict[str, Any] = {}
        self.stated_rows: dict[Hashable, list[Item]] = {}
        """Imports' rows as their files stated them, kept for as long as the ledger only grows."""
        self._read_context()

    def extended(self, added: Iterable[Record]) -> Self:
        added = list(added)
        by_kind: dict[str, list[Record]] = {}
        for record in added:
            by_kind.setdefault(record.kind, []).append(record)
        grown = {kind: [*self.records.get(kind, ()), *more] for kind, more in by_kind.items()}
        later = self._with([*self.log, *added], {**self.records, **grown})
        if Import.KIND in grown or Rename.KIND in grown:
            later._read_context()
        else:
            known = self._entries.copy()
            later._entries = {kind: known[kind] for kind in known.keys() - grown.keys()}
        return later

    def mentioning(self, text: str, kinds: Iterable[type[Item]]) -> Self:
        """The part whose bodies hold an id, such as one line's: far quicker to resolve."""
        held = {kind.KIND: self.records.get(kind.KIND, ()) for kind in kinds}
        return self._with(
            (), {k: [r for r in held[k] if not r.body or text in r.body] for k in held}
        )

    def of(self, kind: type[T]) -> list[T]:
        """The current items. One in conflict is left out until a person settles it."""
        return [entry.item for entry in self.entries(kind) if entry.item is not None]

    def entries(self, kind: type[T]) -> list[Entry[T]]:
        """Current, withdrawn and contested entries, in the order they were first made."""
        if kind.KIND not in self._entries:
            self._entries[kind.KIND] = self._resolve(kind)
        return self._entries[kind.KIND]

    def item(self, kind: type[T], record: Record) -> T | None:
        """What a record states, under the marks' present names; None for a withdrawal."""
        item = _decoded(self.path, self._decoded, kind, record)
        if item is None or not (kind.NAMES and self.renames.steps):
            return item
        return self.renames.applied(item, self.signature(record).seen)

    def stated(self, kind: type[T], record: Record) -> T | None:
        """The same, under the names that it was written with."""
        return _decoded(self.path, self._decoded, kind, record)

    def signature(self, record: Record) -> Record:
        """The record that says who made this one and when: itself, or its import."""
        return record if record.time else self.library.first_listed.get(record.id, (record, 0))[0]

    def _with(self, log: Sequence[Record], records: Mapping[str, Sequence[Record]]) -> Self:
        other = copy(self)
        other.log, other.records, other._entries = log, records, {}
        return other

    def _read_context(self) -> None:
        read = partial(_decoded, self.path, self._decoded)
        self.library = Library(self.records.get(Import.KIND, ()), partial(read, Import))
        renames = self.records.get(Rename.KIND, ())
        undone = {earlier for record in renames for earlier in record.replaces.split()}
        self.renames = Renames(
            [(r, rename) for r in renames if r.id not in undone and (rename := read(Rename, r))]
        )

    def _order(self, record: Record) -> tuple[str, int, str]:
        if not record.time and (listed := self.library.first_listed.get(record.id)):
            return (listed[0].time, listed[1], record.id)
        return (record.time, 0, record.id)

    def _resolve(self, kind: type[T]) -> list[Entry[T]]:
        records = sorted(self.records.get(kind.KIND, ()), key=self._order)
        replaced = {earlier for record in records for earlier in record.replaces.split()}
        if replaced and kind is not Import and self.library.format1_withdrawals:
            void, by_id = self.library.came_with_a_withdrawal, {r.id: r for r in records}
            records = [
                r for r in records if r.body or r.id in replaced or not void(r, _roots(r, by_id))
            ]
            replaced = {earlier for record in records for earlier in record.replaces.split()}
        fallen = self._fallen(records)
        items = {
            r.id: self.item(kind, r) for r in records if r.id not in replaced and r.id not in fallen
        }
        entries = []
        for group in _groups(records, items):
            heads = tuple(record for record in group if record.id in items)
            if len(group) == 1 and heads:
                entries.append(Entry(items[heads[0].id], heads, heads))
            elif heads:
                item, agreed = _agreed([items[head.id] for head in heads])
                entries.append(Entry(item, heads, _in_causal_order(group), not agreed))
            elif heads := tuple(record for record in group if record.id not in replaced):
                entries.append(Entry(None, heads, _in_causal_order(group)))
        return entries

    def _fallen(self, records: Sequence[Record]) -> set[str]:
        """The rows of withdrawn imports, and the corrections of those alone."""
        if all(record.time for record in records) or not self.library.fallen:
            return set()
        fallen = {record.id for record in records} & self.library.fallen
        for record in _in_causal_order([r for r in records if r.replaces]) if fallen else ():
            if fallen.issuperset(record.replaces.split()):
                fallen.add(record.id)
        return fallen


def _decoded(path: Path, cache: dict[str, Any], kind: type[T], record: Record) -> T | None:
    if record.body and record.id not in cache:
        try:
            cache[record.id] = decode(kind, record.body)
        except (TypeError, ValueError, AttributeError) as error:
            raise Damaged(path) from error
    item: T | None = cache.get(record.id)
    return item


def _roots(record: Record, by_id: Mapping[str, Record]) -> set[str]:
    """The ids of the first records that this one stems from."""
    reached, waiting = set[str](), record.replaces.split()
    while waiting:
        if (id_ := waiting.pop()) not in reached:
            reached.add(id_)
            waiting += by_id[id_].replaces.split() if id_ in by_id else ()
    return {id_ for id_ in reached if id_ not in by_id or not by_id[id_].replaces}


def _agreed(stated: Sequence[T | None]) -> tuple[T | None, bool]:
    """The one item that several records state, perhaps with different details."""
    item = stated[0]
    for other in stated[1:]:
        if other != item and not (item and other and (item := item.merged(other))):
            return None, False
    return item, True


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
