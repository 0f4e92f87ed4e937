"""Geoid heights at points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import GravityStation, Mark, Position
from fieldkit.core.results import Block, Finding, Progress, Table, listed, silent
from fieldkit.core.survey import Survey
from fieldkit.core.text import fixed
from fieldkit.geoid.reference import EGM2008, Geoid
from fieldkit.heights.pairs import outside_geoid
from fieldkit.workflows.projected import Projected


class GeoidPoint(NamedTuple):
    name: str
    latitude: float
    longitude: float
    geoid_m: float | None
    """None where a grid has no value."""


@dataclass(frozen=True)
class GeoidResult:
    geoid: str
    points: Sequence[GeoidPoint]
    findings: Sequence[Finding]
    projected: Projected | None = None

    def in_system(self, crs: str) -> "GeoidResult":
        latitude, longitude = [p.latitude for p in self.points], [p.longitude for p in self.points]
        return replace(self, projected=Projected.of(crs, latitude, longitude))

    def as_json(self) -> dict[str, Any]:
        points = [point._asdict() for point in self.points]
        if self.projected:
            points = [point | self.projected.as_json(at) for at, point in enumerate(points)]
        return {"geoid": self.geoid, "points": points}

    def view(self) -> list[Block]:
        rows = [
            (p.name, fixed(p.latitude, 7), fixed(p.longitude, 7), fixed(p.geoid_m, 4))
            for p in self.points
        ]
        title = _("{geoid}: the geoid's height above the ellipsoid").format(geoid=self.geoid)
        blocks: list[Block] = [
            Table(title, (_("Mark"), _("Latitude"), _("Longitude"), "N (m)"), rows)
        ]
        if self.projected:
            blocks.append(self.projected.table([point.name for point in self.points]))
        return blocks


def geoid_heights(
    survey: Survey, geoid: Geoid = EGM2008, progress: Progress = silent
) -> GeoidResult:
    """At every position of a survey, and at every other mark that has coordinates."""
    measured: list[Position | GravityStation] = [*survey.of(Position), *survey.of(GravityStation)]
    placed = {item.name for item in measured if item.latitude is not None}
    items = [*measured, *(mark for mark in survey.of(Mark) if mark.name not in placed)]
    places = [
        (item.name, item.latitude, item.longitude)
        for item in items
        if item.latitude is not None and item.longitude is not None
    ]
    if not places:
        raise FieldkitError(
            _("There are no coordinates here"),
            file=listed(str(source.path) for source in survey.sources),
            remedy=_("A table needs latitude and longitude, or easting and northing with --crs."),
        )
    latitude, longitude = np.array([place[1:] for place in places], float).T
    heights_m = geoid.heights_m(latitude, longitude, progress).tolist()
    points = [
        GeoidPoint(*place, None if math.isnan(height_m) else height_m)
        for place, height_m in zip(places, heights_m, strict=True)
    ]
    uncovered = [point.name for point in points if point.geoid_m is None]
    return GeoidResult(geoid.name, points, (*survey.findings, *outside_geoid(geoid, uncovered)))
