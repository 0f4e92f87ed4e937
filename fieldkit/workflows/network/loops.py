"""The shortest independent loops, and the paths between benchmarks, against their tolerance."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fieldkit.core.i18n import _
from fieldkit.core.items import Section
from fieldkit.core.results import Block, Finding, Table, gravest_first
from fieldkit.core.section_names import has_own_id
from fieldkit.core.text import fixed
from fieldkit.leveling.tolerance import ToleranceClass
from fieldkit.network.analysis import Leveling
from fieldkit.network.closures import MAX_SHORTEST_LOOPS, Closures
from fieldkit.network.findings import loop_finding
from fieldkit.network.loops import Loop
from fieldkit.network.preparation import Excluded, Prepared
from fieldkit.network.text import class_line, excluded_blocks, excluded_json

_SECTIONS_WIDTH = 30


@dataclass(frozen=True)
class LoopsResult:
    loops: tuple[Loop, ...]
    """Closed loops and then paths, each shortest first."""
    shortest: bool
    """False where the network is so large that the loops are only near-shortest."""
    tolerance: ToleranceClass
    geopotential: bool
    excluded: tuple[Excluded, ...]
    sections: Sequence[Section]
    findings: tuple[Finding, ...] = ()

    @classmethod
    def of(
        cls, prepared: Prepared, closures: Closures, findings: Sequence[Finding] = ()
    ) -> "LoopsResult":
        network = prepared.network
        return cls(
            closures.loops,
            closures.shortest,
            network.tolerance,
            network.geopotential,
            prepared.excluded,
            network.sections,
            tuple(findings),
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "loops": [
                {
                    "sections": list(loop.sections),
                    "marks": list(loop.marks),
                    "closed": loop.closed,
                    "length_m": loop.length_m,
                    "misclosure_m": loop.misclosure_m,
                    "tolerance_m": loop.tolerance_m,
                    "ok": loop.ok,
                }
                for loop in self.loops
            ],
            "class": self.tolerance.name,
            "shortest": self.shortest,
            "excluded": excluded_json(self.excluded),
        }

    def view(self) -> list[Block]:
        return [*self.loop_blocks(), *excluded_blocks(self.excluded)]

    def loop_blocks(self) -> list[Block]:
        blocks: list[Block] = [class_line(self.tolerance)]
        if self.geopotential:
            blocks.append(_("Geopotential misclosures are divided by normal gravity at 45°."))
        if not self.shortest:
            note = _("Above {count} loops they are near-shortest, and still independent.")
            blocks.append(note.format(count=MAX_SHORTEST_LOOPS))
        if not self.loops:
            blocks.append(_("No loop closes yet, and no path joins two benchmarks."))
        own = {section.id for section in self.sections if has_own_id(section)}
        headers = _("Marks and sections"), _("Length m"), _("Miss mm"), _("Limit mm"), _("Result")
        for title, closed in ((_("Loops"), True), (_("Paths between benchmarks"), False)):
            chosen = (loop for loop in self.loops if loop.closed == closed)
            if rows := [row for loop in chosen for row in _rows(loop, own)]:
                blocks.append(Table(title, headers, rows, "lrrrl"))
        return blocks


def loops(leveling: Leveling) -> LoopsResult:
    """Excluded sections are in no loop."""
    prepared, closures = leveling.assessment.prepared, leveling.assessment.closures
    failed = [loop_finding(loop) for loop in closures.loops if not loop.ok]
    findings = [*leveling.gathered.findings, *prepared.findings, *failed]
    return LoopsResult.of(prepared, closures, gravest_first(findings))


def _rows(loop: Loop, own_ids: set[str]) -> list[tuple[str, ...]]:
    """Its marks, and under them the ids that the field book has. Long lists go on in more rows."""
    lines = _wrapped(loop.marks[:-1] if loop.closed else loop.marks, "–", "")
    if ids := [section for section in loop.sections if section in own_ids]:
        lines += _wrapped(ids, ",", " ")
    figures = (
        fixed(loop.length_m, 0),
        fixed(loop.misclosure_m * 1000, 1, sign=True),
        fixed(loop.tolerance_m * 1000, 1),
        f"✓ {_('passes')}" if loop.ok else f"✗ {_('FAILS')}",
    )
    return [(lines[0], *figures), *((line, "", "", "", "") for line in lines[1:])]


def _wrapped(names: Sequence[str], separator: str, space: str) -> list[str]:
    lines = [names[0]]
    for name in names[1:]:
        lines[-1] += separator
        if len(lines[-1]) + len(name) + 2 > _SECTIONS_WIDTH:
            lines.append(f"  {name}")
        else:
            lines[-1] += f"{space}{name}"
    return lines
