"""Units that are stated away from a column's own header: "Desniveles en mm, distancias en km"."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fieldkit.core.text import folded
from fieldkit.formats.table.columns import DOUBTFUL_HEIGHTS, FEET, FIELDS, METRES, UNITS
from fieldkit.formats.table.wording import HEIGHT

_SUBJECTS = {
    "other": r"toleranc\w+|errore?s?|erros?|cierres?|fechamentos?|(?:mis)?closures?|residu\w+|"
    r"correcc?\w+|correc\w+|discrepanc\w+|anten+as?|ant|pole|baston|scale|escala|progresivas?|"
    r"chainages?|estacas?|depths?|profundidad\w*|offsets?",
    "sigma": r"sigmas?|desvios?|desviacion\w*|deviations?|precis\w+|accuracy|rms|sd",
    "difference": r"desniv\w*|dh|diff?|differences?|diferenc[ie]?as?",
    "reading": r"lecturas?|leituras?|readings?|visadas?|staff|miras?|hilos|fios",
    "length": r"distanc\w+|dist|lengths?|longitud(?:es)?|largos?|comprimentos?|extens\w+",
    "grid": r"coord\w*|eastings?|northings?|horizontal\w*",
    "height": HEIGHT + "|vertical|verticales",
}
_GENERAL = re.compile(
    r"all|tod[oa]s?|tudo|values?|valores|units?|unidad(?:es?)?|medidas?|measurements?|data|datos|"
    r"dados|are|is|son|sao|estan?|estao|given|expres\w+|notes?|notas?|the|l[oa]s|[oa]s|in|en|em|"
    r"de|of|and|y|e|linear"
)
_SPELLINGS = sorted((word for word in UNITS if UNITS[word] in METRES), key=len, reverse=True)
_UNIT = re.compile(rf"(?<![a-z0-9])(?:{'|'.join(_SPELLINGS).replace(' ', '[ .]+')})(?![a-z0-9])")
_ALSO_WORDS = {"m", "mi", "km", "ft", "mile", "miles", "metro", "foot", "yards", "pes", "cm", "mm"}
"""They count only where a unit is due, since Ft. Worth, M. Díaz and dd/mm/yy state none."""
_LEAD_IN = re.compile(r"(?:\b(?:in|en|em|units?|unidad(?:es?)?)\W+|[(\[]\s*)$")
_ENDING = re.compile(r"\.?\s*(?:$|[,;)\]|-]|(?:and|y|e|above|sobre|acima|unless|salvo|n[ag]vd)\w*)")
_FAMILIES = {
    **dict.fromkeys(("dh", "forward", "backward"), "difference"),
    **dict.fromkeys(("height", "ellipsoidal_height", "dn", *DOUBTFUL_HEIGHTS), "height"),
    **dict.fromkeys(("length", "back_length", "fore_length"), "length"),
    **dict.fromkeys(("slope_distance", "geodesic"), "length"),
    **dict.fromkeys(("easting", "northing"), "grid"),
    **dict.fromkeys(("instrument_height", "target_height", "subtract_antenna"), "gear"),
    **{field: "reading" for field in FIELDS if re.fullmatch(r"(back|fore)\d", field)},
    "sigma": "sigma",
}


class Said(NamedTuple):
    unit: str
    subjects: frozenset[str]
    """The families of columns that it names; none where it speaks of the whole table."""
    plain: bool
    """Otherwise it names no family, and has words that may be what the unit belongs to."""
    text: str

    def rank(self, field: str) -> int:
        """How directly this speaks of a field; 0 for not at all."""
        family = _FAMILIES.get(field)
        if family in self.subjects:
            return 3
        if family is None or self.unit == "m":
            return 0
        if self.subjects:
            rises = family in ("difference", "reading") and "height" in self.subjects
            follows = family == "sigma" and self.subjects & {"height", "difference"}
            return 2 if rises or (follows and self.unit in FEET) else 0
        if self.unit in FEET:
            return 1
        if self.unit in ("km", "mi", "yd"):
            return int(field == "length")
        return int(family in ("difference", "reading", "height", "sigma"))


def units_said(text: str) -> Iterator[Said]:
    """
    >>> [(s.unit, *s.subjects) for s in units_said("Km 12: desniveles en mm y distancias (km)")]
    [('mm', 'difference'), ('km', 'length')]
    """
    lowered, start = folded(text[:500]).replace("_", " "), 0
    for match in _UNIT.finditer(lowered):
        before, after = lowered[start : match.start()], lowered[match.end() :]
        if re.search(r"(?:\d\s?|[/√])$", before) or re.match(r"\s*[/√]", after):
            continue  # An amount or a rate, such as 12 mm or mm/km.
        clause = re.findall(r"[a-z]+", re.split(r"[;|]|\. ", before)[-1])
        subjects = subjects_of(clause)
        due = _LEAD_IN.search(before) or (clause and subjects_of(clause[-1:]))
        ends = _ENDING.match(after) or subjects_of(re.findall(r"[a-z]+", after)[:1])
        if match[0] in _ALSO_WORDS and not (ends and (due or match[0] in ("ft", "mm", "cm"))):
            continue
        start = match.end()
        plain = bool(subjects) or all(map(_GENERAL.fullmatch, clause))
        yield Said(UNITS[re.sub(r"[ .]+", " ", match[0])], subjects, plain, text.strip())


def subjects_of(clause: Iterable[str]) -> frozenset[str]:
    """In "height differences" and "antenna height", the height is not the subject."""
    found = [
        next((name for name, pattern in _SUBJECTS.items() if re.fullmatch(pattern, word)), word)
        for word in clause
    ]
    subjects = set(found) & set(_SUBJECTS)
    if not {"and", "y", "e"} & set(found):
        for narrower in ("other", "sigma", "difference"):
            if narrower in subjects and subjects - {narrower} <= {"height", "difference"}:
                return frozenset({narrower})
    return frozenset(subjects)
