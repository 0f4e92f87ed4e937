"""The level book as tables: every reading, side shot, peg test and correction."""

from collections.abc import Iterator, Sequence

from fieldkit.campaign.describe import local_time
from fieldkit.campaign.history import book_corrections
from fieldkit.campaign.snapshot import Snapshot
from fieldkit.core.i18n import _
from fieldkit.core.results import Block, Table
from fieldkit.core.settings import Settings
from fieldkit.core.text import fixed
from fieldkit.leveling.book import BookLine
from fieldkit.leveling.corrections import corrections_text
from fieldkit.leveling.items import PegTest
from fieldkit.leveling.peg_test import collimation
from fieldkit.leveling.provisional import Heights, SideShot
from fieldkit.leveling.setups import setup_label, staff_text
from fieldkit.leveling.tolerance import limits_of
from fieldkit.network.analysis import Leveling
from fieldkit.network.book_heights import heights_if_any
from fieldkit.workflows.leveling import page

_LEFT = ("mark", "status", "note")


def book_view(leveling: Leveling) -> list[Block]:
    """A table for each line, then the intermediate sights, the peg tests and the corrections."""
    survey, book = leveling.survey, leveling.gathered.book
    blocks = book_blocks(book, heights_if_any(leveling), survey.settings) if book else []
    if tests := survey.of(PegTest):
        blocks.append(peg_table(tests, survey.settings))
    for source in survey.sources:
        if isinstance(source, Snapshot) and (table := book_corrections(source)).rows:
            blocks.append(table)
    return blocks


def book_blocks(book: Sequence[BookLine], heights: Heights, settings: Settings) -> list[Block]:
    corrections = corrections_text(settings)
    blocks: list[Block] = [corrections] if corrections else []
    doubtful = False
    for line in (line for line in book if line.page):
        rows = [row for one in heights.along(line) for row in page.setup_rows(line, one, heights)]
        doubtful |= any(row.doubtful for row in rows)
        blocks.append(_line_table(line, rows, corrected=bool(corrections)))
    if doubtful:
        blocks.append(page.doubt_legend())
    return [*blocks, *sight_blocks(list(heights.side_shots(book)))]


def _line_table(line: BookLine, rows: Sequence[page.Row], *, corrected: bool) -> Table:
    held: list[dict[str, str]] = []
    for row in rows:
        if row.kind == "note" and "note" not in held[-1]:
            held[-1] = held[-1] | row.texts
        else:
            held.append(row.texts)
    headers = page.headers() | {"note": _("Remark")}
    shown = {"correction": corrected, "sights": False, "note": any("note" in t for t in held)}
    columns = [column for column in headers if shown.get(column, True)]
    notes = (row.texts["note"] for row in page.note_rows(line, 0))
    return Table(
        " · ".join((page.line_title(line), *notes)),
        [headers[column] for column in columns],
        [[texts.get(column, "") for column in columns] for texts in held],
        "".join("l" if column in _LEFT else "r" for column in columns),
    )


def sight_blocks(shots: Sequence[SideShot]) -> Iterator[Block]:
    rows = [
        (
            shot.sight.name,
            str(setup_label(shot.sight.setup)),
            staff_text(shot.sight.value_um),
            shot.run.start,
            fixed(shot.rise_m, 4, sign=True),
            page.height_text(shot.height),
        )
        for shot in shots
    ]
    if rows:
        headers = (_("Point"), _("Setup"), _("Reading"), _("From"), _("Δh (m)"), "H (m) ")
        yield Table(_("Intermediate sights, unchecked"), headers, rows, "lrrlrr")
    if any(shot.height.doubtful for shot in shots):
        yield page.doubt_legend()


def peg_table(tests: Sequence[PegTest], settings: Settings) -> Table:
    limit_arcsec = limits_of(settings).peg_limit_arcsec
    rows = [
        (
            local_time(test.time),
            " · ".join(filter(None, (test.instrument, test.crew))),
            fixed(result.arcsec, 0, sign=True),
            fixed(result.slope * 10_000, 1, sign=True),
            fixed(result.level_far_um / 1e6, 4),
            _("✓ ok") if result.is_within(limit_arcsec) else _("✗ adjust"),
        )
        for test, result in zip(tests, map(collimation, tests), strict=True)
    ]
    headers = (_("When"), _("Instrument"), '"', "mm/10 m", _("B should read"), "")
    return Table(_("Two-peg tests"), headers, rows, "llrrrl")
