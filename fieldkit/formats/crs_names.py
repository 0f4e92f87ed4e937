"""Coordinate systems by the names that surveyors use, such as "POSGAR 2007 faja 5".

PROJ takes any text for the nearest name that it knows, "foo" for Amersfoort. Here every word
must be in the name of exactly one system of the EPSG registry.
"""

import re
from functools import cache, lru_cache

from pyproj.database import query_crs_info
from pyproj.enums import PJType

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.results import listed
from fieldkit.core.text import folded

_NOT_A_NAME = re.compile(r"\s*(?:\d+\s*$|\w+\s*:\S)|.*[=\[{]", re.DOTALL)
_FILLERS = {"zone", "zona", "faja", "huso", "fuso", "banda", "de", "del", "gk", "gauss", "kruger"}
_FILLERS |= {"krueger", "datum", "crs", "gcs"}
_MOST_OFFERED = 100
_SAME = {"sur": "s", "sul": "s", "south": "s", "norte": "n", "north": "n"}
_SPELLINGS = (
    (r"posgar ?0?7\b", "posgar 2007"),
    (r"wgs\W?1984", "wgs 84"),
    (r"(?<=\d)\s*(?:[c-hj-m])$", " s"),  # The latitude bands of UTM.
    (r"(?<=\d)\s*(?:[p-rt-x])$", " n"),
)


@lru_cache(maxsize=32)
def code_of(name: str) -> str:
    """The EPSG code of a system's name. A code, a PROJ string or WKT is returned as it is.

    UTM with no datum is on WGS84, and its S means south, not the latitude band.
    """
    if code := re.fullmatch(r"(?i)\s*epsg\W*(\d+)\s*", name):
        return f"EPSG:{code[1]}"
    if _NOT_A_NAME.match(name):
        return name
    text = folded(name).replace("_", " ").strip()
    for pattern, spelling in _SPELLINGS[: 4 if "utm" in text else 2]:
        text = re.sub(pattern, spelling, text)
    wanted = _words(text)
    zoned = "utm" in wanted and any(map(str.isdigit, wanted))
    if zoned and all(word in ("utm", "n", "s") or word.isdigit() for word in wanted):
        wanted += ["wgs", "84"]
    needed = set(wanted)
    found = [system for system in _systems() if needed and needed <= set(system[2])]
    exact = [system for system in found if sorted(system[2]) == sorted(wanted)]
    # A longer name is another system, unless it only adds a place: "POSGAR 2007 / Argentina 5".
    near = [s for s in found if not any(word.isdigit() for word in set(s[2]) - needed)]
    for matches in (exact, near):
        if len(matches) == 1:
            return matches[0][0]
    if 0 < len(found) <= _MOST_OFFERED:
        names = (f"{title} ({code})" for code, title, _words in near or found)
        raise FieldkitError(
            _("This name does not settle the coordinate system"),
            value=name,
            remedy=_("Use one of: {names}.").format(names=listed(names, 6)),
        )
    if len(wanted) > 3 and not found:  # So long a text matches only by one of PROJ's own aliases.
        return name
    raise FieldkitError(
        _("There is no such coordinate system"),
        value=name,
        remedy=_('Name it like "UTM 21S", "POSGAR 2007 faja 5" or EPSG:32721.'),
    )


def _words(text: str) -> list[str]:
    found = re.findall(r"[a-z]+|\d+", text.lower())
    return [_SAME.get(word, word.lstrip("0") or word) for word in found if word not in _FILLERS]


@cache
def _systems() -> list[tuple[str, str, list[str]]]:
    """Each one's code, name and the words of its name."""
    kinds = [PJType.PROJECTED_CRS, PJType.GEOGRAPHIC_2D_CRS]
    return [
        (f"EPSG:{system.code}", system.name, _words(system.name))
        for system in query_crs_info("EPSG", kinds)
    ]
