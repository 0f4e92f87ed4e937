"""The files of a regional geoid: its two grids, and a page with its maps."""

from pathlib import Path

from fieldkit.core.files import write_text
from fieldkit.core.i18n import _
from fieldkit.core.results import Progress, Table, silent
from fieldkit.core.text import fixed
from fieldkit.formats.grids.files import write_geoid_grid
from fieldkit.report.blocks import Chapter
from fieldkit.report.contours import Field
from fieldkit.report.maps import contour_map
from fieldkit.report.page import Page, render_page
from fieldkit.report.symbols import MapPoint
from fieldkit.workflows.gravity.quasigeoid_result import RegionalGeoid

_MAP_NODES = 250
"""Along a map's longer side: as many as print can show."""


def write_products(
    result: RegionalGeoid,
    geoid: Path | None,
    quasigeoid: Path | None = None,
    report: Path | None = None,
    progress: Progress = silent,
    sigma: Path | None = None,
) -> None:
    """Everything slow comes before the first file, so an interruption leaves none."""
    page = ""
    if report:
        progress(_("Drawing the maps"), 0)
        page = render_page(_page(result, (geoid or report).stem))
    origin = f"from {result.stations} gravity stations over EGM2008"
    if result.other:
        origin += f" and another model to degree {result.other.degrees[1]}"
    if geoid:
        write_geoid_grid(geoid, result.geoid, f"Regional geoid {origin}")
    if quasigeoid:
        write_geoid_grid(quasigeoid, result.quasigeoid, f"Regional quasigeoid {origin}")
    if sigma:
        write_geoid_grid(sigma, result.sigma, f"Sigma of the regional geoid {origin}")
    if report:
        write_text(report, page)


def _page(result: RegionalGeoid, title: str) -> Page:
    geoid, quasigeoid = result.geoid, result.quasigeoid
    every = slice(None, None, -(-max(geoid.values.shape) // _MAP_NODES))
    if min(geoid.values[every, every].shape) < 2:
        every = slice(None)
    places = geoid.latitudes[every], geoid.longitudes[every]
    points = [MapPoint(mark.name, mark.latitude, mark.longitude, "check") for mark in result.marks]
    blank = _("Blank where there are no stations.")
    maps = [
        contour_map(Field(name, unit, *places, values[every, every].astype(float)), points, caption)
        for name, unit, values, caption in (
            (_("Geoid"), "m", geoid.values, ""),
            (_("Quasigeoid"), "m", quasigeoid.values, ""),
            (_("Geoid minus EGM2008"), "m", result.change_m, ""),
            (_("Geoid minus quasigeoid"), "m", geoid.values - quasigeoid.values, ""),
            (_("Gravity minus EGM2008"), "mGal", result.residual_mgal, blank),
            (_("Sigma of the geoid"), "m", result.sigma.values, ""),
        )
    ]
    rows = [
        (m.name, *(fixed(v, 3) for v in (m.geoid_miss_m, m.quasigeoid_miss_m, m.egm2008_miss_m)))
        for m in result.marks
    ]
    headers = (_("Mark"), _("Geoid"), _("Quasigeoid"), "EGM2008")
    misses = [Table(_("h − H minus each model, in metres"), headers, rows)] if rows else []
    chapters = [
        Chapter(_("Summary"), result.view()),
        Chapter(_("Maps"), maps),
        Chapter(_("Check marks"), misses),
    ]
    return Page(_("Regional geoid"), title, result.findings, chapters)
