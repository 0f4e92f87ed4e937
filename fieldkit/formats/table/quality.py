"""The words and codes in which tables state a GNSS solution, in English, Spanish and Portuguese.

Only what is known to mean RTK-fixed is fixed. A column is recognised by its header or its values.
"""

import re
from collections.abc import Collection, Sequence
from typing import Literal

from fieldkit.core.items import Grade
from fieldkit.core.text import folded
from fieldkit.formats.table.columns import words

Reading = Grade | Literal["unfixed", "unknown"]
"""``unfixed`` denies a fix without naming another grade."""


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_FIXED = _set("fixed fix fijo fija fijado fijada fijas fixo fixa fixado fixada fixas int integer")
_LOWER: dict[Grade, frozenset[str]] = {
    "single": _set(
        "single autonomous autonomo autonoma auto standalone navegacion navegacao navigated "
        "navigation navegado navegada nav spp sps simple simples absoluto absoluta uncorrected"
    ),
    "differential": _set("differential diferencial dgps dgnss sbas waas egnos psrdiff"),
    "float": _set("float floating flt flotante flotada flutuante ppp"),
}
_ANY_LOWER = frozenset().union(*_LOWER.values())
_EVERYDAY = _FIXED | _set("single simple simples auto nav absoluto absoluta navigation navegacion")
"""Words that a column about something else may hold too."""
_NEGATIONS = _set("no not non nao sin sem without lost perdido perdida invalid never un")
_CARRIER = _set(
    "rtk nrtk ppk vrs phase fase narrow ambiguity ambiguities ambiguedades ambiguidades"
)
_ANY_FIX = _set("gps gnss 2d 3d")
_HARMLESS = _set(
    "solution solucion solucao sol network net red rede ntrip static estatico estatica kinematic "
    "l1 l2 l5 position posicion posicao point de en em 1 2 4 5"
)
_VOCABULARY = _FIXED | _ANY_LOWER | _NEGATIONS | _CARRIER | _ANY_FIX | _HARMLESS
_HINT = re.compile("|".join(sorted(_FIXED | _ANY_LOWER | _CARRIER)))
_CONDITIONS = _set(
    "bueno buena malo mala regular destruido destruida danado suelto movido desaparecido good bad "
    "fair poor damaged destroyed loose disturbed missing found bom boa ruim danificado solto"
)
_YES = _set("yes y true si s sim verdadero verdadeiro")

_QUALITY_HEADS = _set(
    "quality qual calidad qualidade solution soln sol solucion solucao fix fixed fijo fixo q "
    "ambiguity ambiguities ambiguedad ambiguedades ambiguidade ambiguidades"
)
_STATUS_HEADS = _set("status state estado estatus situacion situacao grade")
_RECEIVER_HEADS = _set("gps gnss rtk ppk gga nmea rtklib")
_OTHER_HEADS = _set(
    "type tipo mode modo code codigo indicator indicador id flag position pos posicion posicao "
    "de del da do la of"
)
_NMEA_CODES: dict[str, Reading] = {"1": "single", "2": "differential", "4": "fixed", "5": "float"}
_RTKLIB_CODES: dict[str, Reading] = {
    "1": "fixed",
    "2": "float",
    "3": "differential",
    "4": "differential",
    "5": "single",
    "6": "float",
}
_CODE = re.compile(r"(\d{1,2})(?:[.,]0+)?")


def readings(header: str, cells: Sequence[str], headers: Collection[str]) -> dict[str, Reading]:
    """What each different cell of a column says of the solution; nothing for other columns.

    A cell that can only be a solution, such as ``FLOAT``, counts for its row in any column.
    """
    head, values = set(_words(header)), set(cells)
    filled = values - {""}
    plain = head <= _QUALITY_HEADS | _STATUS_HEADS | _RECEIVER_HEADS | _OTHER_HEADS
    of_receiver = head & _RECEIVER_HEADS and head - _RECEIVER_HEADS
    named = plain and bool(head & _QUALITY_HEADS or of_receiver)
    coded = plain and bool(head & _STATUS_HEADS) and any(map(_CODE.fullmatch, filled))
    if not filled or not (named or coded or _HINT.search(_lower_case("\n".join(filled)))):
        return {}
    found = {cell: _reading(cell) for cell in values}
    if named or coded:
        return found | _coded(head, filled, headers)
    understood = {cell for cell in filled if _is_solution(cell) and found[cell] != "unknown"}
    telling = {cell for cell in understood if not set(_words(cell)) <= _EVERYDAY | _HARMLESS}
    if head & (_QUALITY_HEADS | _STATUS_HEADS):
        said = {word for cell in filled for word in _words(cell)}
        physical = said & _CONDITIONS and not telling
        counts = not physical and bool(understood or said & (_CARRIER | _ANY_LOWER - _EVERYDAY))
    else:
        most = 2 * sum(cell in understood for cell in cells) >= len(cells)
        only = understood == filled
        fixed = any(found[cell] == "fixed" for cell in understood)
        counts = fixed and most + only + bool(telling) >= 2
    return found if counts else {cell: found[cell] for cell in telling}


def _lower_case(text: str) -> str:
    return text.lower() if text.isascii() else folded(text)


def _words(text: str) -> list[str]:
    """Also of ``RTKFixed``, ``NoFix`` and ``3DFIX``."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:100])
    return words(re.sub(r"(?i)\b(n?rtk|ppk|d?gps|d?gnss|[23]d|un|not?)(?=f[il])", r"\1 ", apart))


def _is_solution(cell: str) -> bool:
    return set(_words(cell)) <= _VOCABULARY


def _reading(cell: str) -> Reading:
    """
    >>> [_reading(cell) for cell in ("RTK Fijo", "3D fix", "Not fixed", "xFill")]
    ['fixed', 'single', 'unfixed', 'unknown']
    """
    said = set(_words(cell))
    for grade, known in _LOWER.items():
        if said & known:
            return grade
    if said == {"table"}:
        return "fixed"
    if not said & _FIXED:
        return "unknown"
    if said & _NEGATIONS:
        return "unfixed"
    if said & _ANY_FIX and not said & _CARRIER:
        return "single" if "fix" in said or said & {"2d", "3d"} else "unknown"
    bare_integer = said & _FIXED <= {"int", "integer"} and not said & _CARRIER
    sure = said <= _VOCABULARY and not bare_integer and not re.search("[?!~*]", cell)
    return "fixed" if sure else "unknown"


def _coded(head: set[str], filled: set[str], headers: Collection[str]) -> dict[str, Reading]:
    """Codes and yes, where the header settles them: 4 is fixed in NMEA and DGPS in RTKLIB."""
    codes: dict[str, Reading] = {}
    beside = {word for header in headers for word in words(header)}
    if head & {"gga", "nmea"}:
        codes = _NMEA_CODES
    elif "rtklib" in head or (head == {"q"} and beside & {"sdu", "ratio"}):
        codes = _RTKLIB_CODES
    asks = head & _FIXED and (head & _CARRIER or not head & {"fix", *_ANY_FIX})
    found: dict[str, Reading] = {}
    for cell in filled:
        if (code := _CODE.fullmatch(cell)) and code[1] in codes:
            found[cell] = codes[code[1]]
        elif asks and folded(cell) in _YES:
            found[cell] = "fixed"
    return found
