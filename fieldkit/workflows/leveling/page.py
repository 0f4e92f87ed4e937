"""A setup as rows of a page, the same on the screen and in the report."""

from dataclasses import dataclass, field
from typing import Literal

from fieldkit.campaign.describe import local_time
from fieldkit.core.i18n import N_, _
from fieldkit.core.text import fixed
from fieldkit.leveling.book import BookLine, sight_rise_m
from fieldkit.leveling.items import Intermediate
from fieldkit.leveling.provisional import Carried, Height, Heights
from fieldkit.leveling.setups import (
    SIDES,
    Setup,
    Slot,
    millimetre_text,
    setup_label,
    staff_places,
    staff_text,
)

Cell = Slot | Intermediate
"""What can be selected within a setup."""

READINGS = ("back1", "fore1", "back2", "fore2")
DOUBT = "!"
_STATUS = {
    "passed": N_("✓ ok"),
    "failed": N_("✗ fails"),
    "overridden": N_("! forced"),
    "struck": N_("struck out"),
    "contested": N_("✗ contested"),
}


@dataclass(frozen=True, slots=True)
class Row:
    kind: Literal["heading", "setup", "sight", "note"]
    texts: dict[str, str]
    """By column. A heading or a note has only ``note``."""
    cells: dict[str, Cell] = field(default_factory=dict)
    tone: Literal["", "bad", "struck", "excluded"] = ""
    doubtful: bool = False


def headers() -> dict[str, str]:
    return {
        "number": "#",
        **dict(zip(READINGS, (_("Back"), _("Fore")) * 2, strict=True)),
        "difference": "mm",
        "rise": _("Δh (m)"),
        "correction": _("corr. mm"),
        "sights": _("Sights (m)"),
        "length": "m",
        "height": "H (m) ",
        "mark": _("Mark"),
        "status": "",
    }


def doubt_legend() -> str:
    return _("! This height rests on a failed loop or an excluded section.")


def height_text(height: Height, places: int = 3) -> str:
    """With a place for the sign of doubt, so that the digits line up."""
    if height.metres is None:
        return ""
    return fixed(height.metres, places) + (DOUBT if height.doubtful else " ")


def line_title(line: BookLine) -> str:
    last = line.setups[-1].arrival if line.setups else None
    head = line.line
    about = (head.label, head.crew, head.instrument, local_time(head.time))
    return " · ".join(filter(None, (f"{head.start} → {last.name if last else '…'}", *about)))


def cells_of(book: BookLine, setup: Setup) -> list[Cell]:
    """Its readings, the one that it still needs, and its intermediate sights."""
    if setup.strikes or setup.is_restart:
        return []
    wanted = () if book.verdict(setup).accepted else (setup.next_slot,)
    return [*sorted({*setup.readings, *wanted}), *setup.intermediates]


def heading_rows(book: BookLine, heights: Heights) -> list[Row]:
    return [_start_row(line_title(book), book.line.start, heights), *note_rows(book, 0)]


def setup_rows(book: BookLine, carried: Carried, heights: Heights) -> list[Row]:
    """Two series a row with the result on the last, then intermediate sights and notes."""
    setup, verdict = carried.setup, book.verdict(carried.setup)
    if setup.is_restart and setup.arrival:
        text = _("Starts again from {name}").format(name=setup.arrival.name)
        return [_start_row(text, setup.arrival.name, heights), *note_rows(book, setup.number)]
    places, struck = staff_places([book.step_um]), verdict.status == "struck"
    tone: Literal["", "bad", "struck", "excluded"] = "excluded" if carried.excluded else ""
    status = _(_STATUS[verdict.status]) if verdict.status in _STATUS else ""
    if verdict.status == "incomplete" and (setup is not book.setups[-1] or setup.arrival):
        status, tone = _("✗ incomplete"), "bad"
    elif struck or verdict.status in ("failed", "contested"):
        tone = "struck" if struck else "bad"
    elif carried.excluded:
        status = _("excluded")
    difference, lengths = verdict.difference_um, [setup.lengths_mm.get(side) for side in SIDES]
    result = {
        "difference": "" if difference is None else str(millimetre_text(difference, sign=True)),
        "rise": "" if verdict.rise_um is None else fixed(verdict.rise_um / 1e6, 4, sign=True),
        "correction": fixed(verdict.correction_um / 1000, 2, sign=True) * verdict.accepted,
        "sights": " / ".join(fixed(mm and mm / 1000, 1) for mm in lengths) * any(lengths),
        "length": fixed(setup.length_mm / 1000, 0) if setup.length_mm else "",
        "height": height_text(carried.fore),
        "mark": setup.arrival.name if setup.arrival else "",
        "status": status,
    }
    rows, last_series = [], max((series for series, _side in setup.readings), default=1)
    for first in range(1, last_series + 1, 2):
        slots = [(series, side) for series in (first, first + 1) for side in SIDES]
        cells: dict[str, Cell] = dict(zip(READINGS, slots, strict=True))
        texts = {
            column: staff_text(setup.readings[slot], places)
            for column, slot in zip(READINGS, slots, strict=True)
            if slot in setup.readings
        }
        texts["number"] = str(setup_label(setup.number)) if first == 1 else ""
        texts |= result if first + 2 > last_series else {}
        rows.append(Row("setup", texts, cells, tone, carried.fore.doubtful))
    for sight in setup.intermediates:
        column = READINGS[1 if sight.series % 2 else 3]
        height = carried.back.plus(sight_rise_m(book, setup, sight))
        texts = {"number": "↳", column: staff_text(sight.value_um), "mark": sight.name}
        texts |= {"height": height_text(height), "status": status if struck else _("unchecked")}
        rows.append(Row("sight", texts, {column: sight}, tone, height.doubtful))
    return [*rows, *note_rows(book, setup.number)]


def note_rows(book: BookLine, number: float) -> list[Row]:
    celsius = book.temperatures_c.get(number)
    notes = [] if celsius is None else [f"{fixed(celsius, 1)} °C"]
    notes += book.remarks.get(number, ())
    return [Row("note", {"note": " · ".join(notes)})] if notes else []


def _start_row(text: str, mark: str, heights: Heights) -> Row:
    height = heights.of_mark(mark)
    start = f" · H {height_text(height)}" if height.metres is not None else ""
    return Row("heading", {"note": (text + start).rstrip()}, doubtful=height.doubtful)
