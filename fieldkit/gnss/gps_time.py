"""GPS time, which has no leap seconds, and UTC."""

from bisect import bisect_right
from datetime import UTC, datetime

from fieldkit.gnss.fix import FIRST_DATED_S

_WEEK_S = 604_800
_LEAP_MONTHS = (
    "1981-07 1982-07 1983-07 1985-07 1988-01 1990-01 1991-01 1992-07 1993-07 "
    "1994-07 1996-01 1997-07 1999-01 2006-01 2009-01 2012-07 2015-07 2017-01"
)
"""The months that began just after a leap second."""
_LEAPS_S = [
    datetime.fromisoformat(f"{month}-01").replace(tzinfo=UTC).timestamp() + count
    for count, month in enumerate(_LEAP_MONTHS.split(), 1)
]


def week_time_s(week: int, seconds: float) -> float:
    """A week and its seconds, as POSIX seconds on the same clock."""
    return FIRST_DATED_S + week * _WEEK_S + seconds


def utc_s(gps_s: float) -> float:
    """UTC from a GPS clock reading, both as POSIX seconds.

    >>> 1_616_155_259 - utc_s(1_616_155_259)
    18
    """
    return gps_s - bisect_right(_LEAPS_S, gps_s)


def gps_s(time_s: float) -> float:
    """The GPS clock's reading at a time of UTC.

    >>> gps_s(utc_s(1_616_155_259))
    1616155259
    """
    return time_s + sum(time_s >= leap_s - count for count, leap_s in enumerate(_LEAPS_S, 1))
