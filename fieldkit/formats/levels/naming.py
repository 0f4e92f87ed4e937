"""Which points of a digital level's file are marks, and which only turning points.

A level numbers turning points itself and reuses the numbers, so equal names need not be one
point. A turning point taken for a mark can join two lines and give wrong heights, while a
mark taken for a turning point only loses a node. Doubt therefore goes to the turning point.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.formats.levels.checks import MISTYPED_M, loosest_tolerance_m, title
from fieldkit.formats.levels.log import LevelLine
from fieldkit.formats.options import ReadOptions
from fieldkit.leveling.running_numbers import is_turning_name, qualified

_COUNTER = re.compile(r"(.*?)([0-9]{1,18})")
_SHORTEST_RUN = 3
_SAME_DIFFERENCE_M = 0.02
_KIND = "turning_point_doubt"


@dataclass(slots=True)
class Naming:
    """The marks of one line."""

    start: str
    marks: dict[int, str] = field(default_factory=dict)
    """By the setup that arrives on each, counted from 1."""
    end_is_automatic: bool = False
    findings: list[Finding] = field(default_factory=list)


def rule() -> str:
    return _(
        "Points named only by a number, or like TP1, PC1 or CP1, are turning points; other names "
        "are marks. The first and last point of a line are kept, but a running number there "
        "joins no other line. Correct this with --mark NAME or --turning-point NAME."
    )


def name_points(lines: Mapping[str, LevelLine], options: ReadOptions) -> dict[str, Naming]:
    """The naming of each line, by line id, for all the lines of a file in their order."""
    return _Namer(lines, options).namings


def _counter(name: str) -> tuple[str, int] | None:
    match = _COUNTER.fullmatch(name)
    return (match[1], int(match[2])) if match else None


def _number(name: str) -> int | None:
    """The value of a name of the kind that levels give to turning points."""
    counter = _counter(name)
    return counter[1] if counter and counter[0].upper().rstrip(" -_.") in ("", "TP") else None


def _is_typed_turning_point(name: str) -> bool:
    """PC1 or CP1. People give such names to control points too, so they are trusted less."""
    return is_turning_name(name) and _number(name) is None


def _closed_name(line: LevelLine) -> str:
    """The mark that the level's closure record puts in place of a last running number."""
    closing = line.closing
    if closing is None or (line.end and _number(line.end) is None):
        return ""
    if closing.end and _number(closing.end) is None:
        return closing.end
    is_loop = closing.on_start and len(line.setups) > 1
    return line.start if is_loop and abs(line.dh_m) <= loosest_tolerance_m(line) else ""


def _fore_names(line: LevelLine) -> list[str]:
    return [setup.name("fore") for setup in line.setups]


def _counting_runs(names: Sequence[str]) -> set[int]:
    """The places of names such as A1, A2, A3 that count up from one setup to the next."""
    counters = [_counter(name) for name in names]
    steps = [a is not None and b == (a[0], a[1] + 1) for a, b in pairwise(counters)]
    return {
        at + offset
        for at in range(len(names) - _SHORTEST_RUN + 1)
        if all(steps[at : at + _SHORTEST_RUN - 1])
        for offset in range(_SHORTEST_RUN)
    }


def _numbers(line: LevelLine) -> list[int]:
    """The numbers that the line's fore and intermediate sights carry, in order."""
    names = [
        name
        for setup in line.setups
        for name in (*(side.shot.name for side in setup.side_shots), setup.name("fore"))
    ]
    return [number for name in names if (number := _number(name)) is not None]


def _ends_on_count(line: LevelLine, carried: int) -> bool:
    """Whether the last name continues a count of this line, or ``carried`` from the one before."""
    if not line.end:
        return True
    if (last := _number(line.end)) is None:
        before = line.setups[-1].name("back") if len(line.setups) > 1 else ""
        counter = _counter(before)
        counts_on = counter is not None and _counter(line.end) == (counter[0], counter[1] + 1)
        return _is_typed_turning_point(line.end) and (counts_on or before == line.end)
    earlier = _numbers(line)[:-1]
    even_steps = len(earlier) >= 2 and last - earlier[-1] == earlier[-1] - earlier[-2]
    first = () if earlier else (0, carried, _number(line.start))
    return last - 1 in (*earlier, *first) or even_steps


class _Namer:
    def __init__(self, lines: Mapping[str, LevelLine], options: ReadOptions) -> None:
        self._marks, self._turning = set(options.marks), set(options.turning_points)
        self._starts = {line.start for line in lines.values()}
        self._visits = Counter(name for line in lines.values() for name in _fore_names(line))
        self._differences: dict[tuple[str, str], list[float]] = defaultdict(list)
        for line in lines.values():
            for setup in line.setups:
                back, fore = setup.name("back"), setup.name("fore")
                self._differences[back, fore].append(setup.dh_m)
                self._differences[fore, back].append(-setup.dh_m)
        self.namings: dict[str, Naming] = {}
        carried = 0
        for line_id, line in lines.items():
            self.namings[line_id] = self._name_ends(line_id, line, carried)
            numbers = _numbers(line)
            typed_end = _number(line.end) is not None and not _ends_on_count(line, carried)
            carried = [carried, *(numbers[:-1] if typed_end else numbers)][-1]
        for (earlier_id, earlier), (later_id, later) in pairwise(lines.items()):
            self._join_continued(earlier_id, earlier, later_id, later)
        self._ends = {n.start for n in self.namings.values()} | {
            name
            for n in self.namings.values()
            if not n.end_is_automatic
            for name in n.marks.values()
        }
        before: list[int] = []
        for line_id, line in lines.items():
            self._name_inner_points(line, self.namings[line_id], before)
            before = _numbers(line)[-2:]

    def _name_ends(self, line_id: str, line: LevelLine, carried: int) -> Naming:
        start, end = line.start, line.end
        cut = line.after_gap or not (line.headed or line.start_height)
        numbered = _number(start) is not None or is_turning_name(start)
        lost = cut and numbered and start not in self._marks
        if lost or not start or start in self._turning:
            start = qualified(start, line_id)
        naming = Naming(start, {len(line.setups): end or qualified("", line_id, "end")})
        if end not in self._marks and (closed := _closed_name(line)):
            naming.marks[len(line.setups)] = start if closed == line.start else closed
            return naming
        if end in self._marks or not end:
            return naming
        if end == line.start and (abs(line.dh_m) < MISTYPED_M or not _ends_on_count(line, carried)):
            naming.marks[len(line.setups)] = start
        elif end in self._turning:
            naming.marks[len(line.setups)] = qualified(end, line_id, "end")
        elif _ends_on_count(line, carried):
            naming.end_is_automatic = True
            naming.findings.append(_automatic_end(line))
        return naming

    def _join_continued(
        self, earlier_id: str, earlier: LevelLine, later_id: str, later: LevelLine
    ) -> None:
        """Join at a running number where the next line took over both its name and its height."""
        first, second = self.namings[earlier_id], self.namings[later_id]
        reached, taken = earlier.setups[-1].stored, later.start_height
        if not first.end_is_automatic or second.start != earlier.end or not (reached and taken):
            return
        if taken.metres and abs(reached.metres - taken.metres) <= max(reached.step_m, taken.step_m):
            second.start = first.marks[len(earlier.setups)] = qualified(earlier.end, earlier_id)
            first.end_is_automatic = False
            first.findings.clear()

    def _name_inner_points(self, line: LevelLine, naming: Naming, before: list[int]) -> None:
        names = _fore_names(line)
        runs, numbers = (
            _counting_runs(names) | self._restarted_counts(names),
            {0, *before, *_numbers(line)},
        )
        doubtful, counted = [], []
        for at, name in enumerate(names[:-1]):
            number = _number(name)
            if not name or name in self._turning:
                continue
            if _is_typed_turning_point(name) and name not in self._marks:
                if name in self._ends and _counter(name):
                    naming.marks[at + 1] = name
            elif name in self._marks or (number is None and at not in runs):
                naming.marks[at + 1] = name
            elif number is not None:
                lone = not numbers & {number - 1, number + 1}
                if name in self._ends or lone:
                    doubtful.append(name)
            elif self._is_confirmed(line, at):
                naming.marks[at + 1] = name
            elif self._visits[name] > 1 or name in self._starts:
                doubtful.append(name)
            else:
                naming.marks[at + 1] = name
                counted.append(name)
        naming.findings += _doubts(line, doubtful, counted)

    def _restarted_counts(self, names: Sequence[str]) -> set[int]:
        """In a line too short to show a count: an A1 or A2 at that setup, met again elsewhere."""
        return {
            at
            for at, name in enumerate(names[: _SHORTEST_RUN - 1])
            if (counter := _counter(name)) and counter[1] == at + 1
            if self._visits[name] > 1 and name not in self._ends
        }

    def _is_confirmed(self, line: LevelLine, at: int) -> bool:
        """Whether a setup next to this point was leveled again between the same two names."""
        return any(
            sum(
                abs(dh_m - setup.dh_m) < _SAME_DIFFERENCE_M
                for dh_m in self._differences[setup.name("back"), setup.name("fore")]
            )
            > 1
            for setup in line.setups[at : at + 2]
        )


def _automatic_end(line: LevelLine) -> Finding:
    closed_on = line.closing.known_m if line.closing else None
    if closed_on and line.start_height and closed_on == line.start_height.metres:
        message = Phrase(
            "{line} ends on a running number, which joins no other line. It was closed on its "
            "start height, so {end} is probably {start} again."
        )
    else:
        message = Phrase(
            "{line} ends on a running number, which joins no other line. "
            "If {end} is a mark, say --mark {end}."
        )
    return Finding(
        _KIND, message.format(line=title(line), start=line.start, end=line.end), (line.end,)
    )


def _doubts(line: LevelLine, doubtful: list[str], counted: list[str]) -> Iterator[Finding]:
    as_turning_points = Phrase(
        "{line}: these were taken as turning points but may be marks: {names}. "
        "Name each real mark with --mark."
    )
    as_marks = Phrase(
        "{line}: these were taken as marks but count up like automatic names: {names}. "
        "Settle each with --mark or --turning-point."
    )
    for names, message in ((doubtful, as_turning_points), (counted, as_marks)):
        if unique := tuple(dict.fromkeys(names)):
            yield Finding(_KIND, message.format(line=title(line), names=listed(unique)), unique)
