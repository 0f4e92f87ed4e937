"""Trimble and Zeiss DiNi files in the M5 format.

A row has fields between bars: the format, an address, a text or a point, and three values,
each a type, a number and a unit. The text field is cut by column, as its parts may touch.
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

_ROW = re.compile(r"For[ _]M5\|[^|]*\|(.{3}) (.{27})\|([^|]*)\|([^|]*)\|([^|]*)\|(.*)")
_NUMBER = re.compile(r"([+-]?[0-9]{1,9}(?:[.,]([0-9]{1,9}))?) *(m|ft|in)")
_METHOD = re.compile(r"\sa?(BF|BFFB|BFBF|BBFF|FBBF|RV|RVVR|RVRV|RRVV|VRRV)\s*$")
_UNITS_M = {"m": 1.0, "ft": 0.3048, "in": 0.0254}
_GERMAN_TYPES = {"Lr": "Rb", "Lv": "Rf", "Lz": "Rz", "L": "R", "E": "HD"}
_TYPES = ("Rb", "Rf", "Rz", "R", "HD", "Z", "Sh", "dz")
_SIDES: dict[str, Side] = {"Rb": "back", "Rf": "fore"}
_REJECTED = "#####"


@dataclass(frozen=True, slots=True)
class _Record:
    row: int
    kind: str
    text: str
    values: dict[str, Length]
    flag: str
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


def read(path: Path, options: ReadOptions) -> Contents:
    reader = _Reader()
    for row, text in enumerate(read_lines(path, options), 1):
        if stripped := text.strip(" \t\r\n\x1a\0"):
            try:
                reader.take(_record(row, stripped))
            except FieldkitError as error:
                raise error.at(path, row) from None
    reader.leave_line()
    return contents_of(path, reader.log, options)


def _damaged(text: str) -> FieldkitError:
    return FieldkitError(
        _("This is not a whole M5 record"),
        value=text,
        remedy=_("Copy the file from the instrument again, or delete the damaged row."),
    )


def _record(row: int, text: str) -> _Record:
    if not (match := _ROW.fullmatch(text)):
        raise _damaged(text)
    kind, content, *fields, flag = match.groups()
    values = {}
    for field in fields:
        value_type = _GERMAN_TYPES.get(field[:2].strip(), field[:2].strip())
        if value_type in _TYPES:
            if not (number := _NUMBER.fullmatch(field[2:].strip())):
                raise _damaged(field)
            digits, decimals, unit = number.groups("")
            metres = float(digits.replace(",", ".")) * _UNITS_M[unit]
            values[value_type] = Length(metres, _UNITS_M[unit] / 10 ** len(decimals))
    return _Record(row, kind.strip(), content, values, flag.strip())


class _Reader:
    def __init__(self) -> None:
        self.log = Log()
        self._inverted = False

    def take(self, record: _Record) -> None:
        if record.kind == "TO":
            self._take_text(record)
        elif _REJECTED in record.text or record.flag:
            if record.reading_type:
                (self.log.stray if record.flag else self.log.rejected).append(record.row)
        elif record.kind == "KD2":
            self.log.end()
        elif record.kind == "KD1":
            if self.log.line is None and record.label:
                self.log.resume(record.label)  # Cont-Line, in whichever language.
            self._take_point(record)

    def leave_line(self) -> None:
        """Go on to something else, noting a line that is left without its summary."""
        if (line := self.log.line) is not None:
            self.log.end()
            if line.closing is None:
                self.log.unfinished.append(line)

    def _take_text(self, record: _Record) -> None:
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

    def _take_point(self, record: _Record) -> None:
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

    def _shot(self, record: _Record, reading: Length) -> Shot:
        if self._inverted:
            reading = Length(-abs(reading.metres), reading.step_m)
        distance = record.values.get("HD")
        return Shot(record.row, record.name, reading, abs(distance.metres) if distance else None)
