"""Heights carried along a line from the last mark whose height is known."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from fieldkit.leveling.book import BookLine, Run, intermediate_rises, sight_rise_m
from fieldkit.leveling.items import Intermediate
from fieldkit.leveling.setups import Setup

RunPlace = tuple[str, float]
"""A line's id and a run's ``after``, which no renaming changes."""


class Height(NamedTuple):
    metres: float | None = None
    doubtful: bool = False
    """It rests on a failed loop or on an excluded section."""

    def plus(self, rise_m: float | None) -> "Height":
        if self.metres is None or rise_m is None:
            return Height()
        return Height(self.metres + rise_m, self.doubtful)


class Carried(NamedTuple):
    setup: Setup
    back: Height
    fore: Height
    excluded: bool


class SideShot(NamedTuple):
    """An intermediate sight. Nothing checks it, so it never joins the network."""

    sight: Intermediate
    run: Run
    rise_m: float | None
    """Above the run's first mark."""
    height: Height


@dataclass(frozen=True, eq=False)
class Heights:
    known_m: Mapping[str, float] = field(default_factory=dict)
    doubtful: Set[str] = frozenset()
    """The marks whose heights rest on a failed loop."""
    failed: Set[RunPlace] = frozenset()
    """The runs that are part of one."""
    excluded: Set[RunPlace] = frozenset()

    def of_mark(self, name: str) -> Height:
        return Height(self.known_m.get(name), name in self.doubtful)

    def along(self, book: BookLine, first: int = 0, count: int | None = None) -> Iterator[Carried]:
        """Some setups of the page. A mark that is reached shows the height carried to it."""
        page, at = book.page, first
        while at and not self._restarts(book.mark_after(page[at - 1])):
            at -= 1
        run = (book.line.id, page[at - 1].number if at else 0)
        height = self.of_mark(book.mark_after(page[at - 1]) if at else book.line.start)
        for index, setup in enumerate(page[at : None if count is None else first + count], at):
            excluded, verdict = run in self.excluded, book.verdict(setup)
            back = fore = Height()
            if verdict.status != "struck":
                back = Height(height.metres, height.doubtful or excluded or run in self.failed)
                height = fore = back.plus(verdict.corrected_m)
            if index >= first:
                yield Carried(setup, back, fore, excluded)
            if mark := book.mark_after(setup):
                run = (book.line.id, setup.number)
                height = self.of_mark(mark) if mark in self.known_m else fore

    def provisional(self, book: BookLine) -> Height:
        """Of the last accepted fore staff."""
        if not (run := book.last_run()).setups:
            return self.of_mark(run.start)
        (last,) = self.along(book, book.index(book.setups[-1].number), 1)
        return last.fore if book.verdicts[-1].accepted or last.setup.arrival else last.back

    def side_shots(self, book: Sequence[BookLine]) -> Iterator[SideShot]:
        for line in (line for line in book if has_sights(line)):
            backs = {carried.setup.number: carried.back for carried in self.along(line)}
            for run in line.runs():
                for sight, rise_m in intermediate_rises(line, run):
                    above_m = sight_rise_m(line, line.setup(sight.setup), sight)
                    yield SideShot(sight, run, rise_m, backs[sight.setup].plus(above_m))

    def _restarts(self, mark: str) -> bool:
        """Whether nothing before this mark bears on what follows it."""
        return bool(mark) and (mark in self.known_m or not self.known_m)


def has_sights(line: BookLine) -> bool:
    return any(setup.intermediates for setup in line.setups)
