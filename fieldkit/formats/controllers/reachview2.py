"""The CSV of ReachView 2, whose ``elevation`` is the mark's ellipsoidal height in metres.

It states only a horizontal precision, so the height has no sigma of its own.
"""

from pathlib import Path

from fieldkit.core.i18n import _
from fieldkit.core.survey import Contents
from fieldkit.formats.controllers.app_table import NAMES, Profile, Row, read_app_table
from fieldkit.formats.controllers.clock import parse_time, seconds_between, text_of
from fieldkit.formats.controllers.shots import Shot, grade_of
from fieldkit.formats.options import ReadOptions

_PLACE = ("latitude", "longitude", "elevation")
_NEEDED = (*_PLACE, "collection start")
_OTHERS = (*NAMES, "collection end", "solution status", "antenna height", "description")


def read(path: Path, options: ReadOptions) -> Contents:
    note = _("ReachView 2: elevation is the ellipsoidal height, with the antenna subtracted.")
    profile = Profile((*_NEEDED, *_OTHERS), set(_NEEDED).issubset, _shot, note)
    return read_app_table(path, options, profile)


def _shot(row: Row) -> Shot:
    start, end = parse_time(row["collection start"]), parse_time(row["collection end"])
    return Shot(
        name=row.name(),
        place=row.place(*_PLACE),
        antenna_m=row.number("antenna height"),
        grade=grade_of(row["solution status"]),
        solution=row["solution status"],
        time=text_of(start),
        duration_s=seconds_between(start, end),
        description=row.text("description"),
        line=row.line,
    )
