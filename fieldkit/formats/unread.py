"""Formats that are recognised and not read: each is named, with what to export instead."""

import re
from pathlib import Path
from typing import NamedTuple, NoReturn

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_head
from fieldkit.core.i18n import N_, _
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.packed import HEAD_BYTES


class Unread(NamedTuple):
    name: str
    remedy: str
    signature: bytes = b""
    """A pattern for the start of the file."""
    endings: str = ""
    """Those that tell the format where the file is not text."""


_FROM_GIS = N_("Open it in QGIS, and export the layer as CSV or GeoJSON.")
_FROM_APP = N_(
    "Export the points as CSV, with name, latitude, longitude, ellipsoidal height and solution."
)
_FROM_STATION = N_(
    "Export a CSV: for GNSS, with name, latitude, longitude, ellipsoidal height and solution; "
    "for leveling, with from, to, dh_m and length_m."
)
_FROM_CAD = N_("Export the points from the CAD program as CSV, with a header.")
_FROM_PAGE = N_("Ask for the file that it was made from, or copy its table into a spreadsheet.")
_FROM_SERVICE = N_("Give the .sum file of a recent CSRS-PPP solution, or type the result in a CSV.")
_TO_JOBXML = N_("Export the job as JobXML (.jxl).")
_TO_RW5 = N_("Give the job's raw file (.rw5).")
_TO_RINEX = N_("Convert it to RINEX with the maker's program, and process it with fieldkit rinex.")
_UNPACK = N_("Unpack it, and give the files inside.")
_AS_GEOID = N_("Give it with --geoid.")

_XML = rb"\s*(<[?!][^>]*>\s*)*<(\w+:)?"
_ZIP = rb"PK\x03\x04(?s:.*)"
_FORMATS = (
    Unread("GeoPackage", _FROM_GIS, rb"(?s)SQLite format 3\0.{52}GP(KG|1\d)", ".gpkg"),
    Unread("Shapefile", _FROM_GIS, rb"\0\0\x27\x0a\0{20}|" + _ZIP + rb"\w\.(?i:shp)", ".dbf"),
    Unread("LandXML", _FROM_STATION, _XML + rb"LandXML\b"),
    Unread("GPX", _FROM_APP, _XML + rb"gpx\b"),
    Unread("PDF", _FROM_PAGE, rb"%PDF-"),
    Unread("Word", _FROM_PAGE, _ZIP + rb"word/(document|_rels)|\{\\rtf", ".doc .docx .odt"),
    Unread("JPEG", _FROM_PAGE, rb"\xff\xd8\xff"),
    Unread("PNG", _FROM_PAGE, rb"\x89PNG"),
    Unread("AutoCAD DWG", _FROM_CAD, rb"AC10\d\d\0"),
    Unread("AutoCAD DXF", _FROM_CAD, rb"( *999\r?\n.*\n)? *0\r?\nSECTION\s|AutoCAD Binary DXF"),
    Unread("Topcon MAGNET, TopSURV", _FROM_APP, endings=".mjf .tsj .tlsv"),
    Unread("Topcon MAXML", _FROM_APP, _XML + rb"MAXML\b"),
    Unread("Topcon GTS", _FROM_STATION, rb"GTS-\d00 |(.*\n){0,6}UNITS +[MF],[DG]\s|_'\w.*_[(+]"),
    Unread("Topcon TPS, Javad JPS", _TO_RINEX, rb"JP055", ".tps .jps"),
    Unread("Sokkia SDR", _FROM_STATION, rb"\x02?\s*00[A-Z]{2}SDR\d"),
    Unread("Nikon RAW", _FROM_STATION, rb"CO,Nikon RAW"),
    Unread("Trimble DC", _TO_JOBXML, rb"00[A-Z]{2}SC V\d"),
    Unread("Trimble JOB", _TO_JOBXML, endings=".job"),
    Unread("Trimble T02", _TO_RINEX, endings=".t00 .t01 .t02 .t04"),
    Unread("Trimble GGF", _AS_GEOID, rb"(?s)..TNL GRID FILE"),
    Unread("Leica DBX", _FROM_STATION, endings=".xcf .x01 .x02"),
    Unread("Leica MDB", _TO_RINEX, endings=".m00"),
    Unread("Carlson CRD", _TO_RW5, endings=".crd .crdb"),
    Unread("SW Maps SWMZ", _FROM_APP, endings=".swmz .swm2"),
    Unread("CSRS-PPP 1", _FROM_SERVICE, rb"[-\s]*GPS Precise Point Positioning \(CSRS"),
    Unread("RAR", _UNPACK, rb"Rar!\x1a\x07"),
    Unread("7-Zip", _UNPACK, rb"7z\xbc\xaf"),
)


def unread_format(path: Path, head: bytes) -> Unread | None:
    is_binary = b"\0\0" in head
    head = head.removeprefix(b"\xef\xbb\xbf")
    for known in _FORMATS:
        by_ending = is_binary and path.suffix.lower() in known.endings.split()
        if by_ending or (known.signature and re.match(known.signature, head)):
            return known
    return None


def read(path: Path, options: ReadOptions) -> NoReturn:
    known = unread_format(path, read_head(path, HEAD_BYTES)) or Unread(path.suffix, _FROM_STATION)
    raise FieldkitError(
        _("This is a {format} file, which is not read as a survey").format(format=known.name),
        file=path,
        remedy=_(known.remedy),
    )
