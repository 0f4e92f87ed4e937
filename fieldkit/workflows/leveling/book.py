"""The level book as tables: every reading, side shot, peg test and correction."""

from collections.abc import Iterator, Sequence

from fieldkit.campaign.describe import local_time
from fieldkit.campaign.history import book_corrections
from fieldkit.campaign.snapshot import Snapshot
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Block, Table
from fieldkit.core.survey import Survey
from fieldkit.core.text import fixed
from fieldkit.leveling.book import BookLine, intermediate_rises
from fieldkit.leveling.items import (
    PegTest,
)
from fieldkit.leveling.peg_test import collimation
from fieldkit.leveling.setups import (
    SIDES,
    Setup,
    Verdict,
    millimetre_text,
    staff_places,
    staff_text,
)

_STATUS = {
    "passed": N_("✓ ok"),
    "failed": N_("✗ fails"),
    "overridden": N_("! forced"),
    "incomplete": "",
    "single": "",
}


def book_view(survey: Survey, book: Sequence[BookLine]) -> list[Block]:
    """A table for each line, then the peg tests and the corrections."""
    blocks: list[Block] = [table for line in book for table in line_tables(line)]
    if tests := survey.of(PegTest):
        blocks.append(peg_table(tests))
    for source in survey.sources:
        if isinstance(source, Snapshot) and (table := book_corrections(source)).rows:
            blocks.append(table)
    return blocks


def line_title(line: BookLine) -> str:
    last = line.setups[-1].arrival if line.setups else None
    head = line.line
    about = (head.label, head.crew, head.instrument, local_time(head.time))
    return " · ".join(filter(None, (f"{head.start} → {last.name if last else '…'}", *about)))


def line_tables(line: BookLine) -> Iterator[Table]:
    if not line.setups:
        return
    rows = [row for row, _verdict in setup_rows(line.setups, line.verdicts)]
    yield Table(line_title(line), setup_headers(), rows, SETUP_ALIGN)
    shots = [
        (shot.name, str(shot.setup), staff_text(shot.value_um), run.start, fixed(dh, 4, sign=True))
        for run in line.runs()
        for shot, dh in intermediate_rises(run)
    ]
    if shots:
        headers = (_("Point"), _("Setup"), _("Reading"), _("From"), _("Δh (m)"))
        yield Table(_("Intermediate sights, unchecked"), headers, shots, "lrrlr")


SETUP_ALIGN = "rrrrrrrrll"


def setup_headers() -> tuple[str, ...]:
    back, fore = _("Back"), _("Fore")
    return ("#", back, fore, back, fore, "mm", _("Δh (m)"), "m", "", _("Mark"))


def setup_rows(
    setups: Sequence[Setup], verdicts: Sequence[Verdict]
) -> list[tuple[list[str], Verdict]]:
    places = staff_places(value for setup in setups for value in setup.readings.values())
    pairs = zip(setups, verdicts, strict=True)
    return [(row, verdict) for setup, verdict in pairs for row in _rows(setup, verdict, places)]


def _rows(setup: Setup, verdict: Verdict, places: int) -> list[list[str]]:
    """Two series a row; the result stands on the last."""
    last_series = max((series for series, _side in setup.readings), default=1)
    rows = []
    for first in range(1, last_series + 1, 2):
        values = [setup.readings.get((n, side)) for n in (first, first + 1) for side in SIDES]
        cells = ["" if value is None else staff_text(value, places) for value in values]
        rows.append([str(setup.number) if first == 1 else "", *cells, *[""] * 5])
    difference, length = verdict.difference_um, setup.length_mm
    rows[-1][5:] = (
        "" if difference is None else str(millimetre_text(difference, sign=True)),
        "" if verdict.rise_um is None else fixed(verdict.rise_um / 1e6, 4, sign=True),
        fixed(length / 1000, 0) if length else "",
        _(_STATUS[verdict.status]),
        setup.arrival.name if setup.arrival else "",
    )
    return rows


def peg_table(tests: Sequence[PegTest]) -> Table:
    rows = [
        (
            local_time(test.time),
            test.instrument,
            fixed(result.arcsec, 0, sign=True),
            fixed(result.slope * 10_000, 1, sign=True),
            fixed(result.level_far_um / 1e6, 4),
            _("✓ ok") if result.ok else _("✗ adjust"),
        )
        for test, result in zip(tests, map(collimation, tests), strict=True)
    ]
    headers = (_("When"), _("Instrument"), '"', "mm/10 m", _("B should read"), "")
    return Table(_("Two-peg tests"), headers, rows, "llrrrl")
