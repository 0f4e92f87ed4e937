"""Carlson SurvCE and SurvPC raw files: their ``GPS`` records and the notes under each.

Angles are written dd.mmssss. ``EL`` is the antenna's ellipsoidal height in metres, and the last
``LS,HR`` is the height to subtract, in the unit that ``MO,UN`` gives. ``BP`` is a base. Sources:
Carlson's SurvPC manual, "Raw Data", and "SurvCE Version 3.0 Raw File Records".
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Grade
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.core.survey import Contents
from fieldkit.core.text import parse_number
from fieldkit.formats.controllers.clock import gps_time, parse_time, seconds_between, text_of
from fieldkit.formats.controllers.shots import FOOT_M, US_FOOT_M, Shot, contents_of, grade_of
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.text import read_lines
from fieldkit.gnss.doubts import Doubt
from fieldkit.gnss.geometry import Geodetic, base_text

_UNITS_M = {"0": FOOT_M, "1": 1.0, "2": US_FOOT_M}
_SIGHTS = ("SS", "TR", "BD", "BR", "FD", "FR")
_WITHIN_A_POINT = ("G0", "G1", "G2", "G3", "G4")
"""The vector from the base, which may come between a position and its notes."""
_NUMBER = r"(-?\d+(?:\.\d+)?)"
_PLACE = re.compile(rf",PN([^,]*), *LA *([^,]*), *LN *([^,]*), *E[LT] *{_NUMBER} *(?:,(?!\d)|$)")
_DELETED = re.compile(r"--Deleted Point ID\(s\): *(.*?) from ")
_SAME_M = 0.0006
_PRISM = Doubt(
    "antenna_unclear",
    Phrase(
        "The last rod height before {name} was used with a total station, and may be the "
        "prism's. Confirm the heights on a known mark."
    ),
)


@dataclass
class _Job:
    """What holds at one line of the file."""

    unit_m: float | None = None
    rod_m: float = 0.0
    rod_sighted: bool = False
    base: str = ""
    shots: list[Shot] = field(default_factory=list)
    deleted: list[str] = field(default_factory=list)
    has_sights: bool = False

    def length_m(self, text: str) -> float:
        if self.unit_m is None:
            raise FieldkitError(
                _("The heights may be in metres or in feet"),
                remedy=_("Give the whole raw file, with its MO record."),
            )
        return parse_number(text) * self.unit_m


def read(path: Path, options: ReadOptions) -> Contents:
    job = _Job()
    for number, record, notes in _records(read_lines(path, options)):
        try:
            _take(job, number, record, notes)
        except FieldkitError as error:
            raise error.at(path, number) from None
    remarks = [_("Carlson RW5: each ellipsoidal height has its rod height (LS) subtracted once.")]
    if job.deleted:
        remarks.append(_("Deleted on the controller: {names}.").format(names=listed(job.deleted)))
    message = Phrase("{file}: the total station's observations are not read.")
    findings = [Finding("not_read", message.format(file=str(path)))] if job.has_sights else []
    return contents_of(path, options, job.shots, remarks, findings)


def _records(lines: list[str]) -> Iterator[tuple[int, str, str]]:
    """Each record's line number and text, with the notes that follow it."""
    number, record = 0, ""
    notes: list[str] = []
    for at, line in enumerate(map(str.strip, lines), 1):
        if line.startswith(("--", *_WITHIN_A_POINT)):
            notes.append(line)
        elif line:
            yield number, record, "\n".join(notes)
            number, record, notes = at, line, []
    yield number, record, "\n".join(notes)


def _take(job: _Job, number: int, record: str, notes: str) -> None:
    kind = record.partition(",")[0].strip()
    if kind == "MO":
        job.unit_m = _UNITS_M.get(_found(r", *UN(\d+)", record))
    elif kind == "LS" and "HR" in record:
        job.rod_m, job.rod_sighted = job.length_m(_found(r"HR([^-]*?)(?:, *\D|,?$)", record)), False
    elif kind == "BP" and _PLACE.search(record):
        job.base = base_text(_named_place(record)[1])
    elif kind == "GPS":
        job.shots.append(_shot(job, number, record, notes))
    elif kind in _SIGHTS:
        job.has_sights = job.rod_sighted = True
    elif kind and not re.fullmatch(r"[A-Z][A-Z0-9]{1,3}", kind):
        raise _damaged(record)
    for names in _DELETED.findall(notes):
        job.deleted += [shot.name for shot in job.shots if _is_listed(shot.name, names)]
        job.shots = [shot for shot in job.shots if not _is_listed(shot.name, names)]


def _shot(job: _Job, number: int, record: str, notes: str) -> Shot:
    name, place = _named_place(record)
    height_m = place.ellipsoidal_height_m
    # Other makers' programs write the mark's height here, as the stored point then shows.
    stored = _found(rf"--GS,PN{re.escape(name)},.*?,EL *{_NUMBER}", notes)
    if not (stored and abs(job.length_m(stored) - height_m) < _SAME_M):
        height_m -= job.rod_m
    grade, solution = _solution(notes)
    sigma = _found(rf"\bV(?:RMS|SDV|SIG)(?: Avg)?: *{_NUMBER}", notes)
    age = _found(rf"\bAGE(?: Avg)?: *{_NUMBER}", notes)
    start, end = _times(notes)
    return Shot(
        name=name,
        place=place._replace(ellipsoidal_height_m=height_m),
        antenna_m=job.rod_m,
        grade=grade,
        solution=solution,
        sigma_m=job.length_m(sigma) if sigma else None,
        time=text_of(start),
        duration_s=seconds_between(start, end),
        base=job.base,
        correction_age_s=parse_number(age) if age else None,
        description=record.partition(",--")[2].strip(),
        doubts=(_PRISM,) if job.rod_sighted else (),
        line=number,
    )


def _named_place(record: str) -> tuple[str, Geodetic]:
    if not (found := _PLACE.search(record)):
        raise _damaged(record)
    return found[1].strip(), Geodetic(
        _degrees(found[2]), _degrees(found[3]), parse_number(found[4])
    )


def _degrees(packed: str) -> float:
    """
    >>> _degrees("-0.3036"), _degrees("45.3")
    (-0.51, 45.5)
    """
    if parts := re.fullmatch(r"([-+]?)(\d{1,3})(?:\.(\d*))?", packed.strip()):
        digits = (parts[3] or "").ljust(5, "0")
        minutes, seconds = int(digits[:2]), float(f"{digits[2:4]}.{digits[4:]}")
        if minutes < 60 and seconds <= 60:
            degrees = round(int(parts[2]) + minutes / 60 + seconds / 3600, 12)
            return -degrees if parts[1] == "-" else degrees
    raise FieldkitError(
        _("This angle is not written as dd.mmss"),
        value=packed,
        remedy=_("Copy or export it again."),
    )


def _solution(notes: str) -> tuple[Grade | None, str]:
    """A single reading states its status. An average is as good as its worst reading."""
    counts = re.findall(r"(?m)^--(\w+) Readings: *([1-9]\d*) of (\d+)", notes)
    words = re.findall(r"\bSTATUS: *([^,\n]*)", notes)[:1]
    words += [word for word, _count, _total in counts if word != "Valid"]
    valid = next((count for word, count, _total in counts if word == "Valid"), None)
    if worse := [word for word in words if grade_of(word) != "fixed"]:
        return grade_of(worse[-1]), worse[-1]
    for word, count, total in counts:
        if word == "Fixed" and count not in (valid, total):
            return None, f"{word} {count}/{total}"
    return ("fixed", words[0]) if words else (None, "")


def _times(notes: str) -> tuple[datetime | None, datetime | None]:
    """From the receiver's GPS week and milliseconds, or else from the controller's clock."""
    if weeks := re.search(r"--GT,.*,SW(\d{1,4}),ST(\d{1,9}),EW(\d{1,4}),ET(\d{1,9})", notes):
        first_week, first_ms, last_week, last_ms = map(int, weeks.groups())
        return gps_time(first_week, first_ms / 1000), gps_time(last_week, last_ms / 1000)
    day, clock = _found(r"--DT(\S+)", notes), _found(r"--TM(\S+)", notes)
    return parse_time(f"{day} {clock}", month_first=True), None


def _is_listed(name: str, names: str) -> bool:
    """
    >>> _is_listed("12", "7, 10-15"), _is_listed("1", "10-15")
    (True, False)
    """
    parts = [part.strip() for part in names.split(",")]
    spans = filter(None, (re.fullmatch(r"(\d{1,9})-(\d{1,9})", part) for part in parts))
    is_number = re.fullmatch(r"\d{1,9}", name)
    return name in parts or any(is_number and int(s[1]) <= int(name) <= int(s[2]) for s in spans)


def _found(pattern: str, text: str) -> str:
    return found[1] if (found := re.search(pattern, text)) else ""


def _damaged(record: str) -> FieldkitError:
    return FieldkitError(
        _("This is not a whole record of a raw file"),
        value=record,
        remedy=_("Copy or export it again."),
    )
