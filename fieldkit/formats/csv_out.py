"""CSV that scripts and spreadsheets read alike, and in which no text is a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from fieldkit.core.files import write_text

Cell = str | float | int | bool | None

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_MOST_PLACES = 10
_SOUND_DIGITS = 15
_FEWEST_PLACES = 4
"""With three, 1.050 could be read as a thousand and fifty."""


def guarded(text: str) -> str:
    """Text that a spreadsheet would run as a formula, behind an apostrophe.

    >>> guarded("=1+1"), guarded("M1")
    ("'=1+1", 'M1')
    """
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The exact inverse of :func:`guarded`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_text(
    headers: Sequence[str], rows: Iterable[Sequence[Cell]], *, semicolons: bool = False
) -> str:
    """A table as CSV. Pass numbers as numbers: a string such as ``-1.5`` is guarded as text.

    With ``semicolons`` numbers have decimal commas, as a Spanish spreadsheet expects.
    """
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=";" if semicolons else ",")
    if headers:
        writer.writerow(map(guarded, headers))
    writer.writerows(map(_with_comma if semicolons else cell_text, row) for row in rows)
    return stream.getvalue()


def write_csv(
    path: Path, headers: Sequence[str], rows: Iterable[Sequence[Cell]], *, semicolons: bool = False
) -> None:
    """Write UTF-8, with the byte order mark that Excel needs only if there is more than ASCII."""
    text = csv_text(headers, rows, semicolons=semicolons)
    write_text(path, text if text.isascii() else f"\ufeff{text}")


def _with_comma(value: Cell) -> str:
    return cell_text(value).replace(".", ",") if isinstance(value, float) else cell_text(value)


def cell_text(value: Cell) -> str:
    if isinstance(value, str):
        return guarded(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if value is None or not math.isfinite(value):
        return ""
    if isinstance(value, int):
        return str(value)
    places = min(_MOST_PLACES, _SOUND_DIGITS - len(f"{abs(value):.0f}"))
    whole, _point, decimals = f"{value:z.{max(places, 1)}f}".partition(".")
    return f"{whole}.{decimals.rstrip('0').ljust(_FEWEST_PLACES, '0')}"
