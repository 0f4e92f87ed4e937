"""Renaming, merging and splitting marks."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.items import Rename
from fieldkit.campaign.kinds import ITEM_KINDS
from fieldkit.campaign.ledger import Entry, Ledger
from fieldkit.core import places
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Item, Mark, Position, Section, Sight
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.core.text import name_key, printable
from fieldkit.gnss.items import Recording
from fieldkit.leveling.items import Arrival, Line
from fieldkit.leveling.sections import Gathered

_ONE_MARK_M = 0.03
"""More than a sound loop in a town misses by."""


@dataclass(frozen=True)
class Use:
    """A section's end or a position, which may turn out to be another mark."""

    subject: Section | Position | Mark
    entries: Sequence[Entry[Item]]
    place: int = 0
    """Which of the name's places it is at, counted from 1; 0 for a section."""


def names_in_use(ledger: Ledger) -> set[str]:
    """Those of entries in conflict too, which a renaming may be the way to settle."""
    items = (
        item
        for kind in ITEM_KINDS.values()
        for entry in (ledger.entries(kind) if kind.NAMES else ())
        for head in (entry.heads if entry.item or entry.in_conflict else ())
        if (item := ledger.item(kind, head))
    )
    return {getattr(item, field) for item in items for field in item.name_fields()}


def rename(campaign: Campaign, old: str, new: str, *, merge: bool, reason: str = "") -> None:
    snapshot, new = campaign.snapshot(), checked_name(new)
    names = names_in_use(snapshot)
    for name in (old, new) if merge else (old,):
        require_mark(name, names)
    if old == new:
        raise FieldkitError(_("The mark already has this name"), value=new)
    if new in names and not merge:
        raise FieldkitError(
            _("There is already a mark named {name}").format(name=new),
            remedy=_(
                "If the two are one mark, merge them (--merge). Otherwise choose another name."
            ),
        )
    turn = 1 + max((item.turn for item in snapshot.ever(Rename)), default=0)
    campaign.append([campaign.record(Rename, Rename(old, new, turn, merge), reason=reason)])


def merge_doubts(sections: Sequence[Section], old: str, new: str) -> list[Finding]:
    """Two names of one mark have one height, so a run between them reads next to nothing."""
    message = Phrase(
        "Leveling gave {dh} m from {start} to {end}, which cannot be if they are one mark. If they "
        "are two, undo the merge (--undo)."
    )
    return [
        Finding(
            "merge_doubted",
            message.format(
                dh=Figure(section.value, 3, sign=True), start=section.start, end=section.end
            ),
            (new,),
        )
        for section in sections
        if {section.start, section.end} == {old, new} and abs(section.value) > _ONE_MARK_M
    ]


def undo_rename(campaign: Campaign, old: str, new: str, reason: str = "") -> None:
    """What was entered since keeps the name that it was entered with."""
    before = campaign.snapshot()
    steps = before.renames.steps
    if not (found := [s for s in steps if (s.stated.old, s.stated.new) == (old, new)]):
        stated = (f"{step.stated.old} → {step.stated.new}" for step in steps)
        raise FieldkitError(
            _("There is no such renaming"),
            value=f"{old} → {new}",
            remedy=_("Use one of: {names}.").format(names=listed(stated, 30) or "–"),
        )
    undoing = [campaign.record(Rename, None, (found[-1].record, *found[-1].twins), reason)]
    if joined := _joined_marks(before, before.extended(undoing)):
        raise FieldkitError(
            _("Undoing this would give two marks one name"),
            value=listed(joined),
            remedy=_("Undo the later renamings first, or rename the mark that has this name now."),
        )
    campaign.append(undoing)


def _joined_marks(before: Ledger, after: Ledger) -> list[str]:
    """The names under which ``after`` holds what are several marks in ``before``."""
    were: dict[str, set[str]] = defaultdict(set)
    for kind in (kind for kind in ITEM_KINDS.values() if kind.NAMES):
        for head in (head for entry in before.entries(kind) for head in entry.heads if entry.item):
            if (old := before.item(kind, head)) and (new := after.item(kind, head)):
                for field in old.name_fields():
                    were[getattr(new, field)].add(getattr(old, field))
    return sorted(name for name, names in were.items() if len(names) > 1)


def uses_of(ledger: Ledger, gathered: Gathered, name: str) -> list[Use]:
    return [*_leveled_uses(ledger, gathered, name), *_placed_uses(ledger, name)]


def split(campaign: Campaign, name: str, new: str, uses: Sequence[Use], reason: str) -> None:
    """Give these uses of a name to another mark, which may be new."""
    if (new := checked_name(new)) == name:
        raise FieldkitError(_("The mark already has this name"), value=new)
    records = []
    for entry in {entry.id: entry for use in uses for entry in use.entries}.values():
        if item := entry.item:
            fields = {field: new for field in item.name_fields() if getattr(item, field) == name}
            records.append(
                campaign.record(type(item), replace(item, **fields), entry.heads, reason)
            )
    campaign.append(records)


def require_mark(name: str, names: set[str]) -> None:
    if name not in names:
        alike = sorted(other for other in names if name_key(other) == name_key(name))
        raise FieldkitError(
            _("There is no mark of this name"),
            value=name,
            remedy=_("Use one of: {names}.").format(
                names=listed(alike or sorted(names), 30) or "–"
            ),
        )


def checked_name(name: str) -> str:
    if not name.strip() or "\n" in name or printable(name) != name:
        raise FieldkitError(
            _("A name cannot be empty, or hold a line break or a control character"),
            value=name,
            remedy=_("Type the name again."),
        )
    return name.strip()


def _leveled_uses(ledger: Ledger, gathered: Gathered, name: str) -> Iterator[Use]:
    """In a book, the runs that meet at one arrival share it, and so change together."""
    runs = {run.id: run for line in gathered.book for run in line.runs()}
    for section in gathered.sections:
        if name not in (ends := (section.start, section.end)):
            continue
        entries: list[Entry[Item]]
        if run := runs.get(section.id):
            setups = [run.after, run.setups[-1].number]
            wanted = {
                (run.line.id, setup) for setup, end in zip(setups, ends, strict=True) if end == name
            }
            entries = [e for e in ledger.entries(Arrival) if e.item and e.item.key() in wanted]
            entries += [e for e in ledger.entries(Line) if e.item and (e.item.id, 0) in wanted]
        elif section.id == f"T:{section.start}-{section.end}":
            sights = ledger.entries(Sight)
            entries = [e for e in sights if e.item and {e.item.station, e.item.target} == {*ends}]
        else:
            entries = [e for e in ledger.entries(Section) if e.item and _states(e.item, section)]
        yield Use(section, entries)


def _states(stated: Section, section: Section) -> bool:
    same_id = not stated.id or section.id.startswith(stated.id)
    return same_id and (stated.start, stated.end, stated.value) == (
        section.start,
        section.end,
        section.value,
    )


def _placed_uses(ledger: Ledger, name: str) -> Iterator[Use]:
    held = [(e.item, e) for e in ledger.entries(Position) if e.item and e.item.name == name]
    for number, site in enumerate(places.sites(position for position, _entry in held), 1):
        for position in dict.fromkeys(site):
            entries: list[Entry[Item]] = [entry for item, entry in held if item == position]
            entries += [
                entry
                for entry in ledger.entries(Recording)
                if entry.item and (entry.item.name, entry.item.time) == (name, position.time)
            ]
            yield Use(position, entries, number)
    described = [
        (entry.item, entry)
        for entry in (() if held else ledger.entries(Mark))
        if entry.item and entry.item.name == name and entry.item.latitude is not None
    ]
    described.sort(key=lambda pair: (pair[0].latitude or 0, pair[0].longitude or 0))
    for number, (mark, entry) in enumerate(described, 1):
        yield Use(mark, [entry], number)
