"""Turn an NMEA stream into one fix, or one refusal, for each epoch."""

from collections.abc import Callable
from typing import cast

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.gnss import sentences
from fieldkit.gnss.fix import DAY_S, GRADES, Fix, Refusal
from fieldkit.gnss.framing import Framer
from fieldkit.gnss.sentences import SEPARATION_LIMIT_M, Report, seconds_of_day

Epoch = Fix | Refusal


def checked_separation(separation_m: float | None) -> float | None:
    if separation_m is not None and not abs(separation_m) < SEPARATION_LIMIT_M:
        raise FieldkitError(
            _("A geoid separation lies between -120 and 120 m"),
            value=separation_m,
            remedy=_("Check for a lost decimal point."),
        )
    return separation_m


class Decoder:
    """Gathers the sentences of each epoch, from any talker and in any order.

    The position comes from GGA, else GGK, else GNS, with h = altitude + separation.
    ``separation_m`` stands in only where the receiver leaves that field empty.
    An epoch is complete when the next begins, or at :meth:`flush`.
    """

    def __init__(self, separation_m: float | None = None) -> None:
        self.separation_m = checked_separation(separation_m)
        self.framer = Framer()
        self.malformed = 0
        """Sentences with a good checksum and an impossible field."""
        self.stated_separations = 0
        self.zero_separations = 0
        self._complete: list[Epoch] = []
        self._reports: dict[int, Report] = {}
        self._clock_s: float | None = None
        self._time_s = 0.0
        self._near_s: float | None = None
        self._sigmas_m: dict[float | None, float | None] = {}
        self._denials: dict[float | None, Refusal] = {}
        self._dimensions = self._last_dimensions = 0
        self._handlers: dict[str, Callable[[list[str]], None]] = {
            "GGA": self._gga,
            "GNS": self._gns,
            "PTNL,GGK,": self._ggk,
            "GST": self._gst,
            "RMC": self._rmc,
            "ZDA": self._zda,
            "GSA": self._gsa,
        }

    @property
    def damaged(self) -> int:
        return self.framer.damaged + self.malformed

    def feed(self, piece: bytes) -> list[Epoch]:
        """The epochs that this piece of the stream completes."""
        for body in self.framer.feed(piece):
            proprietary = body[0] == "P"
            if handler := self._handlers.get(body[:9] if proprietary else body[2:5]):
                try:
                    handler(body.split(","))
                except (ValueError, IndexError):
                    self.malformed += 1
        complete, self._complete = self._complete, []
        return complete

    def flush(self) -> list[Epoch]:
        """The epoch in hand, for when the stream has paused or ended."""
        self._close()
        return self.feed(b"")

    def _gga(self, fields: list[str]) -> None:
        self._add(0, fields[1], sentences.gga(fields))

    def _ggk(self, fields: list[str]) -> None:
        self._add(1, fields[2], sentences.ggk(fields))
        self._date(fields[2], sentences.ggk_midnight_s(fields))

    def _gns(self, fields: list[str]) -> None:
        if report := sentences.gns(fields):
            self._add(2, fields[1], report)

    def _gst(self, fields: list[str]) -> None:
        clock, sigma_m = sentences.gst(fields)
        if clock:
            held = self._sigmas_m.get(self._clock_s)
            self._sigmas_m = {self._clock_s: held, seconds_of_day(clock): sigma_m}

    def _rmc(self, fields: list[str]) -> None:
        clock, midnight_s, refusal = sentences.rmc(fields)
        self._date(clock, midnight_s)
        if refusal and clock:
            self._denials = {at: why for at, why in self._denials.items() if at == self._clock_s}
            self._denials[seconds_of_day(clock)] = refusal

    def _zda(self, fields: list[str]) -> None:
        self._date(*sentences.zda(fields))

    def _gsa(self, fields: list[str]) -> None:
        # One GSA for each constellation; an unused one may say "no fix".
        self._dimensions = max(self._dimensions, int(fields[2] or 0))

    def _date(self, clock: str, midnight_s: int | None) -> None:
        if midnight_s is None or not clock:
            return
        clock_s = seconds_of_day(clock)
        self._near_s = midnight_s + clock_s
        if self._clock_s is not None and abs(clock_s - self._clock_s) < 0.5:
            self._time_s = midnight_s + self._clock_s

    def _add(self, rank: int, clock: str, report: Report) -> None:
        if not clock and report.quality in GRADES:
            raise ValueError(clock)
        clock_s = seconds_of_day(clock) if clock else None
        if clock_s != self._clock_s or (clock_s is None and rank in self._reports):
            self._close()
            self._clock_s = clock_s
            if clock_s is not None:
                days = 0 if self._near_s is None else round((self._near_s - clock_s) / DAY_S)
                self._time_s = self._near_s = clock_s + days * DAY_S
        elif not self._reports and clock_s is not None:
            return  # Its epoch was flushed, or the receiver repeats a frozen fix.
        self._reports.setdefault(rank, report)

    def _close(self) -> None:
        if self._reports:
            self._last_dimensions = self._dimensions or self._last_dimensions
            self._complete.append(self._epoch())
            self._reports = {}
            self._dimensions = 0

    def _epoch(self) -> Epoch:
        report = self._reports.get(0) or self._reports[min(self._reports)]
        if report.quality not in GRADES:
            return cast("Refusal", report.quality)
        if self._last_dimensions == 2:
            return "2d"
        if self._denials and (denial := self._denials.pop(self._clock_s, None)):
            return denial
        height_m = self._ellipsoidal_height_m(report)
        if height_m is None:
            return "no_separation"
        values = (
            self._time_s,
            report.quality,
            report.latitude,
            report.longitude,
            height_m,
            self._sigmas_m.get(self._clock_s),
            report.satellites,
            report.base,
            report.correction_age_s,
        )
        return tuple.__new__(Fix, values)  # Fix(...) would slow a day's log by a twentieth.

    def _ellipsoidal_height_m(self, first: Report) -> float | None:
        if first.separation_m:
            return first.altitude_m + first.separation_m
        for report in self._reports.values():
            if report.quality in GRADES and (report.ellipsoidal or report.separation_m):
                return report.altitude_m + (report.separation_m or 0)
        if first.separation_m == 0:
            self.zero_separations += 1
            return first.altitude_m
        if self.separation_m is None:
            return None
        self.stated_separations += 1
        return first.altitude_m + self.separation_m
