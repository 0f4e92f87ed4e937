"""Know three wires by their numbers: the middle one is the mean of the other two."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from fieldkit.formats.table.point_book.entries import Entry, Sight
from fieldkit.formats.table.point_book.table import Row, Table
from fieldkit.formats.table.point_book.vocabulary import AIMS, Meaning

_OFF_CENTRE = 0.04
"""Of the stadia interval. It allows a slip, which is reported later."""
_NARROWEST = 0.004
"""Of the reading. Series read without moving the level are closer than wires ever are."""


def _are_wires(values: Sequence[float]) -> bool:
    lower, middle, upper = sorted(values)
    interval = upper - lower
    is_centred = abs(middle - (upper + lower) / 2) <= _OFF_CENTRE * interval
    return is_centred and interval > _NARROWEST * abs(middle)


def with_wire_columns(table: Table) -> Table:
    """Name the wires where each sight has three columns that are only numbered, or all alike."""
    groups = [columns for aim in (*AIMS, None) if len(columns := table.readings(aim)) == 3]
    # Series alternate back and fore, while a sight's wires stand together.
    groups = [g for g in groups if g[2].at - g[0].at == 2 and not any(c.meaning.wire for c in g)]
    read = [[row.number(c) or 0 for c in columns] for columns in groups for row in table.rows]
    sights = [values for values in read if any(values)]
    wired = [values for values in sights if all(values) and _are_wires(values)]
    middles = {values.index(sorted(values)[1]) for values in wired}
    if len(wired) <= 0.7 * len(sights) or len(middles) != 1:
        return table
    wires = ["upper", "lower"]
    wires.insert(middles.pop(), "middle")
    meanings: dict[int, Meaning] = {
        column.at: replace(column.meaning, wire=wire, series=0)
        for columns in groups
        for column, wire in zip(columns, wires, strict=True)
    }
    return table.meaning(meanings)


def with_wire_rows(entries: Sequence[Entry]) -> Sequence[Entry]:
    """Join each three rows into one entry, if the whole book has its wires down the rows."""
    entries = [entry for entry in entries if any(map(str.strip, entry.row.cells))]
    joined: list[Entry] = []
    at = centred = sights = 0
    while at < len(entries):
        entry, three = entries[at], entries[at : at + 3]
        are_wires = _is_one_point(three) and [_are_wires(v) for v in _values(three).values()]
        if are_wires and (any(are_wires) or set(entry.sights) != {"side"}):
            centred, sights = centred + sum(are_wires), sights + len(are_wires)
            joined.append(_joined(three))
            at += 3
            while at < len(entries) and _sums_up(entries[at], three):
                joined[-1] = replace(joined[-1], row=_merged([joined[-1].row, entries[at].row]))
                at += 1
        elif entry.label or set(entry.sights) <= {"side"}:
            joined.append(entry)
            at += 1
        else:
            return entries
    return joined if centred > sights / 2 else entries


def _is_one_point(three: Sequence[Entry]) -> bool:
    names, ends = ({getattr(entry, key) for entry in three} - {""} for key in ("name", "to"))
    is_plain = all(len(s.readings) == 1 and not s.wires for e in three for s in e.sights.values())
    is_alike = len(three) == 3 and all(e.sights.keys() == three[0].sights.keys() for e in three)
    return is_alike and is_plain and len(names) <= 1 and len(ends) <= 1


def _values(three: Sequence[Entry]) -> dict[str, list[float]]:
    return {aim: [entry.sights[aim].reading for entry in three] for aim in three[0].sights}


def _joined(three: Sequence[Entry]) -> Entry:
    """The middle wire is the second row's, even where a slip puts it outside the other two."""
    sights = {}
    for aim in three[0].sights:
        first, second, third = values = _values(three)[aim]
        lower, middle, upper = sorted(values) if _are_wires(values) else (first, second, third)
        sights[aim] = Sight({1: middle}, (max(upper, lower), min(upper, lower)))
    return Entry(
        row=_merged([three[1].row, three[0].row, three[2].row]),
        name=max(entry.name for entry in three),
        to=max(entry.to for entry in three),
        sights=sights,
    )


def _merged(rows: Sequence[Row]) -> Row:
    stacks = zip_longest(*(row.cells for row in rows), fillvalue="")
    return Row(rows[0].line, [next(filter(str.strip, stack), "") for stack in stacks])


def _sums_up(entry: Entry, three: Sequence[Entry]) -> bool:
    """Whether a fourth or fifth row only holds the wires' sum or mean."""
    if entry.name or entry.to or entry.sights.keys() != three[0].sights.keys():
        return False
    totals = {aim: sum(values) for aim, values in _values(three).items()}
    return all(
        min(abs(sight.reading / totals[aim] - share) / share for share in (1, 1 / 3)) < 0.001
        for aim, sight in entry.sights.items()
        if totals[aim]
    )
