"""Find a table's header, and what each of its columns means."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.formats.table.columns import (
    DOUBTFUL_AXES,
    DOUBTFUL_HEIGHTS,
    FIELDS,
    UNITS,
    Column,
    Kind,
    column_of,
    in_context,
    kind_of,
    words,
)
from fieldkit.formats.table.precision import precision_of

SEARCHED_ROWS = 60
"""How far down a header may lie."""

_SKIP = ("", "-", "_")
_NUMERIC = re.compile(r"\s*[-+−(]?[.,]?\d")


@dataclass(frozen=True)
class Header:
    columns: Sequence[Column | None]
    kind: Kind | None
    row: int
    """The index of the header's row; -1 where the table has none."""
    first_row: int
    """The index of the first row of data."""
    width: int
    """The number of cells up to the last that has a heading."""
    headings: Sequence[str] = ()
    """As written; none where ``--columns`` names them."""

    @property
    def score(self) -> tuple[bool, int]:
        return (self.kind is not None, sum(column is not None for column in self.columns))


def find_header(rows: list[list[str]], stated: Sequence[str]) -> Header:
    """The best header among the first rows, or the one made of ``--columns``.

    ``stated`` serves every file of a command, so a file keeps its own header when that makes
    another kind of table or has another width.
    """
    rows = rows[:SEARCHED_ROWS]
    own = max(
        (_header_at(rows, at) for at in range(len(rows))),
        key=lambda header: header.score,
        default=Header((), None, -1, 0, 0),
    )
    if not stated:
        return own
    columns = in_context([_stated_column(name) for name in stated])
    kind = _kind(columns)
    if own.kind is not None:
        replaces = (own.kind, own.width) == (kind, len(columns))
        return Header(columns, kind, own.row, own.first_row, own.width) if replaces else own
    numeric = [at for at, c in enumerate(columns) if c and _is_numeric(c.field)]
    for at, row in enumerate(rows):
        if len(row) >= len(columns) and any(_NUMERIC.match(row[place]) for place in numeric):
            return Header(columns, kind, -1, at, len(columns))
    return own


def settled(header: Header) -> dict[str, tuple[int, Column]]:
    """Each field's place and column, once nothing in the header is left in doubt."""
    columns = [(at, column) for at, column in enumerate(header.columns) if column]
    if header.kind == "points":
        columns = _settle_heights(columns)
        present = {column.field for _at, column in columns}
        if set(DOUBTFUL_AXES) <= present and not present & {"latitude", "easting"}:
            raise FieldkitError(
                _("X and Y swap between countries, so the east and north columns are in doubt"),
                remedy=_(
                    "Head them easting and northing (or longitude and latitude), or give the "
                    "order, as in --columns name,northing,easting,ellipsoidal_height_m."
                ),
            )
    fields: dict[str, tuple[int, Column]] = {}
    for at, column in columns:
        stray = header.kind == "points" and column.field in ("instrument_height", "target_height")
        if column.field not in FIELDS or stray:
            continue
        if column.field == "grade" and "grade" in fields:
            continue  # A table may have several; the others are read as leftovers.
        if column.field in fields:
            raise FieldkitError(
                _("Two columns mean the same: {first} and {second}").format(
                    first=fields[column.field][1].header, second=column.header
                ),
                remedy=_("Rename one, or skip it with - in --columns."),
            )
        if column.unit and column.unit not in (FIELDS[column.field].units or ()):
            raise FieldkitError(
                _("The unit does not suit this column"),
                value=column.header,
                remedy=_("Correct the header."),
            )
        fields[column.field] = (at, column)
    return fields


def _settle_heights(columns: list[tuple[int, Column]]) -> list[tuple[int, Column]]:
    """h is ellipsoidal and H official, but only where the letter's case is plainly meant."""
    present = {column.field for _at, column in columns}
    placed = bool(present & {"latitude", "easting", "x"})
    initials = {c.header[0].isupper() for _at, c in columns if c.field != "h"}
    letters = {c.header[0] for _at, c in columns if c.field == "h"}
    known = present & {"height", "ellipsoidal_height"}
    result = []
    for at, column in columns:
        if column.field in DOUBTFUL_HEIGHTS:
            upper = column.header[0].isupper()
            meant = "height" if upper else "ellipsoidal_height"
            deliberate = letters == {"h", "H"} or initials == {not upper}
            if column.field == "h" and deliberate and (placed or upper) and meant not in known:
                column = column._replace(field=meant)
            elif known:
                continue
            elif "g" in present or (not placed and column.header[0] != "h"):
                column = column._replace(field="height")
            else:
                raise FieldkitError(
                    _("This column may be the ellipsoidal height h or the official height H"),
                    value=column.header,
                    remedy=_(
                        "Head it ellipsoidal_height_m or height_m, or name all the columns, as "
                        "in --columns name,latitude,longitude,ellipsoidal_height_m."
                    ),
                )
        result.append((at, column))
    return result


def _header_at(rows: list[list[str]], at: int) -> Header:
    cells, first_row = rows[at], at + 1
    if at and sum(column_of(cell) is not None for cell in cells) >= 2:
        cells = _with_upper_row(cells, rows[at - 1])
    below = rows[first_row] if first_row < len(rows) else []
    if _is_units_row(below):
        first_row += 1
        cells = [_with_unit(cell, unit) for cell, unit in zip(cells, below, strict=False)]
        cells += rows[at][len(cells) :]
    columns = in_context([column_of(cell) for cell in cells])
    width = max((place + 1 for place, cell in enumerate(cells) if cell.strip()), default=0)
    return Header(columns, _kind(columns), at, first_row, width, cells)


def _is_units_row(cells: list[str]) -> bool:
    filled = [" ".join(words(cell)) for cell in cells]
    return any(cell in UNITS for cell in filled) and not any(map(_NUMERIC.match, cells))


def _with_upper_row(cells: list[str], above: list[str]) -> list[str]:
    """A heading merged over two rows stands in the upper one."""
    pairs = zip_longest(cells, above[: len(cells)], fillvalue="")
    return [upper if not cell.strip() and column_of(upper) else cell for cell, upper in pairs]


def _with_unit(header: str, unit: str) -> str:
    """A unit that we do not know makes the heading unknown too, so it never passes for metres."""
    column = column_of(header)
    takes_unit = column and column.unit is None and _is_numeric(column.field)
    if column is None and (precision := precision_of(header)):
        takes_unit = precision.unit is None
    return f"{header} {unit}" if takes_unit and words(unit) else header


def _is_numeric(field: str) -> bool:
    return field not in FIELDS or FIELDS[field].units is not None


def _kind(columns: Sequence[Column | None]) -> Kind | None:
    return kind_of({column.field for column in columns if column})


def _stated_column(name: str) -> Column | None:
    if name in _SKIP:
        return None
    column = column_of({"h": "ellipsoidal_height", "H": "height"}.get(name, name))
    if column is None:
        raise FieldkitError(
            _("--columns names an unknown column"),
            value=name,
            remedy=_("Use names such as name, easting, northing, height_m, or - to skip one."),
        )
    return column
