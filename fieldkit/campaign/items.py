"""The items with which a campaign describes itself."""

from dataclasses import dataclass
from typing import Any

from fieldkit.core.items import Item


@dataclass(frozen=True, slots=True)
class Origin(Item):
    """The creation of a campaign. Files that share an origin record are related."""

    KIND = "origin"
    name: str


@dataclass(frozen=True, slots=True)
class Import(Item):
    """One version of a document, with the ids of its rows in the file's order.

    Its record replaces the earlier versions. A version with no rows withdraws them.
    """

    KIND = "import"
    file: str
    records: tuple[str, ...]
    turn: int = 0
    """One more than that of any import known then, so that no clock orders them; 0 in format 1."""
    sha256: str = ""
    size: int = 0
    options: tuple[tuple[str, Any], ...] = ()
    """The reading options that were stated."""
    findings: tuple[tuple[str, Any, tuple[str, ...], float | None], ...] = ()
    """Each one's kind, phrase, items and size."""


@dataclass(frozen=True, slots=True)
class FileCopy(Item):
    """An imported file's bytes, deflated and in base 64. Its id comes from their SHA-256."""

    KIND = "file_copy"
    data: str


@dataclass(frozen=True, slots=True)
class Rename(Item):
    """Applies to every record whose author had not seen it, whenever that record arrives."""

    KIND = "rename"
    old: str
    new: str
    turn: int
    merge: bool = False


@dataclass(frozen=True, slots=True)
class Loss(Item):
    """What a rescue could not save. A sync may still bring it back."""

    KIND = "loss"
    ids: tuple[str, ...]
    unnamed: bool = False
    """More may be lost, of which not even the ids remain."""
