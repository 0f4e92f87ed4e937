"""One measurement counts once, however many files hold it.

Two documents are related when the rows that they share are likelier to be copies than separate
measurements that agree. Each pair of rows gives its odds, which are multiplied. Related documents
share their common rows, and where those differ the later document's are used, with a finding.
"""

import math
from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, Protocol, TypeVar

from fieldkit.core.phrases import Fact, Phrase, joined
from fieldkit.core.results import Finding, listed

R = TypeVar("R")

CERTAIN = 1e6
_RELATED = 0.2
"""The odds from which a person is asked. Counting twice is worse than asking."""
_BEYOND_DOUBT = 20.0
_TOLD_APART = 0.005
"""The odds that someone gave copies other ids, times or lengths."""
_RENAMING_SHARE = 0.75
"""A row under another name is a correction only between documents that otherwise correspond."""
_MOST_SHOWN = 4


@dataclass(frozen=True, slots=True)
class Document:
    """One file, or all that was typed on one laptop."""

    key: str
    name: str = field(compare=False)
    content: str = field(default="", compare=False)
    """The same for two readings of the same bytes."""
    typed: bool = field(default=False, compare=False)
    format1: bool = field(default=False, compare=False)
    """Imported into a campaign of format 1, whose heights must not change."""


class Match(NamedTuple):
    same: bool
    """False for two versions of one measurement."""
    odds: float
    """That one row stems from the other, against their being measured separately."""
    plain: bool = True
    """Both have the same form, so nobody would take one for a check on the other."""
    told_apart: bool = False
    renamed: bool = False
    """One value under two names. Both rows stay, since either name may be the right one."""


class Rule(Protocol[R]):
    """How rows of one kind are compared."""

    @property
    def agree_by_chance(self) -> bool:
        """Whether equal rows of unrelated documents are separate measurements."""

    def keys(self, row: R) -> Iterable[Hashable]:
        """Rows that share none of these are not compared."""

    def match(self, earlier: R, later: R) -> Match | None: ...

    def kept(self, earlier: R, later: R, match: Match) -> R:
        """The row that stands for both."""

    def name(self, row: R) -> str: ...

    def text(self, row: R) -> Fact: ...


class Overlap(NamedTuple):
    """Two related documents that a person has to settle."""

    earlier: Document
    later: Document
    finding: Finding


class Counted(NamedTuple, Generic[R]):
    rows: list[tuple[Document, R]]
    overlaps: list[Overlap]
    copies: list[tuple[R, int]]
    """Each row that was left out as a mere copy, and the index of the row that stands for it."""
    kin: dict[str, str]
    """For each document that shares a row with an earlier one, the key of the earliest."""


class _Pair(NamedTuple):
    earlier: int
    later: int
    match: Match


def count_once(
    documents: Sequence[tuple[Document, Sequence[R]]],
    rule: Rule[R],
    separate: Container[frozenset[str]] = (),
) -> Counted[R]:
    """``documents`` come earliest first. ``separate`` has the keys that a person parted."""
    counted: Counted[R] = Counted([], [], [], {})
    index: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)
    slots: list[list[int]] = []
    for number, (later, rows) in enumerate(documents):
        own: dict[int, int] = {}
        taken: set[int] = set()
        for other, pairs in _likeliest(_candidates(documents, number, index, rule), slots).items():
            earlier, before = documents[other]
            if frozenset((earlier.key, later.key)) in separate or (earlier.typed and later.typed):
                continue
            frozen = _are_format1(earlier, later)
            odds = _odds(pairs)
            if odds >= _RELATED and (
                found := _finding(documents[other], (later, rows), pairs, rule)
            ):
                counted.overlaps.append(Overlap(earlier, later, found))
            for pair in pairs:
                old, new, slot = before[pair.earlier], rows[pair.later], slots[other][pair.earlier]
                shared = old == new and (frozen or not rule.agree_by_chance)
                if pair.later in own or slot in taken:
                    continue
                if shared or (odds >= _RELATED and not (frozen or pair.match.renamed)):
                    own[pair.later] = slot
                    taken.add(slot)
                    counted.kin.setdefault(later.key, counted.kin.get(earlier.key, earlier.key))
                    _merge(counted, slot, (later, new), pair.match, rule)
        slots.append([own.get(at, -1) for at in range(len(rows))])
        for at, row in enumerate(rows):
            if at not in own:
                slots[-1][at] = len(counted.rows)
                counted.rows.append((later, row))
            for key in rule.keys(row) if number < len(documents) - 1 else ():
                index[key].append((number, at))
    return counted


def _are_format1(first: Document, second: Document) -> bool:
    return all(document.format1 or document.typed for document in (first, second))


def _merge(
    counted: Counted[R], slot: int, later: tuple[Document, R], match: Match, rule: Rule[R]
) -> None:
    document, old = counted.rows[slot]
    kept = rule.kept(old, later[1], match)
    counted.rows[slot] = (later[0] if later[0].typed or not match.same else document, kept)
    counted.copies.extend((row, slot) for row in (old, later[1]) if match.same and row != kept)


def _candidates(
    documents: Sequence[tuple[Document, Sequence[R]]],
    number: int,
    index: dict[Hashable, list[tuple[int, int]]],
    rule: Rule[R],
) -> dict[int, list[_Pair]]:
    """For each earlier document, the rows that correspond, each used once and likeliest first."""
    later, rows = documents[number]
    found: dict[int, list[_Pair]] = defaultdict(list)
    for at, row in enumerate(rows if index else ()):
        for other, place in {spot for key in rule.keys(row) for spot in index.get(key, ())}:
            if match := rule.match(documents[other][1][place], row):
                found[other].append(_Pair(place, at, match))
    chosen = {}
    for other, (earlier, before) in enumerate(documents[:number]):
        if later.content and earlier.content == later.content and len(before) == len(rows):
            matches = map(rule.match, before, rows)
            chosen[other] = [
                _Pair(at, at, Match(bool(match and match.same), CERTAIN))
                for at, match in enumerate(matches)
            ]
        elif pairs := _one_to_one(found[other], min(len(before), len(rows))):
            chosen[other] = pairs
    return chosen


def _likeliest(
    candidates: dict[int, list[_Pair]], slots: Sequence[Sequence[int]]
) -> dict[int, list[_Pair]]:
    """A row is a copy of one measurement at most: that in the document most surely related."""
    copied: dict[int, int] = {}
    odds = {other: _odds(pairs) for other, pairs in candidates.items()}
    for other in sorted(odds, key=lambda other: -odds[other]):
        for pair in candidates[other] if odds[other] >= _RELATED else ():
            if pair.match.same:
                copied.setdefault(pair.later, slots[other][pair.earlier])
    kept = {
        other: [
            pair
            for pair in pairs
            if copied.get(pair.later, slot := slots[other][pair.earlier]) == slot
        ]
        for other, pairs in candidates.items()
    }
    return {other: pairs for other, pairs in kept.items() if pairs}


def _one_to_one(pairs: list[_Pair], fewest_rows: int) -> list[_Pair]:
    chosen: list[_Pair] = []
    used: set[tuple[bool, int]] = set()
    for pair in sorted(pairs, key=lambda p: (not p.match.same, p.match.renamed, -p.match.odds, p)):
        if used.isdisjoint(ends := ((False, pair.earlier), (True, pair.later))):
            used.update(ends)
            chosen.append(pair)
    if len(chosen) >= _RENAMING_SHARE * fewest_rows:
        return chosen
    return [pair for pair in chosen if not pair.match.renamed or pair.match.odds >= CERTAIN]


def _odds(pairs: Sequence[_Pair]) -> float:
    """Zero unless some row speaks for a copy."""
    if not (speaking := [pair.match for pair in pairs if pair.match.odds > 1]):
        return 0.0
    logarithm = sum(math.log(pair.match.odds) for pair in pairs)
    if all(match.told_apart for match in speaking):
        logarithm += math.log(_TOLD_APART)
    return math.exp(min(logarithm, 100))


def _finding(
    first: tuple[Document, Sequence[R]],
    second: tuple[Document, Sequence[R]],
    pairs: Sequence[_Pair],
    rule: Rule[R],
) -> Finding | None:
    """None where the later document only repeats or extends the earlier one."""
    (earlier, before), (later, rows) = first, second
    frozen = _are_format1(earlier, later)
    paired = {pair.earlier for pair in pairs}
    lacking = [row for at, row in enumerate(before) if at not in paired]
    plain = all(pair.match.plain for pair in pairs)
    shortened = plain and rule.agree_by_chance and len(rows) == len(pairs) >= len(lacking)
    changes = [
        Phrase("{old} is now {new}").format(
            old=rule.text(before[pair.earlier]), new=rule.text(rows[pair.later])
        )
        for pair in pairs
        if not pair.match.same or (frozen and before[pair.earlier] != rows[pair.later])
    ]
    if not later.typed and (shortened or earlier.name == later.name):
        changes += [Phrase("{old} is gone").format(old=rule.text(row)) for row in lacking]
    if changes:
        return _version_finding(earlier, later, changes)
    sure = not lacking or not rule.agree_by_chance or _odds(pairs) >= _BEYOND_DOUBT
    if sure and plain:
        return None
    names = tuple(rule.name(rule.kept(before[p.earlier], rows[p.later], p.match)) for p in pairs)
    message = Phrase(
        "{later} gives the same measurements as {earlier}: {names}. One is taken for a copy of "
        "the other, which checks nothing. Withdraw the copy, or say that they are separate runs."
    )
    facts = {"earlier": _title(earlier), "later": _title(later), "names": listed(names)}
    return Finding("possible_copy", message.format(**facts), names)


def _version_finding(earlier: Document, later: Document, changes: Sequence[Fact]) -> Finding:
    more = ["…"] * (len(changes) > _MOST_SHOWN)
    what = Phrase("{later} looks like another version of {earlier}: {changes}.").format(
        earlier=_title(earlier),
        later=_title(later),
        changes=joined([*changes[:_MOST_SHOWN], *more], "; "),
    )
    if _are_format1(earlier, later):
        meanwhile = Phrase("Both count until you withdraw the wrong one.")
    else:
        meanwhile = Phrase(
            "Withdraw the wrong one, or import the right one with --replace. Until then each "
            "measurement counts once, and no row is dropped."
        )
    files = tuple(dict.fromkeys(one.name for one in (earlier, later) if not one.typed))
    return Finding("earlier_import", joined([what, meanwhile]), files)


def _title(document: Document) -> Fact:
    if document.typed:
        return Phrase("{crew}'s own record").format(crew=document.name)
    return document.name
