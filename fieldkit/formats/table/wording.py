"""Headers that are in no list, understood from their words.

Every word must be accounted for: one that is unknown might change the meaning, as ``design``
does in ``Design elevation``, so the whole header then stays unknown.
"""

import re
from functools import lru_cache

from fieldkit.formats.table.columns import DEGREES, FIELDS, UNITS, Column, column_of, words

HEIGHT = r"heights?|hgt|ht|elevations?|elev|elevaciones|elevacion|elevacao|alturas?|alt|"
HEIGHT += r"altitud(?:es?)?|cotas?|levels?|nivel|h|z|rl"
ELLIPSOIDAL = r"ell?ip\w*|ell|geometric[ao]s?"
LEVELED = r"level+ed|level+ing|nivelad[ao]s?|nivelacion|nivelamento|off?icial(?:es)?|known|"
LEVELED += r"conocidas?|conhecidas?|published|publicadas?|benchmark|bm|ign|ibge|srvn(?:16)?"
HEMISPHERES = {
    word: letter
    for letter, spellings in {
        "N": "n north norte",
        "S": "s south sur sul sud",
        "E": "e east este leste l",
        "W": "w west oeste o",
    }.items()
    for word in spellings.split()
}

_CLASSES = {
    "height": HEIGHT,
    "ellipsoidal": ELLIPSOIDAL,
    "leveled": LEVELED,
    "orthometric": r"orth?o(?:m\w*)?|orth?|normal|a?msl|s?nmm|snm|navd(?:88)?|ngvd(?:29)?|reduced",
    "difference": r"diff?|differences?|diferenc[ie]?as?|delta",
    "dh": r"dh|desniv(?:el|eles|eis)?|desn",
    "forward": r"ida|forward|fwd|outward|nivelamento",
    "backward": r"vuelta|volta|regreso|retorno|return|backward|bwd|reverse",
    "length": r"distances?|dist|distancias?|length|len|largo|comprimento|extensao",
    "latitude": r"lat|latitude?",
    "longitude": r"lon|long|lng|longitude?",
    "easting": r"eastings?|east|este|leste",
    "northing": r"northings?|north|norte",
    "from": r"from|desde|start|begin|inicial|inicio|origen|origem|partida|salida",
    "to": r"to|hasta|ate|end|final|fin|fim|destino|llegada|chegada",
    "point": r"point|pt|pto|punto|ponto|mark|marca|marco|station|stn|estacion|estacao|vertice|"
    r"pf|rn|mojon",
    "label": r"name|nombre|nome|id|no|nro|num|number|numero|designation|denominacion|nomenclatura",
    "gnss": r"wgs|wgs84|84|gps|gnss|sirgas|sirgas2000|posgar|itrf\d*|etrs89|nad83|grs80|global|"
    r"geodetic|geodesica|geographic|geografica|decimal|dec",
    "grid": r"utm|grid|gk|coord|coordinates?|coordenadas?",
    "measured": r"observed|obs|observad[ao]|measured|medid[ao]|mean|average|avg|medi[ao]|promedio|"
    r"section|tramo|trecho|secao|seccion|run",
    "": r"de|del|da|do|la|el|of|the|en|in|em|above|sobre|acima|88|16",
}
_PATTERNS = {name: re.compile(pattern) for name, pattern in _CLASSES.items()}

# Each field, the classes of word that it needs, and those that it may have besides.
_RULES = [
    (field, set(needed.split()), set(f"{needed} {allowed}".split()))
    for field, needed, allowed in (
        ("ellipsoidal_height", "ellipsoidal height", "gnss measured point"),
        ("height", "leveled height", "orthometric point"),
        ("height", "orthometric height", "point"),
        ("forward", "forward dh", "measured"),
        ("forward", "forward difference", "height measured"),
        ("backward", "backward dh", "measured"),
        ("backward", "backward difference", "height measured"),
        ("dh", "dh", "measured leveled"),
        ("dh", "difference height", "measured leveled"),
        ("length", "length", "measured leveled forward"),
        ("latitude", "latitude", "gnss point grid"),
        ("longitude", "longitude", "gnss point grid"),
        ("easting", "easting", "grid"),
        ("northing", "northing", "grid"),
        ("from", "from", "point label leveled"),
        ("to", "to", "point label leveled"),
        ("name", "point label", ""),
        ("name", "leveled label", ""),
    )
]


@lru_cache(maxsize=1024)
def understood(header: str) -> Column | None:
    """What a header means, whether it is listed or its words add up.

    >>> understood("WGS84 Ellip. Height [m]")[:2], understood("Design elevation")
    (('ellipsoidal_height', 'm'), None)
    """
    if (listed := column_of(header)) or len(header) > 100:
        return listed
    parts, unit = without_unit(header_words(header))
    hemisphere = ""
    if {_class_of(part) for part in parts} & {"latitude", "longitude"}:
        sides = [part for part in parts if part in HEMISPHERES]
        if len({HEMISPHERES[side] for side in sides}) == 1:
            parts = [part for part in parts if part not in sides]
            hemisphere = HEMISPHERES[sides[0]]
    field = _field(parts)
    units = FIELDS[field].units or () if field else ()
    sides_allowed = {"latitude": "NS", "longitude": "EW"}.get(field, "")
    if field == "longitude" and unit and unit not in DEGREES:
        return None
    if not field or (unit and unit not in units) or hemisphere not in sides_allowed:
        return None
    return Column(field, unit, header.strip(), hemisphere, "worded")


def header_words(header: str) -> list[str]:
    """Also of a header in camel case, such as ``EllipsoidHeight``."""
    return words(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header[:100]))


def has_word(pattern: str, text: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in header_words(text))


def without_unit(parts: list[str]) -> tuple[list[str], str | None]:
    """The words that are left once the longest spelling of a unit is taken out, and that unit."""
    for size in (4, 3, 2, 1):
        for at in range(len(parts) - size, -1, -1):
            if unit := UNITS.get(" ".join(parts[at : at + size])):
                return parts[:at] + parts[at + size :], unit
    return parts, None


def _class_of(word: str) -> str:
    return next((name for name, pattern in _PATTERNS.items() if pattern.fullmatch(word)), "?")


def _field(parts: list[str]) -> str:
    classes = set(map(_class_of, parts)) - {""}
    if classes == {"longitude", "measured"}:
        return "length"  # Spanish has one word for both.
    return next((field for field, needed, allowed in _RULES if needed <= classes <= allowed), "")
