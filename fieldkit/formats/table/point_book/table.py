"""A book's table: its columns, its rows, and the way to speak of a place in it."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from fieldkit.core.errors import FieldkitError
from fieldkit.core.phrases import Fact, Phrase
from fieldkit.core.results import Finding
from fieldkit.core.text import MINUS_SIGNS
from fieldkit.formats.table.point_book.vocabulary import UNITS, Aim, Meaning, Role

_NUMBER = re.compile(
    r"([+-]?) ?([0-9]{1,9}[.,]?[0-9]{0,20}|[.,][0-9]{1,20})((?:[eE][-+][0-9]{2})?)"
)
_GROUPED = re.compile(r"[+-]?[0-9]{1,3}([., ])[0-9]{3}(?!\1)[.,][0-9]+")
_WITH_UNIT = re.compile(r"(.*[0-9]) ?([A-Za-z]+)\.?")
_BLANK = re.compile(r"[-=_.:\s]*|n/?a", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Column:
    at: int
    heading: str
    meaning: Meaning
    own_heading: str = ""
    """Without the merged headings above it."""

    @property
    def role(self) -> Role:
        return self.meaning.role


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: Sequence[str]

    def text(self, column: Column | None) -> str:
        """The cell under a column. Dashes and the like stand for nothing."""
        cell = self.cells[column.at] if column and column.at < len(self.cells) else ""
        if not cell or _BLANK.fullmatch(cell.translate(MINUS_SIGNS)):
            return ""
        return cell.strip() if type(cell) is str else cell

    def number(self, column: Column | None) -> float | None:
        return number(self.text(column))


@dataclass(frozen=True)
class Table:
    place: str
    """The file, and the sheet of a workbook."""
    header_line: int
    columns: Sequence[Column]
    rows: Sequence[Row]
    titles: Sequence[str]
    is_stated: bool = False
    """The headings are those of ``--columns``."""

    def having(self, *roles: Role) -> list[Column]:
        """The columns with these roles, in the order of the roles."""
        return [column for role in roles for column in self.columns if column.role == role]

    def first(self, *roles: Role) -> Column | None:
        return next(iter(self.having(*roles)), None)

    def readings(self, aim: Aim | None) -> list[Column]:
        return [column for column in self.having("reading") if column.meaning.aim == aim]

    @property
    def has_setup_rows(self) -> bool:
        return bool(self.first("from") and self.first("to"))

    def taking(self, column: Column, role: Role, aim: Aim | None = None) -> "Table":
        """The same table, with another meaning for one column."""
        return self.meaning({column.at: Meaning(role, aim, unit=column.meaning.unit)})

    def meaning(self, meanings: Mapping[int, Meaning]) -> "Table":
        columns = [replace(c, meaning=meanings.get(c.at, c.meaning)) for c in self.columns]
        return replace(self, columns=columns)

    def error(
        self, row: Row | None, problem: str, remedy: str, value: object = None
    ) -> FieldkitError:
        line = row.line if row else self.header_line
        return FieldkitError(problem, file=self.place, line=line, value=value, remedy=remedy)

    def finding(
        self, kind: str, row: Row | None, message: Fact, name: str = "", size: float | None = None
    ) -> Finding:
        text = Phrase("{file}, line {line}: {message}").format(
            file=self.place, line=row.line if row else self.header_line, message=message
        )
        return Finding(kind, text, (name,) if name else (), size)


@lru_cache(maxsize=4096)
def number(cell: str) -> float | None:
    """A cell's number, with either decimal mark and perhaps a unit; None if it is not one.

    >>> [number(cell) for cell in ("1,612", "2.650,25", "−1.3 m", "0+020")]
    [1.612, 2650.25, -1.3, None]
    """
    text = unicodedata.normalize("NFKC", cell).translate(MINUS_SIGNS).strip()
    if unit_of(text) and (suffixed := _WITH_UNIT.fullmatch(text)):
        text = suffixed[1]
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    match = _NUMBER.fullmatch(text)
    return float("".join(match.groups()).replace(",", ".")) if match else None


def unit_of(cell: str) -> str | None:
    suffixed = _WITH_UNIT.fullmatch(cell)
    return UNITS.get(suffixed[2].lower()) if suffixed else None


def step_of(values: Sequence[float]) -> float:
    """The worth of the last decimal that these numbers use."""
    steps = (1.0, 0.1, 0.01, 0.001, 0.0001)
    return next((s for s in steps if all(abs(v / s - round(v / s)) < 1e-3 for v in values)), 1e-5)
