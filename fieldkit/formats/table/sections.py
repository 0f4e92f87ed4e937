"""A table of leveled or geopotential differences."""

import math
import re
import statistics
from collections.abc import Iterable
from itertools import repeat
from typing import Any

from fieldkit.core.bulk import from_columns
from fieldkit.core.i18n import _
from fieldkit.core.items import Item, Section
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.formats.table.columns import words
from fieldkit.formats.table.dates import iso_dates
from fieldkit.formats.table.numbers import rough_numbers
from fieldkit.formats.table.plausibility import check_slopes, refuse_vectors
from fieldkit.formats.table.sheet import Sheet

_ROUNDED_M = 0.00101
_SIGN_SHOWS_M = 0.05
"""Below this a run's sign may be noise, and says nothing of the table's convention."""


def section_items(sheet: Sheet) -> list[Item]:
    geopotential = "dc" in sheet
    if geopotential and "dh" in sheet:
        raise sheet.error(
            None,
            _("The table has both leveled and geopotential differences"),
            _("Keep one column, or skip the other with - in --columns."),
        )
    refuse_vectors(sheet)
    ids = sheet.names("id", required=False)
    starts, ends = sheet.names("from"), sheet.names("to")
    lengths, setups = _lengths(sheet), sheet.whole_numbers("setups")
    _check_names(sheet, ids, starts, ends, setups)
    values, misclosures = _values(sheet)
    sigmas = sheet.sigmas("sigma_c" if geopotential else "sigma")
    if not geopotential:
        check_slopes(sheet, values, lengths)
    if not any(field in sheet for field in ("length", "sigma", "sigma_c", "setups")):
        lengths = _equivalent_lengths(sheet)
    elif "weight" in sheet:
        _check_unused_weights(sheet, lengths, sigmas, setups)
    _check_weights(sheet, lengths, sigmas, setups)
    methods = [
        "trigonometric" if cell == "trigonometric" else "spirit" for cell in sheet.cells("method")
    ]
    columns: list[Iterable[Any]] = [
        *(ids, starts, ends, values, lengths, sigmas, repeat(geopotential)),
        *(sheet.whole_numbers("order"), setups, misclosures, methods),
        *(sheet.texts("crew"), sheet.texts("instrument"), _times(sheet)),
    ]
    return [*from_columns(Section, len(sheet), columns)]


def _times(sheet: Sheet) -> list[str]:
    """What tells two runs of one section apart: the time or, with no such column, the date."""
    if "time" in sheet or "date" not in sheet:
        return sheet.texts("time")
    in_english = words(sheet.columns["date"].header) == ["date"]
    return iso_dates(sheet.cells("date"), day_first=not in_english)


def _equivalent_lengths(sheet: Sheet) -> list[float | None]:
    """With no lengths, a section of weight p counts as 1/p km long, since p = 1/L in leveling.

    Only the weights' ratios are known, so far larger or smaller ones are brought near 1.
    """
    if "weight" not in sheet:
        for other in sheet.others("longitude", "run"):
            values = rough_numbers(re.sub(r" ?[^\W\d]+$", "", cell) for cell in other.cells)
            counts = values == list(range(1, len(sheet) + 1))
            if all(value and value > 0 for value in values) and not counts:
                raise sheet.error(
                    None,
                    _("The sections have no lengths, unless this column holds them"),
                    _(
                        'Say what it is: --column "{key}=length_m", length_km, sigma_mm, setups '
                        'or weight; or --column "{key}=-" to leave it out.'
                    ).format(key=sheet.label(other)),
                    sheet.label(other),
                )
        message = Phrase("the sections have no lengths, so each counts as 1 km long.")
        sheet.report_table("length_estimated", message)
        return [1000.0] * len(sheet)
    weights = sheet.required("weight")
    if 0 in weights:
        raise sheet.error(
            weights.index(0),
            _("A section's weight must be greater than zero"),
            _("To leave the section out, remove the row."),
        )
    typical = statistics.median(weights)
    unit_m = 1000.0 * (1 if 0.05 <= typical <= 20 else 10 ** round(math.log10(typical)))
    message = Phrase("the sections have no lengths, so a weight of 1 counts as {length} m.")
    sheet.report_table("length_estimated", message.format(length=Figure(unit_m, 0)))
    return [unit_m / weight for weight in weights]


def _check_unused_weights(
    sheet: Sheet, lengths: list[float | None], sigmas: list[float | None], setups: list[int | None]
) -> None:
    """Weights are harmless beside lengths or sigmas from which they follow."""
    rows = zip(rough_numbers(sheet.raw("weight")), sigmas, lengths, setups, strict=True)
    products = [
        weight * (sigma**2 if sigma else length or count or 0)
        for weight, sigma, length, count in rows
        if weight is not None
    ]
    if products and max(products) > 1.2 * min(products):
        message = Phrase(
            "the weights under {column} are not used, and do not follow from the lengths or "
            "sigmas, which are."
        )
        sheet.report_table("column_unused", message.format(column=sheet.columns["weight"].header))


def _check_names(
    sheet: Sheet, ids: list[str], starts: list[str], ends: list[str], setups: list[int | None]
) -> None:
    seen: dict[str, int] = {}
    for row, (id_, start, end) in enumerate(zip(ids, starts, ends, strict=True)):
        if start == end and (setups[row] or 0) < 2:  # Else it is a loop from a level book.
            raise sheet.error(
                row,
                _("The section runs from a mark to itself"),
                _("Correct one of the names, or split the loop at a mark."),
                start,
            )
        if id_ and seen.setdefault(id_, row) != row:
            raise sheet.error(
                row,
                _("This id is already used on line {line}").format(line=sheet.lines[seen[id_]]),
                _("Remove the copy, or give each run its own id."),
                id_,
            )


def _values(sheet: Sheet) -> tuple[list[float], list[float | None]]:
    """Each section's difference and, where it was run both ways, forward plus back."""
    stated = next((sheet.required(field) for field in ("dc", "dh") if field in sheet), None)
    if "forward" not in sheet:
        assert stated is not None  # One of the three made this a table of sections.
        return stated, [None] * len(sheet)
    forward = sheet.required("forward")
    backward = _opposed(sheet, forward, sheet.numbers("backward"))
    pairs = list(zip(forward, backward, strict=True))
    means = [out if back is None else (out - back) / 2 for out, back in pairs]
    for row, (value, mean) in enumerate(
        zip(stated or () if "dh" in sheet else (), means, strict=False)
    ):
        if abs(value - mean) > _ROUNDED_M:
            raise sheet.error(
                row,
                _("This difference is not the mean of its forward and back runs"),
                _("Correct it, or skip its column with - in --columns."),
                sheet.cells("dh")[row],
            )
    return stated or means, [None if back is None else round(out + back, 9) for out, back in pairs]


def _opposed(sheet: Sheet, forward: list[float], back: list[float | None]) -> list[float | None]:
    """Back runs in their own direction. Some offices write both runs with the forward sign."""
    same, opposite = list[int](), list[int]()
    for row, (out, returned) in enumerate(zip(forward, back, strict=True)):
        if returned is not None and min(abs(out), abs(returned)) > _SIGN_SHOWS_M:
            (same if out * returned > 0 else opposite).append(row)
    if same and opposite:
        row = min(same, opposite, key=len)[0]
        raise sheet.error(
            row,
            _("The sign of this back run does not follow the other rows"),
            _("Give every back run the sign opposite to its forward run."),
            sheet.cells("backward")[row],
        )
    if not same and not opposite:
        agreement = sum(out * (returned or 0) for out, returned in zip(forward, back, strict=True))
        if agreement > 0:
            raise sheet.error(
                None,
                _("The runs are too flat to tell whether the back runs carry their own sign"),
                _("Give every back run the sign opposite to its forward run."),
            )
    return [value and -value for value in back] if same else back


def _lengths(sheet: Sheet) -> list[float | None]:
    lengths = sheet.numbers("length")
    stated = [length for length in lengths if length]
    if not stated:
        return lengths
    typical, column = statistics.median(stated), sheet.columns["length"]
    if column.unit is None and typical < 20 and not sheet.cells("length")[0][-1:].isalpha():
        raise sheet.error(
            None,
            _("These lengths may be metres or kilometres"),
            _("Put the unit in the header: length_m or length_km."),
            column.header,
        )
    if typical > 100 and min(stated) < 10 and not sheet.options.decimal:
        for row, length in enumerate(lengths):
            if length and length < 10 and length % 1 and column.unit not in ("km", "mi"):
                message = Phrase("the length {value} m is very short; it may be in kilometres.")
                value = sheet.cells("length")[row]
                sheet.report("doubtful_length", sheet.lines[row], message.format(value=value))
    return lengths


def _check_weights(
    sheet: Sheet, lengths: list[float | None], sigmas: list[float | None], setups: list[int | None]
) -> None:
    for row, (length, sigma, count) in enumerate(zip(lengths, sigmas, setups, strict=True)):
        if length == 0 or sigma == 0:
            raise sheet.error(
                row,
                _("A section's length and sigma must be greater than zero"),
                _("Enter the real value, or an estimate."),
                sheet.cells("length")[row] if length == 0 else 0,
            )
        if not (length or sigma or count):
            raise sheet.error(
                row,
                _("The section has no length, sigma or number of setups to weight it by"),
                _("Give it a value under length_m, sigma_m or setups."),
            )
