"""The SQLite file under a campaign: its format, its checks and its failures in plain words."""

import contextlib
import os
import sqlite3
import stat
from collections.abc import Iterable, Iterator
from pathlib import Path

from fieldkit.campaign.records import Record
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import SQLITE_MAGIC, read_head, writing
from fieldkit.core.i18n import _

APPLICATION_ID = 0x464B4954  # "FKIT"
FORMAT_VERSION = 1

_SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE records (
    id TEXT NOT NULL PRIMARY KEY, kind TEXT NOT NULL, body TEXT NOT NULL,
    replaces TEXT NOT NULL, author TEXT NOT NULL, laptop TEXT NOT NULL,
    time TEXT NOT NULL, reason TEXT NOT NULL, checksum INTEGER NOT NULL
);
CREATE TRIGGER no_update BEFORE UPDATE ON records
    BEGIN SELECT RAISE(ABORT, 'records are only ever added'); END;
CREATE TRIGGER no_delete BEFORE DELETE ON records
    BEGIN SELECT RAISE(ABORT, 'records are only ever added'); END;
"""


class Database:
    """An open campaign file. Callers keep two threads from using it at once."""

    def __init__(self, path: Path, *, write: bool) -> None:
        self.path = path
        if read_head(path, len(SQLITE_MAGIC)) != SQLITE_MAGIC:
            raise _not_a_campaign(path)
        if write:
            require_writable(path)
        with _explained(path):
            # Readers open read-write too, so that SQLite can roll back after a crash.
            self._connection = sqlite3.connect(
                _uri(path), uri=True, timeout=10, check_same_thread=False
            )
            try:
                self._check()
            except BaseException:
                self.close()
                raise

    def _check(self) -> None:
        def pragma(name: str) -> object:
            return self._connection.execute(f"PRAGMA {name}").fetchone()[0]

        if pragma("application_id") != APPLICATION_ID:
            raise _not_a_campaign(self.path)
        version = pragma("user_version")
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise FieldkitError(
                _("A newer fieldkit wrote this campaign (format {version})").format(
                    version=version
                ),
                file=self.path,
                remedy=_("Install the newer fieldkit on this laptop. The file was not changed."),
            )
        if version != FORMAT_VERSION or pragma("quick_check(1)") != "ok":
            raise damaged(self.path)
        # The rollback journal, not WAL: a copy of the main file must hold every commit.
        # EXTRA also flushes the journal's removal, which is the moment of the commit.
        self._connection.execute("PRAGMA synchronous = EXTRA")
        self._connection.execute("PRAGMA fullfsync = ON")

    def records(self) -> list[Record]:
        with _explained(self.path):
            rows = self._connection.execute("SELECT * FROM records").fetchall()
        records = [Record._make(row[:-1]) for row in rows]
        try:
            intact = list(map(Record.checksum, records)) == [row[-1] for row in rows]
        except TypeError:
            intact = False
        if not intact:
            raise damaged(self.path)
        return records

    def append(self, records: Iterable[Record]) -> None:
        """Add all the records or none. When this returns they are on the disk."""
        with _explained(self.path):
            _insert(self._connection, records)

    def close(self) -> None:
        self._connection.close()


def write_file(path: Path, records: list[Record]) -> None:
    """Write a whole campaign beside ``path``, flush it, read it back, and only then rename it."""
    with writing(path) as scratch, _explained(path):
        with contextlib.closing(sqlite3.connect(scratch)) as connection:
            connection.execute("PRAGMA journal_mode = MEMORY")
            connection.executescript(_SCHEMA)
            _insert(connection, records)
        try:
            with contextlib.closing(Database(scratch, write=False)) as written:
                verified = written.records() == records
        except FieldkitError:
            verified = False
        if not verified:
            raise FieldkitError(
                _("The drive did not keep what was written"),
                file=path,
                remedy=_("Nothing was replaced. Try another drive."),
            )


def require_writable(path: Path) -> None:
    marked_read_only = not path.stat().st_mode & stat.S_IWUSR
    if marked_read_only or not (os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)):
        raise _read_only(path)


def damaged(path: Path) -> FieldkitError:
    return FieldkitError(
        _("The campaign file is damaged"),
        file=path,
        remedy=_("Keep it as it is, and go on from a snapshot or another laptop's copy."),
    )


def _uri(path: Path) -> str:
    uri = path.absolute().as_uri()
    if not uri.startswith("file:///"):  # A Windows share: SQLite wants no host part.
        uri = "file:////" + uri.removeprefix("file://")
    return f"{uri}?mode=rw"


def _insert(connection: sqlite3.Connection, records: Iterable[Record]) -> None:
    with connection:
        connection.executemany(
            "INSERT OR IGNORE INTO records VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            ((*record, record.checksum()) for record in records),
        )


def _not_a_campaign(path: Path) -> FieldkitError:
    return FieldkitError(
        _("This is not a fieldkit campaign, or its beginning is damaged"),
        file=path,
        remedy=_("Name a .fieldkit file; fieldkit import creates one."),
    )


def _read_only(path: Path) -> FieldkitError:
    return FieldkitError(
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
            raise damaged(path) from error
        raise FieldkitError(problem, file=path, remedy=remedy) from error
