"""Synthetic RINEX: ranges to invented satellites on circular orbits, free of noise."""

import math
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
_TILT = 0.96
_ORBITS = [
    (plane * math.pi / 3, slot * 1.2566 + plane * 0.4) for plane in range(6) for slot in range(5)
]


def earth_centred(latitude, longitude, h):
    cart = Transformer.from_pipeline("+proj=cart +ellps=WGS84")
    return np.array(cart.transform(longitude, latitude, h))


def header(*lines):
    return "".join(f"{text:<60}{label}\n" for text, label in (*lines, ("", "END OF HEADER")))


def navigation(start=START, version=3.04, message="LNAV"):
    text = header(
        (f"{version:9.2f}{'':11}N: GNSS NAV DATA    G", "RINEX VERSION / TYPE"),
        ("GPSA " + f"{1e-15:12.4E}" * 4, "IONOSPHERIC CORR"),  # A night-time ionosphere.
    )
    for number, (node, phase) in enumerate(_ORBITS, 1):
        values = [0, 0, 0, 1, 0, 0, phase, 0, 0, 0, math.sqrt(_RADIUS), SECOND_OF_WEEK, 0, node, 0]
        values += [_TILT, 0, 0, 0, 0, 1, WEEK, 0, 2, 0, 0, 1, SECOND_OF_WEEK - 30, 4]
        cells = [f"{value:19.12E}" for value in values]
        text += f"> EPH G{number:02} {message}\n" * (version >= 4)
        text += f"G{number:02} {start:%Y %m %d %H %M %S}{''.join(cells[:3])}\n"
        text += "".join(f"    {''.join(cells[at : at + 4])}\n" for at in range(3, 29, 4))
    return text


def observations(
    place=ROVER, marker="P1", antenna=2.0, kind="", start=START, version=3.04, epochs=20, most=30
):
    here = earth_centred(*place)
    up = earth_centred(*place[:2], place[2] + 1) - here
    text = header(
        (f"{version:9.2f}{'':11}OBSERVATION DATA    G", "RINEX VERSION / TYPE"),
        (marker, "MARKER NAME"),
        (f"{'':20}{kind}", "ANT # / TYPE"),
        ("".join(f"{axis:14.4f}" for axis in here + 2 * up), "APPROX POSITION XYZ"),
        (f"{antenna:14.4f}{0:14.4f}{0:14.4f}", "ANTENNA: DELTA H/E/N"),
        ("G    4 C1C L1C C2W L2W", "SYS / # / OBS TYPES"),
    )
    for second in range(0, 15 * epochs, 15):
        lines = []
        for number, orbit in enumerate(_ORBITS, 1):
            sight = np.zeros(3)
            for _ in range(3):
                sight = _satellite(*orbit, second, np.linalg.norm(sight) / _LIGHT) - here
            distance = np.linalg.norm(sight)
            if (sine := sight @ up / distance) > 0.3 and len(lines) < most:
                distance += 2.42 * math.exp(-place[2] / 7500) / sine
                l1_delay = 5e-9 * _LIGHT * (1 + 16 * (0.53 - math.asin(sine) / math.pi) ** 3)
                delays = {wave: l1_delay * (wave / _WAVES[0]) ** 2 for wave in _WAVES}
                cells = (
                    f"{distance + delay:14.3f}  {(distance - delay) / wave:14.3f}  "
                    for wave, delay in delays.items()
                )
                lines.append(f"G{number:02}{''.join(cells)}\n")
        moment = start + timedelta(seconds=second)
        text += f"> {moment:%Y %m %d %H %M}{moment.second:11.7f}  0{len(lines):3}\n{''.join(lines)}"
    return text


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


def _satellite(node, phase, second, travel_s):
    """Where it was when the signal left, in the Earth's frame as the signal arrives."""
    angle = phase + math.sqrt(_GM / _RADIUS**3) * (second - travel_s)
    node -= _SPIN * (SECOND_OF_WEEK + second)
    x, y = _RADIUS * math.cos(angle), _RADIUS * math.sin(angle)
    flat = y * math.cos(_TILT)
    cosine, sine = math.cos(node), math.sin(node)
    return np.array([x * cosine - flat * sine, x * sine + flat * cosine, y * math.sin(_TILT)])
