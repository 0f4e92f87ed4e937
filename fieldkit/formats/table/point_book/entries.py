"""A book's rows as entries: each with its names and its sights, in the book's own unit."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.text import folded, printable
from fieldkit.formats.csv_out import unguarded
from fieldkit.formats.table.grid import DateCell
from fieldkit.formats.table.point_book.table import Column, Row, Table, number
from fieldkit.formats.table.point_book.vocabulary import AIMS, Aim, aim_of, words

_LABEL_WORDS = {
    "sums": "suma sumas sumatoria soma somas somatorio sum sums total totals totales totais "
    "subtotal carried brought van vienen transporte",
    "result": "error erro misclosure tolerance tolerancia difference diff diferencia dif diferenca "
    "desnivel delta comprobacion verificacion verificacao prueba prova",
    "check": "check closure cierre chequeo fechamento",  # These may label the last foresight too.
}
_LABELS = {word: label for label, known in _LABEL_WORDS.items() for word in known.split()}
_VOID = re.compile(
    r"\b(anulad|rechazad|descartad|rejeitad|cancelad|tachad|rejected|void\b|discard|cancell?ed"
    r"|no usar|nao usar|no vale|do not use|not used)"
)
_INVERTED = re.compile(r"\b(invertid|inverted|inv\b|upside)")
_STATUS = {"use", "used", "usar", "usado", "usada", "valid", "valido", "valida", "ok", "status"}
_NO = {"no", "nao", "n", "false", "falso", "0"}
_PROSE = re.compile(r"[^\W\d_]{3}|[Σ∑=]")
_MANGLED = re.compile(
    r"(?i)#.*[!?]|#N/[AD]|\d\d?/\d\d?/\d{4}|\d{4}-\d\d-\d\d.*|\d[.,]\d+E\+\d\d"
    r"|\d\d?-(jan|ene|fe[bv]|mar|a[pb]r|ma[yi]|ju[nl]|aug|ago|se[pt]|oct|out|nov|de[cz]|dic)\.?"
)
_DITTO = ('"', "''", "”", "〃")


@dataclass(frozen=True, slots=True)
class Sight:
    readings: dict[int, float]
    """Of the middle wire, by series."""
    wires: tuple[float, float] | None = None
    """Upper and lower."""

    @property
    def reading(self) -> float:
        return self.readings[min(self.readings)]

    def changed(self, change: Callable[[float], float]) -> "Sight":
        upper, lower = sorted(map(change, self.wires or (0, 0)), reverse=True)
        readings = {series: change(value) for series, value in self.readings.items()}
        return Sight(readings, self.wires and (upper, lower))


@dataclass(frozen=True, slots=True)
class Entry:
    row: Row
    name: str
    """Of the point, or in a row for each setup of its back point."""
    to: str = ""
    sights: dict[Aim, Sight] = field(default_factory=dict)
    label: str = ""
    """``sums``, ``result`` or ``check``, where the row's words say that it may be no point."""

    def changed(self, change: Callable[[float], float], aims: Sequence[Aim] = AIMS) -> "Entry":
        sights = {aim: s.changed(change) if aim in aims else s for aim, s in self.sights.items()}
        return replace(self, sights=sights)


def entries_of(table: Table) -> list[Entry]:
    names = table.having("from" if table.has_setup_rows else "point") or table.having(
        "station", "chainage", "remark"
    )
    if not names:
        raise table.error(
            None, _("No column names the points of this level book"), _("Head that column Point.")
        )
    staffs = {aim: _Staff(table, aim) for aim in (*AIMS, None)}
    to, sight_type = table.first("to") if table.has_setup_rows else None, table.first("sight_type")
    readings, spare_names = table.having("reading"), table.having("chainage", "remark")
    labelled = [table.columns[0], *table.having("point", "station", "from", "to"), *readings]
    entries = []
    for row in table.rows:
        entry = Entry(row, _name(table, row, names[0]), _name(table, row, to))
        entry = replace(entry, label=_label(row, [names[0], *labelled]))
        cells = [text for column in readings if (text := row.text(column))]
        is_mixed = entry.label and any(number(cell) is None for cell in cells)
        if is_mixed or all(_PROSE.search(cell) and cell[0] != "#" for cell in cells):
            entries.append(entry)
            continue
        if entry.label and not (sight_type and aim_of(row.text(sight_type))):
            entries.append(replace(entry, sights=_labelled_sights(staffs, row)))
            continue
        sights = {aim: sight for aim in AIMS if (sight := staffs[aim].sight(row))}
        if sight_type and (sight := staffs[None].sight(row)):
            sights = {_stated_aim(table, row, sight_type): sight}
        if set(sights) == {"side"} and not (entry.name or entry.to):
            spare = next(filter(None, (_name(table, row, column) for column in spare_names)), "")
            entry = replace(entry, name=spare)
        entries.append(replace(entry, sights=sights))
    return entries


def _labelled_sights(staffs: Mapping[Aim | None, "_Staff"], row: Row) -> dict[Aim, Sight]:
    """A row of sums may fill any of the columns."""
    try:
        return {aim: sight for aim in AIMS if (sight := staffs[aim].sight(row))}
    except FieldkitError:
        return {}


def check_remarks(table: Table, entries: Sequence[Entry]) -> None:
    """Refuse a remark that changes what a reading means."""
    columns = table.having("remark", "unknown", "harmless", "point", "station")
    for entry in (entry for entry in entries if entry.sights):
        for column in columns:
            if not (remark := folded(entry.row.text(column))):
                continue
            if _VOID.search(remark) or (remark in _NO and _STATUS & set(words(column.heading))):
                raise table.error(
                    entry.row,
                    _("This row seems to be marked as not to be used"),
                    _("Delete the row if so, or else the remark."),
                    entry.row.text(column),
                )
            if _INVERTED.search(remark) and all(s.reading > 0 for s in entry.sights.values()):
                raise table.error(
                    entry.row,
                    _("The staff seems to have been inverted, but its reading is positive"),
                    _("Write an inverted staff's readings with a minus, or delete the remark."),
                    entry.row.text(column),
                )


def _label(row: Row, columns: Sequence[Column]) -> str:
    for column in columns:
        first, second, *_rest = (*words(row.text(column)), "", "")
        # A name such as "Delta 4" or "Total-2" is a mark's.
        if first in _LABELS and (_LABELS[first] == "check" or not second.isdigit()):
            return _LABELS[first]
    return ""


def _name(table: Table, row: Row, column: Column | None) -> str:
    cell = row.text(column)
    if not cell or cell in _DITTO:
        return ""
    name = " ".join(unguarded(unicodedata.normalize("NFC", cell)).replace("\u200b", "").split())
    if not any(row.number(reading) for reading in table.having("reading")):
        return printable(name)
    if isinstance(cell, DateCell) or _MANGLED.fullmatch(name):
        raise table.error(
            row,
            _("A spreadsheet seems to have turned this name into a date, number or error"),
            _("Format the column as text and type the name again."),
            cell,
        )
    if printable(name) != name:
        raise table.error(
            row,
            _("This name holds a line break or a control character"),
            _("Type the name again."),
            cell,
        )
    return name


def _stated_aim(table: Table, row: Row, column: Column) -> Aim:
    if aim := aim_of(row.text(column)):
        return aim
    raise table.error(
        row,
        _("This row does not say which sight it is"),
        _("Write BS, IS or FS under {column}.").format(column=column.heading),
        row.text(column),
    )


class _Staff:
    """The columns that hold one sight's readings: its series, and its stadia wires."""

    def __init__(self, table: Table, aim: Aim | None) -> None:
        self._table = table
        columns = table.readings(aim)
        self._stadia = [column for column in columns if column.meaning.wire in ("upper", "lower")]
        middles = [column for column in columns if column not in self._stadia]
        self._series = sorted(middles, key=lambda column: column.meaning.series)
        if self._stadia and (len(self._stadia), len(middles)) != (2, 1):
            raise table.error(
                None,
                _("The wires of a sight need three columns: upper, middle and lower"),
                _("Head them like BS upper, BS middle and BS lower."),
                ", ".join(column.heading for column in columns),
            )

    def sight(self, row: Row) -> Sight | None:
        values = (self._value(row, column) for column in self._series)
        readings = {series: value for series, value in enumerate(values, 1) if value}
        stadia = [value for column in self._stadia if (value := self._value(row, column))]
        if 1 not in readings and (readings or stadia):
            raise self._table.error(
                row,
                _("The cell under {column} is empty").format(column=self._series[0].heading),
                _("Fill it in. A back run needs its own rows, or its own column of names."),
            )
        if not readings:
            return None
        return Sight(readings, (max(stadia), min(stadia)) if len(stadia) == 2 else None)

    def _value(self, row: Row, column: Column) -> float | None:
        """A zero is a spreadsheet's way to leave the cell empty."""
        if (value := row.number(column)) is None and row.text(column):
            raise self._table.error(
                row,
                _("This is not a staff reading"),
                _("Write it like 1.523 or 1,523."),
                row.text(column),
            )
        return value
