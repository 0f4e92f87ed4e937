"""The rows of a Leica GSI-8 or GSI-16 file, as blocks of words.

Each word has a six-character header (word index, flags, unit), a sign, and 8 or 16 characters
of data, though sums and texts overflow that width.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.formats.levels.log import Length

NAME, CODE = "11", "41"

_BETWEEN_WORDS = re.compile(r"\s(?=[0-9]{2}[0-9.]{4}[+-])")
_WORD = re.compile(r"([0-9]{2}[0-9.]{4})([+-])(.*)")
_COMMENT = re.compile(r"[#!;']|//|\.[A-Za-z]")
_COMMENT_AFTER_WORDS = re.compile(r"(?<=[0-9]{8})\s+#.*")
_DATA_SWITCH = re.compile(r"(?i)\.data\s+(on|off)\b")
_STEPS_M = {"0": 1e-3, "6": 1e-4, "8": 1e-5, "1": 0.3048e-3, "7": 0.3048e-4}
_STEPS_DEG = {"2": 0.9e-5, "3": 1e-5, "5": 360 / 6400 * 1e-4}
"""Gons, decimal degrees and mils."""
_SEXAGESIMAL = "4"


@dataclass(frozen=True, slots=True)
class Word:
    header: str
    sign: str
    data: str
    width: int

    @property
    def text(self) -> str:
        return self.data.lstrip("0 ") or self.data[:1]

    @property
    def is_blank(self) -> bool:
        """What was not measured is written as dashes."""
        return self.data.endswith("-")

    def length(self) -> Length:
        if (step_m := _STEPS_M.get(self.header[5])) is None:
            raise self._damaged()
        return Length(self._digits() * step_m, step_m)

    def degrees(self) -> float:
        """Sexagesimal angles are written DDDMMSSs."""
        unit, digits = self.header[5], self._digits()
        if unit in _STEPS_DEG:
            return round(digits * _STEPS_DEG[unit], 10)
        whole, minutes, tenths = (
            abs(digits) // 100_000,
            abs(digits) // 1000 % 100,
            abs(digits) % 1000,
        )
        if unit != _SEXAGESIMAL or minutes >= 60 or tenths >= 600:
            raise self._damaged()
        return (whole + minutes / 60 + tenths / 36_000) * (-1 if digits < 0 else 1)

    def _digits(self) -> int:
        if not re.fullmatch(f"[0-9]{{{self.width},18}}", self.data):
            raise self._damaged()
        return int(self.sign + self.data)

    def _damaged(self) -> FieldkitError:
        return _damaged(self.header + self.sign + self.data)


@dataclass(frozen=True, slots=True)
class Block:
    row: int
    words: dict[str, Word]
    """By word index."""

    @property
    def name(self) -> str:
        return self.words[NAME].text if NAME in self.words else ""


def blocks_of(path: Path, lines: list[str]) -> tuple[list[Block], list[int]]:
    """The blocks, and the rows that a person made comments or switched off with ``.DATA OFF``."""
    blocks, comments, is_on = [], [], True
    for row, line in enumerate(lines, 1):
        if not (text := line.strip(" \t\r\n\x1a\0")):
            continue
        if switch := _DATA_SWITCH.match(text):
            is_on = switch[1].lower() == "on"
        if not is_on or _COMMENT.match(text):
            comments.append(row)
            continue
        try:
            blocks.append(Block(row, _words(_COMMENT_AFTER_WORDS.sub("", text))))
        except FieldkitError as error:
            raise error.at(path, row) from None
    return blocks, comments


def _words(block: str) -> dict[str, Word]:
    words = {}
    for text in _BETWEEN_WORDS.split(block.removeprefix("*")):
        if not (match := _WORD.fullmatch(text.strip())):
            raise _damaged(text)
        header, sign, data = match.groups()
        # Words 11 and 41 are followed at once by the block number.
        index = header[:2] if header[:2] in (NAME, CODE) else header[:3].rstrip(".")
        if index in words:
            raise _damaged(text)
        words[index] = Word(header, sign, data, 16 if block.startswith("*") else 8)
    return words


def _damaged(text: str) -> FieldkitError:
    return FieldkitError(
        _("This is not a whole GSI word"),
        value=text,
        remedy=_("Copy the file from the instrument again, or delete the damaged row."),
    )
