"""Recognise a file by its content, and hand it to the module that reads its format."""

import codecs
import re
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

_HEAD_BYTES = 65536
_COMPRESSED = (b"\x1f\x8b", b"BZh", b"\x1f\x9d")
CAMPAIGNS = ("campaign", "records")
_SIGNATURES = (
    ("records", rb'\A\{"format": ?"fieldkit-campaign"'),
    ("rinex", rb"\A.{60}(RINEX VERSION / TYPE|CRINEX VERS)"),
    ("gama", rb"(?s)\A\s*<(.*<)?gama-(local|xml)"),
    ("kml", rb"(?s)\A\s*<(.*<)?(\w+:)?kml\b"),
    ("model", rb'(?s)\A\s*\{.*"fieldkit[-_ ]height[-_ ]model"'),
    ("geojson", rb'\A\s*\{\s*"'),
    ("m5", rb"(?m)^For[ _]M5\|"),
    ("gsi", rb"(?m)^\*?(11|41)[\d.]{4}[+-]\S{8}"),
    ("scintrex", rb"(?m)^/.*(CG-5|CG-6)"),
    ("pos", rb"(?m)^% *(program +:|GPST +|UTC +|JST +)"),
    ("nmea", rb"\$[A-Z]{4,6}\d*,[\x20-\x7e]*\*[0-9A-Fa-f]{2}|\$G[A-Z](GGA|GNS|RMC),"),
)


def detect(path: Path) -> str:
    """One of ``CAMPAIGNS``, or the name of the module in this package that reads the file."""
    head = read_head(path, _HEAD_BYTES)
    if not head:
        raise FieldkitError(_("The file is empty"), file=path, remedy=_("Copy or export it again."))
    if head.startswith(SQLITE_MAGIC) or (path.suffix.lower() == ".fieldkit" and b"\0" in head):
        return "campaign"
    if head.startswith(_COMPRESSED):
        return "rinex"
    if head.startswith(b"PK\x03\x04"):
        if re.search(rb"\[Content_Types\]\.xml|xl/|opendocument\.spreadsheet|META-INF/", head):
            return "table"
        return "kml" if b".kml" in head else "rinex"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        head = head.decode("utf-16", "ignore").encode()
    head = head.removeprefix(codecs.BOM_UTF8)
    return next((name for name, pattern in _SIGNATURES if re.search(pattern, head)), "table")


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
