"""Numbers in cells, where a point or a comma may mark decimals or thousands."""

import math
import re
import unicodedata
from collections.abc import Iterable

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.text import MINUS_SIGNS, parse_number
from fieldkit.formats.table.appearance import Look
from fieldkit.formats.table.columns import UNITS, Field, words
from fieldkit.formats.table.grid import Exact

TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
"""A number such as 1.050, which reads both as a decimal and as thousands."""

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_ROUGH = re.compile(r"[-+]?(?:[0-9]{1,15}\.?[0-9]*|\.[0-9]+)")
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d].*)")
_ONLY_DECIMAL = (
    r"(?m)(?:^[+-]?0?|\d{{4}}|[{other} ]\d{{3}}){mark}\d+$|^[+-]?\d+{mark}(?:\d\d?|\d{{4,}})$"
)
_PROOFS = {
    ".": re.compile(_ONLY_DECIMAL.format(mark=r"\.", other=",")),
    ",": re.compile(_ONLY_DECIMAL.format(mark=",", other=".")),
}


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell uses in a way that cannot mean thousands."""
    text = "\n".join(cell for cell in cells if type(cell) is not Exact).translate(MINUS_SIGNS)
    return {mark for mark, proof in _PROOFS.items() if mark in text and proof.search(text)}


def scaled(value: float, factor: float) -> float:
    """A value in another unit, so that 4709 mm is exactly the number written 4.709."""
    return value if factor == 1 else float(f"{value * factor:.15g}")


def read_cell(
    cell: str, field: Field, unit: str | None, decimal_marks: set[str], *, grouped: bool = False
) -> float:
    """A cell in the field's inner unit, given the decimal marks its column or file uses.

    ``grouped`` says that the other mark is known to separate thousands.
    """
    units = field.units or {}
    factor = units.get(unit or "", 1.0)
    if type(cell) is Exact:
        return scaled(float(cell), factor)
    text = unicodedata.normalize("NFKC", cell).translate(MINUS_SIGNS)
    text = re.sub(r"^([+-]) ", r"\1", text)
    suffixed = _WITH_UNIT.fullmatch(text)
    if suffixed and (own_unit := UNITS.get(" ".join(words(suffixed[2])), "")) in units:
        if unit not in (None, own_unit):
            raise FieldkitError(
                _("The unit in the cell is not the one in the header"),
                value=cell,
                remedy=_("Write the whole column in one unit."),
            )
        text, factor = suffixed[1], units[own_unit]
    if two_ways := TWO_WAYS.fullmatch(text):
        decimal = scaled(parse_number(text), factor)
        if decimal_marks <= {two_ways[1]} or not field.low <= decimal * 1000 <= field.high:
            return decimal
        usual = unit == "mm" or (field.is_distance and factor == 1)
        if (grouped or usual) and two_ways[1] not in decimal_marks:
            return scaled(float(text.replace(two_ways[1], "")), factor)
        raise two_ways_error(cell)
    if thousands := _GROUPED.fullmatch(text):
        text = text.replace(thousands[1], "")
    try:
        return scaled(parse_number(text), factor)
    except FieldkitError as error:
        error.value = cell
        raise


def two_ways_error(cell: str) -> FieldkitError:
    return FieldkitError(
        _("The mark in this number may separate decimals or thousands"),
        value=cell,
        remedy=_(
            "Write it without a thousands mark, put the unit in the header, or state the "
            "decimal mark with --decimal point or --decimal comma."
        ),
    )


def doubtful_distance(cells: list[str], values: list[float | None]) -> int | None:
    """The row of a distance in metres read as, say, 1.050 that may well be 1050."""
    suspects = [
        row
        for row, (cell, value) in enumerate(zip(cells, values, strict=True))
        if value is not None and value < 1000 and TWO_WAYS.fullmatch(cell) and type(cell) is str
    ]
    if not suspects:
        return None
    short = [row for row in suspects if (values[row] or 0) < 10]
    filled = [cell for cell in cells if cell]
    if all(re.fullmatch(r"\d+[.,]\d{3}", cell) for cell in filled):
        longest = max(value for value in values if value is not None)
        return short[0] if longest < 10 else None
    if short:
        return short[0]
    return None if proven_marks(cells) or not any(map(str.isdigit, filled)) else suspects[0]


def doubtful_thousands(cells: list[str], unit: str | None, marks: set[str]) -> int | None:
    """The row of a 1.012 taken as a decimal among whole numbers such as 998, or in millimetres."""
    if unit != "mm" and not re.search(r"(?m)^[-+−]?\d{3,}$", "\n".join(cells)):
        return None
    for row, cell in enumerate(cells):
        two_ways = type(cell) is str and TWO_WAYS.fullmatch(cell.translate(MINUS_SIGNS))
        small = two_ways and (unit == "mm" or len(cell.lstrip("-+−")) == len("1.012"))
        if two_ways and small and marks <= {two_ways[1]}:
            return None if proven_marks(cells) else row
    return None


def shows_grouping(cells: list[str]) -> bool:
    return bool(re.search(r"\d[.,]\d{3}[.,]\d", "\n".join(cells)))


def lost_decimal(cells: list[str], values: list[float | None]) -> int | None:
    """The row of a whole number far above its column, which would fit with a decimal point."""
    marked = [
        abs(value)
        for cell, value in zip(cells, values, strict=True)
        if value is not None and ("." in cell or "," in cell)
    ]
    if len(marked) < max(3, 0.75 * len(cells)):
        return None
    ceiling = max(20 * max(marked), 100)
    for row, value in enumerate(values):
        if value is not None and abs(value) > ceiling and math.isfinite(value):
            return row
    return None


def rough_numbers(cells: Iterable[str]) -> list[float | None]:
    """For comparing columns: any lone mark is decimal, and other text is None."""
    texts = (cell.translate(MINUS_SIGNS).replace(",", ".") for cell in cells)
    return [float(text) if _ROUGH.fullmatch(text) else None for text in texts]


def decimal_places(cell: str) -> int:
    return len(match[1]) if (match := re.search(r"[.,](\d+)\D*$", cell)) else 0


def unpacked_angle(cell: str) -> str:
    """Degrees, minutes and seconds from the form dd.mmss.

    >>> unpacked_angle("-33.314116"), unpacked_angle("58,1 O")
    ('-33 31 41.160', '58 10 00.0 O')
    """

    def apart(match: re.Match[str]) -> str:
        digits = match[1].ljust(4, "0")
        return f" {digits[:2]} {digits[2:4]}.{digits[4:]}0"

    return re.sub(r"[.,](\d+)", apart, cell, count=1)


def as_shown(cells: list[str], looks: list[Look | None]) -> list[str]:
    """Names that a workbook holds as numbers, with the zeros that their format shows.

    Among whole numbers, decimals come only from a format given to the whole sheet.
    """
    fractional = any(type(cell) is Exact and "." in cell for cell in cells)

    def shown(cell: str, look: Look | None) -> str:
        if look is None or type(cell) is not Exact or not re.fullmatch(r"[\d.]+", cell):
            return cell
        whole, _mark, decimals = cell.partition(".")
        decimals = decimals.ljust(look.decimals * fractional, "0")
        number = whole.zfill(look.digits) + f".{decimals}" * bool(decimals)
        return (look.prefix + number + look.suffix).strip()

    return list(map(shown, cells, looks))
