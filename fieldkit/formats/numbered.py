"""Give a file's running numbers the names of their marks: ``--mark 12=BM5``.

A level reuses its numbers, so ``12@2=BM5`` speaks of the file's second line alone.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Item
from fieldkit.core.results import listed
from fieldkit.core.survey import Contents
from fieldkit.core.text import printable
from fieldkit.formats.options import ReadOptions
from fieldkit.leveling.items import Arrival, Line

_STATED = re.compile(r"([^=]+?)(?:@([0-9]{1,6}))?\s*=(.*)", re.DOTALL)


class Numbered(NamedTuple):
    number: str
    line: int | None
    """Counted from 1 through the file."""
    name: str

    def __str__(self) -> str:
        return f"{self.number}{f'@{self.line}' if self.line else ''}={self.name}"


def open_ends(contents: Contents) -> list[Numbered]:
    """The lines that end on a running number. ``name`` is where each starts."""
    lines = {line.id: (at, line.start) for at, line in enumerate(contents.of(Line), 1)}
    return [Numbered(end.name, *lines[end.line]) for end in contents.of(Arrival) if end.automatic]


def read_numbered(read: Callable[[ReadOptions], Contents], options: ReadOptions) -> Contents:
    """Read a file, and name the numbers that ``options.marks`` names."""
    if not (stated := [_parsed(text) for text in options.marks if "=" in text]):
        return read(options)
    plain = tuple(text for text in options.marks if "=" not in text)
    before = read(replace(options, marks=plain))
    if not before.of(Line):
        return _renamed(before, {one.number: one.name for one in stated})
    marked = read(replace(options, marks=(*plain, *(one.number for one in stated))))
    names = dict(pair for one in stated for pair in _by_line(one, marked))
    numbers = {one.number for one in stated} - set(plain)
    items = list(_line_items(before, marked, names, numbers))
    # A doubt about a number stands for as long as some line still ends on it.
    unsettled = {item.name for item in items if isinstance(item, Arrival) and item.automatic}
    doubts = [f for f in before.findings if set(f.items) & unsettled & numbers]
    findings = list(dict.fromkeys((*marked.findings, *doubts)))
    return replace(marked, items=items, findings=findings, notes=[*marked.notes, _note(stated)])


def _parsed(text: str) -> Numbered:
    match = _STATED.fullmatch(text.strip())
    if not match or not (name := match[3].strip()) or not printable(name).isprintable():
        raise FieldkitError(
            _("This does not say which mark a number is"),
            value=text,
            remedy=_("Write it like 12=BM5, or like 12@2=BM5 for the file's second line alone."),
        )
    return Numbered(match[1].strip(), int(match[2]) if match[2] else None, name)


def _by_line(stated: Numbered, marked: Contents) -> Iterator[tuple[tuple[str, str], str]]:
    """For each line concerned, its id with the number, and the name."""
    lines = marked.of(Line)
    reaching = {end.line for end in marked.of(Arrival) if end.name == stated.number}
    leaving = {line.id for line in lines if line.start == stated.number}
    having = [at for at, line in enumerate(lines, 1) if line.id in reaching | leaving]
    several = len(reaching) > 1 or len(leaving) > 1
    if having and (stated.line not in having if stated.line else several):
        raise FieldkitError(
            _("The number {number} is in these lines of the file: {lines}").format(
                number=stated.number, lines=listed(map(str, having))
            ),
            file=marked.path,
            remedy=_("Say which is meant, as in {example}.").format(
                example=stated._replace(line=having[0])
            ),
        )
    for at in having:
        if stated.line in (None, at):
            yield (lines[at - 1].id, stated.number), stated.name


def _line_items(
    before: Contents, marked: Contents, names: dict[tuple[str, str], str], numbers: set[str]
) -> Iterator[Item]:
    """A number that no statement reaches stays as it was read without them."""
    ends = {end.key(): end for end in before.of(Arrival)}
    starts = {line.id: line.start for line in before.of(Line)}
    joints: dict[str, str] = {}  # Where one line took over from another, both have a made-up name.
    for item in marked.items:
        if isinstance(item, Arrival) and item.name in numbers:
            earlier = ends.get(item.key())
            if name := names.get((item.line, item.name)):
                if earlier and earlier.name != item.name:
                    joints[earlier.name] = name
                yield replace(item, name=name, automatic=False)
            elif earlier:
                yield earlier
        elif isinstance(item, Line) and item.start in numbers:
            start = starts.get(item.id, item.start)
            yield replace(item, start=names.get((item.id, item.start)) or joints.get(start, start))
        else:
            yield item


def _renamed(contents: Contents, names: dict[str, str]) -> Contents:
    items, used = list[Item](), dict[str, str]()
    for item in contents.items:
        old = {field: getattr(item, field) for field in item.name_fields()}
        new: dict[str, Any] = {field: names[was] for field, was in old.items() if was in names}
        used |= {old[field]: name for field, name in new.items()}
        items.append(replace(item, **new) if new else item)
    if not used:
        return contents
    findings = [
        replace(finding, message=finding.phrase, items=tuple(used.get(n, n) for n in finding.items))
        for finding in contents.findings
    ]
    note = _note([Numbered(number, None, name) for number, name in used.items()])
    return replace(contents, items=items, findings=findings, notes=[*contents.notes, note])


def _note(stated: Sequence[Numbered]) -> str:
    return _("Numbers named as stated: {names}.").format(names=listed(map(str, stated), 30))
