"""A dossier's marks, gathered from all its parts."""

import math
from collections.abc import Iterator

import numpy as np

from fieldkit.core.items import Position
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.formats.crs import from_geographic, parse_crs, to_geographic, within_area
from fieldkit.heights.marks import MarkRecord, MarkRecords
from fieldkit.workflows.deliverables.dossier import Dossier


def marks_of(dossier: Dossier) -> MarkRecords:
    marks, survey, asked = MarkRecords(), dossier.survey, dossier.options.geopotential
    ends = (name for section in dossier.sections for name in (section.start, section.end))
    marks.update((name, MarkRecord(name)) for name in ends)
    for name, latitude, longitude in _traverse_places(dossier):
        marks[name].place = (latitude, longitude)
    marks.add_descriptions(survey.marks())
    # After a change of datum the stated values are no longer the ones handed in.
    held = dossier.analysis.leveling.held_control
    marks.add_control(() if asked and asked.datum_offset_m2s2 else held)
    if adjusted := dossier.adjusted:
        marks.add_adjusted(adjusted.network, adjusted.adjustment)
    _add_physical(marks, dossier)
    if survey.of(Position):  # A model's heights are not of a physical kind that was asked for.
        marks.add_gnss(dossier.analysis.judgement, gives_heights=dossier.geopotential is None)
    marks.sort()
    return marks


def beyond(marks: MarkRecords, crs: str) -> tuple[str, ...]:
    """The marks that lie well outside the area that a system is meant for."""
    degrees = np.array([place for _mark, place in marks.placed]).reshape(-1, 2)
    inside = zip(marks.placed, within_area(crs, degrees[:, 0], degrees[:, 1]), strict=True)
    return tuple(mark.name for (mark, _place), ok in inside if not ok)


def project(marks: MarkRecords, crs: str | None) -> list[Finding]:
    if crs is None:
        return []
    degrees = np.array([place for _mark, place in marks.placed]).reshape(-1, 2)
    east, north = from_geographic(crs, degrees[:, 0], degrees[:, 1])
    for (mark, _place), x, y in zip(marks.placed, east.tolist(), north.tolist(), strict=True):
        mark.grid = (x, y)
    if not (names := beyond(marks, crs)):
        return []
    message = Phrase("These marks lie outside the area of {system}: {names}. Check --to-crs.")
    message = message.format(system=parse_crs(crs).name, names=listed(names))
    return [Finding("outside_crs", message, names)]


def _add_physical(marks: MarkRecords, dossier: Dossier) -> None:
    """The first kind of height that was asked for is the one handed in."""
    if (result := dossier.geopotential) is None or not result.heights:
        return
    for mark in marks.values():
        mark.height_m = mark.sigma_m = None
    for name, node in result.adjusted.network.number.items():
        for heights in result.heights:
            if math.isfinite(height_m := float(heights.height_m[node])):
                marks[name].physical_m[heights.kind.name] = height_m
                if heights is result.heights[0]:
                    marks[name].state(height_m, float(heights.sigma_m[node]))


def _traverse_places(dossier: Dossier) -> Iterator[tuple[str, float, float]]:
    """The stations that the traverse placed, moved from its own datum to WGS84."""
    stations = dossier.traverse.points if dossier.traverse else ()
    places = {point.name: point.place for point in stations if point.place}
    longitudes, latitudes = np.array(list(places.values())).reshape(-1, 2).T
    if places and (crs := dossier.options.read.crs) and (datum := parse_crs(crs).geodetic_crs):
        latitudes, longitudes = to_geographic(datum.to_wkt(), longitudes, latitudes)
    return zip(places, latitudes.tolist(), longitudes.tolist(), strict=True)
