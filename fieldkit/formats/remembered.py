"""What the user chose for a header, kept on this laptop for the next file that has it."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from fieldkit.core.accounts import Account
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes, write_text
from fieldkit.core.home import config_dir
from fieldkit.formats.options import ReadOptions

_MOST_HEADERS = 200
_MOST_BYTES = 2**22


def recall(accounts: Iterable[Account]) -> ReadOptions:
    stored, options = _stored(), ReadOptions()
    for account in accounts:
        match stored.get(_signature(account)):
            case {"meanings": list(meanings), "crs": str() | None as crs, "reduced": bool(reduced)}:
                options = replace(
                    options,
                    meanings=tuple(dict.fromkeys((*options.meanings, *map(str, meanings)))),
                    crs=options.crs or crs,
                    antenna_m=0.0 if reduced else options.antenna_m,
                )
    return options


def remember(accounts: Iterable[Account], options: ReadOptions) -> None:
    """The meanings, the system, and that heights are of the marks. Stating nothing forgets.

    An antenna height changes from day to day, and a table with no header looks like any other.
    """
    stored = _stored()
    before = dict(stored)
    for account in filter(lambda account: account.headed, accounts):
        keys = {column.key for column in account.columns}
        meanings = [text for text in options.meanings if text.rpartition("=")[0] in keys]
        placed = any(column.field in ("easting", "latitude") for column in account.columns)
        choice = {
            "meanings": meanings,
            "crs": options.crs if placed else None,
            "reduced": placed and options.antenna_m == 0,
        }
        stored.pop(_signature(account), None)
        if any(choice.values()):
            stored[_signature(account)] = choice
    if stored != before:
        with suppress(FieldkitError, OSError):  # The import is done, and matters more.
            _path().parent.mkdir(parents=True, exist_ok=True)
            write_text(_path(), json.dumps(dict(list(stored.items())[-_MOST_HEADERS:])))


def _path() -> Path:
    return config_dir() / "headers.json"


def _signature(account: Account) -> str:
    keys = [column.key for column in account.columns] if account.headed else []
    return hashlib.sha256(json.dumps(keys).encode()).hexdigest()[:20]


def _stored() -> dict[str, Any]:
    with suppress(FieldkitError, ValueError, RecursionError):
        if isinstance(stored := json.loads(read_bytes(_path(), _MOST_BYTES)), dict):
            return stored
    return {}
