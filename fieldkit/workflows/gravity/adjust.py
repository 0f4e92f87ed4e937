"""Relative gravimeter readings adjusted into the gravity of their stations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import GravityReading, GravityStation
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, Progress, listed, silent
from fieldkit.core.survey import Survey
from fieldkit.formats.csv_out import write_csv
from fieldkit.gravity.relative_model import RelativeModel
from fieldkit.gravity.relative_network import RelativeNetwork, adjust_relative
from fieldkit.gravity.visits import TideMode, Visit, gather_visits
from fieldkit.network.analysis import Leveling
from fieldkit.workflows.gravity.adjust_findings import (
    network_findings,
    stray_findings,
    tide_findings,
)
from fieldkit.workflows.gravity.adjust_result import GravityAdjustResult

HIGHEST_DRIFT_DEGREE = 3


def adjust_gravity(
    survey: Survey,
    *,
    drift_degree: int = 1,
    tide: TideMode = "auto",
    fixed_scale: bool = False,
    progress: Progress = silent,
) -> GravityAdjustResult:
    """Adjust the survey's readings on its gravity stations: fixed, or weighted by their sigma."""
    readings = survey.of(GravityReading)
    if not readings:
        raise FieldkitError(
            _("There are no gravimeter readings"),
            remedy=_("Give a CG-5 or CG-6 file, or a table with name, time and reading_mgal."),
        )
    if not 0 <= drift_degree <= HIGHEST_DRIFT_DEGREE:
        raise FieldkitError(_("The degree of the drift lies between 0 and 3"), value=drift_degree)
    visits, strays = gather_visits(readings, survey.marks())
    model = RelativeModel(visits, drift_degree, tide, fixed_scale)
    absolutes = _absolutes(survey, model.stations)
    sigma = np.array([visit.sigma_mgal for visit in visits])
    network = adjust_relative(model, sigma, absolutes, progress)
    findings = (
        *survey.findings,
        *network_findings(model, visits, absolutes, network),
        *stray_findings(strays),
        *tide_findings(visits, tide),
        *_tide_twice(visits, drift_degree, tide, fixed_scale, network),
    )
    return GravityAdjustResult(model, visits, network, tide, findings)


def write_stations(path: Path, result: GravityAdjustResult, survey: Survey) -> None:
    """A gravity table for the other commands, with the positions and heights the survey states.

    Readings place a station only if they tell it from the others: a gravimeter's header gives
    one position for the whole survey.
    """
    points = result.points
    if relative := [point.name for point in points if not point.absolute]:
        raise FieldkitError(
            _("These stations have only relative values, which are not gravity"),
            value=listed(relative),
            remedy=_("Add a table with name and g_mgal of an absolute station they are tied to."),
        )
    places = _reading_places(survey.of(GravityReading))
    places |= {
        mark.name: (mark.latitude, mark.longitude)
        for mark in survey.marks().values()
        if mark.latitude is not None
    }
    heighted: list[GravityReading | GravityStation]
    heighted = [*survey.of(GravityReading), *survey.of(GravityStation)]
    heights = {item.name: item.height_m for item in heighted if item.height_m is not None}
    heights |= {name: known.height_m for name, known in Leveling(survey).known.items()}
    write_csv(
        path,
        ("name", "g_mgal", "sigma_mgal", "latitude", "longitude", "height_m"),
        (
            (
                *(point.name, round(point.g_mgal, 4), round(point.sigma_mgal, 4)),
                *(*places.get(point.name, (None, None)), heights.get(point.name)),
            )
            for point in points
        ),
    )


def _reading_places(
    readings: Sequence[GravityReading],
) -> dict[str, tuple[float | None, float | None]]:
    names_at: dict[tuple[float | None, float | None], set[str]] = {}
    for reading in readings:
        if reading.latitude is not None:
            names_at.setdefault((reading.latitude, reading.longitude), set()).add(reading.name)
    return {names.pop(): place for place, names in names_at.items() if len(names) == 1}


def _absolutes(survey: Survey, read: Sequence[str]) -> list[GravityStation]:
    """The gravity stations that were read, once each."""
    wanted = set(read)
    absolutes: dict[str, GravityStation] = {}
    for station in survey.of(GravityStation):
        if station.name in wanted:
            first = absolutes.setdefault(station.name, station)
            if (first.g_mgal, first.sigma_mgal) != (station.g_mgal, station.sigma_mgal):
                raise FieldkitError(
                    _("This absolute station has two different values"),
                    value=station.name,
                    remedy=_("Keep the right one and remove or rename the other."),
                )
    return list(absolutes.values())


def _tide_twice(
    visits: Sequence[Visit], degree: int, tide: TideMode, fixed: bool, network: RelativeNetwork
) -> Iterator[Finding]:
    """A table may hold the tide without saying so. Its readings then fit better without ours."""
    added = [visit.held_tide_mgal is None and visit.tide_mgal(tide) != 0 for visit in visits]
    test = network.final_test
    if not any(added) or test is None or test.dof < 3:
        return
    bare = [
        replace(visit, computed_tide_mgal=None) if ours else visit
        for visit, ours in zip(visits, added, strict=True)
    ]
    fit = RelativeModel(bare, degree, tide, fixed).fit(network.visit_sigma_mgal, network.datum)
    # The odds are those of two fits with unknown variance: (ratio of the sums) ** (dof / 2).
    if fit.square_sum < network.fit.square_sum * min(0.5, 1000 ** (-2 / test.dof)):
        message = Phrase(
            "The readings agree much better without the tide correction. If they already hold "
            "it, use --tide none; if not, check that the times are UTC."
        )
        yield Finding("tide_doubtful", message)
