"""What a Trimble or Zeiss DiNi's records mean, in whichever format they were written.

A record has a text of 27 characters and up to three values. The text is cut by column, as its
parts may touch.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from fieldkit.formats.levels.log import Closing, Length, LevelLine, Log, Shot
from fieldkit.leveling.items import Side

_METHOD = re.compile(r"\sa?(BF|BFFB|BFBF|BBFF|FBBF|RV|RVVR|RVRV|RRVV|VRRV)\s*$")
_GERMAN_TYPES = {"Lr": "Rb", "Lv": "Rf", "Lz": "Rz", "L": "R", "E": "HD", "Sr": "Db"}
_TYPES = ("Rb", "Rf", "Rz", "R", "HD", "Z", "Sh", "dz", "Db")
_SIDES: dict[str, Side] = {"Rb": "back", "Rf": "fore"}
_REJECTED = "#####"
_LONGEST_SETUP = 200
"""In records, with its intermediate sights."""


@dataclass(frozen=True, slots=True)
class Record:
    row: int
    is_text: bool
    text: str
    values: dict[str, Length]
    flag: str = ""
    """Anything here marks a measurement as faulty."""

    @property
    def name(self) -> str:
        return self.text[:8].strip()

    @property
    def label(self) -> str:
        return self.text[23:].strip()

    @property
    def reading_type(self) -> str | None:
        return next((kind for kind in ("Rb", "Rf", "Rz", "R") if kind in self.values), None)

    @property
    def is_left_out(self) -> bool:
        return _REJECTED in self.text or bool(self.flag)


def value_type(field: str) -> str | None:
    """The English type of a field that starts with one, if it is of use."""
    written = field[:2].strip()
    return kind if (kind := _GERMAN_TYPES.get(written, written)) in _TYPES else None


def log_of(records: Sequence[Record]) -> Log:
    reader = _Reader(records)
    for at in range(len(records)):
        reader.take(at)
    reader.leave_line()
    return reader.log


class _Reader:
    def __init__(self, records: Sequence[Record]) -> None:
        self.log = Log()
        self._records = records
        self._inverted = False

    def take(self, at: int) -> None:
        record = self._records[at]
        if record.is_text:
            self._take_text(record)
        elif record.is_left_out:
            if record.reading_type:
                (self.log.stray if record.flag else self.log.rejected).append(record.row)
        elif "Db" in record.values:
            self.log.end()
        else:
            self._find_line(at)
            self._take_point(record)

    def leave_line(self) -> None:
        """Go on to something else, noting a line that is left without its summary."""
        if (line := self.log.line) is not None:
            self.log.end()
            if line.closing is None:
                self.log.unfinished.append(line)

    def _find_line(self, at: int) -> None:
        """A record carries its line's number, also where the row that opens the line is gone."""
        record, line = self._records[at], self.log.line
        if not record.label or (line and (line.headed or line.label == record.label)):
            return
        self.leave_line()
        self.log.resume(record.label)  # Cont-Line, in whichever language.
        if self.log.line is None and (record.reading_type in _SIDES or set(record.values) == {"Z"}):
            series = _series(self._records[at : at + _LONGEST_SETUP])
            self.log.begin(LevelLine(record.label, record.row, series, headed=False))

    def _take_text(self, record: Record) -> None:
        text = record.text.lower()
        if method := _METHOD.search(record.text[:23]):
            self.leave_line()
            self.log.begin(LevelLine(record.label, record.row, len(method[1]) // 2))
        elif text.startswith("cont-line"):
            self.log.resume(record.label)
        elif text.startswith("end-line"):
            self.log.end()
        elif text.startswith(("adjustment", "justierung")):
            self.leave_line()
            self.log.peg_test(record.row)
        elif text.startswith(("inverted rod", "normal rod")):
            self._inverted = text.startswith("inverted")

    def _take_point(self, record: Record) -> None:
        values, height = record.values, record.values.get("Z")
        if "Sh" in values:
            known_m = height.metres if height and "dz" in values else None
            self.log.close(Closing(values["Sh"], known_m))
        elif record.reading_type is None:
            if height and "dz" not in values:
                self.log.height(record.name, height)
        elif record.reading_type == "R":
            self.log.set_aside(record.row)
        elif record.reading_type == "Rz":
            self.log.side_shot(self._shot(record, values["Rz"]), height)
        else:
            shot = self._shot(record, values[record.reading_type])
            self.log.sight(_SIDES[record.reading_type], shot)

    def _shot(self, record: Record, reading: Length) -> Shot:
        if self._inverted:
            reading = Length(-abs(reading.metres), reading.step_m)
        distance = record.values.get("HD")
        return Shot(record.row, record.name, reading, abs(distance.metres) if distance else None)


def _series(records: Sequence[Record]) -> int:
    """2 if the first four sights are two at each of two points, with no result among them."""
    sights: list[tuple[str | None, str]] = []
    for record in (r for r in records if not r.is_text and not r.is_left_out):
        if record.reading_type in _SIDES:
            sights.append((record.reading_type, record.name))
        elif sights and record.reading_type is None:
            return 2 if len(sights) == 4 else 1
        if len(sights) > 4:
            break
    return 2 if len(sights) >= 4 and len(set(sights[:4])) == 2 and sights[0][1] else 1
