"""A survey's sections, as JSON and as a table."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Section
from fieldkit.core.results import Block, Finding, Table, listed
from fieldkit.core.text import fixed
from fieldkit.leveling.corrections import corrections_text
from fieldkit.leveling.provisional import SideShot, has_sights
from fieldkit.network.analysis import Leveling
from fieldkit.network.book_heights import heights_if_any
from fieldkit.workflows.leveling.book import sight_blocks


@dataclass(frozen=True)
class SectionsResult:
    sections: tuple[Section, ...]
    findings: tuple[Finding, ...]
    sights: tuple[SideShot, ...] = ()
    corrections: str = ""
    """Those that are on, in words."""
    corrections_m: Mapping[str, float] = field(default_factory=dict)
    """What they added to each section of a level book."""
    excluded: Collection[str] = ()

    def as_json(self) -> dict[str, Any]:
        sections = [
            section_json(section) | {"correction_m": self.corrections_m.get(section.id)}
            for section in self.sections
        ]
        return {"sections": sections, "intermediate_sights": list(map(sight_json, self.sights))}

    def view(self) -> list[Block]:
        tables: list[Block] = []
        for geopotential, value in ((False, _("Δh (m)")), (True, _("ΔC (m²/s²)"))):
            rows = [self._row(s) for s in self.sections if s.geopotential == geopotential]
            if rows:
                headers = [_("Section"), _("From"), _("To"), value, _("Length (m)"), _("Setups")]
                headers += [_("corr. mm")] if self.corrections else []
                tables.append(Table(_("Sections"), headers, rows, "lllrrrr"[: len(headers)]))
        notes = [self.corrections] if self.corrections else []
        if out := [section.id for section in self.sections if section.id in self.excluded]:
            notes.append(
                _("Excluded from the adjustment: {sections}.").format(sections=listed(out, 30))
            )
        return [*(tables or [_("No section is complete.")]), *notes, *sight_blocks(self.sights)]

    def _row(self, section: Section) -> tuple[str, ...]:
        figures = [
            fixed(section.value, 4, sign=True),
            fixed(section.length_m, 0),
            fixed(section.setups, 0),
        ]
        if self.corrections:
            added_m = self.corrections_m.get(section.id)
            figures.append(fixed(added_m and added_m * 1000, 2, sign=True))
        return (section.id, section.start, section.end, *figures)


def sections(leveling: Leveling) -> SectionsResult:
    """Reduce level books and zenith angles, and list them with the stated sections."""
    gathered, survey = leveling.gathered, leveling.survey
    if not (gathered.sections or gathered.findings or gathered.book):
        raise FieldkitError(
            _("There is no leveling in these sources"),
            file=listed(str(source.path) for source in survey.sources),
            remedy=_("Give a level book, a digital level's file or a table of sections."),
        )
    corrections = corrections_text(survey.settings)
    runs = (run for line in (gathered.book if corrections else ()) for run in line.runs())
    return SectionsResult(
        gathered.sections,
        gathered.findings,
        sights=tuple(side_shots(leveling)),
        corrections=corrections,
        corrections_m={run.id: run.correction_m for run in runs},
        excluded=gathered.exclusions,
    )


def side_shots(leveling: Leveling) -> list[SideShot]:
    """The network is adjusted only if there are any."""
    book = leveling.gathered.book
    return list(heights_if_any(leveling).side_shots(book)) if any(map(has_sights, book)) else []


def sight_json(shot: SideShot) -> dict[str, Any]:
    """Under names that no reader takes for a benchmark's height."""
    return {
        "side_shot": shot.sight.name,
        "in_section": shot.run.id,
        "setup": shot.sight.setup,
        "staff_m": shot.sight.value_um / 1e6,
        "above_mark": shot.run.start,
        "rise_m": shot.rise_m,
        "unchecked_height_m": shot.height.metres,
        "doubt": "failed loop or excluded section" if shot.height.doubtful else "",
    }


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
