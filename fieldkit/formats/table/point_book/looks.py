"""What a workbook shows of a book besides its values, and what its columns were taken for."""

from collections.abc import Iterator
from dataclasses import replace

from fieldkit.core.accounts import Account
from fieldkit.core.i18n import N_, _
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.formats.table.grid import Grid
from fieldkit.formats.table.point_book.table import Table, unit_of

_AIMS = {"back": N_("Backsight"), "side": N_("Intermediate sight"), "fore": N_("Foresight")}
_ARITHMETIC = ("instrument", "rise", "fall", "difference", "height", "correction")
_NAMING = ("from", "to", "point", "station")


def with_format_units(table: Table, grid: Grid) -> Table:
    """A column with no unit in its heading takes the one that its cells' format shows."""
    meanings = {}
    for column in (column for column in table.columns if not column.meaning.unit):
        suffixes = {look.suffix.strip() for look in grid.looks(column.at).values()}
        units = {"ft" if text in ("'", "′") else unit_of(f"1{text}") for text in suffixes} - {None}
        if len(units) > 1:
            problem = _("The cells of this column show different units")
            raise table.error(None, problem, _("Put the unit in the header."), column.heading)
        if units:
            meanings[column.at] = replace(column.meaning, unit=units.pop())
    return table.meaning(meanings)


def unseen_findings(table: Table, grid: Grid) -> Iterator[Finding]:
    """Each reading leans on the row before it, so no row is left out unasked."""
    seen, readings = grid.appearance, table.having("reading")
    lines = [
        str(row.line)
        for row in table.rows
        if any(
            row.text(column)
            and (row.line in seen.hidden_lines or (row.line, column.at) in seen.struck)
            for column in readings
        )
    ]
    if lines:
        message = Phrase(
            "these rows are hidden or crossed out in the sheet, and were read: {lines}."
        )
        yield table.finding("hidden_cells", None, message.format(lines=listed(lines)))


def account_of(table: Table, sheet: str) -> Account:
    uses = {}
    for at, column in enumerate(table.columns):
        if column.role == "reading":
            uses[at] = _(_AIMS.get(column.meaning.aim or "", N_("Staff reading")))
        elif column.role in _ARITHMETIC:
            uses[at] = _("Only checked against the readings")
        elif column.role in _NAMING:
            uses[at] = _("Name")
        elif column.role in ("length", "chainage"):
            uses[at] = _("Length")
        elif column.role == "sight_type":
            uses[at] = _("Kind of sight")
    rows = [[row.text(column) for column in table.columns] for row in table.rows[:3]]
    title = ": ".join(filter(None, (sheet, _("Level book"))))
    return Account.of(title, [column.heading for column in table.columns], rows, uses)
