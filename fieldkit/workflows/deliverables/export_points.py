"""Marks as PNEZD points."""

from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.formats.crs import parse_crs
from fieldkit.formats.export.pnezd import Point, write_pnezd
from fieldkit.heights.marks import MarkRecords
from fieldkit.workflows.deliverables.delivered import Delivered
from fieldkit.workflows.deliverables.dossier import Dossier


def export_points(dossier: Dossier, marks: MarkRecords, path: Path, crs: str | None) -> Delivered:
    """A mark with no height is left out: a controller would read an empty one as zero."""
    whole = [(m, m.grid, m.height_m) for m in marks.values() if m.grid and m.height_m is not None]
    if not (crs and whole and (system := parse_crs(crs)).is_projected):
        raise FieldkitError(
            _("PNEZD needs marks with heights and positions, in a projected system"),
            file=path,
            remedy=_("Name one such as EPSG:32721, or leave it out to get the local UTM zone."),
        )
    unit_m = system.axis_info[0].unit_conversion_factor
    points: list[Point] = [
        (mark.name, round(north, 3), round(east, 3), round(height_m / unit_m, 4), mark.description)
        for mark, (east, north), height_m in whole
    ]
    write_pnezd(path, points)
    written = {point[0] for point in points}
    lost = tuple(name for name in marks if name not in written)
    message = Phrase("These marks lack a height or a position, and are left out: {names}.")
    findings = [Finding("not_exported", message.format(names=listed(lost)), lost)] * bool(lost)
    note = _("PNEZD has no place for the datum ({datum}) or the unit ({unit}): pass them on.")
    datum, unit = dossier.datum or _("not stated"), system.axis_info[0].unit_name
    contents = [f"{_('Marks')} ({len(points)})"]
    return Delivered(path, contents, findings, [note.format(datum=datum, unit=unit)])
