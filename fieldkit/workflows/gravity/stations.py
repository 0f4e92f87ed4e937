"""A survey's gravity stations as a field of Bouguer anomalies, checked against each other."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _, ngettext
from fieldkit.core.items import Control, GravityStation, Mark, Position
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding, Progress, listed, silent
from fieldkit.core.survey import Survey
from fieldkit.core.text import fixed
from fieldkit.geoid.egm2008 import geoid_height
from fieldkit.gravity.anomalies import AIRBORNE
from fieldkit.gravity.covariance import TYPICAL
from fieldkit.gravity.normal import BOUGUER_GRADIENT, GAMMA_45_MGAL, MGAL, bouguer_anomaly_mgal
from fieldkit.gravity.prediction import AnomalyField
from fieldkit.network.analysis import Leveling

UNSTATED_SIGMA_MGAL = 0.1
STATION_COLUMNS = (
    *("name", "latitude", "longitude", "height_m"),
    *("g_mgal", "sigma_mgal", "terrain_mgal", "platform"),
)

_MOST_SUSPECTS_TOLD = 20
_SAME_PLACE_DEGREES = 0.005
_WILD_ANOMALY_MGAL = 700
"""No Bouguer anomaly on Earth is larger."""


@dataclass(frozen=True)
class StationField:
    stations: Sequence[GravityStation]
    """Those with a position and a height, in the order of the field's arrays."""
    field: AnomalyField
    doubts: tuple[Finding, ...]
    unplaced: Sequence[str]

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Of the stations alone; the survey's own are not repeated."""
        return self.findings_without(())

    def findings_without(self, excused: Container[str]) -> tuple[Finding, ...]:
        """``excused`` names the stations that are of use even with no position."""
        if not (names := tuple(name for name in self.unplaced if name not in excused)):
            return self.doubts
        message = Phrase(
            "These gravity stations lack a position or a height, so nothing is predicted from "
            "them: {names}."
        )
        return *self.doubts, Finding("station_unplaced", message.format(names=listed(names)), names)

    @property
    def cross_validation_rms_mgal(self) -> float | None:
        misses = self.field.cross_validation_mgal
        misses = misses[np.isfinite(misses)]
        return float(np.sqrt(np.mean(misses**2))) if misses.size else None

    def as_json(self) -> dict[str, Any]:
        covariance = self.field.covariance
        return {
            "stations": len(self.stations),
            "loo_rms_mgal": self.cross_validation_rms_mgal,
            "covariance": {
                "variance_mgal2": covariance.variance_mgal2,
                "length_km": covariance.length_km,
                "noise_mgal2": covariance.noise_mgal2,
                "fitted": covariance is not TYPICAL,
            },
        }

    def summary(self) -> list[str]:
        count, covariance = len(self.stations), self.field.covariance
        lines = [
            ngettext(
                "Gravity is predicted from the Bouguer anomaly of {count} station.",
                "Gravity is predicted from the Bouguer anomalies of {count} stations.",
                count,
            ).format(count=count)
        ]
        if covariance is TYPICAL:
            lines.append(_("That is too few to fit a covariance, so a typical one is assumed."))
        else:
            lines.append(
                _("Fitted covariance: {variance} mGal² × exp(−distance / {length} km).").format(
                    variance=fixed(covariance.variance_mgal2, 2),
                    length=fixed(covariance.length_km, 1),
                )
            )
        if (rms := self.cross_validation_rms_mgal) is not None:
            text = _(
                "Cross-validation: a station predicted from the rest misses by {rms} mGal RMS."
            )
            lines.append(text.format(rms=fixed(rms, 2)))
        return lines


def station_field(
    survey: Survey, progress: Progress = silent, heights_m: Mapping[str, float] | None = None
) -> StationField | None:
    """None if no station has a position and a height. See :func:`placed_stations`."""
    stations, unplaced = placed_stations(survey, heights_m)
    if not stations:
        return None
    latitude, longitude, _height, anomaly, sigma = station_arrays(stations)
    field = AnomalyField(latitude, longitude, anomaly, sigma, progress)
    names = [station.name for station in stations]
    doubts = (*wild_findings(names, anomaly), *_suspect_findings(names, field.suspects()))
    return StationField(stations, field, doubts, unplaced)


def placed_stations(
    survey: Survey, heights_m: Mapping[str, float] | None = None, *, airborne: bool = False
) -> tuple[list[GravityStation], list[str]]:
    """The stations with a position and a height, and the names of the others.

    What a station lacks comes from the mark of its name: the position from anything that states
    one, and the height from ``heights_m``, by default :func:`mark_heights`. Airborne values say
    nothing simple of the ground, and are passed over unless asked for.
    """
    stations = [s for s in survey.of(GravityStation) if airborne or s.platform != AIRBORNE]
    lacking = [at for at, station in enumerate(stations) if not _is_placed(station)]
    if not lacking:
        return stations, []
    marks = survey.marks()
    if heights_m is None:
        heights_m = mark_heights(survey)
    for at in lacking:
        station, mark = stations[at], marks[stations[at].name]
        if station.latitude is None or station.longitude is None:
            station = replace(station, latitude=mark.latitude, longitude=mark.longitude)
        if station.height_m is None:
            station = replace(station, height_m=heights_m.get(station.name))
        stations[at] = station
    unplaced = [stations[at].name for at in lacking if not _is_placed(stations[at])]
    return [station for station in stations if _is_placed(station)], unplaced


def required_stations(survey: Survey) -> tuple[list[GravityStation], list[Finding]]:
    """The placed stations of every platform, and a finding for the others."""
    placed, unplaced = placed_stations(survey, airborne=True)
    if not placed:
        raise FieldkitError(
            _("No gravity station has a position and a height"),
            remedy=_("Give a table with name, latitude, longitude, height_m and g_mgal."),
        )
    if not unplaced:
        return placed, []
    message = Phrase("These stations lack a position or a height and were left out: {names}.")
    text = message.format(names=listed(unplaced))
    return placed, [Finding("station_unplaced", text, tuple(unplaced))]


def mark_heights(survey: Survey, progress: Progress = silent) -> dict[str, float]:
    """Heights good enough for gravity, which changes by 0.2 mGal in a metre.

    Best first: control and leveling, a benchmark's C, and GNSS less EGM2008.
    """
    numbers = (item for item in survey.of(Control) if item.geopotential)
    heights = {item.name: item.value / (GAMMA_45_MGAL * MGAL) for item in numbers}
    heights |= {name: known.height_m for name, known in Leveling(survey).known.items()}
    if by_gnss := [item for item in survey.of(Position) if item.name not in heights]:
        by_gnss.sort(key=lambda position: position.is_survey_grade)
        latitude, longitude = np.array([(p.latitude, p.longitude) for p in by_gnss]).T
        geoid = geoid_height(latitude, longitude, progress).tolist()
        heights |= {p.name: p.ellipsoidal_height_m - n for p, n in zip(by_gnss, geoid, strict=True)}
    return heights


def station_arrays(stations: Sequence[GravityStation]) -> tuple[Floats, ...]:
    """Latitude, longitude, height, Bouguer anomaly and its stated sigma, of placed stations."""
    latitude, longitude, height, g, sigma = np.array(
        [(s.latitude, s.longitude, s.height_m, s.g_mgal, s.sigma_mgal or 0) for s in stations],
        dtype=float,
    ).T
    return latitude, longitude, height, bouguer_anomaly_mgal(g, latitude, height), sigma


def same_place(station: GravityStation, other: GravityStation | Mark) -> bool:
    """Whether two things of one name can be one: within 500 m, where both have a position."""
    if station.latitude is None or station.longitude is None:
        return True
    if other.latitude is None or other.longitude is None:
        return True
    east = math.remainder(station.longitude - other.longitude, 360)
    east *= math.cos(math.radians(station.latitude))
    return math.hypot(station.latitude - other.latitude, east) < _SAME_PLACE_DEGREES


def _is_placed(station: GravityStation) -> bool:
    return None not in (station.latitude, station.longitude, station.height_m)


def wild_findings(names: Sequence[str], anomaly_mgal: Floats) -> list[Finding]:
    """A fault shared by all stations, such as swapped axes, shows in no cross-validation."""
    wild = [*compress(names, np.abs(anomaly_mgal) > _WILD_ANOMALY_MGAL)]
    if not wild:
        return []
    message = Phrase(
        "Gravity at {names} is not possible at the latitude and height given. Check whether "
        "latitude and longitude are swapped, and the unit of the heights."
    )
    size = float(np.abs(anomaly_mgal).max())
    return [Finding("implausible_anomaly", message.format(names=listed(wild)), tuple(wild), size)]


def _suspect_findings(names: Sequence[str], misses_mgal: Mapping[int, float]) -> list[Finding]:
    suspects = [(names[at], miss) for at, miss in misses_mgal.items()]
    message = Phrase(
        "Station {name} differs from its neighbours by {miss} mGal, as {height} m of height "
        "would. It is still used: check its gravity, height and position."
    )
    findings = [
        Finding(
            "suspect_station",
            message.format(
                name=name,
                miss=Figure(miss, 1, sign=True),
                height=Figure(abs(miss) / BOUGUER_GRADIENT, 0),
            ),
            (name,),
            miss,
        )
        for name, miss in suspects[:_MOST_SUSPECTS_TOLD]
    ]
    if rest := suspects[_MOST_SUSPECTS_TOLD:]:
        others = tuple(name for name, _miss in rest)
        text = Phrase("These stations also differ from their neighbours, by less: {names}.")
        findings.append(
            Finding("suspect_station", text.format(names=listed(others)), others, rest[0][1])
        )
    return findings
