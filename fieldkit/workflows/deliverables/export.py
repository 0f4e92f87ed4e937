"""Write marks, sections, the level book, the network or the model, as a file's ending asks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from fieldkit.campaign.snapshot import Snapshot
from fieldkit.campaign.text_form import write_records
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import check_output
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Correlation, GravityStation
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, Progress, Result, listed, silent
from fieldkit.core.survey import Survey
from fieldkit.formats import gama
from fieldkit.formats.crs import local_utm, parse_crs
from fieldkit.formats.csv_out import write_csv
from fieldkit.formats.export.data import DataTable
from fieldkit.formats.export.xlsx import write_xlsx
from fieldkit.formats.grids.files import GRID_ENDINGS
from fieldkit.heights.marks import MarkRecords
from fieldkit.network.analysis import Leveling
from fieldkit.network.preparation import no_sections
from fieldkit.workflows.analysis import Analysis
from fieldkit.workflows.deliverables import export_tables as tables
from fieldkit.workflows.deliverables.delivered import Delivered
from fieldkit.workflows.deliverables.dossier import (
    Dossier,
    DossierOptions,
    compile_dossier,
    network_dossier,
)
from fieldkit.workflows.deliverables.dossier_marks import marks_of, project
from fieldkit.workflows.deliverables.export_grid import export_grid
from fieldkit.workflows.deliverables.export_maps import MAP_ENDINGS, export_map
from fieldkit.workflows.deliverables.export_points import export_points

What = Literal["marks", "lines", "book", "pnezd"]

_TABLE_ENDINGS = (".csv", ".xlsx")
_GAMA_ENDINGS = (".gkf", ".xml")
ENDINGS = (*_TABLE_ENDINGS, *MAP_ENDINGS, *_GAMA_ENDINGS, *GRID_ENDINGS, ".jsonl")


def export(
    analysis: Analysis,
    path: Path,
    what: What | None = None,
    options: DossierOptions | None = None,
    progress: Progress = silent,
) -> Result:
    """``what`` keeps one table. Without it a CSV holds the marks and other formats all they can."""
    options, ending = options or DossierOptions(), path.suffix.lower()
    check_output(path, analysis.inputs)
    _check_request(path, what, options)
    if ending == ".jsonl":
        return _export_records(analysis.survey, path)
    if ending in GRID_ENDINGS:
        return export_grid(analysis.standard, path, progress)
    if ending in _GAMA_ENDINGS:
        return _export_gama(network_dossier(analysis, options, progress), path)
    if what == "book":
        return _export_book(analysis.leveling, path, options)
    only_network = what == "lines" and ending in _TABLE_ENDINGS
    dossier = (network_dossier if only_network else compile_dossier)(analysis, options, progress)
    marks = marks_of(dossier)
    places = [place for _mark, place in marks.placed]
    crs = options.to_crs or (local_utm(places) if ending == ".dxf" or what == "pnezd" else None)
    outside = project(marks, crs)
    if what == "pnezd":
        written = export_points(dossier, marks, path, crs)
    elif ending in MAP_ENDINGS:
        written = export_map(dossier, marks, path, what, crs)
    else:
        written = _export_tables(dossier, marks, path, what)
    return replace(
        written,
        findings=(*dossier.findings, *outside, *written.findings),
        notes=(*written.notes, *_notes(dossier, crs)),
        crs=crs,
    )


def _check_request(path: Path, what: What | None, options: DossierOptions) -> None:
    ending = path.suffix.lower()
    if (what == "pnezd" or options.semicolons) and ending != ".csv":
        raise FieldkitError(
            _("This ending does not suit the result"),
            file=path,
            remedy=_("End the name in one of: {endings}.").format(endings=".csv"),
        )
    if what == "pnezd" and options.semicolons:
        raise FieldkitError(_("PNEZD always has commas"), remedy=_("Leave out --semicolons."))
    if ending not in ENDINGS:
        raise FieldkitError(
            _("The file's ending names no format that can be exported"),
            file=path,
            remedy=_("Use one of: {names}.").format(names=", ".join(ENDINGS)),
        )
    if what == "book" and ending not in _TABLE_ENDINGS:
        raise FieldkitError(
            _("The level book is a table"), file=path, remedy=_("Export it as .csv or .xlsx.")
        )
    if (what or options.to_crs) and ending not in (*_TABLE_ENDINGS, *MAP_ENDINGS):
        raise FieldkitError(
            _("This format takes neither --what nor --to-crs"),
            file=path,
            remedy=_("Leave them out."),
        )
    if options.to_crs:
        parse_crs(options.to_crs)


def _export_records(survey: Survey, path: Path) -> Delivered:
    campaign, *others = survey.sources
    if others or not isinstance(campaign, Snapshot):
        raise FieldkitError(
            _("JSON Lines holds the records of one campaign"),
            file=path,
            remedy=_("Give that campaign alone."),
        )
    write_records(path, campaign.log, campaign.notes)
    return Delivered(path, [f"{_('Records')} ({len(campaign.log)})"], ())


def _export_gama(dossier: Dossier, path: Path) -> Delivered:
    if dossier.adjusted is None:
        raise no_sections()
    apriori = dossier.survey.settings.sigma_scale == "apriori"
    network, free = dossier.adjusted.network, dossier.adjusted.adjustment.free
    left_out = gama.write(path, network, title=dossier.title, apriori=apriori, free=free)
    contents = f"{_('Sections')} ({len(dossier.adjusted.network.sections)})"
    findings = [*dossier.findings, *left_out]
    if len({section.order for section in dossier.adjusted.network.sections}) > 1:
        findings.append(
            Finding("not_exported", Phrase("Gama has no orders: it adjusts all at once."))
        )
    return Delivered(path, [contents], findings)


def _export_book(leveling: Leveling, path: Path, options: DossierOptions) -> Delivered:
    if not (book := tables.book_table(leveling.gathered.book)).rows:
        raise FieldkitError(
            _("There is no level book in these sources"),
            remedy=_("Give a campaign, a level book or a digital level's file."),
        )
    annexes = tables.book_annexes(leveling) if path.suffix.lower() == ".xlsx" else ()
    contents = _write(path, [book, *annexes], options)
    findings = (*leveling.gathered.findings, *_excluded_in_book(leveling, book))
    return Delivered(path, contents, findings)


def _export_tables(
    dossier: Dossier, marks: MarkRecords, path: Path, what: What | None
) -> Delivered:
    survey, points, lines = (
        dossier.survey,
        tables.marks_table(dossier, marks),
        tables.lines_tables(dossier),
    )
    options = dossier.options
    if what is None and path.suffix.lower() == ".xlsx":
        leveling = dossier.analysis.leveling
        book = tables.book_table(leveling.gathered.book)
        observed = [*lines, book, *tables.book_annexes(leveling), *tables.network_annexes(leveling)]
        contents = _write(path, [tables.as_results(points), *observed], options)
        findings = [*_excluded_in_book(leveling, book), *_correlations(survey)]
        if dossier.geopotential and survey.of(GravityStation):
            message = Phrase(
                "The workbook holds no gravity: adjust it again with the gravity table."
            )
            findings.append(Finding("not_exported", message))
        return Delivered(path, contents, findings)
    if what == "marks" or (what is None and (len(points.headers) > 1 or not lines)):
        return Delivered(path, _write(path, [points], options), ())
    if not lines:
        raise no_sections()
    excluded = dossier.excluded
    note = _("The excluded sections are left out: {sections}.").format(sections=listed(excluded))
    return Delivered(
        path, _write(path, lines, options), [*_correlations(survey)], [note] * bool(excluded)
    )


def _write(path: Path, offered: Sequence[DataTable], options: DossierOptions) -> list[str]:
    """Write the tables that have rows, and say which."""
    if not (filled := [table for table in offered if table.rows]):
        raise FieldkitError(
            _("There is nothing to export yet"),
            remedy=_("Level, occupy or import something first."),
        )
    if path.suffix.lower() == ".xlsx":
        write_xlsx(path, filled)
    elif len(filled) == 1:
        write_csv(path, filled[0].headers, filled[0].rows, semicolons=options.semicolons)
    else:
        raise FieldkitError(
            _("Sections in metres and in m²/s² do not fit in one table"),
            file=path,
            remedy=_("Export them as .xlsx."),
        )
    return [f"{table.title} ({len(table.rows)})" for table in filled]


def _excluded_in_book(leveling: Leveling, book: DataTable) -> Iterator[Finding]:
    walked = {row[0] for row in book.rows}
    if ids := tuple(id_ for id_ in leveling.gathered.exclusions if id_ in walked):
        message = Phrase(
            "The level book keeps the readings of excluded sections. Whoever adjusts it must "
            "exclude them again: {sections}."
        )
        yield Finding("not_exported", message.format(sections=listed(ids)), ids)


def _correlations(survey: Survey) -> Iterator[Finding]:
    if survey.of(Correlation) or any(item.datum_only for item in survey.of(Control)):
        message = Phrase(
            "A table holds no correlations and no free datum. Export .gkf to keep them."
        )
        yield Finding("not_exported", message)


def _notes(dossier: Dossier, crs: str | None) -> Iterator[str]:
    if crs:
        yield _("Eastings and northings are in {system}.").format(system=parse_crs(crs).name)
    if dossier.fit:
        yield _("The sources hold no model, so one was fitted to them.")
