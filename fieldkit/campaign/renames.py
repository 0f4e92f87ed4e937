"""What each name in a record means now."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple, TypeVar

from fieldkit.campaign.items import Rename
from fieldkit.campaign.records import Record
from fieldkit.core.items import Item
from fieldkit.core.phrases import Phrase, joined
from fieldkit.core.results import Finding

T = TypeVar("T", bound=Item)


class Step(NamedTuple):
    record: Record
    stated: Rename
    old: str
    new: str
    """As the earlier renames that its author had not seen leave them."""
    twins: tuple[Record, ...] = ()
    """The same renaming, made on other laptops. It applies once."""

    def is_among(self, seen: str) -> bool:
        return self.record.id in seen or any(twin.id in seen for twin in self.twins)


class Renames:
    """The standing renames, applied one after another in an order that no clock decides."""

    def __init__(self, stated: Sequence[tuple[Record, Rename]]) -> None:
        self.steps: list[Step] = []
        for record, rename in sorted(stated, key=lambda pair: (pair[1].turn, pair[0].id)):
            for at, step in enumerate(self.steps):
                names = (rename.old, rename.new)
                if (
                    names == (step.stated.old, step.stated.new)
                    and not step.is_among(record.seen)
                    and [self.name(n, record.seen, last=at) for n in names] == [step.old, step.new]
                ):
                    self.steps[at] = step._replace(twins=(*step.twins, record))
                    break
            else:
                old, new = (self.name(name, record.seen) for name in (rename.old, rename.new))
                self.steps.append(Step(record, rename, old, new))
        self.olds = {step.old for step in self.steps}

    def name(self, name: str, seen: str = "", first: int = 0, last: int | None = None) -> str:
        """``seen`` has the ids of the renames that the name's author had already allowed for."""
        for step in self.steps[first:last]:
            if name == step.old and not step.is_among(seen):
                name = step.new
        return name

    def applied(self, item: T, seen: str) -> T:
        names = {field: getattr(item, field) for field in item.name_fields()}
        changed = {
            field: self.name(name, seen) for field, name in names.items() if name in self.olds
        }
        return replace(item, **changed) if changed else item

    def ids(self, olds: Container[str] | None = None) -> str:
        """Of all renames, or of those that took away these names."""
        return " ".join(s.record.id for s in self.steps if olds is None or s.old in olds)

    def seen_by(self, item: Item | None) -> str:
        """What a record must say so that its names are taken as they stand today."""
        touched = item and any(getattr(item, field) in self.olds for field in item.name_fields())
        return self.ids() if touched or isinstance(item, Rename) else ""

    def former_names(self) -> dict[str, set[str]]:
        former: dict[str, set[str]] = defaultdict(set)
        for at, step in enumerate(self.steps):
            if (now := self.name(step.old, first=at)) != step.old:
                former[now].add(step.old)
        return former

    def findings(self) -> Iterator[Finding]:
        """Two laptops each renamed a mark, and together they may have joined two marks."""
        for first, second in combinations(self.steps, 2):
            one, other = first.stated, second.stated
            shared = {one.old, one.new} & {other.old, other.new}
            harmless = len(shared) != 1 or (one.merge and other.merge and one.old != other.old)
            if not harmless and not first.is_among(second.record.seen):
                now = self.name(one.old, first.record.seen)
                message = Phrase(
                    "Two laptops renamed at once: {first} and {second}. Both apply, and the mark "
                    "is now {name}. Undo the one that is wrong."
                ).format(
                    first=joined([one.old, "→", one.new]),
                    second=joined([other.old, "→", other.new]),
                    name=now,
                )
                yield Finding("renames_crossed", message, (now,))
