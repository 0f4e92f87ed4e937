"""Files as documents with versions. A row's id comes from its content, on any laptop."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from fieldkit.campaign.campaign import Stamp
from fieldkit.campaign.incoming import Incoming, file_copy, stored_findings
from fieldkit.campaign.items import Import
from fieldkit.campaign.kinds import ITEM_KINDS
from fieldkit.campaign.ledger import Entry, Ledger
from fieldkit.campaign.library import Version
from fieldkit.campaign.likeness import (
    RESTATED,
    essence,
    is_outgrown,
    is_same_import,
    lacking,
    rows_of,
    sections_that_count,
)
from fieldkit.campaign.names import names_in_use
from fieldkit.campaign.records import Record, content_id, encode
from fieldkit.campaign.snapshot import Snapshot
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Item, Section
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.core.survey import Survey
from fieldkit.geoid.items import CurrentModel

__all__ = ["Incoming", "Plan", "named", "plan_import", "withdrawal"]

_Rows = dict[str, tuple[Item, Record]]
"""A file's items and their records, by id."""


@dataclass
class Plan:
    """What importing one file does to a campaign."""

    key: str = ""
    """Of the document."""
    records: list[Record] = field(default_factory=list)
    new: int = 0
    repeated: int = 0
    replaced: list[Version] = field(default_factory=list)
    gone: list[Item] = field(default_factory=list)
    """The rows of the replaced versions that this one lacks."""
    added: list[Item] = field(default_factory=list)
    uncorrected: list[Item] = field(default_factory=list)
    """Corrections by hand that fall with those rows."""
    findings: list[Finding] = field(default_factory=list)
    """Those that matter only now. The file's own are stored with it."""


def plan_import(ledger: Snapshot, incoming: Incoming, replacing: Sequence[str] = ()) -> Plan:
    """``replacing`` names earlier imports. One that the file has outgrown is replaced unasked."""
    items, rows = incoming.contents.items, _rows(incoming.contents.items)
    plan, stamp = Plan(content_id(*rows)), Stamp()
    asked = [version for name in replacing for version in named(ledger, name, besides=plan.key)]
    held = {record.id: record for record in ledger.log}
    again = [*_restored(ledger, rows, held, stamp), *_model_records(ledger, rows, stamp)]
    known: list[tuple[Version, list[Item]]] = []
    kinds = {item.KIND for item in items}
    for version in ledger.library.standing:
        known.append((version, earlier := rows_of(version, held, ledger, kinds)))
        whole = len(earlier) == len(version.listing.records)
        if whole and not asked and is_same_import(version, incoming, earlier):
            lost = file_copy(incoming, held) if version.listing.sha256 == incoming.sha256 else ()
            return Plan(version.key, [*again, *lost], len(again), len(items) - len(again))
        if version in asked or (whole and is_outgrown(version, incoming, earlier)):
            plan.replaced.append(version)
            plan.gone += lacking(rows_of(version, held, ledger, set(ITEM_KINDS)), items)
    seen = _renames_seen(ledger, incoming, known)
    _count(ledger, plan, items, known, seen)
    plan.records = [record for id_, (_item, record) in rows.items() if id_ not in held]
    plan.records += again
    if rows:
        listing = Import(
            file=incoming.contents.path.name,
            records=tuple(rows),
            turn=ledger.library.next_turn(),
            sha256=incoming.sha256,
            size=incoming.size,
            options=incoming.options,
            findings=stored_findings(incoming.contents),
        )
        _carry_corrections(ledger, plan, rows, held, stamp)
        version_record = stamp.record(Import, listing, (v.record for v in plan.replaced))
        plan.records += [*file_copy(incoming, held), version_record._replace(seen=seen)]
    if namesakes := list(_namesakes(ledger, incoming, plan, held)):
        overlaps = Survey([ledger.extended(plan.records)]).overlaps
        plan.findings = [] if any(o.later.key == plan.key for o in overlaps) else namesakes
    return plan


def _renames_seen(
    ledger: Ledger, incoming: Incoming, known: Sequence[tuple[Version, list[Item]]]
) -> str:
    """A name that was taken away and is in use again means today's mark.

    In another version or a copy of an earlier file, it means what it meant there.
    """
    olds = ledger.renames.olds
    touched = {
        essence(item)
        for item in (incoming.contents.items if olds else ())
        if any(getattr(item, field) in olds for field in item.name_fields())
    }
    if not touched:
        return ""
    for version, earlier in reversed(known):
        shared = touched.intersection(map(essence, earlier))
        if version.listing.sha256 == incoming.sha256 or shared:
            return version.record.seen
    return ledger.renames.ids(names_in_use(ledger))


def _count(
    ledger: Snapshot,
    plan: Plan,
    items: Sequence[Item],
    known: Sequence[tuple[Version, list[Item]]],
    seen: str,
) -> None:
    """Equal sections may be two runs, and unequal ones a copy: they count as results count them."""
    plan.added = lacking(items, (item for _version, earlier in known for item in earlier))
    plan.new = len(plan.added)
    sections = [ledger.renames.applied(item, seen) for item in items if isinstance(item, Section)]
    if sections and not plan.replaced and all(version.key != plan.key for version, _ in known):
        plan.new += sections_that_count(Survey([ledger]), plan.key, sections)
        plan.new -= sum(isinstance(item, Section) for item in plan.added)
    plan.repeated = len(items) - plan.new


def _carry_corrections(
    ledger: Ledger, plan: Plan, rows: _Rows, held: Mapping[str, Record], stamp: Stamp
) -> None:
    """What a person changed in a row passes to its successor, if that only differs in details."""
    going = [row for v in plan.replaced for row in v.listing.records if row not in rows]
    kinds = {ITEM_KINDS[held[row].kind] for row in going if row in held} - {CurrentModel}
    entries = _entries_by_record(ledger, kinds)
    successors: dict[Item, list[tuple[Item, Record]]] = {}
    for item, record in (row for row in rows.values() if going and row[1].id not in held):
        successors.setdefault(essence(item), []).append((item, record))
    for id_ in (row for row in dict.fromkeys(going) if row in entries):
        entry, kind = entries[id_], ITEM_KINDS[held[id_].kind]
        old = ledger.stated(kind, held[id_])
        alike = successors.get(essence(old)) if old else None
        successor = alike.pop(0) if alike else None
        changes = [head for head in entry.heads if head.replaces]
        if not changes or entry.in_conflict or entry.item == ledger.item(kind, held[id_]):
            continue
        if successor is None:
            plan.uncorrected += [entry.item] if entry.item else []
            continue
        (new, record), now = successor, entry.item
        if now:
            kept = (name for name in kind.DETAILS if getattr(now, name) == getattr(old, name))
            now = replace(now, **{name: getattr(new, name) for name in kept})
        carried = stamp.record(kind, now, [record, *entry.heads], changes[0].reason)
        plan.records.append(carried._replace(seen=ledger.renames.seen_by(now)))


def _rows(items: Sequence[Item]) -> _Rows:
    """Equal items within one file are different observations, and each gets its own id."""
    copies, rows = Counter[tuple[str, str]](), {}
    for item in items:
        content = (item.KIND, encode(item))
        copies[content] += 1
        id_ = content_id(*content, copies[content])
        rows[id_] = (item, Record(id_, *content))
    return rows


def _namesakes(
    ledger: Ledger, incoming: Incoming, plan: Plan, held: dict[str, Record]
) -> Iterator[Finding]:
    """A version in which every row changed is known only by its name and its marks."""
    name, items = incoming.contents.path.name, incoming.contents.items
    marks = {getattr(item, field) for item in items for field in item.name_fields()}
    for version in ledger.library.standing:
        if version.listing.file == name and version not in plan.replaced and not plan.repeated:
            earlier = rows_of(version, held, ledger, set(ITEM_KINDS))
            before = {getattr(item, field) for item in earlier for field in item.name_fields()}
            if 2 * len(marks & before) > len(before):
                message = Phrase(
                    "A file named {file} was imported before, with other values for these marks. "
                    "Both count. If this one corrects it, import it with --replace {label}."
                )
                yield Finding(
                    "earlier_import", message.format(file=name, label=version.label), (name,)
                )


def named(ledger: Ledger, name: str, besides: str = "") -> list[Version]:
    """The standing imports of a file name: one document, though several laptops may have it.

    ``besides`` is the key of a document that cannot be meant.
    """
    standing, wanted = ledger.library.standing, Path(name).name
    found = [version for version in standing if wanted in (version.listing.file, version.label)]
    found = [version for version in found if version.key != besides] or found
    if not found:
        raise FieldkitError(
            _("No standing import has this name"),
            value=wanted,
            remedy=_("Use one of: {names}.").format(
                names=listed(dict.fromkeys(version.listing.file for version in standing), 30) or "–"
            ),
        )
    if len({version.key for version in found}) > 1:
        choices = (f"{version.label} ({_told_apart(version)})" for version in found)
        raise FieldkitError(
            _("Different files were imported under this name"),
            value=wanted,
            remedy=_("Use one of: {names}.").format(names=listed(choices, 30)),
        )
    return found


def _told_apart(version: Version) -> str:
    options = (f"{name}={value}" for name, value in version.listing.options)
    return ", ".join((version.record.author, version.record.time[:16], *options))


def withdrawal(versions: Sequence[Version], reason: str) -> Record:
    """A version with no rows. Those that another standing import lists go on standing."""
    listing = Import(versions[0].listing.file, ())
    return Stamp().record(Import, listing, (version.record for version in versions), reason)


def _entries_by_record(ledger: Ledger, kinds: set[type[Item]]) -> dict[str, Entry[Item]]:
    entries = (entry for kind in kinds for entry in ledger.entries(kind))
    return {record.id: entry for entry in entries for record in entry.history}


def _restored(
    ledger: Ledger, rows: _Rows, held: Mapping[str, Record], stamp: Stamp
) -> Iterator[Record]:
    """A withdrawn row comes back with its file, unless a person took it out of a standing one."""
    kinds = {type(item) for item, record in rows.values() if record.id in held} - {CurrentModel}
    entries = _entries_by_record(ledger, kinds)
    standing = {row for version in ledger.library.standing for row in version.listing.records}
    for id_, (item, _record) in rows.items():
        entry = entries.get(id_)
        withdrawn = entry and not any(head.body for head in entry.heads)
        if entry and withdrawn and (id_ not in standing or isinstance(item, RESTATED)):
            again = stamp.record(type(item), item, entry.heads, _("imported again"))
            yield again._replace(seen=ledger.signature(held[id_]).seen)


def _model_records(ledger: Ledger, rows: _Rows, stamp: Stamp) -> Iterator[Record]:
    """An imported model takes the place of the current one."""
    for id_, (item, _record) in rows.items():
        if isinstance(item, CurrentModel) and ledger.of(CurrentModel) != [item]:
            entries = ledger.entries(CurrentModel)
            own = [e for e in entries if any(record.id == id_ for record in e.history)]
            others = [head for e in entries if e not in own for head in e.heads if head.body]
            if own and (others or not any(head.id == id_ for head in own[0].heads)):
                heads = [*own[0].heads, *others]
                yield stamp.record(CurrentModel, item, heads, _("imported again"))
            elif others:
                yield stamp.record(CurrentModel, None, others, _("imported again"))
