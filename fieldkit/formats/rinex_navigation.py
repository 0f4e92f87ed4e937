"""Broadcast and precise orbits: when they hold, and what RTKLIB must not see."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.formats.rinex import damaged, midnight_s

_CIVIL_MESSAGE = re.compile(rb"(?m)^> [A-Z]{3} .{3} CN.*\n?(?:[^>\n].*\n?)*")
"""RINEX 4's CNAV and CNV records, which RTKLIB loads as legacy ones, with a wrong week."""
_ORBIT_2 = re.compile(rb"(?m)^E?[ \d]\d" + rb" ([ \d]\d)" * 5 + rb" ")
_ORBIT_3 = re.compile(rb"(?m)^[GEJ][ \d]\d (\d{4})" + rb" ([ \d]\d)" * 4 + rb" ")
_OTHER_ORBIT_3 = re.compile(rb"(?m)^([RC])[ \d]\d \d{4} ")
OTHER_SYSTEMS = {b"C": "BeiDou", b"R": "GLONASS"}
_SP3_EPOCH = re.compile(rb"(?m)^\* +(\d{4})" + rb" +(\d+)" * 4 + rb" .*\nP")
_MAIN_TYPES = (b"N", b"E", b"J", b"L")
_GLONASS_2, _SBAS_2 = b"G", b"H"
TYPES = (*_MAIN_TYPES, _GLONASS_2, _SBAS_2)


@dataclass(frozen=True)
class Navigation:
    path: Path
    data: bytes = field(repr=False)
    times_s: tuple[float, ...] = field(repr=False)
    """Of its GPS, Galileo and QZSS orbits, in order, as POSIX seconds on the GPS clock."""
    others: frozenset[bytes] = frozenset()
    """The letters of the ``OTHER_SYSTEMS`` that it has orbits of."""


def parse_navigation(path: Path, data: bytes) -> Navigation:
    data = _CIVIL_MESSAGE.sub(b"", data)
    kind, body = data[20:21], data.partition(b"END OF HEADER")[2]
    try:
        if float(data[:9]) >= 3:
            main, other = _ORBIT_3.findall(body), _OTHER_ORBIT_3.findall(body)
        else:
            found = _ORBIT_2.findall(body)
            main, other = found * (kind in _MAIN_TYPES), [b"R"] * (kind == _GLONASS_2)
        return Navigation(path, data, _times_s(main), frozenset(other))
    except ValueError as error:
        raise damaged(path) from error


def parse_precise(path: Path, data: bytes) -> Navigation:
    """SP3. A download that was cut short would leave its last epoch half written."""
    try:
        times_s = _times_s(_SP3_EPOCH.findall(data))
    except (ValueError, OverflowError):
        times_s = ()
    if not times_s or b"\nEOF" not in data:
        raise FieldkitError(
            _("The SP3 file is damaged or cut short"),
            file=path,
            remedy=_("Copy or download it again."),
        )
    return Navigation(path, data, times_s)


def _times_s(stamps: Iterable[tuple[bytes, ...]]) -> tuple[float, ...]:
    return tuple(
        sorted(midnight_s(*one[:3]) + 3600 * int(one[3]) + 60 * int(one[4]) for one in set(stamps))
    )
