"""All of a survey's sections: stated in tables, reduced from level books, or from zeniths."""

import zlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import product
from operator import attrgetter

from fieldkit.core.bulk import from_columns
from fieldkit.core.copies import Counted, Document, Overlap, count_once
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Exclusion, Section, Sight
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.core.section_names import SectionNames
from fieldkit.core.survey import FLAG_REASON, Survey
from fieldkit.leveling.book import BookLine, assemble
from fieldkit.leveling.checks import book_findings, run_findings, short_runs
from fieldkit.leveling.copies import Leveled, SectionRule
from fieldkit.leveling.items import Line
from fieldkit.leveling.running_numbers import passed_benchmarks, separate
from fieldkit.leveling.tolerance import tolerance_class
from fieldkit.leveling.trigonometric import trigonometric_sections


@dataclass(frozen=True)
class Gathered:
    book: Sequence[BookLine]
    sections: tuple[Section, ...]
    """Each with an id of its own, the excluded ones too."""
    exclusions: Mapping[str, Sequence[Exclusion]]
    """By the id that the section has now."""
    overlaps: Sequence[Overlap]
    findings: tuple[Finding, ...]
    """Those of reading first. An excluded section raises none."""

    @cached_property
    def used(self) -> Sequence[Section]:
        if not self.exclusions:
            return self.sections
        return [section for section in self.sections if section.id not in self.exclusions]


def gather_sections(survey: Survey) -> Gathered:
    """Every usable section, counted once and checked against the survey's tolerance class."""
    settings, book = survey.settings, assemble(survey)
    given, counted = _counted_once(survey, book)
    problems: list[Finding] = []
    if sights := survey.of(Sight):
        lines, problems = trigonometric_sections(sights, survey.marks(), survey.of(Control), given)
        given = [*given, *lines]
    named, clashes = _with_own_ids(given)
    exclusions, stale = _exclusions(survey, named, counted, book)
    idle = {*exclusions, *(row.section.id for row, _slot in counted.copies)}
    idle -= {section.id for section in named if section.id not in exclusions} if idle else set()
    leveled = [s for s in named if s.method == "spirit" and not s.geopotential and s.id not in idle]
    of_book = (*book_findings(book, settings), *short_runs(book, survey))
    findings = (
        *survey.findings,
        *separate(survey)[1],
        *(f for f in of_book if not (f.items and idle.issuperset(f.items))),
        *(overlap.finding for overlap in counted.overlaps),
        *problems,
        *clashes,
        *passed_benchmarks(survey, named),
        *run_findings(leveled, tolerance_class(settings.tolerance_class)),
        *stale,
    )
    return Gathered(book, tuple(named), exclusions, counted.overlaps, findings)


def _counted_once(
    survey: Survey, book: Sequence[BookLine]
) -> tuple[Sequence[Section], Counted[Leveled]]:
    """The stated sections, and then the walked ones in the book's order."""
    stated, tables, books = survey.of(Section), survey.documents(Section), survey.documents(Line)
    if len({document.key for document, _items in (*tables, *books)}) < 2:
        runs = [row.section for line in book for row in _walked(line)]
        return [*stated, *runs] if runs else stated, Counted([], [], [], {})
    counted = count_once(leveled_documents(survey, book), SectionRule(), survey.separate())
    place = {line.line.id: at for at, line in enumerate(book)}
    kept = sorted(
        (row for _document, row in counted.rows),
        key=lambda row: place[row.run.line.id] if row.run else -1,
    )
    return [row.section for row in kept], counted


def leveled_documents(
    survey: Survey, book: Sequence[BookLine]
) -> list[tuple[Document, list[Leveled]]]:
    """Each document's stated and walked sections, with the copies still among them."""
    walked = {line.line.id: _walked(line) for line in book}
    rows: dict[Document, list[Leveled]] = {document: [] for document in survey.document_order()}
    for document, sections in survey.documents(Section):
        rows[document] += map(Leveled, sections)
    for document, lines in survey.documents(Line):
        rows[document] += (row for line in lines for row in walked.get(line.id, ()))
    return [pair for pair in rows.items() if pair[1]]


def _walked(line: BookLine) -> list[Leveled]:
    return [Leveled(section, run) for run in line.runs() if (section := run.section())]


def _with_own_ids(given: Sequence[Section]) -> tuple[Sequence[Section], list[Finding]]:
    """Name sections, count once those given twice under one id, and tell other equal ids apart.

    A made-up id depends on its section alone, so an exclusion holds when more runs arrive. No
    run keeps a contested id, so an exclusion can never pass to another run.
    """
    if len({section.id for section in given} - {""}) == len(given):
        return given, []
    copies, distinct = Counter[str](), dict[tuple[str, str, str, float], Section]()
    ids = [section.id or _made_up_id(section) for section in given]
    if len(set(ids)) == len(ids):
        return _with_ids(given, ids), []
    ids = [section.id or _numbered(id_, copies) for section, id_ in zip(given, ids, strict=True)]
    for section in _with_ids(given, ids):
        distinct[section.id, section.start, section.end, round(section.value, 6)] = section
    uses = Counter(section.id for section in distinct.values())
    named, clashes = [], []
    for section in distinct.values():
        if uses[section.id] > 1:
            section = replace(section, id=_numbered(_made_up_id(section, section.id), copies))
            clashes.append(section.id)
        named.append(section)
    if not clashes:
        return named, []
    message = Phrase("Different sections had the same id. All are kept, as {sections}.")
    return named, [Finding("repeated_id", message.format(sections=listed(clashes)), tuple(clashes))]


def _with_ids(given: Sequence[Section], ids: Sequence[str]) -> list[Section]:
    others = (map(attrgetter(field.name), given) for field in fields(Section)[1:])
    return from_columns(Section, len(given), [ids, *others])


def _made_up_id(section: Section, stem: str = "") -> str:
    content = f"{section.start} {section.end} {section.value:.6f} {section.length_m or 0:.3f}"
    stem = stem or f"{section.start}-{section.end}"
    return f"{stem}.{zlib.crc32(content.encode()) & 0xFFFF:04x}"


def _numbered(id_: str, copies: Counter[str]) -> str:
    copies[id_] = count = copies.get(id_, 0) + 1
    return id_ if count == 1 else f"{id_}.{count}"


def _exclusions(
    survey: Survey, named: Sequence[Section], counted: Counted[Leveled], book: Sequence[BookLine]
) -> tuple[dict[str, list[Exclusion]], list[Finding]]:
    """An exclusion follows its section when a mark is renamed or split, or a copy stands for it."""
    if not (stated := survey.of(Exclusion)):
        return {}, []
    now = dict(_former_ids(named, survey.former_names()))
    for copy, slot in counted.copies:
        kept = counted.rows[slot][1].section
        now[copy.section.id or _made_up_id(copy.section)] = kept.id or _made_up_id(kept)
    now |= {section.id: section.id for section in named}
    exclusions: dict[str, list[Exclusion]] = {}
    for exclusion in stated:
        if exclusion.section in now:
            exclusions.setdefault(now[exclusion.section], []).append(exclusion)
        elif exclusion.reason == FLAG_REASON:
            if shown := SectionNames(named).find(exclusion.section):
                now[exclusion.section] = shown.id
                exclusions.setdefault(shown.id, []).append(exclusion)
                continue
            raise FieldkitError(
                _("There is no such section to exclude"),
                value=exclusion.section,
                remedy=_("Give its id exactly as `fieldkit sections` lists it."),
            )
    unmatched = {exclusion.section for exclusion in stated} - now.keys()
    # That of a run which is struck out or being mended waits for it.
    stale = sorted(unmatched.difference(id_ for line in book for id_ in line.named_ids()))
    message = Phrase(
        "These exclusions match no section: {sections}. If a section was renamed, it is in use"
        " again: exclude it anew."
    ).format(sections=listed(stale))
    return exclusions, [Finding("stale_exclusion", message, tuple(stale))] if stale else []


def _former_ids(
    named: Sequence[Section], former: Mapping[str, set[str]]
) -> Iterator[tuple[str, str]]:
    for section in named if former else ():
        ends = [{name, *former.get(name, ())} for name in (section.start, section.end)]
        # A contested id is the stem of a made-up one.
        stems = {stem: _made_up_id(section, stem) for stem in ("", section.id.rpartition(".")[0])}
        for start, end in product(*ends):
            for stem, own in stems.items():
                if section.id.startswith(own):
                    old = _made_up_id(replace(section, start=start, end=end), stem)
                    yield old + section.id.removeprefix(own), section.id
            if not section.id.startswith(stems[""]):  # Walked, or from zeniths.
                named_now = f"{section.start}-{section.end}"
                yield section.id.replace(named_now, f"{start}-{end}", 1), section.id
