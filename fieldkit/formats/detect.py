"""Recognise a file by its content, and hand it to the module that reads its format.

A new format is a module with ``read(path, options)``, and one line in a table here.
"""

import codecs
import re
from collections.abc import Iterable
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import SQLITE_MAGIC, read_head
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.survey import Contents
from fieldkit.formats.numbered import read_numbered
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.packed import GZIP_MAGIC, HEAD_BYTES, gunzipped_head, workbook_words
from fieldkit.formats.unread import unread_format

_COMPRESSED = (GZIP_MAGIC, b"BZh", b"\x1f\x9d")
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
CAMPAIGNS = ("campaign", "records")

# Each module with a pattern for the start of its files. The first that matches wins.
_SIGNATURES = (
    ("records", rb'\A\{"format": ?"fieldkit-campaign"'),
    ("rinex", rb"\A.{60}(RINEX VERSION / TYPE|CRINEX VERS)"),
    ("gama", rb"(?s)\A\s*<(.*<)?gama-(local|xml)"),
    ("kml", rb"(?s)\A\s*<(.*<)?(\w+:)?kml\b"),
    ("model", rb'(?s)\A\s*\{.*"fieldkit[-_ ]height[-_ ]model"'),
    ("geojson", rb'\A\s*\{\s*"'),
    ("m5", rb"(?m)^For[ _]M5\|"),
    ("gsi", rb"(?m)(^|\r)\*?(11|41)[\d.]{4}[+-]\S{8}"),
    ("rec500", rb"(?m)(^|\r) *\d{1,7} .{27,33} (R[bfz]|L[rvz]) +-?\d+[.,]\d+( |\r|$)"),
    (
        "starnet",
        rb"(?is)\A(?=(\s*#[^\r\n]*+)*+\s*(\.\w|[a-z]{1,2}[ \t]+\S+[ \t]+[-+.\d]))"
        rb"(.*?[\r\n])?[ \t]*L[ \t]+\S+[ \t]+[-+]?[.\d]",
    ),
    ("scintrex", rb"(?m)^/.*(CG-5|CG-6)"),
    ("pos", rb"(?m)^% *(program +:|GPST +|UTC +|JST +)"),
    ("controllers.jobxml", rb"(?s)\A\s*<(.*<)?(\w+:)?JOBFile\b"),
    ("controllers.rw5", rb"(?m)^ *(JB,NM|MO,AD\d|GPS,PN)"),
    ("controllers.csrs_ppp", rb"(?m)^ *(HDR\s+GRP|POS\s+CRD)\s"),
    ("controllers.opus", rb"NGS\W+OPUS(-\w+)?\W+SOLUTION\W+REPORT"),
    ("controllers.llh", rb"\A\s*\d{4}(/\d\d/\d\d)?\s+[\d:.]+(\s+-?\d+\.\d+){3}\s+\d\s+\d+\s+\d+\."),
    ("nmea", rb"\$[A-Z]{4,6}\d*,[\x20-\x7e]*\*[0-9A-Fa-f]{2}|\$G[A-Z](GGA|GNS|RMC),"),
    ("nmea", rb"\xb5\x62\x01(\x01\x14|\x02\x1c|\x06\x34|\x07[\x54\x5c]|\x13\x1c|\x14\x24)\x00"),
)
# Apps' tables, by a heading of their own, in text or in a workbook. Any other is a plain table.
_HEADINGS = (
    ("controllers.reachview2", rb"(?i)collection[\W_]{0,2}start"),
    ("controllers.emlid_flow", rb"(?i)lateral[\W_]{0,2}rms|averaging[\W_]{0,2}start|height.units"),
    ("controllers.sw_maps", rb"(?i)instrument[\W_]{0,2}ht|fix[\W_]{0,2}id\b"),
)
_READ_GZIPPED = ("controllers.jobxml",)


def detect(path: Path) -> str:
    """One of ``CAMPAIGNS``, or the name of the module in this package that reads the file."""
    head = read_head(path, HEAD_BYTES)
    if not head:
        raise FieldkitError(_("The file is empty"), file=path, remedy=_("Copy or export it again."))
    if unread_format(path, head):
        return "unread"
    if head.startswith(SQLITE_MAGIC) or (path.suffix.lower() == ".fieldkit" and b"\0" in head):
        return "campaign"
    if head.startswith(_COMPRESSED[0]) and re.search(r"(?i)\.(ubx|nmea)\.gz$", path.name):
        return "nmea"
    if head.startswith(_COMPRESSED):
        inner = _first(_SIGNATURES, _plain(gunzipped_head(head)))
        return inner if inner in _READ_GZIPPED else "rinex"
    if head.startswith(b"PK\x03\x04"):
        if re.search(rb"\[Content_Types\]\.xml|xl/|opendocument\.spreadsheet|META-INF/", head):
            return _first(_HEADINGS, workbook_words(path))
        return "kml" if b".kml" in head else "rinex"
    if head.startswith(_OLD_WORKBOOK):
        return _first(_HEADINGS, head.replace(b"\0", b""))
    return _first((*_SIGNATURES, *_HEADINGS), _plain(head))


def _first(signatures: Iterable[tuple[str, bytes]], head: bytes) -> str:
    return next((name for name, pattern in signatures if re.search(pattern, head)), "table")


def _plain(head: bytes) -> bytes:
    """With no byte-order mark, and UTF-16 or UTF-32 as UTF-8."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        head = head.decode("utf-32", "ignore").encode()
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        head = head.decode("utf-16", "ignore").encode()
    elif re.match(rb"\0?(?:[^\0]\0){8}", head):
        head = head.replace(b"\0", b"")
    return re.sub(rb"\r(?!\n)", b"\n", head.removeprefix(codecs.BOM_UTF8))


def read_as(format_name: str, path: Path, options: ReadOptions) -> Contents:
    """Call ``read(path, options)`` of a format's module, which is loaded only now."""
    read = import_module(f"fieldkit.formats.{format_name}").read
    return shifted_as_stated(read_numbered(lambda stated: read(path, stated), options), options)


def shifted_as_stated(contents: Contents, options: ReadOptions) -> Contents:
    if not options.shift_m or not (positions := contents.of(Position)):
        return contents
    if len(bases := {position.base for position in positions} - {""}) > 1:
        raise FieldkitError(
            _("A shift covers one base, and this file has several"),
            file=contents.path,
            value=", ".join(sorted(bases)),
            remedy=_("Import it, and shift each base on the GNSS screen."),
        )
    by_m = options.shift_m
    items = [item.shifted(by_m) if isinstance(item, Position) else item for item in contents.items]
    return replace(contents, items=items)
