"""All of a survey's sections: stated in tables, reduced from level books, or from zeniths."""

import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Section, Sight
from fieldkit.core.results import Block, Finding, Table, listed
from fieldkit.core.survey import Survey
from fieldkit.core.text import fixed
from fieldkit.leveling.book import assemble
from fieldkit.leveling.checks import book_findings, run_findings
from fieldkit.leveling.items import Line
from fieldkit.leveling.running_numbers import passed_benchmarks, separate
from fieldkit.leveling.tolerance import tolerance_class
from fieldkit.leveling.trigonometric import trigonometric_sections

_ROUNDED_M = 0.00051


@dataclass(frozen=True)
class SectionsResult:
    sections: tuple[Section, ...]
    findings: tuple[Finding, ...]

    def as_json(self) -> dict[str, Any]:
        return {"sections": [_section_json(section) for section in self.sections]}

    def view(self) -> list[Block]:
        tables: list[Block] = []
        for geopotential, value in ((False, _("Δh (m)")), (True, _("ΔC (m²/s²)"))):
            rows = [_row(s) for s in self.sections if s.geopotential == geopotential]
            if rows:
                headers = (_("Section"), _("From"), _("To"), value, _("Length (m)"), _("Setups"))
                tables.append(Table(_("Sections"), headers, rows, "lllrrr"))
        return tables or [_("No section is complete.")]


def sections(survey: Survey) -> SectionsResult:
    """Reduce level books and zenith angles, and list them with the stated sections."""
    result = gather_sections(survey)
    if not result.sections and not result.findings and not survey.of(Line):
        raise FieldkitError(
            _("There is no leveling in these sources"),
            file=listed(str(source.path) for source in survey.sources),
            remedy=_("Give a level book, a digital level's file or a table of sections."),
        )
    return result


def gather_sections(survey: Survey, class_name: str | None = None) -> SectionsResult:
    """Every usable section, each with an id of its own. Exclusions are not applied here.

    Forward and back runs are checked against the named tolerance class, or the survey's own.
    """
    settings, book = survey.settings, assemble(survey)
    walked = [section for line in book for run in line.runs() if (section := run.section())]
    stated = survey.of(Section)
    findings = [*survey.findings, *separate(survey)[1], *book_findings(book, settings)]
    findings += _possible_copies(stated, walked)
    gathered = [*stated, *walked]
    if sights := survey.of(Sight):
        lines, problems = trigonometric_sections(
            sights, survey.marks(), survey.of(Control), gathered
        )
        gathered += lines
        findings += problems
    named, renamed = _with_own_ids(gathered)
    findings += [*renamed, *passed_benchmarks(survey, named)]
    leveled = [s for s in named if s.method == "spirit" and not s.geopotential]
    findings += run_findings(leveled, tolerance_class(class_name or settings.tolerance_class))
    return SectionsResult(tuple(named), tuple(findings))


def _possible_copies(stated: Sequence[Section], walked: Sequence[Section]) -> Iterator[Finding]:
    """A summary table beside its own level book would seem to check it."""
    by_ends = {(run.start, run.end): run for run in walked}
    copies = [
        run.id
        for section in (stated if walked else ())
        if (run := by_ends.get((section.start, section.end))) and section.id != run.id
        if abs(section.value - run.value) <= _ROUNDED_M
    ]
    if copies:
        message = _(
            "A table gives the same differences as the level book for {sections}, and both count. "
            "If it only sums up the book, leave it out."
        )
        yield Finding("possible_copy", message.format(sections=listed(copies)), tuple(copies))


def _with_own_ids(given: list[Section]) -> tuple[list[Section], list[Finding]]:
    """Name sections, count once those given twice under one id, and tell other equal ids apart.

    A made-up id depends on its section alone, so an exclusion holds when more runs arrive. No
    run keeps a contested id, so an exclusion can never pass to another run.
    """
    if len({section.id for section in given} - {""}) == len(given):
        return given, []
    copies, distinct = Counter[str](), dict[tuple[str, str, str, float], Section]()
    for section in given:
        if not section.id:
            id_ = _suffixed(f"{section.start}-{section.end}", section, copies)
            section = replace(section, id=id_)
        distinct[section.id, section.start, section.end, round(section.value, 6)] = section
    uses = Counter(section.id for section in distinct.values())
    named, clashes = [], []
    for section in distinct.values():
        if uses[section.id] > 1:
            section = replace(section, id=_suffixed(section.id, section, copies))
            clashes.append(section.id)
        named.append(section)
    if not clashes:
        return named, []
    message = _("Different sections had the same id. All are kept, as {sections}.")
    return named, [Finding("repeated_id", message.format(sections=listed(clashes)), tuple(clashes))]


def _suffixed(stem: str, section: Section, copies: Counter[str]) -> str:
    content = f"{section.start} {section.end} {section.value:.6f} {section.length_m or 0:.3f}"
    id_ = f"{stem}.{zlib.crc32(content.encode()) & 0xFFFF:04x}"
    copies[id_] += 1
    return id_ if copies[id_] == 1 else f"{id_}.{copies[id_]}"


def _row(section: Section) -> tuple[str, ...]:
    figures = (
        fixed(section.value, 4, sign=True),
        fixed(section.length_m, 0),
        fixed(section.setups, 0),
    )
    return (section.id, section.start, section.end, *figures)


def _section_json(section: Section) -> dict[str, Any]:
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
