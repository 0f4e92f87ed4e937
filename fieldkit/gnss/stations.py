"""Which base the corrections come from, by RTCM 3 messages 1005 and 1006."""

import math
from collections import deque
from dataclasses import dataclass, replace
from functools import lru_cache
from threading import Lock

from fieldkit.core.earth import distance_m
from fieldkit.gnss.bases import VIRTUAL, broadcast_base, is_virtual
from fieldkit.gnss.fix import DAY_S, RTK_GRADES, Fix
from fieldkit.gnss.geometry import Geodetic, geodetic, is_on_the_ground

SAME_COORDINATES_M = 0.005
_FORGOTTEN_S = 120.0
"""Bases repeat their coordinates every 5 to 30 s."""
_NO_TIME_TO_MOVE_S = 60.0
_BESIDE_ROVER_M = 30.0
_NETWORK_REACH_M = 5000.0
"""Some networks put the virtual station kilometres from the rover on purpose."""


@dataclass(frozen=True, slots=True)
class Station:
    id: int
    antenna: Geodetic
    """The antenna reference point. The height above the mark, in 1006, does not move it."""
    computed: bool
    """It says that it is no physical station (DF141)."""


@lru_cache(maxsize=8)
def station_in(frame: bytes) -> Station | None:
    """None for a damaged frame, and for a base that has no coordinates yet and sends zeros."""
    from pyrtcm import RTCMReader, calc_crc24q

    if calc_crc24q(frame):
        return None
    message = RTCMReader.parse(frame)
    antenna = geodetic(message.DF025, message.DF026, message.DF027)
    if not is_on_the_ground(antenna):
        return None
    return Station(id=message.DF003, antenna=antenna, computed=bool(message.DF141))


@dataclass(frozen=True, slots=True)
class Source:
    """A caster's mount, whose corrections we pass to the receiver ourselves."""

    name: str
    network: bool = False
    """The caster lists it as a network solution."""


@dataclass(frozen=True, slots=True)
class _Heard:
    station: Station
    source: Source | None
    base: str
    """What it is called. A station that follows the rover keeps its first name."""
    follows: bool = False
    at_s: float | None = None


class Stations:
    """Adds the base's coordinates to the id in each RTK fix, so that a change of either shows.

    A station is virtual, and its moves are no change, if it says so, or if the caster lists it as
    a network and it is near the rover. One that says nothing gives itself away by leaping to the
    rover faster than a tripod can be carried.
    """

    def __init__(self) -> None:
        self._heard: _Heard | None = None
        self._trail: deque[Fix] = deque(maxlen=round(_NO_TIME_TO_MOVE_S))
        """The rover, once a second."""
        self._id = ""
        """As the receiver writes it."""
        self._lock = Lock()

    @property
    def station(self) -> Station | None:
        return heard.station if (heard := self._heard) else None

    def hear(self, frame: bytes, source: Source | None = None) -> None:
        """With no ``source``, the frame is one that the receiver itself passed on."""
        if (station := station_in(frame)) is None:
            return
        with self._lock:
            last = self._heard
            if last and last.source and not source:
                return  # An echo of what we sent, or a late one.
            heard = self._judged(station, source, last if last and last.source == source else None)
            self._heard = replace(heard, at_s=None)

    def named(self, fix: Fix) -> Fix:
        """Every fix passes through here, to keep the time and the rover's place."""
        with self._lock:
            if not self._trail or abs(fix.time_s - self._trail[-1].time_s) >= 1:
                self._trail.append(fix)
            if (heard := self._heard) is None:
                return fix
            if heard.at_s is None:
                self._heard = replace(heard, at_s=fix.time_s)
            elif self._silent_s(heard) > _FORGOTTEN_S:
                self._heard = None
                return fix
        if fix.grade not in RTK_GRADES:
            return fix
        if is_virtual(heard.base):
            return fix._replace(base=heard.base)
        if not heard.follows:
            # Some receivers report one id whatever they are sent, so ours count in any case.
            if not heard.source and _is_other(fix.base, heard.station):
                return fix
            self._id = fix.base
        station, _at, place = heard.base.partition("@")
        return fix._replace(base=f"{self._id or station}@{place}")

    def _judged(self, station: Station, source: Source | None, last: _Heard | None) -> _Heard:
        if station.computed or (
            source and source.network and self._from_rover_m(station) <= _NETWORK_REACH_M
        ):
            return _Heard(station, source, f"{VIRTUAL}@{source.name}" if source else VIRTUAL, True)
        if last:
            moved_m = _apart_m(last.station.antenna, station.antenna)
            if moved_m <= SAME_COORDINATES_M and station.id == last.station.id:
                return last
            leapt = moved_m > _BESIDE_ROVER_M and self._silent_s(last) <= _NO_TIME_TO_MOVE_S
            leapt = leapt and (source is not None or station.id == last.station.id)
            if (leapt or last.follows) and self._from_rover_m(station) <= _BESIDE_ROVER_M:
                return _Heard(station, source, last.base, follows=True)
        return _Heard(station, source, broadcast_base(f"{station.id:04}", station.antenna))

    def _silent_s(self, heard: _Heard) -> float:
        """By the time of day, since a stream may learn its date midway."""
        if heard.at_s is None:
            return 0.0
        return abs(math.remainder(self._trail[-1].time_s - heard.at_s, DAY_S))

    def _from_rover_m(self, station: Station) -> float:
        return min((distance_m(fix, station.antenna) for fix in self._trail), default=math.inf)


def _is_other(reported: str, station: Station) -> bool:
    """NMEA's station ids end at 1023, and RTCM 3's at 4095."""
    return reported.isdigit() and int(reported) not in (station.id, station.id % 1024)


def _apart_m(one: Geodetic, other: Geodetic) -> float:
    return math.hypot(distance_m(one, other), one.ellipsoidal_height_m - other.ellipsoidal_height_m)
