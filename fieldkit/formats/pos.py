"""RTKLIB solution files: the end of a static solution, or the stops of a kinematic one."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from fieldkit.core.earth import distance_m
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Grade
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.survey import Contents
from fieldkit.core.text import fixed
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.text import read_lines
from fieldkit.gnss.doubts import Doubt
from fieldkit.gnss.fix import Fix
from fieldkit.gnss.geometry import Geodetic, base_text, checked_antenna, geodetic, is_on_the_ground
from fieldkit.gnss.gps_time import utc_s, week_time_s
from fieldkit.gnss.points import Points, doubt_findings, epoch_points, static_note, stop_points
from fieldkit.gnss.solution import base_note, static_position
from fieldkit.gnss.track import track_of

_GRADES: dict[int, Grade] = {
    1: "fixed",
    2: "float",
    3: "differential",
    4: "differential",
    5: "single",
    6: "float",  # Precise point positioning, whose ambiguities are not fixed.
}
_COLUMNS = re.compile(r"%\s*(GPST|UTC|JST)[\s,;]+(\S+?\(\S+?\))")
_STATEMENT = re.compile(r"%\s*([a-z][a-z0-9 ]*?)\s*:(.*)")
_ANTENNA_UP = re.compile(r"(-?\d+\.\d+)\s*\)\s*$")
_JST_AHEAD_S = 9 * 3600


@dataclass(frozen=True, slots=True)
class Solution:
    rows: list[Fix]
    static: bool
    antenna_m: float | None
    """The rover's antenna height that RTKLIB has already subtracted."""
    base: Geodetic | None
    tells_antenna: bool
    """The header shows whether an antenna height was subtracted."""


def read(path: Path, options: ReadOptions, *, epochs: bool = False) -> Contents:
    try:
        solution = parse(read_lines(path, options))
        if not solution.rows:
            raise FieldkitError(
                _("The file holds no solution"), remedy=_("Process the observations again.")
            )
        antenna_m = _antenna_to_subtract(solution, checked_antenna(options.antenna_m))
        points = _points(solution, path.stem, antenna_m, epochs)
    except FieldkitError as error:
        raise error.at(path) from None
    base = base_text(solution.base) if solution.base else ""
    applied_m = antenna_m if solution.antenna_m is None else solution.antenna_m
    positions = [replace(position, antenna_m=applied_m, base=base) for position in points.positions]
    return Contents(path, positions, points.findings, [*points.notes, *_base_notes(solution)])


def _base_notes(solution: Solution) -> list[str]:
    if solution.base is None or all(row.grade == "single" for row in solution.rows):
        return []
    return [base_note(solution.base, distance_m(solution.base, solution.rows[-1]))]


def parse(lines: Iterable[str]) -> Solution:
    """Refuses heights that are not ellipsoidal, and baselines, which are no position."""
    stated: dict[str, str] = {}
    clock = first_column = ""
    rows = []
    for number, line in enumerate(lines, 1):
        try:
            if columns := _COLUMNS.match(line):
                clock, first_column = columns.groups()
                _require_position(first_column, stated)
            elif line.startswith("%"):
                stated |= _statement(line)
            elif line.strip() and (row := _row(line, clock, first_column)):
                rows.append(row)
        except FieldkitError as error:
            error.line = number
            raise
    mode = stated.get("pos mode", "").lower()
    up = _ANTENNA_UP.search(stated.get("antenna1", ""))
    return Solution(
        rows,
        static=mode in ("static", "ppp static", "ppp-static"),
        antenna_m=(float(up[1]) or None) if up and mode != "single" else None,
        base=_base(stated.get("ref pos", ""), first_column),
        tells_antenna=bool(up) or all(row.grade == "single" for row in rows),
    )


def _statement(line: str) -> dict[str, str]:
    if kind := re.search(r"lat/lon/height=(\w+/\w+)", line):
        return {"heights": kind[1]}
    statement = _STATEMENT.match(line)
    return {statement[1]: statement[2].strip()} if statement else {}


def _require_position(first_column: str, stated: dict[str, str]) -> None:
    again = _("Process again with latitude, longitude and ellipsoidal height on WGS84.")
    if not first_column.startswith(("latitude", "x-ecef")):
        raise FieldkitError(
            _("The file holds baseline components, not positions"), value=first_column, remedy=again
        )
    if first_column.startswith("x-ecef") or stated.get("heights") == "WGS84/ellipsoidal":
        return
    if stated.get("heights") == "WGS84/geodetic":
        raise FieldkitError(
            _("These heights are not ellipsoidal: RTKLIB has already subtracted its own geoid"),
            value=stated["heights"],
            remedy=again,
        )
    raise FieldkitError(
        _("The header does not say that these are ellipsoidal heights on WGS84"),
        value=stated.get("heights"),
        remedy=again,
    )


def _row(line: str, clock: str, first_column: str) -> Fix | None:
    """None for an epoch with no solution, or with one that is kilometres off the ground."""
    if not clock:
        raise FieldkitError(
            _("No header names the columns of this solution"),
            remedy=_("Process again with RTKLIB's header turned on."),
        )
    try:
        day, time, *words = line.replace(",", " ").replace(";", " ").split()
        place, (quality, satellites, *rest) = _place(words, first_column)
        sigma_m = _height_sigma_m(place, [float(word) for word in rest[:6]], first_column)
        if not math.isfinite(sum(place) + sigma_m):
            raise ValueError(line)
        if int(quality) not in _GRADES or not is_on_the_ground(place):
            return None
        time_s = _time_s(day, time, clock)
        grade, age_s = _GRADES[int(quality)], abs(float(rest[6])) if len(rest) > 6 else math.nan
        return Fix(
            time_s,
            grade,
            *place,
            sigma_m=sigma_m or None,
            satellites=int(satellites),
            correction_age_s=age_s if math.isfinite(age_s) and grade != "single" else None,
        )
    except (ValueError, OverflowError):
        raise FieldkitError(
            _("This is not a whole row of a solution"),
            value=line.strip(),
            remedy=_("Remove the line, or process the observations again."),
        ) from None


def _place(words: list[str], first_column: str) -> tuple[Geodetic, list[str]]:
    """The position that the words begin with, and the remaining words."""
    if first_column.startswith("latitude(d'"):
        latitude, longitude = _degrees(*words[:3]), _degrees(*words[3:6])
        words = [str(latitude), str(longitude), *words[6:]]
    first, second, third = map(float, words[:3])
    convert = geodetic if first_column.startswith("x-ecef") else Geodetic
    return convert(first, second, third), words[3:]


def _degrees(*parts: str) -> float:
    degrees, minutes, seconds = map(float, parts)
    return math.copysign(abs(degrees) + minutes / 60 + seconds / 3600, degrees)


def _height_sigma_m(place: Geodetic, roots: list[float], first_column: str) -> float:
    """RTKLIB prints covariances as signed square roots."""
    xx, yy, zz, xy, yz, zx = (root * abs(root) for root in roots)
    if not first_column.startswith("x-ecef"):
        return math.sqrt(zz)
    latitude, longitude = math.radians(place.latitude), math.radians(place.longitude)
    x, y = math.cos(latitude) * math.cos(longitude), math.cos(latitude) * math.sin(longitude)
    z = math.sin(latitude)
    variance = x * x * xx + y * y * yy + z * z * zz + 2 * (x * y * xy + y * z * yz + z * x * zx)
    return math.sqrt(max(variance, 0))


def _time_s(day: str, time: str, clock: str) -> float:
    if "/" in day:
        moment = datetime.fromisoformat(f"{day.replace('/', '-')}T{time}")
        time_s = moment.replace(tzinfo=UTC).timestamp()
    else:
        time_s = week_time_s(int(day), float(time))
    if not week_time_s(0, 0) <= time_s < week_time_s(10_000, 0):
        raise ValueError(day)
    return utc_s(time_s) if clock == "GPST" else time_s - _JST_AHEAD_S * (clock == "JST")


def _base(text: str, first_column: str) -> Geodetic | None:
    try:
        place = _place(text.replace(",", " ").split(), first_column)[0]
    except ValueError:
        return None
    return place if is_on_the_ground(place) else None


def _antenna_to_subtract(solution: Solution, stated_m: float | None) -> float | None:
    if solution.antenna_m is None:
        return stated_m
    if stated_m and abs(stated_m - solution.antenna_m) > 1e-4:
        raise FieldkitError(
            _("RTKLIB has already subtracted an antenna height of {height} m").format(
                height=fixed(solution.antenna_m, 4)
            ),
            remedy=_("Leave out --antenna, or process again with the right height."),
        )
    return None


def _antenna_doubts(solution: Solution, antenna_m: float | None) -> list[Doubt]:
    if solution.tells_antenna or not antenna_m:
        return []
    phrase = Phrase(
        "The header does not say whether RTKLIB has already subtracted an antenna height, so "
        "{name} may be {height} m too low. If it has, use --antenna 0. If not, confirm it on a "
        "known mark, or process again with the options in the header."
    )
    return [Doubt("antenna_unclear", phrase.format(height=Figure(antenna_m, 3)), antenna_m)]


def _points(solution: Solution, name: str, antenna_m: float | None, epochs: bool) -> Points:
    rows, doubts = solution.rows, _antenna_doubts(solution, antenna_m)
    if epochs:
        return epoch_points(track_of(rows), antenna_m, doubts)
    if not solution.static:
        return stop_points(track_of(rows), name, antenna_m, doubts)
    baseline_m = distance_m(solution.base, rows[-1]) if solution.base else 0
    final = static_position(rows, baseline_m).doubted(*doubts)
    position = final.position(name, antenna_m, automatic=True)
    return Points([position], list(doubt_findings(name, final)), [static_note(rows)])
