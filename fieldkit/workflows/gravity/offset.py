"""The offset of one gravity survey against another, such as an old datum against IGSN71."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import GravityStation
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Block, Finding, Progress, listed, silent
from fieldkit.core.survey import Survey
from fieldkit.core.text import fixed
from fieldkit.formats.csv_out import write_csv
from fieldkit.gravity.offset import Offset, estimate_offset
from fieldkit.workflows.gravity.stations import (
    STATION_COLUMNS,
    UNSTATED_SIGMA_MGAL,
    placed_stations,
    same_place,
    station_arrays,
    station_field,
)

POTSDAM_MGAL = (13.0, 17.0)
"""Where surveys tied to the Potsdam datum lie above modern ones."""

_LARGEST_USEFUL_SIGMA_MGAL = 1.0
_PLACE = ("latitude", "longitude", "height_m", "terrain_mgal")


class Comparison(NamedTuple):
    name: str
    difference_mgal: float
    """The survey minus the reference."""
    sigma_mgal: float
    reference: int
    """The reference station it leans on."""


@dataclass(frozen=True)
class GravityOffsetResult:
    offset: Offset
    method: Literal["common", "predicted"]
    comparisons: Sequence[Comparison]
    findings: tuple[Finding, ...]

    def as_json(self) -> dict[str, Any]:
        return {
            "offset_mgal": self.offset.value_mgal,
            "sigma_mgal": self.offset.sigma_mgal,
            "method": self.method,
            "points": [
                {"name": one.name, "difference_mgal": one.difference_mgal, "used": used}
                for one, used in zip(self.comparisons, self.offset.used.tolist(), strict=True)
            ],
        }

    def view(self) -> list[Block]:
        value, sigma = self.offset.value_mgal, self.offset.sigma_mgal
        headline = _("The survey minus the reference: {offset} ± {sigma} mGal.")
        if self.method == "common":
            basis = _("Stations used, which both surveys hold: {count}.")
        else:
            basis = _("Stations used, against gravity predicted from the reference: {count}.")
        lines: list[Block] = [
            headline.format(offset=fixed(value, 3, sign=True), sigma=fixed(sigma, 3)),
            basis.format(count=int(self.offset.used.sum())),
        ]
        if POTSDAM_MGAL[0] <= value <= POTSDAM_MGAL[1]:
            lines.append(_("That is the size of the old Potsdam datum's error."))
        if abs(value) <= 2 * sigma:
            lines.append(_("The offset is within two sigmas of zero."))
        return lines


def gravity_offset(
    survey: Survey, reference: Survey, progress: Progress = silent
) -> GravityOffsetResult:
    """Compare the stations that both hold or, with none, predict from the reference."""
    findings = [*dict.fromkeys((*survey.findings, *reference.findings))]
    method: Literal["common", "predicted"] = "common"
    if not (comparisons := _common(survey, reference)):
        method, comparisons = "predicted", _predicted(survey, reference, progress)
    if not comparisons:
        raise FieldkitError(
            _("The two gravity surveys share no station and do not overlap"),
            remedy=_("Give stations of the same name, or with latitude, longitude and height_m."),
        )
    _names, difference, sigma, group = map(np.array, zip(*comparisons, strict=True))
    offset = estimate_offset(difference, sigma, group)
    if not offset.used.all():
        departure = np.where(offset.used, 0, np.abs(difference - offset.value_mgal))
        worst_first = np.argsort(-departure)[: np.count_nonzero(~offset.used)]
        names = tuple(comparisons[at].name for at in worst_first)
        message = Phrase(
            "These stations do not share the offset, and were left out of it: {names}."
        )
        text = message.format(names=listed(names))
        findings.append(Finding("suspect_station", text, names, float(departure.max())))
    if offset.sigma_mgal > _LARGEST_USEFUL_SIGMA_MGAL or len(comparisons) == 1:
        message = Phrase("The offset is poorly checked. Observe some stations of both surveys.")
        findings.append(Finding("offset_weak", message, size=offset.sigma_mgal))
    return GravityOffsetResult(offset, method, comparisons, tuple(findings))


def write_corrected(
    path: Path, result: GravityOffsetResult, survey: Survey, merged: Survey | None = None
) -> None:
    """The survey less its offset, whose sigma joins each station's; and the ``merged`` reference.

    A station of both keeps the reference's gravity. Another of the same name gets a number.
    """
    offset, references = result.offset, merged.of(GravityStation) if merged else ()
    rows, first = [*references], {s.name: at for at, s in reversed([*enumerate(references)])}
    taken = {station.name for station in (*rows, *survey.of(GravityStation))}
    for station in survey.of(GravityStation):
        name, at = station.name, first.get(station.name)
        if at is not None and result.method == "common" and same_place(station, rows[at]):
            lacking = (key for key in _PLACE if getattr(rows[at], key) is None)
            rows[at] = replace(rows[at], **{key: getattr(station, key) for key in lacking})
            continue
        if at is not None:
            name = next(n for k in count(2) if (n := f"{station.name} ({k})") not in taken)
            taken.add(name)
        g_mgal = round(station.g_mgal - offset.value_mgal, 4)
        sigma_mgal = math.hypot(station.sigma_mgal or UNSTATED_SIGMA_MGAL, offset.sigma_mgal)
        rows.append(replace(station, name=name, g_mgal=g_mgal, sigma_mgal=round(sigma_mgal, 4)))
    keys = [key for key in STATION_COLUMNS if any(getattr(s, key) not in (None, "") for s in rows)]
    write_csv(path, keys, ([getattr(station, key) for key in keys] for station in rows))


def _common(survey: Survey, reference: Survey) -> list[Comparison]:
    """Surveys often number their stations alike, so names count only if most places agree."""
    references = reference.of(GravityStation)
    place = {station.name: at for at, station in enumerate(references)}
    comparisons = []
    for station in survey.of(GravityStation):
        if (at := place.get(station.name)) is not None and same_place(station, references[at]):
            pair = station, references[at]
            sigma = math.hypot(*(one.sigma_mgal or UNSTATED_SIGMA_MGAL for one in pair))
            comparisons.append(Comparison(station.name, pair[0].g_mgal - pair[1].g_mgal, sigma, at))
    shared = sum(station.name in place for station in survey.of(GravityStation))
    return comparisons if 2 * len(comparisons) >= shared else []


def _predicted(survey: Survey, reference: Survey, progress: Progress) -> list[Comparison]:
    stations, _unplaced = placed_stations(survey)
    if not stations or (known := station_field(reference, progress)) is None:
        return []
    latitude, longitude, _height, anomaly, stated = station_arrays(stations)
    field = known.field.predict(latitude, longitude, progress)
    sigma = np.hypot(field.sigma_mgal, np.where(stated > 0, stated, UNSTATED_SIGMA_MGAL))
    difference = anomaly - field.anomaly_mgal
    return [
        Comparison(stations[at].name, difference[at], sigma[at], field.nearest[at])
        for at in np.flatnonzero(~field.outside)
    ]
