"""Columns that were not recognised, but whose neglect could leave a plausible wrong result."""

import re

from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.formats.table.columns import Kind, words
from fieldkit.formats.table.numbers import rough_numbers
from fieldkit.formats.table.remarks import (
    INVERTED_HINT,
    MISHAP,
    hints_inverted,
    rows_that,
    says_mishap,
)
from fieldkit.formats.table.sheet import Sheet
from fieldkit.formats.table.wording import HEIGHT, has_word

_ANTENNA = {
    "ant",
    "antenna",
    "antena",
    "pole",
    "rod",
    "baston",
    "bastao",
    "jalon",
    "hr",
    "hi",
    "prisma",
}
_RESCALING = {"factor", "fator", "multiplier", "multiplicador"}
_SECOND_RUN: dict[Kind, set[str]] = {
    "sections": {"vuelta", "volta", "regreso", "retorno", "return", "back", "backward", "reverse"},
    "book": {"bs", "fs", "back", "fore", "backsight", "foresight", "atras", "adelante", "vante"},
}


def check_leftovers(sheet: Sheet, kind: Kind) -> None:
    if kind == "points":
        _report_missing_names(sheet)
        _report_missing_heights(sheet)
    if kind == "book":
        _report_remarks(sheet)
    for heading, cells in sheet.leftovers().items():
        named, filled = set(words(heading)), {cell.upper() for cell in cells if cell}
        has_numbers = any(cell.strip("0.,+- ")[:1].isdigit() for cell in filled)
        of_instrument = has_word(r"inst|instr\w*", heading) and has_word(HEIGHT, heading)
        antenna_in_doubt = "ellipsoidal_height" in sheet and sheet.options.antenna_m is None
        if antenna_in_doubt and has_numbers and (named & _ANTENNA or of_instrument):
            raise sheet.error(
                None,
                _("The heights may or may not have this antenna height subtracted already"),
                _(
                    "If they are of the marks, add --antenna 0. If they are of the antenna, head "
                    "this column subtract_antenna_m."
                ),
                heading,
            )
        if kind == "sections" and has_numbers and named & _RESCALING:
            message = Phrase("the column {column} may change the differences, and was not applied.")
            if set(rough_numbers(cells)) - {None, 1}:
                sheet.report_table("column_unused", message.format(column=heading))
        if has_numbers and named & _SECOND_RUN.get(kind, set()):
            message = Phrase("the column {column} was not understood, so it checks nothing.")
            sheet.report_table("column_unused", message.format(column=heading))


def _report_remarks(sheet: Sheet) -> None:
    readings = rough_numbers(sheet.raw("back1")), rough_numbers(sheet.raw("fore1"))
    for other in sheet.others("description"):
        inverted = rows_that(hints_inverted, other.cells)
        upright = {row for row in inverted if all((side[row] or 0) >= 0 for side in readings)}
        for rows, message in (
            (upright, INVERTED_HINT),
            (rows_that(says_mishap, other.cells), MISHAP),
        ):
            for row in sorted(rows):
                text = str(other.cells[row][:60])
                sheet.report("doubtful_reading", sheet.lines[row], message.format(text=text))


def _report_missing_names(sheet: Sheet) -> None:
    for other in sheet.others() if "name" not in sheet else ():
        distinct = len(set(other.cells) - {""}) == len(sheet)
        if distinct and not re.search(r"\d[.,:/]\d", "\n".join(other.cells[:20])):
            message = Phrase(
                "the points go by their line numbers. If {column} names them, say --column "
                '"{column}=name".'
            )
            sheet.report_table("renamed_mark", message.format(column=sheet.label(other)))
            return


def _report_missing_heights(sheet: Sheet) -> None:
    if sheet.is_gravity or any(field in sheet for field in ("height", "ellipsoidal_height", "c")):
        return
    for other in sheet.others():
        ours = other.heading.endswith("_m")
        if not ours and has_word(HEIGHT, other.heading) and re.search(r"\d", "".join(other.cells)):
            message = Phrase(
                "{column} was not understood, so the points have no heights. If it holds "
                'ellipsoidal heights, say --column "{column}=h".'
            )
            sheet.report_table("missing_value", message.format(column=sheet.label(other)))
            return
