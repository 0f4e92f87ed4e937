"""Find a book's header, of up to three rows, and settle what each heading means among the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest

from fieldkit.formats.table.grid import Grid
from fieldkit.formats.table.point_book.table import Column, Row, Table, number
from fieldkit.formats.table.point_book.vocabulary import (
    AIMS,
    UNITS,
    Aim,
    Meaning,
    Role,
    aim_of,
    meaning_of,
    words,
)

SEARCHED_ROWS = 60
SAMPLED_ROWS = 120
"""How many rows of data are enough to tell what a table is."""

_MOST_HEADER_ROWS = 3
_MOST_COLUMNS = 60


def headed_tables(place: str, grid: Grid, stated: Sequence[str]) -> Iterator[tuple[Table, int]]:
    """Each way to read some rows as a header: a table of its first rows, and where they start."""
    rows = [row[:_MOST_COLUMNS] for row in grid.rows[: SEARCHED_ROWS + SAMPLED_ROWS]]
    has_number = [any(_is_number(cell) for cell in row) for row in rows[:SEARCHED_ROWS]]
    if stated and any(has_number) and len(rows[start := has_number.index(True)]) == len(stated):
        columns = [Column(at, name, _stated_meaning(name), name) for at, name in enumerate(stated)]
        yield replace(_table(place, grid, columns, top=start, start=start), is_stated=True), start
    for last, is_data in enumerate(has_number):
        if is_data or not any(cell.strip() for cell in rows[last]):
            continue
        for top in range(last, max(last - _MOST_HEADER_ROWS, -1), -1):
            if has_number[top] or not any(cell.strip() for cell in rows[top]):
                break
            columns = _columns(rows[top : last + 1])
            if len(columns) >= 3:
                yield _table(place, grid, columns, top=top, start=last + 1), last + 1


def is_book(table: Table) -> bool:
    if table.first("sight_type") and table.readings(None):
        return True
    return bool(table.readings("back") and table.readings("fore"))


def understood(table: Table) -> tuple[int, int]:
    """How many columns have a meaning, and how much detail it has."""
    known = [column.meaning for column in table.columns if column.role != "unknown"]
    return len(known), sum(bool(m.aim) + bool(m.wire) + bool(m.unit) for m in known)


def side_by_side(table: Table) -> list[Table]:
    """A forward and a back run are often two tables on one sheet, each with its own names."""
    names = table.having("point") or table.having("station")
    cuts = [0, *(column.at for column in names[1:]), _MOST_COLUMNS]
    parts = [
        replace(table, columns=[column for column in table.columns if left <= column.at < right])
        for left, right in pairwise(cuts)
    ]
    return parts if all(map(is_book, parts)) else [table]


def _is_number(cell: str) -> bool:
    return len(cell) < 40 and number(cell) is not None


def _stated_meaning(name: str) -> Meaning:
    return Meaning("harmless") if name in ("", "-", "_") else meaning_of(name)


def _table(place: str, grid: Grid, columns: list[Column], *, top: int, start: int) -> Table:
    end = start + SAMPLED_ROWS
    rows = list(map(Row, grid.lines[start:end], grid.rows[start:end]))
    titles = [grid.sheet, *(" ".join(row) for row in grid.rows[:top])]
    titles += [c for row in grid.rows[top : start - 1] for c in row if _is_unknown(c)]
    table = Table(place, grid.lines[max(start - 1, 0)], columns, rows, titles)
    return _with_names(_by_contents(_by_neighbours(table)))


def _is_unknown(heading: str) -> bool:
    return meaning_of(heading).role == "unknown"


def _columns(rows: Sequence[Sequence[str]]) -> list[Column]:
    """A merged heading stands in the first of its columns, and reaches those headed below it."""
    stacks = [[cell.strip() for cell in stack] for stack in zip_longest(*rows, fillvalue="")]
    for at, stack in enumerate(stacks[1:], 1):
        for level in range(len(rows) - 1):
            if stack[level]:
                break
            if any(cell and not _is_unit(cell) for cell in stack[level + 1 :]):
                stack[level] = stacks[at - 1][level]
    headings = [[cell for cell in stack if cell] for stack in stacks]
    while headings and not headings[-1]:
        headings.pop()
    return [
        _column(at, parts, among_wires=_is_among_wires(headings, at))
        for at, parts in enumerate(headings)
    ]


def _is_among_wires(headings: Sequence[Sequence[str]], at: int) -> bool:
    """Whether an HI, LI or FS here stands beside the wires of its own family."""
    own, before, after = (
        {word for parts in headings[max(place, 0) : place + 1] for p in parts for word in words(p)}
        for place in (at, at - 1, at + 1)
    )
    families = {"hi": {"hm", "hs"}, "li": {"lm", "ls"}, "fs": {"fm"}}
    return any(
        word in own and family & (after if word == "fs" else before | after)
        for word, family in families.items()
    )


def _is_unit(cell: str) -> bool:
    return all(word in UNITS for word in words(cell))


def _column(at: int, parts: Sequence[str], *, among_wires: bool) -> Column:
    """With the headings above it where they make sense together, and else without them."""
    lowest = max((place for place, part in enumerate(parts) if not _is_unit(part)), default=0)
    for top in range(lowest + 1):
        heading = " | ".join(parts[top:])
        meaning = meaning_of(heading, among_wires=among_wires)
        own = meaning_of(" | ".join(parts[lowest:]), among_wires=among_wires)
        # A sign or a wire takes its sense from above; a column that has its own keeps it.
        if meaning.role != "unknown" and own.role in ("reading", "unknown", "point", meaning.role):
            break
    return Column(at, heading.replace(" | ", " "), meaning, " ".join(parts[lowest:]))


def _by_neighbours(table: Table) -> Table:
    worded = {"back", "fore", "change", "reading"}
    bare_signs: dict[Aim, Role] = {"back": "rise", "fore": "fall"}
    for aim, role in bare_signs.items():
        columns = table.readings(aim)
        if any(column.meaning.tags & worded for column in columns):
            for column in columns:
                if not column.meaning.tags & worded:
                    table = table.taking(column, role)
    fores = table.readings("fore")
    plain = [column for column in fores if "change" not in column.meaning.tags]
    if len(fores) == 2 and len(plain) == len(table.readings("back")) == 1:
        table = table.taking(plain[0], "reading", "side")
    sided = [column for column in table.having("length") if column.meaning.aim]
    if len(sided) == 1:
        table = table.taking(sided[0], "length")
    return table


def _by_contents(table: Table) -> Table:
    """PV is a ponto visado or a plano visual, and a column of BS and FS says what each row is."""
    for column in table.columns:
        if column.role == "point" and words(column.heading)[:1] == ("pv",):
            values = [row.number(column) for row in table.rows if row.text(column)]
            if None not in values and any(value % 1 for value in values if value):
                table = table.taking(column, "instrument")
    if table.readings("back") and table.readings("fore"):
        return table.meaning({c.at: Meaning("unknown") for c in table.having("sight_type")})
    for column in table.having("sight_type", "unknown", "reading") if table.readings(None) else ():
        aims = {aim_of(row.text(column)) for row in table.rows[:6] if row.text(column)}
        if "back" in aims and len(aims) > 1 and aims <= set(AIMS):
            others = {c.at: Meaning("unknown") for c in table.having("sight_type")}
            return table.meaning(others | {column.at: Meaning("sight_type")})
    return table.meaning({column.at: Meaning("unknown") for column in table.having("sight_type")})


def _with_names(table: Table) -> Table:
    """Where no heading says which column names the points, the first does if it holds text."""
    if table.has_setup_rows or table.first("point", "station", "chainage"):
        return table
    for column in table.columns:
        if cells := [text for row in table.rows[:6] if (text := row.text(column))]:
            is_text = column.role == "unknown" and any(number(cell) is None for cell in cells)
            return table.taking(column, "point") if is_text else table
    return table
