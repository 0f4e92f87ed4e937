"""Leica GSI-8 and GSI-16 files from digital levels.

A row is a block of words. Each has a six-character header (word index, flags, unit), a sign,
and 8 or 16 characters of data, though sums and texts overflow that width.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.survey import Contents
from fieldkit.formats.levels.contents import contents_of
from fieldkit.formats.levels.log import Closing, Length, LevelLine, Log, Shot
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.text import read_lines
from fieldkit.leveling.items import Side

_BETWEEN_WORDS = re.compile(r"\s(?=[0-9]{2}[0-9.]{4}[+-])")
_WORD = re.compile(r"([0-9]{2}[0-9.]{4})([+-])(.*)")
_METHOD = re.compile(r"0*\?[.0]*([0-9]{1,2})")
_STEPS_M = {"0": 1e-3, "6": 1e-4, "8": 1e-5, "1": 0.3048e-3, "7": 0.3048e-4}
_SERIES = {1: 1, 2: 2, 3: 1, 4: 2}
"""By method: BF, BFFB, alternating BF, alternating BFFB."""
_PEG_TEST = 10
_SIGHTS: dict[str, tuple[Side, int]] = {
    "331": ("back", 1),
    "332": ("fore", 1),
    "335": ("back", 2),
    "336": ("fore", 2),
}
_NAME, _CODE, _DISTANCE, _HEIGHT = "11", "41", "32", "83"
_LONE_READING, _SIDE_SHOTS = "330", ("333", "334")
_COMPUTED_HEIGHT, _KNOWN_HEIGHT = "513", "514"


@dataclass(frozen=True, slots=True)
class _Word:
    header: str
    sign: str
    data: str
    width: int

    def length(self) -> Length:
        step_m = _STEPS_M.get(self.header[5])
        if step_m is None or not re.fullmatch(f"[0-9]{{{self.width},18}}", self.data):
            raise _damaged(self.header + self.sign + self.data)
        return Length(int(self.sign + self.data) * step_m, step_m)


def read(path: Path, options: ReadOptions) -> Contents:
    log = Log()
    for row, text in enumerate(read_lines(path, options), 1):
        if block := text.strip(" \t\r\n\x1a\0"):
            try:
                _take(log, row, _words(block))
            except FieldkitError as error:
                raise error.at(path, row) from None
    return contents_of(path, log, options)


def _damaged(text: str) -> FieldkitError:
    return FieldkitError(
        _("This is not a whole GSI word"),
        value=text,
        remedy=_("Copy the file from the instrument again, or delete the damaged row."),
    )


def _words(block: str) -> dict[str, _Word]:
    words = {}
    for text in _BETWEEN_WORDS.split(block.removeprefix("*")):
        if not (match := _WORD.fullmatch(text.strip())):
            raise _damaged(text)
        header, sign, data = match.groups()
        # Words 11 and 41 are followed at once by the block number.
        index = header[:2] if header[:2] in (_NAME, _CODE) else header[:3].rstrip(".")
        if index in words:
            raise _damaged(text)
        words[index] = _Word(header, sign, data, 16 if block.startswith("*") else 8)
    return words


def _take(log: Log, row: int, words: dict[str, _Word]) -> None:
    if _CODE in words:
        _take_code(log, row, words[_CODE].data)
    elif _KNOWN_HEIGHT in words:
        known = words[_KNOWN_HEIGHT].length()
        # Where no height was entered, the instrument repeats its own.
        entered = _COMPUTED_HEIGHT not in words or words[_COMPUTED_HEIGHT].length() != known
        log.close(Closing(None, known.metres if entered else None))
    elif _NAME in words:
        _take_point(log, row, words)


def _take_code(log: Log, row: int, data: str) -> None:
    if not (match := _METHOD.fullmatch(data)):
        return
    if (method := int(match[1])) == _PEG_TEST:
        log.peg_test(row)
    elif method in _SERIES:
        number = 1 + sum(not line.after_gap for line in log.lines)
        log.begin(LevelLine(str(number), row, _SERIES[method]))
    else:
        log.end()


def _take_point(log: Log, row: int, words: dict[str, _Word]) -> None:
    padded = words[_NAME].data
    name = padded.lstrip("0 ") or padded[:1]
    distance = words.get(_DISTANCE)
    # A reading keyed in from the optical staff may have dashes for its distance.
    distance_m = abs(distance.length().metres) if distance and "-" not in distance.data else None
    for index, word in words.items():
        if index in _SIGHTS:
            side, series = _SIGHTS[index]
            log.sight(side, Shot(row, name, word.length(), distance_m), series)
        elif index in _SIDE_SHOTS:
            log.side_shot(Shot(row, name, word.length(), distance_m))
        elif index == _LONE_READING:
            log.set_aside(row)
    if _HEIGHT in words and _LONE_READING not in words:
        log.height(name, words[_HEIGHT].length())
