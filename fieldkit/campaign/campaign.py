"""An open campaign: add, correct and withdraw items, each durable when the call returns."""

import contextlib
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from fieldkit.campaign import backups
from fieldkit.campaign.database import (
    Database,
    Stored,
    keep_format1,
    read_file,
    require_campaign,
    write_file,
)
from fieldkit.campaign.items import Origin
from fieldkit.campaign.laptop import this_laptop
from fieldkit.campaign.records import Record, encode, kinship, random_id
from fieldkit.campaign.snapshot import Snapshot
from fieldkit.campaign.trails import Keeper, Notes
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import os_error, remove_partial_files
from fieldkit.core.i18n import _
from fieldkit.core.items import Item
from fieldkit.core.phrases import Phrase
from fieldkit.core.survey import Survey

SUFFIX = ".fieldkit"


class Campaign:
    """One writer at a time holds a campaign; readers need no lock. Safe across threads."""

    def __init__(self, path: Path, lock: contextlib.ExitStack, *, write: bool) -> None:
        self.path = path
        self._notices: list[Phrase] = []
        self._lock, self._write = lock, write
        self._guard = threading.RLock()
        self._stamp = Stamp()
        self._has_written = False
        self._database = Database(path, write=write)
        try:
            stored = self._database.read()
            self._notes = stored.notes
            self._show(Snapshot(path).extended(stored.records))
            if write:
                remove_partial_files(path.parent, path.name)
                self._migrate(stored)
                backups.note_closed(path, closed=False)
                self._back_up()
        except BaseException:
            self._database.close()
            raise

    @classmethod
    def open(cls, path: Path, *, write: bool = True) -> Self:
        """Opening a file of format 1 for writing migrates it, after making a copy."""
        with contextlib.ExitStack() as lock:
            if write:
                require_campaign(path, write=True)  # Before a lock file appears beside it.
                lock.enter_context(writer_lock(path))
            campaign = cls(path, lock, write=write)
            campaign._lock = lock.pop_all()
            return campaign

    @classmethod
    def create(cls, path: Path, records: Sequence[Record] = ()) -> Self:
        """A new campaign, named after its file, which appears whole or not at all."""
        origin = Stamp().record(Origin, Origin(path.stem))
        write_new(path, [origin, *records], Keeper.here(path).note())
        return cls.open(path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        with self._guard:
            if self._write:
                with contextlib.suppress(FieldkitError):
                    self.watch()
                    self._back_up()
                    backups.note_closed(self.path, closed=True)
            self._write = False
            self._database.close()
            self._lock.close()

    def snapshot(self) -> Snapshot:
        """The campaign as it stands. It is a new object after every change, and only then."""
        return self._snapshot

    def survey(self) -> Survey:
        """Likewise."""
        return self._survey

    def take_notices(self) -> list[str]:
        """What has happened to the file since the last call."""
        notices, self._notices = self._notices, []
        return list(map(str, notices))

    def notes(self) -> Notes:
        return self._notes

    def keep_notes(self, notes: Notes) -> None:
        if changed := {name: text for name, text in notes.items() if self._notes.get(name) != text}:
            self._store([], changed)

    def is_new_here(self) -> bool:
        """Whether this is another laptop's file, in which this one has written nothing."""
        laptop = this_laptop().id
        return all(record.laptop != laptop for record in self._snapshot.log)

    def watch(self) -> None:
        """If a cloud folder or a person has replaced the file, write back what it lacks."""
        with self._guard:
            if not (self._write and self._database.is_replaced()):
                return
            self._database.close()
            log, found = self._snapshot.log, self._replacement()
            held = {record.id for record in log}
            new = [record for record in found if record.id not in held]
            write_file(self.path, [*log, *new], self._notes)
            self._database = Database(self.path, write=True)
            if new:
                self._show(self._snapshot.extended(new))
            if lacked := len(log) + len(new) - len(found):
                notice = Phrase(
                    "Something replaced the campaign file while it was open. Records written back: "
                    "{count}. Keep it out of cloud folders, and sync to them instead."
                )
                self._notices.append(notice.format(count=lacked))

    def add(self, *items: Item) -> list[str]:
        """Store new items in one transaction and return their record ids."""
        return self.append([self.record(type(item), item) for item in items])

    def restate(self, old: Sequence[Item], new: Item | None, reason: str) -> None:
        self.append(self.restatement(old, new, reason))

    def restatement(self, old: Sequence[Item], new: Item | None, reason: str) -> list[Record]:
        """Records that put one item in the place of others, or withdraw them all."""
        kinds: dict[type[Item], None] = dict.fromkeys(type(item) for item in old)
        standing = [
            (kind, entry)
            for kind in kinds
            for entry in self._snapshot.entries(kind)
            if entry.item in old
        ]
        if new is None:
            return [self.record(kind, None, entry.heads, reason) for kind, entry in standing]
        heads = [head for _kind, entry in standing for head in entry.heads]
        return [self.record(type(new), new, heads, reason)]

    def put(self, *items: Item, reason: str = "", within: Snapshot | None = None) -> None:
        """State keyed items, superseding whatever was stated for the same keys.

        ``within`` is a part of the campaign known to hold those statements, which is quicker.
        """
        with self._guard:
            records = []
            for item in items:
                kind, snapshot = type(item), within or self._snapshot
                entries = [] if item.key() is None else snapshot.entries(kind)
                same_key = [
                    entry
                    for entry in entries
                    for head in entry.heads
                    if (stated := snapshot.item(kind, head)) and stated.key() == item.key()
                ]
                if not same_key:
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
        record = self._stamp.record(kind, item, replaces, reason)
        return record._replace(seen=self._snapshot.renames.seen_by(item))

    def append(self, records: Sequence[Record]) -> list[str]:
        """Store records that the campaign does not hold yet, all or none."""
        if records:
            keeper = {} if self._has_written else Keeper.here(self.path).note()
            self._store(records, keeper)
            self._has_written = True
        return [record.id for record in records]

    def merge(self, records: Iterable[Record]) -> list[Record]:
        """Store those of another laptop's records that are new here, and return them."""
        with self._guard:
            self.watch()
            new = {record.id: record for record in records}
            for held in self._snapshot.log:
                new.pop(held.id, None)
            self.append(list(new.values()))
        return list(new.values())

    def _store(self, records: Sequence[Record], notes: Notes) -> None:
        with self._guard:
            self.watch()
            try:
                self._database.append(records, notes)
            except FieldkitError:
                if not self._database.is_replaced():
                    raise
                self.watch()
                self._database.append(records, notes)
            self._notes = {**self._notes, **notes}
            if records:
                self._show(self._snapshot.extended(records))
            self.watch()
            if time.monotonic() - self._backed_up_s > backups.INTERVAL_S:
                self._back_up()

    def _show(self, snapshot: Snapshot) -> None:
        self._snapshot, self._survey = snapshot, Survey([snapshot])

    def _back_up(self) -> None:
        self._backed_up_s = time.monotonic()
        backups.back_up(self.path, self._snapshot.log)

    def _migrate(self, stored: Stored) -> None:
        """Format 2 has the same records. It reads imports as documents, and holds more kinds."""
        if backup := keep_format1(self.path, stored):
            self._database.close()
            write_file(self.path, stored.records, {})
            self._database = Database(self.path, write=True)
            notice = Phrase(
                "The campaign is now in format 2, which needs this fieldkit on every laptop. The "
                "old file is kept as {file}."
            )
            self._notices.append(notice.format(file=backup.name))

    def _replacement(self) -> list[Record]:
        """The records now at our path. Anything but a copy of this campaign is moved aside."""
        if not self.path.exists():
            return []
        with contextlib.suppress(FieldkitError):
            records = read_file(self.path).records
            if not kinship(records).isdisjoint(kinship(self._snapshot.log)):
                return records
        aside = self.path.with_name(f"{self.path.name}.replaced-{random_id()[:6]}")
        try:
            self.path.rename(aside)
        except OSError as error:
            raise os_error(error, self.path) from error
        notice = Phrase("Another file was found in the campaign's place. It is kept as {file}.")
        self._notices.append(notice.format(file=aside.name))
        return []


def write_new(path: Path, records: Sequence[Record], notes: Notes) -> None:
    if path.exists():
        raise FieldkitError(
            _("There is already a file of that name"),
            file=path,
            remedy=_("Open it, or choose another name."),
        )
    write_file(path, records, notes)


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
