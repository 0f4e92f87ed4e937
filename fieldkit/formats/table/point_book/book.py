"""A table reduced to its setups, with the unit of its readings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import neg

from fieldkit.core.results import Finding
from fieldkit.formats.table.point_book.arithmetic import Check, Scales, are_borne_out, height_checks
from fieldkit.formats.table.point_book.entries import Entry, check_remarks, entries_of
from fieldkit.formats.table.point_book.table import Table
from fieldkit.formats.table.point_book.totals import without_totals
from fieldkit.formats.table.point_book.units import (
    TitleUnits,
    in_one_notation,
    scales_of,
    stated_unit,
    title_units,
)
from fieldkit.formats.table.point_book.vocabulary import AIMS, Aim
from fieldkit.formats.table.point_book.walk import Walk, walk_of
from fieldkit.formats.table.point_book.wires import with_wire_rows


@dataclass(frozen=True)
class Book:
    table: Table
    walk: Walk
    scales: Scales
    titles: TitleUnits
    total_lines: Sequence[int]
    """The rows of sums and results."""
    wrong_sums: Sequence[Finding]
    is_sign_assumed: bool = False
    """Nothing proves whether a minus on the foresights is an inverted staff."""

    def height_checks(self) -> list[Check]:
        height, instrument = self.table.first("height"), self.table.first("instrument")
        return height_checks(self.table, self.walk, self.scales, height, instrument)


def units_in_prose(table: Table) -> TitleUnits:
    """Of the titles, and of the notes among and below the rows."""
    readings = table.having("reading")
    notes = [row for row in table.rows if all(row.number(c) is None for c in readings)]
    return title_units([*table.titles, *(" ".join(row.cells) for row in notes)])


def book_of(table: Table) -> Book:
    titles = units_in_prose(table)
    unit = stated_unit(table, table.having("reading"), titles.of("reading"))
    entries = with_wire_rows(in_one_notation(table, entries_of(table), unit))
    entries, total_lines, wrong_sums = without_totals(table, entries)
    check_remarks(table, entries)

    def reduced(own: Sequence[Entry]) -> Book:
        walk = walk_of(table, own)
        scales = scales_of(table, walk, unit, titles)
        return Book(table, walk, scales, titles, total_lines, wrong_sums)

    if not (unsigned := _without_minus_signs(entries)):
        return reduced(entries)
    # A staff that hangs for its foresight hangs for its backsight too, so a line of two setups
    # settles it. For a single setup the book's heights do, or else the heading.
    book = reduced(unsigned)
    if any(len(line) > 1 for line in book.walk.lines):
        return book
    if checks := book.height_checks():
        return book if are_borne_out(checks) else reduced(entries)
    is_headed = any("minus" in column.meaning.tags for column in table.readings("fore"))
    return replace(book if is_headed else reduced(entries), is_sign_assumed=True)


def _without_minus_signs(entries: Sequence[Entry]) -> list[Entry]:
    """A minus on every foresight and on no backsight may only say that they are subtracted."""
    backs, sides, fores = (
        [entry.sights[aim].reading for entry in entries if aim in entry.sights] for aim in AIMS
    )
    if not fores or max(fores) > 0 or min(backs, default=0) < 0:
        return []
    aims: list[Aim] = ["fore", "side"] if max(sides, default=0) < 0 else ["fore"]
    return [entry.changed(neg, aims) for entry in entries]
