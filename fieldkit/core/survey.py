"""Everything read from a set of sources, whether plain files or campaigns."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Protocol, TypeVar, cast

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Exclusion, GravityStation, Item, Mark, Position, Setting
from fieldkit.core.results import Finding
from fieldkit.core.settings import Settings

T = TypeVar("T", bound=Item)


class Source(Protocol):
    """A file's contents, or a campaign as it stood at one moment."""

    @property
    def path(self) -> Path: ...

    @property
    def findings(self) -> Sequence[Finding]: ...

    def of(self, kind: type[T]) -> Sequence[T]: ...


@dataclass(frozen=True)
class Contents:
    """What a reader understood in one file."""

    path: Path
    items: Sequence[Item]
    findings: Sequence[Finding] = ()
    notes: Sequence[str] = ()
    """How the file was read, shown before an import is confirmed."""

    def of(self, kind: type[T]) -> Sequence[T]:
        return cast("Sequence[T]", self._by_kind.get(kind, ()))

    @cached_property
    def _by_kind(self) -> dict[type[Item], list[Item]]:
        grouped: dict[type[Item], list[Item]] = {}
        for kind, items in groupby(self.items, type):
            grouped.setdefault(kind, []).extend(items)
        return grouped


class Survey:
    """The union of some sources. An item that several sources hold counts once."""

    def __init__(self, sources: Iterable[Source]) -> None:
        self.sources = tuple(sources)

    @classmethod
    def from_items(cls, items: Iterable[Item]) -> "Survey":
        return cls([Contents(Path(), tuple(items))])

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What reading found. Every result made from this survey repeats them."""
        return tuple(finding for source in self.sources for finding in source.findings)

    @property
    def settings(self) -> Settings:
        return Settings.of(self.of(Setting))

    def of(self, kind: type[T]) -> Sequence[T]:
        """The items of one kind, in the order of the sources."""
        held = [(source.path, items) for source in self.sources if (items := source.of(kind))]
        return held[0][1] if len(held) == 1 else _union(held)

    def excluded(self) -> set[str]:
        """The ids of the sections that a person left out."""
        return {exclusion.section for exclusion in self.of(Exclusion)}

    def excluding(self, ids: Iterable[str]) -> "Survey":
        """With the exclusions of ``--exclude`` too, for all that is computed from it."""
        stated = self.excluded()
        added = [Exclusion(id_, "--exclude") for id_ in dict.fromkeys(ids) if id_ not in stated]
        return Survey([*self.sources, Contents(Path(), added)]) if added else self

    def marks(self) -> dict[str, Mark]:
        """Each mark's description and best horizontal position, from all that states one."""
        marks: dict[str, Mark] = {}
        positions = sorted(self.of(Position), key=lambda position: position.is_survey_grade)
        placed: list[GravityStation | Mark | Position]
        placed = [*self.of(GravityStation), *self.of(Mark), *positions]
        for item in placed:
            mark = marks.get(item.name) or Mark(item.name)
            if item.latitude is not None and item.longitude is not None:
                mark = Mark(mark.name, mark.description, item.latitude, item.longitude)
            if isinstance(item, Mark) and item.description:
                mark = replace(mark, description=item.description)
            marks[item.name] = mark
        return marks


def _union(held: list[tuple[Path, Sequence[T]]]) -> list[T]:
    """Equal items count as often as in the one source that repeats them most."""
    union: list[T] = []
    earlier: Counter[T] = Counter()
    stated: dict[Hashable, tuple[Path, T]] = {}
    for path, items in held:
        here: Counter[T] = Counter()
        for item in items:
            here[item] += 1
            if here[item] <= earlier[item]:
                continue
            union.append(item)
            if (key := item.key()) is None:
                continue
            other_path, other = stated.setdefault(key, (path, item))
            if other != item:
                raise FieldkitError(
                    _("This is given differently in {other}").format(other=other_path),
                    file=path,
                    value=key[0] if isinstance(key, tuple) else key,
                    remedy=_("Keep the right one and remove or rename the other."),
                )
        earlier |= here
    return union
