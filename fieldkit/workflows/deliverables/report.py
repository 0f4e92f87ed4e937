"""The survey report: one HTML file, findings first, with a chapter for all that the data allow."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from fieldkit.campaign import history
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import check_output, write_text
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.results import Block, Finding, Progress, Table, listed, silent
from fieldkit.core.section_names import SectionNames
from fieldkit.core.text import fixed, natural_order
from fieldkit.formats.crs import local_utm, parse_crs
from fieldkit.heights.marks import MarkRecords
from fieldkit.heights.period_findings import periods_table
from fieldkit.leveling.items import Line
from fieldkit.network.text import excluded_blocks
from fieldkit.report.blocks import Chapter, PageBlock
from fieldkit.report.maps import contour_map, network_map
from fieldkit.report.page import Page, render_page
from fieldkit.report.symbols import LineStyle, MapLine, MapPoint
from fieldkit.workflows.analysis import Analysis
from fieldkit.workflows.deliverables.delivered import Delivered
from fieldkit.workflows.deliverables.dossier import (
    Dossier,
    DossierOptions,
    compile_dossier,
)
from fieldkit.workflows.deliverables.dossier_fields import leveling_sigma, model_fields
from fieldkit.workflows.deliverables.dossier_marks import beyond, marks_of, project
from fieldkit.workflows.deliverables.report_conclusion import beside_the_loops, conclusion
from fieldkit.workflows.deliverables.report_sheets import Sheets, days_of, map_point, strays
from fieldkit.workflows.geoid.model_view import model_blocks
from fieldkit.workflows.leveling.book import book_view
from fieldkit.workflows.network.adjust import AdjustResult

_FLAGS_A_MARK = ("control_conflict", "outlier", "check_failed", "heights_differ")


def report(
    analysis: Analysis,
    path: Path,
    options: DossierOptions | None = None,
    progress: Progress = silent,
) -> Delivered:
    """Compute all that the survey allows and write it, in the current language."""
    options, survey = options or DossierOptions(), analysis.survey
    check_output(path, analysis.inputs)
    if path.suffix.lower() not in (".html", ".htm"):
        raise FieldkitError(
            _("A report is an HTML file"),
            file=path,
            remedy=_("End its name in .html. For a PDF, print it from a browser."),
        )
    dossier = compile_dossier(analysis, options, progress)
    marks = marks_of(dossier)
    if not (marks or dossier.model or dossier.gravimeter or dossier.findings or survey.of(Line)):
        raise FieldkitError(
            _("There is nothing to report yet"),
            remedy=_("Level, occupy or import something first."),
        )
    crs = options.to_crs or _fitting_utm(marks)
    findings = survey.standing([*dossier.findings, *project(marks, crs), *strays(survey, marks)])
    progress(_("Drawing the report"), 0)
    chapters = [chapter for chapter in _chapters(dossier, marks, findings, crs) if chapter.blocks]
    page = Page(
        _("Survey report"),
        dossier.title,
        findings,
        chapters,
        facts=[(label, value) for label, value in _facts(dossier, marks, crs) if value],
        figures=list(_figures(dossier, marks)),
        signatures=(_("Surveyed by"), _("Checked by"), _("Place and date")),
        conclusion=conclusion(dossier, marks, findings),
    )
    write_text(path, render_page(page))
    return Delivered(path, [chapter.title for chapter in chapters], findings, crs=crs)


def _fitting_utm(marks: MarkRecords) -> str | None:
    crs = local_utm([place for _mark, place in marks.placed])
    return None if crs is None or beyond(marks, crs) else crs


def _facts(dossier: Dossier, marks: MarkRecords, crs: str | None) -> Iterator[tuple[str, str]]:
    model = dossier.model
    times = [s.time for s in dossier.sections] + [p.time for p in dossier.survey.of(Position)]
    yield _("Issued"), date.today().isoformat()
    yield _("Observed on"), days_of(times)
    yield _("Crews"), listed(sorted({s.crew for s in dossier.sections} - {""}))
    yield _("Instruments"), listed(sorted({s.instrument for s in dossier.sections} - {""}))
    yield _("Sources"), listed((path.name for path in dossier.survey.paths()), 30)
    files = (v.listing.file for campaign in dossier.campaigns for v in campaign.library.standing)
    yield _("Imported files"), listed(dict.fromkeys(files), 12)
    yield _("State of the campaign"), dossier.survey.state or ""
    yield _("Vertical datum"), dossier.datum or _("not stated")
    yield _("Benchmarks"), listed(name for name, mark in marks.items() if mark.source == "control")
    checks = dossier.analysis.leveling.checks
    yield _("Kept as checks by choice, and not held"), listed(sorted(checks, key=natural_order))
    yield _("Reference frame"), dossier.frame or (_("not stated") if marks.placed else "")
    yield _("Eastings and northings"), parse_crs(crs).name if crs and marks.placed else ""
    if model:
        name = _("fitted for this report") if dossier.fit else model.name
        yield _("Height model"), f"{model.geoid.name} + ΔN ({name})"


def _figures(dossier: Dossier, marks: MarkRecords) -> Iterator[tuple[str, str]]:
    if marks:
        yield _("Marks"), str(len(marks))
    if adjusted := dossier.adjusted:
        used = adjusted.network.sections
        yield _("Sections"), str(len(used))
        if all(section.length_m for section in used):
            length_km = sum(section.length_m or 0 for section in used) / 1000
            yield _("Total length"), f"{fixed(length_km, 1 if length_km < 1000 else 0)} km"
        if adjusted.loops and (closures := adjusted.loops.loops):
            passed = sum(loop.ok for loop in closures)
            yield _("Closures within tolerance"), f"{passed} / {len(closures)}"
        if per_km := adjusted.mm_per_root_km(adjusted.adjustment.test):
            yield _("Sigma of 1 km, a posteriori"), f"{fixed(per_km, 1)} mm"
    if dossier.model and dossier.model.loo_rms_m is not None:
        yield _("Model error, leave-one-out"), f"{fixed(dossier.model.loo_rms_m * 1000, 0)} mm"


def _chapters(
    dossier: Dossier, marks: MarkRecords, findings: Sequence[Finding], crs: str | None
) -> Iterator[Chapter]:
    flagged = {name for f in findings if f.kind in _FLAGS_A_MARK for name in f.items}
    points = [
        replace(point, style="flagged")
        if point.name in flagged and point.style == "mark"
        else point
        for point in map(map_point, marks.values())
    ]
    figure = network_map(_("Marks and sections"), points, _map_lines(dossier))
    yield Chapter(_("Network map"), [figure] if figure else [])
    yield from _network_chapters(dossier)
    if dossier.traverse:
        note = _(
            "The mark sheets give WGS84 coordinates, and the heights of the network adjustment."
        )
        yield Chapter(_("Traverse"), [*dossier.traverse.view(), note])
    if dossier.gravimeter:
        yield Chapter(_("Gravimeter network"), dossier.gravimeter.view())
    yield Chapter(_("Contour maps"), list(_contour_maps(dossier, marks, points)))
    yield Chapter(_("Height model and its validation"), _model_blocks(dossier))
    yield Chapter(_("GNSS heights"), _gnss_blocks(dossier, marks))
    yield Chapter(_("Level book"), book_view(dossier.analysis.leveling))
    kept = (history.other_corrections, history.accepted_findings, history.imported_files)
    tables = (table(campaign) for campaign in dossier.campaigns for table in kept)
    yield Chapter(_("History of the campaign"), [table for table in tables if table.rows])
    yield Chapter(_("Mark sheets"), list(Sheets(dossier, marks, findings, crs)), new_page=True)


def _map_lines(dossier: Dossier) -> list[MapLine]:
    kinds: dict[str, LineStyle] = {"loop_failed": "failed", "suspect_section": "suspect"}
    styles: dict[str, LineStyle] = {
        section: style
        for kind, style in kinds.items()
        for finding in dossier.findings
        if finding.kind == kind
        for section in finding.items
    }
    styles |= dict.fromkeys(dossier.excluded, "excluded")
    names = SectionNames(dossier.sections)
    cited = {item for finding in dossier.findings for item in finding.items}
    if dossier.adjusted and dossier.adjusted.loops:  # A conflict of benchmarks cites their ties.
        failed = (loop for loop in dossier.adjusted.loops.loops if not loop.ok)
        cited.update(section for loop in failed for section in loop.sections)
    return [
        MapLine(
            s.start, s.end, styles.get(s.id, "section"), str(names.of(s)) if s.id in cited else ""
        )
        for s in dossier.sections
    ]


def _network_chapters(dossier: Dossier) -> Iterator[Chapter]:
    if (adjusted := dossier.adjusted) is None:
        return
    gravity = dossier.geopotential
    if adjusted.loops:
        loops = map(_rejoined, adjusted.loops.loop_blocks())
        yield Chapter(_("Loops"), [*loops, *beside_the_loops(dossier)])
    heights = [*adjusted.height_blocks(), *(gravity.height_blocks() if gravity else ())]
    yield Chapter(_("Adjusted heights"), [*adjusted.summary_blocks(), *map(_by_name, heights)])
    yield Chapter(
        _("Sections and residuals"),
        [
            *(_with_observed(block, adjusted) for block in adjusted.section_blocks()),
            *excluded_blocks(adjusted.prepared.excluded),
            *adjusted.releveling_blocks(),
        ],
    )
    if gravity:
        yield Chapter(_("Gravity and its corrections"), gravity.gravity_blocks())


def _by_name(block: Block) -> Block:
    if isinstance(block, str):
        return block
    return replace(block, rows=sorted(block.rows, key=lambda row: natural_order(row[0])))


def _with_observed(block: Block, adjusted: AdjustResult) -> Block:
    """The table of residuals with the observations, for which a page has room."""
    if isinstance(block, str):
        return block
    observed = [
        (fixed(section.value, 4, sign=True), fixed(section.length_m, 0))
        for section in adjusted.network.sections
    ]
    added = (_("ΔC (m²/s²)") if adjusted.geopotential else _("Δh (m)"), _("Length (m)"))
    return Table(
        block.title,
        [*block.headers[:3], *added, *block.headers[3:]],
        [[*row[:3], *own, *row[3:]] for row, own in zip(block.rows, observed, strict=True)],
        f"{block.align[:3]}rr{block.align[3:]}",
    )


def _rejoined(block: Block) -> Block:
    """A table whose first column was wrapped for a terminal, with a row for each entry again."""
    if isinstance(block, str):
        return block
    rows: list[list[str]] = []
    for first, *rest in block.rows:
        if any(rest):
            rows.append([first, *rest])
        elif rows[-1][0].endswith("–"):
            rows[-1][0] += first.strip()
        else:
            rows[-1][0] += f" {first.strip()}" if first.startswith(" ") else f": {first}"
    return Table(block.title, block.headers, rows, block.align)


def _contour_maps(
    dossier: Dossier, marks: MarkRecords, points: Sequence[MapPoint]
) -> Iterator[PageBlock]:
    if leveled := leveling_sigma(marks):
        yield contour_map(leveled.field, points, leveled.caption)
    if model := dossier.model:
        control = [
            MapPoint(m.name, m.latitude, m.longitude, "check" if m.role == "check" else "mark")
            for m in model.marks
            if m.role != "off"
        ]
        for field, caption in model_fields(model):
            yield contour_map(field, control, caption)


def _model_blocks(dossier: Dossier) -> Sequence[Block]:
    if dossier.fit:
        return [
            _("The sources hold no model, so this one was fitted to them."),
            *dossier.fit.view(),
        ]
    return model_blocks(dossier.model) if dossier.model else ()


def _gnss_blocks(dossier: Dossier, marks: MarkRecords) -> Sequence[Block]:
    if heights := dossier.heights:
        leveled = {name for name, mark in marks.items() if mark.is_leveled}
        points = [point for point in heights.points if point.position.name not in leveled]
        note = _("A leveled mark keeps its leveled height. GNSS on it is only a check.")
        blocks = replace(
            heights, points=points, notes=[note] * (len(points) < len(heights.points))
        ).view()
        filled = [block for block in blocks if isinstance(block, str) or block.rows]
        return filled if any(isinstance(block, Table) for block in filled) else ()
    if dossier.model and (periods := dossier.analysis.judgement.timeline.periods):
        return [periods_table(periods)]
    if dossier.survey.of(Position):
        return [_("There is no height model, so the GNSS positions give no official heights.")]
    return ()
