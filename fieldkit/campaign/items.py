"""The items with which a campaign describes itself."""

from dataclasses import dataclass

from fieldkit.core.items import Item


@dataclass(frozen=True, slots=True)
class Origin(Item):
    """The creation of a campaign. Files that share an origin record are related."""

    KIND = "origin"
    name: str


@dataclass(frozen=True, slots=True)
class Import(Item):
    """One file brought in, with the ids of its records in the file's order."""

    KIND = "import"
    file: str
    records: tuple[str, ...]
