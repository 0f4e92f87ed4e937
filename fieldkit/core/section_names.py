"""Sections and loops as people name them: by their marks. Ids are for files and programs."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from fieldkit.core.items import Section
from fieldkit.core.phrases import Fact, Figure, joined

_DIGEST = re.compile(r"\.[0-9a-f]{4}(\.\d+)?")
_MOST_MARKS = 12
_MOST_SEARCHES = 24


def has_own_id(section: Section) -> bool:
    """Whether a person or an instrument gave the id, which is then what the field book says."""
    stem = f"{section.start}-{section.end}"
    return not (section.id.startswith(stem) and _DIGEST.fullmatch(section.id, len(stem)))


class SectionNames:
    """A made-up id gives way to the marks and, among runs of one section, to the difference.

    >>> runs = [Section("A-B.e3fb", "A", "B", 1.25), Section("A-B.07c1", "A", "B", 1.26)]
    >>> others = [Section("B-C.99aa", "B", "C", 2), Section("L7", "C", "A", 3)]
    >>> print(SectionNames([*runs, *others]).listed([runs[0], *others]))
    A–B (+1.2500), B–C, L7
    """

    def __init__(self, sections: Sequence[Section]) -> None:
        self._sections = sections
        self._asked: dict[str, list[Section]] = {}

    def of(self, section: Section) -> Fact:
        if has_own_id(section):
            return section.id
        marks = f"{section.start}–{section.end}"
        runs = (run for run in self._starting_at(section.start) if run.end == section.end)
        values = [round(run.value, 4) for run in runs if not has_own_id(run)]
        if len(values) < 2:
            return marks
        if values.count(round(section.value, 4)) > 1:
            return section.id
        return joined([f"{marks} (", Figure(section.value, 4, sign=True), ")"], "")

    def with_marks(self, section: Section) -> Fact:
        """Such as ``L7 (C → A)``, or ``B–C`` where the name already says so."""
        if has_own_id(section):
            return f"{section.id} ({section.start} → {section.end})"
        return self.of(section)

    def listed(self, sections: Iterable[Section], most: int = 8) -> Fact:
        sections = list(sections)
        rest = f"… (+{len(sections) - most})" if len(sections) > most else ""
        return joined([*map(self.of, sections[:most]), rest], ", ")

    def find(self, typed: str) -> Section | None:
        """The one section shown so, typed with either dash and either decimal mark."""
        found = [s for s in self._sections if _plain(str(self.of(s))) == _plain(typed)]
        return found[0] if len(found) == 1 else None

    def _starting_at(self, mark: str) -> Sequence[Section]:
        """A large network is asked for few names, and searching is then quicker than an index."""
        if mark not in self._asked:
            if len(self._asked) >= _MOST_SEARCHES:
                return self._by_start.get(mark, ())
            self._asked[mark] = [section for section in self._sections if section.start == mark]
        return self._asked[mark]

    @cached_property
    def _by_start(self) -> dict[str, list[Section]]:
        by_start = defaultdict(list)
        for section in self._sections:
            by_start[section.start].append(section)
        return by_start


def route_name(marks: Sequence[str]) -> str:
    """A loop or a path, from its marks in walking order.

    >>> route_name(["M4", "M7", "M8", "M4"]), route_name(["A", "M7", "B"])
    ('M4–M7–M8', 'A–M7–B')
    """
    shown = list(marks[:-1] if marks[0] == marks[-1] else marks)
    if len(shown) > _MOST_MARKS:
        shown[_MOST_MARKS - 2 : -1] = ["…"]
    return "–".join(shown)


def _plain(text: str) -> str:
    return text.replace("–", "-").replace("−", "-").replace(",", ".")
