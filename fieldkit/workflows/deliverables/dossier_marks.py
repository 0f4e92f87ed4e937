"""What is known of each mark, and the one height that is handed in for it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Literal

import numpy as np

from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Position
from fieldkit.core.results import Finding, listed
from fieldkit.core.text import fixed, natural_order
from fieldkit.formats.crs import from_geographic, parse_crs, to_geographic, within_area
from fieldkit.gravity.kinds import HeightKind
from fieldkit.workflows.deliverables.dossier import Dossier
from fieldkit.workflows.gnss.height_chain import PointHeight

HeightSource = Literal["control", "leveled", "gnss"]

_REPEAT_LIMIT_SIGMAS = 3 * math.sqrt(2)
_UTM_LATITUDES = (-80, 84)


@dataclass(slots=True)
class MarkRecord:
    name: str
    description: str = ""
    place: tuple[float, float] | None = None
    """Latitude and longitude."""
    grid: tuple[float, float] | None = None
    """Easting and northing."""
    source: HeightSource | None = None
    height_m: float | None = None
    """Control, else leveled, else an official GNSS height. Never an unofficial one."""
    sigma_m: float | None = None
    relative_m: float | None = None
    """From a free network that no control places."""
    c_m2s2: float | None = None
    sigma_m2s2: float | None = None
    physical_m: dict[HeightKind, float] = field(default_factory=dict)
    ellipsoidal_heights_m: list[float] = field(default_factory=list)
    """Of the centimetre-grade positions."""
    gnss: list[PointHeight] = field(default_factory=list)


class MarkRecords(dict[str, MarkRecord]):
    """The marks by name, in natural order."""

    def __init__(self, dossier: Dossier) -> None:
        super().__init__()
        self.findings: list[Finding] = []
        self._add_places(dossier)
        self._add_control(dossier)
        self._add_adjusted(dossier)
        self._add_physical(dossier)
        self._add_gnss(dossier)
        for name in sorted(self, key=natural_order):
            self[name] = self.pop(name)

    def __missing__(self, name: str) -> MarkRecord:
        return self.setdefault(name, MarkRecord(name))

    @property
    def placed(self) -> list[tuple[MarkRecord, tuple[float, float]]]:
        return [(mark, mark.place) for mark in self.values() if mark.place]

    def local_utm(self) -> str | None:
        """The WGS84 UTM zone of the middle mark, or its polar counterpart."""
        if not (places := [place for _mark, place in self.placed]):
            return None
        latitude, longitude = sorted(places, key=lambda place: place[1])[len(places) // 2]
        if not _UTM_LATITUDES[0] <= latitude <= _UTM_LATITUDES[1]:
            return "EPSG:5042" if latitude < 0 else "EPSG:5041"
        return f"EPSG:{(32701 if latitude < 0 else 32601) + int((longitude + 180) % 360 // 6)}"

    def beyond(self, crs: str) -> tuple[str, ...]:
        """The marks that lie well outside the area that a system is meant for."""
        placed = self.placed
        degrees = np.array([place for _mark, place in placed]).reshape(-1, 2)
        inside = within_area(crs, degrees[:, 0], degrees[:, 1])
        return tuple(mark.name for (mark, _place), ok in zip(placed, inside, strict=True) if not ok)

    def project(self, crs: str) -> None:
        placed = self.placed
        degrees = np.array([place for _mark, place in placed]).reshape(-1, 2)
        east, north = from_geographic(crs, degrees[:, 0], degrees[:, 1])
        for (mark, _place), x, y in zip(placed, east.tolist(), north.tolist(), strict=True):
            mark.grid = (x, y)
        if names := self.beyond(crs):
            message = _("These marks lie outside the area of {system}: {names}. Check --to-crs.")
            message = message.format(system=parse_crs(crs).name, names=listed(names))
            self.findings.append(Finding("outside_crs", message, names))

    def _add_places(self, dossier: Dossier) -> None:
        for section in dossier.sections:
            for name in (section.start, section.end):
                self.setdefault(name, MarkRecord(name))
        for name, latitude, longitude in _traverse_places(dossier):
            self[name].place = (latitude, longitude)
        for name, mark in dossier.survey.marks().items():
            self[name].description = mark.description
            if mark.latitude is not None and mark.longitude is not None:
                self[name].place = (mark.latitude, mark.longitude)

    def _add_control(self, dossier: Dossier) -> None:
        # After a change of datum the stated values are no longer the ones handed in.
        asked = dossier.options.geopotential
        for item in () if asked and asked.datum_offset_m2s2 else dossier.survey.of(Control):
            if not item.datum_only:
                self._state(self[item.name], item.value, item.sigma or 0.0, item.geopotential)
                self[item.name].source = "control"

    def _add_adjusted(self, dossier: Dossier) -> None:
        if (adjusted := dossier.adjusted) is None:
            return
        if adjusted.adjustment.relative:
            for point in () if adjusted.geopotential else adjusted.points:
                self[point.name].relative_m = point.value
            return
        held = () if adjusted.adjustment.free else adjusted.network.benchmarks
        benchmarks = {item.name for item in held}
        for point in adjusted.points:
            self._state(self[point.name], point.value, point.sigma, adjusted.geopotential)
            self[point.name].source = "control" if point.name in benchmarks else "leveled"

    def _add_physical(self, dossier: Dossier) -> None:
        """The first kind of height that was asked for is the one handed in."""
        if (result := dossier.geopotential) is None or not result.heights:
            return
        for mark in self.values():
            mark.height_m = mark.sigma_m = None
        for name, node in result.adjusted.network.number.items():
            for heights in result.heights:
                if math.isfinite(height_m := float(heights.height_m[node])):
                    self[name].physical_m[heights.kind] = height_m
                    if heights is result.heights[0]:
                        self._state(self[name], height_m, float(heights.sigma_m[node]), False)

    def _add_gnss(self, dossier: Dossier) -> None:
        for position in dossier.survey.of(Position):
            if position.is_survey_grade:
                self[position.name].ellipsoidal_heights_m.append(position.ellipsoidal_height_m)
        for point in dossier.heights.points if dossier.heights else ():
            self[point.position.name].gnss.append(point)
        if dossier.geopotential is None:  # A model's heights are not of the kind asked for.
            for mark in self.values():
                if mark.source is None:
                    self._take_gnss(mark, [point for point in mark.gnss if point.official])

    def _take_gnss(self, mark: MarkRecord, points: Sequence[PointHeight]) -> None:
        """The mean. Its sigma does not fall, since the model's error is common to all."""
        if not (heights_m := [point.height_m for point in points if point.height_m is not None]):
            return
        sigma_m = fmean(point.sigma_m or 0.0 for point in points)
        if (spread_m := max(heights_m) - min(heights_m)) <= _REPEAT_LIMIT_SIGMAS * sigma_m:
            mark.source, mark.height_m, mark.sigma_m = "gnss", fmean(heights_m), sigma_m
            return
        message = _(
            "The GNSS heights of {name} differ by {size} mm, so it is given none. "
            "Check their antenna heights and names."
        ).format(name=mark.name, size=fixed(spread_m * 1000, 0))
        mark.ellipsoidal_heights_m.clear()  # Their mean would read back as an official height.
        self.findings.append(Finding("heights_differ", message, (mark.name,), spread_m))

    @staticmethod
    def _state(mark: MarkRecord, value: float, sigma: float, geopotential: bool) -> None:
        known_sigma = sigma if math.isfinite(sigma) else None
        if geopotential:
            mark.c_m2s2, mark.sigma_m2s2 = value, known_sigma
        else:
            mark.height_m, mark.sigma_m = value, known_sigma


def _traverse_places(dossier: Dossier) -> Iterator[tuple[str, float, float]]:
    """The stations that the traverse placed, moved from its own datum to WGS84."""
    stations = dossier.traverse.points if dossier.traverse else ()
    places = {point.name: point.place for point in stations if point.place}
    longitudes, latitudes = np.array(list(places.values())).reshape(-1, 2).T
    if places and (crs := dossier.options.read.crs) and (datum := parse_crs(crs).geodetic_crs):
        latitudes, longitudes = to_geographic(datum.to_wkt(), longitudes, latitudes)
    return zip(places, latitudes.tolist(), longitudes.tolist(), strict=True)
