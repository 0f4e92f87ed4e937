"""Numbers, angles and names as people type and read them."""

import math
import re
import unicodedata

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _, language

MINUS_SIGNS = str.maketrans(dict.fromkeys("−–—‐‑‒﹣－", "-"))

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_HEMISPHERE = re.compile(r"([NSEWOL])?\s*(.*?)\s*([NSEWOL])?", re.DOTALL)
_ANGLE_MARKS = re.compile(r"[°º˚'′’´\"″”“:\s]+|(?<=\d)-(?=\d)")


def parse_number(text: str) -> float:
    """One typed number, with a decimal point or comma and no thousands marks.

    >>> parse_number("−1,523")
    -1.523
    """
    cleaned = text.strip() if text.isascii() else text.strip().translate(MINUS_SIGNS)
    if _NUMBER.fullmatch(cleaned) and math.isfinite(value := float(cleaned.replace(",", "."))):
        return value
    raise FieldkitError(
        _("This is not a number"), value=text, remedy=_("Write it like 1.523 or 1,523.")
    )


def parse_angle(text: str, hemispheres: str = "") -> float:
    """Degrees from decimal degrees, or degrees, minutes and seconds as typed.

    ``hemispheres`` are the letters allowed before or after it; S, W and O (oeste) are negative.

    >>> parse_angle("33° 30' 36,0\\" S", "NS")
    -33.51
    """
    match = _HEMISPHERE.fullmatch(text.strip().translate(MINUS_SIGNS).upper())
    assert match is not None  # Every part of the pattern is optional.
    before, body, after = match.groups("")
    letter, negative = before + after, body.startswith("-")
    parts = [part for part in _ANGLE_MARKS.split(body[1:] if body[:1] in "+-" else body) if part]
    error = FieldkitError(
        _("This is not an angle"),
        value=text,
        remedy=_("Write it like -33.5190 or 33 31 08.54 S."),
    )
    if not 1 <= len(parts) <= 3 or len(letter) > 1:
        raise error
    if letter and letter not in hemispheres:
        raise FieldkitError(
            _("The letter {letter} does not belong to this coordinate").format(letter=letter),
            value=text,
            remedy=_("Check whether latitude and longitude are swapped."),
        )
    whole = all(part.isascii() and part.isdigit() for part in parts[:-1])
    if not whole or not all(_NUMBER.fullmatch(part) and part[0] not in "+-" for part in parts):
        raise error
    values = [float(part.replace(",", ".")) for part in parts]
    if any(value >= 60 for value in values[1:]) or (negative and letter in ("N", "E", "L")):
        raise error
    degrees = sum(value / 60**place for place, value in enumerate(values))
    if not math.isfinite(degrees):
        raise error
    return -degrees if negative or letter in ("S", "W", "O") else degrees


def parse_latitude(text: str) -> float:
    value = parse_angle(text, "NS")
    if abs(value) > 90:
        raise FieldkitError(
            _("A latitude lies between -90 and 90 degrees"),
            value=text,
            remedy=_("Check for a lost decimal point, or swapped latitude and longitude."),
        )
    return value


def parse_longitude(text: str) -> float:
    """Degrees east, from -180 to 180. Longitudes up to 360 are taken too."""
    value = parse_angle(text, "EWOL")
    if not -180 <= value <= 360:
        raise FieldkitError(
            _("A longitude lies between -180 and 360 degrees"),
            value=text,
            remedy=_("Check for a lost decimal point."),
        )
    return value - 360 if value > 180 else value


def fixed(value: float | None, places: int, *, sign: bool = False) -> str:
    """A number for display, with a decimal comma in Spanish; a dash where there is none."""
    if value is None or not math.isfinite(value):
        return "–"
    text = f"{value:{'+' if sign else ''}z.{places}f}"
    return text.replace(".", ",") if language() == "es" else text


def printable(text: str) -> str:
    """Users' text with the characters that would command a terminal made visible."""
    return text if type(text) is str and text.isprintable() else _CONTROL.sub("\ufffd", text)


def folded(text: str) -> str:
    """Lower case without accents, to compare words as people vary them.

    >>> folded("Elevación")
    'elevacion'
    """
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text)
    return "".join(char for char in decomposed if not unicodedata.combining(char)).casefold()


def name_key(name: str) -> str:
    """The same for names that are probably one mark, such as ``m5``, ``M 5`` and ``M-05``."""
    runs = re.findall(r"[0-9]+|[^\W_0-9]+", folded(name))
    key = ""
    for run in runs:
        if run.isdigit():
            key += ("." if key[-1:].isdigit() else "") + (run.lstrip("0") or "0")
        else:
            key += run
    return key or name


def natural_order(name: str) -> list[str]:
    """A sort key that puts M9 before M10."""
    return [run.zfill(20) if run.isdigit() else run for run in re.split("([0-9]+)", folded(name))]
