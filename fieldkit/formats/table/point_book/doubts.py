"""What a book's own figures, wires and signs say against its readings."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from fieldkit.core.i18n import _
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding
from fieldkit.formats.table.point_book.arithmetic import (
    Check,
    are_borne_out,
    difference_checks,
    height_checks,
    slips,
)
from fieldkit.formats.table.point_book.book import Book
from fieldkit.formats.table.point_book.table import Column, step_of
from fieldkit.formats.table.point_book.unknown import numbers_in
from fieldkit.leveling.keypad import MIDDLE_WIRE_LIMIT_UM
from fieldkit.leveling.running_numbers import is_turning_name

_GROSS_M = 0.05
"""More than an adjustment would have moved a height by, from one point to the next."""
_FEWEST_CHECKS = 3
_MOST_SLIPS = 10


def doubts(book: Book) -> Iterator[Finding]:
    """The findings of a book. Where its figures show that it was misread, it is refused."""
    table = book.table
    height, instrument = table.first("height"), table.first("instrument")
    checks = height_checks(table, book.walk, book.scales, height)
    _check_not_misread(book, checks)
    yield from _spare_foresights(book, checks)
    unused = [c for c in table.having("unknown") if _has_figures(book, c)]
    if not table.first("sight_type"):
        unused += [c for c in table.readings(None) if not c.meaning.wire and _has_figures(book, c)]
    if instrument:
        both = book.height_checks()
        if _mostly_fail([check for check in both if check.column is instrument]):
            unused.append(instrument)  # Perhaps the tripod's height.
        else:
            checks = both
    wrong = slips(checks)
    for column in table.having("rise", "fall", "difference"):
        own = difference_checks(table, book.walk, book.scales, column)
        if _mostly_fail(own):
            unused.append(column)
        else:
            wrong += [slip for slip in slips(own) if all(slip.row is not w.row for w in wrong)]
    yield from _slip_findings(book, sorted(wrong, key=lambda slip: slip.row.line))
    yield from book.wrong_sums
    yield from _wires(book)
    yield from _signs(book)
    for column in unused:
        message = Phrase("the column {column} was not understood, so it checks nothing.")
        yield table.finding(
            "column_unused", None, message.format(column=column.heading or column.at + 1)
        )


def _has_figures(book: Book, column: Column) -> bool:
    """Numbers that do more than count the rows or the setups."""
    values = list(numbers_in(book.table, column).values())
    counts = all(value.is_integer() for value in values)
    return bool(values) and not (counts and all(b - a in (0, 1) for a, b in pairwise(values)))


def _mostly_fail(checks: Sequence[Check]) -> bool:
    return len(checks) >= _FEWEST_CHECKS and len(slips(checks)) > len(checks) * 0.6


def _check_not_misread(book: Book, checks: Sequence[Check]) -> None:
    gross = [check for check in checks if abs(check.gap_m) > _GROSS_M]
    if len(gross) >= _FEWEST_CHECKS and len(gross) > len(checks) * 0.6:
        raise book.table.error(
            gross[0].row,
            _("Most of this book's heights do not follow from its readings"),
            _(
                "Check the headings, the units and the signs. If the heights are of something "
                "else, delete their column."
            ),
            gross[0].column.heading,
        )


def _spare_foresights(book: Book, checks: Sequence[Check]) -> Iterator[Finding]:
    """A second foresight is an intermediate sight, or else a backsight was lost before it."""
    table = book.table
    sound = {check.row.line: not check.gap_m for check in checks}
    for setup in book.walk.setups:
        for before, stop in pairwise(setup.foresights):
            is_sound = sound.get(stop.height_row.line) if stop.height_row else None
            if is_sound:
                continue
            has_own_column = table.readings("side") or table.first("sight_type")
            is_turn = is_turning_name(before.name) or not (before.name and stop.name)
            if is_sound is False or has_own_column or is_turn:
                raise table.error(
                    stop.row,
                    _("This foresight follows another, with no backsight between them"),
                    _("Add the missing backsight, or put intermediate sights under IS."),
                )
            message = Phrase(
                "{name} has no backsight, so it was taken as an intermediate sight. If the level "
                "was moved there, its backsight is missing."
            ).format(name=before.name)
            yield table.finding("doubtful_reading", before.row, message, before.name)


def _slip_findings(book: Book, wrong: Sequence[Check]) -> Iterator[Finding]:
    for slip in wrong[:_MOST_SLIPS]:
        message = Phrase(
            "{column} is written as {written}, which is {gap} mm from what the readings give. The "
            "readings are used."
        ).format(
            column=slip.column.heading,
            written=str(slip.row.text(slip.column)),
            gap=Figure(slip.gap_m * 1000, 1, sign=True),
        )
        yield book.table.finding("book_arithmetic", slip.row, message, slip.name, abs(slip.gap_m))
    if more := wrong[_MOST_SLIPS:]:
        message = Phrase("from here on, more figures do not follow from the readings: {count}.")
        yield book.table.finding("book_arithmetic", more[0].row, message.format(count=len(more)))


def _wires(book: Book) -> Iterator[Finding]:
    stops = [stop for setup in book.walk.setups for stop in (setup.back, *setup.ahead)]
    wired = [(stop, stop.sight.wires) for stop in stops if stop.sight.wires]
    step_m = step_of([stop.sight.reading for stop, _wires in wired]) * book.scales.staff_m
    allowed_m = max(MIDDLE_WIRE_LIMIT_UM / 1e6, min(step_m, 0.004)) + 1e-9
    for stop, wires in wired:
        if (off_m := abs(stop.sight.reading - sum(wires) / 2) * book.scales.staff_m) > allowed_m:
            message = Phrase("The middle wire is {size} mm from the mean of the other two.")
            message = message.format(size=Figure(off_m * 1000, 1))
            yield book.table.finding("doubtful_reading", stop.row, message, stop.name, off_m)


def _signs(book: Book) -> Iterator[Finding]:
    if book.is_sign_assumed:
        fore = book.walk.setups[0].fore
        message = Phrase(
            "a minus on a foresight may be an inverted staff, or only say that it is subtracted. "
            "It was read as {reading}. Add the book's heights to settle it."
        ).format(reading=Figure(fore.sight.reading, 3, sign=True))
        yield book.table.finding("doubtful_reading", fore.row, message, fore.name)
    checks = book.height_checks()
    if are_borne_out(checks) and not slips(checks):
        return
    for line in book.walk.lines:
        for before, setup in pairwise(line):
            if before.fore.sight.reading * setup.back.sight.reading < 0:
                message = Phrase(
                    "the staff is inverted for only one of the two sights on this point."
                )
                yield book.table.finding(
                    "doubtful_reading", setup.back.row, message, setup.back.name
                )
