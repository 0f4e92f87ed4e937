"""Which planned sections have been leveled. No numpy is loaded, for the level book's sake."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from fieldkit.core.items import Section
from fieldkit.planning.items import PlannedSection


@dataclass(frozen=True)
class Worked:
    done: list[PlannedSection]
    left: list[PlannedSection]

    @property
    def left_m(self) -> float:
        return sum(section.length_m or 0.0 for section in self.left)

    @property
    def share_done(self) -> float:
        """By planned length."""
        done_m = sum(section.length_m or 0.0 for section in self.done)
        return done_m / (done_m + self.left_m) if done_m else 0.0

    def next_from(self, mark: str) -> list[str]:
        """The marks that what is left reaches from here, those planned this way round first."""
        ahead = [section.end for section in self.left if section.start == mark]
        behind = [section.start for section in self.left if section.end == mark]
        return list(dict.fromkeys(ahead + behind))


def worked(planned: Sequence[PlannedSection], leveled: Sequence[Section]) -> Worked:
    """A run in either direction does one planned section, also by way of unplanned marks."""
    marks = {mark for section in planned for mark in (section.start, section.end)}
    at_mark = defaultdict(list)
    for number, run in enumerate(leveled):
        at_mark[run.start].append((number, run.end))
        at_mark[run.end].append((number, run.start))
    spent: set[int] = set()

    def ways(start: str, planned_marks: Collection[str]) -> Iterator[tuple[str, list[int]]]:
        seen, front = {start}, [(start, list[int]())]
        for mark, way in front:
            for number, reached in at_mark[mark]:
                if number not in spent and reached not in seen:
                    seen.add(reached)
                    if reached in planned_marks:
                        yield reached, [*way, number]
                    else:
                        front.append((reached, [*way, number]))

    result = Worked([], [])
    for section in sorted(planned, key=lambda s: (s.day, s.turn, s.crew)):
        way = next((way for end, way in ways(section.start, marks) if end == section.end), None)
        spent.update(way or ())
        (result.done if way else result.left).append(section)
    return result
