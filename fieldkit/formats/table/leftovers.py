"""Columns that were not recognised, but whose neglect could leave a plausible wrong result."""

from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.formats.table.columns import Kind, words
from fieldkit.formats.table.sheet import Sheet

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
_HEMISPHERES = {"N", "S", "E", "W", "O"}
_SECOND_RUN: dict[Kind, set[str]] = {
    "sections": {"vuelta", "volta", "regreso", "retorno", "return", "back", "backward", "reverse"},
    "book": {"bs", "fs", "back", "fore", "backsight", "foresight", "atras", "adelante", "vante"},
}


def check_leftovers(sheet: Sheet, kind: Kind) -> None:
    for heading, cells in sheet.leftovers().items():
        named, filled = set(words(heading)), {cell.upper() for cell in cells if cell}
        has_numbers = any(cell.strip("0.,+- ")[:1].isdigit() for cell in filled)
        if "latitude" in sheet and filled & {"S", "W", "O"} and filled <= _HEMISPHERES:
            raise sheet.error(
                None,
                _("The hemisphere is in a column of its own"),
                _("Put the sign or the letter in the coordinate's own cell."),
                heading,
            )
        antenna_in_doubt = "ellipsoidal_height" in sheet and sheet.options.antenna_m is None
        if antenna_in_doubt and has_numbers and named & _ANTENNA:
            raise sheet.error(
                None,
                _("The heights may or may not have this antenna height subtracted already"),
                _(
                    "If they are of the marks, add --antenna 0. If they are of the antenna, head "
                    "this column subtract_antenna_m."
                ),
                heading,
            )
        if has_numbers and named & _SECOND_RUN.get(kind, set()):
            message = Phrase("the column {column} was not understood, so it checks nothing.")
            line = sheet.header_line or sheet.lines[0]
            sheet.report("column_unused", line, message.format(column=heading))
