"""RINEX navigation files: when their orbits hold, and what RTKLIB must not see."""

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.formats.rinex import damaged
from fieldkit.formats.rinex_archive import unpack

_CIVIL_MESSAGE = re.compile(rb"(?m)^> [A-Z]{3} .{3} CN.*\n?(?:[^>\n].*\n?)*")
"""RINEX 4's CNAV and CNV records, which RTKLIB loads as legacy ones, with a wrong week."""
_ORBIT_2 = re.compile(rb"(?m)^E?[ \d]\d ([ \d]\d) ([ \d]\d) ([ \d]\d) ([ \d]\d) ([ \d]\d) ")
_ORBIT_3 = re.compile(rb"(?m)^[GEJ][ \d]\d (\d{4}) ([ \d]\d) ([ \d]\d) ([ \d]\d) ([ \d]\d) ")
_USED_TYPES = (b"N", b"E", b"J", b"L")
_UNUSED_TYPES = (b"G", b"H")
"""Version 2 files of GLONASS and SBAS."""


@dataclass(frozen=True)
class Navigation:
    path: Path
    data: bytes = field(repr=False)
    times_s: tuple[float, ...] = field(repr=False)
    """Of its GPS, Galileo and QZSS orbits, in order, as POSIX seconds on the GPS clock."""


def read_navigation(path: Path) -> list[Navigation]:
    files = [data for data in unpack(path) if data[20:21] in _USED_TYPES + _UNUSED_TYPES]
    if not files:
        raise FieldkitError(
            _("This is not a RINEX navigation file"),
            file=path,
            remedy=_("Name the file with the broadcast orbits, such as .21n, .21p or _MN.rnx."),
        )
    try:
        return [_navigation(path, _CIVIL_MESSAGE.sub(b"", data)) for data in files]
    except ValueError as error:
        raise damaged(path) from error


def _navigation(path: Path, data: bytes) -> Navigation:
    orbit = _ORBIT_2 if float(data[:9]) < 3 else _ORBIT_3
    body = data.partition(b"END OF HEADER")[2] if data[20:21] in _USED_TYPES else b""
    return Navigation(path, data, tuple(sorted(map(_time_s, set(orbit.findall(body))))))


def _time_s(fields: tuple[bytes, ...]) -> float:
    year, month, day, hour, minute = map(int, fields)
    if year < 100:
        year += 2000 if year < 80 else 1900
    return datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp()
