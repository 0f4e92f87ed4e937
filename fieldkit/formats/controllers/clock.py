"""Makers' times as the start and duration that a position carries. A bad one is left out."""

import re
from datetime import UTC, datetime, timedelta, timezone

from fieldkit.gnss.fix import DAY_S, time_text
from fieldkit.gnss.gps_time import utc_s, week_time_s

_DATE = r"(?P<year>\d{4})[-/](?P<month>\d\d)[-/](?P<day>\d\d)"
_US_DATE = r"(?P<month>\d\d)[-/](?P<day>\d\d)[-/](?P<year>\d{4})"
_CLOCK = (
    r"[ T]+(?P<hour>\d\d?):(?P<minute>\d\d):(?P<second>\d\d(?:[.,]\d+)?) *"
    r"(?P<zone>[A-Z]*)(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
)


def parse_time(text: str, *, month_first: bool = False) -> datetime | None:
    """Local time, with no zone, unless the text gives UTC or an offset from it.

    >>> parse_time("2026-03-04 10:10:00.0 UTC-03:00").isoformat()
    '2026-03-04T10:10:00-03:00'
    >>> parse_time("03/04/2026 10:10:00.000 UYT", month_first=True).isoformat()
    '2026-03-04T10:10:00'
    """
    found = re.fullmatch((_US_DATE if month_first else _DATE) + _CLOCK, " ".join(text.split()))
    if not found or not 1980 < int(found["year"]) < 2200:
        return None
    year, month, day, hour, minute = map(int, found.group("year", "month", "day", "hour", "minute"))
    offset = timedelta(hours=int(found["hours"] or 0), minutes=int(found["minutes"] or 0))
    zoned = found["sign"] or found["zone"] in ("UTC", "GMT", "Z")
    try:
        zone = timezone(-offset if found["sign"] == "-" else offset) if zoned else None
        start = datetime(year, month, day, hour, minute, tzinfo=zone)
    except ValueError:
        return None
    return start + timedelta(seconds=float(found["second"].replace(",", ".")))


def gps_time(week: float | None, seconds: float | None) -> datetime | None:
    if week is None or seconds is None or not (0 < week < 10_000 and 0 <= seconds <= 7 * DAY_S):
        return None
    return datetime.fromtimestamp(utc_s(week_time_s(int(week), seconds)), UTC)


def gps_clock(text: str) -> datetime | None:
    """A date and time written in GPS time."""
    moment = parse_time(text)
    return moment and datetime.fromtimestamp(utc_s(moment.replace(tzinfo=UTC).timestamp()), UTC)


def text_of(moment: datetime | None) -> str:
    if moment is None:
        return ""
    return time_text(moment.timestamp()) if moment.tzinfo else moment.isoformat(timespec="seconds")


def seconds_between(start: datetime | None, end: datetime | None) -> float | None:
    if start is None or end is None or bool(start.tzinfo) != bool(end.tzinfo) or end < start:
        return None
    return round((end - start).total_seconds(), 3)
