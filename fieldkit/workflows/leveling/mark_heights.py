"""Every point's height for the list of marks, with where it comes from."""

from typing import NamedTuple

from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.survey import Survey
from fieldkit.leveling.provisional import Height
from fieldkit.network.book_heights import book_heights
from fieldkit.workflows.sources import leveling_of


class Listed(NamedTuple):
    name: str
    height: Height
    sigma_m: float | None
    source: str


class MarkHeights(NamedTuple):
    marks: dict[str, Listed]
    sights: list[Listed]


def mark_heights(survey: Survey) -> MarkHeights:
    """The adjusted height or else, as in an export, an official one from GNSS."""
    leveling = leveling_of(survey)
    heights, marks = book_heights(leveling), {}
    if survey.of(Position):
        from fieldkit.heights.marks import MarkRecords
        from fieldkit.workflows.analysis import analysis_of

        records = MarkRecords()
        records.add_gnss(analysis_of(survey).judgement, gives_heights=True)
        for name, record in records.items():
            source = "GNSS" if record.source else _("GNSS, not official")
            marks[name] = Listed(name, Height(record.height_m), record.sigma_m, source)
    for name, known in leveling.known.items():
        source = _("benchmark") if known.is_control else _("leveled")
        marks[name] = Listed(name, heights.of_mark(name), known.sigma_m, source)
    shots = heights.side_shots(leveling.gathered.book)
    sights = [Listed(shot.sight.name, shot.height, None, _("sight, unchecked")) for shot in shots]
    return MarkHeights(marks, sights)
