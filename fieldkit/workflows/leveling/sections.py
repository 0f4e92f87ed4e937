"""A survey's sections, as JSON and as a table."""

from dataclasses import dataclass
from typing import Any

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Section
from fieldkit.core.results import Block, Finding, Table, listed
from fieldkit.core.text import fixed
from fieldkit.network.analysis import Leveling


@dataclass(frozen=True)
class SectionsResult:
    sections: tuple[Section, ...]
    findings: tuple[Finding, ...]

    def as_json(self) -> dict[str, Any]:
        return {"sections": [section_json(section) for section in self.sections]}

    def view(self) -> list[Block]:
        tables: list[Block] = []
        for geopotential, value in ((False, _("Δh (m)")), (True, _("ΔC (m²/s²)"))):
            rows = [_row(s) for s in self.sections if s.geopotential == geopotential]
            if rows:
                headers = (_("Section"), _("From"), _("To"), value, _("Length (m)"), _("Setups"))
                tables.append(Table(_("Sections"), headers, rows, "lllrrr"))
        return tables or [_("No section is complete.")]


def sections(leveling: Leveling) -> SectionsResult:
    """Reduce level books and zenith angles, and list them with the stated sections."""
    gathered, survey = leveling.gathered, leveling.survey
    if not (gathered.sections or gathered.findings or gathered.book):
        raise FieldkitError(
            _("There is no leveling in these sources"),
            file=listed(str(source.path) for source in survey.sources),
            remedy=_("Give a level book, a digital level's file or a table of sections."),
        )
    return SectionsResult(gathered.sections, gathered.findings)


def _row(section: Section) -> tuple[str, ...]:
    figures = (
        fixed(section.value, 4, sign=True),
        fixed(section.length_m, 0),
        fixed(section.setups, 0),
    )
    return (section.id, section.start, section.end, *figures)


def section_json(section: Section) -> dict[str, Any]:
    value, sigma = ("dc_m2s2", "sigma_m2s2") if section.geopotential else ("dh_m", "sigma_m")
    return {
        "id": section.id,
        "from": section.start,
        "to": section.end,
        value: section.value,
        "length_m": section.length_m,
        sigma: section.sigma,
        "setups": section.setups,
        "crew": section.crew,
        "instrument": section.instrument,
        "time": section.time,
    }
