"""An open campaign: add, correct and withdraw items, each durable when the call returns."""

import contextlib
import threading
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from fieldkit.campaign.database import Database, write_file
from fieldkit.campaign.items import Origin
from fieldkit.campaign.laptop import this_laptop
from fieldkit.campaign.records import Record, encode, random_id
from fieldkit.campaign.snapshot import Snapshot
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import os_error
from fieldkit.core.i18n import _
from fieldkit.core.items import Item
from fieldkit.core.survey import Survey

SUFFIX = ".fieldkit"


class Campaign:
    """One writer at a time holds a campaign; readers need no lock. Safe across threads."""

    def __init__(self, path: Path, resources: contextlib.ExitStack, database: Database) -> None:
        self.path = path
        self._resources = resources
        self._database = database
        self._guard = threading.RLock()
        self._stamp = Stamp()
        self._snapshot = Snapshot(path, {}).extended(database.records())

    @classmethod
    def open(cls, path: Path, *, write: bool = True) -> Self:
        with contextlib.ExitStack() as resources:
            database = resources.enter_context(contextlib.closing(Database(path, write=write)))
            if write:
                resources.enter_context(writer_lock(path))
            campaign = cls(path, resources, database)
            campaign._resources = resources.pop_all()
            return campaign

    @classmethod
    def create(cls, path: Path, records: Sequence[Record] = ()) -> Self:
        """A new campaign, named after its file, which appears whole or not at all."""
        if path.exists():
            raise FieldkitError(
                _("There is already a file of that name"),
                file=path,
                remedy=_("Open it, or choose another name."),
            )
        write_file(path, [Stamp().record(Origin, Origin(path.stem)), *records])
        return cls.open(path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        with self._guard:
            self._resources.close()

    def snapshot(self) -> Snapshot:
        """The campaign as it stands. It is a new object after every change, and only then."""
        return self._snapshot

    def survey(self) -> Survey:
        return Survey([self._snapshot])

    def add(self, *items: Item) -> list[str]:
        """Store new items in one transaction and return their record ids."""
        return self.append([self.record(type(item), item) for item in items])

    def correct(self, record_id: str, item: Item, reason: str) -> str:
        """Supersede a record, which stays in the history. Returns the new record's id."""
        return self.append([self.replacement(type(item), record_id, item, reason)])[0]

    def withdraw(self, kind: type[Item], record_id: str, reason: str) -> str:
        return self.append([self.replacement(kind, record_id, None, reason)])[0]

    def put(self, *items: Item, reason: str = "", within: Snapshot | None = None) -> None:
        """State keyed items, superseding whatever was stated for the same keys.

        ``within`` is a part of the campaign known to hold those statements, which is quicker.
        """
        with self._guard:
            records = []
            for item in items:
                kind, snapshot = type(item), within or self._snapshot
                same_key = [
                    entry
                    for entry in snapshot.entries(kind)
                    for head in entry.heads
                    if (stated := snapshot.item(kind, head)) and stated.key() == item.key()
                ]
                if not same_key or item.key() is None:
                    records.append(self.record(kind, item))
                elif same_key[0].item != item:
                    records.append(self.record(kind, item, same_key[0].heads, reason))
            self.append(records)

    def record(
        self,
        kind: type[Item],
        item: Item | None,
        replaces: Iterable[Record] = (),
        reason: str = "",
    ) -> Record:
        """A record for :meth:`append`, which stores several changes as one."""
        return self._stamp.record(kind, item, replaces, reason)

    def replacement(
        self, kind: type[Item], record_id: str, item: Item | None, reason: str
    ) -> Record:
        """A record that supersedes all that now stands for an entry; None withdraws it."""
        for entry in self._snapshot.entries(kind):
            if any(record.id == record_id for record in entry.history):
                return self.record(kind, item, entry.heads, reason)
        raise KeyError(record_id)

    def append(self, records: Sequence[Record]) -> list[str]:
        """Store records that the campaign does not hold yet, all or none."""
        if records:
            with self._guard:
                self._database.append(records)
                self._snapshot = self._snapshot.extended(records)
        return [record.id for record in records]

    def merge(self, records: Iterable[Record]) -> list[Record]:
        """Store those of another laptop's records that are new here, and return them."""
        with self._guard:
            new = {record.id: record for record in records}
            for held in self._snapshot.all_records():
                new.pop(held.id, None)
            self.append(list(new.values()))
        return list(new.values())


class Stamp:
    """Makes typed records: a random id, who, and a time that never repeats."""

    def __init__(self) -> None:
        self._last = datetime.min.replace(tzinfo=UTC)

    def record(
        self,
        kind: type[Item],
        item: Item | None,
        replaces: Iterable[Record] = (),
        reason: str = "",
    ) -> Record:
        self._last = max(datetime.now(UTC), self._last + timedelta(microseconds=1))
        laptop = this_laptop()
        return Record(
            id=random_id(),
            kind=kind.KIND,
            body="" if item is None else encode(item),
            replaces=" ".join(sorted(record.id for record in replaces)),
            author=laptop.author,
            laptop=laptop.id,
            time=self._last.isoformat(timespec="microseconds"),
            reason=reason,
        )


@contextlib.contextmanager
def writer_lock(path: Path) -> Iterator[None]:
    """Hold the campaign against other writers. The system frees it if we are killed."""
    real = path.resolve()
    lock = FileLock(real.with_name(f".{real.name}.lock"), timeout=0, thread_local=False)
    try:
        lock.acquire()
    except Timeout as error:
        raise FieldkitError(
            _("The campaign is open in another fieldkit"),
            file=path,
            remedy=_("Use that one, or close it first."),
        ) from error
    except OSError as error:
        raise os_error(error, path) from error
    try:
        yield
    finally:
        lock.release()
