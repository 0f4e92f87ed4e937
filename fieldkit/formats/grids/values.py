"""The numbers of grids in text, and the values that stand for a void."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fieldkit.core.arrays import Floats
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes
from fieldkit.core.i18n import _
from fieldkit.formats.text import decode_text

_LEAST_VOID = 999.0
"""Agencies mark a void with 9999, -9999, 999 or Surfer's 1.7e38."""
_LINES_AT_ONCE = 4096


def head_lines(head: bytes) -> list[str]:
    """The lines that begin a file, for telling its format."""
    head = re.sub(rb"\A(\xef\xbb\xbf|\xff\xfe|\xfe\xff)", b"", head).replace(b"\0", b"")
    return [line for line in head.decode("latin-1").splitlines() if line.strip()]


def leading_numbers(line: str) -> list[float]:
    """Nothing unless the line is all numbers."""
    try:
        return [float(word) for word in line.split()]
    except ValueError:
        return []


def grid_text(path: Path) -> str:
    return decode_text(path, read_bytes(path))


def numbers_in(text: str, first_line: int = 1) -> Floats:
    lines = text.split("\n")
    parts = [np.zeros(0)]
    for start in range(0, len(lines), _LINES_AT_ONCE):
        some = lines[start : start + _LINES_AT_ONCE]
        try:
            parts.append(np.array(" ".join(some).split(), float))
        except ValueError as error:
            bad = (at for at, line in enumerate(some) if line.strip() and not leading_numbers(line))
            at = next(bad, 0)
            raise FieldkitError(
                _("The grid is damaged or cut short"),
                line=first_line + start + at,
                value=some[at].strip(),
                remedy=_("Copy it again from its source."),
            ) from error
    return np.concatenate(parts)


def file_numbers(path: Path, text: str, first_line: int = 1) -> Floats:
    try:
        return numbers_in(text, first_line)
    except FieldkitError as error:
        raise error.at(path) from None


def voided(values: NDArray[np.floating], geoid: bool = True) -> NDArray[np.floating]:
    """In the machine's byte order, with NaN for each void. Elevations reach farther."""
    return np.where(abs(values) < (_LEAST_VOID if geoid else 32767), values, np.nan)
