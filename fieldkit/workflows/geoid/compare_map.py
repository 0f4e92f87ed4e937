"""A comparison as a page, with its differences as contours."""

from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import write_text
from fieldkit.core.i18n import _
from fieldkit.core.results import gravest_first
from fieldkit.report.blocks import Chapter
from fieldkit.report.maps import contour_map
from fieldkit.report.page import Page, render_page
from fieldkit.report.scattered import field_between
from fieldkit.report.symbols import MapPoint
from fieldkit.workflows.geoid.compare_result import Comparison


def write_map(path: Path, comparison: Comparison) -> None:
    placed = [
        (p, comparison.spots[p.name]) for p in comparison.points if p.name in comparison.spots
    ]
    title = _("Second minus first")
    field = field_between(title, [(*spot, 1000 * point.difference_m) for point, spot in placed])
    if field is None:
        raise FieldkitError(
            _("Contours need four compared marks with positions, and not all in a line"),
            file=path,
            remedy=_("Add a source with the marks' positions, or leave out -o."),
        )
    marks = [MapPoint(point.name, *spot) for point, spot in placed]
    figure = contour_map(field, marks, _("Interpolated between the marks."))
    chapters = [Chapter(_("Contour maps"), [figure]), Chapter(title, comparison.view())]
    page = Page(_("Comparison"), path.stem, gravest_first(comparison.findings), chapters)
    write_text(path, render_page(page))
