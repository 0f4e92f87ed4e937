"""The positions in u-blox's binary protocol, gathered by epoch.

The layouts are those of pyubx2, against which the tests check them. They are unpacked here
because its general parser would make a mixed log several times slower to read.
"""

import math
import struct
import time
from collections import deque
from dataclasses import dataclass
from datetime import date
from typing import cast

from fieldkit.gnss.fix import DAY_S, FIRST_DATED_S, GRADES, Fix, Refusal
from fieldkit.gnss.geometry import Geodetic, geodetic, is_on_the_ground
from fieldkit.gnss.gps_time import utc_s, week_time_s
from fieldkit.gnss.sentences import Quality

_POSECEF, _POSLLH, _SOL, _PVT, _HPPOSECEF, _HPPOSLLH = 0x01, 0x02, 0x06, 0x07, 0x13, 0x14
_TIMEGPS, _RELPOSNED = 0x20, 0x3C
LENGTHS = {
    _POSECEF: (20,),
    _POSLLH: (28,),
    _SOL: (52,),
    _PVT: (84, 92),
    _HPPOSECEF: (28,),
    _HPPOSLLH: (36,),
    _TIMEGPS: (16,),
    _RELPOSNED: (40, 64),
}
"""The messages of class NAV that are read, and the lengths that their payloads may have."""

_WITHOUT_HEIGHT: dict[int, Refusal] = {1: "estimated", 2: "2d", 5: "manual"}
"""By fix type. 5 is a base or a timing receiver, which repeats the position that it was given."""
_CARRIER: dict[int, Quality] = {1: "float", 2: "fixed"}
_AGES_S = (None, 1.0, 2.0, 5.0, 10.0, 15.0, 20.0, 30.0, 45.0, 60.0, 90.0, 120.0)
"""The upper end of each of PVT's classes of age. Any further class is older still."""
_CENTIMETRE_ROUNDING_M = 0.01 / math.sqrt(12)
_SAME_EPOCH_S = 0.011
"""NMEA gives hundredths of a second."""
_KEPT = 8


@dataclass(slots=True)
class Solution:
    """What the messages of one epoch say."""

    week_ms: int
    time_s: float
    """UTC, as in :class:`Fix`."""
    messages: dict[int, bytes]

    def fix(self) -> Fix | Refusal | None:
        """None where no message holds a position. Unless one gives its grade, it is single."""
        quality = self._quality()
        if quality not in GRADES:
            return cast("Refusal", quality)
        if (found := self.position()) is None:
            return None
        place, sigma_m, rounding_m = found
        pvt, sol, relative = (self.messages.get(kind) for kind in (_PVT, _SOL, _RELPOSNED))
        age = (pvt[78] >> 1) & 15 if pvt else 0
        return Fix(
            time_s=self.time_s,
            grade=quality,
            latitude=place.latitude,
            longitude=place.longitude,
            ellipsoidal_height_m=place.ellipsoidal_height_m,
            sigma_m=sigma_m,
            satellites=pvt[23] if pvt else sol[47] if sol else 0,
            base=f"{int.from_bytes(relative[2:4], 'little'):04}" if relative else "",
            correction_age_s=_AGES_S[min(age, len(_AGES_S) - 1)],
            rounding_m=rounding_m,
        )

    def position(self) -> tuple[Geodetic, float | None, float] | None:
        """From the finest message: the place, the height's sigma, and that of its rounding.

        An Earth-centred message states the accuracy in space, which stands for the height's.
        """
        held, rounding_m = self.messages, 0.0
        if (data := held.get(_HPPOSLLH)) and not data[3] & 1:
            lon, lat, h, lon_rest, lat_rest, h_rest, sigma = struct.unpack("<8x3i4x3b5xI", data)
            place = Geodetic(
                (100 * lat + lat_rest) / 1e9, (100 * lon + lon_rest) / 1e9, (10 * h + h_rest) / 1e4
            )
            sigma_m = sigma / 1e4
        elif (data := held.get(_HPPOSECEF)) and not data[23] & 1:
            *parts, sigma = struct.unpack("<8x3i3bxI", data)
            place = geodetic(*((100 * parts[axis] + parts[axis + 3]) / 1e4 for axis in range(3)))
            sigma_m = sigma / 1e4
        elif (data := held.get(_PVT)) and data[78] & 1:
            return None
        elif data := data[24:48] if data else held.get(_POSLLH, b"")[4:]:
            lon, lat, h, sigma = struct.unpack("<3i8xI", data)
            place, sigma_m = Geodetic(lat / 1e7, lon / 1e7, h / 1e3), sigma / 1e3
        elif data := held.get(_SOL, b"")[12:28] or held.get(_POSECEF, b"")[4:]:
            x, y, z, sigma = struct.unpack("<3iI", data)
            place, sigma_m = geodetic(x / 100, y / 100, z / 100), sigma / 100
            rounding_m = _CENTIMETRE_ROUNDING_M
        else:
            return None
        # With no fix, a receiver sends zeros or its last guess with an enormous sigma.
        known = is_on_the_ground(place) and (place.latitude or place.longitude) and sigma_m < 1000
        return (place, sigma_m or None, rounding_m) if known else None

    def _quality(self) -> Quality:
        relative = self.messages.get(_RELPOSNED)
        relative_flags = relative[-4] if relative else 0
        carrier = (relative_flags >> 3) & 3 if relative_flags & 1 else 0
        if pvt := self.messages.get(_PVT):
            kind, flags, carrier = pvt[20], pvt[21], pvt[21] >> 6
        elif sol := self.messages.get(_SOL):
            kind, flags = sol[10], sol[11]
        else:
            kind, flags = 3, relative_flags | 1
        if kind not in (3, 4) or not flags & 1:
            return _WITHOUT_HEIGHT.get(kind, "none")
        return _CARRIER.get(carrier, "differential" if flags & 2 else "single")


class Solutions:
    """The latest few epochs, which NMEA's may ask for by their time."""

    def __init__(self) -> None:
        self.recent: deque[Solution] = deque(maxlen=_KEPT)

    def add(self, frame: bytes, near_s: float | None) -> bool:
        """Whether the frame begins an epoch. ``near_s`` is the stream's last time, if any."""
        kind, data = frame[3], frame[6:-2]
        at = 4 if kind in (_HPPOSECEF, _HPPOSLLH, _RELPOSNED) else 0
        week_ms = int.from_bytes(data[at : at + 4], "little")
        if begins := not self.recent or self.recent[-1].week_ms != week_ms:
            near_s = self.recent[-1].time_s if near_s is None and self.recent else near_s
            self.recent.append(Solution(week_ms, _time_near_s(week_ms / 1000, near_s), {}))
        latest = self.recent[-1]
        latest.messages[kind] = data
        if (stated_s := _stated_time_s(kind, data, week_ms / 1000)) is not None:
            latest.time_s = stated_s
        return begins

    def at(self, clock_s: float) -> Solution | None:
        for solution in reversed(self.recent):
            if abs(math.remainder(solution.time_s - clock_s, DAY_S)) <= _SAME_EPOCH_S:
                return solution
        return None


def _stated_time_s(kind: int, data: bytes, week_s: float) -> float | None:
    """UTC with its date, from the messages that vouch for one."""
    if kind == _PVT and data[11] & 7 == 7:
        year, month, day, hour, minute, second, nano = struct.unpack_from("<4xH5B5xi", data)
        try:
            days = (date(year, month, day) - date(1970, 1, 1)).days
        except ValueError:
            return None
        # The week's milliseconds are the nominal epoch, and the nanoseconds the clock's error.
        stated_s = days * DAY_S + hour * 3600 + minute * 60 + second + nano / 1e9
        return float(round(stated_s - week_s % 1) + week_s % 1)
    if (kind == _SOL and data[11] & 12 == 12) or (kind == _TIMEGPS and data[11] & 3 == 3):
        return utc_s(week_time_s(int.from_bytes(data[8:10], "little"), week_s))
    return None


def _time_near_s(week_s: float, near_s: float | None) -> float:
    """UTC from the time of the week alone. With no date, today's leap seconds are taken."""
    gps_s = near_s if near_s is not None and near_s >= FIRST_DATED_S else time.time()
    clock_s = (week_s - (gps_s - utc_s(gps_s))) % DAY_S
    return clock_s if near_s is None else clock_s + DAY_S * round((near_s - clock_s) / DAY_S)
