"""The columns of a table of points that go on a mark's sheet."""

from collections.abc import Iterator, Sequence

from fieldkit.core.monuments import Inspection, Monument
from fieldkit.formats.table.columns import OF_A_MONUMENT, OF_AN_INSPECTION
from fieldkit.formats.table.sheet import Sheet


def sheet_items(sheet: Sheet, names: Sequence[str]) -> Iterator[Monument | Inspection]:
    """A mark may have several rows, one for each inspection."""
    for kind, fields in ((Monument, OF_A_MONUMENT), (Inspection, OF_AN_INSPECTION)):
        if any(field in sheet for field in fields):
            rows = dict.fromkeys(zip(names, *map(sheet.texts, fields), strict=True))
            yield from (kind(*row) for row in rows if any(row[1:]))
