"""Synthetic RINEX: ranges to invented satellites on circular orbits, free of noise."""

import math
import struct
from datetime import datetime, timedelta

import numpy as np
from pyproj import Transformer

START = datetime(2020, 5, 6, 12)
WEEK, SECOND_OF_WEEK = 2104, 302_400
BASE = (-33.5300, -58.2150, 35.0)
ROVER = (-33.5290, -58.2140, 31.834)
"""Where the antennas are."""

_LIGHT, _SPIN, _GM, _RADIUS = 299_792_458.0, 7.2921151467e-5, 3.986005e14, 26_560_000.0
_WAVES = (_LIGHT / 1575.42e6, _LIGHT / 1227.6e6)
_BEIDOU_WAVES = (_LIGHT / 1561.098e6, _LIGHT / 1207.14e6)
_BEIDOU_SPIN, _BEIDOU_BEHIND_S, _BEIDOU_WEEKS = 7.292115e-5, 14, 1356
_TILT = 0.96
_ORBITS = [
    (plane * math.pi / 3, slot * 1.2566 + plane * 0.4) for plane in range(6) for slot in range(5)
]


def earth_centred(latitude, longitude, h):
    cart = Transformer.from_pipeline("+proj=cart +ellps=WGS84")
    return np.array(cart.transform(longitude, latitude, h))


def header(*lines):
    return "".join(f"{text:<60}{label}\n" for text, label in (*lines, ("", "END OF HEADER")))


def navigation(start=START, version=3.04, message="LNAV", error_m=0, beidou=()):
    """Every other orbit is ``error_m`` ahead. Those numbered in ``beidou`` are BeiDou's."""
    text = header(
        (
            f"{version:9.2f}{'':11}N: GNSS NAV DATA    {'M' if beidou else 'G'}",
            "RINEX VERSION / TYPE",
        ),
        ("GPSA " + f"{1e-15:12.4E}" * 4, "IONOSPHERIC CORR"),  # A night-time ionosphere.
    )
    for number, (node, phase) in enumerate(_ORBITS, 1):
        phase += number % 2 * error_m / _RADIUS
        week, second, moment = WEEK, SECOND_OF_WEEK, start
        if number in beidou:
            week, second = week - _BEIDOU_WEEKS, second - _BEIDOU_BEHIND_S
            moment -= timedelta(seconds=_BEIDOU_BEHIND_S)
            node += _BEIDOU_SPIN * second - _SPIN * SECOND_OF_WEEK
        values = [0, 0, 0, 1, 0, 0, phase, 0, 0, 0, math.sqrt(_RADIUS), second, 0, node, 0]
        values += [
            _TILT,
            0,
            0,
            0,
            0,
            1,
            week,
            0,
            2,
            0,
            0,
            int(number not in beidou),
            second - 30,
            4,
        ]
        cells = [f"{value:19.12E}" for value in values]
        text += f"> EPH G{number:02} {message}\n" * (version >= 4)
        text += f"{_name(number, beidou)} {moment:%Y %m %d %H %M %S}{''.join(cells[:3])}\n"
        text += "".join(f"    {''.join(cells[at : at + 4])}\n" for at in range(3, 29, 4))
    return text


def observations(
    place=ROVER,
    marker="P1",
    antenna=2.0,
    kind="",
    start=START,
    version=3.04,
    epochs=20,
    most=30,
    *,
    first=0,
    every=15,
    ionosphere=1,
    beidou=(),
):
    """``epochs`` from the one numbered ``first``, with ``ionosphere`` times the broadcast delay."""
    here = earth_centred(*place)
    up = earth_centred(*place[:2], place[2] + 1) - here
    text = header(
        (
            f"{version:9.2f}{'':11}OBSERVATION DATA    {'M' if beidou else 'G'}",
            "RINEX VERSION / TYPE",
        ),
        (marker, "MARKER NAME"),
        (f"{'':20}{kind}", "ANT # / TYPE"),
        ("".join(f"{axis:14.4f}" for axis in here + 2 * up), "APPROX POSITION XYZ"),
        (f"{antenna:14.4f}{0:14.4f}{0:14.4f}", "ANTENNA: DELTA H/E/N"),
        ("G    4 C1C L1C C2W L2W", "SYS / # / OBS TYPES"),
        *[("C    4 C2I L2I C7I L7I", "SYS / # / OBS TYPES")] * bool(beidou),
    )
    for second in range(every * first, every * (first + epochs), every):
        lines = []
        for number, orbit in enumerate(_ORBITS, 1):
            sight = np.zeros(3)
            for _ in range(3):
                sight = _satellite(*orbit, second, np.linalg.norm(sight) / _LIGHT) - here
            distance = np.linalg.norm(sight)
            if (sine := sight @ up / distance) > 0.3 and len(lines) < most:
                distance += 2.42 * math.exp(-place[2] / 7500) / sine
                l1_delay = 5e-9 * _LIGHT * (1 + 16 * (0.53 - math.asin(sine) / math.pi) ** 3)
                waves = _BEIDOU_WAVES if number in beidou else _WAVES
                delays = {wave: ionosphere * l1_delay * (wave / _WAVES[0]) ** 2 for wave in waves}
                cells = (
                    f"{distance + delay:14.3f}  {(distance - delay) / wave:14.3f}  "
                    for wave, delay in delays.items()
                )
                lines.append(f"{_name(number, beidou)}{''.join(cells)}\n")
        moment = start + timedelta(seconds=second)
        text += f"> {moment:%Y %m %d %H %M}{moment.second:11.7f}  0{len(lines):3}\n{''.join(lines)}"
    return text


def body(text):
    return text.partition("END OF HEADER\n")[2]


def event(flag, marker=None, antenna=None):
    lines = [(marker, "MARKER NAME")] * (marker is not None)
    if antenna is not None:
        lines.append((f"{antenna:14.4f}{0:14.4f}{0:14.4f}", "ANTENNA: DELTA H/E/N"))
    return f">{'':30}{flag}{len(lines):3}\n" + header(*lines).removesuffix(header())


def journey(*legs, every=15):
    """A rover's file. Each leg is an event's text, or a place and how many epochs it is there."""
    text, first = observations(epochs=0), 0
    for leg in legs:
        if isinstance(leg, str):
            text += leg
        else:
            text += body(observations(leg[0], epochs=leg[1], first=first, every=every))
            first += leg[1]
    return text


def precise_orbits(start=START):
    """SP3, for two hours on each side of the start."""
    names = [f"G{number:02}" for number in range(1, len(_ORBITS) + 1)] + ["  0"] * 55
    lines = [f"#cP{start:%Y %m %d %H %M}  0.00000000      17 ORBIT IGS14 FIT  SYN", "## 2104"]
    for row in range(5):
        lines.append(f"+   {'' if row else len(_ORBITS):2}   {''.join(names[17 * row :][:17])}")
    lines += ["++       " + "  0" * 17] * 5 + ["%c G  cc GPS", "%c", "%f  0 0", "%f", "%i", "%i"]
    lines += ["/* synthetic"] * 4
    for second in range(-7200, 7201, 900):
        lines.append(f"*  {start + timedelta(seconds=second):%Y %m %d %H %M}  0.00000000")
        for name, orbit in zip(names, _ORBITS, strict=False):
            cells = (*_satellite(*orbit, second, 0) / 1000, 0.000001)
            lines.append(f"P{name}" + "".join(f"{cell:14.6f}" for cell in cells))
    return "\n".join([*lines, "EOF", ""])


def ubx(kind, payload):
    message = bytes(kind) + struct.pack("<H", len(payload)) + payload
    sums = np.cumsum(list(message))
    return b"\xb5\x62" + message + bytes([sums[-1] % 256, sums.sum() % 256])


def raw_ubx(text):
    """The L1 observations of one of these files, as RXM-RAWX messages."""
    log = b""
    for number, epoch in enumerate(body(text).split(">")[1:]):
        lines = epoch.splitlines()[1:]
        payload = struct.pack("<dHbBBB2x", SECOND_OF_WEEK + 15 * number, WEEK, 18, len(lines), 1, 1)
        for line in lines:
            code, phase, satellite = float(line[3:17]), float(line[19:33]), int(line[1:3])
            fields = (code, phase, 0, 0, satellite, 0, 0, 64500, 45, 3, 1, 3, 0b0111)
            payload += struct.pack("<ddfBBBBHBBBBBx", *fields)
        log += ubx((2, 0x15), payload)
    return log


def antex(offsets_mm):
    """Each antenna's phase centre, so far above its reference point."""
    lines = [("     1.4            M", "ANTEX VERSION / SYST"), ("", "END OF HEADER")]
    for name, up in offsets_mm.items():
        lines += [("", "START OF ANTENNA"), (name, "TYPE / SERIAL NO")]
        for band in ("   G01", "   G02"):
            lines += [(band, "START OF FREQUENCY"), (f"{0:10}{0:10}{up:10}", "NORTH / EAST / UP")]
            lines += [(band, "END OF FREQUENCY")]
        lines += [("", "END OF ANTENNA")]
    return "".join(f"{text:<60}{label}\n" for text, label in lines)


def _name(number, beidou):
    return f"C{number + 10}" if number in beidou else f"G{number:02}"


def _satellite(node, phase, second, travel_s):
    """Where it was when the signal left, in the Earth's frame as the signal arrives."""
    angle = phase + math.sqrt(_GM / _RADIUS**3) * (second - travel_s)
    node -= _SPIN * (SECOND_OF_WEEK + second)
    x, y = _RADIUS * math.cos(angle), _RADIUS * math.sin(angle)
    flat = y * math.cos(_TILT)
    cosine, sine = math.cos(node), math.sin(node)
    return np.array([x * cosine - flat * sine, x * sine + flat * cosine, y * math.sin(_TILT)])
