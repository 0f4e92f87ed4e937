"""Statements that contradict each other, kept out of all results until a person chooses."""

from dataclasses import dataclass

from fieldkit.campaign.describe import described, signed
from fieldkit.campaign.items import FileCopy, Import, Origin, Rename
from fieldkit.campaign.kinds import ITEM_KINDS
from fieldkit.campaign.ledger import Entry, Ledger
from fieldkit.core.items import Item
from fieldkit.core.phrases import Fact, Phrase, joined
from fieldkit.core.results import Finding
from fieldkit.leveling.items import Line

_NEVER_IN_CONFLICT = (Origin, Import, FileCopy, Rename)
"""Two versions of an import both stand, and are compared row by row."""


@dataclass(frozen=True, slots=True)
class Alternative:
    item: Item | None
    """None is a withdrawal."""
    text: Fact


@dataclass(frozen=True, slots=True)
class Conflict:
    kind: type[Item]
    entry: Entry[Item]
    subject: Fact
    names: tuple[str, ...]
    alternatives: tuple[Alternative, ...]

    def finding(self) -> Finding:
        message = Phrase(
            "{subject} is in conflict and left out until it is settled on the Sync screen: "
            "{alternatives}."
        ).format(
            subject=self.subject,
            alternatives=joined((alternative.text for alternative in self.alternatives), "; "),
        )
        return Finding("sync_conflict", message, self.names)


def conflicts(ledger: Ledger) -> list[Conflict]:
    return [
        _conflict(ledger, kind, entry)
        for kind in ITEM_KINDS.values()
        if kind not in _NEVER_IN_CONFLICT
        for entry in ledger.entries(kind)
        if entry.in_conflict
    ]


def _conflict(ledger: Ledger, kind: type[Item], entry: Entry[Item]) -> Conflict:
    alternatives: dict[Item | None, Alternative] = {}
    for head in entry.heads:
        item = ledger.item(kind, head)
        value = Phrase("withdrawn") if item is None else described(item)[1]
        about = ", ".join(filter(None, (*signed(ledger, head), head.reason)))
        alternatives.setdefault(item, Alternative(item, joined([value, f"({about})"])))
    stated = next(item for item in alternatives if item is not None)
    subject = described(stated)[0]
    name = getattr(stated, "name", "") or getattr(stated, "id", "")
    for line in ledger.of(Line) if hasattr(stated, "line") else ():
        if line.id == getattr(stated, "line", None):
            subject = Phrase("{entry} of the line from {mark}").format(
                entry=subject, mark=line.start
            )
            name = name or line.start
    return Conflict(kind, entry, subject, (name,) if name else (), tuple(alternatives.values()))
