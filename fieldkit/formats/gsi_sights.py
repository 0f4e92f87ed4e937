"""A total station's GSI blocks as sights. Its coordinates and heights are never read.

A station is a point block with words 84 to 86 or 88 and no angle, or a code block 2 or 21 with
the name in word 42, the instrument's height in 43 and perhaps the target's in 44. Code block 3
gives a new target height in word 42.
"""

import math
import re
from collections.abc import Sequence
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Sight
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.core.survey import Contents
from fieldkit.formats.gsi_words import CODE, NAME, Block, Word

ZENITH = "22"

_DIRECTION, _SLOPE, _HORIZONTAL, _TARGET_HEIGHT, _INSTRUMENT_HEIGHT = "21", "31", "32", "87", "88"
_STATION_PLACE = ("84", "85", "86")
_STATION_CODES, _TARGET_CODE = ("2", "21"), "3"
_TYPED_NUMBER = re.compile(r"[0-9]{1,18}|[0-9]{0,16}\.[0-9]{1,6}")
_TRIPOD_M = (0.1, 2.5)


def sight_contents(path: Path, blocks: Sequence[Block]) -> Contents:
    in_feet = any(
        word.header[5] in "17"
        for block in blocks
        for index, word in block.words.items()
        if index in (_SLOPE, _HORIZONTAL)
    )
    reader = _Reader(unit_m=0.3048 if in_feet else 1.0)
    for block in blocks:
        try:
            reader.take(block)
        except FieldkitError as error:
            raise error.at(path, block.row) from None
    remedy = Phrase(
        "Record each station with words 84 to 88, or with the code block 2: its name in word 42 "
        "and the instrument's height in word 43."
    )
    if not reader.sights:
        raise FieldkitError(
            _("The file does not say from which station its angles were read"),
            file=path,
            line=min(reader.unplaced, default=None),
            remedy=str(remedy),
        )
    findings = []
    if reader.unplaced:
        message = Phrase(
            "{file}: sights whose station is not known are left out. Rows: {rows}. {remedy}"
        ).format(file=path.name, rows=listed(map(str, reader.unplaced)), remedy=remedy)
        findings.append(Finding("incomplete_sight", message))
    note = _("Total station at {stations}. Its coordinates and heights are not used.")
    stations = dict.fromkeys(sight.station for sight in reader.sights)
    return Contents(path, reader.sights, findings, [note.format(stations=listed(stations, 30))])


class _Reader:
    def __init__(self, unit_m: float) -> None:
        self.sights: list[Sight] = []
        self.unplaced: list[int] = []
        """The rows of sights from an unknown station."""
        self._unit_m = unit_m
        self._station = ""
        self._place: dict[str, float] = {}
        self._instrument_m: float | None = None
        self._target_m: float | None = None

    def take(self, block: Block) -> None:
        words = block.words
        if CODE in words:
            self._take_code(words)
        elif ZENITH in words or _DIRECTION in words:
            self._take_sight(block)
        elif NAME in words and not {*_STATION_PLACE, _INSTRUMENT_HEIGHT}.isdisjoint(words):
            self._station, self._place = block.name, _place(words)
            self._instrument_m, self._target_m = _metres(words.get(_INSTRUMENT_HEIGHT)), None

    def _take_code(self, words: dict[str, Word]) -> None:
        code, height_m = words[CODE].text, self._typed_m(words.get("43"))
        if code in _STATION_CODES:
            self._station, self._place = words["42"].text if "42" in words else "", {}
            self._instrument_m, self._target_m = height_m, self._typed_m(words.get("44"))
        elif code == _TARGET_CODE:
            self._target_m = self._typed_m(words.get("42"))
        elif "42" in words and height_m and _TRIPOD_M[0] <= height_m <= _TRIPOD_M[1]:
            self._station = ""  # Perhaps a new station, in a code that is this office's own.

    def _take_sight(self, block: Block) -> None:
        words = block.words
        place = _place(words)
        if any(self._place.get(index, value) != value for index, value in place.items()):
            self._station = ""  # The instrument has moved, and no block says where to.
        self._place |= place
        if not self._station or not block.name:
            self.unplaced.append(block.row)
            return
        direction, zenith = (_degrees(words.get(index)) for index in (_DIRECTION, ZENITH))
        slope_m, level_m = (_metres(words.get(index)) or None for index in (_SLOPE, _HORIZONTAL))
        if slope_m is None and level_m and zenith and (sine := abs(math.sin(math.radians(zenith)))):
            slope_m = level_m / sine
        instrument_m, target_m = (
            _metres(words.get(index)) for index in (_INSTRUMENT_HEIGHT, _TARGET_HEIGHT)
        )
        # A format may print word 88 as zero where the height went into a code block.
        if not instrument_m and self._instrument_m is not None:
            instrument_m = self._instrument_m
        self.sights.append(
            Sight(
                station=self._station,
                target=block.name,
                direction=direction,
                zenith=zenith,
                instrument_height_m=instrument_m,
                target_height_m=self._target_m if target_m is None else target_m,
                slope_distance_m=slope_m,
            )
        )

    def _typed_m(self, word: Word | None) -> float | None:
        """A code block's words are text: thousandths of the file's unit, or with their point."""
        if word is None or not _TYPED_NUMBER.fullmatch(word.data):
            return None
        if word.header[5] != "." and "." not in word.data:
            return _metres(word)
        value = float(word.sign + word.data) / (1 if "." in word.data else 1000)
        return round(value * self._unit_m, 6)


def _metres(word: Word | None) -> float | None:
    return None if word is None or word.is_blank else round(word.length().metres, 6)


def _degrees(word: Word | None) -> float | None:
    return None if word is None or word.is_blank else word.degrees() % 360


def _place(words: dict[str, Word]) -> dict[str, float]:
    return {i: metres for i in _STATION_PLACE if (metres := _metres(words.get(i))) is not None}
