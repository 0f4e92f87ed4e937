"""A campaign's changes as tables: what was corrected, decided and imported."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fieldkit.campaign.describe import described, signed
from fieldkit.campaign.items import Import
from fieldkit.campaign.ledger import Ledger
from fieldkit.campaign.records import Record
from fieldkit.core.i18n import _
from fieldkit.core.items import Acceptance, Control, Item, Position, Section, Setting, Sight
from fieldkit.core.phrases import from_plain
from fieldkit.core.results import Table
from fieldkit.gnss.items import Recording, Shift
from fieldkit.leveling.items import BOOK_KINDS, Line

_OTHER_KINDS: tuple[type[Item], ...] = (
    Control,
    Section,
    Sight,
    Position,
    Recording,
    Shift,
    Setting,
)


class _Change(NamedTuple):
    first: Item
    cells: tuple[str, ...]
    """The entry, its old and new values, the reason, who and when."""


def book_corrections(ledger: Ledger) -> Table:
    """Every change to the book, beside the value that it replaced."""
    lines = (ledger.item(Line, record) for record in ledger.records.get(Line.KIND, ()))
    starts = {line.id: line.start for line in lines if line}
    rows = [
        (starts.get(getattr(one.first, "line", getattr(one.first, "id", "")), ""), *one.cells)
        for one in _changes(ledger, BOOK_KINDS)
    ]
    return Table(_("Corrections"), (_("Line from"), *_headers()), _by_time(rows), "llrrlll")


def other_corrections(ledger: Ledger) -> Table:
    """The changes to benchmarks, positions, antennas, names and imports."""
    rows = [
        change.cells
        for change in _changes(ledger, _OTHER_KINDS)
        # An occupation's position tells of the same change.
        if not (isinstance(change.first, Recording) and change.first.check_m is None)
    ]
    for step in ledger.renames.steps:
        about = _("Merged mark") if step.stated.merge else _("Mark's name")
        rows.append((about, step.stated.old, step.stated.new, *_about(ledger, step.record)))
    files = {version.record.id: version.listing.file for version in ledger.library.versions}
    for record in ledger.records.get(Import.KIND, ()):
        now = listing.file if (listing := ledger.item(Import, record)) and listing.records else ""
        for was in dict.fromkeys(files[id_] for id_ in record.replaces.split() if id_ in files):
            rows.append((_("Import"), was, now or _("withdrawn"), *_about(ledger, record)))
    return Table(_("Corrections"), _headers(), _by_time(rows), "llllll")


def accepted_findings(ledger: Ledger) -> Table:
    rows = [
        (str(from_plain(entry.item.phrase)), entry.item.reason, *signed(ledger, entry.heads[0]))
        for entry in ledger.entries(Acceptance)
        if entry.item
    ]
    headers = (_("Finding"), _("Reason"), _("Who"), _("When"))
    return Table(_("Accepted findings"), headers, rows, "llll")


def imported_files(ledger: Ledger) -> Table:
    rows = [
        (
            version.listing.file,
            str(len(version.listing.records)),
            version.listing.sha256[:12] or "–",
            *signed(ledger, version.record),
        )
        for version in ledger.library.standing
    ]
    headers = (_("File"), _("Records"), "SHA-256", _("Who"), _("When"))
    return Table(_("Imported files"), headers, rows, "lrlll")


def _changes(ledger: Ledger, kinds: Iterable[type[Item]]) -> Iterator[_Change]:
    for kind in kinds:
        # What is added to the book afterwards, such as a name or a strike, has a reason.
        held, in_book = ledger.records.get(kind.KIND, ()), kind in BOOK_KINDS
        if not (changed := {r.id for r in held if r.replaces or (in_book and r.reason)}):
            continue
        for entry in (
            e for e in ledger.entries(kind) if e.history[-1].id in changed or e.history[1:]
        ):
            items = {record.id: ledger.item(kind, record) for record in entry.history}
            first = next(filter(None, items.values()), None)
            for record in entry.history:
                if first and record.replaces:
                    before, after = items.get(record.replaces.split()[0]), items[record.id]
                    cells = (*_compared(first, before, after), *_about(ledger, record))
                    yield _Change(first, cells)
                elif (added := items[record.id]) and record.id in changed:
                    what, value = map(str, described(added))
                    yield _Change(added, (what, "–", value, *_about(ledger, record)))


def _compared(first: Item, before: Item | None, after: Item | None) -> tuple[str, str, str]:
    """The entry and its two values, each with its name where that is what changed."""
    old, new = (described(item) if item else ("", _("withdrawn")) for item in (before, after))
    if old[0] and new[0] and str(old[0]) != str(new[0]):
        return str(described(first)[0]), f"{old[0]}: {old[1]}", f"{new[0]}: {new[1]}"
    return str(described(first)[0]), str(old[1]), str(new[1])


def _about(ledger: Ledger, record: Record) -> tuple[str, str, str]:
    return (record.reason, *signed(ledger, record))


def _headers() -> tuple[str, ...]:
    return (_("Entry"), _("Was"), _("Now"), _("Reason"), _("Who"), _("When"))


def _by_time(rows: Iterable[tuple[str, ...]]) -> list[tuple[str, ...]]:
    return sorted(rows, key=lambda row: row[-1])
