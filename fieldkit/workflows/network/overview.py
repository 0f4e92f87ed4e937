"""A survey's network at a glance: its adjustment, the state of each section, and a map."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Exclusion, Section
from fieldkit.core.results import Finding
from fieldkit.core.section_names import SectionNames
from fieldkit.report import schematic
from fieldkit.workflows.analysis import Analysis
from fieldkit.workflows.network.adjust import AdjustResult, adjusted_in

State = Literal["suspect", "failed", "unchecked", "excluded", "sound"]
_STATE_OF_FINDING: dict[str, State] = {
    "unchecked": "unchecked",
    "run_failed": "failed",
    "loop_failed": "failed",
    "spur_doubted": "failed",
    "suspect_section": "suspect",
}
"""A later kind outranks an earlier one."""


@dataclass(frozen=True)
class NetworkOverview:
    sections: tuple[Section, ...]
    """The excluded ones too."""
    states: dict[str, State]
    exclusions: Mapping[str, Sequence[Exclusion]]
    result: AdjustResult | None
    problem: FieldkitError | None
    """Why sections could not be adjusted."""
    findings: tuple[Finding, ...]
    places: dict[str, tuple[float, float]]
    """Latitude and longitude if ``geographic``, else the plane coordinates of a diagram."""
    geographic: bool
    labels: SectionNames


def network_overview(analysis: Analysis) -> NetworkOverview:
    """It still lists the sections of a network that cannot be adjusted, so they can be mended."""
    survey, gathered = analysis.survey, analysis.leveling.gathered
    sections, result, problem = gathered.sections, None, None
    try:
        result = adjusted_in(analysis) if sections else None
    except FieldkitError as error:
        problem = error
    findings = result.findings if result else gathered.findings
    states: dict[str, State] = {section.id: "sound" for section in sections}
    for kind, state in _STATE_OF_FINDING.items():
        states |= {item: state for f in findings if f.kind == kind for item in f.items}
    states |= dict.fromkeys(gathered.exclusions, "excluded")
    places, geographic = schematic.places(survey.marks(), sections)
    standing = survey.standing(findings)
    return NetworkOverview(
        sections=sections,
        states=states,
        exclusions=gathered.exclusions,
        result=result,
        problem=problem,
        findings=standing,
        places=places,
        geographic=geographic,
        labels=SectionNames(sections),
    )
