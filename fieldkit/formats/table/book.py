"""A level book as a table: a row for each setup, with blank names at turning points."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from fieldkit.core.i18n import _
from fieldkit.core.items import Item
from fieldkit.core.phrases import Phrase
from fieldkit.core.text import folded, name_key
from fieldkit.formats.table.columns import MOST_SERIES
from fieldkit.formats.table.sheet import Sheet
from fieldkit.leveling.items import Arrival, Line, Override, Reading, Side, SightLength
from fieldkit.leveling.staffs import look_like_centimetres, look_like_feet

_SIDES: tuple[Side, Side] = ("back", "fore")
_UNNAMED = ("-", "tp", "pc", "cp")
_NUMBERED_TURNING_POINT = re.compile(r"(?i)(tp|pc|cp)\W?\d+")
_REPEAT_AGREES_UM = 50_000

Readings = dict[tuple[int, Side], int]


@dataclass
class _Run:
    start: str
    rows: list[int]
    end: str = ""


def book_items(sheet: Sheet) -> list[Item]:
    """Each section becomes a line of its own, so that a book that has grown counts once."""
    readings = _readings(sheet)
    _check_unstated_unit(sheet)
    ids, overrides = sheet.names("id", required=False), sheet.texts("override")
    runs = _runs(sheet, ids)
    named = _section_ids(runs, ids)
    _check_repeats(sheet, [r for r, id_ in zip(runs, named, strict=True) if not id_], readings)
    about = [sheet.texts(field) for field in ("crew", "instrument", "time")]
    lengths = {side: sheet.numbers(f"{side}_length") for side in _SIDES}
    spans, methods = sheet.numbers("length"), sheet.cells("method")
    items: list[Item] = []
    seen: Counter[str] = Counter()
    for run, section in zip(runs, named, strict=True):
        first = run.rows[0]
        line = line_id(run.start, run.end, section or [readings[row] for row in run.rows], seen)
        single = "back2" not in sheet or folded(methods[first]) in ("single", "simple")
        crew, instrument, time = (column[first] for column in about)
        items.append(
            Line(line, run.start, "single" if single else "double", crew, instrument, time)
        )
        for setup, row in enumerate(run.rows, 1):
            items += [Reading(line, setup, *slot, um) for slot, um in readings[row].items()]
            items += _lengths(line, setup, [lengths[side][row] for side in _SIDES], spans[row])
            if overrides[row]:
                items.append(Override(line, setup, overrides[row]))
        if run.end:
            items.append(Arrival(line, len(run.rows), run.end, section))
    return items


def line_id(start: str, end: str, measured: str | list[Readings], seen: Counter[str]) -> str:
    """From a section's ends and its stated id or its readings. ``seen`` tells equal ones apart."""
    content = repr((start, end, measured))
    seen[content] += 1
    return hashlib.sha256(f"{content}{seen[content]}".encode()).hexdigest()[:16]


def _section_ids(runs: list[_Run], ids: list[str]) -> list[str]:
    """A run's id where its rows agree on one that no other run has."""
    stated = [{ids[row] for row in run.rows} - {""} for run in runs]
    uses = Counter(id_ for own in stated for id_ in own)
    # Ids that only count the rows number setups, not sections.
    if all(id_.isdigit() for id_ in ids) and len(set(ids)) == len(ids):
        return [""] * len(runs)
    return [min(own) if len(own) == 1 and uses[min(own)] == 1 else "" for own in stated]


def _lengths(
    line: str, setup: int, sights: list[float | None], span: float | None
) -> Iterator[SightLength]:
    if span and None in sights:
        yield SightLength(line, setup, "both", round(span * 1000))
        return
    for side, length in zip(_SIDES, sights, strict=True):
        if length is not None:
            yield SightLength(line, setup, side, round(length * 1000))


def _readings(sheet: Sheet) -> list[Readings]:
    rows: list[Readings] = [{} for _row in range(len(sheet))]
    for series in range(1, MOST_SERIES + 1):
        fields = [f"{side}{series}" for side in _SIDES]
        if (fields[0] in sheet) != (fields[1] in sheet):
            raise sheet.error(
                None,
                _("A series needs both its back and its fore column"),
                _("Add the column {column}.").format(column=f"{fields[fields[0] in sheet]}_m"),
            )
        for side, field in zip(_SIDES, fields, strict=True):
            if field not in sheet:
                continue
            values = sheet.unchecked_numbers(field)
            if sheet.columns[field].unit is None:
                values = list(map(_in_metres, values, sheet.cells(field)))
            sheet.check_range(field, values)
            for row, value in zip(rows, values, strict=True):
                if value is not None:
                    row[series, side] = round(value * 1e6)
    return rows


def _check_unstated_unit(sheet: Sheet) -> None:
    fields = [f"{side}1" for side in _SIDES if sheet.columns[f"{side}1"].unit is None]
    cells = [cell for field in fields for cell in sheet.cells(field)]
    values = [value for field in fields for value in sheet.unchecked_numbers(field) if value]
    if look_like_centimetres(values) and not any(re.match(r"[-−]?0\d", cell) for cell in cells):
        raise sheet.error(
            None,
            _("These readings may be centimetres or millimetres"),
            _("Put the unit in their headings: (m), (cm), (mm) or (ft)."),
            ", ".join(sheet.columns[field].header for field in fields),
        )
    if look_like_feet(values) and max(map(abs, values)) < 100:
        message = Phrase(
            "the readings are taken as metres, but are so large that they may be feet. Put the "
            "unit in their headings."
        )
        sheet.report("doubtful_unit", sheet.header_line or sheet.lines[0], message)


def _in_metres(value: float | None, cell: str) -> float | None:
    """With no unit a reading is taken as on the keypad: 1523 and 0085 are millimetres."""
    if value is not None and (abs(value) >= 100 or re.fullmatch(r"[-−]?\d{2,}", cell)):
        return value / 1000
    return value


def _runs(sheet: Sheet, ids: list[str]) -> list[_Run]:
    def marks(field: str) -> list[str]:
        unnamed = sheet.options.turning_points
        names = sheet.names(field, required=False)
        return ["" if name_key(name) in _UNNAMED or name in unnamed else name for name in names]

    runs: list[_Run] = []
    for row, (start, end) in enumerate(zip(marks("from"), marks("to"), strict=True)):
        other_id = start and ids[row] and ids[row - 1] not in ("", ids[row])
        if runs and not runs[-1].end and not other_id:
            if start:
                raise sheet.error(
                    row,
                    _("This setup starts on a mark, but the one before ended on a turning point"),
                    _("Name the mark in both rows, or leave both blank at a turning point."),
                    start,
                )
        elif start:
            runs.append(_Run(start, []))
        else:
            raise sheet.error(
                row,
                _("This setup opens a section but names no mark to start from"),
                _("Write the mark's name under {column}.").format(
                    column=sheet.columns["from"].header
                ),
            )
        runs[-1].rows.append(row)
        runs[-1].end = end
    return runs


def _check_repeats(sheet: Sheet, runs: list[_Run], readings: list[Readings]) -> None:
    """Names written on every row, or reused for turning points, would make false sections."""

    def rise(run: _Run) -> int:
        first = readings[run.rows[0]]
        return first.get((1, "back"), 0) - first.get((1, "fore"), 0)

    reached: set[str] = set()
    for before, run in zip([None, *runs], runs, strict=False):
        if (
            before
            and (before.start, before.end) == (run.start, run.end)
            and len(before.rows) == len(run.rows) == 1
            and abs(rise(before) - rise(run)) > _REPEAT_AGREES_UM
        ):
            raise sheet.error(
                run.rows[0],
                _("This row names the same two marks as the one before, with another difference"),
                _("If they are setups of one section, leave the names blank at turning points."),
                f"{run.start} → {run.end}",
            )
        if run.start == run.end and len(run.rows) == 1:
            raise sheet.error(
                run.rows[0],
                _("The section runs from a mark to itself"),
                _("If they are setups of one section, leave the names blank at turning points."),
                run.start,
            )
        if run.end in reached and _NUMBERED_TURNING_POINT.fullmatch(run.end):
            message = Phrase(
                "{name} is reached again and is taken as one mark. If it is only a turning "
                "point, blank it or use --turning-point."
            )
            line = sheet.lines[run.rows[-1]]
            sheet.report("turning_point", line, message.format(name=run.end), run.end)
        reached.add(run.end)
