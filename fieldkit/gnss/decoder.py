"""Turn a stream of NMEA, UBX or both into one fix, or one refusal, for each epoch."""

import math
from collections import deque
from collections.abc import Callable
from typing import cast

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.gnss import sentences
from fieldkit.gnss.binary import UBX_START, BinaryFramer
from fieldkit.gnss.fix import DAY_S, GRADES, Fix, Flaw, Refusal
from fieldkit.gnss.framing import Framer
from fieldkit.gnss.sentences import SEPARATION_LIMIT_M, Quality, Report, seconds_of_day
from fieldkit.gnss.stations import Stations
from fieldkit.gnss.ubx import Solution, Solutions

Epoch = Fix | Refusal

_GGA, _GGK, _GNS = range(3)
_AGREEING_M = 0.02
_GGK_HOLDS_S = 5.0
"""GGK may come less often than GGA, and speaks for the epochs until the next."""
_LATEST_GST_S = 5.0
_NMEA_AWAITED_S = 2.0
"""UBX comes before the NMEA of its epoch, and may come more often."""
_NMEA_HOLDS_S = 30.0
"""Only after so long without NMEA do UBX's epochs stand by themselves."""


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
    A fixed solution counts as one only if no other sentence of its epoch says otherwise.
    ``separation_m`` stands in only where the receiver leaves that field empty.
    UBX refines a fixed epoch whose NMEA is rounded, and gives the epochs where there is no NMEA.
    An epoch is complete when the next begins, or at :meth:`flush`.
    ``stations`` is given where corrections also reach the receiver through us.
    """

    def __init__(self, separation_m: float | None = None, stations: Stations | None = None) -> None:
        self.separation_m = checked_separation(separation_m)
        self.framer = Framer()
        self.malformed = 0
        """Sentences with a good checksum and an impossible field."""
        self.stated_separations = 0
        self.refined = 0
        """Epochs whose rounded NMEA gave way to UBX."""
        self.first_datum: str | None = None
        """The first that a DTM named, or empty if that was WGS84."""
        self._datum = ""
        self._binary = BinaryFramer()
        self._stations = stations
        self._station_frame = b""
        """It waits for the epoch in hand, which was computed before it came."""
        self._ubx = Solutions()
        self._ubx_alone: deque[Solution] = deque()
        """Epochs for which no NMEA has come yet."""
        self._nmea_s: float | None = None
        self._ubx_leads = False
        self._late_sigma: tuple[Fix, float | None] | None = None
        self._closed: deque[Fix] = deque(maxlen=50)
        self._complete: list[Epoch] = []
        self._reports: dict[int, Report] = {}
        self._clock_s: float | None = None
        self._time_s = 0.0
        self._near_s: float | None = None
        self._sigmas_m: dict[float | None, float | None] = {}
        self._denials: dict[float | None, Quality] = {}
        self._lower_ggk: tuple[float, Quality] | None = None
        self._dimensions = self._last_dimensions = 0
        self._handlers: dict[str, Callable[[list[str]], None]] = {
            "GGA": self._gga,
            "GNS": self._gns,
            "PTNL,GGK,": self._ggk,
            "GGK": lambda fields: self._ggk(["", *fields]),
            "DTM": self._dtm,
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
        if piece.isascii() and not self._binary.unfinished:
            self._read(piece)
        else:
            for text, frame in self._binary.feed(piece):
                if text:
                    self._read(text)
                if frame:
                    self._take(frame)
        complete, self._complete = self._complete, []
        return complete

    def flush(self) -> list[Epoch]:
        """The epoch in hand, for when the stream has paused or ended."""
        self._close()
        self._release_ubx(0)
        return self.feed(b"")

    def _read(self, text: bytes) -> None:
        for body in self.framer.feed(text):
            proprietary = body[0] == "P"
            if handler := self._handlers.get(body[:9] if proprietary else body[2:5]):
                try:
                    handler(body.split(","))
                except (ValueError, IndexError):
                    self.malformed += 1

    def _take(self, frame: bytes) -> None:
        if frame[0] != UBX_START:
            self._station_frame = frame
            if not (self._reports or self._ubx_alone):
                self._hear_station()
        elif self._ubx.add(frame, self._near_s):
            latest = self._ubx.recent[-1]
            if self._nmea_s is not None and _apart_s(latest.time_s, self._nmea_s) <= _NMEA_HOLDS_S:
                return
            self._close()
            waiting = self._ubx_alone
            waiting.append(latest)
            if self._ubx_leads or _apart_s(latest.time_s, waiting[0].time_s) >= _NMEA_AWAITED_S:
                self._release_ubx(1)

    def _hear_station(self) -> None:
        self._stations = self._stations or Stations()
        self._stations.hear(self._station_frame)
        self._station_frame = b""

    def _release_ubx(self, kept: int) -> None:
        while len(self._ubx_alone) > kept:
            self._ubx_leads, self._nmea_s = True, None
            if epoch := self._ubx_alone.popleft().fix():
                self._emit(epoch)

    def _dtm(self, fields: list[str]) -> None:
        self._datum = sentences.local_datum(fields)
        if self.first_datum is None:
            self.first_datum = self._datum

    def _gga(self, fields: list[str]) -> None:
        self._add(_GGA, fields[1], sentences.gga(fields))

    def _ggk(self, fields: list[str]) -> None:
        self._add(_GGK, fields[2], sentences.ggk(fields))
        self._date(fields[2], sentences.ggk_midnight_s(fields))

    def _gns(self, fields: list[str]) -> None:
        if report := sentences.gns(fields):
            self._add(_GNS, fields[1], report)

    def _gst(self, fields: list[str]) -> None:
        clock, sigma_m = sentences.gst(fields)
        if clock:
            held, clock_s = self._sigmas_m.get(self._clock_s), seconds_of_day(clock)
            self._sigmas_m = {self._clock_s: held, clock_s: sigma_m}
            if clock_s != self._clock_s or not self._reports:
                self._late_gst(clock_s, sigma_m)

    def _late_gst(self, clock_s: float, sigma_m: float | None) -> None:
        """Its epoch gets it if that is still here. It also stands in until the next GST comes."""
        for back, fix in enumerate(reversed(self._closed), 1):
            behind_s = math.remainder(fix.time_s - clock_s, DAY_S)
            if behind_s < -0.001:
                return
            if behind_s <= 0.001:
                self._late_sigma = (fix, sigma_m)
                for at in range(len(self._complete) - back, -1, -1):
                    if self._complete[at] is fix:
                        self._complete[at] = fix._replace(sigma_m=sigma_m)
                        break
                return

    def _rmc(self, fields: list[str]) -> None:
        clock, midnight_s, denial = sentences.rmc(fields)
        self._date(clock, midnight_s)
        if denial and clock:
            self._denials = {at: why for at, why in self._denials.items() if at == self._clock_s}
            self._denials[seconds_of_day(clock)] = denial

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
                self._time_s = self._near_s = self._nmea_s = clock_s + days * DAY_S
                if self._ubx_alone:
                    self._ubx_alone.clear()
                    self._ubx_leads = False
        elif not self._reports and clock_s is not None:
            return  # Its epoch was flushed, or the receiver repeats a frozen fix.
        self._reports.setdefault(rank, report)

    def _close(self) -> None:
        if self._reports:
            self._last_dimensions = self._dimensions or self._last_dimensions
            self._emit(self._epoch())
            self._reports = {}
            self._dimensions = 0

    def _emit(self, epoch: Epoch) -> None:
        if not isinstance(epoch, str):
            if self._late_sigma and epoch.sigma_m is None:
                earlier, sigma_m = self._late_sigma
                recent = _apart_s(epoch.time_s, earlier.time_s) <= _LATEST_GST_S
                if recent and epoch.grade == earlier.grade:
                    epoch = epoch._replace(sigma_m=sigma_m)
            if self._datum:
                epoch = epoch._replace(flaws=epoch.flaws | Flaw.LOCAL_DATUM.value)
            if self._stations:
                epoch = self._stations.named(epoch)
            self._closed.append(epoch)
        self._complete.append(epoch)
        if self._station_frame:
            self._hear_station()

    def _epoch(self) -> Epoch:
        report = self._reports.get(_GGA) or self._reports[min(self._reports)]
        quality, flaws = report.quality, 0
        if quality not in GRADES:
            return cast("Refusal", quality)
        if self._last_dimensions == 2:
            return "2d"
        if self._denials and (denial := self._denials.pop(self._clock_s, None)):
            if denial != "float":
                return cast("Refusal", denial)
            quality = denial if quality == "fixed" else quality
        source = report if report.separation_m else next(iter(self._with_heights()), report)
        if quality == "fixed" and (len(self._reports) > 1 or self._lower_ggk):
            quality, source, flaws = self._compared(source)
        height_m = source.altitude_m + (source.separation_m or 0)
        if source.separation_m == 0:
            flaws |= Flaw.ZERO_SEPARATION.value
        elif source.separation_m is None and not source.ellipsoidal:
            if self.separation_m is None:
                return "no_separation"
            self.stated_separations += 1
            height_m += self.separation_m
        if source.coarse and quality == "fixed":
            flaws |= Flaw.COARSE.value
        values = (
            self._time_s,
            quality,
            report.latitude,
            report.longitude,
            height_m,
            self._sigmas_m.get(self._clock_s),
            report.satellites,
            report.base,
            report.correction_age_s,
            source.rounding_m,
            flaws,
        )
        fix = tuple.__new__(Fix, values)  # Fix(...) would slow a day's log by a twentieth.
        return self._refined(fix) if self._ubx.recent and quality == "fixed" else fix

    def _refined(self, fix: Fix) -> Fix:
        """With UBX's position where that is finer. NMEA still gives the grade and the base."""
        solution = self._ubx.at(fix.time_s)
        if not (found := solution and solution.position()):
            return fix
        place, sigma_m, rounding_m = found
        apart_m = abs(place.ellipsoidal_height_m - fix.ellipsoidal_height_m)
        differ = apart_m > _AGREEING_M + 2.5 * (rounding_m + fix.rounding_m)
        if not differ and fix.rounding_m <= rounding_m:
            return fix
        self.refined += 1
        flaws = fix.flaws & ~Flaw.COARSE.value & ~Flaw.ZERO_SEPARATION.value
        return fix._replace(
            latitude=place.latitude,
            longitude=place.longitude,
            ellipsoidal_height_m=place.ellipsoidal_height_m,
            sigma_m=fix.sigma_m or sigma_m,
            rounding_m=rounding_m,
            flaws=flaws | (Flaw.DISAGREEING.value if differ else 0),
        )

    def _with_heights(self) -> list[Report]:
        """The sentences that give an ellipsoidal height by themselves."""
        return [
            report
            for report in self._reports.values()
            if report.quality in GRADES and (report.ellipsoidal or report.separation_m)
        ]

    def _compared(self, source: Report) -> tuple[Quality, Report, int]:
        """A fixed epoch's grade, source of height and flaws, once all its sentences are heard.

        GGK states the ellipsoidal height outright, so it replaces a rounded or differing sum.
        """
        if ggk := self._reports.get(_GGK):
            self._lower_ggk = None if ggk.quality == "fixed" else (self._time_s, ggk.quality)
        elif self._lower_ggk and abs(self._time_s - self._lower_ggk[0]) > _GGK_HOLDS_S:
            self._lower_ggk = None
        if self._lower_ggk and (lower := self._lower_ggk[1]) in GRADES:
            return lower, source, 0
        if (gns := self._reports.get(_GNS)) and gns.quality == "float":
            return "float", source, 0
        differ = any(
            abs(_height_m(other) - _height_m(source))
            > _AGREEING_M + 2.5 * (other.rounding_m + source.rounding_m)
            for other in self._with_heights()
        )
        if ggk and ggk.ellipsoidal and not self._lower_ggk and (differ or source.coarse):
            source = ggk
        return "fixed", source, Flaw.DISAGREEING.value if differ or self._lower_ggk else 0


def _apart_s(one_s: float, other_s: float) -> float:
    """By the time of day, since either may lack its date."""
    return abs(math.remainder(one_s - other_s, DAY_S))


def _height_m(report: Report) -> float:
    return report.altitude_m + (report.separation_m or 0)
