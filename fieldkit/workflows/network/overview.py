"""A survey's network at a glance: its adjustment, the state of each section, and a map."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, Exclusion, Section
from fieldkit.core.results import Finding
from fieldkit.core.survey import Survey
from fieldkit.report import schematic
from fieldkit.workflows.leveling.sections import gather_sections
from fieldkit.workflows.network.adjust import adjust_sections
from fieldkit.workflows.network.adjust_result import AdjustResult

State = Literal["suspect", "failed", "unchecked", "excluded", "sound"]
_STATE_OF_FINDING: dict[str, State] = {
    "unchecked": "unchecked",
    "run_failed": "failed",
    "loop_failed": "failed",
    "suspect_section": "suspect",
}
"""A later kind outranks an earlier one."""


@dataclass(frozen=True)
class NetworkOverview:
    sections: tuple[Section, ...]
    """The excluded ones too."""
    states: dict[str, State]
    result: AdjustResult | None
    problem: FieldkitError | None
    """Why sections could not be adjusted."""
    findings: tuple[Finding, ...]
    places: dict[str, tuple[float, float]]
    """Latitude and longitude if ``geographic``, else the plane coordinates of a diagram."""
    geographic: bool


def network_overview(survey: Survey) -> NetworkOverview:
    """It still lists the sections of a network that cannot be adjusted, so they can be mended."""
    gathered = gather_sections(survey)
    sections, result, problem = gathered.sections, None, None
    try:
        if sections:
            result = adjust_sections(survey, sections, survey.of(Control), gathered.findings)
    except FieldkitError as error:
        problem = error
    findings = result.findings if result else gathered.findings
    states: dict[str, State] = {section.id: "sound" for section in sections}
    for kind, state in _STATE_OF_FINDING.items():
        states |= {item: state for f in findings if f.kind == kind for item in f.items}
    states |= {exclusion.section: "excluded" for exclusion in survey.of(Exclusion)}
    return NetworkOverview(sections, states, result, problem, findings, *_places(survey, sections))


def _places(
    survey: Survey, sections: tuple[Section, ...]
) -> tuple[dict[str, tuple[float, float]], bool]:
    """Positions if half the marks have one; else a diagram, while it stays readable.

    A mark with no position is put among its neighbours.
    """
    number: dict[str, int] = {}
    pairs = [
        (number.setdefault(s.start, len(number)), number.setdefault(s.end, len(number)))
        for s in sections
    ]
    if not pairs:
        return {}, False
    joined = schematic.adjacency(len(number), pairs)
    places = np.full((len(number), 2), np.nan)
    for mark in survey.marks().values():
        if mark.name in number and mark.latitude is not None:
            places[number[mark.name]] = mark.latitude, mark.longitude
    placed = int(np.isfinite(places[:, 0]).sum())
    geographic = placed > 1 and (2 * placed >= len(number) or len(number) > schematic.MOST_MARKS)
    if geographic:
        east = places[:, 1] - np.nanmin(places[:, 1])
        places[east > 180, 1] -= 360  # Neighbours across the date line.
        places = schematic.among_neighbours(places, joined)
    elif len(number) <= schematic.MOST_MARKS:
        places = schematic.diagram(joined)
    rows = zip(number, places.tolist(), strict=True)
    return {name: (one, other) for name, (one, other) in rows if np.isfinite(one)}, geographic
