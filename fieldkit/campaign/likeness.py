"""How a file compares with an earlier import: the same, grown, or sharing some rows."""

from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from functools import cache
from typing import Any

from fieldkit.campaign.incoming import Incoming, stored_findings
from fieldkit.campaign.kinds import ITEM_KINDS
from fieldkit.campaign.ledger import Ledger
from fieldkit.campaign.library import Version
from fieldkit.campaign.records import Record
from fieldkit.core.copies import Document, count_once
from fieldkit.core.items import Item, Position, Section
from fieldkit.core.survey import Survey
from fieldkit.leveling.book import assemble
from fieldkit.leveling.copies import Leveled, SectionRule
from fieldkit.leveling.items import Arrival, Line
from fieldkit.leveling.sections import leveled_documents

RESTATED = (Line, Arrival)
"""What a level's file states anew each time: its marks follow the turning-point flags given."""


def rows_of(
    version: Version, held: dict[str, Record], ledger: Ledger, kinds: set[str]
) -> list[Item]:
    """As the file stated them."""
    if (key := (version.key, frozenset(kinds))) in ledger.stated_rows:
        return ledger.stated_rows[key]
    records = [held[row] for row in version.listing.records if row in held]
    stated = (ledger.stated(ITEM_KINDS[r.kind], r) for r in records if r.kind in kinds)
    rows = [item for item in stated if item]
    if len(records) == len(version.listing.records):  # A lost row may yet come back.
        ledger.stated_rows[key] = rows
    return rows


def essence(item: Item) -> Item:
    """What was measured, without the details that a copy or another reading may add."""
    usual = {name: value for name, value in _usual(item.KIND) if getattr(item, name) != value}
    if isinstance(item, Position):
        usual |= {"sigma_m": None, "name": item.name if item.grade == "table" else ""}
    return replace(item, **usual) if usual else item


@cache
def _usual(name: str) -> list[tuple[str, Any]]:
    kind = ITEM_KINDS[name]
    return [(field.name, field.default) for field in fields(kind) if field.name in kind.DETAILS]


def lacking(items: Sequence[Item], others: Iterable[Item]) -> list[Item]:
    """The items that no other one repeats. A detail may be added or left out, but not changed."""
    held: dict[Item, list[Item]] = {}
    starts = {item.start for item in items if isinstance(item, Section)}
    for other in others:
        if not isinstance(other, Section) or other.start in starts:  # Only to save time.
            held.setdefault(essence(other), []).append(other)
    left = []
    for item in items:
        alike = held.get(essence(item), []) if held else []
        for at, other in enumerate(alike):
            if isinstance(item, Position) or item.merged(other):
                del alike[at]
                break
        else:
            left.append(item)
    return left


def is_same_import(version: Version, incoming: Incoming, earlier: Sequence[Item]) -> bool:
    """Format 1 kept less of a position's evidence, which matters only where that is bad."""
    items, listing = incoming.contents.items, version.listing
    if listing.file != incoming.contents.path.name or len(earlier) != len(items):
        return False
    if listing.turn:
        return list(earlier) == list(items) and listing.findings == stored_findings(
            incoming.contents
        )
    return all(
        old == new
        or (
            isinstance(old, Position)
            and isinstance(new, Position)
            and essence(old) == essence(new)
            and not new.doubts
            and (old.sigma_m == new.sigma_m or (new.sigma_m or 0) < 0.03)
        )
        for old, new in zip(earlier, items, strict=True)
    )


def is_outgrown(version: Version, incoming: Incoming, earlier: Sequence[Item]) -> bool:
    """Whether the new file holds all that this one measured, as the same file or the same lines."""
    items = incoming.contents.items
    same_name = version.listing.file == incoming.contents.path.name
    if not (same_name or incoming.contents.of(Line)):
        return False
    essences = set(map(essence, items))
    missing = [item for item in earlier if essence(item) not in essences]
    if 0 < len(missing) < len(earlier) and all(isinstance(item, RESTATED) for item in missing):
        return True
    times = [{i.time for i in rows if isinstance(i, Section)} - {""} for rows in (earlier, items)]
    another_day = all(times) and times[0].isdisjoint(times[1])
    return same_name and (not (missing or another_day) or incoming.continues(version.listing))


def sections_that_count(survey: Survey, key: str, sections: Sequence[Section]) -> int:
    """How many of a new document's sections are runs or values that the others do not hold."""
    legs = {leg for s in sections for leg in ((s.start, s.end), (s.end, s.start))}
    if not (survey.of(Line) or any((s.start, s.end) in legs for s in survey.ever(Section))):
        return len(sections)
    near = [
        (document, rows)
        for document, rows in leveled_documents(survey, assemble(survey))
        if any((row.section.start, row.section.end) in legs for row in rows)
    ]
    new = (Document(key, ""), [Leveled(section) for section in sections])
    counted = count_once([*near, new], SectionRule())
    return sum(document.key == key for document, _row in counted.rows)
