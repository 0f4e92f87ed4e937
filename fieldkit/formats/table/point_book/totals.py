"""Set aside a book's rows of sums and results, which stand in the columns of its readings."""

from collections.abc import Sequence

from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding
from fieldkit.formats.table.point_book.entries import Entry
from fieldkit.formats.table.point_book.table import Table, step_of
from fieldkit.formats.table.point_book.vocabulary import Aim

_SUMMED: tuple[Aim, ...] = ("back", "fore")


def without_totals(
    table: Table, entries: Sequence[Entry]
) -> tuple[list[Entry], list[int], list[Finding]]:
    """The other entries, the lines set aside, and the sums that the readings do not give."""
    kept: list[Entry] = []
    lines, findings = [], []
    sums = _Sums(table, entries)
    is_closed = in_footer = after_sums = False
    last_name = ""
    for entry in entries:
        is_unnamed = not (entry.name or entry.to)
        is_sums = entry.label == "sums" or (is_closed and is_unnamed and sums.are_in(entry))
        is_result = _is_result(entry, is_closed=is_closed, after_sums=after_sums)
        is_same_point = bool(entry.name) and entry.name == last_name
        if (is_sums or is_result or (in_footer and is_unnamed)) and not is_same_point:
            lines += [entry.row.line] if any(cell.strip() for cell in entry.row.cells) else []
            if is_sums and not in_footer:
                findings += sums.slips(entry, in_line=not is_closed)
            # Below a line's last sums, rows with no name are its checks.
            in_footer, after_sums = is_closed and sums.ends_on_name, True
            continue
        kept.append(entry)
        if entry.sights:
            sums.add(entry)
            if "fore" in entry.sights or "back" in entry.sights:
                is_closed = "fore" in entry.sights and (
                    "back" not in entry.sights or bool(entry.to)
                )
            after_sums, last_name = False, entry.to or entry.name
        in_footer = False
    return kept, lines, findings


def _is_result(entry: Entry, *, is_closed: bool, after_sums: bool) -> bool:
    """Inside a line, a row labelled like a result is a point with an unlucky name."""
    if entry.label not in ("result", "check"):
        return False
    is_last_sight = entry.label == "check" and "fore" in entry.sights
    return after_sums or not entry.sights or (is_closed and not is_last_sight)


class _Sums:
    """A sum may run from the top of the book or from the sum before it."""

    def __init__(self, table: Table, entries: Sequence[Entry]) -> None:
        self._table = table
        self._book = dict.fromkeys(_SUMMED, 0.0)
        self._page = dict.fromkeys(_SUMMED, 0.0)
        self._spare_fores = 0
        self.ends_on_name = False
        sights = [sight for entry in entries for sight in entry.sights.values()]
        self._half_step = step_of([sight.reading for sight in sights]) / 2
        self._is_plain = not any(sight.wires for sight in sights)

    def add(self, entry: Entry) -> None:
        for aim in _SUMMED:
            reading = entry.sights[aim].reading if aim in entry.sights else 0
            self._book[aim] += reading
            self._page[aim] += reading
        self._spare_fores += ("fore" in entry.sights) - ("back" in entry.sights)
        self.ends_on_name = "fore" in entry.sights and bool(entry.name or entry.to)

    def are_in(self, entry: Entry) -> bool:
        return all(aim in entry.sights for aim in _SUMMED) and any(
            self._gives(aim, entry.sights[aim].reading) for aim in _SUMMED
        )

    def slips(self, entry: Entry, *, in_line: bool) -> list[Finding]:
        findings = []
        columns = {aim: self._table.readings(aim) for aim in _SUMMED}
        written = {aim: entry.row.number(c[0]) for aim, c in columns.items() if len(c) == 1}
        is_comparable = self._is_plain and (in_line or None not in written.values())
        for aim, value in written.items() if is_comparable else ():
            # Where foresights and intermediates share a column, only some of them are summed.
            if value and not self._gives(aim, value) and (aim == "back" or self._spare_fores <= 0):
                message = Phrase(
                    "the sum under {column} is {written}, but its readings give {sum}."
                )
                message = message.format(
                    column=columns[aim][0].heading,
                    written=Figure(value, 3),
                    sum=Figure(self._page[aim] or self._book[aim], 3),
                )
                findings.append(self._table.finding("book_arithmetic", entry.row, message))
        self._page = dict.fromkeys(_SUMMED, 0.0)
        return findings

    def _gives(self, aim: Aim, value: float) -> bool:
        return any(
            abs(abs(value) - abs(s[aim])) <= self._half_step for s in (self._book, self._page)
        )
