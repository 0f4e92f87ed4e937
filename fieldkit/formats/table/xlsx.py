"""What an XLSX sheet shows besides values: merged, hidden and crossed-out cells, and formats.

The parts are those of ECMA-376: ``workbook.xml`` with its relationships, ``styles.xml`` and a
part for each sheet. Sheets may be large, so they are searched and not built into trees.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from fieldkit.formats.table.appearance import Appearance, Look, Span, column_letters
from fieldkit.formats.table.scan import WIDEST_GAP, Scan, Scanned, check_span

_CELL = re.compile(rb'<((?:\w+:)?c)(\s[^<>]*?)\br=["\']([A-Z]{1,3})(\d{1,9})["\']([^<>]*)>')
_ROW_OR_COLUMN = re.compile(rb'<(?:\w+:)?(row|col)\s([^<>]*\bhidden=["\'][1t][^<>]*)>')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,9}):([A-Z]{1,3})\d')
_BUILT_IN = {"1": "0", "2": "0.00", "3": "#,##0", "4": "#,##0.00"}
_LITERAL = r'(?:"[^"]*"|\\.|[^"\\#0?.,%/E@])*'
_FORMAT = re.compile(rf"({_LITERAL})(?:General|(?=[#0])([#,0]*)(?:\.(0*)#*)?)({_LITERAL})")
_MOST_COLUMNS = 16_384


class _Style(NamedTuple):
    look: Look | None
    struck: bool


def scan_xlsx(archive: ZipFile) -> Scanned:
    found, styles = Scanned({}, {}), _styles(archive)
    for name, member in _sheet_members(archive):
        found.sheets[name], rewritten = _scan(archive.read(member), styles)
        if rewritten:
            found.rewritten[member] = rewritten
    return found


def look_of(code: str) -> Look | None:
    """The look of positive numbers under a format code; None for dates and the like.

    >>> look_of('0.00" ft";[Red]-0.00" ft"')
    Look(prefix='', digits=1, decimals=2, suffix=' ft')
    """
    plain = re.sub(r"\[[^\]]*\]|[_*].", "", code[:200].split(";")[0])
    if plain == "General" or not (match := _FORMAT.fullmatch(plain)):
        return None
    prefix, whole, decimals, suffix = (re.sub(r'["\\]', "", part) for part in match.groups(""))
    return Look(prefix, whole.count("0"), len(decimals), suffix)


def _part(archive: ZipFile, name: str) -> Element:
    part: Element = fromstring(archive.read(name) if name in archive.namelist() else b"<none/>")
    return part


def _sheet_members(archive: ZipFile) -> Iterator[tuple[str, str]]:
    relations = _part(archive, "xl/_rels/workbook.xml.rels")
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    members = {name.lower(): name for name in archive.namelist()}
    for sheet in _part(archive, "xl/workbook.xml").iterfind("{*}sheets/{*}sheet"):
        id_ = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        target = "xl/" + targets.get(id_, "").lstrip("/").removeprefix("xl/")
        if member := members.get(target.lower()):
            yield sheet.get("name", ""), member


def _styles(archive: ZipFile) -> dict[bytes, _Style]:
    """By their number, those that show anything of interest."""
    root = _part(archive, "xl/styles.xml")
    codes = _BUILT_IN | {
        one.get("numFmtId", ""): one.get("formatCode", "")
        for one in root.iterfind("{*}numFmts/{*}numFmt")
    }
    struck = {
        str(number)
        for number, font in enumerate(root.iterfind("{*}fonts/{*}font"))
        if any(line.get("val", "1") in ("1", "true") for line in font.iterfind("{*}strike"))
    }
    styles = (
        _Style(look_of(codes.get(one.get("numFmtId", ""), "General")), one.get("fontId") in struck)
        for one in root.iterfind("{*}cellXfs/{*}xf")
    )
    return {b"%d" % number: style for number, style in enumerate(styles) if any(style)}


def _scan(xml: bytes, styles: dict[bytes, _Style]) -> tuple[Scan, bytes | None]:
    scan, filled = Scan(), 0
    lines, places = set[int](), set[int]()
    styled: list[tuple[int, int, _Style]] = []
    for match in _CELL.finditer(xml):
        _tag, before, letters, number, after = match.groups()
        if after.endswith(b"/"):
            continue
        filled += 1
        lines.add(line := int(number))
        places.add(at := _index(letters))
        if styles and (style := styles.get(_style_number(before + after))):
            styled.append((line, at, style))
    rows, columns = _closed(lines), _closed(places)
    check_span(max(rows.values(), default=0) * (max(columns.values(), default=0) + 1), filled)
    seen = scan.appearance
    for line, at, style in styled:
        if style.look:
            seen.looks.setdefault(columns[at], {})[line] = style.look
        if style.struck:
            seen.struck.add((line, columns[at]))
    _note_layout(xml, columns, seen)
    if all(old == new for moved in (rows, columns) for old, new in moved.items()):
        return scan, None
    scan.jumps += [(new, old) for old, new in rows.items() if old - 1 not in rows]

    def moved(match: re.Match[bytes]) -> bytes:
        tag, before, letters, number, after = match.groups()
        if after.endswith(b"/"):
            return b""
        place = f"{column_letters(columns[_index(letters)])}{rows[int(number)]}".encode()
        return b'<%s%sr="%s"%s>' % (tag, before, place, after)

    return scan, _CELL.sub(moved, xml)


def _note_layout(xml: bytes, columns: dict[int, int], seen: Appearance) -> None:
    for left, top, right in _MERGED.findall(xml):
        if (first := columns.get(_index(left))) is not None:
            seen.merged.append(Span(int(top), first, first + _index(right) - _index(left)))
    for tag, attributes in _ROW_OR_COLUMN.findall(xml) if b"hidden=" in xml else ():
        if tag == b"row":
            seen.hidden_lines.add(int(_attribute(b"r", attributes) or 0))
        else:
            low, high = (int(_attribute(end, attributes) or 0) for end in (b"min", b"max"))
            seen.hidden_columns |= {to for at, to in columns.items() if low <= at + 1 <= high}


def _closed(numbers: Iterable[int]) -> dict[int, int]:
    """Where each row or column goes once the wide gaps between them are closed."""
    moved, old, new = {}, 0, 0
    for number in sorted(numbers):
        moved[number] = new = new + min(number - old, WIDEST_GAP + 1)
        old = number
    return moved


@lru_cache(maxsize=_MOST_COLUMNS)
def _index(letters: bytes) -> int:
    return int(sum((code - 64) * 26**place for place, code in enumerate(reversed(letters)))) - 1


@lru_cache(maxsize=1024)
def _style_number(attributes: bytes) -> bytes:
    return _attribute(b"s", attributes)


def _attribute(name: bytes, attributes: bytes) -> bytes:
    match = re.search(rb'(?:^|\s)%s=["\'](\d{1,9})' % name, attributes)
    return match[1] if match else b""
