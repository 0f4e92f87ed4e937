"""The SQLite file under a campaign: its format, its checks and its failures in plain words."""

import contextlib
import os
import shutil
import sqlite3
import stat
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from fieldkit.campaign.records import Record
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import SQLITE_MAGIC, ReadOnly, read_head, writing
from fieldkit.core.i18n import _

APPLICATION_ID = 0x464B4954  # "FKIT"
FORMAT_VERSION = 2
_LAST_CREDIBLE_VERSION = 9

_SCHEMA = f"""
PRAGMA page_size = 4096;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE records (
    id TEXT NOT NULL PRIMARY KEY, kind TEXT NOT NULL, body TEXT NOT NULL,
    replaces TEXT NOT NULL, author TEXT NOT NULL, laptop TEXT NOT NULL,
    time TEXT NOT NULL, reason TEXT NOT NULL, checksum INTEGER NOT NULL, seen TEXT NOT NULL
);
CREATE TABLE notes (name TEXT NOT NULL PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TRIGGER no_update BEFORE UPDATE ON records
    BEGIN SELECT RAISE(ABORT, 'records are only ever added'); END;
CREATE TRIGGER no_delete BEFORE DELETE ON records
    BEGIN SELECT RAISE(ABORT, 'records are only ever added'); END;
"""


class Stored(NamedTuple):
    """All that a campaign file holds."""

    records: list[Record]
    notes: dict[str, str]
    """About copies of the campaign, and no part of it: see ``trails``."""
    version: int


class Damaged(FieldkitError):
    def __init__(self, path: Path) -> None:
        super().__init__(
            _("The campaign file is damaged"),
            file=path,
            remedy=_("Keep it as it is. fieldkit rescue saves all that is intact to a new file."),
        )


class Database:
    """An open campaign file. Callers keep two threads from using it at once."""

    def __init__(self, path: Path, *, write: bool) -> None:
        self.path = path
        require_campaign(path, write=write)
        with _explained(path):
            # Readers open read-write too, so that SQLite can roll back after a crash.
            self._connection = sqlite3.connect(
                _uri(path), uri=True, timeout=10, check_same_thread=False
            )
            try:
                self._check()
                self._seen = _signature(path)
                self._writes_seen = self._foreign_writes()
            except BaseException:
                self.close()
                raise

    def _check(self) -> None:
        def pragma(name: str) -> Any:
            return self._connection.execute(f"PRAGMA {name}").fetchone()[0]

        self.version = version = pragma("user_version")
        if FORMAT_VERSION < version <= _LAST_CREDIBLE_VERSION:
            raise newer_format(self.path, version)
        if not 1 <= version <= FORMAT_VERSION or pragma("quick_check(1)") != "ok":
            raise Damaged(self.path)
        # The rollback journal, not WAL: a copy of the main file must hold every commit.
        # EXTRA also flushes the journal's removal, which is the moment of the commit.
        self._connection.execute("PRAGMA synchronous = EXTRA")
        self._connection.execute("PRAGMA fullfsync = ON")

    def read(self) -> Stored:
        """Refuses a file in which any record is changed or missing."""
        with _explained(self.path):
            execute = self._connection.execute
            execute("BEGIN")  # One view of the file, though a writer may be at work.
            try:
                rows = execute("SELECT * FROM records").fetchall()
                # Counting reads the index, which lists every row a second time.
                counts = (
                    execute("SELECT count(*) FROM records").fetchone()[0],
                    execute("SELECT coalesce(max(rowid), 0) FROM records").fetchone()[0],
                )
                notes = dict(execute("SELECT * FROM notes")) if self.version > 1 else {}
            finally:
                self._connection.rollback()
        try:
            new = tuple.__new__
            # One bit turns an empty text into an empty blob, which the checksum would not see.
            records = [new(Record, (*row[:8], (row[9:] and row[9]) or "")) for row in rows]
            intact = list(map(Record.checksum, records)) == [row[8] for row in rows]
        except (TypeError, IndexError):
            intact = False
        if not intact or counts != (len(rows), len(rows)):
            raise Damaged(self.path)
        notes = {name: text for name, text in notes.items() if type(name) is type(text) is str}
        return Stored(records, notes, self.version)

    def append(self, records: Iterable[Record], notes: Mapping[str, str]) -> None:
        """Add all the records or none. When this returns they are on the disk."""
        try:
            with _explained(self.path):
                _insert(self._connection, records, notes)
        finally:
            if (now := _signature(self.path))[:1] == self._seen[:1]:
                self._seen = now

    def is_replaced(self) -> bool:
        """Whether something else has written, replaced or removed the file since we did."""
        return _signature(self.path) != self._seen or self._foreign_writes() != self._writes_seen

    def _foreign_writes(self) -> int | None:
        """SQLite's own count, for an overwrite that leaves the size and a coarse time alone."""
        with contextlib.suppress(sqlite3.Error, UnicodeDecodeError):
            return int(self._connection.execute("PRAGMA data_version").fetchone()[0])
        return None

    def close(self) -> None:
        self._connection.close()


def read_file(path: Path) -> Stored:
    with contextlib.closing(Database(path, write=False)) as database:
        return database.read()


def write_file(path: Path, records: Sequence[Record], notes: Mapping[str, str]) -> None:
    """Write a whole campaign beside ``path``, flush it, read it back, and only then rename it."""
    with writing(path.resolve()) as scratch, _explained(path):
        with contextlib.closing(sqlite3.connect(scratch)) as connection:
            connection.execute("PRAGMA journal_mode = MEMORY")
            connection.executescript(_SCHEMA)
            _insert(connection, records, notes)
        try:
            verified = read_file(scratch).records == list(records)
        except FieldkitError:
            verified = False
        if not verified:
            raise FieldkitError(
                _("The drive did not keep what was written"),
                file=path,
                remedy=_("Nothing was replaced. Try another drive."),
            )


def keep_format1(path: Path, stored: Stored) -> Path | None:
    """Before a file of format 1 is rewritten, copy it as it is to a name beside it."""
    if stored.version > 1:
        return None
    names = (f"{path.name}.format1{f'-{number}' * (number > 1)}" for number in count(1))
    backup = next(free for name in names if not (free := path.with_name(name)).exists())
    with writing(backup) as scratch:
        shutil.copyfile(path, scratch)
    return backup


def require_campaign(path: Path, *, write: bool = False) -> None:
    head = read_head(path, 72)
    if not head.startswith(SQLITE_MAGIC) or int.from_bytes(head[68:]) != APPLICATION_ID:
        raise _not_a_campaign(path)
    if write and not is_writable(path):
        raise _read_only(path)


def is_writable(path: Path) -> bool:
    """A file and its folder, or a folder."""
    folder = path if path.is_dir() else path.parent
    return not _is_marked_read_only(path) and all(os.access(p, os.W_OK) for p in (path, folder))


def _is_marked_read_only(path: Path) -> bool:
    """On a folder, Windows uses the mark only to say that it has its own icon or view."""
    return not (path.stat().st_mode & stat.S_IWUSR or (os.name == "nt" and path.is_dir()))


def newer_format(path: Path, version: int) -> FieldkitError:
    return FieldkitError(
        _("A newer fieldkit wrote this campaign (format {version})").format(version=version),
        file=path,
        remedy=_(
            "Install the newer fieldkit on this laptop. The file was not changed. If no laptop has "
            "a newer one, the file is damaged: use fieldkit rescue."
        ),
    )


def _signature(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()
    return (status.st_ino, status.st_size, status.st_mtime_ns)


def _uri(path: Path) -> str:
    uri = path.absolute().as_uri()
    if not uri.startswith("file:///"):  # A Windows share: SQLite wants no host part.
        uri = "file:////" + uri.removeprefix("file://")
    return f"{uri}?mode=rw"


def _insert(
    connection: sqlite3.Connection, records: Iterable[Record], notes: Mapping[str, str]
) -> None:
    with connection:
        connection.executemany(
            "INSERT OR IGNORE INTO records VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            ((*record[:8], record.checksum(), record.seen) for record in records),
        )
        connection.executemany("INSERT OR REPLACE INTO notes VALUES (?, ?)", notes.items())


def _not_a_campaign(path: Path) -> FieldkitError:
    if path.suffix.lower() == ".fieldkit" and path.stat().st_size >= 4096:
        return Damaged(path)
    return FieldkitError(
        _("This is not a fieldkit campaign, or its beginning is damaged"),
        file=path,
        remedy=_("Name a .fieldkit file; fieldkit import creates one."),
    )


def _read_only(path: Path) -> FieldkitError:
    return ReadOnly(
        _("The campaign file or its folder is read-only"),
        file=path,
        remedy=_("Allow writing to it, or work on a copy in a folder of your own."),
    )


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, UnicodeDecodeError) as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_READONLY:
            raise _read_only(path) from error
        if code == sqlite3.SQLITE_FULL:
            problem = _("The disk is full, so this was not saved")
            remedy = _("Everything saved before is safe. Free some space and try again.")
        elif code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN):
            problem = _("The drive is full, gone or failing, so this was not saved")
            remedy = _("Everything saved before is safe. Check the drive and try again.")
        elif code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            problem = _("Another program is holding the campaign file")
            remedy = _("Close it there and try again.")
        else:
            raise Damaged(path) from error
        raise FieldkitError(problem, file=path, remedy=remedy) from error
