"""Write marks, sections, the level book, the network or the model, as a file's ending asks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import check_output
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Correlation, Exclusion, GravityStation
from fieldkit.core.results import Finding, Progress, Result, listed, silent
from fieldkit.core.survey import Survey
from fieldkit.formats import gama
from fieldkit.formats.crs import parse_crs
from fieldkit.formats.csv_out import write_csv
from fieldkit.formats.export.data import DataTable
from fieldkit.formats.export.xlsx import write_xlsx
from fieldkit.formats.grids.files import GRID_ENDINGS
from fieldkit.workflows.deliverables import export_tables as tables
from fieldkit.workflows.deliverables.delivered import Delivered
from fieldkit.workflows.deliverables.dossier import (
    Dossier,
    DossierOptions,
    compile_dossier,
    network_dossier,
    source_paths,
)
from fieldkit.workflows.deliverables.dossier_marks import MarkRecords
from fieldkit.workflows.deliverables.export_grid import export_grid
from fieldkit.workflows.deliverables.export_maps import MAP_ENDINGS, export_map
from fieldkit.workflows.geoid.models import current_model, load_model
from fieldkit.workflows.leveling.sections import gather_sections

What = Literal["marks", "lines", "book"]

_TABLE_ENDINGS = (".csv", ".xlsx")
_GAMA_ENDINGS = (".gkf", ".xml")
ENDINGS = (*_TABLE_ENDINGS, *MAP_ENDINGS, *_GAMA_ENDINGS, *GRID_ENDINGS)


def export(
    survey: Survey,
    path: Path,
    what: What | None = None,
    options: DossierOptions | None = None,
    progress: Progress = silent,
) -> Result:
    """``what`` keeps one table. Without it a CSV holds the marks and other formats all they can."""
    options, ending = options or DossierOptions(), path.suffix.lower()
    check_output(path, [*source_paths(survey), options.model])
    _check_request(path, what, options)
    if ending in GRID_ENDINGS:
        return _export_model(survey, path, options, progress)
    if ending in _GAMA_ENDINGS:
        return _export_gama(network_dossier(survey, options, progress), path)
    if what == "book":
        return _export_book(survey, path)
    only_network = what == "lines" and ending in _TABLE_ENDINGS
    dossier = (network_dossier if only_network else compile_dossier)(survey, options, progress)
    marks = MarkRecords(dossier)
    crs = options.to_crs or (marks.local_utm() if ending == ".dxf" else None)
    if crs:
        marks.project(crs)
    if ending in MAP_ENDINGS:
        written = export_map(dossier, marks, path, what, crs)
    else:
        written = _export_tables(dossier, marks, path, what)
    return replace(
        written,
        findings=(*dossier.findings, *marks.findings, *written.findings),
        notes=(*written.notes, *_notes(dossier, crs)),
        crs=crs,
    )


def _check_request(path: Path, what: What | None, options: DossierOptions) -> None:
    ending = path.suffix.lower()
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


def _export_model(
    survey: Survey, path: Path, options: DossierOptions, progress: Progress
) -> Result:
    model = current_model(survey) if options.model is None else load_model(options.model)
    if model is None:
        raise FieldkitError(
            _("A grid is made from a height model, and the sources hold none"),
            remedy=_("Fit one with `fieldkit fit -o MODEL`, or make one current in the campaign."),
        )
    return export_grid(model, path, progress)


def _export_gama(dossier: Dossier, path: Path) -> Delivered:
    if dossier.adjusted is None:
        raise _no_sections()
    apriori = dossier.survey.settings.sigma_scale == "apriori"
    left_out = gama.write(path, dossier.adjusted.network, title=dossier.title, apriori=apriori)
    contents = f"{_('Sections')} ({len(dossier.adjusted.network.sections)})"
    findings = [*dossier.findings, *left_out]
    if len({section.order for section in dossier.adjusted.network.sections}) > 1:
        findings.append(Finding("not_exported", _("Gama has no orders: it adjusts all at once.")))
    return Delivered(path, [contents], findings)


def _export_book(survey: Survey, path: Path) -> Delivered:
    if not (book := tables.book_table(survey)).rows:
        raise FieldkitError(
            _("There is no level book in these sources"),
            remedy=_("Give a campaign, a level book or a digital level's file."),
        )
    annexes = tables.book_annexes(survey) if path.suffix.lower() == ".xlsx" else ()
    contents = _write(path, [book, *annexes])
    findings = (*gather_sections(survey).findings, *_excluded_in_book(survey, book))
    return Delivered(path, contents, findings)


def _export_tables(
    dossier: Dossier, marks: MarkRecords, path: Path, what: What | None
) -> Delivered:
    survey, points, lines = dossier.survey, tables.marks_table(marks), tables.lines_tables(dossier)
    if what is None and path.suffix.lower() == ".xlsx":
        book = tables.book_table(survey)
        observed = [*lines, book, *tables.book_annexes(survey), *tables.network_annexes(survey)]
        contents = _write(path, [tables.as_results(points), *observed])
        findings = [*_excluded_in_book(survey, book), *_correlations(survey)]
        if dossier.geopotential and survey.of(GravityStation):
            message = _("The workbook holds no gravity: adjust it again with the gravity table.")
            findings.append(Finding("not_exported", message))
        return Delivered(path, contents, findings)
    if what == "marks" or (what is None and (len(points.headers) > 1 or not lines)):
        return Delivered(path, _write(path, [points]), ())
    if not lines:
        raise _no_sections()
    excluded = [exclusion.section for exclusion in survey.of(Exclusion)]
    note = _("The excluded sections are left out: {sections}.").format(sections=listed(excluded))
    return Delivered(path, _write(path, lines), [*_correlations(survey)], [note] * bool(excluded))


def _write(path: Path, offered: Sequence[DataTable]) -> list[str]:
    """Write the tables that have rows, and say which."""
    if not (filled := [table for table in offered if table.rows]):
        raise FieldkitError(
            _("There is nothing to export yet"),
            remedy=_("Level, occupy or import something first."),
        )
    if path.suffix.lower() == ".xlsx":
        write_xlsx(path, filled)
    elif len(filled) == 1:
        write_csv(path, filled[0].headers, filled[0].rows)
    else:
        raise FieldkitError(
            _("Sections in metres and in m²/s² do not fit in one table"),
            file=path,
            remedy=_("Export them as .xlsx."),
        )
    return [f"{table.title} ({len(table.rows)})" for table in filled]


def _no_sections() -> FieldkitError:
    return FieldkitError(
        _("There are no sections"),
        remedy=_("Add a table with from, to, dh_m and length_m, or a level book."),
    )


def _excluded_in_book(survey: Survey, book: DataTable) -> Iterator[Finding]:
    walked = {row[0] for row in book.rows}
    if ids := tuple(item.section for item in survey.of(Exclusion) if item.section in walked):
        message = _(
            "The level book keeps the readings of excluded sections. Whoever adjusts it must "
            "exclude them again: {sections}."
        )
        yield Finding("not_exported", message.format(sections=listed(ids)), ids)


def _correlations(survey: Survey) -> Iterator[Finding]:
    if survey.of(Correlation) or any(item.datum_only for item in survey.of(Control)):
        message = _("A table holds no correlations and no free datum. Export .gkf to keep them.")
        yield Finding("not_exported", message)


def _notes(dossier: Dossier, crs: str | None) -> Iterator[str]:
    if crs:
        yield _("Eastings and northings are in {system}.").format(system=parse_crs(crs).name)
    if dossier.fit:
        yield _("The sources hold no model, so one was fitted to them.")
