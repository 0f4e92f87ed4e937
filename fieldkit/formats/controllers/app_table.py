"""An app's table, as exported or as a spreadsheet saved it again."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes
from fieldkit.core.i18n import _
from fieldkit.core.items import Mark
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding
from fieldkit.core.survey import Contents
from fieldkit.core.text import MINUS_SIGNS, folded, parse_latitude, parse_longitude, parse_number
from fieldkit.formats import table
from fieldkit.formats.controllers.shots import Shot, checked_name, contents_of
from fieldkit.formats.csv_out import unguarded
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.table.grid import (
    WORKBOOK_MAGIC,
    DateCell,
    Exact,
    Grid,
    split_text,
    workbook_grids,
)
from fieldkit.formats.table.numbers import TWO_WAYS, proven_marks, two_ways_error
from fieldkit.formats.text import decode_text, split_lines
from fieldkit.gnss.geometry import Geodetic

NAMES = ("Name", "Nombre", "Nome", "Point", "Punto", "Ponto")
"""The headings under which a user may keep the points' names."""

_SEARCHED_ROWS = 60
_NO_DATA = re.compile(r"(?i)[-=:+|\s]*|```\w*")
_TOTALS = re.compile(r"(?i)\s*(total(e?s)?|totais|suma?|soma|promedio|media|mean|average):?\s*")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’\xa0\u202f])\d{3}(?:\1\d{3})*(?!\1)[.,]\d+")
_REGROUPED = re.compile(r"[+-]?(\d{1,3}([.,]\d{3}){2,}|\d{5,}|\d[.,]\d+E\+0*(?:[3-9]|[1-9]\d))")
_MANGLED_NAME = re.compile(r"\d\d?-[A-Za-z]{3}\.?|\d\d?/\d\d?/\d{4}|\d[.,]\d+E\+\d\d")
_LEVELED = re.compile(r"cota|nivel|level|official|oficial|^heightm$|^hm?$")


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", folded(heading))


@dataclass(frozen=True)
class Row:
    """Cells by the app's own heading; empty where the table lacks the column."""

    cells: dict[str, str]
    line: int
    sheet: str
    decimal_marks: set[str]

    def __getitem__(self, heading: str) -> str:
        return self.cells.get(heading, "")

    def text(self, heading: str) -> str:
        return unguarded(str(self[heading]))

    def name(self) -> str:
        heading = next((heading for heading in NAMES if self[heading]), "")
        if isinstance(self[heading], DateCell) or _MANGLED_NAME.fullmatch(self[heading]):
            raise FieldkitError(
                _("A spreadsheet seems to have turned this name into a date, number or error"),
                value=self[heading],
                remedy=_("Format the column as text and type the name again."),
            )
        return checked_name(self.text(heading))

    def number(self, heading: str, factor: float = 1.0) -> float | None:
        """Apps write no thousands marks, so a lone mark is decimal unless the file has another."""
        cell = self[heading]
        if folded(cell) in ("", "n/a", "na", "nan", "-"):
            return None
        text = cell.translate(MINUS_SIGNS)
        two_ways = type(cell) is not Exact and TWO_WAYS.fullmatch(text)
        if two_ways and self.decimal_marks and two_ways[1] not in self.decimal_marks:
            raise two_ways_error(cell)
        if grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        try:
            return parse_number(text) * factor
        except FieldkitError as error:
            error.problem = f"{heading}: {error.problem}"
            raise

    def coordinates(self, latitude: str, longitude: str) -> tuple[float, float] | None:
        if not self[latitude] and not self[longitude]:
            return None
        for heading in (latitude, longitude):
            if _REGROUPED.fullmatch(self._filled(heading)):
                raise FieldkitError(
                    _("A spreadsheet took this coordinate's decimal point for a thousands mark"),
                    value=self[heading],
                    remedy=_("Use the file as it was exported."),
                )
        north, east = (_plain_angle(self[heading]) for heading in (latitude, longitude))
        return parse_latitude(north), parse_longitude(east)

    def place(self, latitude: str, longitude: str, height: str, factor: float = 1.0) -> Geodetic:
        where, height_m = self.coordinates(latitude, longitude), self.number(height, factor)
        if where is None or height_m is None:
            raise _empty(height if where else latitude)
        return Geodetic(*where, height_m)

    def _filled(self, heading: str) -> str:
        if not self[heading]:
            raise _empty(heading)
        return self[heading]


@dataclass(frozen=True)
class Profile:
    headings: Sequence[str]
    """All that are read."""
    recognises: Callable[[set[str]], bool]
    """Whether a row with these of them is this app's header."""
    point: Callable[[Row], Shot | Mark]
    note: str
    """The maker's conventions, in the user's language."""
    is_plain: Callable[[Row], bool] = lambda _row: False
    """Whether a row needs none of them. A file of such rows is read as a plain table."""


def read_app_table(
    path: Path,
    options: ReadOptions,
    profile: Profile,
    finish: Callable[[list[Shot | Mark]], Iterable[Shot | Mark]] = list,
) -> Contents:
    """A file that turns out not to be the app's, or whose columns the user names, is a table."""
    grids = [(grid, _header_row(grid, profile)) for grid in _grids(path, options, profile)]
    own = [(grid, at) for grid, at in grids if at is not None]
    if not own or options.meanings or len(options.columns) == len(own[0][0].rows[own[0][1]]):
        return table.read(path, options)
    points: list[Shot | Mark] = []
    notes, findings = [profile.note], []
    for grid, at in own:
        try:
            rows = list(_rows(grid, at, profile, options))
            if len(own) == 1 and rows and all(map(profile.is_plain, rows)):
                return table.read(path, options)
            points += (_point(profile, row) for row in rows)
        except FieldkitError as error:
            raise error.at(f"{path} [{grid.sheet}]" if grid.sheet else path) from None
        known = set(map(_key, profile.headings))
        unused = [cell.strip() for cell in grid.rows[at] if _key(cell) not in {*known, ""}]
        if unused:
            notes.append(_("Columns not used: {columns}.").format(columns=", ".join(unused)))
        for heading in (heading for heading in unused if _LEVELED.search(_key(heading))):
            message = Phrase(
                "{file}: an app's table gives no control, so the column {column} was left out. "
                "Put leveled heights in a table of their own, with name and height_m."
            )
            findings.append(
                Finding("column_unused", message.format(file=str(path), column=heading))
            )
    for grid, header in grids:
        if header is None and sum(map(any, grid.rows)) > 1:
            message = Phrase(
                "{file}: the sheet {sheet} is not one of the app's tables of points, and was left "
                "out. To read it, name it with --sheet."
            )
            text = message.format(file=str(path), sheet=grid.sheet)
            findings.append(Finding("sheet_skipped", text))
    return contents_of(path, options, finish(points), list(dict.fromkeys(notes)), findings)


def _grids(path: Path, options: ReadOptions, profile: Profile) -> list[Grid]:
    data = read_bytes(path)
    if data.startswith(WORKBOOK_MAGIC):
        return [_unfolded(path, grid) for grid in workbook_grids(path, data, options.sheet)]
    lines = split_lines(path, decode_text(path, data, options.encoding))
    for separator in ",;\t|":
        head = split_text(path, lines[:_SEARCHED_ROWS], separator, strict=False)
        if _header_row(_unfolded(path, head), profile) is not None:
            return [_unfolded(path, split_text(path, lines, separator))]
    return []


def _unfolded(path: Path, grid: Grid) -> Grid:
    """A spreadsheet that expects semicolons puts each whole line of a CSV in one cell."""
    if any(any(row[1:]) for row in grid.rows) or not grid.rows:
        return grid
    lines = [row[0].replace("\n", " ") if row else "" for row in grid.rows]
    split = split_text(path, lines, ",", strict=False)
    return Grid(split.rows, [grid.lines[at - 1] for at in split.lines], ",", grid.sheet)


def _header_row(grid: Grid, profile: Profile) -> int | None:
    known = {_key(heading): heading for heading in profile.headings}
    for at, row in enumerate(grid.rows[:_SEARCHED_ROWS]):
        keys = set(map(_key, row))
        renamed = any(key.startswith(("subtractantenna", "ellipsoidalheightm")) for key in keys)
        if not renamed and profile.recognises({known[key] for key in keys & known.keys()}):
            return at
    return None


def _point(profile: Profile, row: Row) -> Shot | Mark:
    try:
        return profile.point(row)
    except FieldkitError as error:
        error.line = row.line
        raise


def _rows(grid: Grid, at: int, profile: Profile, options: ReadOptions) -> Iterator[Row]:
    header = grid.rows[at]
    columns = _columns(header, profile, grid.lines[at])
    body = [
        (row, line)
        for row, line in zip(grid.rows[at + 1 :], grid.lines[at + 1 :], strict=True)
        if row != header and not _NO_DATA.fullmatch("".join(row))
    ]
    if body and _TOTALS.fullmatch(next(filter(None, body[-1][0]))):
        raise FieldkitError(
            _("A row of totals is no point"),
            line=body[-1][1],
            remedy=_("Remove the row, or use the file as it was exported."),
        )
    angles = [place for heading, place in columns.items() if heading.lower() == "latitude"]
    marks = proven_marks(cell for row, _line in body for i in angles for cell in row[i : i + 1])
    if options.decimal:
        marks = {"." if options.decimal == "point" else ","}
    for row, line in body:
        # Surplus cells have shifted the others, and a short row may end within a number.
        if "".join(row[len(header) :]).strip() or len(row) <= max(columns.values()):
            raise FieldkitError(
                _("The row has {count} cells and the header {width}").format(
                    count=len(row), width=len(header)
                ),
                line=line,
                value=grid.separator.join(row),
                remedy=_("Remove the row, or use the file as it was exported."),
            )
        yield Row({name: _stripped(row[i]) for name, i in columns.items()}, line, grid.sheet, marks)


def _columns(header: list[str], profile: Profile, line: int) -> dict[str, int]:
    keys = list(map(_key, header))
    for heading in profile.headings:
        if keys.count(_key(heading)) > 1:
            raise FieldkitError(
                _("Two columns have this heading"),
                line=line,
                value=heading,
                remedy=_("Keep the right one and remove or rename the other."),
            )
    return {name: keys.index(_key(name)) for name in profile.headings if _key(name) in keys}


def _plain_angle(cell: str) -> str:
    """A spreadsheet writes a small angle with an exponent, whose E would pass for east."""
    return f"{parse_number(cell):.12f}" if re.fullmatch(r"\S*\d[eE][-+]\d+", cell) else cell


def _stripped(cell: str) -> str:
    return cell.strip() if type(cell) is str else cell


def _empty(heading: str) -> FieldkitError:
    return FieldkitError(
        _("The cell under {column} is empty").format(column=heading),
        remedy=_("Fill it in, or remove the row."),
    )
