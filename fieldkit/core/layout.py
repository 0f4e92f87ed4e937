"""Results as lines of fixed-width text, for the shell and the app."""

import textwrap
from collections.abc import Iterator, Sequence

from fieldkit.core.i18n import _
from fieldkit.core.results import Block, Finding, Result, Table
from fieldkit.core.text import printable

SIGNS = {"blocker": "✗", "warning": "!", "note": "·"}


def table_lines(table: Table) -> Iterator[str]:
    """The header, a rule and the rows. Columns are never cut, however wide."""
    rows = [
        [printable(cell).replace("\n", " ") for cell in row] for row in (table.headers, *table.rows)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.rjust if table.is_right(column) else str.ljust for column in range(len(widths))]
    rows.insert(1, ["─" * width for width in widths])
    for row in rows:
        cells = zip(pads, row, widths, strict=True)
        yield "  ".join(pad(cell, width) for pad, cell, width in cells).rstrip()


def block_lines(blocks: Sequence[Block], width: int) -> Iterator[str]:
    """Paragraphs wrapped to ``width``, and tables set off by blank lines."""
    previous: Block | None = None
    for block in blocks:
        if previous is not None and Table in (type(block), type(previous)):
            yield ""
        if isinstance(block, Table):
            if block.title:
                yield from _wrapped(block.title, width)
            yield from table_lines(block)
        else:
            yield from _wrapped(block, width)
        previous = block


def finding_lines(findings: Sequence[Finding], width: int) -> Iterator[str]:
    if findings:
        yield _("Findings ({count})").format(count=len(findings))
    for finding in findings:
        yield from _wrapped(finding.message, width, f"{SIGNS[finding.severity]} ")


def result_lines(result: Result, width: int) -> Iterator[str]:
    """A whole result. Findings come last, where they stay in view."""
    yield from block_lines(result.view(), width)
    if result.findings:
        yield ""
        yield from finding_lines(result.findings, width)


def _wrapped(text: str, width: int, bullet: str = "") -> Iterator[str]:
    for paragraph in printable(text).split("\n"):
        yield from textwrap.wrap(
            paragraph,
            max(width, 20),
            initial_indent=bullet,
            subsequent_indent=" " * len(bullet),
            break_on_hyphens=False,
        ) or [""]
