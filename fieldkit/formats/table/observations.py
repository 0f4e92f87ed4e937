"""Tables of theodolite sights and of gravimeter readings."""

import re
from datetime import UTC, datetime

from fieldkit.core.i18n import _
from fieldkit.core.items import GravityReading, Item, Sight
from fieldkit.core.phrases import Phrase
from fieldkit.formats.table.coordinates import coordinates
from fieldkit.formats.table.gravity import gradient_items, instrument_heights_m
from fieldkit.formats.table.numbers import doubtful_distance, two_ways_error
from fieldkit.formats.table.sheet import Sheet
from fieldkit.leveling.angle_notation import other_notation

_LARGEST_SIGMA = 10
"""In millimetres or seconds. Some sight of any survey is longer than this in metres."""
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
    numbers = {field: sheet.numbers(field) for field in (*numeric, "refraction")}
    if distances := _distances_headed_sd(sheet):
        numbers["slope_distance"] = distances
    _check_angle_unit(sheet, stations, targets)
    return [*map(Sight, stations, targets, *angles, *numbers.values())]


def _distances_headed_sd(sheet: Sheet) -> list[float | None]:
    """Beside a zenith angle and no other distance, SD is the slope distance and not a sigma."""
    if "sigma" not in sheet or "slope_distance" in sheet or "geodesic" in sheet:
        return []
    column = sheet.columns["sigma"]
    if not re.match(r"(?i)s\.?d\b|sd_", column.header) or column.unit == "mm":
        return []
    cells, values = sheet.cells("sigma"), sheet.unchecked_numbers("sigma")
    if column.unit in (None, "m") and not sheet.options.decimal:
        row = doubtful_distance(cells, values)
        if row is not None:
            raise two_ways_error(cells[row]).at(sheet.place, sheet.lines[row])
    return values if max(value or 0 for value in values) > _LARGEST_SIGMA else []


def _check_angle_unit(sheet: Sheet, stations: list[str], targets: list[str]) -> None:
    """Bare decimals are taken as degrees, unless they are plainly or possibly something else."""
    if "zenith" not in sheet or sheet.columns["zenith"].unit:
        return
    rows = zip(stations, targets, sheet.cells("zenith"), strict=True)
    written = [(station, target, cell.replace(",", ".")) for station, target, cell in rows if cell]
    if not all(re.fullmatch(r"[0-9]{1,3}(\.[0-9]*)?", cell) for _station, _target, cell in written):
        return
    if not (doubt := other_notation(written)):
        return
    notation = {
        "gon": Phrase("gons"),
        "dms": Phrase("degrees, minutes and seconds run together"),
    }[doubt.notation]
    remedy = Phrase("Head them zenith_deg or zenith_gon, or write them like 88 30 00.")
    if doubt.is_proven:
        problem = _("Opposite sights show that these zenith angles are {notation}")
        header = sheet.columns["zenith"].header
        raise sheet.error(None, problem.format(notation=notation), str(remedy), header)
    message = Phrase(
        "the zenith angles are taken as decimal degrees, but may be {notation}. {remedy}"
    )
    line = sheet.header_line or sheet.lines[0]
    sheet.report("doubtful_unit", line, message.format(notation=notation, remedy=remedy))


def gravimeter_items(sheet: Sheet) -> list[Item]:
    readings = map(
        GravityReading,
        *(sheet.names("name"), _times(sheet), sheet.required("reading")),
        *(sheet.texts("instrument"), sheet.texts("run" if "run" in sheet else "line")),
        *(sheet.sigmas("sigma_g"), sheet.numbers("tide")),
        *(*coordinates(sheet), sheet.numbers("height"), instrument_heights_m(sheet)),
    )
    return [*readings, *gradient_items(sheet, sheet.names("name"))]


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
