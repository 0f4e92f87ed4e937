"""Gravity predicted at points from the stations around them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import GravityStation
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Block, Finding, Progress, Table, listed, silent
from fieldkit.core.survey import Survey
from fieldkit.core.text import fixed
from fieldkit.gravity.normal import gravity_from_bouguer_mgal
from fieldkit.workflows.gravity.stations import StationField, mark_heights, station_field


@dataclass(frozen=True, slots=True)
class _Target:
    name: str
    latitude: float | None
    longitude: float | None
    height_m: float | None
    observed_mgal: float | None = None


@dataclass(frozen=True, slots=True)
class PredictedGravity:
    name: str
    g_mgal: float
    sigma_mgal: float
    bouguer_mgal: float
    nearest_km: float
    extrapolated: bool
    difference_mgal: float | None
    """Predicted minus observed, where the point came with its own gravity."""

    def as_json(self) -> dict[str, Any]:
        return {field: getattr(self, field) for field in self.__slots__}


@dataclass(frozen=True)
class GravityPredictResult:
    points: Sequence[PredictedGravity]
    stations: StationField
    findings: tuple[Finding, ...]

    def as_json(self) -> dict[str, Any]:
        return {"points": [point.as_json() for point in self.points], **self.stations.as_json()}

    def view(self) -> list[Block]:
        headers = [_("Mark"), "g (mGal)", "σ (mGal)", _("Nearest (km)"), ""]
        rows = [
            [
                *(point.name, fixed(point.g_mgal, 2), fixed(point.sigma_mgal, 2)),
                *(fixed(point.nearest_km, 1), _("extrapolated") if point.extrapolated else ""),
            ]
            for point in self.points
        ]
        table = Table(_("Predicted gravity"), headers, rows, "lrrrl")
        return [table, *self.stations.summary(), *self._comparison()]

    def _comparison(self) -> Iterator[str]:
        pairs = [(p.difference_mgal, p.sigma_mgal) for p in self.points]
        if compared := [pair for pair in pairs if pair[0] is not None]:
            difference, sigma = np.array(compared).T
            yield _(
                "The points' own gravity was not used. The predictions miss it by {rms} mGal RMS, "
                "and {share}% lie within two sigmas."
            ).format(
                rms=fixed(np.sqrt(np.mean(difference**2)), 2),
                share=fixed(100 * np.mean(np.abs(difference) <= 2 * sigma), 0),
            )


def predict_gravity(
    stations: Survey, points: Survey, progress: Progress = silent
) -> GravityPredictResult:
    """Predict at each point that has a position and a height. Its own gravity is not used."""
    targets = _targets(points, progress)
    usable = [t for t in targets if None not in (t.latitude, t.longitude, t.height_m)]
    if not usable:
        raise FieldkitError(
            _("No point has both a position and a height to predict gravity at"),
            remedy=_("Give --at a table with name, latitude, longitude and height_m."),
        )
    known = station_field(stations, progress)
    if known is None:
        raise FieldkitError(
            _("No gravity station has both a position and a height"),
            remedy=_("Give a table with name, latitude, longitude, height_m and g_mgal."),
        )
    latitude, longitude, height = np.array(
        [(target.latitude, target.longitude, target.height_m) for target in usable]
    ).T
    field = known.field.predict(latitude, longitude, progress)
    g = gravity_from_bouguer_mgal(field.anomaly_mgal, latitude, height).tolist()
    columns = (field.sigma_mgal, field.anomaly_mgal, field.nearest_km, field.outside)
    differences = [
        None if target.observed_mgal is None else value - target.observed_mgal
        for target, value in zip(usable, g, strict=True)
    ]
    names = [target.name for target in usable]
    predicted = [*map(PredictedGravity, names, g, *(c.tolist() for c in columns), differences)]
    findings = (
        *dict.fromkeys((*stations.findings, *points.findings)),
        *known.findings,
        *_point_findings(targets, predicted),
    )
    return GravityPredictResult(predicted, known, findings)


def _targets(points: Survey, progress: Progress) -> list[_Target]:
    """A point's height and position are its own, or else its mark's."""
    marks, own = points.marks(), points.of(GravityStation)
    heights = mark_heights(points, progress)
    targets = []
    for item in own:
        place = marks[item.name] if item.latitude is None else item
        height = heights.get(item.name) if item.height_m is None else item.height_m
        targets.append(_Target(item.name, place.latitude, place.longitude, height, item.g_mgal))
    named = {item.name for item in own}
    targets += [
        _Target(name, mark.latitude, mark.longitude, heights.get(name))
        for name, mark in marks.items()
        if name not in named
    ]
    targets += [_Target(name, None, None, heights[name]) for name in heights if name not in marks]
    return targets


def _point_findings(
    targets: Sequence[_Target], predicted: Sequence[PredictedGravity]
) -> Iterator[Finding]:
    if far := [point for point in predicted if point.extrapolated]:
        names = tuple(point.name for point in far)
        message = Phrase(
            "These points lie outside the gravity stations, up to {km} km away: {names}."
        )
        farthest = Figure(max(point.nearest_km for point in far), 0)
        text = message.format(km=farthest, names=listed(names))
        yield Finding("extrapolated", text, names, max(point.sigma_mgal for point in far))
    done = {point.name for point in predicted}
    if left := tuple(target.name for target in targets if target.name not in done):
        message = Phrase("These points lack a position or a height, and were left out: {names}.")
        yield Finding("point_unplaced", message.format(names=listed(left)), left)
