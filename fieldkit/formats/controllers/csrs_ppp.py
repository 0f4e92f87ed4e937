"""The summary (.sum) of Natural Resources Canada's CSRS-PPP.

``POS`` rows give the a priori and then the estimated coordinate, with sigmas at 95%. The height
is ellipsoidal, with the ``ARP`` height of the RINEX header subtracted. ``OHT`` is never read.
"""

from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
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
from fieldkit.gnss.geometry import Geodetic

_SIGMAS_IN_95 = 1.96
_CORRELATIONS = 3


def read(path: Path, options: ReadOptions) -> Contents:
    shots = []
    for line, report in reports(read_lines(path, options), r"^\s*HDR\s+GRP"):
        try:
            shots.append(_shot(report, line, path.stem))
        except FieldkitError as error:
            raise error.at(path) from None
    note = _("{source}: the height is in that frame, which may not be your base's or model's.")
    notes = [note.format(source=base) for base in dict.fromkeys(shot.base for shot in shots)]
    return contents_of(path, options, shots, notes)


def _shot(report: str, line: int, file_name: str) -> Shot:
    if found(r"^MOD (\S+)", report) not in ("STATIC", ""):
        raise lacking("MOD STATIC")
    height_m, error_m = _height(report)
    place = Geodetic(
        parse_latitude(_angle("LAT", report)), parse_longitude(_angle("LON", report)), height_m
    )
    offsets = found(rf"^ARP((?: {NUMBER}){{3}})$", report).split()
    antenna_m = max(map(parse_number, offsets), key=abs, default=0.0)
    fixed_percent = parse_number(found(r"^IAR (\d+(?:\.\d+)?) ?%", report) or "0")
    marker = found(r"^MKR (.+)", report).replace("UNKNOWN", "").strip()
    start, end = (gps_clock(found(rf"^{label} (.+)", report)) for label in ("BEG", "END"))
    return Shot(
        name=marker or Path(found(r"^RNX (.+)", report)).stem or file_name,
        place=place,
        antenna_m=antenna_m,
        grade="fixed" if fixed_percent >= LEAST_FIXED_PERCENT else "float",
        sigma_m=error_m / _SIGMAS_IN_95,
        time=text_of(start),
        duration_s=seconds_between(start, end),
        base="CSRS-PPP " + found(r"^POS HGT (\S+)", report),
        doubts=(UNCALIBRATED,) if antenna_m and found(r"^ANT .*(NOT FOUND)", report) else (),
        automatic=not marker,
        line=line,
    )


def _angle(coordinate: str, report: str) -> str:
    if text := found(rf"^POS {coordinate} \S+ \S+ {ANGLE} ({ANGLE}) {NUMBER} {NUMBER}", report):
        return text
    raise lacking(f"POS {coordinate}")


def _height(report: str) -> tuple[float, float]:
    """With its error at 95%: the total one, where a change of epoch adds to it."""
    row = found(rf"^POS HGT \S+ \S+((?: {NUMBER})+)$", report)
    numbers = [parse_number(word) for word in row.split()]
    count = 5 if "SIG_TOT" in found(r"^POS CRD (.*)", report) else 4
    if len(numbers) >= count:
        a_priori_m, estimated_m, difference_m = numbers[:3]
        in_step = abs(estimated_m - a_priori_m - difference_m) < 0.001
        if in_step or len(numbers) in (count, count + _CORRELATIONS):
            return estimated_m, numbers[count - 1]
    raise lacking("POS HGT")
