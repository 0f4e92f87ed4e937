"""Statements that contradict each other, kept out of all results until a person chooses."""

from dataclasses import dataclass

from fieldkit.campaign import items as campaign_items
from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.describe import described, signed
from fieldkit.campaign.snapshot import Entry, Snapshot
from fieldkit.core import items as core_items
from fieldkit.core.i18n import _
from fieldkit.core.items import Item
from fieldkit.core.results import Finding
from fieldkit.geoid import items as geoid_items
from fieldkit.gnss import items as gnss_items
from fieldkit.leveling import items as leveling_items
from fieldkit.leveling.items import Line

ITEM_KINDS: dict[str, type[Item]] = {
    value.KIND: value
    for module in (core_items, leveling_items, gnss_items, geoid_items, campaign_items)
    for value in vars(module).values()
    if isinstance(value, type) and issubclass(value, Item) and value is not Item
}
"""Every kind of item that a campaign can hold."""


@dataclass(frozen=True, slots=True)
class Alternative:
    item: Item | None
    """None is a withdrawal."""
    text: str


@dataclass(frozen=True, slots=True)
class Conflict:
    kind: type[Item]
    entry: Entry[Item]
    subject: str
    names: tuple[str, ...]
    alternatives: tuple[Alternative, ...]

    def finding(self) -> Finding:
        message = _(
            "{subject} is in conflict and left out until it is settled on the Sync screen: "
            "{alternatives}."
        ).format(
            subject=self.subject,
            alternatives="; ".join(alternative.text for alternative in self.alternatives),
        )
        return Finding("sync_conflict", message, self.names)

    def settle(self, campaign: Campaign, choice: Alternative, reason: str) -> None:
        campaign.append([campaign.record(self.kind, choice.item, self.entry.heads, reason)])


def conflicts(snapshot: Snapshot) -> list[Conflict]:
    return [
        _conflict(snapshot, kind, entry)
        for kind in ITEM_KINDS.values()
        for entry in snapshot.entries(kind)
        if entry.in_conflict
    ]


def _conflict(snapshot: Snapshot, kind: type[Item], entry: Entry[Item]) -> Conflict:
    alternatives: dict[Item | None, Alternative] = {}
    for head in entry.heads:
        item = snapshot.item(kind, head)
        value = _("withdrawn") if item is None else described(item)[1]
        about = ", ".join(filter(None, (*signed(snapshot, head), head.reason)))
        alternatives.setdefault(item, Alternative(item, f"{value} ({about})"))
    stated = next(item for item in alternatives if item is not None)
    subject = described(stated)[0]
    name = getattr(stated, "name", "") or getattr(stated, "id", "")
    for line in snapshot.of(Line) if hasattr(stated, "line") else ():
        if line.id == getattr(stated, "line", None):
            subject = _("{entry} of the line from {mark}").format(entry=subject, mark=line.start)
            name = name or line.start
    return Conflict(kind, entry, subject, (name,) if name else (), tuple(alternatives.values()))
