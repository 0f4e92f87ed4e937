"""What shows only between the tables of one file: copies, results, and two heights for a mark."""

import re
from collections import Counter
from dataclasses import dataclass

from fieldkit.core.i18n import _
from fieldkit.core.items import Control, FitRole, Item, Mark
from fieldkit.core.phrases import Phrase
from fieldkit.core.text import folded
from fieldkit.formats.table.sheet import Sheet
from fieldkit.formats.table.wording import has_word

_RESULTS = r"result\w*|adjusted|ajustad[oa]s?|ajuste|compensad[oa]s?|compensacion|computed|"
_RESULTS += r"calculated|calculad[oa]s?|calculo|output|salida|saida|summary|resumen|resumo|fina\w+"
_COPY = re.compile(r"\(\d+\)$|_\d+$|\b(?:copy|copia|backup|respaldo|old|viej[oa]|antig\w+)\b")
_STATEMENTS = (Control, Mark, FitRole)
"""Saying these twice changes nothing."""


@dataclass
class Built:
    sheet: Sheet
    items: list[Item]

    @property
    def name(self) -> str:
        return self.sheet.grid.sheet or f"{self.sheet.header_line}"

    def control(self) -> list[Control]:
        return [item for item in self.items if isinstance(item, Control)]


def reconcile(tables: list[Built]) -> None:
    if len(tables) > 1:
        _count_copies_once(tables)
        _set_results_aside(tables)
        _check_heights_agree(tables)


def _count_copies_once(tables: list[Built]) -> None:
    """A second run repeats a row now and then, but not a whole table."""
    earlier: list[tuple[Built, Counter[Item]]] = []
    for table in tables:
        for other, theirs in earlier:
            own = Counter(item for item in table.items if not isinstance(item, _STATEMENTS))
            if not (shared := own & theirs):
                continue
            share = shared.total() / min(own.total(), theirs.total())
            named = any(_COPY.search(folded(one.name)) for one in (table, other))
            if share == 1:
                table.items = [item for item in table.items if item not in shared]
                message = Phrase("this table repeats the rows of {other}, which count once.")
            elif named and share >= 0.5:
                raise table.sheet.error(
                    None,
                    _("This table is a copy of {other}, with some rows changed").format(
                        other=other.name
                    ),
                    _("Delete or hide the sheet that is out of date, or choose one with --sheet."),
                )
            elif share >= 0.5 and shared.total() > 1:
                message = Phrase(
                    "most rows of this table are also in {other}, and count twice. If it is a "
                    "copy, delete or hide one of them."
                )
            else:
                continue
            table.sheet.report_table("table_copied", message.format(other=other.name))
        earlier.append((table, Counter(i for i in table.items if not isinstance(i, _STATEMENTS))))


def _set_results_aside(tables: list[Built]) -> None:
    """Beside the leveling that they came from, computed heights would leave nothing to adjust."""
    leveling = [t for t in tables if t.sheet.header.kind in ("sections", "book")]
    marks = {
        name
        for table in leveling
        for item in table.items
        for name in (getattr(item, field) for field in item.name_fields())
    }
    lists = [table for table in tables if {item.name for item in table.control()} & marks]
    for table in lists:
        sheet = table.sheet
        if "height" not in sheet or sheet.columns["height"].source == "stated":
            continue
        if any(has_word(_RESULTS, text) for text in (sheet.grid.sheet, *sheet.remarks)):
            table.items = [item for item in table.items if not isinstance(item, Control)]
            message = Phrase(
                "these heights seem to be results of the leveling in this file, so they are not "
                "held fixed. If they are known ones, give them in a file of their own."
            )
            sheet.report_table("not_control", message)
            sheet.drop("height", _("Not used: no leveled control"))
    held = [table for table in lists if table.control()]
    known = {item.name for table in held for item in table.control()}
    if len(marks) > 2 and marks <= known and not all(_is_exported(table) for table in held):
        message = Phrase(
            "every leveled mark is held fixed, so nothing is left to adjust. If these heights "
            "are results, delete or hide them."
        )
        largest = max(held, key=lambda table: len(table.control()))
        largest.sheet.report_table("doubtful_control", message)


def _is_exported(table: Built) -> bool:
    return "height" not in table.sheet or table.sheet.columns["height"].is_explicit


def _check_heights_agree(tables: list[Built]) -> None:
    """A benchmark that is given again counts once."""
    seen: dict[object, tuple[Built, Control]] = {}
    for table in tables:
        table.items = [
            item
            for item in table.items
            if not isinstance(item, Control) or seen.get(item.key(), (table, None))[1] != item
        ]
        for item in table.control():
            other, first = seen.setdefault(item.key(), (table, item))
            if first.value != item.value:
                raise table.sheet.error(
                    None,
                    _("This is given differently in {other}").format(other=other.name),
                    _("Keep the right one and remove or rename the other."),
                    item.name,
                )
