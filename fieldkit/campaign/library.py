"""The imported documents: which versions stand, and so which rows."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from fieldkit.campaign.items import FileCopy, Import
from fieldkit.campaign.records import Record, content_id
from fieldkit.core.copies import Document

_ONE_TRANSACTION = timedelta(minutes=10)


class Version(NamedTuple):
    record: Record
    listing: Import
    key: str
    """The same for the same rows, on any laptop and under any file name."""

    @property
    def label(self) -> str:
        """Tells apart two imports of one file name."""
        return f"{self.listing.file}@{self.key[:6]}"

    @property
    def copy_id(self) -> str:
        """Of the record that keeps the file's bytes, if one does."""
        return content_id(FileCopy.KIND, self.listing.sha256)

    @property
    def document(self) -> Document:
        listing = self.listing
        content = listing.sha256 and f"{listing.sha256} {dict(listing.options).get('sheet')}"
        return Document(self.key, listing.file, content, format1=not listing.turn)


def _precedence(version: Version) -> tuple[int, int, str, str]:
    """Of two files imported at once on two laptops, the longer is taken to have grown."""
    record, listing, key = version
    if listing.turn:
        return (listing.turn, len(listing.records), key, record.id)
    return (0, 0, record.time, record.id)


class Library:
    def __init__(self, records: Sequence[Record], read: Callable[[Record], Import | None]) -> None:
        self._records, self._read = records, read

    @cached_property
    def versions(self) -> list[Version]:
        """All that ever listed rows, earliest first. Only format 1 is ordered by its clocks."""
        versions = [
            Version(record, listing, content_id(*listing.records))
            for record in self._records
            if (listing := self._read(record)) and listing.records
        ]
        return sorted(versions, key=_precedence)

    @cached_property
    def standing(self) -> list[Version]:
        replaced = {earlier for record in self._records for earlier in record.replaces.split()}
        return [version for version in self.versions if version.record.id not in replaced]

    @cached_property
    def fallen(self) -> set[str]:
        """The rows that were listed, and that no standing version lists."""
        if len(self.standing) == len(self.versions):
            return set()
        listed = {row for version in self.versions for row in version.listing.records}
        return listed.difference(*(version.listing.records for version in self.standing))

    @cached_property
    def first_listed(self) -> dict[str, tuple[Record, int]]:
        """For each row, the first import that lists it and its place there; -1 for its file."""
        places: dict[str, tuple[Record, int]] = {}
        for version in reversed(self.versions):
            places[version.copy_id] = (version.record, -1)
            places |= {row: (version.record, at) for at, row in enumerate(version.listing.records)}
        return places

    def next_turn(self) -> int:
        return 1 + max((version.listing.turn for version in self.versions), default=0)

    def came_with_a_withdrawal(self, withdrawal: Record, roots: set[str]) -> bool:
        """Format 1 withdrew an import's rows one by one, even those that another laptop lists.

        ``roots`` are the ids of the first records of what was withdrawn.
        """
        for other, rows in self.format1_withdrawals:
            if (other.laptop, other.reason) == (withdrawal.laptop, withdrawal.reason) and (
                roots <= rows
            ):
                after = datetime.fromisoformat(withdrawal.time) - datetime.fromisoformat(other.time)
                if timedelta(0) <= after <= _ONE_TRANSACTION:
                    return True
        return False

    @cached_property
    def format1_withdrawals(self) -> list[tuple[Record, set[str]]]:
        """Each with the rows of the import that it withdrew."""
        rows = {version.record.id: version.listing.records for version in self.versions}
        return [
            (record, {row for id_ in record.replaces.split() for row in rows.get(id_, ())})
            for record in self._records
            if not record.body
        ]
