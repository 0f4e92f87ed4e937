"""What a survey says of each mark of its network: position, rough height and gravity."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import GravityStation, Mark
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding, Progress, listed
from fieldkit.core.survey import Survey
from fieldkit.gravity.heights import Sites
from fieldkit.gravity.marks import MarkGravity, Places, gravity_at_marks
from fieldkit.network.adjustment import adjust_network
from fieldkit.network.graph import Network
from fieldkit.workflows.gravity.stations import (
    UNSTATED_SIGMA_MGAL,
    StationField,
    same_place,
    station_field,
)

_SAME_HEIGHT_M = 50.0
_SAME_GRAVITY_MGAL = 1.0


@dataclass(frozen=True)
class MarkData:
    """Arrays follow the network's names."""

    places: Places
    sites: Sites
    gravity: MarkGravity | None
    """None where nothing asked for needs gravity."""
    stations: StationField | None
    """Where some mark's gravity was predicted from them."""
    findings: tuple[Finding, ...]


def mark_data(survey: Survey, network: Network, need_gravity: bool, progress: Progress) -> MarkData:
    """``network`` is in metres, if only roughly."""
    count = len(network.names)
    adjusted = adjust_network(network, by_order=False).height[:count]
    has_height = np.isfinite(adjusted)
    height = np.where(has_height, adjusted, network.free_solver.fit(network.observed.value)[:count])
    marks = survey.marks()
    on_mark, strangers = _stations_on_marks(survey, network, marks, adjusted)
    for station in strangers:
        if (mark := marks[station.name]).latitude == station.latitude:
            marks[station.name] = Mark(mark.name)
    where = [marks.get(name) or Mark(name) for name in network.names]
    latitude, longitude = np.array([(m.latitude, m.longitude) for m in where], dtype=float).T
    places = Places(network, latitude, longitude, height, has_height)
    g, sigma, terrain = np.array([_observed(on_mark.get(name, [])) for name in network.names]).T
    gravity, stations, findings = None, None, [*_stranger_findings(strangers)]
    if need_gravity:
        if not (np.isfinite(g).any() or np.isfinite(latitude).any()):
            raise FieldkitError(
                _("No mark has gravity, or a position to predict it at"),
                remedy=_("Add a table with name and g_mgal, or with name, latitude and longitude."),
            )
        known = zip(network.names, adjusted.tolist(), has_height.tolist(), strict=True)
        stations = station_field(survey, progress, {name: h for name, h, has in known if has})
        field = stations.field if stations else None
        gravity = gravity_at_marks(places, (g, sigma), field, progress)
        findings += _repeat_findings(on_mark)
        findings += stations.findings_without(on_mark) if stations else ()
        g, sigma = gravity.g_mgal, gravity.sigma_mgal
        stations = stations if "predicted" in gravity.source else None
    latitude, sigma_normal = places.borrowed_latitude()
    sites = Sites(latitude, g, sigma, terrain, sigma_normal)
    return MarkData(places, sites, gravity, stations, tuple(findings))


def _stations_on_marks(
    survey: Survey, network: Network, marks: dict[str, Mark], height_m: Floats
) -> tuple[dict[str, list[GravityStation]], list[GravityStation]]:
    """The stations on each mark, and those that only share a mark's name."""
    on_mark: dict[str, list[GravityStation]] = {}
    strangers = []
    for station in survey.of(GravityStation):
        if (node := network.number.get(station.name)) is None:
            continue
        apart_m = 0 if station.height_m is None else abs(station.height_m - height_m[node])
        if apart_m > _SAME_HEIGHT_M or not same_place(station, marks[station.name]):
            strangers.append(station)
        else:
            on_mark.setdefault(station.name, []).append(station)
    return on_mark, strangers


def _observed(stations: Sequence[GravityStation]) -> tuple[float, float, float]:
    """A mark's gravity, its sigma and its terrain correction. Repeats are averaged."""
    if not stations:
        return np.nan, np.nan, np.nan
    values = [station.g_mgal for station in stations]
    sigmas = [station.sigma_mgal or UNSTATED_SIGMA_MGAL for station in stations]
    terrain = next((s.terrain_mgal for s in stations if s.terrain_mgal is not None), np.nan)
    g = sum(v / s**2 for v, s in zip(values, sigmas, strict=True)) / sum(s**-2 for s in sigmas)
    return g, max(min(sigmas), (max(values) - min(values)) / 2), terrain


def _stranger_findings(strangers: Sequence[GravityStation]) -> Iterator[Finding]:
    if names := tuple(dict.fromkeys(station.name for station in strangers)):
        message = Phrase(
            "These gravity stations are named like marks but lie elsewhere or at another height, "
            "so their gravity is not taken as the marks': {names}."
        )
        yield Finding("station_mismatch", message.format(names=listed(names)), names)


def _repeat_findings(on_mark: dict[str, list[GravityStation]]) -> Iterator[Finding]:
    message = Phrase("The gravity values of {name} differ by {size} mGal. Their mean is used.")
    for name, stations in on_mark.items():
        values = [station.g_mgal for station in stations]
        if (size := max(values) - min(values)) > _SAME_GRAVITY_MGAL:
            yield Finding(
                "suspect_station", message.format(name=name, size=Figure(size, 1)), (name,)
            )
