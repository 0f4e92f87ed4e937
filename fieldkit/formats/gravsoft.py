"""GRAVSOFT's point files: a number, latitude, longitude, height and a value on each line.

Nothing in such a file says what its value is, so the user does.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, GravityStation, Item, Position
from fieldkit.core.survey import Contents
from fieldkit.core.text import parse_latitude, parse_longitude, parse_number
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.text import read_lines
from fieldkit.gravity.anomalies import AIRBORNE, MARINE, free_air_zero_mgal
from fieldkit.gravity.normal import PLATE_GRADIENT

Meaning = Literal["free_air", "bouguer", "marine", "airborne", "gnss_leveling"]

_HEIGHTS_M = {MARINE: (-12_000, 12_000), AIRBORNE: (0, 15_000)}
_LAND_M = (-500, 9000)
_LARGEST_ANOMALY_MGAL = 1000
_LARGEST_GEOID_M = 150


class _Point(NamedTuple):
    name: str
    latitude: float
    longitude: float
    height_m: float
    value: float


def read_points(path: Path, meaning: Meaning, options: ReadOptions, prefix: str = "") -> Contents:
    """Marks hold H and h − H. At sea the height is the water's depth, and is not used."""
    points = [*_points(path, meaning, options)]
    if not points:
        raise FieldkitError(_("The file is empty"), file=path, remedy=_("Copy or export it again."))
    if meaning == "gnss_leveling":
        return Contents(path, [item for point in points for item in _mark(point)])
    latitude, height_m, anomaly = np.array([(p.latitude, p.height_m, p.value) for p in points]).T
    if meaning == MARINE:
        height_m = np.zeros_like(height_m)
    g_mgal = anomaly + free_air_zero_mgal(latitude, height_m, np.array(meaning == AIRBORNE))
    if meaning == "bouguer":
        g_mgal += PLATE_GRADIENT * height_m
    stations = [
        GravityStation(
            name=prefix + point.name,
            g_mgal=round(g, 4),
            latitude=point.latitude,
            longitude=point.longitude,
            height_m=height,
            platform=meaning if meaning in (MARINE, AIRBORNE) else "",
        )
        for point, g, height in zip(points, g_mgal.tolist(), height_m.tolist(), strict=True)
    ]
    return Contents(path, stations)


def _mark(point: _Point) -> tuple[Item, Item]:
    ellipsoidal_m = round(point.height_m + point.value, 6)
    position = Position(point.name, point.latitude, point.longitude, ellipsoidal_m)
    return position, Control(point.name, point.height_m)


def _points(path: Path, meaning: Meaning, options: ReadOptions) -> Iterator[_Point]:
    for number, line in enumerate(read_lines(path, options), 1):
        if (cells := line.split()) and not cells[0].startswith("#"):
            try:
                yield _point(cells, meaning)
            except FieldkitError as error:
                raise error.at(path, number) from None


def _point(cells: list[str], meaning: Meaning) -> _Point:
    """A sixth column may be a sigma or a second anomaly, so it is refused."""
    if len(cells) == 5:
        height_m, value = map(parse_number, cells[3:])
        low, high = _HEIGHTS_M.get(meaning, _LAND_M)
        largest = _LARGEST_GEOID_M if meaning == "gnss_leveling" else _LARGEST_ANOMALY_MGAL
        if low <= height_m <= high and abs(value) <= largest:
            return _Point(
                cells[0], parse_latitude(cells[1]), parse_longitude(cells[2]), height_m, value
            )
    raise FieldkitError(
        _("This is not a number, latitude, longitude, height and anomaly or geoid height"),
        value=" ".join(cells),
        remedy=_("Correct the line. Give any other layout as a table with a header."),
    )
