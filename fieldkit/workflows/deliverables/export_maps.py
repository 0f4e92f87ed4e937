"""Marks, sections and contours for map programs and CAD."""

from collections.abc import Iterator
from pathlib import Path

from fieldkit.core.arrays import wrapped
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.core.text import fixed
from fieldkit.formats.export.data import NOT_STATED, ContourLine, Features, Link, Place
from fieldkit.formats.export.geojson import write_geojson
from fieldkit.formats.export.kml import write_kml
from fieldkit.heights.marks import MarkRecords
from fieldkit.report.contours import Contours, Field
from fieldkit.workflows.deliverables.delivered import Delivered
from fieldkit.workflows.deliverables.dossier import Dossier
from fieldkit.workflows.deliverables.dossier_fields import leveling_sigma, model_fields
from fieldkit.workflows.deliverables.export_tables import lines_tables, marks_table

MAP_ENDINGS = (".geojson", ".kml", ".dxf")


def export_map(
    dossier: Dossier, marks: MarkRecords, path: Path, what: str | None, crs: str | None
) -> Delivered:
    """The result holds only the findings of the writing itself."""
    ending, places = path.suffix.lower(), _places(dossier, marks)
    lines = [record for table in lines_tables(dossier) for record in table.records()]
    links = [
        Link(str(line["id"]), places[start], places[end], line)
        for line in lines
        if (start := str(line["from"])) in places and (end := str(line["to"])) in places
    ]
    features = Features(
        dossier.title,
        [] if what == "lines" else list(places.values()),
        [] if what == "marks" else links,
        _contours(dossier, marks) if ending != ".geojson" and what is None else {},
        dossier.datum or NOT_STATED,
        dossier.frame or NOT_STATED,
    )
    if not (features.places or features.links or features.contours):
        raise FieldkitError(
            _("Nothing here has the coordinates that a map needs"),
            file=path,
            remedy=_("Add a source with the marks' positions, or export .csv or .xlsx."),
        )
    if ending == ".dxf":
        _write_drawing(path, features, crs)
    else:
        (write_kml if ending == ".kml" else write_geojson)(path, features)
    counts = {_("Marks"): features.places, _("Sections"): features.links, **features.contours}
    contents = [f"{title} ({len(members)})" for title, members in counts.items() if members]
    lost = tuple(name for name in marks if name not in places)
    message = Phrase("These marks have no position and are left out, with their sections: {names}.")
    left_out = Finding("not_exported", message.format(names=listed(lost)), lost)
    return Delivered(path, contents, [left_out] if lost else [])


def _write_drawing(path: Path, features: Features, crs: str | None) -> None:
    from fieldkit.formats.export.dxf import write_dxf  # ezdxf is slow to load.

    assert crs is not None  # Marks with positions always have a local system.
    write_dxf(path, features, crs)


def _places(dossier: Dossier, marks: MarkRecords) -> dict[str, Place]:
    return {
        mark.name: Place(
            mark.name,
            *mark.place,
            mark.height_m,
            mark.source == "control",
            mark.description,
            record,
        )
        for mark, record in zip(marks.values(), marks_table(dossier, marks).records(), strict=True)
        if mark.place
    }


def _contours(dossier: Dossier, marks: MarkRecords) -> dict[str, list[ContourLine]]:
    fields = [leveling_sigma(marks), *(model_fields(dossier.model) if dossier.model else ())]
    drawn = {one.field.title: list(_contour_lines(one.field)) for one in fields if one}
    return {title: lines for title, lines in drawn.items() if lines}


def _contour_lines(field: Field) -> Iterator[ContourLine]:
    contours = Contours(field)
    for level in contours.levels[1:-1]:
        label = f"{fixed(level, contours.places)} {field.unit}"
        for line in contours.lines(level):
            line[:, 0] = wrapped(line[:, 0])
            yield ContourLine(label, level / 1000 if field.unit == "mm" else level, line.tolist())
