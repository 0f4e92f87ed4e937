"""Points drawn in a map program, as planned marks."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _, ngettext
from fieldkit.core.items import Mark
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.core.survey import Contents
from fieldkit.core.text import printable

NAME_KEYS = ("name", "nombre", "nome", "punto", "ponto", "point", "mark", "title", "label", "id")
"""The attributes that may hold a point's name, the likeliest first."""


def planned_marks(path: Path, points: Sequence[Mark], other_shapes: int) -> Contents:
    """Give each point a name of its own. Altitudes are never read: a map's are not surveyed."""
    if not points:
        raise FieldkitError(
            _("The file holds no points"),
            file=path,
            remedy=_("Draw each planned mark as a point; lines and areas are not read."),
        )
    tidy = dict.fromkeys(
        Mark(printable(" ".join(p.name.split())), printable(p.description), p.latitude, p.longitude)
        for p in points
    )
    taken, uses = {point.name for point in tidy}, Counter[str]()
    marks, invented = [], []
    for point in tidy:
        name = point.name
        uses[name] += 1
        if not name or uses[name] > 1:
            while (name := f"{point.name or path.stem} ({uses[point.name]})") in taken:
                uses[point.name] += 1
            taken.add(name)
            invented.append(name)
        marks.append(Mark(name, point.description, point.latitude, point.longitude))
    message = Phrase("{file}: points with no name, or with that of another, were named {names}.")
    renamed = Finding(
        "renamed_mark", message.format(file=path.name, names=listed(invented)), tuple(invented)
    )
    return Contents(path, marks, [renamed] if invented else [], [*_notes(other_shapes)])


def _notes(other_shapes: int) -> Iterator[str]:
    yield _("Points become planned marks. Their altitudes are not used.")
    if other_shapes:
        yield ngettext(
            "{count} shape that is not a point is left out.",
            "{count} shapes that are not points are left out.",
            other_shapes,
        ).format(count=other_shapes)
