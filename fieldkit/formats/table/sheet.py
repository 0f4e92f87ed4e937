"""A table whose columns are known, read column by column with errors that name the cell."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from functools import cached_property
from itertools import compress, zip_longest
from pathlib import Path
from typing import NamedTuple

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Fact, Phrase, joined
from fieldkit.core.results import Finding, listed
from fieldkit.core.text import fixed, parse_angle, printable
from fieldkit.formats.csv_out import unguarded
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.table.columns import FIELDS, GRAVITY, MILLIGALS
from fieldkit.formats.table.grid import DateCell, Grid
from fieldkit.formats.table.header import Header
from fieldkit.formats.table.numbers import (
    as_shown,
    doubtful_distance,
    doubtful_thousands,
    lost_decimal,
    proven_marks,
    read_cell,
    scaled,
    shows_grouping,
    two_ways_error,
    unpacked_angle,
)
from fieldkit.formats.table.rows import body_of
from fieldkit.formats.table.settle import settled

_MONTHS = "jan|ene|feb|fev|mar|apr|abr|may|mai|jun|jul|aug|ago|sep|sept|set|oct|out|nov|dec|dic|dez"
_MANGLED_NAME = re.compile(
    rf"(?m)^(?:\d\d?[-/](?i:{_MONTHS})\.?(?:[-/]\d{{2,4}})?"
    rf"|(?:{_MONTHS}|{_MONTHS.title()})\.?-\d\d"
    r"|\d\d?/\d\d?/(?:19|20)\d\d|(?:19|20)\d\d-\d\d-\d\d(?:[ T]00:00:00)?"
    r"|\d[.,]\d+E\+\d\d|#(?:N/[AD]|¡?(?:REF|VALUE|VALOR|DIV/0)!|¿?(?:NAME|NOMBRE)\?))$"
)
_LOOKALIKES = str.maketrans("\xa0\u202f", "  ", "\u200b\ufeff")
_PLAIN_NUMBERS = re.compile(r"[-+0-9.\n]*")
_SURVEYED = ("dh", "forward", "backward", "height", "ellipsoidal_height", "easting", "northing")


class Other(NamedTuple):
    """A column that holds no measurement that we know."""

    at: int
    heading: str
    """Empty where it has none."""
    cells: list[str]


class Sheet:
    def __init__(self, path: Path, grid: Grid, header: Header, options: ReadOptions) -> None:
        self._file = joined([str(path), f"[{grid.sheet}]"]) if grid.sheet else str(path)
        self.place = str(self._file)
        self.grid, self.header, self.options = grid, header, options
        self.findings: list[Finding] = []
        self.notes: list[str] = []
        self.read: set[str] = set()
        """The fields whose cells were asked for."""
        self.uses: dict[int, str] = {}
        """In words, what became of the columns that are no field."""
        self._separator = grid.separator
        self.header_line = grid.lines[header.row] if header.row >= 0 else None
        try:
            body = body_of(grid, header)
            cells = list(zip_longest(*body.rows, fillvalue=""))
            fields = settled(header, cells, grid, options)
        except FieldkitError as error:
            raise error.at(self.place, self.header_line) from None
        self.columns = {field: column for field, (_at, column) in fields.items()}
        self.places = {field: at for field, (at, _column) in fields.items()}
        self.lines, self.remarks = body.lines, body.remarks
        for line, why in body.skipped:
            self.report("row_skipped", line, why)
        if body.unread:
            message = Phrase("rows with numbers above the header were not understood: {lines}.")
            kind = "sheet_skipped" if len(body.unread) > 1 else "row_skipped"
            self.report(kind, body.unread[0], message.format(lines=listed(map(str, body.unread))))
        cells += [("",) * len(self)] * (header.width - len(cells))
        self._cells = {field: _stripped(cells[at]) for field, at in self.places.items()}
        headings = [*header.headings, *[""] * len(cells)]
        self._others = [
            Other(at, headings[at].strip(), _stripped(column))
            for at, column in enumerate(cells)
            if at not in self.places.values() and at not in header.skipped
            if headings[at].strip() or any(column)
        ]
        self._check_not_empty()

    def leftovers(self) -> dict[str, list[str]]:
        """The columns that have no meaning here, by their heading or their place."""
        return {self.label(other): other.cells for other in self._others}

    def others(self, *fields: str) -> list[Other]:
        """The same columns from left to right, and among them those of these fields."""
        named = [
            Other(self.places[field], self.columns[field].header, self._cells[field])
            for field in fields
            if field in self and self.columns[field].source != "stated"
        ]
        return sorted([*self._others, *named])

    def label(self, other: Other) -> str:
        """What ``--column`` calls it."""
        keys = self.header.keys
        return keys[other.at] if other.at < len(keys) else f"#{other.at + 1}"

    def take(self, other: Other, use: str) -> None:
        """Say what a column was taken for. It is then left over no longer."""
        self.uses[other.at] = use
        self._others = [one for one in self._others if one.at != other.at]

    def raw(self, field: str) -> list[str]:
        """A column to look at, without counting it as read."""
        return self._cells.get(field) or [""] * len(self)

    def rewrite(self, field: str, cells: list[str]) -> None:
        self._cells[field] = cells

    def drop(self, field: str, why: str) -> None:
        """Leave a field unread."""
        self.uses[self.places.pop(field)] = why
        del self.columns[field], self._cells[field]

    def leave_out(self, rows: Collection[int]) -> None:
        if not rows:
            return
        kept = [row not in rows for row in range(len(self))]
        self.lines = list(compress(self.lines, kept))
        self._cells = {field: list(compress(cells, kept)) for field, cells in self._cells.items()}
        self._others = [o._replace(cells=list(compress(o.cells, kept))) for o in self._others]
        self._check_not_empty()

    def _check_not_empty(self) -> None:
        if not self.lines:
            raise self.error(None, _("The table has no rows"), _("Check the file's contents."))

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    @property
    def is_gravity(self) -> bool:
        return any(field in self for field in GRAVITY)

    def error(
        self, row: int | None, problem: str, remedy: str, value: object = None
    ) -> FieldkitError:
        """An error on a row of data, or with None on the header."""
        line = self.header_line if row is None else self.lines[row]
        return FieldkitError(problem, file=self.place, line=line, value=value, remedy=remedy)

    def report(self, kind: str, line: int, message: Fact, *items: str) -> None:
        text = Phrase("{file}, line {line}: {message}")
        message = text.format(file=self._file, line=line, message=message)
        self.findings.append(Finding(kind, message, items))

    def report_table(self, kind: str, message: Fact, *items: str) -> None:
        self.report(kind, self.header_line or self.lines[0], message, *items)

    def report_rows(self, kind: str, rows: Iterable[int], message: Phrase) -> None:
        """One finding, on the first of some rows. ``{lines}`` in its text lists them all."""
        if lines := [self.lines[row] for row in sorted(rows)]:
            self.report(kind, lines[0], message.format(lines=listed(map(str, lines))))

    def cells(self, field: str, *, required: bool = False) -> list[str]:
        """A column as written; empty cells where the table lacks it."""
        cells = self.raw(field)
        self.read.add(field)
        if required and "" in cells:
            raise self.error(
                cells.index(""),
                _("The cell under {column} is empty").format(column=self.columns[field].header),
                _("Fill it in, or remove the row."),
            )
        return cells

    def texts(self, field: str) -> list[str]:
        """Free text, without the apostrophe that keeps spreadsheets from running it."""
        if field not in self:
            return self.cells(field)
        return [self._text(cell) for cell in self.cells(field)]

    def names(self, field: str, *, required: bool = True) -> list[str]:
        cells = self.cells(field, required=required)
        if field in self and (looks := self.grid.looks(self.places[field])):
            cells = as_shown(cells, [looks.get(line) for line in self.lines])
        text = "\n".join(cells)
        suspect = text.count("\n") >= len(cells) or printable(text) != text
        if suspect or not self._separator or _MANGLED_NAME.search(text):
            for row, cell in enumerate(cells):
                self._check_name(row, cell)
        if text.isascii() and "'" not in text and self._separator:
            return cells
        return [self._text(cell) for cell in cells]

    def numbers(self, field: str, *, required: bool = False) -> list[float | None]:
        """A column in its inner unit, within the field's range; None for an empty cell."""
        values = self.unchecked_numbers(field, required=required)
        if field not in self:
            return values
        spec, cells, unit = FIELDS[field], self.cells(field), self.columns[field].unit
        questions_marks = spec.is_distance and unit in (None, "m") and not self.options.decimal
        if questions_marks and (row := doubtful_distance(cells, values)) is not None:
            raise two_ways_error(cells[row]).at(self.place, self.lines[row])
        if field in _SURVEYED and (row := lost_decimal(cells, values)) is not None:
            raise self.error(
                row,
                _("This value is far from the rest and seems to have lost its decimal point"),
                _("Write it with its decimals, even if they are zeros."),
                cells[row],
            )
        self.check_range(field, values)
        return values

    def required(self, field: str) -> list[float]:
        return [value or 0.0 for value in self.numbers(field, required=True)]

    def unchecked_numbers(self, field: str, *, required: bool = False) -> list[float | None]:
        if field not in self:
            return [None] * len(self)
        cells = self.cells(field, required=required)
        spec, unit = FIELDS[field], self.columns[field].unit
        marks = self._decimal_marks(field)
        may_group = field in _SURVEYED or (unit and field.startswith(("back", "fore")))
        if may_group and not self.options.decimal:
            row = doubtful_thousands(cells, unit, marks)
            if row is not None:
                raise two_ways_error(cells[row]).at(self.place, self.lines[row])
        if marks <= {"."} and _PLAIN_NUMBERS.fullmatch("\n".join(cells)):
            factor = (spec.units or {}).get(unit or "", 1.0)
            try:
                return [scaled(float(cell), factor) if cell else None for cell in cells]
            except ValueError:
                pass  # The careful way below names the cell.
        grouped = bool(self.options.decimal) or shows_grouping(cells)
        return self._each(field, lambda cell: read_cell(cell, spec, unit, marks, grouped=grouped))

    def check_range(self, field: str, values: list[float | None]) -> None:
        spec = FIELDS[field]
        for row, value in enumerate(values):
            if value is not None and not spec.low <= value <= spec.high:
                raise self.error(
                    row,
                    _("The value under {column} is not plausible").format(
                        column=self.columns[field].header
                    ),
                    self._range_remedy(field, value),
                    self.cells(field)[row],
                )

    def angles(
        self, field: str, parse: Callable[[str], float] = parse_angle, *, limit: float = 0
    ) -> list[float | None]:
        """Degrees. Plain decimals within ±``limit`` skip the slower parser."""
        if field not in self:
            return [None] * len(self)
        if self.columns[field].unit == "gon":
            return self.numbers(field)
        cells = self.cells(field)
        if self.columns[field].unit == "dmmss":
            values = self._each(field, lambda cell: parse(unpacked_angle(cell)))
            self.check_range(field, values)
            return values
        for row, cell in enumerate(cells if self.columns[field].unit == "dms" else ()):
            if re.fullmatch(r"\D*\d+[.,]\d+\D*", cell):
                raise self.error(
                    row,
                    _("This may be decimal degrees, or degrees, minutes and seconds run together"),
                    _("Say which with the unit in its header: (deg) or (dd.mmss)."),
                    cell,
                )
        if _PLAIN_NUMBERS.fullmatch("\n".join(cells)):
            try:
                plain = [float(cell) for cell in cells]
            except ValueError:
                plain = []
            if plain and max(map(abs, plain)) <= limit:
                return [*plain]
        values = self._each(field, parse)
        self.check_range(field, values)
        return values

    def whole_numbers(self, field: str) -> list[int | None]:
        values = self.numbers(field)
        for row, value in enumerate(values):
            if value is not None and not value.is_integer():
                raise self.error(
                    row, _("This must be a whole number"), _("Correct it."), self.cells(field)[row]
                )
        return [None if value is None else int(value) for value in values]

    def sigmas(self, field: str) -> list[float | None]:
        """``sigma``, ``sigma_c`` or ``sigma_g``. A header with no unit serves for any."""
        bare = "sigma" in self and self.columns["sigma"].unit is None
        values = self.numbers("sigma" if bare and field not in self else field)
        if bare and field == "sigma" and max(value or 0 for value in values) >= 0.1:
            raise self.error(
                None,
                _("These sigmas may be metres or millimetres"),
                _("Put the unit in the header: sigma_m or sigma_mm."),
                self.columns["sigma"].header,
            )
        return values

    def _text(self, cell: str) -> str:
        text = unicodedata.normalize("NFC", str(cell)).translate(_LOOKALIKES)
        return unguarded(text) if self._separator else text

    def _each(self, field: str, parse: Callable[[str], float]) -> list[float | None]:
        values: list[float | None] = []
        for cell, line in zip(self.cells(field), self.lines, strict=True):
            try:
                values.append(parse(cell) if cell else None)
            except FieldkitError as error:
                error.problem = f"{self.columns[field].header}: {error.problem}"
                raise error.at(self.place, line) from None
        return values

    def _decimal_marks(self, field: str) -> set[str]:
        """What the user states, else what the column proves, else what the whole table does."""
        if self.options.decimal:
            return {"." if self.options.decimal == "point" else ","}
        cells = self.cells(field)
        if not any("." in cell or "," in cell for cell in cells):
            return set()
        return proven_marks(cells) or self._table_marks

    @cached_property
    def _table_marks(self) -> set[str]:
        numeric = [cells for field, cells in self._cells.items() if FIELDS[field].units is not None]
        marks: set[str] = set().union(*map(proven_marks, numeric))
        if marks:
            return marks
        # Heights are never written in whole metres with a thousands mark.
        surveyed = "".join(c for field in _SURVEYED for c in self.raw(field) if type(c) is str)
        return {mark for mark in ".," if mark in surveyed}

    def _range_remedy(self, field: str, value: float) -> str:
        spec = FIELDS[field]
        if spec.units is MILLIGALS:
            written = value / MILLIGALS[self.columns[field].unit or "mgal"]
            spelled = {"mgal": "mGal", "gal": "Gal", "ms2": "m/s²", "ums2": "µm/s²", "ugal": "µGal"}
            for unit, factor in MILLIGALS.items():
                if field == "g" and spec.low <= written * factor <= spec.high:
                    return _("It looks like {unit}: if so, head the column g_{suffix}.").format(
                        unit=spelled[unit], suffix=unit
                    )
        return _("It must lie between {low} and {high}: check its unit and decimal mark.").format(
            low=fixed(spec.low, 0 if spec.low % 1 == 0 else 1),
            high=f"{fixed(spec.high, 0 if spec.high % 1 == 0 else 1)} "
            f"{next(iter(spec.units or ()), '')}".strip(),
        )

    def _check_name(self, row: int, cell: str) -> None:
        if isinstance(cell, DateCell) or _MANGLED_NAME.fullmatch(cell):
            raise self.error(
                row,
                _("A spreadsheet seems to have turned this name into a date, number or error"),
                _("Format the column as text and type the name again."),
                cell,
            )
        if "\n" in cell or printable(cell) != cell:
            raise self.error(
                row,
                _("This name holds a line break or a control character"),
                _("Type the name again."),
                cell,
            )


def _stripped(cells: tuple[str, ...]) -> list[str]:
    if not re.search(r"\s", "".join(cells)):
        return list(cells)
    return [cell.strip() if type(cell) is str else cell for cell in cells]
