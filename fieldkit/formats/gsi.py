"""Leica GSI files: a digital level's lines, or else a total station's sights."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.core.survey import Contents
from fieldkit.formats.gsi_sights import ZENITH, sight_contents
from fieldkit.formats.gsi_words import CODE, NAME, Block, Word, blocks_of
from fieldkit.formats.levels.contents import contents_of
from fieldkit.formats.levels.log import Closing, LevelLine, Log, Shot
from fieldkit.formats.levels.peg_tests import is_peg_test
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.text import read_lines
from fieldkit.leveling.items import Side

_METHOD = re.compile(r"0*\?[.0]*([0-9]{1,2})")
_SERIES = {1: 1, 2: 2, 3: 1, 4: 2}
"""By method: BF, BFFB, alternating BF, alternating BFFB."""
_PEG_TEST = 10
_SIGHTS: dict[str, tuple[Side, int]] = {
    "331": ("back", 1),
    "332": ("fore", 1),
    "335": ("back", 2),
    "336": ("fore", 2),
}
_DISTANCE, _HEIGHT = "32", "83"
_LONE_READING, _SIDE_SHOTS = "330", ("333", "334")
_READINGS = {*_SIGHTS, *_SIDE_SHOTS, _LONE_READING}
_START_NAME, _END_NAME, _COMPUTED_HEIGHT, _KNOWN_HEIGHT = "509", "512", "513", "514"


def read(path: Path, options: ReadOptions) -> Contents:
    blocks, comments = blocks_of(path, read_lines(path, options))
    zeniths = [str(block.row) for block in blocks if ZENITH in block.words]
    if zeniths and all(_READINGS.isdisjoint(block.words) for block in blocks):
        contents = sight_contents(path, blocks)
    else:
        levels = [block for block in blocks if ZENITH not in block.words]
        contents = contents_of(path, _Reader(path, levels).log, options)
        if zeniths:
            message = Phrase(
                "{file}: zenith angles among staff readings are not read. Put them in a file of "
                "their own. Rows: {rows}."
            ).format(file=path.name, rows=listed(zeniths))
            contents = replace(
                contents, findings=[*contents.findings, Finding("not_read", message)]
            )
    if comments:
        note = _("Comments are left out. Rows: {rows}.").format(rows=listed(map(str, comments)))
        contents = replace(contents, notes=[*contents.notes, note])
    return contents


def _method(block: Block) -> int | None:
    match = _METHOD.fullmatch(block.words[CODE].data) if CODE in block.words else None
    return int(match[1]) if match else None


def _is_bare_height(block: Block) -> bool:
    """A start height or a side shot's: a setup's result has the line's running sums too."""
    return _HEIGHT in block.words and {*_READINGS, "573", "574"}.isdisjoint(block.words)


def _shot(block: Block, reading: Word) -> Shot:
    distance = block.words.get(_DISTANCE)
    # A reading keyed in from the optical staff may have dashes for its distance.
    distance_m = abs(distance.length().metres) if distance and "-" not in distance.data else None
    return Shot(block.row, block.name, reading.length(), distance_m)


class _Reader:
    def __init__(self, path: Path, blocks: Sequence[Block]) -> None:
        self.log = Log()
        self._path, self._blocks = path, blocks
        self._in_other_program = False
        self._lines = at = 0
        while at < len(blocks):
            try:
                at += self._take(at)
            except FieldkitError as error:
                raise error.at(path, blocks[at].row) from None

    def _take(self, at: int) -> int:
        """Take the block at this place, and say how many blocks that used."""
        block = self._blocks[at]
        if (method := _method(block)) is not None:
            self._take_header(block.row, method)
        elif _KNOWN_HEIGHT in block.words:
            self._take_closure(block.words)
        elif not self._in_other_program and self._is_peg_test(at):
            self.log.peg_test_in_passing(block.row)
            return 4
        elif NAME in block.words and CODE not in block.words:
            if self._starts_unheaded_line(at):
                self._begin(block.row, self._series_from(at), headed=False)
            self._take_point(block)
        return 1

    def _take_header(self, row: int, method: int) -> None:
        self._in_other_program = method not in _SERIES
        if method == _PEG_TEST:
            self.log.peg_test(row)
        elif method in _SERIES:
            self._begin(row, _SERIES[method], headed=True)
        else:
            self.log.end()

    def _begin(self, row: int, series: int, *, headed: bool) -> None:
        self._lines += 1
        self.log.begin(LevelLine(str(self._lines), row, series, headed=headed))

    def _take_closure(self, words: dict[str, Word]) -> None:
        known = words[_KNOWN_HEIGHT].length()
        # Where no height was entered, the instrument repeats its own.
        entered = _COMPUTED_HEIGHT not in words or words[_COMPUTED_HEIGHT].length() != known
        start, end = (words[i].text if i in words else "" for i in (_START_NAME, _END_NAME))
        line = self.log.line
        on_start = line is not None and (line.start, line.start_height) == (start, known)
        self.log.close(Closing(None, known.metres if entered else None, end, on_start))

    def _take_point(self, block: Block) -> None:
        for index, word in block.words.items():
            if index in _SIGHTS:
                side, series = _SIGHTS[index]
                self.log.sight(side, _shot(block, word), series)
            elif index in _SIDE_SHOTS:
                self.log.side_shot(_shot(block, word))
            elif index == _LONE_READING:
                self.log.set_aside(block.row)
        if _HEIGHT in block.words and _LONE_READING not in block.words:
            self.log.height(block.name, block.words[_HEIGHT].length())

    def _starts_unheaded_line(self, at: int) -> bool:
        """At a start height that a backsight on its point follows, or at a first backsight."""
        block, following = self._blocks[at], self._blocks[at + 1 : at + 2]
        if self._in_other_program:
            return False
        if not (_is_bare_height(block) and following and "331" in following[0].words):
            return self.log.line is None and "331" in block.words
        if self.log.line is None:
            return True
        is_result = not _READINGS.isdisjoint(self._blocks[at - 1].words)
        is_new = not self.log.line.headed or self.log.line.closing is not None
        return is_new and not is_result and following[0].name == block.name

    def _series_from(self, at: int) -> int:
        """2 if the first setup from here holds a second reading of a staff."""
        indices: list[str] = []
        for place in range(at, len(self._blocks)):
            indices += (index for index in self._blocks[place].words if index in _SIGHTS)
            if len(indices) >= 3 or _method(self._blocks[place]) is not None:
                break
        return max((_SIGHTS[index][1] for index in indices), default=1)

    def _is_peg_test(self, at: int) -> bool:
        """Four first readings in a row, of which the level stored no result."""
        four, after = self._blocks[at : at + 4], self._blocks[at + 4 : at + 5]
        indices = [next((i for i in ("331", "332") if i in block.words), "") for block in four]
        if len(four) < 4 or not all(indices) or any(_HEIGHT in block.words for block in four):
            return False
        if after and _HEIGHT in after[0].words and after[0].name in (b.name for b in four[2:]):
            return False
        sights = []
        for index, block in zip(indices, four, strict=True):
            try:
                sights.append((_SIGHTS[index][0], _shot(block, block.words[index])))
            except FieldkitError as error:
                raise error.at(self._path, block.row) from None
        return is_peg_test(sights)
