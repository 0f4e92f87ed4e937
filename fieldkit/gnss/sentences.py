"""The fields of the NMEA sentences that matter for a height.

pynmea2 supplies each sentence's layout. The values are converted here, because its own
attributes turn an empty latitude into 0, pass a bad number on as text and read GGK's date
day first. A malformed field raises ValueError, and a short sentence IndexError.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from operator import itemgetter
from typing import Any

import pynmea2
from pynmea2.types.proprietary.tnl import TNLGGK

from fieldkit.core.items import Grade
from fieldkit.gnss.fix import DAY_S, GRADES, Refusal

Quality = Grade | Refusal

_GGA_QUALITY: dict[int, Quality] = {
    1: "single",
    2: "differential",
    3: "single",
    4: "fixed",
    5: "float",
    6: "estimated",
    7: "manual",
    8: "simulated",
    9: "differential",
}
_GGK_QUALITY: dict[int, Quality] = {
    **dict.fromkeys((3, 7), "fixed"),
    **dict.fromkeys((2, 6, 10, 12, 14, 15), "float"),
    **dict.fromkeys((4, 5, 11, 13), "differential"),
    **dict.fromkeys((8, 9), "2d"),
    1: "single",
}
_NOT_MEASURED: dict[str, Refusal] = {"S": "simulated", "M": "manual", "E": "estimated"}
_MODES: dict[str, Quality] = {
    **_NOT_MEASURED,
    "R": "fixed",
    "F": "float",
    "D": "differential",
    "P": "single",
    "A": "single",
}
"""GNS has a letter for each constellation. The first of these that it holds decides."""

_RMC_MODES: dict[str, Quality] = {**_NOT_MEASURED, "F": "float"}
"""Its other modes say nothing against GGA: older receivers send D or A for any solution."""

_NORTH, _EAST = {"N": 1.0, "S": -1.0}, {"E": 1.0, "W": -1.0}
_HEIGHT_LIMIT_M = 20_000.0
SEPARATION_LIMIT_M = 120.0
"""The geoid is nowhere further than this from the ellipsoid."""


@dataclass(slots=True)
class Report:
    """What one GGA, GNS or GGK says of the antenna."""

    quality: Quality
    latitude: float = 0.0
    longitude: float = 0.0
    altitude_m: float = 0.0
    separation_m: float | None = None
    satellites: int = 0
    base: str = ""
    correction_age_s: float | None = None
    rounding_m: float = 0.0
    coarse: bool = False
    ellipsoidal: bool = False
    """The altitude is itself the ellipsoidal height."""


def _layout(sentence: Any, names: str) -> Callable[[list[str]], tuple[str, ...]]:
    """Picks named fields from a sentence split at its commas, whose first is the address."""
    skipped = 0 if sentence is TNLGGK else 1
    return itemgetter(*(sentence.name_to_idx[name] + skipped for name in names.split()))


_PLACE = "lat lat_dir lon lon_dir num_sats"
_GGA = _layout(pynmea2.GGA, "gps_qual altitude altitude_units geo_sep geo_sep_units")
_GGA_PLACE = _layout(pynmea2.GGA, _PLACE)
_GNS = _layout(pynmea2.GNS, f"mode_indicator altitude geo_sep {_PLACE}")
_GGK = _layout(TNLGGK, f"quality height meters {_PLACE}")
_GST = _layout(pynmea2.GST, "timestamp std_dev_altitude")
_RMC = _layout(pynmea2.RMC, "timestamp status datestamp")
_ZDA = _layout(pynmea2.ZDA, "timestamp day month year")
_RMC_MODE = pynmea2.RMC.name_to_idx["mode_indicator"] + 1


def gga(fields: list[str]) -> Report:
    code, altitude, unit, separation, separation_unit = _GGA(fields)
    if (altitude and unit != "M") or (separation and separation_unit not in ("M", "")):
        raise ValueError(unit)
    quality = _GGA_QUALITY.get(int(code or 0), "none")
    return _report(quality, _GGA_PLACE(fields), altitude, separation, fields[13:15])


def gns(fields: list[str]) -> Report | None:
    """None for the extra sentences that only count one constellation's satellites."""
    modes, altitude, separation, *place = _GNS(fields)
    if not modes:
        return None
    quality: Quality = next((found for mode, found in _MODES.items() if mode in modes), "none")
    return _report(quality, place, altitude, separation, fields[11:13])


def ggk(fields: list[str]) -> Report:
    """Trimble's ``PTNL,GGK``, whose height is ellipsoidal when it begins with EHT.

    Leica's ``--GGK`` has the same fields after its address.
    """
    code, height, unit, *place = _GGK(fields)
    if height and (height[:3] not in ("EHT", "GHT") or unit != "M"):
        raise ValueError(height)
    report = _report(_GGK_QUALITY.get(int(code or 0), "none"), place, height[3:], "", [])
    return replace(report, ellipsoidal=height.startswith("EHT"))


def ggk_midnight_s(fields: list[str]) -> int | None:
    month_first = fields[3]
    return _midnight_s(month_first[2:4] + month_first[:2] + month_first[4:])


def gst(fields: list[str]) -> tuple[str, float | None]:
    """The time field and the sigma of the height."""
    clock, text = _GST(fields)
    sigma_m = float(text or 0)
    return clock, sigma_m if 0 < sigma_m < _HEIGHT_LIMIT_M else None


def rmc(fields: list[str]) -> tuple[str, int | None, Quality | None]:
    """The time field, the date's midnight, and whether the mode denies a measurement or a fix.

    Only the status vouches for the date. The navigational status is V on good u-blox fixes.
    """
    clock, status, day = _RMC(fields)
    denial = _RMC_MODES.get(fields[_RMC_MODE]) if len(fields) > _RMC_MODE else None
    return clock, _midnight_s(day) if status == "A" else None, denial


def local_datum(fields: list[str]) -> str:
    """DTM's code for the datum of the positions; empty where they are on WGS84.

    Another code counts as WGS84 only if the sentence states that it is offset from it by nothing.
    """
    code, offsets, reference = fields[1], fields[3:8:2], fields[8:9]
    if any(float(offset or 0) for offset in offsets):
        return code or "?"
    stated_equal = len(offsets) == 3 and all(offsets) and reference == ["W84"]
    return "" if code == "W84" or stated_equal else code


def zda(fields: list[str]) -> tuple[str, int | None]:
    clock, day, month, year = _ZDA(fields)
    return clock, _midnight_s(f"{day:0>2}{month:0>2}{year[-2:]}") if year else None


def seconds_of_day(clock: str) -> float:
    """From ``hhmmss.ss``.

    >>> seconds_of_day("010203.5")
    3723.5
    """
    seconds = float(clock[4:])
    if not 0 <= seconds < 61:
        raise ValueError(clock)
    return _minute_s(clock[:4]) + seconds


@lru_cache(maxsize=8)
def _minute_s(clock: str) -> int:
    hours, minutes = int(clock[:2]), int(clock[2:])
    if not (0 <= hours < 24 and 0 <= minutes < 60):
        raise ValueError(clock)
    return hours * 3600 + minutes * 60


@lru_cache(maxsize=8)
def _midnight_s(day_first: str) -> int | None:
    try:
        day: date = pynmea2.datestamp(day_first)
    except ValueError:
        return None
    return (day - date(1970, 1, 1)).days * DAY_S if day.year >= 1981 else None


def _report(
    quality: Quality, place: Sequence[str], altitude: str, separation: str, corrections: list[str]
) -> Report:
    if quality not in GRADES:
        return Report(quality)
    latitude, north, longitude, east, count = place
    if not latitude or not longitude:
        return Report("none")
    satellites = int(count or 0)
    if not altitude or 0 < satellites < 4:
        return Report("2d")
    altitude_m = float(altitude)
    separation_m = float(separation) if separation else None
    if not (abs(altitude_m) < _HEIGHT_LIMIT_M and abs(separation_m or 0) < SEPARATION_LIMIT_M):
        raise ValueError(altitude)
    rounding_m, coarse = 0.0, False
    if "." not in altitude[:-2] or (separation_m and "." not in separation[:-2]):
        rounding_m, coarse = _rounding(
            _step_m(altitude), _step_m(separation) if separation_m else 0
        )
    age, base = corrections if len(corrections) == 2 else ("", "")
    return Report(
        quality,
        _degrees(latitude, north, _NORTH, 90.0),
        _degrees(longitude, east, _EAST, 180.0),
        altitude_m,
        separation_m,
        satellites,
        base,
        _age_s(age) if age else None,
        rounding_m,
        coarse,
    )


def _age_s(text: str) -> float:
    if not (age_s := abs(float(text))) < math.inf:
        raise ValueError(text)
    return age_s


def _step_m(text: str) -> float:
    """The unit of a number's last digit, where that is a decimetre or more."""
    return (1.0, 0.1, 0.0)[min(len(text.partition(".")[2]), 2)]


def _rounding(altitude_step_m: float, separation_step_m: float) -> tuple[float, bool]:
    """The sigma of two uniform rounding errors, √((a² + b²)/12), and whether it is too coarse.

    A separation in decimetres beside a fine altitude is common, and is often the exact value
    that the receiver subtracted.
    """
    sigma_m = math.hypot(altitude_step_m, separation_step_m) / math.sqrt(12)
    return sigma_m, altitude_step_m > 0 or separation_step_m >= 1


def _degrees(text: str, letter: str, signs: dict[str, float], limit: float) -> float:
    """From ``dddmm.mmmm`` and its hemisphere."""
    whole, minutes = divmod(float(text), 100.0)
    degrees = whole + minutes / 60.0
    if not (minutes < 60.0 and 0.0 <= degrees <= limit and letter in signs):
        raise ValueError(text)
    return degrees * signs[letter]
