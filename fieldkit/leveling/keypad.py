"""What a note-keeper's keys mean: staff readings, three wires and sight lengths."""

import re
from collections.abc import Callable, Container
from dataclasses import dataclass
from decimal import Decimal

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.text import MINUS_SIGNS, fixed, parse_number
from fieldkit.leveling.setups import millimetre_text, staff_text

STADIA_CONSTANT = 100
MIDDLE_WIRE_LIMIT_UM = 2000
"""How far the middle wire may lie from the mean of the other two."""

_LONGEST_SIGHT_M = 300
_READING = re.compile(r"(-?)(\d{0,7})(?:([.,])(\d{0,6}))?", re.ASCII)


@dataclass(frozen=True, slots=True)
class Typed:
    """A reading. With a ``question`` it is one of ``values_um``, and a person must say which."""

    values_um: tuple[int, ...]
    question: str = ""
    wires_um: tuple[int, int] | None = None
    """Upper and lower."""
    length_mm: int | None = None


def parse_reading(text: str, staff_length_m: float) -> Typed:
    """Metres or millimetres, with either decimal mark; a minus is an inverted staff.

    >>> [parse_reading(text, 4).values_um for text in ("1523", "1,523", "1523.4")]
    [(1523000,), (1523000,), (1523400,)]
    """
    match = _READING.fullmatch(text.strip().translate(MINUS_SIGNS))
    if not match or not (match[2] or match[4]):
        raise FieldkitError(
            _("This is not a staff reading"), value=text, remedy=_("Type it like 1523 or 1,523.")
        )
    sign, whole, mark, decimals = match.groups("")
    number = Decimal(f"{sign}{whole or 0}.{decimals or 0}")
    if number == 0 or (decimals and len(whole) <= 1):
        scales, plain = [10**6], True
    elif len(whole) == 4 or (len(whole) == 3 and not mark):
        scales, plain = [1000], True
    elif len(whole) >= 5:  # Tenths or hundredths of a millimetre, or a key pressed twice.
        scales, plain = [10 ** (7 - len(whole))], False
    else:
        scales, plain = [10**6, 10**4, 1000], False
    values = [round(number * scale) for scale in scales]
    staff_um = round(staff_length_m * 1e6)
    on_staff = tuple(value for value in values if abs(value) <= staff_um)
    if on_staff:
        return Typed(on_staff, "" if plain else _("Which reading is {text}?").format(text=text))
    question = _("{reading} m is beyond the {staff} m staff.").format(
        reading=staff_text(values[-1]), staff=fixed(staff_length_m, 1)
    )
    return Typed((values[-1],), question)


def parse_entry(text: str, staff_length_m: float, pace_m: float) -> Typed:
    """A reading, three wires joined by ``+``, or a reading with ``*metres`` or ``**paces``."""
    reading, star, length = text.partition("*")
    if "+" in reading:
        if star:
            raise FieldkitError(_("Three wires already give the sight's length"), value=text)
        return _three_wires(reading, staff_length_m)
    typed = parse_reading(reading, staff_length_m)
    if not star:
        return typed
    lengths = parse_lengths(star + length, pace_m)
    if len(lengths) != 1:
        raise FieldkitError(_("A reading takes one sight length"), value=text)
    return Typed(typed.values_um, typed.question, length_mm=lengths[0])


def parse_lengths(text: str, pace_m: float) -> list[int]:
    """Millimetres from ``*45`` or ``*45*47`` in metres, or ``**60`` or ``**60*62`` in paces."""
    unit_m = pace_m if text.startswith("**") else 1.0
    parts = [part for part in text.split("*") if part.strip()]
    lengths_m = [parse_number(part) * unit_m for part in parts]
    if not 1 <= len(parts) <= 2 or not all(0.1 <= m <= _LONGEST_SIGHT_M for m in lengths_m):
        raise FieldkitError(
            _("These are not sight lengths"),
            value=text,
            remedy=_("Type *45*47 for back and fore in metres, or **60*62 in paces."),
        )
    return [round(length_m * 1000) for length_m in lengths_m]


def sure_reading(text: str, staff_length_m: float) -> int:
    """A reading in a form, where a doubtful one is refused instead of questioned."""
    typed = parse_reading(text, staff_length_m)
    if typed.question:
        raise FieldkitError(
            _("This reading is ambiguous or beyond the staff"),
            value=text,
            remedy=_("Type it like 1523 or 1,523."),
        )
    return typed.values_um[0]


def looks_like_reading(name: str) -> bool:
    digits = name.removeprefix("-").replace(",", ".").replace(".", "", 1)
    return digits.isdigit() and len(digits) == 4


def looks_like_name(text: str, names: Callable[[], Container[str]]) -> bool:
    """Whether an entry is no reading, and begins with a letter or is a mark's name.

    >>> [looks_like_name(text, lambda: {"1.22.028"}) for text in ("M7", "1.22.028", "15o3")]
    [True, True, False]
    """
    return not _READING.fullmatch(text) and (text[:1].isalpha() or text in names())


def _three_wires(text: str, staff_length_m: float) -> Typed:
    parts = text.split("+")
    wires = [sure_reading(part, staff_length_m) for part in parts if part.strip()]
    if len(parts) != 3 or len(wires) != 3 or not min(wires[::2]) < wires[1] < max(wires[::2]):
        raise FieldkitError(
            _("These are not three wires"),
            value=text,
            remedy=_("Type upper, middle and lower like 1745+1523+1301."),
        )
    lower, middle, upper = sorted(wires)
    off_um = abs(middle - (upper + lower) / 2)
    question = ""
    if off_um > MIDDLE_WIRE_LIMIT_UM:
        question = _("The middle wire is {size} mm from the mean of the other two.").format(
            size=millimetre_text(off_um)
        )
    return Typed((middle,), question, (upper, lower), STADIA_CONSTANT * (upper - lower) // 1000)
