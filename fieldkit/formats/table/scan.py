"""What a look at a workbook's XML finds, before the library reads its values.

The library fills the whole rectangle that holds a sheet's cells, so one cell in a far corner
would cost hundreds of megabytes. Wide gaps are closed first, and their lines counted.
"""

from bisect import bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.formats.table.appearance import Appearance

WIDEST_GAP = 30
"""Longer runs of empty rows or columns are cut down to this."""
MAX_CELLS = 20_000_000
_MAX_SPARSE_CELLS = 1_000_000


@dataclass
class Scan:
    appearance: Appearance = field(default_factory=Appearance)
    jumps: list[tuple[int, int]] = field(default_factory=lambda: [(0, 0)])
    """After each gap that was closed, a row's number and the line that it had."""

    def line(self, row: int) -> int:
        moved, line = self.jumps[bisect_right(self.jumps, row, key=lambda jump: jump[0]) - 1]
        return line + row - moved


class Scanned(NamedTuple):
    sheets: dict[str, Scan]
    rewritten: dict[str, bytes]
    """The members of the archive in which gaps were closed."""


def check_span(span: int, filled: int) -> None:
    """Refuse a rectangle that is huge, or large and nearly empty even with its gaps closed."""
    limit = min(MAX_CELLS, max(_MAX_SPARSE_CELLS, 100 * filled))
    if span > limit:
        raise FieldkitError(
            _("A sheet spans more than the limit of {count} cells").format(count=limit),
            remedy=_("Delete the stray cells far from the table, or save it as CSV."),
        )
