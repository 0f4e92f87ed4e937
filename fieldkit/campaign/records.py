"""Records, the unit a campaign stores and syncs, and how items become their bodies."""

import hashlib
import json
import os
import zlib
from collections.abc import Iterable
from dataclasses import fields
from typing import Any, NamedTuple, TypeVar

from fieldkit.core.items import Item

T = TypeVar("T", bound=Item)


class Record(NamedTuple):
    """One statement, never changed once written.

    An imported record has no author or time, so that it is the same on every laptop; the
    import that lists it says who and when.
    """

    id: str
    kind: str
    body: str
    """The item as JSON; empty in a withdrawal."""
    replaces: str = ""
    """The ids of the records this one supersedes, separated by spaces."""
    author: str = ""
    laptop: str = ""
    time: str = ""
    reason: str = ""
    seen: str = ""
    """The ids of the renames that its names already allow for."""

    def checksum(self) -> int:
        """SQLite checks its structure but not our values; this finds a flipped digit."""
        return zlib.crc32("\0".join(self if self.seen else self[:-1]).encode())


def kinship(records: Iterable[Record]) -> set[str]:
    """The ids that only copies of one campaign share. An imported row's id is the same anywhere."""
    return {record.id for record in records if record.time}


def random_id() -> str:
    return os.urandom(12).hex()


def content_id(*parts: object) -> str:
    return hashlib.sha256("\0".join(map(str, parts)).encode()).hexdigest()[:24]


def encode(item: Item) -> str:
    """Canonical JSON. Defaults are left out, so that new fields leave content ids alone."""
    stated = {
        field.name: _canonical(value)
        for field in fields(item)
        if (value := getattr(item, field.name)) != field.default
    }
    return canonical(stated)


def canonical(body: Any) -> str:
    return json.dumps(body, sort_keys=True, separators=(",", ":"), allow_nan=False)


def decode(kind: type[T], body: str) -> T:
    stated = json.loads(body)
    if "[" in body:
        stated = {name: _frozen(value) for name, value in stated.items()}
    return kind(**stated)


def _canonical(value: Any) -> Any:
    return value + 0.0 if isinstance(value, float) else value  # -0.0 becomes 0.0


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if type(value) is list else value
