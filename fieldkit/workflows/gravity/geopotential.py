"""Adjust a network in geopotential numbers, and give physical heights from them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Section
from fieldkit.core.results import Progress, listed, silent
from fieldkit.core.survey import Survey
from fieldkit.gravity.conversion import (
    ControlNumbers,
    Heights,
    control_numbers,
    convert_sections,
    gravity_effect,
    heights_of,
    section_corrections,
)
from fieldkit.gravity.kinds import (
    HEIGHT_KINDS,
    LEVELED,
    GeopotentialOptions,
    HeightKind,
    height_kind,
)
from fieldkit.network.analysis import Leveling
from fieldkit.network.assessment import Assessment
from fieldkit.network.preparation import prepare
from fieldkit.network.weights import NOMINAL_GRAVITY
from fieldkit.workflows.gravity.geopotential_findings import (
    control_findings,
    gravity_findings,
    height_findings,
)
from fieldkit.workflows.gravity.geopotential_marks import MarkData, mark_data
from fieldkit.workflows.gravity.geopotential_result import GeopotentialResult
from fieldkit.workflows.network.adjust import AdjustResult


def adjust_geopotential(
    leveling: Leveling,
    asked: GeopotentialOptions | None = None,
    progress: Progress = silent,
) -> GeopotentialResult:
    """Turn leveled sections and control heights into m²/s², and adjust them with any already so.

    Control heights of no stated kind are taken as Helmert orthometric, and the result says so.
    """
    asked, survey, gathered = asked or GeopotentialOptions(), leveling.survey, leveling.gathered
    control, stated_kind = survey.of(Control), _control_kind(survey, asked)
    as_leveled = replace(gathered, sections=tuple(map(_in_metres, gathered.sections)))
    rough = prepare(survey, as_leveled, _rough_control(control), leveling.options.weights).network
    by_id = {section.id: section for section in gathered.sections}
    sections = [by_id[section.id] for section in rough.sections]

    kind = stated_kind or HEIGHT_KINDS["helmert"]
    reached = [item for item in control if item.name in rough.number]
    in_metres = {item.name for item in reached} - {c.name for c in reached if c.geopotential}
    kinds = (*asked.heights, kind) if in_metres else asked.heights
    leveled = not all(section.geopotential for section in sections)
    marks = mark_data(survey, rough, leveled or any(k.gravity_share for k in kinds), progress)
    _check_latitudes(marks, asked.heights, kind, sorted(in_metres))

    converted = convert_sections(sections, rough, marks.sites)
    numbers = control_numbers(control, kind, rough, marks.sites, asked.datum_offset_m2s2)
    by_id |= {section.id: section for section in converted.sections}
    in_potential = replace(gathered, sections=tuple(by_id.values()))
    prepared = prepare(survey, in_potential, numbers.control, "sigma", leveling.options.hold)
    adjusted = AdjustResult.of(Assessment(survey, prepared, leveling.options, gathered.findings))
    # The sigmas passed on were made from these, and sigma0 can be told in their terms.
    network = replace(adjusted.network, weights=rough.weights)
    adjusted = replace(adjusted, prepared=replace(adjusted.prepared, network=network))

    c_m2s2 = _numbers(adjusted)
    heights = [_heights(one, adjusted, marks, numbers) for one in asked.heights]
    corrections = section_corrections(converted, rough, c_m2s2, marks.sites)
    findings = (
        *adjusted.findings,
        *marks.findings,
        *gravity_findings(rough, marks, converted),
        *control_findings(numbers, marks.sites, assumed=stated_kind is None),
        *height_findings(adjusted, marks.sites, heights),
    )
    return GeopotentialResult(
        adjusted=adjusted,
        asked=asked,
        marks=marks,
        converted=converted,
        control=numbers,
        kind_is_stated=stated_kind is not None,
        heights=heights,
        corrections=corrections,
        effect=gravity_effect(corrections, rough),
        findings=findings,
    )


def _control_kind(survey: Survey, asked: GeopotentialOptions) -> HeightKind | None:
    setting = survey.settings.height_kind
    stated = None if setting == LEVELED else height_kind(setting)
    if stated and asked.control_kind and stated != asked.control_kind:
        raise FieldkitError(
            _("The campaign states another kind of control height"),
            value=stated.name,
            remedy=_("Leave out --control-kind, or change the campaign's setting."),
        )
    return stated or asked.control_kind


def _in_metres(section: Section) -> Section:
    if not section.geopotential:
        return section
    sigma = section.sigma and section.sigma / NOMINAL_GRAVITY
    return replace(section, value=section.value / NOMINAL_GRAVITY, sigma=sigma, geopotential=False)


def _rough_control(control: Sequence[Control]) -> list[Control]:
    heights = [item for item in control if not item.geopotential]
    named = {item.name for item in heights}
    return heights + [
        Control(item.name, item.value / NOMINAL_GRAVITY, datum_only=item.datum_only)
        for item in control
        if item.name not in named
    ]


def _check_latitudes(
    marks: MarkData, heights: Sequence[HeightKind], kind: HeightKind, benchmarks: Sequence[str]
) -> None:
    lacking = np.isnan(marks.sites.latitude)
    remedy = _("Add a table with name, latitude and longitude.")
    if lacking.all() and (kinds := [one.name for one in heights if one.needs_latitude]):
        problem = _("No mark has the latitude that these heights need")
        raise FieldkitError(problem, value=listed(kinds), remedy=remedy)
    number = marks.places.network.number
    if kind.needs_latitude and (names := [name for name in benchmarks if lacking[number[name]]]):
        problem = _("These benchmarks need a latitude to turn their heights into geopotential")
        raise FieldkitError(problem, value=listed(names), remedy=remedy)


def _numbers(adjusted: AdjustResult) -> Floats:
    """C of each mark. Values that only average zero are no heights above anything."""
    values = adjusted.adjustment.height[: len(adjusted.network.names)]
    return np.full_like(values, np.nan) if adjusted.adjustment.relative else values


def _heights(
    kind: HeightKind, adjusted: AdjustResult, marks: MarkData, numbers: ControlNumbers
) -> Heights:
    """Each sigma includes the worst doubt that gravity leaves in the C of its piece's control."""
    network, count = adjusted.network, len(adjusted.network.names)
    doubt = np.zeros(count + 1)
    np.maximum.at(doubt, network.piece[:count], np.nan_to_num(numbers.doubt_m2s2))
    sigma = np.hypot(adjusted.adjustment.sigma, doubt[network.piece])[:count]
    heights = heights_of(kind, _numbers(adjusted), sigma, marks.sites)
    if kind == numbers.kind:
        heights.sigma_m[adjusted.adjustment.fixed[:count] & numbers.from_height] = 0
    return heights
