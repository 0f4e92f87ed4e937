"""Reading within limits, and writing a file whole or not at all."""

import base64
import contextlib
import errno
import glob
import os
import sys
import time
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _

MAX_FILE_BYTES = 512 * 2**20
"""The most that is read into memory from one file, before or after decompression."""
MAX_LINE_CHARS = 100_000
MAX_NESTING = 64
"""The deepest XML or JSON structure that is read."""

SQLITE_MAGIC = b"SQLite format 3\0"


class ReadOnly(FieldkitError):
    """The system does not allow this to be written, or read."""


def os_error(error: OSError, path: Path) -> FieldkitError:
    """An operating-system failure in words that say what to do."""
    if path.is_dir() and error.errno in (errno.EISDIR, errno.EACCES):
        problem, remedy = _("This is a folder, not a file"), _("Name a file inside it.")
    elif error.errno in (errno.ENOENT, errno.ENOTDIR):
        problem, remedy = _("There is no such file or folder"), _("Check the name and the drive.")
    elif error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
        problem, remedy = _("The disk is full"), _("Free some space and try again.")
    elif error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        problem = _("The file is protected or in use")
        remedy = _("Close it in other programs, or check its permissions.")
        return ReadOnly(problem, file=path, remedy=remedy)
    else:
        problem = _("The drive failed: {cause}").format(cause=error.strerror or error)
        remedy = _("Check that the drive is connected and try again.")
    return FieldkitError(problem, file=path, remedy=remedy)


def too_large(path: Path, limit: int = MAX_FILE_BYTES) -> FieldkitError:
    return FieldkitError(
        _("The file holds more than the limit of {size} MB").format(size=limit // 2**20),
        file=path,
        remedy=_("Split it into smaller files."),
    )


def read_head(path: Path, size: int) -> bytes:
    try:
        if path.is_fifo() or path.is_char_device():  # Readers open a file more than once.
            raise FieldkitError(
                _("This is a pipe or a device, not a file"),
                file=path,
                remedy=_("Save its contents to a file first."),
            )
        with path.open("rb") as stream:
            return stream.read(size)
    except OSError as error:
        raise os_error(error, path) from error


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        size = path.stat().st_size
    except OSError as error:
        raise os_error(error, path) from error
    if size > limit:
        raise too_large(path, limit)
    return read_head(path, size)


def check_output(
    path: Path, inputs: Iterable[str | os.PathLike[str] | None], endings: str = ""
) -> None:
    """Refuse, before long work, an output that is an input or could not be written after it."""
    if endings and path.suffix.lower() not in endings.split():
        remedy = _("End the name in one of: {endings}.").format(endings=endings)
        raise FieldkitError(_("This ending does not suit the result"), file=path, remedy=remedy)
    for source in map(Path, filter(None, inputs)):
        linked = source.is_file() and path.is_file() and path.samefile(source)
        if linked or source.resolve() == path.resolve():
            raise FieldkitError(
                _("This is already an input or another output, and would be overwritten"),
                file=path,
                remedy=_("Choose another name for the output."),
            )
    try:
        if path.is_file() and read_head(path, len(SQLITE_MAGIC)) == SQLITE_MAGIC:
            raise FieldkitError(
                _("This is a campaign, and would be overwritten"),
                file=path,
                remedy=_("Choose another name for the output."),
            )
        # Not tempfile, which on Windows retries for hours in a folder that refuses writing.
        (probe := _scratch_beside(path)).touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise os_error(error, path) from error


@contextlib.contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces ``path`` once the block ends well, flushed to disk."""
    scratch = _scratch_beside(path)
    try:
        remove_partial_files(path.parent, path.name, older_than_s=3600)
        scratch.touch(exist_ok=False)
        yield scratch
        with scratch.open("rb+") as stream:
            flush(stream.fileno())
        scratch.replace(path)
        _flush_folder(path.parent)
    except OSError as error:
        raise os_error(error, path) from error
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def remove_partial_files(folder: Path, name: str, older_than_s: float = 0) -> None:
    """Remove what :func:`writing` left when it was killed. ``name`` may begin with ``*``."""
    pattern = "*" * name.startswith("*") + glob.escape(name.removeprefix("*"))
    with contextlib.suppress(OSError):
        for partial in folder.glob(f".{pattern}.{'[0-9a-f]' * 8}.partial"):
            if not older_than_s or abs(time.time() - partial.stat().st_mtime) > older_than_s:
                partial.unlink()


def packed(data: bytes) -> str:
    """Bytes as text for a record: deflated, and in base 64."""
    return base64.b64encode(zlib.compress(data)).decode()


def unpacked(text: str) -> bytes:
    return zlib.decompressobj().decompress(base64.b64decode(text), MAX_FILE_BYTES)


def write_text(path: Path, text: str) -> None:
    with writing(path) as scratch:
        scratch.write_bytes(text.encode())


def flush(descriptor: int) -> None:
    """To the medium itself. On macOS ``fsync`` stops at the drive's cache."""
    if sys.platform == "darwin":
        import fcntl

        with contextlib.suppress(OSError):  # Some file systems know only fsync.
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def matching(paths: Iterable[Path]) -> tuple[Path, ...]:
    """Expand ``*`` and ``?``, as Windows's shells do not. What exists, or fits nothing, stays."""
    found: list[Path] = []
    for path in paths:
        wild = {"*", "?"} & set(str(path)) and not os.path.lexists(path)
        names = glob.glob(str(path).replace("[", "[[]")) if wild else []  # noqa: PTH207
        found += sorted(map(Path, names)) or [path]
    return tuple(found)


def _scratch_beside(path: Path) -> Path:
    return path.parent / f".{path.name}.{os.urandom(4).hex()}.partial"


def _flush_folder(folder: Path) -> None:
    # Windows and some network drives cannot open or flush a folder, and need no flush.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            flush(descriptor)
        finally:
            os.close(descriptor)
