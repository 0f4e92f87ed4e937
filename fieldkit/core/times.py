"""The times that positions carry."""

from datetime import UTC, datetime, time
from functools import lru_cache
from typing import NamedTuple

DAY_S = 86_400


class Moment(NamedTuple):
    seconds: float
    """POSIX seconds or, with no date, since midnight."""
    dated: bool
    zoned: bool

    def day(self, longitude: float) -> str:
        """The local solar day, so that an evening's work is not split at midnight in UTC."""
        if not self.dated:
            return ""
        local_s = self.seconds + self.zoned * longitude / 360 * DAY_S
        return datetime.fromtimestamp(local_s, UTC).date().isoformat()


@lru_cache(maxsize=4096)
def moment_of(text: str) -> Moment | None:
    """An ISO 8601 time, with or without its date; None for any other text.

    >>> moment_of("01:00:00+00:00")
    Moment(seconds=3600.0, dated=False, zoned=True)
    >>> moment_of("2026-03-05T01:00:00+00:00").day(-58.2)
    '2026-03-04'
    """
    try:
        if text[4:5] == "-":
            when = datetime.fromisoformat(text)
            seconds = when.replace(tzinfo=when.tzinfo or UTC).timestamp()
            return Moment(seconds, True, bool(when.tzinfo)) if 1970 < when.year < 9000 else None
        if text[2:3] == ":":
            clock = time.fromisoformat(text)
            seconds = clock.hour * 3600 + clock.minute * 60 + clock.second + clock.microsecond / 1e6
            return Moment(seconds, False, bool(clock.tzinfo))
    except ValueError:
        pass
    return None
