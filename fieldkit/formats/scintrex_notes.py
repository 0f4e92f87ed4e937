"""What crews type into a CG-5's notes: the station, the meter's height and the air pressure.

``P1 46.5 46.2`` gives centimetres from the meter's top to the ground and to the mark, as in the
surveys of Austria's BEV. One number serves for both in a file that has such pairs. A height may
also state its label or unit, as in ``P1 hi=0,46`` or ``P1 46 cm``.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

SENSOR_BELOW_TOP_M = 0.211

_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"
_PAIR = re.compile(rf"({_NUMBER})\s+({_NUMBER})(?:\s*cm)?", re.IGNORECASE)
_SINGLE = re.compile(
    rf"(?:(hi|ih|ai|h|height|altura)\s*[=:]?\s*)?({_NUMBER})\s*(m|cm|mm)?", re.IGNORECASE
)
_PRESSURE = re.compile(rf"(?:p\s*[=:]\s*)?({_NUMBER})\s*(?:hpa|mbar|mb)?", re.IGNORECASE)
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
_TOP_ABOVE_GROUND_M = (0.25, 2.0)
_FARTHEST_MARK_M = 3.0
_PRESSURES_HPA = (500, 1100)


@dataclass
class Notes:
    """The notes of one file. Each speaks for the readings that follow it on one station."""

    has_pairs: bool
    name: str = ""
    """The first word of the note in force."""
    pressures: bool = False
    unread: list[tuple[int, str]] = field(default_factory=list)
    """The line and text of each note with numbers that were not understood."""
    _waiting: list[tuple[int, str]] = field(default_factory=list)
    _height_m: float | None = None
    _station: str | None = None

    @classmethod
    def of(cls, lines: Iterable[str]) -> "Notes":
        texts = (re.match(r"(?i)\s*/\s*note\s*:\s*\S+\s+(.*\S)", line) for line in lines)
        return cls(has_pairs=any(text and _pair_m(text[1]) is not None for text in texts))

    def add(self, line: int, text: str) -> None:
        self._waiting.append((line, text))

    def settle(self, number: str | None) -> None:
        """Read the notes above a reading. ``number`` is its station's, if the file has numbers."""
        if not self._waiting:
            return
        others = [note for note in self._waiting if not _is_pressure(note[1])]
        *earlier, (line, text) = others or self._waiting[-1:]
        self.pressures |= len(earlier) + 1 < len(self._waiting)
        self._waiting = []
        if number is not None and not others:
            self.pressures |= text != number
            return
        self.name, rest = _split(text)
        self.unread += [n for n in earlier if _has_digit(n[1]) and _split(n[1])[0] != self.name]
        self._station, self._height_m = None, self._top_m(rest)
        if number is not None and self.name != number:  # The note need not name the station.
            if (whole_m := self._top_m(text)) is not None:
                self._height_m = whole_m
            elif re.fullmatch(_NUMBER, self.name) or "=" in self.name:
                self._height_m, rest = None, text
        if self._height_m is None and _has_digit(rest):
            self.unread.append((line, text))

    def sensor_height_m(self, station: str) -> float | None:
        """Above the mark, until the meter moves to another station."""
        self._station = self._station or station
        if station != self._station:
            self._height_m = None
        return None if self._height_m is None else round(self._height_m - SENSOR_BELOW_TOP_M, 4)

    def close(self) -> None:
        """Notes after the last reading speak for none."""
        self.unread += [n for n in self._waiting if _has_digit(n[1]) and not _is_pressure(n[1])]

    def _top_m(self, text: str) -> float | None:
        if (single := _SINGLE.fullmatch(text)) is None:
            return _pair_m(text)
        label, value, unit = single[1], _value(single[2]), (single[3] or "").lower()
        units = [unit] if unit else ["m", "cm"] if label else ["cm"] * self.has_pairs
        low, high = _TOP_ABOVE_GROUND_M
        return next((m for one in units if low <= (m := value * _METRES[one]) <= high), None)


def _pair_m(text: str) -> float | None:
    if pair := _PAIR.fullmatch(text):
        ground_m, mark_m = _value(pair[1]) / 100, _value(pair[2]) / 100
        low, high = _TOP_ABOVE_GROUND_M
        if low <= ground_m <= high and abs(mark_m) <= _FARTHEST_MARK_M:
            return mark_m
    return None


def _is_pressure(text: str) -> bool:
    match = _PRESSURE.fullmatch(text)
    return match is not None and _PRESSURES_HPA[0] <= _value(match[1]) <= _PRESSURES_HPA[1]


def _split(text: str) -> tuple[str, str]:
    first, *rest = text.split() or [""]
    return first, " ".join(rest)


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _value(text: str) -> float:
    return float(text.replace(",", "."))
