"""Which rows of a table are data: not titles, rules, comments, totals or footers."""

import re
from dataclasses import dataclass, field

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.text import folded
from fieldkit.formats.table.grid import Grid
from fieldkit.formats.table.header import Header

_DECORATION = re.compile(r"[-=:+|\s]*|```\w*")
_TOTALS = ("total", "totales", "totals", "totais", "suma", "sum", "soma")


@dataclass
class Body:
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    skipped: list[tuple[int, Phrase]] = field(default_factory=list)
    """The line of each row that was left out although it might be data, and why."""

    def skip_last(self, why: Phrase) -> None:
        self.rows.pop()
        self.skipped.append((self.lines.pop(), why))


def body_of(grid: Grid, header: Header) -> Body:
    body, start, width = Body(), header.first_row, header.width
    heading = grid.rows[header.row] if header.row >= 0 else None
    for row, line in zip(grid.rows[:start] if heading is None else (), grid.lines, strict=False):
        if re.search(r"\d", "".join(row)) and not _is_decoration(row, width):
            body.skipped.append((line, Phrase("this was taken as a title and left out.")))
    for row, line in zip(grid.rows[start:], grid.lines[start:], strict=True):
        is_plain = len(row) == width and row[0][:1].isalnum()
        if row == heading or (not is_plain and _is_decoration(row, width)):
            continue
        if not is_plain:
            _check_width(row, line, width, grid.separator)
        body.rows.append(row)
        body.lines.append(line)
    while len(body.rows) > 1 and _is_prose(body.rows[-1]):
        body.skip_last(Phrase("this was taken as a note and left out."))
    label = next((cell for cell in body.rows[-1] if cell.strip()), "") if body.rows else ""
    if folded(label).strip(" :") in _TOTALS:
        body.skip_last(Phrase("the row of totals was left out."))
    return body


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
