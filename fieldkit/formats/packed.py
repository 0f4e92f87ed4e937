"""A look inside gzip files and workbooks, within limits."""

import re
import zlib
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import MAX_FILE_BYTES, read_bytes, too_large
from fieldkit.core.i18n import _

HEAD_BYTES = 65536
"""How much of a file is searched for its signature."""
GZIP_MAGIC = b"\x1f\x8b"

_GZIP_WINDOW = 16 + zlib.MAX_WBITS
_TEXT_PARTS = re.compile(r"content\.xml|xl/(sharedStrings|worksheets/[^/]+)\.xml")
_MOST_PARTS = 64
_MOST_STRINGS_BYTES = 16 * 2**20


def gunzipped_head(head: bytes) -> bytes:
    """Empty for what is not gzip."""
    try:
        return zlib.decompressobj(_GZIP_WINDOW).decompress(head, HEAD_BYTES)
    except zlib.error:
        return b""


def read_gunzipped(path: Path) -> bytes:
    """A file's bytes, expanded if it is gzip."""
    if not (data := read_bytes(path)).startswith(GZIP_MAGIC):
        return data
    stream = zlib.decompressobj(_GZIP_WINDOW)
    try:
        data = stream.decompress(data, MAX_FILE_BYTES + 1)
    except zlib.error:
        data = b""
    if len(data) > MAX_FILE_BYTES:
        raise too_large(path)
    if not (data and stream.eof):
        raise FieldkitError(
            _("The compressed file is damaged, cut short or locked with a password"),
            file=path,
            remedy=_("Copy or download it again."),
        )
    return data


def workbook_words(path: Path) -> bytes:
    """The XML that holds the headings of an XLSX or ODS file; empty for a damaged one."""
    import zipfile

    parts = []
    try:
        with zipfile.ZipFile(path) as archive:
            for name in list(filter(_TEXT_PARTS.fullmatch, archive.namelist()))[:_MOST_PARTS]:
                with archive.open(name) as part:
                    one_sheet = "worksheets" in name
                    parts.append(part.read(HEAD_BYTES if one_sheet else _MOST_STRINGS_BYTES))
    except Exception:  # zipfile has a dozen ways to fail. The table reader words the complaint.
        return b""
    return b"\n".join(parts)
