"""Synthetic UBX, written by pyubx2, and RTCM stations."""

from datetime import UTC, datetime, timedelta

from pyproj import Transformer
from pyrtcm import calc_crc24q
from pyubx2 import GET, UBXMessage

from tests.gnss.synthetic import M21, METRE

MIDNIGHT = datetime(2026, 3, 4, tzinfo=UTC)
"""A Wednesday, when GPS time was 18 s ahead."""
_WEEK = (MIDNIGHT - datetime(1980, 1, 6, tzinfo=UTC)).days // 7
_TO_XYZ = Transformer.from_crs("EPSG:4979", "EPSG:4978")


def xyz(latitude, longitude, h):
    return _TO_XYZ.transform(latitude, longitude, h)


def _nav(name, second, /, **fields):
    week_ms = round(1000 * (3 * 86400 + second + 18))
    return UBXMessage("NAV", f"NAV-{name}", GET, iTOW=week_ms, **fields).serialize()


def pvt(second, h, **fields):
    at = MIDNIGHT + timedelta(seconds=second)
    clock = {"hour": at.hour, "min": at.minute, "second": at.second, "nano": 1000 * at.microsecond}
    valid = {"validDate": 1, "validTime": 1, "fullyResolved": 1, "gnssFixOk": 1, "diffSoln": 1}
    place = {"lat": M21[0], "lon": M21[1], "height": round(1000 * h), "vAcc": 14, "numSV": 21}
    usual = {"year": at.year, "month": at.month, "day": at.day, "fixType": 3, "carrSoln": 2}
    return _nav("PVT", second, **(clock | valid | place | usual | fields))


def hpposllh(second, h, **fields):
    millimetres, tenths = divmod(round(10_000 * h), 10)
    place = {"lat": M21[0], "lon": M21[1], "height": millimetres, "_HPheight": tenths / 10 + 0.01}
    return _nav("HPPOSLLH", second, vAcc=12, **place, **fields)


def sol(second, h):
    x, y, z = (round(100 * part) for part in xyz(*M21[:2], h))
    flags = {"gpsFix": 3, "gpsfixOK": 1, "diffSoln": 1, "wknSet": 1, "towSet": 1}
    return _nav("SOL", second, week=_WEEK, ecefX=x, ecefY=y, ecefZ=z, pAcc=2, **flags)


def relposned(second, station):
    return _nav("RELPOSNED", second, version=1, refStationID=station, gnssFixOK=1, carrSoln=2)


def base_at(north=500.0, h=35.0):
    return M21[0] + north * METRE, M21[1], h


def station(north=500.0, h=35.0, *, id=1, computed=False, antenna_m=None):
    """Message 1005, or 1006 with an antenna height."""
    x, y, z = (round(10_000 * part) for part in xyz(*base_at(north, h)))
    fields = [(1005 if antenna_m is None else 1006, 12), (id, 12), (0, 6), (7, 3), (computed, 1)]
    fields += [(x, 38), (0, 2), (y, 38), (0, 2), (z, 38)]
    fields += [] if antenna_m is None else [(round(10_000 * antenna_m), 16)]
    bits = "".join(f"{value % 2**width:0{width}b}" for value, width in fields)
    frame = b"\xd3\x00" + bytes([len(bits) // 8]) + int(bits, 2).to_bytes(len(bits) // 8)
    return frame + calc_crc24q(frame).to_bytes(3)
