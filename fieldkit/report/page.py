"""One self-contained, printable HTML page: no scripts, and nothing fetched from anywhere."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from fieldkit.core.i18n import _, language
from fieldkit.core.results import Block, Finding, Table
from fieldkit.core.text import printable
from fieldkit.core.version import VERSION
from fieldkit.report.blocks import Chapter, Facts

_HERE = Path(__file__).resolve().parent
_LONGEST_RUNNING_TITLE = 70
_LONGEST_UNBROKEN = 24


@dataclass(frozen=True, slots=True)
class Conclusion:
    headline: str
    accepted: bool | None
    """None where there is nothing to accept or refuse."""
    blocks: Sequence[Block]


@dataclass(frozen=True, slots=True)
class Page:
    kind: str
    """What the document is, such as "Survey report"; it stands above the title."""
    title: str
    findings: Sequence[Finding]
    chapters: Sequence[Chapter]
    """They follow the findings. One with no blocks is left out."""
    facts: Sequence[tuple[str, str]] = ()
    """Labelled values under the title: sources, date, datum."""
    figures: Sequence[tuple[str, str]] = ()
    """A few headline numbers, each after its label."""
    signatures: Sequence[str] = ()
    """The captions of lines to sign on, at the end."""
    conclusion: Conclusion | None = None


def render_page(page: Page) -> str:
    """The page as HTML. Write it with :func:`fieldkit.core.files.write_text`."""
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    environment.filters["rows"] = _rows
    template = environment.from_string((_HERE / "page.html").read_text(encoding="utf-8"))
    return template.render(
        page=page,
        facts=Facts(page.facts),
        chapters=[chapter for chapter in page.chapters if chapter.blocks],
        language=language(),
        style=Markup((_HERE / "page.css").read_text(encoding="utf-8")),
        running_title=_css_text(f"{page.kind} · {page.title}"[:_LONGEST_RUNNING_TITLE]),
        conclusion_title=_("Conclusion"),
        findings_title=_("Findings"),
        no_findings=_("The checks that these data allow found nothing to act on."),
        contents_title=_("Contents"),
        made_with=_("Computed with fieldkit {version}").format(version=VERSION),
    )


def _rows(table: Table) -> Markup:
    """A long level book has too many cells for the template, and many of them are alike."""

    @cache
    def cell(column: int, text: str) -> str:
        style = "r" if table.is_right(column) else "long" if len(text) > _LONGEST_UNBROKEN else ""
        opening = f'<td class="{style}">' if style else "<td>"
        return f"{opening}{escape(printable(text))}</td>"

    lines = []
    for row in table.rows:
        opening = '<tr class="bad">' if any(text.startswith("✗") for text in row) else "<tr>"
        lines.append(f"{opening}{''.join(map(cell, range(len(row)), row))}</tr>\n")
    return Markup("".join(lines))


def _css_text(text: str) -> Markup:
    """The inside of a CSS string, with every character written as its code."""
    return Markup("".join(f"\\{ord(char):06x}" for char in printable(text)))
