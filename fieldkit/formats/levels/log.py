"""The lines in a digital level's file, assembled from its rows in the order they were stored."""

from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

from fieldkit.leveling.items import Side


class Length(NamedTuple):
    """A stored value and the worth of its last digit."""

    metres: float
    step_m: float


@dataclass(frozen=True, slots=True)
class Shot:
    """One reading of a staff."""

    row: int
    name: str
    reading: Length
    distance_m: float | None


@dataclass(slots=True)
class SideShot:
    shot: Shot
    series: int
    stored: Length | None = None
    """Its height by the instrument."""


@dataclass(slots=True)
class Setup:
    shots: dict[tuple[Side, int], Shot] = field(default_factory=dict)
    """By side and series."""
    side_shots: list[SideShot] = field(default_factory=list)
    stored: Length | None = None
    """The height of the fore point by the instrument."""

    def of(self, side: Side) -> list[Shot]:
        return [shot for (own, _series), shot in sorted(self.shots.items()) if own == side]

    def name(self, side: Side) -> str:
        """The last name given to a point: a second sight may follow a correction of the first."""
        return next((shot.name for shot in reversed(self.of(side)) if shot.name), "")

    def reading_m(self, side: Side) -> float:
        return fmean(shot.reading.metres for shot in self.of(side))

    def distance_m(self, side: Side) -> float | None:
        distances = [shot.distance_m for shot in self.of(side) if shot.distance_m]
        return fmean(distances) if distances else None

    @property
    def dh_m(self) -> float:
        return self.reading_m("back") - self.reading_m("fore")

    @property
    def rows(self) -> list[int]:
        side_rows = [side.shot.row for side in self.side_shots]
        return sorted([shot.row for shot in self.shots.values()] + side_rows)


@dataclass(frozen=True, slots=True)
class Closing:
    """What the instrument stored when a line was closed."""

    total: Length | None
    known_m: float | None
    """The height entered for the last point."""
    end: str = ""
    """The name that the record gives the last point."""
    on_start: bool = False
    """The record names the start mark, and closes on that mark's height."""


@dataclass(slots=True)
class LevelLine:
    label: str
    row: int
    series: int
    """1 for BF, 2 for BFFB and its like."""
    start: str = ""
    start_height: Length | None = None
    setups: list[Setup] = field(default_factory=list)
    closing: Closing | None = None
    after_gap: bool = False
    """This is the rest of a line from which setups are missing."""
    headed: bool = True
    """False where no row opens the line, so that it may have begun before the file does."""

    @property
    def end(self) -> str:
        return self.setups[-1].name("fore") if self.setups else self.start

    @property
    def dh_m(self) -> float:
        return sum(setup.dh_m for setup in self.setups)

    @property
    def length_m(self) -> float:
        return sum((s.distance_m("back") or 0) + (s.distance_m("fore") or 0) for s in self.setups)


class Log:
    """Takes a file's events one by one. What belongs to no whole setup is set aside, by row."""

    def __init__(self) -> None:
        self.lines: list[LevelLine] = []
        self.stray: list[int] = []
        self.superseded: list[int] = []
        """Readings that were taken again without being marked as rejected."""
        self.rejected: list[int] = []
        self.peg_tests: list[int] = []
        self.unfinished: list[LevelLine] = []
        self.line: LevelLine | None = None
        self._open = Setup()
        self._hosts: list[LevelLine] = []
        self._in_peg_test = self._lost_setup = False

    def begin(self, line: LevelLine) -> None:
        self.end()
        self.line = line
        self.lines.append(line)

    def resume(self, label: str) -> None:
        """Reopen the last line of that label, if the file holds one."""
        if self.line is None or self.line.label != label:
            self.end()
            self.line = next((line for line in reversed(self.lines) if line.label == label), None)

    def end(self) -> None:
        self._close_setup()
        self.line = None
        self._in_peg_test = self._lost_setup = False

    def peg_test(self, row: int) -> None:
        self.end()
        self.peg_tests.append(row)
        self._in_peg_test = True

    def peg_test_in_passing(self, row: int) -> None:
        """A test whose readings the reader skips. A header that served only for it is no line."""
        self.peg_tests.append(row)
        if self.line is not None:
            self._hosts.append(self.line)

    @property
    def abandoned(self) -> list[LevelLine]:
        return [
            line
            for line in self.lines
            if line.headed and not line.setups and not any(line is host for host in self._hosts)
        ]

    def set_aside(self, row: int) -> None:
        if not self._in_peg_test:
            self.stray.append(row)

    def sight(self, side: Side, shot: Shot, series: int | None = None) -> None:
        """A back or fore reading. Where the format does not say, its series is the next."""
        if self.line is None:
            self.set_aside(shot.row)
            return
        held = self._open.of(side)
        moved_on = bool(held) and held[-1].name != shot.name
        if side == "back":
            on_fore_point = shot.name == self._open.name("fore") != self.line.end
            one_name = self._is_whole() and shot.name == self._open.name("fore")
            moved_on = moved_on or (bool(shot.name) and (on_fore_point or one_name))
        if (self._is_whole() and (moved_on or not shot.name)) or (moved_on and side == "back"):
            self._close_setup()  # Its result was not stored, or it was given up.
        series = series or min(len(self._open.of(side)) + 1, self.line.series)
        if series > self.line.series:
            self.set_aside(shot.row)
            return
        if earlier := self._open.shots.get((side, series)):
            self.superseded.append(earlier.row)
        self._open.shots[side, series] = shot

    def side_shot(self, shot: Shot, stored: Length | None = None) -> None:
        """An intermediate sight, taken during a setup or straight after it."""
        if (setup := self._current()) is None:
            self.set_aside(shot.row)
        else:
            setup.side_shots.append(SideShot(shot, max(1, len(setup.of("back"))), stored))

    def height(self, name: str, height: Length) -> None:
        """A stored height: of the start, of the side shot just taken, or of a fore point."""
        if self.line is None:
            return
        if (setup := self._current()) is None:
            self.line.start, self.line.start_height = name, height
            return
        last = setup.side_shots[-1] if setup.side_shots else None
        if (
            last
            and last.stored is None
            and (last.shot.row, last.shot.name) == (setup.rows[-1], name)
        ):
            last.stored = height
        elif self._open.shots:
            self._open.stored = height
            self._close_setup()

    def close(self, closing: Closing) -> None:
        self._close_setup()
        if self.line is not None:
            self.line.closing = closing

    def _current(self) -> Setup | None:
        if self._open.shots:
            return self._open
        return self.line.setups[-1] if self.line and self.line.setups else None

    def _is_whole(self) -> bool:
        return self.line is not None and len(self._open.shots) == 2 * self.line.series

    def _close_setup(self) -> None:
        whole, setup, line = self._is_whole(), self._open, self.line
        self._open = Setup()
        if line is None or not whole:
            self.stray += setup.rows
            # A stored result shows that the line went on, even where no name does.
            self._lost_setup = self._lost_setup or setup.stored is not None
            return
        lost, self._lost_setup = self._lost_setup, False
        back = setup.name("back")
        elsewhere = bool(back and line.end) and back != line.end
        if elsewhere and line.setups and back == line.setups[-1].name("back"):
            self.superseded += line.setups.pop().rows
        elif elsewhere or (lost and not (back and line.end)):
            line = self.line = LevelLine(line.label, setup.rows[0], line.series, back)
            line.after_gap = True
            self.lines.append(line)
        elif not line.setups:
            line.start = back or line.start
        line.setups.append(setup)
        line.closing = None
