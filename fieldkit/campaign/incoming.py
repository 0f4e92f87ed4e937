"""A file on its way into a campaign, and what is kept of it beside its rows."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

from fieldkit.campaign.items import FileCopy, Import
from fieldkit.campaign.ledger import Ledger
from fieldkit.campaign.library import Version
from fieldkit.campaign.records import Record, content_id, encode
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import os_error, packed, unpacked
from fieldkit.core.i18n import _
from fieldkit.core.phrases import to_plain
from fieldkit.core.survey import Contents

MOST_KEPT_BYTES = 2**20
"""The largest copy of a file that is kept, once compressed. Opening a campaign reads them all."""
_MOST_TRIED_BYTES = 16 * MOST_KEPT_BYTES


@dataclass(frozen=True)
class Incoming:
    """A file that has been read."""

    contents: Contents
    options: tuple[tuple[str, Any], ...]
    sha256: str
    size: int
    data: bytes | None
    """None where it is too large to keep."""

    @classmethod
    def of(cls, contents: Contents, options: Any) -> "Incoming":
        """``options`` is the dataclass that the reader was given."""
        path = contents.path
        stated = ((f.name, getattr(options, f.name), f.default) for f in fields(options))
        try:
            with path.open("rb") as stream:
                digest, size = hashlib.file_digest(stream, "sha256").hexdigest(), stream.tell()
            data = path.read_bytes() if size <= _MOST_TRIED_BYTES else None
        except OSError as error:
            raise os_error(error, path) from error
        return cls(
            contents, tuple((n, v) for n, v, usual in stated if v != usual), digest, size, data
        )

    def continues(self, earlier: Import) -> bool:
        """Whether this is that file, grown at its end and read in the same way."""
        if not (0 < earlier.size < self.size and earlier.options == self.options):
            return False
        digest, left = hashlib.sha256(), earlier.size
        try:
            with self.contents.path.open("rb") as stream:
                while left and (piece := stream.read(min(left, 2**20))):
                    digest.update(piece)
                    left -= len(piece)
        except OSError:
            return False
        return digest.hexdigest() == earlier.sha256


def stored_findings(
    contents: Contents,
) -> tuple[tuple[str, Any, tuple[str, ...], float | None], ...]:
    """With the file's name in place of its path, which means nothing on another laptop."""

    def portable(plain: Any) -> Any:
        if isinstance(plain, tuple):
            return tuple(map(portable, plain))
        if isinstance(plain, str) and plain.startswith(str(contents.path)):
            return contents.path.name + plain.removeprefix(str(contents.path))
        return plain

    return tuple(
        (f.kind, portable(to_plain(f.phrase)), f.items, None if f.size is None else float(f.size))
        for f in contents.findings
    )


def file_copy(incoming: Incoming, held: dict[str, Record]) -> Iterator[Record]:
    id_ = content_id(FileCopy.KIND, incoming.sha256)
    text = "" if incoming.data is None or id_ in held else packed(incoming.data)
    if 0 < len(text) * 3 <= MOST_KEPT_BYTES * 4:
        yield Record(id_, FileCopy.KIND, encode(FileCopy(text)))


def kept_bytes(ledger: Ledger, version: Version) -> bytes:
    for record in ledger.records.get(FileCopy.KIND, ()):
        if record.id == version.copy_id and (copy := ledger.item(FileCopy, record)):
            return unpacked(copy.data)
    raise FieldkitError(
        _("The campaign has no copy of this file: it is too large, or format 1 imported it"),
        value=version.listing.file,
        remedy=_("Import the file itself again, with --replace."),
    )
