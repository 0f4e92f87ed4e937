"""Planned marks from KML and KMZ, as Google Earth and QGIS save them."""

import html
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes, too_large
from fieldkit.core.i18n import _
from fieldkit.core.items import Mark
from fieldkit.core.survey import Contents
from fieldkit.core.text import folded, parse_latitude, parse_longitude
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.planned import NAME_KEYS, planned_marks
from fieldkit.formats.xml_in import parse_xml

MAX_KML_BYTES = 64 * 2**20
"""A tree of elements takes many times the size of its text."""

_HTML_TAG = re.compile(r"</?[A-Za-z!][^<>]*>")
_ARCHIVE_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError)


def read(path: Path, options: ReadOptions) -> Contents:
    data = read_bytes(path)
    if not data.startswith(b"PK") and len(data) > MAX_KML_BYTES:
        raise too_large(path, MAX_KML_BYTES)
    points: list[Mark] = []
    other_shapes = 0
    for document in _unpacked(path, data) if data.startswith(b"PK") else [data]:
        for placemark in parse_xml(path, document, options.encoding).iter("Placemark"):
            own = list(_points(path, placemark))
            points += own
            other_shapes += not own
    return planned_marks(path, points, other_shapes)


def _unpacked(path: Path, data: bytes) -> list[bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.infolist() if _is_document(m.filename)]
            if sum(member.file_size for member in members) > MAX_KML_BYTES:
                raise too_large(path, MAX_KML_BYTES)
            # Reading by size stops a member that holds more than it declares.
            return [archive.open(member).read(member.file_size + 1) for member in members]
    except (*_ARCHIVE_FAULTS, RuntimeError, ValueError) as error:
        raise FieldkitError(
            _("The KMZ archive is damaged or protected by a password"),
            file=path,
            remedy=_("Copy or export it again."),
        ) from error


def _is_document(name: str) -> bool:
    return name.lower().endswith(".kml") and not name.startswith("__MACOSX/")


def _points(path: Path, placemark: Element) -> Iterator[Mark]:
    name = placemark.findtext("name") or _name_field(placemark)
    # A description is HTML.
    text = _HTML_TAG.sub(" ", placemark.findtext("description") or "")
    description = " ".join(html.unescape(text).split())
    for point in placemark.iter("Point"):
        coordinates = (point.findtext("coordinates") or "").strip()
        parts = [part.strip() for part in coordinates.split(",")]
        try:
            if len(parts) not in (2, 3) or any(len(part.split()) > 1 for part in parts):
                raise FieldkitError(
                    _("This is not a longitude and a latitude"),
                    value=coordinates,
                    remedy=_("Write them like -58.2154,-33.5339, with decimal points."),
                )
            yield Mark(name, description, parse_latitude(parts[1]), parse_longitude(parts[0]))
        except FieldkitError as error:
            error.problem = f"{name}: {error.problem}" if name else error.problem
            raise error.at(path) from None


def _name_field(placemark: Element) -> str:
    """The name among the attributes that a GIS exports."""
    fields = {
        folded(field.get("name", "")): "".join(field.itertext())
        for field in placemark.iter()
        if field.tag in ("Data", "SimpleData")
    }
    return next((fields[key] for key in NAME_KEYS if fields.get(key)), "")
