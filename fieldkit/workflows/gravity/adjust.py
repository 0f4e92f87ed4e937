"""Relative gravimeter readings adjusted into the gravity of their stations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import GravityGradient, GravityReading, GravityStation
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, Progress, listed, silent
from fieldkit.core.survey import Survey
from fieldkit.core.text import name_key
from fieldkit.formats.csv_out import write_csv
from fieldkit.gravity.reduction import checked_gradient, reduced_to_marks
from fieldkit.gravity.relative_model import HIGHEST_DRIFT_DEGREE, RelativeModel
from fieldkit.gravity.relative_network import RelativeNetwork, adjust_relative
from fieldkit.gravity.relative_terms import chosen_terms
from fieldkit.gravity.visits import TideMode, Visit, gather_visits
from fieldkit.network.analysis import Leveling
from fieldkit.workflows.gravity.adjust_findings import (
    height_findings,
    network_findings,
    stray_findings,
    tide_findings,
)
from fieldkit.workflows.gravity.adjust_result import GravityAdjustResult

_POSSIBLE_SCALES = (0.5, 2.0)


def adjust_gravity(
    survey: Survey,
    *,
    drift_degree: int | None = None,
    tide: TideMode = "auto",
    fixed_scale: bool = False,
    scales: Mapping[str, float] | None = None,
    gradients: Mapping[str, float] | None = None,
    progress: Progress = silent,
) -> GravityAdjustResult:
    """Adjust the survey's readings on its gravity stations: fixed, or weighted by their sigma.

    With no ``drift_degree``, a test chooses each run's. Known ``scales`` go by gravimeter and
    ``gradients`` by station; the name "" stands for all the others.
    """
    readings = survey.of(GravityReading)
    if not readings:
        raise FieldkitError(
            _("There are no gravimeter readings"),
            remedy=_("Give a CG-5 or CG-6 file, or a table with name, time and reading_mgal."),
        )
    if drift_degree is not None and not 0 <= drift_degree <= HIGHEST_DRIFT_DEGREE:
        raise FieldkitError(_("The degree of the drift lies between 0 and 3"), value=drift_degree)
    visits, strays = gather_visits(readings, survey.marks())
    reduced = reduced_to_marks(visits, _gradients(survey, gradients or {}))
    visits = reduced.visits
    known = _known_scales(readings, ({"": 1.0} if fixed_scale else {}) | dict(scales or {}))
    model = RelativeModel(visits, 1 if drift_degree is None else drift_degree, tide, known)
    absolutes = _absolutes(survey, model.stations)
    sigma = np.array([visit.sigma_mgal for visit in visits])
    model.terms = chosen_terms(model, sigma, choose_drift=drift_degree is None)
    network = adjust_relative(model, sigma, absolutes, progress)
    bases = {model.stations[at] for at in network.datum.station}
    doubts_mgal = reduced.sigmas_mgal(bases)
    added_mgal = [doubts_mgal[name] for name in model.stations]
    network = replace(network, sigma_mgal=np.hypot(network.sigma_mgal, added_mgal))
    findings = (
        *survey.findings,
        *network_findings(model, visits, absolutes, network),
        *height_findings(reduced.unmeasured, reduced.unequal(bases), doubts_mgal),
        *_unused_gradients(survey),
        *stray_findings(strays),
        *tide_findings(visits, tide),
        *_tide_twice(visits, tide, known, model, network),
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


def _unused_gradients(survey: Survey) -> list[Finding]:
    """A table may list stations that were not visited, but not one that is nearly named."""
    stated = {gradient.name for gradient in survey.of(GravityGradient)}
    read = {reading.name for reading in survey.of(GravityReading)}
    lacking = {name_key(name): name for name in read - stated}
    message = Phrase("The gradient of {stated} was not used. Is it that of {read}?")
    return [
        Finding("similar_names", message.format(stated=name, read=meant), (name, meant))
        for name in sorted(stated - read)
        if (meant := lacking.get(name_key(name)))
    ]


def _gradients(survey: Survey, stated: Mapping[str, float]) -> dict[str, float]:
    """Those of the tables, and over them those stated for a station."""
    gradients: dict[str, float] = {}
    for item in survey.of(GravityGradient):
        if gradients.setdefault(item.name, item.mgal_per_m) != item.mgal_per_m:
            raise FieldkitError(
                _("This station has two different gradients"),
                value=item.name,
                remedy=_("Keep the right one and remove or rename the other."),
            )
    read = dict.fromkeys(reading.name for reading in survey.of(GravityReading))
    if unknown := stated.keys() - read - {""}:
        raise _not_read(min(unknown), [*read])
    return gradients | {name: checked_gradient(value) for name, value in stated.items()}


def _known_scales(
    readings: Sequence[GravityReading], stated: Mapping[str, float]
) -> dict[str, float]:
    """A gravimeter goes by its name, or by the serial number that ends it."""
    meters = [*dict.fromkeys(reading.instrument for reading in readings)]
    known = dict.fromkeys(meters, stated[""]) if "" in stated else {}
    for name, scale in stated.items():
        if not _POSSIBLE_SCALES[0] <= scale <= _POSSIBLE_SCALES[1]:
            raise FieldkitError(
                _("This is not a gravimeter's scale"),
                value=f"{scale:g}",
                remedy=_("Give the factor that multiplies its readings, like 1.00025."),
            )
        if name:
            meant = [name] if name in meters else [m for m in meters if m.endswith(f" {name}")]
            if len(meant) != 1:
                raise _not_read(name, meters)
            known[meant[0]] = scale
    return known


def _not_read(name: str, names: Sequence[str]) -> FieldkitError:
    return FieldkitError(
        _("No reading has this name"),
        value=name,
        remedy=_("Use one of: {names}.").format(names=listed(names)),
    )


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
    visits: Sequence[Visit],
    tide: TideMode,
    scales: Mapping[str, float],
    model: RelativeModel,
    network: RelativeNetwork,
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
    sigma = network.visit_sigma_mgal
    fit = RelativeModel(bare, 1, tide, scales).fit(sigma, network.datum, model.terms)
    # The odds are those of two fits with unknown variance: (ratio of the sums) ** (dof / 2).
    if fit.square_sum < network.fit.square_sum * min(0.5, 1000 ** (-2 / test.dof)):
        message = Phrase(
            "The readings agree much better without the tide correction. If they already hold "
            "it, use --tide none; if not, check that the times are UTC."
        )
        yield Finding("tide_doubtful", message)
