"""Tables of theodolite sights and of gravimeter readings."""

import re
from datetime import UTC, datetime

from fieldkit.core.i18n import _
from fieldkit.core.items import GravityReading, Item, Sight
from fieldkit.formats.table.coordinates import coordinates
from fieldkit.formats.table.sheet import Sheet

_MOMENT = re.compile(r"(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})[ T](\d\d?)(:\d\d.*)")


def sight_items(sheet: Sheet) -> list[Item]:
    stations, targets = sheet.names("station"), sheet.names("target")
    for row, (station, target) in enumerate(zip(stations, targets, strict=True)):
        if station == target:
            raise sheet.error(
                row, _("The sight runs from a mark to itself"), _("Correct it."), station
            )
    if "length" in sheet:
        raise sheet.error(
            None,
            _("This distance may be along the slope or on the ellipsoid"),
            _("Head it slope_distance_m or geodesic_m."),
            sheet.columns["length"].header,
        )
    angles = [sheet.angles(field) for field in ("direction", "zenith")]
    numeric = ("instrument_height", "target_height", "slope_distance", "geodesic", "radius")
    numbers = [sheet.numbers(field) for field in (*numeric, "refraction")]
    return [*map(Sight, stations, targets, *angles, *numbers)]


def gravimeter_items(sheet: Sheet) -> list[Item]:
    readings = map(
        GravityReading,
        *(sheet.names("name"), _times(sheet), sheet.required("reading")),
        *(sheet.texts("instrument"), sheet.texts("run" if "run" in sheet else "line")),
        *(sheet.sigmas("sigma_g"), sheet.numbers("tide")),
        *(*coordinates(sheet), sheet.numbers("height")),
    )
    return [*readings]


def _times(sheet: Sheet) -> list[str]:
    """UTC. 01/02/2024 is two different days, unless some row shows that the day comes first."""
    texts = [
        " ".join(pair).strip()
        for pair in zip(sheet.cells("date"), sheet.cells("time"), strict=True)
    ]
    matches = [_MOMENT.fullmatch(text) for text in texts]
    day_first = any(m and len(m[4]) == 4 and (m[2] == "." or int(m[1]) > 12) for m in matches)
    times = []
    for row, match in enumerate(matches):
        try:
            year, _mark, month, day, hour, rest = match.groups() if match else [""] * 6
            if day_first and len(day) == 4:
                year, day = day, year
            moment = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{hour:0>2}{rest}")
            moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
        except (ValueError, OverflowError):
            raise sheet.error(
                row,
                _("A reading needs its date and time, with the year first"),
                _("Write it like 2024-02-01 13:45 for UTC, or 2024-02-01 10:45-03:00."),
                texts[row],
            ) from None
        times.append(moment.isoformat())
    return times
