"""The CSV of Emlid Flow and ReachView 3.

``Ellipsoidal height`` is the mark's: ``Antenna height``, the pole plus the phase centre, is
already subtracted. Lengths are in the project's unit. ``Elevation`` is h, or h less the
project's geoid, and is not read. Sources: Emlid's answers on community.emlid.com, in the topics
30972 and 28014.
"""

import re
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Mark
from fieldkit.core.survey import Contents
from fieldkit.formats.controllers.app_table import NAMES, Profile, Row, read_app_table
from fieldkit.formats.controllers.clock import parse_time, seconds_between, text_of
from fieldkit.formats.controllers.shots import FOOT_M, US_FOOT_M, Shot, grade_of
from fieldkit.formats.options import ReadOptions
from fieldkit.gnss.geometry import base_text

_PLACE = ("Latitude", "Longitude", "Ellipsoidal height")
_BASE = ("Base latitude", "Base longitude", "Base ellipsoidal height")
_OBSERVED = ("Solution status", "Antenna height", "Elevation RMS", "Averaging start")
_OWN = ("Lateral RMS", "Averaging start", "Antenna height units")
_OTHERS = (*NAMES, "Description", "Elevation", "Averaging end", "CS name")
_FEET = re.compile(r"(?i)\b(ft|ftus|usft|foot|feet)\b")
_TALLEST_POLE_M = 4.5
"""The usual pole is 6.5 in feet."""


def read(path: Path, options: ReadOptions) -> Contents:
    note = _(
        "Emlid Flow: the ellipsoidal heights already have the antenna subtracted. The app's "
        "Elevation is not leveled, and is not used."
    )
    headings = tuple(dict.fromkeys((*_PLACE, *_BASE, *_OBSERVED, *_OWN, *_OTHERS)))
    profile = Profile(headings, _recognises, _point, note, lambda row: _is_plain(row, options))
    return read_app_table(path, options, profile)


def _is_plain(row: Row, options: ReadOptions) -> bool:
    """Metres, no elevation and no doubt of the antenna. Campaigns hold such files as tables."""
    settled = options.antenna_m == 0 or "Antenna height" not in row.cells
    in_metres = row["Antenna height units"] in ("", "m") and not _FEET.search(row["CS name"])
    return settled and in_metres and "Ellipsoidal height" in row.cells and not row["Elevation"]


def _recognises(headings: set[str]) -> bool:
    has_height = bool(headings & {"Ellipsoidal height", "Elevation"})
    own, telling = headings & set(_OWN), headings & {*_OWN, *_OBSERVED}
    return has_height and bool(own) and len(telling) > 1


def _point(row: Row) -> Shot | Mark:
    if not row.cells.keys() >= set(_PLACE):
        raise FieldkitError(
            _("This export lacks latitude, longitude or ellipsoidal height"),
            remedy=_("Export the project again as CSV, with all its columns."),
        )
    name = row.name()
    if not any(row[heading] for heading in _OBSERVED):  # Typed or imported, to be staked out.
        where = row.coordinates("Latitude", "Longitude") or (None, None)
        return Mark(name, row.text("Description"), *where)
    unit_m = _unit_m(row)
    start, end = parse_time(row["Averaging start"]), parse_time(row["Averaging end"])
    has_base = all(row[heading] for heading in _BASE)
    return Shot(
        name=name,
        place=row.place(*_PLACE, unit_m),
        antenna_m=row.number("Antenna height", unit_m),
        grade=grade_of(row["Solution status"]),
        solution=row["Solution status"],
        sigma_m=row.number("Elevation RMS", unit_m),
        time=text_of(start),
        duration_s=seconds_between(start, end),
        base=base_text(row.place(*_BASE, unit_m)) if has_base else "",
        description=row.text("Description"),
        line=row.line,
    )


def _unit_m(row: Row) -> float:
    """The antenna's unit and the coordinate system's must agree, where both are stated."""
    antenna, system = row["Antenna height units"].lower(), row["CS name"]
    in_feet = {bool(_FEET.search(antenna))} if antenna else set()
    if "/" in system or "+" in system or _FEET.search(system):
        in_feet.add(bool(_FEET.search(system.rpartition("+")[2])))
    if not in_feet:
        is_pole = 0 < (row.number("Antenna height") or 0) <= _TALLEST_POLE_M
        in_feet = {False} if is_pole else set()
    if len(in_feet) != 1 or not (antenna in ("", "m") or _FEET.search(antenna)):
        raise FieldkitError(
            _("The heights may be in metres or in feet"),
            value="; ".join(filter(None, (antenna, system))) or None,
            remedy=_("Export all the columns, from a project with one unit for everything."),
        )
    if in_feet == {False}:
        return 1.0
    return US_FOOT_M if re.search(r"(?i)ftus|us ?(survey )?f", f"{antenna} {system}") else FOOT_M
