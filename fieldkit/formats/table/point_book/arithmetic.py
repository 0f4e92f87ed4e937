"""A book's own figures against its readings. They point out slips, and give no height.

Height of instrument = height + backsight, and height = height of instrument − foresight. So
along a line each written figure, less what the readings give from zero, is one constant. A slip
is a change in that constant: it shows once, where it was made, however far it is carried.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

from fieldkit.core.text import name_key
from fieldkit.formats.table.point_book.table import Column, Row, Table, number, step_of
from fieldkit.formats.table.point_book.walk import Setup, Stop, Walk
from fieldkit.leveling.keypad import MIDDLE_WIRE_LIMIT_UM

_COARSEST_M = 0.01
_EPSILON_M = 1e-7


@dataclass(frozen=True, slots=True)
class Scales:
    """Metres in one unit of the book's readings, and of its heights."""

    staff_m: float
    height_m: float


@dataclass(frozen=True, slots=True)
class Check:
    row: Row
    column: Column
    name: str
    gap_m: float
    """Written minus computed; 0 where rounding explains it."""


def slips(checks: Sequence[Check]) -> list[Check]:
    return [check for check in checks if check.gap_m]


def are_borne_out(checks: Sequence[Check]) -> bool:
    return bool(checks) and len(slips(checks)) <= len(checks) / 4


def height_checks(
    table: Table,
    walk: Walk,
    scales: Scales,
    height: Column | None,
    instrument: Column | None = None,
) -> list[Check]:
    allowed_m = _rounding_m(table, walk, scales.height_m, [height, instrument])
    correction = table.first("correction")
    corrections = [row.number(correction) or 0 for row in table.rows] if correction else []
    # The heights may have the corrections in them, whose unit is seldom stated.
    largest = max(map(abs, corrections), default=0)
    allowed_m += largest / 1000 if largest >= 0.5 else largest * scales.height_m
    checks = []
    first_heights: dict[str, float] = {}
    for line in walk.lines:
        constants: list[float] = []
        for stop, row, column, level in _figures(line, height, instrument):
            if (written := row.number(column)) is None or (written == 0 and column is instrument):
                continue
            # A line may close on the mark's known height rather than on the one carried.
            key = name_key(stop.name) if column is height and stop.name else ""
            is_known = bool(key) and first_heights.get(key) == written
            first_heights.setdefault(key, written)
            constant = written * scales.height_m - level * scales.staff_m
            gaps = [constant - earlier for earlier in constants]
            is_sound = not gaps or min(map(abs, gaps)) <= allowed_m
            if gaps and (is_sound or not is_known):
                checks.append(Check(row, column, stop.name, 0 if is_sound else gaps[-1]))
            # After a slip, the next figure may follow from it or from the one before.
            constants = [constant] if is_sound else [constants[-1], constant]
    return checks


def _figures(
    line: Sequence[Setup], height: Column | None, instrument: Column | None
) -> Iterator[tuple[Stop, Row, Column, float]]:
    """Each place for a figure, with what the readings give for it above the line's start."""
    level, done = 0.0, None
    for setup in line:
        back = setup.back
        if height and back.height_row and back.height_row is not done:
            yield back, back.height_row, height, level
        if instrument:
            yield back, back.row, instrument, level + back.sight.reading
        for stop in setup.ahead:
            if height and stop.height_row:
                yield stop, stop.height_row, height, level + _rise(back, stop)
        level, done = level + _rise(back, setup.fore), setup.fore.height_row


def _rise(back: Stop, ahead: Stop) -> float:
    backs, aheads = back.sight.readings, ahead.sight.readings
    return fmean(backs[series] - aheads[series] for series in aheads if series in backs)


def difference_checks(table: Table, walk: Walk, scales: Scales, column: Column) -> list[Check]:
    """A rise or fall is from the sight before, or from the backsight. It may be in either unit."""
    checks: dict[float, list[Check]] = {}
    for unit_m in (scales.staff_m, scales.height_m):
        allowed_m = _rounding_m(table, walk, unit_m, [column])
        own = checks[unit_m] = []
        for setup in walk.setups:
            for before, stop in zip([setup.back, *setup.ahead], setup.ahead, strict=False):
                if not (written := stop.row.number(column)):
                    continue
                written_m = (-abs(written) if column.role == "fall" else written) * unit_m
                gaps = [written_m - _rise(s, stop) * scales.staff_m for s in (before, setup.back)]
                gap_m = gaps[0] if min(map(abs, gaps)) > allowed_m else 0
                own.append(Check(stop.row, column, stop.name, gap_m))
    return min(checks.values(), key=lambda own: len(slips(own)))


def _rounding_m(table: Table, walk: Walk, unit_m: float, columns: Sequence[Column | None]) -> float:
    """One last digit; more where the book may have used the wires' mean, or only one series."""
    steps = [_written_step(table, column) for column in columns if column]
    sights = [setup.back.sight for setup in walk.setups]
    has_choice = any(sight.wires or len(sight.readings) > 1 for sight in sights)
    step_m = min(max(steps, default=0) * unit_m, _COARSEST_M)
    return step_m + has_choice * MIDDLE_WIRE_LIMIT_UM / 1e6 + _EPSILON_M


def _written_step(table: Table, column: Column) -> float:
    """Written zeros count as decimals, except in the first height, which is given."""
    cells = [row.text(column) for row in table.rows if row.number(column) is not None]
    zeros = [
        len(found[1]) for cell in cells[1:] if (found := re.search(r"[.,]([0-9]{0,2}0)$", cell))
    ]
    steps = [step_of([number(cell) or 0 for cell in cells]), *(10.0**-places for places in zeros)]
    return min(steps) if cells else 0.0
