"""Bytes to text, the same way for every reader."""

import codecs
import re
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import MAX_LINE_CHARS, read_bytes
from fieldkit.core.i18n import _
from fieldkit.formats.options import ReadOptions

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Western text does not look like: rare signs, or a run of accented letters.
_NOT_WESTERN = re.compile("[ƒ„†‡ˆ‰Š‹Ž˜š›žŸ¢£¤¥¦¨¬¯¶¸Þþ\ufffd]|[À-ÿ]{3}")
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xc5\xce][\x80-\xbf]|\xe2[\x80-\xbf]{2}")


def decode_text(path: Path, data: bytes, encoding: str | None = None) -> str:
    """Text with ``\\n`` line ends.

    A byte-order mark decides, then ``encoding``, then UTF-8 if the bytes are valid, then
    Windows-1252 if the result reads as Western text. Anything else is refused.
    """
    encoding = next((name for mark, name in _MARKED if data.startswith(mark)), encoding)
    encoding = encoding or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError as error:
        raise FieldkitError(
            _("There is no such encoding"), value=encoding, remedy=_("Try cp1252 or cp850.")
        ) from error
    except UnicodeError as error:
        text = data.decode("cp1252", "replace")
        doubt = _NOT_WESTERN.search(text)
        if encoding or doubt or _UTF8_SEQUENCE.search(data):
            at = doubt.start() if doubt and not encoding else getattr(error, "start", 0)
            raise FieldkitError(
                _("The encoding of this text is unclear, or it is not a text file"),
                file=path,
                line=data.count(b"\n", 0, at) + 1,
                remedy=_("Save it as UTF-8, or name its encoding with --encoding."),
            ) from error
    text = text.removeprefix("\ufeff").rstrip("\x1a")
    return re.sub(r"\r\r\n|\r\n?", "\n", text) if "\r" in text else text


def read_lines(path: Path, options: ReadOptions) -> list[str]:
    """A text file's lines, without their ends."""
    return split_lines(path, decode_text(path, read_bytes(path), options.encoding))


def split_lines(path: Path, text: str) -> list[str]:
    lines = text.removesuffix("\n").split("\n")
    if len(longest := max(lines, key=len)) > MAX_LINE_CHARS:
        raise FieldkitError(
            _("The line is longer than the limit of {count} characters").format(
                count=MAX_LINE_CHARS
            ),
            file=path,
            line=lines.index(longest) + 1,
            remedy=_("Check that this is the right file."),
        )
    return lines


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:200]
    for name, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > len(head) // 4 and 0 not in head[low::2]:
            return name
    return None
