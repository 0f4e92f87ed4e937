"""Which rows of a table are data: not titles, rules, comments, totals or footers."""

import re
from dataclasses import dataclass, field

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.formats.table.grid import Grid
from fieldkit.formats.table.header import Header

_DECORATION = re.compile(r"[-=:+|\s]*|```\w*")
_FAR_LINES = 20


@dataclass
class Body:
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    skipped: list[tuple[int, Phrase]] = field(default_factory=list)
    """The line of each row that was left out although it might be data, and why."""
    unread: list[int] = field(default_factory=list)
    """The lines above the header that look like rows of another table."""
    remarks: list[str] = field(default_factory=list)
    """The titles, comments and footers, which may say something of the columns."""

    def skip(self, row: list[str], line: int, why: Phrase) -> None:
        self.skipped.append((line, why))
        self.remarks.append(text_of(row))


def text_of(row: list[str]) -> str:
    return " ".join(cell.strip() for cell in row if cell.strip())


def body_of(grid: Grid, header: Header) -> Body:
    body, start, width = Body(), header.first_row, header.width
    head = grid.rows[max(header.top, 0) : start]
    _read_titles(grid, header, body)
    for row, line in zip(grid.rows[start:], grid.lines[start:], strict=True):
        is_plain = len(row) == width and row[0][:1].isalnum()
        if row in head:
            continue
        if not is_plain and _is_decoration(row, width):
            body.remarks += [text_of(row)] if text_of(row).startswith("#") else []
        elif not grid.separator and _is_stray(row, line, body, width):
            body.skip(row, line, Phrase("a cell far from the table was left out."))
        elif not (is_plain and row[-1]) and body.rows and _is_heading(row, header):
            body.skip(row, line, Phrase("this was taken as a note and left out."))
        else:
            if not is_plain:
                _check_width(row, line, width, grid.separator)
            body.rows.append(row)
            body.lines.append(line)
    while len(body.rows) > 1 and _is_prose(body.rows[-1]):
        why = Phrase("this was taken as a note and left out.")
        body.skip(body.rows.pop(), body.lines.pop(), why)
    if body.rows and _is_heading(body.rows[0], header):
        why = Phrase("this was taken as a title and left out.")
        body.skip(body.rows.pop(0), body.lines.pop(0), why)
    return body


def _read_titles(grid: Grid, header: Header, body: Body) -> None:
    for row, line in zip(grid.rows[: header.top], grid.lines, strict=False):
        bare = header.row < 0 and re.search(r"\d", "".join(row))
        if header.row >= 0 and _looks_like_data(row) and not _is_decoration(row, header.width):
            body.unread.append(line)
        elif bare and not _is_decoration(row, header.width):
            body.skip(row, line, Phrase("this was taken as a title and left out."))
        elif text := text_of(row):
            body.remarks.append(text)


def _looks_like_data(row: list[str]) -> bool:
    filled = [cell.strip() for cell in row if cell.strip()]
    measured = any(re.fullmatch(r"[-+−]?\d+[.,]\d+( \w+)?", cell) for cell in filled[1:])
    return measured and not any(cell.endswith(":") for cell in filled)


def _is_stray(row: list[str], line: int, body: Body, width: int) -> bool:
    """A workbook's row with nothing under the header, or one cell long after the last row."""
    far = bool(body.lines) and line - body.lines[-1] > _FAR_LINES
    return not "".join(row[:width]).strip() or (far and len(row) - row.count("") == 1)


def _is_heading(row: list[str], header: Header) -> bool:
    """Such as "Line 2" between sections. In a list of points it may be a name with no value."""
    filled = [cell.strip() for cell in row if cell.strip()]
    if len(filled) != 1 or header.kind != "sections":
        return False
    return _is_prose(row) or bool(re.match(r"[^\W\d]{3,}\.? \S", filled[0]))


def _check_width(row: list[str], line: int, width: int, separator: str) -> None:
    """Surplus cells, or with spaces any missing one, may have shifted the others."""
    surplus = separator and "".join(row[width:]).strip()
    if surplus or (separator.startswith(" ") and len(row) < width):
        raise FieldkitError(
            _("The row has {count} cells and the header {width}").format(
                count=len(row), width=width
            ),
            line=line,
            value=separator.join(row),
            remedy=_("With decimal commas or spaces in names, separate the cells with semicolons."),
        )


def _is_decoration(row: list[str], width: int) -> bool:
    """An empty row, a rule, a code fence or a comment."""
    filled = [cell for cell in row if cell.strip()]
    text = "".join(filled).strip()
    if text.startswith("#"):  # A row that fills the table is data, even if its id is "# 1".
        return len(row) != width or len(filled) == 1
    return bool(_DECORATION.fullmatch(text))


def _is_prose(row: list[str]) -> bool:
    """A footer such as "Observed by: crew 2", which is no row cut short."""
    filled = [cell.strip() for cell in row if cell.strip()]
    return len(filled) == 1 and (":" in filled[0] or filled[0].count(" ") >= 3)
