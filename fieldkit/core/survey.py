"""Everything read from a set of sources, whether plain files or campaigns."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any, TypeVar, cast

from fieldkit.core import places
from fieldkit.core.accounts import Account
from fieldkit.core.copies import Counted, Document, Overlap, count_once
from fieldkit.core.copy_rules import RULES
from fieldkit.core.earth import distance_m
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import (
    Acceptance,
    Exclusion,
    GravityStation,
    Item,
    Mark,
    Position,
    Separate,
    Setting,
)
from fieldkit.core.results import Finding, Reported, Result, gravest_first
from fieldkit.core.settings import Settings
from fieldkit.core.text import fixed

T = TypeVar("T", bound=Item)


class Source:
    """A file's contents, or a campaign as it stood at one moment."""

    path: Path

    def of(self, kind: type[T]) -> Sequence[T]:
        raise NotImplementedError

    def doubts(self) -> Sequence[Finding]:
        """What was found on reading it, and is not mended."""
        return ()

    def documents(self, kind: type[T]) -> Sequence[tuple[Document, Sequence[T]]]:
        """The same items, by the file or laptop that they came from, earliest first."""
        return [(document, self.of(kind)) for document in self.all_documents()]

    def all_documents(self) -> Sequence[Document]:
        return [Document(str(self.path), self.path.name)]

    def ever(self, kind: type[T]) -> Sequence[T]:
        """The items that were corrected or withdrawn too."""
        return self.of(kind)

    def former_names(self) -> Mapping[str, set[str]]:
        """For each mark that was renamed, what it was called."""
        return {}

    def record_ids(self) -> Iterable[str] | None:
        """None unless this is a campaign."""
        return None


@dataclass(frozen=True)
class Contents(Source):
    """What a reader understood in one file."""

    path: Path
    items: Sequence[Item]
    findings: Sequence[Finding] = ()
    notes: Sequence[str] = ()
    """How the file was read, shown before an import is confirmed."""
    accounts: Sequence[Account] = ()
    """For each table in the file, its first rows and what each column was taken for."""

    def of(self, kind: type[T]) -> Sequence[T]:
        return cast("Sequence[T]", self._by_kind.get(kind, ()))

    def doubts(self) -> Sequence[Finding]:
        return self.findings

    @cached_property
    def _by_kind(self) -> dict[type[Item], list[Item]]:
        grouped: dict[type[Item], list[Item]] = {}
        for kind, items in groupby(self.items, type):
            grouped.setdefault(kind, []).extend(items)
        return grouped


class Survey:
    """The union of some sources. A measurement that several hold counts once."""

    def __init__(
        self, sources: Iterable[Source], overrides: Mapping[str, Any] | None = None
    ) -> None:
        """``overrides`` are settings that flags state for this once."""
        self.sources = tuple(sources)
        self._overrides = {k: v for k, v in (overrides or {}).items() if v is not None}
        self._counted: dict[type[Item], Counted[Any]] = {}
        self._items: dict[type[Item], Sequence[Any]] = {}

    @classmethod
    def from_items(cls, items: Iterable[Item]) -> "Survey":
        return cls([Contents(Path(), tuple(items))])

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """What reading found. Every result made from this survey repeats them."""
        return (
            *(finding for source in self.sources for finding in source.doubts()),
            *(overlap.finding for overlap in self.overlaps),
            *places.shared_names(self.of(Position), self.of(Mark)),
        )

    @property
    def overlaps(self) -> list[Overlap]:
        return [overlap for kind in RULES for overlap in self.counted(kind).overlaps]

    @cached_property
    def settings(self) -> Settings:
        return replace(Settings.of(self.of(Setting)), **self._overrides)

    def states(self, setting: str) -> bool:
        """Whether a flag or a campaign gives this setting."""
        return setting in self._overrides or any(s.name == setting for s in self.of(Setting))

    @cached_property
    def state(self) -> str | None:
        """A fingerprint of the campaigns' records; None for plain files."""
        held = [ids for source in self.sources if (ids := source.record_ids()) is not None]
        return state_of(sum(int(id_, 16) for id_ in set[str]().union(*held))) if held else None

    def standing(self, findings: Iterable[Finding]) -> tuple[Finding, ...]:
        """Those that nobody has accepted, each once and the gravest first."""
        accepted = {acceptance.finding for acceptance in self.of(Acceptance)}
        return gravest_first(f for f in findings if not accepted or f.fingerprint() not in accepted)

    def reported(self, result: Result) -> Reported:
        return Reported(result, self.standing(result.findings), self.state)

    def of(self, kind: type[T]) -> Sequence[T]:
        """The items of one kind, in the order of the sources."""
        if kind not in self._items:
            items: Sequence[Any] = self._stated(kind)
            if kind in RULES and items and len(self.documents(kind)) > 1:
                items = [item for _document, item in self.counted(kind).rows]
            self._items[kind] = places.made_up_apart(items) if kind is Position else items
        return self._items[kind]

    def ever(self, kind: type[T]) -> list[T]:
        return [item for source in self.sources for item in source.ever(kind)]

    def documents(self, kind: type[T]) -> list[tuple[Document, Sequence[T]]]:
        """Earliest first, and what was typed last. Copies are still among them."""
        held: dict[str, tuple[Document, list[tuple[Path, Sequence[T]]]]] = {}
        for source in self.sources:
            for document, items in source.documents(kind):
                if items:
                    held.setdefault(document.key, (document, []))[1].append((source.path, items))
        ordered = sorted(held.values(), key=lambda pair: pair[0].typed)
        return [(document, _union(parts)) for document, parts in ordered]

    def document_order(self) -> list[Document]:
        """All documents, whatever they hold, in the order of :meth:`documents`."""
        held = [one for source in self.sources for one in source.all_documents()]
        return sorted(dict.fromkeys(held), key=lambda document: document.typed)

    def counted(self, kind: type[T]) -> Counted[T]:
        """Each item of :meth:`of` with its document, and the documents that overlap."""
        if kind not in self._counted:
            self._counted[kind] = count_once(self.documents(kind), RULES[kind], self.separate())
        return self._counted[kind]

    def separate(self) -> set[frozenset[str]]:
        return {frozenset(parted.documents) for parted in self.of(Separate)}

    def former_names(self) -> dict[str, set[str]]:
        return {name: was for source in self.sources for name, was in source.former_names().items()}

    def with_flags(self, exclude: Iterable[str] = (), **settings: Any) -> "Survey":
        """With the exclusions and settings of a command line, for all that is computed from it."""
        added = [Exclusion(id_, FLAG_REASON) for id_ in dict.fromkeys(exclude)]
        stated = {name: value for name, value in settings.items() if value is not None}
        if not (added or stated):
            return self
        flagged = [Contents(Path(), added)] if added else []
        return Survey([*flagged, *self.sources], self._overrides | stated)

    def without(self, kind: type[Item]) -> "Survey":
        survey = Survey(self.sources, self._overrides)
        survey._items[kind] = ()
        return survey

    def paths(self) -> list[Path]:
        return [source.path for source in self.sources if source.path != Path()]

    def marks(self) -> dict[str, Mark]:
        """Each mark's description and best place. A name that is at two places has none."""
        described = places.described_spots(self.of(Mark))
        spots: dict[str, places.Spot | None] = {
            station.name: places.Spot(station.latitude, station.longitude)
            for station in self.of(GravityStation)
            if station.latitude is not None and station.longitude is not None
        }
        spots |= {n: s[0] if places.are_one_place(s) else None for n, s in described.items()}
        spots |= places.observed_spots(self.of(Position))
        stated = (mark for _document, marks in self.documents(Mark) for mark in marks)
        texts = {mark.name: mark.description for mark in stated if mark.description}
        named: list[GravityStation | Mark | Position]
        named = [*self.of(GravityStation), *self.of(Mark), *self.of(Position)]
        return {
            name: Mark(name, texts.get(name, ""), *(spots.get(name) or ()))
            for name in dict.fromkeys(item.name for item in named)
        }

    def spots(self) -> dict[str, places.Spot]:
        """The best place of each mark that has one."""
        return {
            name: places.Spot(mark.latitude, mark.longitude)
            for name, mark in self.marks().items()
            if mark.latitude is not None and mark.longitude is not None
        }

    def _stated(self, kind: type[T]) -> Sequence[T]:
        return _union([(one.path, items) for one in self.sources if (items := one.of(kind))])


FLAG_REASON = "--exclude"
_SAME_PLACE_KM = 50


def check_same_places(sources: Sequence[Source]) -> None:
    """Refuse sources that put one mark far apart: a wrong zone looks valid in a file alone."""
    placed: dict[str, tuple[Path, Position]] = {}
    for source in sources if len(sources) > 1 else ():
        for position in source.of(Position):
            path, first = placed.setdefault(position.name, (source.path, position))
            apart_km = distance_m(first, position) / 1000
            if path != source.path and apart_km > _SAME_PLACE_KM:
                raise FieldkitError(
                    _("This mark lies {distance} km from where {other} puts it").format(
                        distance=fixed(apart_km, 0), other=path
                    ),
                    file=source.path,
                    value=position.name,
                    remedy=_("Check the zone in --crs, the order of the axes, and the name."),
                )


def state_of(sum_of_ids: int) -> str:
    """Ids are random or hashes, so their sum identifies a set of records in any order."""
    return f"{sum_of_ids % 16**12:012x}"


def _union(held: list[tuple[Path, Sequence[T]]]) -> Sequence[T]:
    """Equal items count as often as in the one source that repeats them most."""
    if len(held) == 1:
        return held[0][1]
    union: list[T] = []
    earlier: Counter[T] = Counter()
    stated: dict[Hashable, tuple[Path, int]] = {}
    for path, items in held:
        here: Counter[T] = Counter()
        for item in items:
            here[item] += 1
            if here[item] <= earlier[item]:
                continue
            key = item.key()
            if key is None or stated.setdefault(key, (path, len(union)))[1] == len(union):
                union.append(item)
            elif merged := union[stated[key][1]].merged(item):
                union[stated[key][1]] = merged
            else:
                raise FieldkitError(
                    _("This is given differently in {other}").format(other=stated[key][0]),
                    file=path,
                    value=key[0] if isinstance(key, tuple) else key,
                    remedy=_("Keep the right one and remove or rename the other."),
                )
        earlier |= here
    return union
