"""What an ODS sheet shows besides values. Its rows and cells state how often they repeat."""

import html
import re
from zipfile import ZipFile

from fieldkit.formats.table.appearance import Look, Span
from fieldkit.formats.table.scan import WIDEST_GAP, Scan, Scanned, check_span

_TAG = re.compile(
    rb"<table:(table|table-column|table-row|table-cell|covered-table-cell)(?=[\s/>])([^<>]*)>"
    rb"(?=\s*<text:p>([^<]{1,60})|)"
)
_REPEATS = re.compile(rb'(-repeated=")(\d{1,12})')
_SHOWN = re.compile(r"([^\d−-]*)[−-]?(\d+)(?:[.,](\d+))?(\D*)")
_STRUCK = re.compile(rb'line-through-style="(?!none)')


def scan_ods(archive: ZipFile) -> Scanned:
    content = archive.read("content.xml")
    walk = _Walk(content)
    rewritten = _TAG.sub(walk.tag, content)
    return Scanned(walk.sheets, {"content.xml": rewritten} if rewritten != content else {})


def _attribute(name: bytes, attributes: bytes) -> bytes:
    return attributes.partition(name + b'="')[2].partition(b'"')[0]


class _Walk:
    """Follows the tags in order. Each method returns how often its element shall repeat."""

    def __init__(self, content: bytes) -> None:
        self.sheets: dict[str, Scan] = {}
        self._content = content
        styles = content.partition(b"<office:body")[0].split(b"<style:style ")[1:]
        self._struck = {_attribute(b"style:name", one) for one in styles if _STRUCK.search(one)}
        self._begin(Scan())

    def tag(self, match: re.Match[bytes]) -> bytes:
        name, attributes, text = match.groups(b"")
        repeats = _REPEATS.search(attributes)
        kept = count = int(repeats[2]) if repeats else 1
        if name == b"table":
            title = html.unescape(_attribute(b"table:name", attributes).decode())
            self._begin(self.sheets.setdefault(title, Scan()))
        elif name == b"table-column":
            self._define_columns(attributes, count)
        elif name == b"table-row":
            kept = self._row(attributes, count, match.end())
        else:
            kept = self._cell(attributes, count, text.decode(errors="replace"))
        return match[0] if kept == count else _REPEATS.sub(rb"\g<1>%d" % kept, match[0])

    def _begin(self, scan: Scan) -> None:
        self._scan = scan
        self._line = self._lines = self._rows = self._at = self._defined = 0
        self._width = self._filled = 0

    def _define_columns(self, attributes: bytes, count: int) -> None:
        if b'visibility="collapse"' in attributes:
            hidden = range(self._defined, self._defined + min(count, WIDEST_GAP))
            self._scan.appearance.hidden_columns.update(hidden)
        self._defined += count

    def _row(self, attributes: bytes, count: int, start: int) -> int:
        kept, self._line, self._at = count, self._lines + 1, 0
        if count > WIDEST_GAP:
            end = self._content.find(b"<table:table-row", start)
            if self._content.find(b"value-type", start, end if end > 0 else None) < 0:
                kept = WIDEST_GAP
                self._scan.jumps.append((self._rows + kept + 1, self._lines + count + 1))
        if _attribute(b"table:visibility", attributes) in (b"collapse", b"filter"):
            hidden = range(self._line, self._line + min(count, WIDEST_GAP))
            self._scan.appearance.hidden_lines.update(hidden)
        self._lines += count
        self._rows += kept
        return kept

    def _cell(self, attributes: bytes, count: int, text: str) -> int:
        if b"value-type" not in attributes:
            self._at += (kept := min(count, WIDEST_GAP))
            return kept
        seen, first = self._scan.appearance, self._at
        self._at += count
        self._filled += 1
        self._width = max(self._width, self._at)
        check_span(self._rows * self._width, self._filled)
        if (spanned := _attribute(b"columns-spanned", attributes)).isdigit():
            seen.merged.append(Span(self._line, first, first + int(spanned) - 1))
        if self._struck and _attribute(b"table:style-name", attributes) in self._struck:
            seen.struck.add((self._line, first))
        if b'value-type="float"' in attributes and (shown := _SHOWN.fullmatch(text)):
            prefix, whole, decimals, suffix = shown.groups("")
            digits = len(whole) if whole.startswith("0") else 1
            if prefix or suffix or digits > 1 or decimals.endswith("0"):
                for at in range(first, self._at):
                    look = Look(prefix, digits, len(decimals), suffix)
                    seen.looks.setdefault(at, {})[self._line] = look
        return count
