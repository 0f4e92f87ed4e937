"""Share the sections among crews and days, so that no crew closes a loop with its own work."""

import random
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from fieldkit.planning.items import PlannedSection

USUAL_DAY_M = 7500.0
"""Dolores planned 45 km for two crews over three days."""
_SECTIONS_TRIED = 20_000
"""Over all the attempts together."""
_MOST_ATTEMPTS = 200
_FAIR = 0.05
"""Shares that differ by less than this part of one are equal, and fewer moves then decide."""
_DATUM = ""


@dataclass
class _Crew:
    benchmarks: Collection[str]
    walk: list[PlannedSection] = field(default_factory=list)
    metres: float = 0.0
    moves: int = 0
    """How often it packs up and goes to another mark."""
    closures: int = 0
    _joined: dict[str, str] = field(default_factory=dict)

    def closes(self, section: PlannedSection) -> bool:
        return self._root(section.start) == self._root(section.end)

    def take(self, section: PlannedSection) -> None:
        here = self.walk[-1].end if self.walk else section.start
        if section.end == here:
            section = replace(section, start=section.end, end=section.start)
        self.moves += section.start != here
        if self.closes(section):
            self.closures += 1
        else:
            self._joined[self._root(section.start)] = self._root(section.end)
        self.walk.append(section)
        self.metres += section.length_m or 0.0

    def _root(self, mark: str) -> str:
        """Benchmarks count as one mark, since a line between two of them closes too."""
        mark = _DATUM if mark in self.benchmarks else mark
        while (above := self._joined.get(mark)) is not None:
            self._joined[mark] = self._joined.get(above, above)
            mark = self._joined[mark]
        return mark


def shared_out(
    sections: Sequence[PlannedSection], benchmarks: Collection[str], crews: int, day_m: float
) -> list[PlannedSection]:
    """The sections crew by crew, in walking order and direction.

    The crew that has least walks on, to a section that closes nothing of its own. Of many such
    sharings, always the same ones, the best has the fewest loops of one crew, then the fairest
    kilometres, then the fewest moves.
    """
    share_m = sum(section.length_m or 0.0 for section in sections) / crews

    def faults(team: list[_Crew]) -> tuple[int, float, int]:
        metres = [crew.metres for crew in team]
        unfair = max((max(metres) - min(metres)) / (share_m or 1), _FAIR)
        return sum(crew.closures for crew in team), unfair, sum(crew.moves for crew in team)

    attempts = max(min(_MOST_ATTEMPTS, _SECTIONS_TRIED // len(sections)), 1)
    teams = (_attempt(sections, benchmarks, crews, random.Random(seed)) for seed in range(attempts))
    best = min(teams, key=faults)
    return [s for number, crew in enumerate(best, 1) for s in _by_days(crew.walk, number, day_m)]


def _attempt(
    sections: Sequence[PlannedSection],
    benchmarks: Collection[str],
    crews: int,
    chance: random.Random,
) -> list[_Crew]:
    team = [_Crew(benchmarks) for _crew in range(crews)]
    left = dict.fromkeys(chance.sample(range(len(sections)), len(sections)))
    at_mark = defaultdict(list)
    for number in left:
        at_mark[sections[number].start].append(number)
        at_mark[sections[number].end].append(number)

    def offers(crew: _Crew) -> Iterator[int]:
        """From where it stands, then from where it has lately been, then anywhere."""
        for section in crew.walk[:-9:-1]:
            yield from (n for n in (*at_mark[section.end], *at_mark[section.start]) if n in left)
        yield from left

    while left:
        in_turn = sorted(team, key=lambda crew: crew.metres)
        sound = (
            (crew, number)
            for crew in in_turn
            for number in offers(crew)
            if crews == 1 or not crew.closes(sections[number])
        )
        crew, number = next(sound, None) or (in_turn[0], next(offers(in_turn[0])))
        crew.take(sections[number])
        del left[number]
    return team


def _by_days(walk: Sequence[PlannedSection], crew: int, day_m: float) -> Iterator[PlannedSection]:
    """In the fewest days, and those as even as they can be."""

    def days(longest_m: float) -> list[int]:
        numbers, day, walked_m = [], 1, 0.0
        for length_m in (section.length_m or 0.0 for section in walk):
            if walked_m and walked_m + length_m > longest_m:
                day, walked_m = day + 1, 0.0
            walked_m += length_m
            numbers.append(day)
        return numbers

    tries = (days(day_m * percent / 100) for percent in range(50, 101))
    evenest = min(tries, key=lambda numbers: numbers[-1:])
    for turn, (section, day) in enumerate(zip(walk, evenest, strict=True), 1):
        yield replace(section, crew=crew, day=day, turn=turn)
