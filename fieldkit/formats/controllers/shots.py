"""From what a maker's file says of each point to positions with their evidence."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Grade, Item, Mark, Position
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding
from fieldkit.core.survey import Contents
from fieldkit.core.text import fixed, folded, printable
from fieldkit.formats.options import ReadOptions
from fieldkit.gnss.doubts import OLD_CORRECTIONS, OLDEST_CORRECTIONS_S, Doubt, findings_of
from fieldkit.gnss.geometry import Geodetic, checked_antenna, is_on_the_ground

FOOT_M = 0.3048
US_FOOT_M = 1200 / 3937

_LEAST_POLE_M = 0.2
"""Less is only the receiver's phase centre, which apps add to a pole left at zero."""
_SAME_ANTENNA_M = 0.0006
_SOLUTIONS: dict[Grade, str] = {
    "fixed": "fix fixed fixed+ fijo fija fixo fixa",
    "float": "float flotante flutuante",
    "differential": "dgps dgnss sbas waas",
    "single": "single autonomous autonomo auto",
}


@dataclass(frozen=True, kw_only=True)
class Shot:
    """One point of a maker's file, in metres and degrees."""

    name: str
    place: Geodetic
    """With ``antenna_m`` already subtracted."""
    antenna_m: float | None
    """None where the file says that the height is the mark's, and not how tall the antenna was."""
    grade: Grade | None
    """None where ``solution`` is not known to mean any."""
    solution: str = ""
    sigma_m: float | None = None
    """Of the height, at one sigma."""
    time: str = ""
    duration_s: float | None = None
    base: str = ""
    correction_age_s: float | None = None
    description: str = ""
    doubts: tuple[Doubt, ...] = ()
    automatic: bool = False
    line: int | None = None


def grade_of(word: str) -> Grade | None:
    """
    >>> grade_of("FIX"), grade_of("Autónomo"), grade_of("not fixed")
    ('fixed', 'single', None)
    """
    word = folded(word.strip())
    return next((grade for grade, words in _SOLUTIONS.items() if word in words.split()), None)


def contents_of(
    path: Path,
    options: ReadOptions,
    points: Iterable[Shot | Mark],
    notes: Sequence[str],
    findings: Sequence[Finding] = (),
) -> Contents:
    stated_m = checked_antenna(options.antenna_m)
    positions: list[Item] = []
    marks: list[Mark] = []
    doubted = []
    for point in points:
        if isinstance(point, Mark):
            marks.append(point)
            continue
        try:
            doubts = _doubts(point)
            position = _position(point, stated_m, doubts)
        except FieldkitError as error:
            raise error.at(path, point.line) from None
        positions.append(position)
        doubted.append((position.name, doubts))
        if point.description:
            marks.append(Mark(position.name, point.description))
    if not positions and not marks:
        raise FieldkitError(
            _("The file holds no GNSS point with latitude, longitude and ellipsoidal height"),
            file=path,
            remedy=_("Export the measured points again, with those three."),
        )
    items = [*positions, *dict.fromkeys(marks)]
    return Contents(path, items, [*findings, *findings_of(doubted)], notes)


def checked_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name).replace("\xa0", " ").strip()
    if not name:
        raise FieldkitError(_("A point has no name"), remedy=_("Type the name again."))
    if "\n" in name or printable(name) != name:
        raise FieldkitError(
            _("This name holds a line break or a control character"),
            value=name,
            remedy=_("Type the name again."),
        )
    return name


def checked_place(place: Geodetic) -> Geodetic:
    """With its longitude between -180 and 180."""
    if not is_on_the_ground(place):
        raise FieldkitError(
            _("This latitude, longitude and height are not on the ground"),
            value=", ".join(f"{value:.10g}" for value in place),
            remedy=_("Check the decimal marks, or use the file as it was exported."),
        )
    return place._replace(longitude=place.longitude - 360) if place.longitude > 180 else place


def _position(shot: Shot, stated_m: float | None, doubts: Sequence[Doubt]) -> Position:
    place = checked_place(shot.place)
    more_m, antenna_m = _antenna(shot, stated_m)
    return Position(
        name=checked_name(shot.name),
        latitude=place.latitude,
        longitude=place.longitude,
        ellipsoidal_height_m=round(place.ellipsoidal_height_m - more_m, 6),
        sigma_m=round(abs(shot.sigma_m or 0), 6) or None,
        grade=shot.grade or "table",
        antenna_m=antenna_m,
        time=shot.time,
        base=shot.base,
        correction_age_s=shot.correction_age_s,
        duration_s=shot.duration_s,
        doubts=tuple(dict.fromkeys(doubt.kind for doubt in doubts)),
        automatic=shot.automatic,
    )


def _antenna(shot: Shot, stated_m: float | None) -> tuple[float, float | None]:
    """What is still to subtract, and the antenna height on record. None is subtracted twice."""
    own_m = checked_antenna(shot.antenna_m)
    if own_m is not None and own_m < _LEAST_POLE_M and shot.grade != "table":
        return stated_m or 0.0, stated_m
    if stated_m and shot.grade != "table" and abs(stated_m - (own_m or 0)) > _SAME_ANTENNA_M:
        raise FieldkitError(
            _("The file's own antenna height is already subtracted from {name}").format(
                name=shot.name
            ),
            value=None if own_m is None else f"{fixed(own_m, 3)} m",
            remedy=_("Leave out --antenna, so that the antenna is subtracted once."),
        )
    return 0.0, round(own_m or 0.0, 6)


def _doubts(shot: Shot) -> list[Doubt]:
    doubts = list(shot.doubts)
    if shot.grade is None and shot.solution:
        phrase = Phrase("The solution “{value}” of {name} is not known to mean RTK-fixed.")
        doubts.append(Doubt("quality_unknown", phrase.format(value=str(shot.solution[:40]))))
    elif shot.grade is None:
        phrase = Phrase("The file does not say whether the solution of {name} was fixed.")
        doubts.append(Doubt("quality_unknown", phrase))
    if shot.grade == "fixed" and (shot.correction_age_s or 0) > OLDEST_CORRECTIONS_S:
        doubts.append(OLD_CORRECTIONS)
    return doubts
