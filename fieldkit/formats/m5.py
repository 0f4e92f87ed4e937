"""Trimble and Zeiss DiNi files in the M5 format.

A row has fields between bars: the format, an address, a text or a point, and three values,
each a type, a number and a unit.
"""

import re
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.survey import Contents
from fieldkit.formats.levels.contents import contents_of
from fieldkit.formats.levels.dini import Record, log_of, value_type
from fieldkit.formats.levels.log import Length
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.text import read_lines

_ROW = re.compile(r"For[ _]M5\|[^|]*\|(.{3}) (.{27})\|([^|]*)\|([^|]*)\|([^|]*)\|(.*)")
_NUMBER = re.compile(r"([+-]?[0-9]{1,9}(?:[.,]([0-9]{1,9}))?) *(m|ft|in)")
_UNITS_M = {"m": 1.0, "ft": 0.3048, "in": 0.0254}


def read(path: Path, options: ReadOptions) -> Contents:
    records = []
    for row, text in enumerate(read_lines(path, options), 1):
        if stripped := text.strip(" \t\r\n\x1a\0"):
            try:
                records += _record(row, stripped)
            except FieldkitError as error:
                raise error.at(path, row) from None
    return contents_of(path, log_of(records), options)


def _record(row: int, text: str) -> list[Record]:
    """Nothing for a total station's row. A level's point is KD or KN, and a mark of its layout."""
    if not (match := _ROW.fullmatch(text)):
        raise _damaged(text)
    kind, content, *fields, flag = match.groups()
    values = {}
    for field in fields:
        if known := value_type(field):
            if not (number := _NUMBER.fullmatch(field[2:].strip())):
                raise _damaged(field)
            digits, decimals, unit = number.groups("")
            metres = float(digits.replace(",", ".")) * _UNITS_M[unit]
            values[known] = Length(metres, _UNITS_M[unit] / 10 ** len(decimals))
    record = Record(row, kind.strip() == "TO", content, values, flag.strip())
    return [record] if record.is_text or kind.startswith("K") or record.reading_type else []


def _damaged(text: str) -> FieldkitError:
    return FieldkitError(
        _("This is not a whole M5 record"),
        value=text,
        remedy=_("Copy the file from the instrument again, or delete the damaged row."),
    )
