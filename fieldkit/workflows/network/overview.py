"""A survey's network at a glance: its adjustment, the state of each section, and a map."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Exclusion, Section
from fieldkit.core.results import Finding
from fieldkit.network.analysis import Leveling
from fieldkit.report import schematic
from fieldkit.workflows.network.adjust import AdjustResult, adjust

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
    exclusions: Mapping[str, Sequence[Exclusion]]
    result: AdjustResult | None
    problem: FieldkitError | None
    """Why sections could not be adjusted."""
    findings: tuple[Finding, ...]
    places: dict[str, tuple[float, float]]
    """Latitude and longitude if ``geographic``, else the plane coordinates of a diagram."""
    geographic: bool


def network_overview(leveling: Leveling) -> NetworkOverview:
    """It still lists the sections of a network that cannot be adjusted, so they can be mended."""
    survey, gathered = leveling.survey, leveling.gathered
    sections, result, problem = gathered.sections, None, None
    try:
        result = adjust(leveling) if sections else None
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
        sections, states, gathered.exclusions, result, problem, standing, places, geographic
    )
