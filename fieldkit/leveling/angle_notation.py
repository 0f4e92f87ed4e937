"""Whether zenith angles written as bare decimals are degrees, gons or a calculator's D.MMSS.

Opposite sights, and the two faces, have elevations that cancel in the true notation. Without
them there is only suspicion: sights lie near the horizon, which is 100 in gons, and the minutes
and seconds of D.MMSS never reach 60.
"""

from collections.abc import Callable, Sequence
from statistics import median
from typing import NamedTuple

_AGREES_DEG = 0.15
"""Unequal instrument and target heights tilt opposite sights alike, so this is wide."""


class Doubt(NamedTuple):
    notation: str
    """``gon`` or ``dms``."""
    is_proven: bool


def other_notation(written: Sequence[tuple[str, str, str]]) -> Doubt | None:
    """For the station, target and zenith angle of each sight, the angle as written with a point.

    >>> other_notation([("A", "B", "88.3000")]), other_notation([("A", "B", "88.7512")])
    (Doubt(notation='dms', is_proven=False), None)
    """
    cells = [cell for _station, _target, cell in written]
    if not cells:
        return None
    notations: dict[str, Callable[[str], float]] = {"gon": lambda cell: float(cell) * 0.9}
    if all(map(_may_be_packed, cells)) and any(len(cell.partition(".")[2]) >= 4 for cell in cells):
        notations["dms"] = _unpacked
    if (miss := _miss_deg(written, float)) is not None:
        for notation, degrees in notations.items():
            other = _miss_deg(written, degrees)
            if other is not None and other < _AGREES_DEG < miss and other < miss / 4:
                return Doubt(notation, is_proven=True)
        if miss < _AGREES_DEG:
            return None
    if all(abs(float(cell) % 200 - 100) < 5 for cell in cells):
        return Doubt("gon", is_proven=False)
    has_minutes = any(float(cell) % 1 for cell in cells)
    return Doubt("dms", is_proven=False) if "dms" in notations and has_minutes else None


def _may_be_packed(cell: str) -> bool:
    decimals = cell.partition(".")[2].ljust(4, "0")
    return decimals[0] < "6" and decimals[2] < "6"


def _unpacked(cell: str) -> float:
    whole, _point, decimals = cell.partition(".")
    decimals = decimals.ljust(4, "0")
    return int(whole) + int(decimals[:2]) / 60 + float(f"{decimals[2:4]}.{decimals[4:]}") / 3600


def _miss_deg(
    written: Sequence[tuple[str, str, str]], degrees: Callable[[str], float]
) -> float | None:
    """The median disagreement in elevation between sights on one line, where any has two."""
    lines: dict[tuple[str, str], dict[tuple[bool, bool], float]] = {}
    for station, target, cell in written:
        zenith, is_forward = degrees(cell), station < target
        elevation = 90 - min(zenith, 360 - zenith)
        line = lines.setdefault((min(station, target), max(station, target)), {})
        line[is_forward, zenith > 180] = elevation if is_forward else -elevation
    misses = [max(line.values()) - min(line.values()) for line in lines.values() if len(line) > 1]
    return median(misses) if misses else None
