"""A left-over column beside ellipsoidal heights that may be the pole's, known by its values."""

import re

from fieldkit.core.phrases import Phrase
from fieldkit.formats.table.columns import FEET, METRES, UNITS
from fieldkit.formats.table.numbers import decimal_places, rough_numbers
from fieldkit.formats.table.precision import precision_of
from fieldkit.formats.table.sheet import Other, Sheet
from fieldkit.formats.table.wording import HEIGHT, LEVELED, has_word, header_words, without_unit
from fieldkit.gnss.doubts import Doubt

_POLE_M = (1.0, 5.5)
_FEW = 4
_POLES = r"bali[zs]a|vara|haste|stick|staff|prism|mast|mastil|mastro|pertiga|tripod|tripode|tripe|"
_POLES += r"rover|target|arp|apc"
_OTHER_THINGS = (
    r"[phvgt]?dop|dilution|sat\w*|n?sats?|n?svs?|ages?|edad|idade|laten\w+|delay|ratio|epo[cq]\w*|"
    r"[hvnexyz]?rmse?|sigma|sd[nezuhv]?|std\w*|prec\w*|acc\w*|err\w*|resid\w*|toler\w*|cq|"
    r"geoid\w*|[ou]ndula\w+|separa\w+|sep|n|dn|orth?o\w*|msl|cotas?|elev\w*|depth|profund\w+|"
    r"speed|veloc\w+|wind|viento|vento|time|tiempo|tempo|dura\w+|interval\w*|rate|hz|s|secs?|seg|"
    r"seconds|min|minut\w+|hours|horas?|temp\w*|tilt|inclina\w+|slope|pendiente|base ?line|"
    r"dist\w*|width|ancho|largura|diam\w*|scale|escala|factor|fator|zon[ae]|faja|fuso|huso|"
    r"cod\w*|version|versao|firmware|batt?er\w+|volt\w*|order|orden|class|clase|chainage|prog\w*"
)
_VALUE = re.compile(r"(.*?\d) ?([a-zA-Z]*)")


def pole_doubts(sheet: Sheet) -> dict[int, Doubt]:
    """By row. Nothing once the user has said what to subtract."""
    if sheet.options.antenna_m is not None or "subtract_antenna" in sheet:
        return {}
    for other in sheet.others():
        if other.at not in sheet.uses and (rows := _pole_rows(sheet, other)):
            phrase = Phrase(
                "The column {column} may be the height of a pole, and was not subtracted at "
                "{name}. If the heights are of the marks, add --antenna 0; if of the antenna, say "
                '--column "{column}=subtract_antenna".'
            )
            doubt = Doubt("pole_unclear", phrase.format(column=sheet.label(other)))
            return dict.fromkeys(rows, doubt)
    return {}


def _pole_rows(sheet: Sheet, other: Other) -> list[int]:
    heading = other.heading
    named = has_word(_POLES, heading)
    if precision_of(heading) or (not named and has_word(f"{_OTHER_THINGS}|{LEVELED}", heading)):
        return []
    cells = {cell for cell in set(other.cells) if cell.strip("0.,-– ")}
    if not cells or (len(cells) > _FEW and not named):
        return []
    unit = without_unit(header_words(heading))[1]
    beside = sheet.columns["ellipsoidal_height"].unit
    hinted = named or has_word(HEIGHT, heading)
    values_m, places = [], []
    for cell in cells:
        match = _VALUE.fullmatch(cell)
        value = rough_numbers([match[1]])[0] if match else None
        if not match or value is None or (match[2] and match[2].lower() not in UNITS):
            return []
        own = UNITS.get(match[2].lower()) or unit
        # A pole keeps its own unit, whatever that of the heights.
        guesses = ("m", "ft", "cm", "mm") if named else ("m", "ft") if beside in FEET else ("m",)
        sizes = [value * METRES.get(one, 0) for one in ((own,) if own else guesses)]
        values_m += [size for size in sizes if _POLE_M[0] <= size <= _POLE_M[1]][:1]
        places.append(3 if own else decimal_places(cell))
    rows = [row for row, cell in enumerate(other.cells) if cell in cells]
    if 2 * len(values_m) <= len(cells):
        return []
    repeats = len(rows) >= 2 * len(cells) and max(places) > 0
    graduated = min(places) > 1 and all(round(size * 1000) % 50 == 0 for size in values_m)
    return rows if hinted or repeats or graduated else []
