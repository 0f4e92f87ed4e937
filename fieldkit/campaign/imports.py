"""Files as records: ids from content, so that the same file counts once anywhere."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from fieldkit.campaign.campaign import Campaign, Stamp
from fieldkit.campaign.conflicts import ITEM_KINDS
from fieldkit.campaign.items import Import
from fieldkit.campaign.records import Record, content_id, encode
from fieldkit.campaign.snapshot import Entry, Snapshot
from fieldkit.core.i18n import _
from fieldkit.core.items import Item
from fieldkit.core.survey import Contents
from fieldkit.geoid.items import CurrentModel
from fieldkit.leveling.items import Arrival, Line

_RESTATED = (Line, Arrival, CurrentModel)
"""What a file states anew each time: its marks follow the turning-point flags given."""


@dataclass
class Plan:
    """What importing one file adds to a campaign."""

    records: list[Record] = field(default_factory=list)
    ids: list[str] = field(default_factory=list)
    """Of all the file's items, new or not."""
    new: int = 0
    repeated: int = 0


def plan_import(snapshot: Snapshot, contents: Contents) -> Plan:
    """Equal items within one file are different observations, and each gets its own id."""
    plan, stamp, copies = Plan(), Stamp(), Counter[tuple[str, str]]()
    held = _entries_by_record(snapshot, {type(item) for item in contents.items})
    standing = {id_ for _e, listing in standing_imports(snapshot) for id_ in listing.records}
    for item in contents.items:
        content = (item.KIND, encode(item))
        copies[content] += 1
        plan.ids.append(id_ := content_id(*content, copies[content]))
        entry = held.get(id_)
        if entry is None:
            plan.records.append(Record(id_, *content))
        elif _comes_back(item, entry, listed=id_ in standing):
            plan.records.append(stamp.record(type(item), item, entry.heads, _("imported again")))
        else:
            plan.repeated += 1
    plan.new = len(plan.records)
    replaced = {record.replaces for record in plan.records}
    plan.records += [
        r for r in _superseded(snapshot, contents, stamp) if r.replaces not in replaced
    ]
    if plan.records:
        plan.records.append(stamp.record(Import, Import(contents.path.name, tuple(plan.ids))))
    return plan


def standing_imports(snapshot: Snapshot) -> list[tuple[Entry[Import], Import]]:
    return [(entry, entry.item) for entry in snapshot.entries(Import) if entry.item]


def withdraw_import(campaign: Campaign, listing: Import, reason: str) -> None:
    """Withdraw a file's records, on whichever laptops it came in, but for those of other files."""
    snapshot = campaign.snapshot()
    records, kept = [], set[str]()
    for entry, other in standing_imports(snapshot):
        if other.records == listing.records:
            records.append(campaign.record(Import, None, entry.heads, reason))
        else:
            kept.update(other.records)
    going = set(listing.records) - kept
    for kind in ITEM_KINDS.values():
        for held in snapshot.entries(kind):
            if heads := [head for head in _stemming_from(going, held) if head.body]:
                records.append(campaign.record(kind, None, heads, reason))
    campaign.append(records)


def _stemming_from(ids: set[str], entry: Entry[Item]) -> list[Record]:
    """The heads that are one of these records, or a correction of these alone."""
    stems: set[str] = set()
    for record in entry.history:
        earlier = record.replaces.split()
        if record.id in ids or (earlier and stems.issuperset(earlier)):
            stems.add(record.id)
    return [head for head in entry.heads if head.id in stems]


def _entries_by_record(snapshot: Snapshot, kinds: Iterable[type[Item]]) -> dict[str, Entry[Item]]:
    entries = (entry for kind in kinds for entry in snapshot.entries(kind))
    return {record.id: entry for entry in entries for record in entry.history}


def _comes_back(item: Item, entry: Entry[Item], *, listed: bool) -> bool:
    """Whether a record held already is stated anew. What a person undid or corrected is not."""
    if isinstance(item, CurrentModel):
        return entry.item != item
    withdrawn = entry.item is None and not entry.in_conflict
    return withdrawn and (not listed or isinstance(item, _RESTATED))


def _superseded(snapshot: Snapshot, contents: Contents, stamp: Stamp) -> Iterator[Record]:
    """Withdraw the marks a line had when last imported, and the model a new one replaces."""
    stated = {item for item in contents.items if isinstance(item, _RESTATED)}
    lines = {item.id for item in stated if isinstance(item, Line)}
    for kind in _RESTATED if stated else ():
        for entry in snapshot.entries(kind):
            match entry.item:
                case Line(id=line) | Arrival(line=line):
                    # What a person corrected by hand stands.
                    outdated = line in lines and len({r.body for r in entry.history} - {""}) == 1
                case CurrentModel():
                    outdated = any(isinstance(item, CurrentModel) for item in stated)
                case _:
                    outdated = False
            if outdated and entry.item not in stated:
                yield stamp.record(kind, None, entry.heads, _("imported again"))
