"""Marks, sections and contours as a DXF drawing in projected coordinates."""

import math
import re
from pathlib import Path

import numpy as np
from ezdxf import units, zoom
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import writing
from fieldkit.core.i18n import N_, _
from fieldkit.core.text import fixed, printable
from fieldkit.formats.crs import from_geographic, parse_crs
from fieldkit.formats.export.data import ContourLine, Features, Place

_BENCHMARKS, _MARKS, _PLANNED = N_("BENCHMARKS"), N_("MARKS"), N_("MARKS_WITHOUT_HEIGHT")
_NAMES, _HEIGHTS, _SECTIONS, _NOTES = N_("NAMES"), N_("HEIGHTS"), N_("SECTIONS"), N_("NOTES")
_COLOURS = {
    _BENCHMARKS: 1,
    _MARKS: 7,
    _PLANNED: 8,
    _NAMES: 7,
    _HEIGHTS: 3,
    _SECTIONS: 150,
    _NOTES: 8,
}
_CROSSED_CIRCLE = 34

Vertex = tuple[float, float, float]


def write_dxf(path: Path, features: Features, crs: str) -> None:
    """x is east, y north and z the height, all in the unit of ``crs``; z is 0 where unknown."""
    system = parse_crs(crs)
    if not system.is_projected:
        raise FieldkitError(
            _("A drawing needs a projected coordinate system"),
            value=crs,
            remedy=_("Name one such as EPSG:32721, or leave it out to get the local UTM zone."),
        )
    unit_m = system.axis_info[0].unit_conversion_factor
    ends = [end for link in features.links for end in (link.start, link.end)]
    vertices = _vertices([*features.places, *ends], crs, unit_m)
    corners = np.array(list(vertices.values()))[:, :2]
    size = max(float(np.ptp(corners, axis=0).max()) / 150, 0.2)
    drawing = new("R2010", units=units.M if math.isclose(unit_m, 1) else 0)
    drawing.header["$PDMODE"], drawing.header["$PDSIZE"] = _CROSSED_CIRCLE, size / 2
    for layer, colour in _COLOURS.items():
        drawing.layers.add(_(layer), color=colour)
    space = drawing.modelspace()
    for place in features.places:
        _add_mark(space, place, vertices[place.name], size)
    for link in features.links:
        start, end = vertices[link.start.name], vertices[link.end.name]
        if None in (link.start.height_m, link.end.height_m):
            start, end = (*start[:2], 0.0), (*end[:2], 0.0)
        space.add_line(start, end, dxfattribs={"layer": _(_SECTIONS)})
    low, high = corners.min(axis=0) - 8 * size, corners.max(axis=0) + 8 * size
    _add_text(space, f"{features.title} - {system.name}", _NOTES, (low[0], low[1] + size), size)
    _add_text(space, features.reference, _NOTES, (low[0], low[1] + 2.5 * size), size)
    for title, contours in features.contours.items():
        layer = re.sub(r"\W+", "_", title.replace("Δ", "D").upper()).strip("_")
        drawing.layers.add(layer, color=9)
        for contour in contours:
            _add_contour(space, contour, layer, crs, size)
    zoom.window(space, low.tolist(), high.tolist())
    with writing(path) as scratch:
        drawing.saveas(scratch)


def _vertices(places: list[Place], crs: str, unit_m: float) -> dict[str, Vertex]:
    east, north = from_geographic(crs, [p.latitude for p in places], [p.longitude for p in places])
    return {
        place.name: (round(x, 3), round(y, 3), round((place.height_m or 0.0) / unit_m, 4))
        for place, x, y in zip(places, east.tolist(), north.tolist(), strict=True)
    }


def _add_mark(space: Modelspace, place: Place, vertex: Vertex, size: float) -> None:
    layer = _PLANNED if place.height_m is None else _BENCHMARKS if place.is_control else _MARKS
    space.add_point(vertex, dxfattribs={"layer": _(layer)})
    x, y = vertex[0] + 0.7 * size, vertex[1]
    _add_text(space, place.name, _NAMES, (x, y + 0.3 * size), size)
    if place.height_m is not None:
        _add_text(space, f"{fixed(place.height_m, 3)} m", _HEIGHTS, (x, y - size), 0.75 * size)


def _add_contour(
    space: Modelspace, contour: ContourLine, layer: str, crs: str, size: float
) -> None:
    """It lies at z = 0, since its level is no height of the ground."""
    longitudes, latitudes = np.array(contour.points).T
    points = np.column_stack(from_geographic(crs, latitudes, longitudes)).round(3).tolist()
    space.add_lwpolyline(points, dxfattribs={"layer": layer})
    at = {"layer": layer, "insert": points[len(points) // 2]}
    space.add_text(_literal(contour.label), height=0.6 * size, dxfattribs=at)


def _add_text(
    space: Modelspace, text: str, layer: str, at: tuple[float, float], size: float
) -> None:
    space.add_text(_literal(text), height=size, dxfattribs={"layer": _(layer), "insert": at})


def _literal(text: str) -> str:
    r"""Text in which CAD finds no codes: ``%%d`` would be a degree sign, ``^J`` a new line."""
    text = printable(" ".join(text.split())).replace("^", "^ ")
    text = re.sub(r"\\(?=[UM]\+)", r"\\U+005C", text)
    return text.replace("%", "%%%") if "%%" in text else text
