"""The headers under which receivers' software states how good a height is."""

import re
from typing import NamedTuple

from fieldkit.formats.table.columns import METRES, UNITS, words

_SIGMAS = "sigma|sig|sdev|sdv|stdev|stddev|std|sd|dev|deviation|desviacion|desvio|desv|dp"
_QUALITIES = "quality|qlty|cq|calidad|qualidade"
_MEASURES = (
    f"{_SIGMAS}|{_QUALITIES}|rmse|rms|emc|emq|precision|precisao|prec|accuracy|acc|exactitud|"
    "acuracia|uncertainty|incertidumbre|incerteza|error|erro|err"
)
_VERTICALS = (
    "vertical|vert|ver|vt|v|z|up|u|1d|height|hgt|ht|elevation|elevacion|elevacao|elev|el|"
    "altitude|altitud|altura|alt|altimetrica|altimetrico|ellipsoidal|ellipsoid|elipsoidal|ell|cota"
)
_JOINED = re.compile(rf"({_MEASURES})({_VERTICALS}|h)|({_VERTICALS})({_MEASURES})")
_HARMLESS = re.compile(
    r"de|del|da|do|la|of|en|in|em|standard|estandar|tipica|padrao|st|est|estimated|estimada|"
    r"estimado|mean|avg|max|medio|media|cuadratico|gnss|gps|rtk|position|pos|3d|1|2|68|95"
)


class Precision(NamedTuple):
    unit: str | None
    vertical: bool
    """Otherwise it is of the whole position, which bounds the height's."""
    of_official_height: bool
    """It says ``cota``, so beside a leveled height it is that one's."""


def precision_of(header: str) -> Precision | None:
    """None for a horizontal precision, and for anything else.

    >>> precision_of("VRMS (mm)"), precision_of("H. Prec.")
    (Precision(unit='mm', vertical=True, of_official_height=False), None)
    """
    parts: list[str] = []
    for word in words(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)):
        joined = _JOINED.fullmatch(word)
        parts += filter(None, joined.groups()) if joined else [word]
    units = [UNITS[part] for part in parts if UNITS.get(part) in METRES]
    rest = [p for p in parts if UNITS.get(p) not in METRES and not _HARMLESS.fullmatch(p)]
    axes = [part for part in rest if not re.fullmatch(_MEASURES, part)]
    # H is the height in σH and "SD H", but horizontal in HRMS and "H Prec".
    height = re.fullmatch(_SIGMAS, rest[0]) if rest else None
    vertical = [axis for axis in axes if re.fullmatch(_VERTICALS, axis)]
    others = set(axes) - set(vertical) - ({"h"} if height or vertical else set())
    if len(axes) == len(rest) or others:
        return None
    return Precision(units[0] if units else None, bool(axes), "cota" in axes)
