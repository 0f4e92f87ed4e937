"""Marks, sections and contours as KML, in folders that can be switched on and off."""

import html
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from fieldkit.core.files import write_text
from fieldkit.core.i18n import _
from fieldkit.core.text import printable
from fieldkit.formats.csv_out import Cell, cell_text
from fieldkit.formats.export.data import Features

# KML writes colours as alpha, blue, green, red.
_ICON_COLOURS = {"benchmark": "ff2a20d0", "mark": "ff00d7ff"}
_LINE_STYLES = {"section": ("ff00a5ff", "2.5"), "contour": ("ffffffff", "1.2")}


def write_kml(path: Path, features: Features) -> None:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _named(root, "Document", features.title)
    _text(document, "description", html.escape(features.reference))
    _add_styles(document)
    if features.places:
        folder = _named(document, "Folder", _("Marks"))
        for place in features.places:
            style = "benchmark" if place.is_control else "mark"
            mark = _placemark(folder, place.name, style, place.attributes, place.description)
            _coordinates(SubElement(mark, "Point"), [(place.longitude, place.latitude)])
    if features.links:
        folder = _named(document, "Folder", _("Sections"))
        for link in features.links:
            ends = [(end.longitude, end.latitude) for end in (link.start, link.end)]
            _line(_placemark(folder, link.id, "section", link.attributes), ends)
    for title, contours in features.contours.items():
        folder = _named(document, "Folder", title)
        for contour in contours:
            level = {"level_m": contour.level_m}
            _line(_placemark(folder, contour.label, "contour", level), contour.points)
    indent(root)
    write_text(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n')


def _text(parent: Element, tag: str, text: str) -> None:
    # XML has no way to hold control characters or the two non-characters.
    SubElement(parent, tag).text = printable(text).replace("\ufffe", "").replace("\uffff", "")


def _named(parent: Element, tag: str, name: str) -> Element:
    element = SubElement(parent, tag)
    _text(element, "name", name)
    return element


def _add_styles(document: Element) -> None:
    for name, colour in _ICON_COLOURS.items():
        _text(SubElement(SubElement(document, "Style", id=name), "IconStyle"), "color", colour)
    for name, (colour, width) in _LINE_STYLES.items():
        style = SubElement(SubElement(document, "Style", id=name), "LineStyle")
        _text(style, "color", colour)
        _text(style, "width", width)


def _placemark(
    folder: Element, name: str, style: str, attributes: Mapping[str, Cell], description: str = ""
) -> Element:
    placemark = _named(folder, "Placemark", name)
    if description:
        _text(placemark, "description", html.escape(description))  # Viewers read it as HTML.
    _text(placemark, "styleUrl", f"#{style}")
    data = SubElement(placemark, "ExtendedData")
    for key, value in attributes.items():
        if value not in (None, "") and key not in ("name", "description"):
            text = html.escape(value, quote=False) if isinstance(value, str) else cell_text(value)
            _text(SubElement(data, "Data", name=key), "value", text)
    return placemark


def _line(placemark: Element, points: Iterable[Sequence[float]]) -> None:
    line = SubElement(placemark, "LineString")
    _text(line, "tessellate", "1")
    _coordinates(line, points)


def _coordinates(geometry: Element, points: Iterable[Sequence[float]]) -> None:
    _text(geometry, "coordinates", " ".join(f"{x:.9f},{y:.9f}" for x, y in points))
