"""Plain RINEX, SP3 and UBX out of gzip, bzip2, Unix compress, zip and Hatanaka's compact form."""

import bz2
import codecs
import gzip
import io
import re
import warnings
import zipfile
import zlib
from pathlib import Path
from typing import IO, Literal

import hatanaka
import ncompress

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import MAX_FILE_BYTES, read_bytes, too_large
from fieldkit.core.i18n import _

_FIRST_LINE = re.compile(rb".{60}(RINEX VERSION / TYPE|CRINEX VERS)")
_SP3 = re.compile(rb"#[a-d][PV]\d{4} .*\n##")
_UBX = re.compile(rb"\xb5\x62(\x02[\x10\x13\x15]|\x01[\x02\x06\x07\x14])")
"""The start of a u-blox message of raw data or of a position."""
_UBX_MESSAGES = 2
_UBX_HEAD_BYTES = 2**18
_DEEPEST = 3
_BROKEN = (
    *(OSError, EOFError, ValueError, RuntimeError),
    *(zlib.error, zipfile.BadZipFile, hatanaka.HatanakaException),
)


def unpack(path: Path) -> list[bytes]:
    """Each RINEX file that the path holds: one, unless it is a zip."""
    if files := [data for data in contents(path) if kind_of(data) == "rinex"]:
        return files
    raise not_rinex(path)


def contents(path: Path) -> list[bytes]:
    """Each file of a kind that :func:`kind_of` knows."""
    data = read_bytes(path)
    if not data:
        raise FieldkitError(_("The file is empty"), file=path, remedy=_("Copy or export it again."))
    try:
        return _Unpacker(path).files(data, _DEEPEST)
    except _BROKEN as error:
        raise FieldkitError(
            _("The compressed file is damaged, cut short or locked with a password"),
            file=path,
            remedy=_("Copy or download it again."),
        ) from error


def kind_of(data: bytes) -> Literal["rinex", "sp3", "ubx"] | None:
    if _FIRST_LINE.match(data):
        return "rinex"
    if _SP3.match(data):
        return "sp3"
    return "ubx" if len(_UBX.findall(data, 0, _UBX_HEAD_BYTES)) >= _UBX_MESSAGES else None


def not_rinex(path: Path) -> FieldkitError:
    return FieldkitError(
        _("This is not a RINEX file"),
        file=path,
        remedy=_("Convert the receiver's raw data to RINEX; unpack any other archive first."),
    )


class _Unpacker:
    """Counts all that it expands against one limit."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._room = MAX_FILE_BYTES
        self._written: list[bytes] = []

    def files(self, data: bytes, depth: int) -> list[bytes]:
        inner = self._expanded(data) if depth else None
        if inner is not None:
            return [file for member in inner for file in self.files(member, depth - 1)]
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) and not kind_of(data):
            data = data.decode("utf-16", "replace").encode("latin-1", "replace")
        data = data.removeprefix(codecs.BOM_UTF8)
        first = _FIRST_LINE.match(data)
        if first and first[1] == b"CRINEX VERS":
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                data = self._counted(hatanaka.decompress(data))
        return [data] if kind_of(data) else []

    def write(self, piece: bytes) -> int:
        """Where ncompress puts its output."""
        self._written.append(self._counted(piece))
        return len(piece)

    def _expanded(self, data: bytes) -> list[bytes] | None:
        if data.startswith(b"\x1f\x8b"):
            return [self._read(gzip.GzipFile(fileobj=io.BytesIO(data)))]
        if data.startswith(b"BZh"):
            return [self._read(bz2.BZ2File(io.BytesIO(data)))]
        if data.startswith(b"\x1f\x9d"):
            self._written = []
            ncompress.decompress(io.BytesIO(data), self)
            return [b"".join(self._written)]
        if data.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                return [self._read(archive.open(member)) for member in archive.infolist()]
        return None

    def _read(self, stream: IO[bytes] | io.BufferedIOBase) -> bytes:
        with stream:
            return b"".join(map(self._counted, iter(lambda: stream.read(2**20), b"")))

    def _counted(self, data: bytes) -> bytes:
        self._room -= len(data)
        if self._room < 0:
            raise too_large(self._path)
        return data
