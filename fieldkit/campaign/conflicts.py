"""Statements that contradict each other, kept out of all results until a person chooses."""

import json
from dataclasses import dataclass
from importlib import import_module

from fieldkit.campaign.records import Record
from fieldkit.campaign.snapshot import Entry, Snapshot
from fieldkit.core.i18n import _
from fieldkit.core.items import Item
from fieldkit.core.results import Finding

_ITEM_MODULES = ("core", "leveling", "network", "gnss", "geoid", "campaign")


def item_kinds() -> dict[str, type[Item]]:
    """Every kind of item that a campaign can hold."""
    return {
        value.KIND: value
        for package in _ITEM_MODULES
        for value in vars(import_module(f"fieldkit.{package}.items")).values()
        if isinstance(value, type) and issubclass(value, Item) and value is not Item
    }


@dataclass(frozen=True, slots=True)
class Conflict:
    entry: Entry[Item]

    def finding(self) -> Finding:
        heads: tuple[Record, ...] = self.entry.heads
        bodies = [json.loads(head.body) for head in heads if head.body]
        names = tuple({str(body.get("name", body.get("id", ""))) for body in bodies} - {""})
        return Finding("sync_conflict", _("Two statements contradict each other."), names)


def conflicts(snapshot: Snapshot) -> list[Conflict]:
    return [
        Conflict(entry)
        for kind in item_kinds().values()
        for entry in snapshot.entries(kind)
        if entry.in_conflict
    ]
