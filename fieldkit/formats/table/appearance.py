"""What a person sees in a workbook's sheet besides its values."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Look(NamedTuple):
    """How a cell's format shows its number."""

    prefix: str
    digits: int
    """The fewest before the decimal mark."""
    decimals: int
    suffix: str


class Span(NamedTuple):
    """Cells that are merged along one line."""

    line: int
    first: int
    last: int


@dataclass
class Appearance:
    """Rows go by line, columns by index."""

    merged: list[Span] = field(default_factory=list)
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    """The line and column of each cell that is crossed out."""
    looks: dict[int, dict[int, Look]] = field(default_factory=dict)
    """By column and then by line, where the format is not the general one."""


def column_letters(at: int) -> str:
    """
    >>> column_letters(0), column_letters(27)
    ('A', 'AB')
    """
    return (column_letters(at // 26 - 1) if at >= 26 else "") + chr(65 + at % 26)
