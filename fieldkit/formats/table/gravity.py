"""Tables of gravity: stations with gravity or anomalies, gradients, and instrument heights."""

import re
from collections.abc import Iterator

from fieldkit.core.i18n import _
from fieldkit.core.items import GravityGradient, GravityStation, Item
from fieldkit.core.phrases import Phrase
from fieldkit.formats.table.columns import ANOMALIES, words
from fieldkit.formats.table.coordinates import Coordinates
from fieldkit.formats.table.sheet import Sheet
from fieldkit.formats.table.wording import HEIGHT, has_word

_PLATFORMS = {
    "": r"|land|ground|terrestrial|terrestre|tierra|terra",
    "marine": r"marine?|marin[oa]|marinh[oa]|sea|mar|ship\w*|barco|buque|navio",
    "airborne": r"air\w*|aer\w+|avion|aviao|flight|vuelo|voo",
}
_DECK_M = 30.0
_LOWEST_METER_M, _HIGHEST_METER_M = 0.01, 3.0
_GRADIENTS_MGAL_PER_M = (0.03, 1.0)
_OF_METER = r"inst\w*|gravimet\w+|meter|sensor|tripod\w*|tripe|equip\w+|aparato|aparelho"


def station_items(sheet: Sheet, names: list[str], where: Coordinates) -> list[Item]:
    """Gravity prevails over anomalies. A row may give only its station's gradient."""
    gradients = [*gradient_items(sheet, names)]
    if not any(field in sheet for field in ("g", *ANOMALIES)):
        return [*gradients]
    for other in sheet.others():
        of_meter = has_word(_OF_METER, other.heading) and has_word(HEIGHT, other.heading)
        if of_meter and re.search("[1-9]", "".join(other.cells)):
            message = Phrase(
                "the column {column} was not applied. Give gravity as it is on the mark."
            )
            sheet.report_table("column_unused", message.format(column=sheet.label(other)))
    platforms = _platforms(sheet)
    heights_m, terrain = _heights_m(sheet, platforms), sheet.numbers("terrain")
    if "g" in sheet:
        gravity = sheet.numbers("g", required=not gradients)
    else:
        gravity = _from_anomalies(sheet, where, heights_m, platforms, terrain)
    only_gradient = {gradient.name for gradient in gradients}
    if any(g is None and name not in only_gradient for name, g in zip(names, gravity, strict=True)):
        sheet.required("g")
    sigmas = sheet.sigmas("sigma_g")
    stations = [
        GravityStation(
            name=names[row],
            g_mgal=g_mgal,
            sigma_mgal=sigmas[row],
            latitude=where[0][row],
            longitude=where[1][row],
            height_m=heights_m[row],
            terrain_mgal=terrain[row],
            platform=platforms[row],
        )
        for row, g_mgal in enumerate(gravity)
        if g_mgal is not None
    ]
    return [*stations, *gradients]


def gradient_items(sheet: Sheet, names: list[str]) -> Iterator[GravityGradient]:
    """Gradients are published with either sign."""
    for other in sheet.others() if "gradient" not in sheet else ():
        if has_word(r"grad|gradient\w*|vgg?|dgdz|dgdh", other.heading) and any(other.cells):
            message = Phrase(
                "the column {column} was not applied. If it holds vertical gradients, head it "
                "gradient_mgal_per_m."
            )
            sheet.report_table("column_unused", message.format(column=sheet.label(other)))
    seen = set()
    for row, (name, value) in enumerate(zip(names, sheet.numbers("gradient"), strict=True)):
        if value is None or (name, abs(value)) in seen:
            continue
        if not _GRADIENTS_MGAL_PER_M[0] <= abs(value) <= _GRADIENTS_MGAL_PER_M[1]:
            raise sheet.error(
                row,
                _("This is not a vertical gradient of gravity"),
                _("Give it in mGal per metre, like 0.3086."),
                sheet.cells("gradient")[row],
            )
        seen.add((name, abs(value)))
        yield GravityGradient(name, abs(value))


def instrument_heights_m(sheet: Sheet) -> list[float | None]:
    """Of a gravimeter's sensor. A column that may hold them is never passed over in silence."""
    heights_m = sheet.unchecked_numbers("instrument_height")
    for row, height_m in enumerate(heights_m):
        if abs(height_m or 0) > _HIGHEST_METER_M:
            raise sheet.error(
                row,
                _("No gravimeter stands this high above its mark"),
                _("Put the unit in the header: instrument_height_m or instrument_height_cm."),
                sheet.cells("instrument_height")[row],
            )
    if 0 < max((abs(height_m or 0) for height_m in heights_m), default=0) < _LOWEST_METER_M:
        message = Phrase("the instrument heights are all under a centimetre. Check their unit.")
        sheet.report_table("doubtful_unit", message)
    for other in sheet.others("target_height") if "instrument_height" not in sheet else ():
        named = has_word(rf"{HEIGHT}|h|ht|hgt|ih|ai|dh[bf]", other.heading)
        if named and re.search("[1-9]", "".join(other.cells)):
            certain = has_word(_OF_METER, other.heading)
            small = all(re.fullmatch(r"|-?[0-2]?([.,]\d+)?", cell) for cell in other.cells)
            if certain or small or has_word("cm|mm", other.heading):
                message = Phrase(
                    "the column {column} was not applied. If it holds instrument heights, head it "
                    "instrument_height_m or instrument_height_cm."
                )
                sheet.report_table("column_unused", message.format(column=sheet.label(other)))
    return heights_m


def _platforms(sheet: Sheet) -> list[str]:
    """As stated; otherwise a flight height means the air, and a depth the sea."""
    flown, depths = sheet.numbers("flight_height"), sheet.numbers("depth")
    platforms = []
    for row, cell in enumerate(sheet.cells("platform")):
        implied = "airborne" if flown[row] is not None else "marine" if depths[row] else ""
        text = "".join(words(cell))
        stated = next((name for name, way in _PLATFORMS.items() if re.fullmatch(way, text)), None)
        if stated is None:
            raise sheet.error(
                row,
                _("The value under {column} is unknown").format(
                    column=sheet.columns["platform"].header
                ),
                _("Use one of: {names}.").format(names="land, marine, airborne"),
                cell,
            )
        platforms.append(stated if cell else implied)
    return platforms


def _heights_m(sheet: Sheet, platforms: list[str]) -> list[float | None]:
    """At sea, a height below zero is the floor's, and the meter is on the surface."""
    heights_m, flown = sheet.unchecked_numbers("height"), sheet.numbers("flight_height")
    for row, platform in enumerate(platforms):
        if platform == "marine":
            heights_m[row] = max(heights_m[row] or 0.0, 0.0)
            if (heights_m[row] or 0) > _DECK_M:
                raise sheet.error(
                    row,
                    _("A marine station lies at sea level"),
                    _("If this is the water's depth, head the column depth_m."),
                    sheet.cells("height")[row],
                )
        elif platform and flown[row] is not None:
            heights_m[row] = flown[row]
    if not any(platforms):
        return sheet.numbers("height")
    sheet.check_range(
        "height", [None if p else h for p, h in zip(platforms, heights_m, strict=True)]
    )
    return heights_m


def _from_anomalies(
    sheet: Sheet,
    where: Coordinates,
    heights_m: list[float | None],
    platforms: list[str],
    terrain: list[float | None],
) -> list[float | None]:
    import numpy as np  # Other tables are read without the gravity package.

    from fieldkit.gravity.anomalies import AIRBORNE, free_air_zero_mgal
    from fieldkit.gravity.normal import PLATE_GRADIENT

    field = next(field for field in ANOMALIES if field in sheet)
    column, anomaly_mgal = sheet.columns[field], np.array(sheet.required(field))
    latitude, height_m = np.array([where[0], heights_m], float)
    for row in np.flatnonzero(np.isnan(latitude + height_m)).tolist():
        raise sheet.error(
            row,
            _("An anomaly needs its station's position and height"),
            _("Give latitude, longitude and height_m; at sea, depth_m."),
        )
    if field != "free_air":
        if any(platforms):
            raise sheet.error(
                None,
                _("At sea and in the air, a Bouguer anomaly does not give back gravity"),
                _("Give the free-air anomaly, as free_air_mgal."),
                column.header,
            )
        simple = column.is_explicit or has_word("simples?", column.header)
        if field == "bouguer" and "terrain" in sheet and not simple:
            raise sheet.error(
                None,
                _("This Bouguer anomaly may or may not hold the terrain correction"),
                _("Head it simple_bouguer_mgal or complete_bouguer_mgal."),
                column.header,
            )
        anomaly_mgal += PLATE_GRADIENT * height_m
    if field == "complete_bouguer":
        for row, value in enumerate(terrain):
            if value is None:
                raise sheet.error(
                    row,
                    _("A complete Bouguer anomaly needs the terrain correction that it holds"),
                    _("Add the column terrain_mgal."),
                )
            anomaly_mgal[row] -= value
    sheet.notes.append(_("Gravity was restored from the anomalies, on GRS80 and at 2670 kg/m³."))
    zero_mgal = free_air_zero_mgal(latitude, height_m, np.array(platforms) == AIRBORNE)
    return [*(anomaly_mgal + zero_mgal).round(4).tolist()]
