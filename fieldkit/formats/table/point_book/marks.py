"""Which points of a book are marks, and which only turning points.

Books reuse the names of turning points, and one taken for a mark can join two lines and give
wrong heights. The opposite mistake only loses a node, so doubt goes to the turning point.
"""

import re
from dataclasses import dataclass, field

from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding
from fieldkit.core.text import name_key
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.table.point_book.book import Book
from fieldkit.formats.table.point_book.walk import Setup, Stop
from fieldkit.leveling.running_numbers import is_turning_name, qualified

_COUNTED = re.compile(r"(?i)(|c|aux|pa|pm)[\s.#-]{0,2}([0-9]{1,9})")
_REPEAT_AGREES_M = 0.05


@dataclass
class Marks:
    names: dict[Stop, str] = field(default_factory=dict)
    """Of each line's first backsight, and of the foresights that arrive on a mark."""
    automatic: set[Stop] = field(default_factory=set)
    """Lines' ends that are named like turning points, and so join nothing."""
    findings: list[Finding] = field(default_factory=list)


def marks_of(book: Book, options: ReadOptions) -> Marks:
    return _Namer(book, options).marks


class _Namer:
    def __init__(self, book: Book, options: ReadOptions) -> None:
        self.marks = Marks()
        self._book, self._options = book, options
        inner = [setup.fore.name for line in book.walk.lines for setup in line[:-1]]
        # A book that has its own way to write turning points uses numbers for marks.
        self._counts = not book.table.has_setup_rows and not any(map(is_turning_name, inner))
        stops = [stop for setup in book.walk.setups for stop in (setup.back, *setup.ahead)]
        self._keys = {name_key(stop.name) for stop in stops}
        self._visits: dict[str, list[Stop]] = {}
        self._starts: set[str] = set()
        for line in book.walk.lines:
            self._name_start(line[0].back)
            for setup in line:
                self._name_fore(setup.fore, is_last=setup is line[-1])
        self._check_sections()

    def _is_turning(self, name: str) -> bool:
        if name in self._options.marks:
            return False
        if not name or name in self._options.turning_points or is_turning_name(name):
            return True
        if not (self._counts and (counted := _COUNTED.fullmatch(name))):
            return False
        prefix, number = counted[1].lower(), int(counted[2])
        if prefix == "c" and not self._keys.isdisjoint({f"b{number}", f"d{number}"}):
            return False
        return number == 1 or any(f"{prefix}{number + step}" in self._keys for step in (-1, 1))

    def _name_start(self, start: Stop) -> None:
        table, names = self._book.table, self.marks.names
        if not start.name:
            raise table.error(
                start.row,
                _("This setup opens a section but names no mark to start from"),
                _("Write the mark's name beside its backsight."),
            )
        names[start] = start.name
        if not self._is_turning(start.name) or start.name in self._starts:
            return
        visits = self._visits.get(name_key(start.name), [])
        if len(visits) == 1 and any(map(str.isdigit, start.name)):
            names[start] = names[visits[0]] = _kept_apart(visits[0])
            self.marks.automatic.discard(visits[0])
        elif self._visits and is_turning_name(start.name):
            names[start] = _kept_apart(start)
            message = Phrase(
                "the line starts again on {name}, which no foresight just before it reaches. A "
                "row may be missing, so the two parts are not joined."
            ).format(name=start.name)
            self.marks.findings.append(table.finding("line_broken", start.row, message, start.name))
        else:
            self._starts.add(start.name)

    def _name_fore(self, fore: Stop, *, is_last: bool) -> None:
        is_start = fore.name in self._starts
        if not self._is_turning(fore.name) or (is_last and is_start):
            self.marks.names[fore] = fore.name
            return
        self._visits.setdefault(name_key(fore.name), []).append(fore)
        if is_last and fore.name in self._options.turning_points:
            self.marks.names[fore] = _kept_apart(fore)
        elif is_last and any(map(str.isdigit, fore.name)):
            self.marks.names[fore] = fore.name
            self.marks.automatic.add(fore)
        elif is_start:
            message = Phrase(
                "{name} was taken as a turning point, although a line starts on that name. If it "
                "is a mark, say --mark {name}."
            ).format(name=fore.name)
            finding = self._book.table.finding("turning_point_doubt", fore.row, message, fore.name)
            self.marks.findings.append(finding)

    def _check_sections(self) -> None:
        """A section's two names, written on each of its setups, would make false sections."""
        before: Setup | None = None
        for setup in self._book.walk.setups:
            ends = (setup.back.name, setup.fore.name)
            problem = ""
            if ends[0] == ends[1] and not self._is_turning(ends[0]):
                problem = _("The section runs from a mark to itself")
            elif (
                before
                and (before.back.name, before.fore.name) == ends
                and not any(map(self._is_turning, ends))
            ):
                one, other = (s.back.sight.reading - s.fore.sight.reading for s in (before, setup))
                if abs(one - other) * self._book.scales.staff_m > _REPEAT_AGREES_M:
                    problem = _(
                        "This row names the same two marks as the one before, with another "
                        "difference"
                    )
            if problem:
                raise self._book.table.error(
                    setup.fore.row,
                    problem,
                    _(
                        "If they are setups of one section, leave the names blank at turning "
                        "points."
                    ),
                    " → ".join(ends),
                )
            before = setup


def _kept_apart(stop: Stop) -> str:
    return qualified(stop.name, repr(stop.sight.readings))
