"""Dates as people write them, in one form, so that a copy of a table has the same ones."""

import re
from datetime import date, timedelta

from fieldkit.core.text import folded

_MONTHS = "jan|ene feb|fev mar apr|abr may|mai jun jul aug|ago sep|set oct|out nov dec|dic|dez"
_DATE = re.compile(r"(\d{1,4})[-/. ]+(\d\d?|[a-z]{3,10})[-/. ]+(\d{1,4})(?:[ t]+(\d.*))?")


def iso_dates(cells: list[str], *, day_first: bool) -> list[str]:
    """Empty for what is no date. With ``day_first`` false, 01/02/2024 stays as it is written.

    >>> iso_dates(["3/4/24", "25-abr-2024", "2024-04-26 00:00:00", "lunes"], day_first=True)
    ['2024-04-03', '2024-04-25', '2024-04-26', '']
    """
    matches = {cell: _DATE.fullmatch(folded(cell)) for cell in set(cells)}
    numeric = [m for m in matches.values() if m and len(m[1]) < 3 and m[2].isdigit()]
    month_first = any(int(match[2]) > 12 for match in numeric)
    settled = day_first or month_first or any(int(m[1]) > 12 or "." in m[0] for m in numeric)

    def iso(match: re.Match[str]) -> str:
        day, month, year, clock = match.groups("")
        if len(day) == 4:
            day, year = year, day
        elif month.isdigit() and not settled:
            return match[0]
        elif month.isdigit() and month_first:
            day, month = month, day
        named = (n for n, names in enumerate(_MONTHS.split(), 1) if re.match(names, month))
        try:
            number = int(month) if month.isdigit() else next(named, 0)
            when = date(int(year) + 2000 * (len(year) < 3), number, int(day))
        except ValueError:
            return ""
        return f"{when} {clock}" if clock.strip("0:") else str(when)

    known = {cell: iso(match) if match else _from_serial(cell) for cell, match in matches.items()}
    return [known[cell] for cell in cells]


def _from_serial(cell: str) -> str:
    """A spreadsheet's count of days, where the cell has lost its format."""
    is_serial = re.fullmatch("[3-5][0-9]{4}", cell)
    return str(date(1899, 12, 30) + timedelta(int(cell))) if is_serial else ""
