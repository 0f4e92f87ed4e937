"""Test a table's values against what the ground allows."""

import math
import statistics
from itertools import combinations

from fieldkit.core.earth import metres_per_degree
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.formats.table.columns import FEET, METRES
from fieldkit.formats.table.coordinates import Coordinates
from fieldkit.formats.table.grid import Exact
from fieldkit.formats.table.numbers import decimal_places, rough_numbers
from fieldkit.formats.table.sheet import Sheet
from fieldkit.formats.table.wording import LEVELED, has_word
from fieldkit.gnss.doubts import Doubt

_DATUM_REACH_M = 2.5
"""How far a national height datum may lie from EGM2008."""
_GEOID_MATCH_M = 0.004
_SAME_SPOT_M = 0.5
_WANDER_M = 10.0
_MOVED_M = 0.1
_SAMPLED = 12


def check_slopes(sheet: Sheet, rises_m: list[float], lengths_m: list[float | None]) -> None:
    """No leveled line climbs more than it runs, and none is written in whole metres."""
    field = "dh" if "dh" in sheet else "forward"
    column, cells = sheet.columns[field], sheet.raw(field)
    pairs = enumerate(zip(rises_m, lengths_m, strict=True))
    methods = sheet.raw("method")
    steep = [r for r, (dh, run) in pairs if run and abs(dh) > run and methods[r] != "trigonometric"]
    unitless = column.unit is None and not cells[0][-1:].isalpha()
    largest = max(map(abs, rises_m))
    places = max(map(decimal_places, cells)) if unitless else 9
    if places < 2 and (steep or (places == 0 and largest >= 100)):
        row = steep[0] if steep else [abs(rise) for rise in rises_m].index(largest)
        raise sheet.error(
            row,
            _("This difference has no unit, and is not plausible in metres"),
            _("Put the unit in the header, as in dh_mm or dh_m."),
            cells[row],
        )
    if places < 2 and largest >= 10:
        message = Phrase(
            "{column} has no unit and hardly any decimals. It was read as metres, but may be "
            "centimetres or millimetres."
        )
        sheet.report_table("doubtful_unit", message.format(column=column.header))
    message = Phrase("these sections climb more than their length: {lines}. Check the units.")
    sheet.report_rows("doubtful_unit", steep, message)
    bare = "length" in sheet and not sheet.columns["length"].unit
    if column.unit in FEET and bare and not sheet.raw("length")[0][-1:].isalpha():
        message = Phrase("the differences are in feet, and the lengths were read as metres.")
        sheet.report_table("doubtful_unit", message)


def refuse_vectors(sheet: Sheet) -> None:
    """The third component of a GNSS baseline is no leveled difference."""
    if "dh" not in sheet or sheet.columns["dh"].source == "stated":
        return
    others = sheet.others()
    axes = [
        o for o in others if has_word("d[xy]", o.heading.replace("elta ", "").replace("_", " "))
    ]
    telling = [o for o in others if has_word(r"[pg]dop|solution|solucion|solucao|ratio", o.heading)]
    if len(axes) < 2 and "length" in sheet and len(sheet) > 1:
        rise, length = (rough_numbers(sheet.raw(field)[:20]) for field in ("dh", "length"))
        numeric = [(other, rough_numbers(other.cells[:20])) for other in others[:12]]
        for (one, x), (two, y) in combinations(numeric, 2):
            rows = zip(x, y, rise, length, strict=True)
            if all(a and b and c and d and _is_diagonal(a, b, c, d) for a, b, c, d in rows):
                axes = [one, two]
    explicit = sheet.columns["dh"].header == "dh_m"
    if not explicit and (found := axes if len(axes) > 1 else telling):
        raise sheet.error(
            None,
            _("Beside {other}, this is part of a GNSS vector, not a leveled difference").format(
                other=", ".join(map(sheet.label, found))
            ),
            _(
                "Give GNSS results as positions with ellipsoidal heights. If it was leveled, "
                "head it dh_m."
            ),
            sheet.columns["dh"].header,
        )


def _is_diagonal(x: float, y: float, z: float, length: float) -> bool:
    return math.isclose(math.hypot(x, y, z), length, rel_tol=0.002) and min(abs(x), abs(y)) > 1


def check_two_heights(sheet: Sheet, where: Coordinates, h_m: list[float | None]) -> None:
    """h − H must be near the geoid height N, and yet not be the geoid's own figure.

    A local datum may lie anywhere, so a misfit counts only where one slip explains it.
    """
    if "height" not in sheet or "ellipsoidal_height" not in sheet:
        return
    column, ellipsoidal = sheet.columns["height"], sheet.columns["ellipsoidal_height"]
    if column.is_explicit and ellipsoidal.is_explicit:
        return  # The fit judges these.
    rows = [
        (north, east, h, height)
        for north, east, h, height in zip(*where, h_m, sheet.numbers("height"), strict=True)
        if north is not None and east is not None and h is not None and height is not None
    ]
    # One tile of the geoid is enough, and each costs up to a second.
    rows = [row for row in rows if (row[0] // 1, row[1] // 1) == (rows[0][0] // 1, rows[0][1] // 1)]
    if not (rows := rows[:: len(rows) // _SAMPLED + 1]):
        return
    from fieldkit.geoid.egm2008 import geoid_height

    latitudes, longitudes, hs, heights = zip(*rows, strict=True)
    geoid = geoid_height(latitudes, longitudes).tolist()

    def misfits(h_unit: float = 1, unit: float = 1) -> list[float]:
        return [h * h_unit - H * unit - n for h, H, n in zip(hs, heights, geoid, strict=True)]

    def fits(h_unit: float = 1, unit: float = 1) -> bool:
        return statistics.median(map(abs, misfits(h_unit, unit))) < _DATUM_REACH_M

    foot, slip = METRES["ft"], None
    equal = all(abs(h - height) < 0.001 for h, height in zip(hs, heights, strict=True))
    computed = len(rows) > 2 and max(map(abs, misfits())) < _GEOID_MATCH_M
    if (computed or (equal and abs(geoid[0]) > 0.5)) and not _is_leveled(sheet):
        message = Phrase(
            "{column} is not taken as control: it only repeats the ellipsoidal height, or that "
            'less EGM2008. If it was leveled, say --column "{column}=H".'
        )
        key = sheet.header.keys[sheet.places["height"]]
        sheet.report_table("not_control", message.format(column=key))
        sheet.drop("height", _("Not used: no leveled control"))
    elif fits():
        return
    elif fits(-1, -1) and abs(geoid[0]) > _DATUM_REACH_M:
        slip = Phrase("the two columns were swapped")
    elif not (column.unit or ellipsoidal.unit) and fits(foot, foot):
        slip = Phrase("both were in feet")
    elif (not column.unit and fits(1, foot)) or (not ellipsoidal.unit and fits(foot, 1)):
        slip = Phrase("one of them were in feet")
    if slip:
        message = Phrase(
            "{first} less {second} is {size} m, where the geoid is at {geoid} m. They would "
            "agree if {slip}."
        ).format(first=ellipsoidal.header, second=column.header, slip=slip)
        size, at = Figure(hs[0] - heights[0], 1), Figure(geoid[0], 1)
        sheet.report_table("doubtful_unit", message.format(size=size, geoid=at))


def _is_leveled(sheet: Sheet) -> bool:
    column = sheet.columns["height"]
    return column.is_explicit or has_word(LEVELED, column.header)


def epochs_doubt(sheet: Sheet, where: Coordinates, h_m: list[float | None]) -> Doubt | None:
    """Unnamed rows on one spot, at different heights, are a solution that was still settling."""
    north, east, heights = ([v for v in values if v is not None] for values in (*where, h_m))
    if "name" in sheet or len(heights) < 2 or not north:
        return None
    per_east, per_north = metres_per_degree(north[0])
    extent_m = max((max(north) - min(north)) * per_north, (max(east) - min(east)) * per_east)
    timed = any(
        has_word(r"time|hour|hora|epoch|epoca|utc|gpst|tow", h) for h in sheet.header.headings
    )
    range_m = max(heights) - min(heights)
    if extent_m > (_WANDER_M if timed else _SAME_SPOT_M) or range_m < _MOVED_M:
        return None
    phrase = Phrase(
        "{name} are epochs of one point, and their heights differ by {size} m. Give only the "
        "final position."
    )
    return Doubt("unsteady_fix", phrase.format(size=Figure(range_m, 3)), range_m)


def check_lost_zeros(sheet: Sheet) -> None:
    """A workbook keeps the name 1.10 as the number 1.1, which may be another mark's name."""
    fields = [field for field in ("name", "from", "to") if field in sheet]
    if sheet.grid.separator or any(sheet.grid.looks(sheet.places[field]) for field in fields):
        return
    names = {cell for field in fields for cell in sheet.raw(field) if type(cell) is Exact}
    for name in sorted(name for name in names if decimal_places(name) == 1):
        whole, digit = name.split(".")
        before = {f"{whole}.{int(digit) * 10 - 1}", f"{whole}.{int(digit) * 10 - 1:02}"}
        if before & names and f"{name}1" in names:
            field = next(field for field in fields if name in sheet.raw(field))
            raise sheet.error(
                sheet.raw(field).index(name),
                _("A spreadsheet stores the names {short} and {long} as one number").format(
                    short=name, long=f"{name}0"
                ),
                _("Format the column as text and type the name again."),
            )
        pairs = zip(sheet.raw("from"), sheet.raw("to"), strict=True)
        if f"{name}1" in names or any(start in before and end == name for start, end in pairs):
            message = Phrase("the name {short} is stored as a number, and may have been {long}.")
            sheet.report_table("doubtful_name", message.format(short=name, long=f"{name}0"), name)
