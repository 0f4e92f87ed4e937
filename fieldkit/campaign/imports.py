"""Files as documents with versions. A row's id comes from its content, on any laptop."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from fieldkit.campaign.campaign import Stamp
from fieldkit.campaign.items import FileCopy, Import
from fieldkit.campaign.kinds import ITEM_KINDS
from fieldkit.campaign.ledger import Entry, Ledger
from fieldkit.campaign.library import Version
from fieldkit.campaign.names import names_in_use
from fieldkit.campaign.records import Record, content_id, encode
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import os_error, packed, unpacked
from fieldkit.core.i18n import _
from fieldkit.core.items import Item, Position
from fieldkit.core.phrases import Phrase, to_plain
from fieldkit.core.results import Finding, listed
from fieldkit.core.survey import Contents
from fieldkit.geoid.items import CurrentModel
from fieldkit.leveling.items import Arrival, Line

MOST_KEPT_BYTES = 2**20
"""The largest copy of a file that is kept, once compressed. Opening a campaign reads them all."""
_MOST_TRIED_BYTES = 16 * MOST_KEPT_BYTES
_RESTATED = (Line, Arrival)
"""What a level's file states anew each time: its marks follow the turning-point flags given."""


@dataclass(frozen=True)
class Incoming:
    """A file that has been read."""

    contents: Contents
    options: tuple[tuple[str, Any], ...]
    sha256: str
    size: int
    data: bytes | None
    """None where it is too large to keep."""

    @classmethod
    def of(cls, contents: Contents, options: Any) -> "Incoming":
        """``options`` is the dataclass that the reader was given."""
        path = contents.path
        stated = ((f.name, getattr(options, f.name), f.default) for f in fields(options))
        try:
            with path.open("rb") as stream:
                digest, size = hashlib.file_digest(stream, "sha256").hexdigest(), stream.tell()
            data = path.read_bytes() if size <= _MOST_TRIED_BYTES else None
        except OSError as error:
            raise os_error(error, path) from error
        return cls(
            contents, tuple((n, v) for n, v, usual in stated if v != usual), digest, size, data
        )

    def continues(self, earlier: Import) -> bool:
        """Whether this is that file, grown at its end and read in the same way."""
        if not (0 < earlier.size < self.size and earlier.options == self.options):
            return False
        digest, left = hashlib.sha256(), earlier.size
        try:
            with self.contents.path.open("rb") as stream:
                while left and (piece := stream.read(min(left, 2**20))):
                    digest.update(piece)
                    left -= len(piece)
        except OSError:
            return False
        return digest.hexdigest() == earlier.sha256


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
    findings: list[Finding] = field(default_factory=list)
    """Those that matter only now. The file's own are stored with it."""


def plan_import(ledger: Ledger, incoming: Incoming, replacing: Sequence[str] = ()) -> Plan:
    """``replacing`` names earlier imports. One that the file has outgrown is replaced unasked."""
    items, rows = incoming.contents.items, _rows(incoming.contents.items)
    plan, stamp = Plan(content_id(*rows)), Stamp()
    asked = [version for name in replacing for version in named(ledger, name, besides=plan.key)]
    held = {record.id: record for record in ledger.log}
    essences = set(map(_essence, items)) if ledger.library.standing else set()
    known, kinds = set[Item](), {item.KIND for item in items}
    for version in ledger.library.standing:
        earlier = _rows_of(version, held, ledger, kinds)
        known.update(alike := list(map(_essence, earlier)))
        whole = len(earlier) == len(version.listing.records)
        if whole and not asked and _is_same_import(version, incoming, earlier):
            again = [*_restored(ledger, rows, stamp), *_model_records(ledger, rows, stamp)]
            return Plan(version.key, again, new=len(again), repeated=len(items) - len(again))
        if version in asked or (whole and _is_outgrown(version, incoming, alike, essences)):
            plan.replaced.append(version)
            every = _rows_of(version, held, ledger, set(ITEM_KINDS))
            plan.gone += (item for item in every if _essence(item) not in essences)
    plan.added = [item for item in items if not known or _essence(item) not in known]
    plan.new, plan.repeated = len(plan.added), len(items) - len(plan.added)
    plan.findings = list(_namesakes(ledger, incoming, plan, held))
    plan.records = [record for id_, (_item, record) in rows.items() if id_ not in held]
    plan.records += [*_restored(ledger, rows, stamp), *_model_records(ledger, rows, stamp)]
    if rows:
        listing = Import(
            file=incoming.contents.path.name,
            records=tuple(rows),
            turn=ledger.library.next_turn(),
            sha256=incoming.sha256,
            size=incoming.size,
            options=incoming.options,
            findings=_findings(incoming.contents),
        )
        # A name that was taken away and is in use again means today's mark.
        seen = ledger.renames.ids(names_in_use(ledger)) if ledger.renames.steps else ""
        version_record = stamp.record(Import, listing, (v.record for v in plan.replaced))
        plan.records += [*_file_copy(incoming, held), version_record._replace(seen=seen)]
    return plan


def _rows(items: Sequence[Item]) -> dict[str, tuple[Item, Record]]:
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
            earlier = _rows_of(version, held, ledger, set(ITEM_KINDS))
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
        choices = (f"{v.label} ({v.record.author}, {v.record.time[:16]})" for v in found)
        raise FieldkitError(
            _("Different files were imported under this name"),
            value=wanted,
            remedy=_("Use one of: {names}.").format(names=listed(choices, 30)),
        )
    return found


def withdrawal(versions: Sequence[Version], reason: str) -> Record:
    """A version with no rows. Those that another standing import lists go on standing."""
    listing = Import(versions[0].listing.file, ())
    return Stamp().record(Import, listing, (version.record for version in versions), reason)


def kept_bytes(ledger: Ledger, version: Version) -> bytes:
    wanted = content_id(FileCopy.KIND, version.listing.sha256)
    for record in ledger.records.get(FileCopy.KIND, ()):
        if record.id == wanted and (copy := ledger.item(FileCopy, record)):
            return unpacked(copy.data)
    raise FieldkitError(
        _("The campaign has no copy of this file: it is too large, or format 1 imported it"),
        value=version.listing.file,
        remedy=_("Import the file itself again, with --replace."),
    )


def _rows_of(
    version: Version, held: dict[str, Record], ledger: Ledger, kinds: set[str]
) -> list[Item]:
    """As the file stated them."""
    records = (held[row] for row in version.listing.records if row in held)
    stated = (ledger.stated(ITEM_KINDS[r.kind], r) for r in records if r.kind in kinds)
    return [item for item in stated if item]


def _essence(item: Item) -> Item:
    """What was measured, without the details that a copy or another reading may add."""
    if not item.DETAILS:
        return item
    usual = {f.name: f.default for f in fields(item) if f.name in item.DETAILS}
    if isinstance(item, Position):
        usual |= {"sigma_m": None, "name": item.name if item.grade == "table" else ""}
    return replace(item, **usual)


def _is_same_import(version: Version, incoming: Incoming, earlier: Sequence[Item]) -> bool:
    """Format 1 kept less of a position's evidence, which matters only where that is bad."""
    items, listing = incoming.contents.items, version.listing
    if listing.file != incoming.contents.path.name or len(earlier) != len(items):
        return False
    if listing.turn:
        return list(earlier) == list(items) and listing.findings == _findings(incoming.contents)
    return all(
        old == new
        or (
            isinstance(old, Position)
            and isinstance(new, Position)
            and _essence(old) == _essence(new)
            and not new.doubts
            and (old.sigma_m == new.sigma_m or (new.sigma_m or 0) < 0.03)
        )
        for old, new in zip(earlier, items, strict=True)
    )


def _is_outgrown(
    version: Version, incoming: Incoming, earlier: Sequence[Item], essences: set[Item]
) -> bool:
    """Whether the new file holds all that this one measured, as the same file or the same lines."""
    lacking = [item for item in earlier if item not in essences]
    if lacking and len(lacking) < len(earlier) and all(isinstance(i, _RESTATED) for i in lacking):
        return True
    same_name = version.listing.file == incoming.contents.path.name
    return same_name and (not lacking or incoming.continues(version.listing))


def _entries_by_record(ledger: Ledger, kinds: set[type[Item]]) -> dict[str, Entry[Item]]:
    entries = (entry for kind in kinds for entry in ledger.entries(kind))
    return {record.id: entry for entry in entries for record in entry.history}


def _restored(
    ledger: Ledger, rows: dict[str, tuple[Item, Record]], stamp: Stamp
) -> Iterator[Record]:
    """A withdrawn row comes back with its file, unless a person took it out of a standing one."""
    kinds = {type(item) for item, _record in rows.values()} - {CurrentModel}
    entries = _entries_by_record(ledger, kinds)
    standing = {row for version in ledger.library.standing for row in version.listing.records}
    for id_, (item, _record) in rows.items():
        entry = entries.get(id_)
        withdrawn = entry and not any(head.body for head in entry.heads)
        if entry and withdrawn and (id_ not in standing or isinstance(item, _RESTATED)):
            yield stamp.record(type(item), item, entry.heads, _("imported again"))


def _model_records(
    ledger: Ledger, rows: dict[str, tuple[Item, Record]], stamp: Stamp
) -> Iterator[Record]:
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


def _findings(contents: Contents) -> tuple[tuple[str, Any, tuple[str, ...], float | None], ...]:
    """With the file's name in place of its path, which means nothing on another laptop."""

    def portable(plain: Any) -> Any:
        if isinstance(plain, tuple):
            return tuple(map(portable, plain))
        if isinstance(plain, str) and plain.startswith(str(contents.path)):
            return contents.path.name + plain.removeprefix(str(contents.path))
        return plain

    return tuple(
        (f.kind, portable(to_plain(f.phrase)), f.items, None if f.size is None else float(f.size))
        for f in contents.findings
    )


def _file_copy(incoming: Incoming, held: dict[str, Record]) -> Iterator[Record]:
    id_ = content_id(FileCopy.KIND, incoming.sha256)
    text = "" if incoming.data is None or id_ in held else packed(incoming.data)
    if 0 < len(text) * 3 <= MOST_KEPT_BYTES * 4:
        yield Record(id_, FileCopy.KIND, encode(FileCopy(text)))
