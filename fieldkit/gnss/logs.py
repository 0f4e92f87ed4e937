"""The bytes of a receiver's log, plain or gzipped, a piece at a time."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import os_error
from fieldkit.core.i18n import _

_PIECE_BYTES = 2**18
_GZIP = b"\x1f\x8b"
_COMMENTS = re.compile(rb"(?:\xef\xbb\xbf)?(?:#[^\r\n]*[\r\n]+)*")


def log_pieces(path: Path) -> Iterator[bytes]:
    """All that follows the log's opening ``#`` comments, which may quote sentences."""
    pieces = _pieces(path)
    yield _split(next(pieces, b""))[1]
    yield from pieces


def is_synthetic(path: Path) -> bool:
    """Whether the opening comments say so."""
    return b"synthetic" in _split(next(_pieces(path), b""))[0].lower()


def _split(first: bytes) -> tuple[bytes, bytes]:
    comments = _COMMENTS.match(first)
    end = comments.end() if comments else 0
    return first[:end], first[end:]


def _pieces(path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == _GZIP else file
            wide = stream.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
            pieces = iter(lambda: stream.read(_PIECE_BYTES), b"")
            if wide:
                yield from map(str.encode, codecs.iterdecode(pieces, "utf-16", "replace"))
            else:
                yield from pieces
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise FieldkitError(
            _("The compressed log is damaged or cut short"),
            file=path,
            remedy=_("Copy or export it again."),
        ) from error
    except OSError as error:
        raise os_error(error, path) from error
