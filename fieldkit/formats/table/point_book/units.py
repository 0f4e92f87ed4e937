"""The unit and the sign of a book's readings: as stated, or as their size and its heights prove."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import median

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.formats.table.grid import Exact
from fieldkit.formats.table.point_book.arithmetic import Scales, are_borne_out, height_checks, slips
from fieldkit.formats.table.point_book.entries import Entry
from fieldkit.formats.table.point_book.table import Column, Table, step_of, unit_of
from fieldkit.formats.table.point_book.vocabulary import UNITS, UNITS_M, meaning_of, words
from fieldkit.formats.table.point_book.walk import Walk
from fieldkit.leveling.staffs import LONGEST_STAFF_M, look_like_centimetres, look_like_feet

FEET = ("ft", "usft")
_SUBJECTS = ("reading", "height", "length")
_EVERYTHING = {"all", "unit", "units", "unidad", "unidades", "unidade", "todo", "todas", "valores"}
_OTHER_SUBJECTS = {"tolerance", "tolerancia", "error", "erro", "misclosure", "cierre", "precision"}
_SHORTEST_STAFF_M = 0.06


@dataclass
class TitleUnits:
    stated: dict[str, set[str]] = field(default_factory=dict)
    """For ``reading``, ``height`` and ``length``."""
    mentions_feet: bool = False

    def of(self, subject: str) -> set[str]:
        return self.stated.get(subject) or self.stated.get("", set())


def title_units(titles: Iterable[str]) -> TitleUnits:
    """A unit belongs to the subjects named before it. After a number it is that number's own.

    >>> units = title_units(["Km 12. Cotas y distancias en metros, lecturas en mm"])
    >>> units.of("reading"), units.of("length")
    ({'mm'}, {'m'})
    """
    units = TitleUnits()
    for title in titles:
        subjects: set[str] = set()
        parts = words(title)
        for before, word in zip(("", *parts), parts, strict=False):
            if unit := UNITS.get(word):
                units.mentions_feet |= unit in FEET
                is_announced = before in ("in", "en", "em") or len(parts) == 1
                if not before.isdigit() and (subjects or is_announced or unit in FEET):
                    for subject in subjects or {""}:
                        units.stated.setdefault(subject, set()).add(unit)
                subjects = set()
            elif word in _EVERYTHING or word in _OTHER_SUBJECTS:
                subjects = subjects or {""} if word in _EVERYTHING else {"other"}
            elif len(word) > 3:
                subjects = subjects - {""} | set(named) if (named := _subjects(word)) else subjects
    return units


def _subjects(word: str) -> list[str]:
    is_title_word = word in ("level", "nivel")
    return [] if is_title_word else [tag for tag in _SUBJECTS if tag in meaning_of(word).tags]


def stated_unit(table: Table, columns: Sequence[Column], titled: set[str]) -> str | None:
    """By the headings and the cells, or else by the titles."""
    units = {column.meaning.unit for column in columns}
    units |= {unit_of(row.text(column)) for column in columns for row in table.rows}
    stated = {unit for unit in units if unit} or titled
    if len(stated) > 1:
        raise table.error(
            None,
            _("The book states more than one unit for {columns}").format(
                columns=", ".join(column.heading for column in columns)
            ),
            _("Write them all in one unit, and put it in their headings."),
            ", ".join(sorted(stated)),
        )
    return min(stated, default=None)


def in_one_notation(table: Table, entries: Sequence[Entry], unit: str | None) -> list[Entry]:
    """1433 among readings like 1.612 is millimetres, and 1.612 under ``mm`` is thousands."""
    sights = [sight for entry in entries if not entry.label for sight in entry.sights.values()]
    values = [value for sight in sights for value in sight.readings.values()]
    small = [value for value in values if abs(value) < 10]
    large = [value for value in values if abs(value) >= 10]
    if not small or step_of(small) != 0.001 or step_of(large) != 1:
        return list(entries)
    if unit == "mm" and not _has_exact_cells(table):
        return [e.changed(lambda v: round(v * 1000) if abs(v) < 10 else v) for e in entries]
    if unit is None and large and all(abs(value) >= 100 for value in large):
        return [e.changed(lambda v: v / 1000 if abs(v) >= 10 else v) for e in entries]
    return list(entries)


def _has_exact_cells(table: Table) -> bool:
    return any(type(row.text(c)) is Exact for c in table.having("reading") for row in table.rows)


def scales_of(table: Table, walk: Walk, unit: str | None, titles: TitleUnits) -> Scales:
    stops = [stop for setup in walk.setups for stop in (setup.back, *setup.ahead)]
    readings = [stop.sight.reading for s in walk.setups for stop in (s.back, s.fore)]
    height, instrument = table.first("height"), table.first("instrument")
    columns = [column for column in (height, instrument) if column]
    height_unit = stated_unit(table, columns, titles.of("height")) if columns else None
    is_small = median(map(abs, readings)) < 30
    if unit is None and height_unit in FEET:
        unit = height_unit
    must_be_proven = unit is None and look_like_centimetres(readings)
    staff_m = UNITS_M[unit or ("cm" if must_be_proven else "m" if is_small else "mm")]
    if unit is None and is_small and (look_like_feet(readings) or titles.mentions_feet):
        raise _unit_in_doubt(table, _("These readings may be feet or metres"))
    height_units = [UNITS_M[height_unit]] if height_unit else [staff_m, 1.0]
    scales = min(
        (Scales(staff_m, height_m) for height_m in ([1.0] if must_be_proven else height_units)),
        key=lambda own: len(slips(height_checks(table, walk, own, height, instrument))),
    )
    if must_be_proven and (
        height_unit not in (None, "m")
        or not are_borne_out(height_checks(table, walk, scales, height, instrument))
    ):
        raise _unit_in_doubt(table, _("These readings may be centimetres or millimetres"))
    for stop in stops:
        for value in (*stop.sight.readings.values(), *(stop.sight.wires or ())):
            if abs(value) * staff_m > LONGEST_STAFF_M:
                raise table.error(
                    stop.row,
                    _("This reading is beyond any staff"),
                    _("Check its decimal mark, and put the unit in the heading, as in BS (mm)."),
                    re.sub(r"\.0$", "", repr(value)),
                )
    if max(map(abs, readings)) * staff_m < _SHORTEST_STAFF_M:
        raise _unit_in_doubt(table, _("These readings are too small for their unit"))
    return scales


def _unit_in_doubt(table: Table, problem: str) -> FieldkitError:
    return table.error(
        None,
        problem,
        _("Put the unit in their headings: (m), (cm), (mm) or (ft)."),
        ", ".join(column.heading for column in table.having("reading")),
    )
