"""Rows that are no observations: totals, means, and what a workbook hides or crosses out."""

import math
import re

from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.text import folded
from fieldkit.formats.table.numbers import decimal_places, rough_numbers
from fieldkit.formats.table.sheet import Sheet

_TOTALS = r"(?:sub\W?)?tota(?:l|les|ls|is)|sum|suma|sumas|soma|somas|sumatoria|somatorio|σ|∑"
_TOTAL = re.compile(rf"(?:(?:grand?|line) )?(?:{_TOTALS}|acumulad[oa])(?!\w| station)")
_BARE_TOTAL = re.compile(rf"(?:{_TOTALS})[ :]*")
_MEAN = re.compile(r"(?:mean|average|avg|promedio|medi[ao])\b")
_STEMS = ("tot", "sum", "som", "acum", "mean", "av", "medi", "médi", "σ", "∑")
_LABELS = ("id", "line", "name", "description", "run", "grade", "crew", "date", "method")
_MEASURED = ("dh", "dc", "forward", "backward", "height", "ellipsoidal_height", "c", "g")
_LONGEST_SUM = 200


def leave_out_totals(sheet: Sheet) -> None:
    if sheet.header.kind == "sections":
        rows = _totals_of_sections(sheet)
    else:
        first = min(sheet.places, key=lambda field: sheet.places[field])
        cells = [sheet.raw(first), *(other.cells for other in sheet.others())]
        cells += [sheet.raw(field) for field in sheet.columns]
        rows = (
            {len(sheet) - 1} if any(_BARE_TOTAL.fullmatch(folded(c[-1])) for c in cells) else set()
        )
    for row in sorted(rows):
        sheet.report("row_skipped", sheet.lines[row], Phrase("the row of totals was left out."))
    sheet.leave_out(rows)


def _matching(cells: list[str], pattern: re.Pattern[str]) -> set[int]:
    """The rows that begin with such a word, unless every row does."""
    if not any(map("\n".join(cells).lower().__contains__, _STEMS)):
        return set()
    found = {cell for cell in set(cells) if pattern.match(folded(cell))}
    rows = {row for row, cell in enumerate(cells) if cell in found}
    return rows if len(rows) < len(cells) else set()


def _totals_of_sections(sheet: Sheet) -> set[int]:
    starts, ends = sheet.raw("from"), sheet.raw("to")
    labels = [other.cells for other in sheet.others(*_LABELS)]
    rows = {row for cells in labels for row in _matching(cells, _TOTAL)}
    rows |= {row for row in _matching(starts, _TOTAL) if starts[row] not in ends}
    rows |= {row for row in _matching(ends, _TOTAL) if not starts[row]}
    if means := {row for cells in labels for row in _matching(cells, _MEAN)}:
        pairs = list(map(frozenset, zip(starts, ends, strict=True)))
        runs = {pair for row, pair in enumerate(pairs) if row not in means}
        rows |= {row for row in means if pairs[row] in runs or not starts[row]}
    return rows | _sums(sheet, rows)


def _sums(sheet: Sheet, known: set[int]) -> set[int]:
    """Rows whose difference and length are the sums of a chain of rows before them."""
    starts, ends, ids = sheet.raw("from"), sheet.raw("to"), sheet.raw("id")
    suspects = [
        row
        for row in range(2, len(sheet))
        if row not in known and (not starts[row] or ends[row] in (ends[row - 1], ends[row - 2]))
    ]
    field = next(field for field in _MEASURED if field in sheet)
    found, doubtful = set[int](), set[int]()
    for row in suspects:
        first = max(row - _LONGEST_SUM, 0)
        if starts[row] and starts[row] not in starts[first:row]:
            continue
        before = [at for at in range(first, row) if at not in known and at not in found]
        numbered = any(map(str.isdigit, ids[row - 1])) and not any(map(str.isdigit, ids[row]))
        set_apart = numbered or not (starts[row] or ends[row])
        if not _is_sum(sheet, field, row, before, rounded=set_apart):
            continue
        if set_apart:
            found.add(row)
        elif (rough_numbers([sheet.raw("length")[row]])[0] or 0) % 50:
            doubtful.add(row)
    message = Phrase(
        "these rows are exactly the sum of those before them, and were used as runs: {lines}. "
        "If they are subtotals, remove them."
    )
    sheet.report_rows("doubtful_row", doubtful, message)
    return found


def _is_sum(sheet: Sheet, field: str, row: int, before: list[int], *, rounded: bool) -> bool:
    """With ``rounded``, each term may be off by half of its last decimal, from the third on."""
    starts, ends = sheet.raw("from"), sheet.raw("to")
    columns = (sheet.raw(field), sheet.raw("length"))
    wanted, sums, reached = rough_numbers(c[row] for c in columns), [0.0, 0.0], ends[row]
    for count, at in enumerate(reversed(before), 1):
        if starts[row] and ends[at] != reached:
            return False
        reached = starts[at]
        values = rough_numbers(cells[at] for cells in columns)
        sums = [total + (value or 0) for total, value in zip(sums, values, strict=True)]
        pairs = [(one, total) for one, total in zip(wanted, sums, strict=True) if one is not None]
        places = max(3, decimal_places(columns[0][row]))
        slack = 1e-6 + rounded * (count + 1) * 0.5 * 10**-places
        equal = pairs and all(math.isclose(*pair, abs_tol=slack) for pair in pairs)
        if count > 1 and equal and starts[row] in ("", reached):
            return True
    return False


def leave_out_unseen(sheet: Sheet) -> None:
    """A crossed-out row is left out, and so is a hidden one that a visible row repeats."""
    seen, left = sheet.grid.appearance, sheet.grid.first_column
    values = [field for field in _MEASURED if field in sheet]
    if unseen := [f for f in values if left + sheet.places[f] in seen.hidden_columns]:
        message = Phrase("the column {column} is hidden in the sheet, and was read.")
        sheet.report_table("hidden_cells", message.format(column=sheet.columns[unseen[0]].header))
    if not (seen.hidden_lines or seen.struck):
        return
    hidden = {row for row, line in enumerate(sheet.lines) if line in seen.hidden_lines}
    struck = {
        row
        for row, line in enumerate(sheet.lines)
        if any((line, left + at) in seen.struck for at in (sheet.places[field] for field in values))
    }
    whole_rows = sheet.header.kind in ("sections", "points")
    names = list(map(frozenset, zip(*map(sheet.raw, ("from", "to", "name")), strict=True)))
    shown = {name for row, name in enumerate(names) if row not in hidden and row not in struck}
    replaced = {row for row in hidden if names[row] in shown - {frozenset({""})}}
    crossed = {names[row] for row in struck}
    if whole_rows and (torn := [r for r in hidden - struck - replaced if names[r] in crossed]):
        raise sheet.error(
            min(torn),
            _("This row is hidden and its repetition is crossed out, so neither plainly counts"),
            _("Show what must count, and delete what must not."),
        )
    out = struck | replaced if whole_rows else set()
    message = Phrase(
        "these rows are crossed out, or hidden and given again, and were left out: {lines}."
    )
    sheet.report_rows("hidden_cells", out, message)
    message = Phrase("these rows are hidden or crossed out in the sheet, and were read: {lines}.")
    sheet.report_rows("hidden_cells", (hidden | struck) - out, message)
    sheet.leave_out(out)
