"""The solution report of the US National Geodetic Survey's OPUS and OPUS-RS.

``EL HGT`` has ``ARP HEIGHT`` subtracted; ``ORTHO HGT`` is never read. Where NAD 83 applies, its
column comes before ITRF's, and the two heights differ by up to two metres.

OPUS states the range of three solutions, and OPUS-RS a standard deviation. NGS ("OPUS-RS
Statistics") puts that range at 2.93 sigmas of the mean if the three were independent. They share
the rover's errors, so the sigma taken here is that of one solution: the range over 1.69.
"""

import re
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.survey import Contents
from fieldkit.core.text import parse_latitude, parse_longitude, parse_number
from fieldkit.formats.controllers.clock import gps_clock, seconds_between, text_of
from fieldkit.formats.controllers.services import (
    ANGLE,
    LEAST_FIXED_PERCENT,
    NUMBER,
    UNCALIBRATED,
    found,
    lacking,
    reports,
)
from fieldkit.formats.controllers.shots import Shot, contents_of
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.text import read_lines
from fieldkit.gnss.doubts import Doubt
from fieldkit.gnss.geometry import Geodetic

_SIGMAS_IN_RANGE = 1.69
_TIME = r"(\d{4}/\d\d/\d\d \d\d:\d\d:\d\d)"


def read(path: Path, options: ReadOptions) -> Contents:
    shots = []
    for line, report in reports(read_lines(path, options), r"NGS\s+OPUS\S*\s+SOLUTION\s+REPORT"):
        try:
            shots.append(_shot(report, line, path.stem, options.crs))
        except FieldkitError as error:
            raise error.at(path) from None
    note = _("{source}: the height is in that frame, which may not be your base's or model's.")
    notes = [note.format(source=base) for base in dict.fromkeys(shot.base for shot in shots)]
    return contents_of(path, options, shots, notes)


def _shot(report: str, line: int, file_name: str, crs: str | None) -> Shot:
    frames = re.findall(r"(\S+?) ?\(EPOCH: ?[\d.]+\)", found(r"^REF FRAME:(.*)", report))
    if not frames:
        raise lacking("REF FRAME")
    latitudes, longitudes, heights = (
        _columns(label, form, report, len(frames))
        for label, form in (("LAT", ANGLE), ("E LON", ANGLE), ("EL HGT", NUMBER))
    )
    if not (antenna := found(r"^ARP HEIGHT: ?(\d+(?:\.\d*)?)(?: |$)", report)):
        raise lacking("ARP HEIGHT")
    at = 0 if crs and _is_nad83(crs) else -1
    if at == 0 and not frames[0].startswith("NAD"):
        raise lacking("REF FRAME: NAD_83")
    height_m, error_m = map(parse_number, heights[at])
    doubts = [UNCALIBRATED] if float(antenna) and found(r"^ANT NAME: ?(NONE)", report) else []
    if len(frames) > 1 and not crs:
        doubts.append(_two_frames(frames, height_m - parse_number(heights[0][0])))
    is_rapid = "OPUS-RS" in report.partition("\n")[0]
    fixed_percent = found(r"# FIXED AMB:.*: ?(\d{1,3}) ?%", report)
    if not (is_rapid or fixed_percent):
        raise lacking("# FIXED AMB")
    if is_rapid and (warning := found(r"^(.*\bWARNING\b.*)", report)):
        phrase = Phrase("OPUS warns of {name}: “{value}”").format(value=warning[:120])
        doubts.append(Doubt("unsteady_fix", phrase))
    start, end = (gps_clock(found(rf"{label}: ?{_TIME}", report)) for label in ("START", "STOP"))
    return Shot(
        name=Path(found(r"RINEX FILE: ?(\S+)", report)).stem or file_name,
        place=Geodetic(
            parse_latitude(latitudes[at][0]), parse_longitude(longitudes[at][0]), height_m
        ),
        antenna_m=float(antenna),
        grade="fixed" if is_rapid or int(fixed_percent) >= LEAST_FIXED_PERCENT else "float",
        sigma_m=error_m if is_rapid else error_m / _SIGMAS_IN_RANGE,
        time=text_of(start),
        duration_s=seconds_between(start, end),
        base=f"OPUS {frames[at]}",
        doubts=tuple(doubts),
        automatic=True,
        line=line,
    )


def _columns(label: str, form: str, report: str, count: int) -> list[tuple[str, str]]:
    """A coordinate and its error, for each frame."""
    row = found(rf"^{label}:(.*)", report)
    pairs = re.findall(rf"(?<![^ ])({form})(?:\(m\))? ({NUMBER})\(m\)", row)
    if len(pairs) != count:
        raise lacking(label)
    return pairs


def _is_nad83(crs: str) -> bool:
    from fieldkit.formats.crs import parse_crs

    return "NAD83" in parse_crs(crs).name


def _two_frames(frames: list[str], difference_m: float) -> Doubt:
    phrase = Phrase(
        "OPUS gives {name} in {first} and in {second}, {size} m apart in height, and the second "
        "was taken. Choose with --crs EPSG:6319 for NAD 83, or --crs EPSG:4979 for ITRF."
    )
    size = Figure(abs(difference_m), 3)
    return Doubt(
        "frame_unclear", phrase.format(first=frames[0], second=frames[-1], size=size), difference_m
    )
