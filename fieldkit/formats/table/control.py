"""Whether the heights in a table of points are known ones, which may be held fixed."""

import re
import statistics
from functools import partial
from itertools import pairwise

from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import listed
from fieldkit.core.text import folded
from fieldkit.formats.table.flags import keep_held_heights
from fieldkit.formats.table.numbers import rough_numbers
from fieldkit.formats.table.receivers import receiver_column
from fieldkit.formats.table.remarks import doubts_height, rows_that, says_leveled, says_satellite
from fieldkit.formats.table.settle import which_height
from fieldkit.formats.table.sheet import Other, Sheet
from fieldkit.formats.table.wording import ELLIPSOIDAL, HEIGHT, LEVELED, has_word

_ELLIPSOIDAL_TITLE = re.compile(
    rf"\b(?:(?:{HEIGHT})(?: (?:are|son|sao|above|sobre|the|el|o|wgs ?84))* (?:{ELLIPSOIDAL})"
    rf"|ellipsoid(?:al)? (?:{HEIGHT}))\b"
)
_UNSETTLED = (
    r"app?rox\w*|provis\w+|prelim\w+|design|proposed|proyectadas|projetadas|rasantes?|draft|"
    r"borrador|unadjusted|estimated|estimadas|arbitrar\w+"
)
_APP_WORDS = r"elev\w*|orth?o\w*|msl|z|alt|altitude?"
_METHOD_HEADS = r"method|metodo|source|fuente|fonte|origin|origen|origem|procedencia|tecnica"
_PLACE_HEADS = r"coord\w*|horiz\w*|planim\w+|position|posicion|posicao|location|ubicacion|xy"
_STAFF_M = 5.0
_LOOKED_AT = 500


def vet_control(sheet: Sheet) -> set[int]:
    """Drop a height column that is not control, or refuse it. Returns the rows not to hold."""
    if "height" not in sheet or sheet.is_gravity:
        return set()
    if sheet.columns["height"].source != "stated":
        _check_origin(sheet)
        if "height" not in sheet:
            return set()
        _check_title(sheet)
        if "ellipsoidal_height" not in sheet:
            _check_numbers_beside(sheet)
            _check_running_names(sheet)
    if free := keep_held_heights(sheet):
        names = listed(sheet.raw("name")[row] for row in sorted(free))
        sheet.notes.append(_("Not held fixed, as the table says: {names}.").format(names=names))
    _check_remarks(sheet, free)
    return free


def _check_remarks(sheet: Sheet, free: set[int]) -> None:
    """A remark or a method may say that a height is rough, or was never leveled."""
    for other in sheet.others("description", "method", "grade"):
        if has_word(_PLACE_HEADS, other.heading):
            continue
        # Beside an ellipsoidal height, the method may be that of the position.
        of_method = has_word(_METHOD_HEADS, other.heading) and "ellipsoidal_height" not in sheet
        rows = rows_that(partial(doubts_height, of_method=of_method), other.cells)
        if of_method and rows_that(says_leveled, other.cells):
            rows |= rows_that(says_satellite, other.cells)
        if rows := {row for row in rows - free if sheet.raw("height")[row]}:
            message = Phrase(
                "the column {column} says “{text}”, but these heights were held fixed: {lines}. "
                "Remove those that were not leveled."
            ).format(column=sheet.label(other), text=str(other.cells[min(rows)][:60]))
            sheet.report_rows("doubtful_control", rows, message)


def _key(sheet: Sheet) -> str:
    return sheet.header.keys[sheet.places["height"]]


def _check_origin(sheet: Sheet) -> None:
    """An app's elevation comes from its own geoid, or is the ellipsoidal height renamed."""
    column, has_h = sheet.columns["height"], "ellipsoidal_height" in sheet
    if has_word(LEVELED, column.header):
        return
    if has_h and column.is_explicit and sheet.columns["ellipsoidal_height"].is_explicit:
        return
    body = sheet.grid.rows[sheet.header.first_row :][:_LOOKED_AT]
    cells = [[row[at] for row in body if at < len(row)] for at in range(sheet.header.width)]
    telling = receiver_column(sheet.header, cells)
    if telling and not has_h:
        raise sheet.error(
            None,
            _(
                "Beside {other}, this height seems to be a receiver's: it may be ellipsoidal or "
                "come from an app's geoid, and is no leveled control"
            ).format(other=telling),
            which_height(_key(sheet)),
            column.header,
        )
    if telling or (has_h and column.source == "worded"):
        if not has_word(_APP_WORDS, column.header) and any(sheet.raw("height")):
            message = Phrase(
                "{column} is not taken as control, since it may be a receiver's own height. If "
                'it was leveled, say --column "{column}=H".'
            )
            sheet.report_table("not_control", message.format(column=_key(sheet)))
        sheet.drop("height", _("Not used: no leveled control"))


def _check_title(sheet: Sheet) -> None:
    for text in (*sheet.remarks, sheet.grid.sheet):
        plain = " ".join(re.findall(r"\w+", folded(text[:500])))
        if "ellipsoidal_height" not in sheet and _ELLIPSOIDAL_TITLE.search(plain):
            raise sheet.error(
                None,
                _("This text says that the heights are ellipsoidal, but the header does not"),
                which_height(_key(sheet)),
                text,
            )
        if has_word(_UNSETTLED, text) and (has_word(HEIGHT, text) or len(plain.split()) < 3):
            message = Phrase("the heights are held fixed, although the file says “{text}”.")
            sheet.report_table("doubtful_control", message.format(text=text[:60]))


def _check_numbers_beside(sheet: Sheet) -> None:
    """Heights beside staff readings, differences or other heights are worked out, not known."""
    heights = rough_numbers(sheet.raw("height")[:_LOOKED_AT])
    candidates = sheet.others("back1", "fore1", "dh", "forward", "backward", "reading")
    numeric = [
        (other, values)
        for other in candidates
        if any(values := rough_numbers(other.cells[:_LOOKED_AT]))
        if not other.heading.endswith(("_m", "_m2s2"))  # Those that fieldkit writes.
    ]
    if readings := _staff_readings(heights, numeric):
        raise sheet.error(
            None,
            _("These seem to be staff readings, so the heights beside them are not control"),
            _(
                "Head the readings back and fore. If the heights are known ones, say "
                '--column "{key}=H".'
            ).format(key=_key(sheet)),
            ", ".join(map(sheet.label, readings)),
        )
    for other, values in numeric:
        pairs = [(h, v) for h, v in zip(heights, values, strict=True) if h is not None and v]
        apart = [abs(height - value) for height, value in pairs]
        worded = has_word(f"{HEIGHT}|adjusted|ajustada|compensada|corregida", other.heading)
        near = apart and 0 < max(apart) < 1 and (worded or len(apart) > 2)
        if near and not has_word(LEVELED, sheet.columns["height"].header):
            message = Phrase(
                "{column} is held fixed, but {other} holds other heights of the same marks. "
                'Say which are the known ones, as in --column "{other}=H".'
            )
        elif _explains(heights, values):
            message = Phrase(
                "{column} is held fixed, but seems to be worked out from {other}. If only some "
                "of its heights are known, list those alone."
            )
        else:
            continue
        facts = {"column": _key(sheet), "other": sheet.label(other)}
        sheet.report_table("doubtful_control", message.format(**facts))


def _staff_readings(
    heights: list[float | None], numeric: list[tuple[Other, list[float | None]]]
) -> list[Other]:
    """Columns as long as a staff, which are staggered or account for the heights."""
    staffs = []
    for other, values in numeric[:20]:
        stated = [abs(value) for value in values if value]
        typical = statistics.median(stated)
        scale = 1000 if typical > 100 and all(value % 1 == 0 for value in stated) else 1
        fits = typical / scale > 0.2 and max(stated) / scale < _STAFF_M / 0.3048
        if fits and (scale > 1 or any(value % 1 for value in stated)):
            staffs.append((other, [value and abs(value) / scale for value in values]))
    for one, back in staffs:
        sums = [h + b for h, b in zip(heights, back, strict=True) if h is not None and b]
        if len(sums) > 2 and max(sums) - min(sums) < 0.002 < max(filter(None, back)) - min(
            filter(None, back)
        ):
            return [one]  # Read from one setup.
        for other, fore in staffs:
            if other is one:
                continue
            staggered = back[0] and not fore[0] and fore[-1] and not back[-1]
            # Cut and fill alternate too, but only a book has both on a turning point's row.
            turns = len(back) < 3 or any(b and f for b, f in zip(back, fore, strict=True))
            pairs = zip(back, fore[1:], strict=False)
            rises = [None, *(b - f if b and f else None for b, f in pairs)]
            if (staggered and turns) or _explains(heights, rises, fewest=1):
                return [one, other]
    return []


def _explains(heights: list[float | None], rises: list[float | None], fewest: int = 2) -> bool:
    """Whether most heights are the one before plus the row's value."""
    misses = [
        abs(height - before - rise)
        for (before, height), rise in zip(pairwise(heights), rises[1:], strict=True)
        if before is not None and height is not None and rise
    ]
    return len(misses) >= fewest and statistics.median(misses) < 0.005


def _check_running_names(sheet: Sheet) -> None:
    """A survey's points have running numbers and coordinates; benchmarks seldom have both."""
    names, header = sheet.raw("name"), sheet.columns["height"].header
    if not ("easting" in sheet or "latitude" in sheet) or sheet.columns["height"].is_explicit:
        return
    numbers = [int(name) if re.fullmatch("[0-9]{1,9}", name) else -9 for name in names]
    counting = sum(after == before + 1 for before, after in pairwise(numbers))
    coded = any(has_word("code|codigo|cod", other.heading) for other in sheet.others())
    running = counting >= max(2, len(names) / 2)
    if (running or (coded and has_word(_APP_WORDS, header))) and not has_word(LEVELED, header):
        message = Phrase(
            "{column} is held fixed, but the table looks like a controller's list of points. Say "
            '--column "{column}=H" if they are leveled benchmarks, or --column "{column}=-".'
        )
        sheet.report_table("doubtful_control", message.format(column=_key(sheet)))
