"""Trimble and Zeiss DiNi files in the REC 500 format.

A row has an address, a text of 27 characters and three values in columns 14, 15 and 11 wide,
each a type and a number set to the right. No unit is written.
"""

import re
from dataclasses import replace
from pathlib import Path

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding
from fieldkit.core.survey import Contents
from fieldkit.formats.levels.contents import contents_of
from fieldkit.formats.levels.dini import Record, log_of, value_type
from fieldkit.formats.levels.log import Length
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.text import read_lines
from fieldkit.leveling.staffs import look_like_feet

_ADDRESS = re.compile(r" *[0-9]{1,7}(?: |$)")
_COLUMNS = re.compile(r"(.{27}) (.{14}) (.{15}) (.{11})")
_WIDTH = 70
_NUMBER = re.compile(r" *([+-]?[0-9]{1,9}[.,]([0-9]{1,9}))")


def read(path: Path, options: ReadOptions) -> Contents:
    records = []
    for row, text in enumerate(read_lines(path, options), 1):
        if stripped := text.rstrip(" \t\r\n\x1a\0"):
            try:
                records.append(_record(row, stripped))
            except FieldkitError as error:
                raise error.at(path, row) from None
    contents = contents_of(path, log_of(records), options)
    findings = list(contents.findings)
    if look_like_feet([r.values[r.reading_type].metres for r in records if r.reading_type]):
        message = Phrase(
            "{file}: REC 500 states no unit. The readings are taken as metres but look like feet. "
            "Export the file as M5, which states it."
        )
        findings.append(Finding("doubtful_unit", message.format(file=path.name)))
    note = _("REC 500 states no unit. Metres are assumed.")
    return replace(contents, findings=findings, notes=[note, *contents.notes])


def _record(row: int, text: str) -> Record:
    address = _ADDRESS.match(text)
    if not address or not (match := _COLUMNS.fullmatch(text[address.end() :].ljust(_WIDTH))):
        raise _damaged(text)
    content, *fields = match.groups()
    values = {}
    for field in filter(str.strip, fields):
        if not (number := _NUMBER.fullmatch(field[2:])) or not field[0].isalpha():
            raise _damaged(text)
        if known := value_type(field):
            values[known] = Length(float(number[1].replace(",", ".")), 10 ** -len(number[2]))
    return Record(row, not "".join(fields).strip(), content, values)


def _damaged(text: str) -> FieldkitError:
    return FieldkitError(
        _("This is not a whole REC 500 record"),
        value=text.strip(),
        remedy=_("Copy the file from the instrument again, or delete the damaged row."),
    )
