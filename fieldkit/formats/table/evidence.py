"""What a table of positions says of each row's solution and precision."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Grade
from fieldkit.core.phrases import Phrase
from fieldkit.formats.table.columns import FIELDS
from fieldkit.formats.table.numbers import proven_marks, read_cell
from fieldkit.formats.table.precision import precision_of
from fieldkit.formats.table.quality import Reading, readings
from fieldkit.formats.table.remarks import doubts_position, rows_that
from fieldkit.formats.table.sheet import Sheet
from fieldkit.formats.table.wording import has_word
from fieldkit.gnss.doubts import Doubt
from fieldkit.gnss.fix import GRADES

_Columns = list[tuple[str, list[str]]]
"""Headers with their cells."""

_MAY_HOLD_QUALITY = ("grade", "method", "description")
_FRACTION = re.compile(r"[.,]\d*[1-9]")


class Evidence(NamedTuple):
    grades: list[Grade]
    """A fixed solution in a table is a table coordinate."""
    sigmas_m: list[float | None]
    doubts: dict[int, Doubt]
    """By row."""


def evidence_of(sheet: Sheet) -> Evidence:
    columns = [(sheet.columns[f].header, sheet.cells(f)) for f in _MAY_HOLD_QUALITY if f in sheet]
    columns += sheet.leftovers().items()
    # Beside an official height, a plain sigma belongs to that.
    sigmas_m: list[float | None]
    sigmas_m = [None] * len(sheet) if "height" in sheet else sheet.sigmas("sigma")
    evidence = Evidence(["table"] * len(sheet), sigmas_m, {})
    precisions = [column for column in columns if _is_precision(*column)]
    sigmas = _read_precisions(sheet, precisions, evidence)
    headers = [header for header, _cells in columns]
    others = [column for column in columns if column not in precisions]
    solutions = _read_solutions(others, headers, evidence)
    for other in sheet.others():
        if sheet.label(other) in solutions:
            sheet.uses[other.at] = _("Solution")
        elif sheet.label(other) in sigmas:
            sheet.uses[other.at] = _("Sigma")
    _read_remarks(others, evidence)
    return evidence


_OF_THE_MONUMENT = r"estado|state|condi\w+|mojon|monument\w*|marco"
"""Under such a heading, "bad" is said of the mark and not of its position."""


def _read_remarks(columns: _Columns, evidence: Evidence) -> None:
    phrase = Phrase(
        "The remark “{value}” under {column} puts {name} in doubt. If the position is good, "
        "remove the remark."
    )
    for header, cells in columns:
        if has_word(_OF_THE_MONUMENT, header):
            continue
        for row in rows_that(doubts_position, cells):
            if evidence.grades[row] == "table" and row not in evidence.doubts:
                said = phrase.format(value=str(cells[row][:60]), column=header)
                evidence.doubts[row] = Doubt("quality_unknown", said)


def _is_precision(header: str, cells: list[str]) -> bool:
    """``Quality`` alone may head metres, codes or words; signed errors are residuals."""
    if (precision := precision_of(header)) is None:
        return False
    text = "\n".join(cells)
    measured = precision.vertical or precision.unit or _FRACTION.search(text)
    residual = "err" in header.lower() and re.search(r"[-−][.,]?\d", text)
    return bool(measured and re.search(r"\d", text) and not residual)


def _read_precisions(sheet: Sheet, columns: _Columns, evidence: Evidence) -> list[str]:
    """The largest vertical precision of each row or, where none is stated, the largest of any.

    Returns the headers that were used.
    """
    stated = [(found, *column) for column in columns if (found := precision_of(column[0]))]
    if "height" in sheet:
        stated = [one for one in stated if one[0].vertical and not one[0].of_official_height]
    elif "sigma" in sheet or any(one[0].vertical for one in stated):
        stated = [one for one in stated if one[0].vertical]
    height_unit = sheet.columns["ellipsoidal_height"].unit
    for precision, header, cells in stated:
        unit = precision.unit or (height_unit if height_unit in ("ft", "usft") else None)
        values = _sigmas_m(cells, unit)
        unitless = unit is None and not re.search(r"\d ?[a-z]", "\n".join(cells))
        in_doubt = unitless and min(filter(None, values), default=0) >= 1
        for row, value in enumerate(values):
            if value and in_doubt:
                phrase = Phrase(
                    "The precision under {column} may be metres or millimetres for {name}. "
                    "Put the unit in the header."
                )
                evidence.doubts[row] = Doubt("quality_unknown", phrase.format(column=header))
            elif value:
                evidence.sigmas_m[row] = max(value, evidence.sigmas_m[row] or 0)
    return [header for _precision, header, _cells in stated]


def _sigmas_m(cells: list[str], unit: str | None) -> list[float | None]:
    """None for a cell that states none, such as ``n/a``."""
    marks = proven_marks(cells)
    known: dict[str, float] = {}
    for cell in set(cells) - {""}:
        with suppress(FieldkitError):
            number = cell[1:].strip() if cell.startswith("±") else cell
            known[cell] = max(read_cell(number, FIELDS["sigma"], unit, marks), 0)
    return [known.get(cell) or None for cell in cells]


def _read_solutions(columns: _Columns, headers: list[str], evidence: Evidence) -> list[str]:
    """The worst that any column says of a row. Returns the headers that were used.

    A column with no value that we know, such as ``RTK`` throughout, yields to one that has.
    """
    read = [(header, cells, readings(header, cells, headers)) for header, cells in columns]
    read = [column for column in read if column[2]]
    if any(_is_decisive(cells, found) for _header, cells, found in read):
        read = [column for column in read if set(column[2].values()) != {"unknown"}]
    order = ["table", *GRADES]
    for header, cells, found in read:
        for row, cell in enumerate(cells):
            reading = found.get(cell, "fixed")
            if reading == "unknown" or reading == "unfixed":
                evidence.doubts[row] = _not_fixed(header, cell)
            elif reading != "fixed":
                evidence.grades[row] = max(evidence.grades[row], reading, key=order.index)
    for row in [row for row in evidence.doubts if evidence.grades[row] != "table"]:
        del evidence.doubts[row]  # Its grade already says that it is not fixed.
    return [header for header, _cells, _found in read]


def _is_decisive(cells: list[str], found: Mapping[str, Reading]) -> bool:
    """Whether a column speaks for every row, and in words that we know."""
    return found.keys() >= set(cells) and set(found.values()) != {"unknown"}


def _not_fixed(header: str, cell: str) -> Doubt:
    if cell:
        phrase = Phrase(
            "“{value}” under {column} is not known to mean RTK-fixed, for {name}. If the "
            "solution was fixed, write “fixed” there."
        )
    else:
        phrase = Phrase(
            "The cell under {column} is empty for {name}. If the solution was fixed, write "
            "“fixed” there."
        )
    return Doubt("quality_unknown", phrase.format(value=str(cell[:40]), column=header))
