"""What ``--column`` says that a book's columns are."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.formats.table.point_book.table import Column, Table
from fieldkit.formats.table.point_book.vocabulary import UNITS_M, Meaning, Role, meaning_of
from fieldkit.formats.table.stated import places_of, stated_column, stated_names

_ROLES: dict[str, Role] = {
    "name": "point",
    "target": "point",
    "station": "station",
    "description": "remark",
    "from": "from",
    "to": "to",
    "height": "height",
    "ellipsoidal_height": "height",
    "instrument_height": "instrument",
    "dh": "difference",
    "rise": "rise",
    "fall": "fall",
    "length": "length",
}


def with_stated(table: Table, meanings: Sequence[str]) -> Table:
    """A meaning that the user gives to one column is taken from any other."""
    keys, columns = [column.key for column in table.columns], list(table.columns)
    stated = {
        at: name for key, name in stated_names(meanings).items() for at in places_of(key, keys)
    }
    for at, name in stated.items():
        own, said = columns[at].meaning, _meaning(name)
        unit = said.unit or own.unit
        if (own.role, own.aim) == (said.role, said.aim) and said.series < 2 and not said.wire:
            columns[at] = replace(columns[at], meaning=replace(own, unit=unit))
            continue
        columns[at] = replace(columns[at], meaning=replace(said, unit=unit), own_heading=name)
        for place, rival in enumerate(columns):
            if place not in stated and _is_rival(rival, said):
                role: Role = "remark" if said.role == "point" else "skipped"
                columns[place] = replace(rival, meaning=Meaning(role))
    return replace(table, columns=columns)


def _is_rival(column: Column, said: Meaning) -> bool:
    own = column.meaning
    alike = (own.role, own.aim, own.wire) == (said.role, said.aim, said.wire)
    many = said.role in ("remark", "harmless", "skipped")
    return alike and not many and max(own.series, 1) == max(said.series, 1)


def _meaning(name: str) -> Meaning:
    if (column := stated_column(name, flag="--column")) is None:
        return Meaning("skipped")
    if column.field == "of_book":
        return meaning_of(name)
    if re.fullmatch(r"(?:back|fore)(?:\d|_length)", column.field):
        meaning = meaning_of(column.field)
    elif column.field in _ROLES:
        meaning = Meaning(_ROLES[column.field])
    else:
        return Meaning("harmless")
    if meaning.role == "reading" and column.unit not in (None, *UNITS_M):
        remedy = _("Use one of: {names}.").format(names=", ".join(UNITS_M))
        raise FieldkitError(_("The unit does not suit this column"), value=name, remedy=remedy)
    return replace(meaning, unit=column.unit if column.unit in UNITS_M else None)
