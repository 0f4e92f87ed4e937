"""A layer of points from SW Maps, as CSV or as a workbook.

``Elevation`` is the ellipsoidal height in metres, with ``Instrument Ht`` subtracted. ``Ortho
Height`` comes from the receiver's coarse geoid and is no height of ours. ``Fix ID`` is the
quality code of NMEA's GGA, and dates begin with the month.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from fieldkit.core.earth import distance_m
from fieldkit.core.i18n import _
from fieldkit.core.items import Grade, Mark
from fieldkit.core.places import SAME_PLACE_M
from fieldkit.core.survey import Contents
from fieldkit.formats.controllers.app_table import NAMES, Profile, Row, read_app_table
from fieldkit.formats.controllers.clock import parse_time, text_of
from fieldkit.formats.controllers.shots import Shot
from fieldkit.formats.options import ReadOptions
from fieldkit.gnss.doubts import ZERO_SEPARATION

_PLACE = ("Latitude", "Longitude", "Elevation")
_OWN = ("Instrument Ht", "Fix ID", "Ortho Height")
_OTHERS = ("ID", "Remarks", "Time", "Vertical Accuracy")
_GRADES: dict[float | None, Grade] = {1: "single", 2: "differential", 4: "fixed", 5: "float"}


def read(path: Path, options: ReadOptions) -> Contents:
    note = _(
        "SW Maps: Elevation is the ellipsoidal height, with Instrument Ht subtracted. Ortho "
        "Height is not leveled, and is not used."
    )
    headings = (*_PLACE, *_OWN, *NAMES, *_OTHERS)
    profile = Profile(headings, _recognises, lambda row: _shot(row, path.stem), note)
    return read_app_table(path, options, profile, _named_by_remarks)


def _recognises(headings: set[str]) -> bool:
    return headings >= set(_PLACE) and len(headings & set(_OWN)) > 1


def _shot(row: Row, layer: str) -> Shot:
    named = any(row[heading] for heading in NAMES)
    place = row.place(*_PLACE)
    no_geoid = row.number("Ortho Height") == place.ellipsoidal_height_m
    # A spreadsheet that took the time for a date dropped its zone, and may have swapped its day.
    is_untouched = len(row["Time"].split()) > 2
    return Shot(
        name=row.name() if named else f"{row.sheet or layer}-{row['ID'] or row.line}",
        place=place,
        antenna_m=row.number("Instrument Ht") or 0.0,
        grade=_GRADES.get(row.number("Fix ID")),
        solution=row["Fix ID"],
        sigma_m=row.number("Vertical Accuracy"),
        time=text_of(parse_time(row["Time"], month_first=True)) if is_untouched else "",
        description=row.text("Remarks"),
        doubts=(ZERO_SEPARATION,) if no_geoid else (),
        automatic=not named,
        line=row.line,
    )


def _named_by_remarks(points: list[Shot | Mark]) -> Iterator[Shot]:
    """A remark names a point that has no name, unless it is given in several places, as "fence"."""
    shots = [point for point in points if isinstance(point, Shot)]
    first = {shot.description: shot for shot in reversed(shots)}
    shared = {shot.description for shot in shots if _are_apart(shot, first[shot.description])}
    for shot in shots:
        if shot.automatic and shot.description.isprintable() and shot.description not in shared:
            name = shot.description or shot.name
            yield replace(shot, name=name, description="", automatic=not shot.description)
        else:
            yield shot


def _are_apart(one: Shot, other: Shot) -> bool:
    reach_m = max(SAME_PLACE_M[shot.grade or "single"] for shot in (one, other))
    return distance_m(one.place, other.place) > reach_m
