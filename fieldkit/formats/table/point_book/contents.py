"""A reduced book as the items of a level book, with an account of how it was read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from fieldkit.core.i18n import _
from fieldkit.core.items import Item
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import listed
from fieldkit.core.survey import Contents
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.table.book import Readings, line_id
from fieldkit.formats.table.point_book.book import Book
from fieldkit.formats.table.point_book.doubts import doubts
from fieldkit.formats.table.point_book.lengths import Lengths, lengths_m
from fieldkit.formats.table.point_book.marks import Marks, marks_of
from fieldkit.formats.table.point_book.table import Column
from fieldkit.formats.table.point_book.vocabulary import UNITS_M
from fieldkit.formats.table.point_book.walk import Setup, Stop
from fieldkit.leveling.items import Arrival, Intermediate, Line, Reading, Side, SightLength, Wires


def contents_of(path: Path, book: Book, options: ReadOptions) -> Contents:
    """Each section is a line of its own, with the id that a book of setups would give it."""
    findings = [*book.walk.findings, *doubts(book)]
    marks = marks_of(book, options)
    lengths, unused = lengths_m(book)
    for column in unused:
        message = Phrase("the distances under {column} do not give the length of any setup.")
        findings.append(
            book.table.finding("column_unused", None, message.format(column=column.heading))
        )
    is_double = any(len(setup.back.sight.readings) > 1 for setup in book.walk.setups)
    items: list[Item] = []
    seen: Counter[str] = Counter()
    for start, setups in _sections(book, marks):
        last = setups[-1].fore
        end = marks.names.get(last, "")
        line = line_id(start, end, [_readings(book, setup) for setup in setups], seen)
        items.append(Line(line, start, "double" if is_double else "single"))
        for number, setup in enumerate(setups, 1):
            items += _setup_items(book, line, number, setup, lengths[setup])
        if end:
            items.append(Arrival(line, len(setups), end, automatic=last in marks.automatic))
    return Contents(path, items, [*findings, *marks.findings], list(_notes(book, marks)))


def _sections(book: Book, marks: Marks) -> Iterator[tuple[str, Sequence[Setup]]]:
    for line in book.walk.lines:
        start, first = marks.names[line[0].back], 0
        for last, setup in enumerate(line, 1):
            if setup.fore in marks.names or last == len(line):
                yield start, line[first:last]
                start, first = marks.names.get(setup.fore, ""), last


def _micrometres(book: Book, value: float) -> int:
    return round(value * book.scales.staff_m * 1e6)


def _sides(setup: Setup) -> dict[Side, Stop]:
    return {"back": setup.back, "fore": setup.fore}


def _readings(book: Book, setup: Setup) -> Readings:
    readings = {
        (series, side): _micrometres(book, value)
        for side, stop in _sides(setup).items()
        for series, value in stop.sight.readings.items()
    }
    return dict(sorted(readings.items()))


def _setup_items(book: Book, line: str, number: int, setup: Setup, own: Lengths) -> Iterator[Item]:
    for (series, side), value_um in _readings(book, setup).items():
        yield Reading(line, number, series, side, value_um)
    for part, length_m in own.items():
        yield SightLength(line, number, part, round(length_m * 1000))
    for side, stop in _sides(setup).items():
        if stop.sight.wires:
            yield Wires(
                line, number, side, *(_micrometres(book, wire) for wire in stop.sight.wires)
            )
    for stop in setup.ahead:
        for series, value in stop.sight.readings.items() if stop is not setup.fore else ():
            yield Intermediate(line, number, stop.name or "?", _micrometres(book, value), series)


def _notes(book: Book, marks: Marks) -> Iterator[str]:
    table, setups = book.table, book.walk.setups
    unit = next(unit for unit, metres in UNITS_M.items() if metres == book.scales.staff_m)
    yield _(
        "Level book, with readings in {unit}. Its own heights only check them, and are not control."
    ).format(unit=unit)
    meanings = {column.heading: _meaning(column) for column in table.columns if column.heading}
    used = [f"{c.heading} → {_meaning(c)}" for c in table.columns if _meaning(c)]
    yield _("Columns: {columns}.").format(columns=", ".join(used))
    if unused := [heading for heading, meaning in meanings.items() if not meaning]:
        yield _("Columns not used: {columns}.").format(columns=", ".join(unused))
    turning = [s.fore.name or "?" for s in setups if s.fore not in marks.names]
    asides = [stop.name or "?" for s in setups for stop in s.ahead if stop is not s.fore]
    yield _(
        "Marks: {marks}. Turning points: {turning}. Intermediate sights: {asides}. Correct this "
        "with --mark NAME or --turning-point NAME."
    ).format(
        marks=listed(dict.fromkeys(marks.names.values()), 30),
        turning=listed(turning) or "–",
        asides=listed(asides) or "–",
    )
    if book.total_lines:
        rows = listed(map(str, book.total_lines))
        yield _("Sums and results are not readings. Rows: {rows}.").format(rows=rows)


def _meaning(column: Column) -> str:
    """What a column was used as, for a person to confirm; nothing if it was not used."""
    if column.role == "reading":
        aims = {"back": _("backsight"), "side": _("intermediate sight"), "fore": _("foresight")}
        wires = {"upper": _("upper wire"), "lower": _("lower wire")}
        return wires.get(column.meaning.wire) or aims.get(column.meaning.aim or "", _("reading"))
    if column.role in ("point", "station", "chainage", "from", "to"):
        return _("name")
    if column.role in ("length", "total_length"):
        return _("distance")
    if column.role in ("height", "instrument", "rise", "fall", "difference", "correction"):
        return _("check only")
    return _("kind of sight") if column.role == "sight_type" else ""
