"""The explanations of a network's faults, and what GNSS says of its spurs, as JSON and tables."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fieldkit.core.i18n import _
from fieldkit.core.phrases import Fact
from fieldkit.core.results import Block, Table, listed
from fieldkit.core.text import fixed
from fieldkit.network.advice import advice, described, telling_runs
from fieldkit.network.analysis import Leveling
from fieldkit.network.faults import Explanation, Fault
from fieldkit.network.preparation import Prepared
from fieldkit.network.text import amount

if TYPE_CHECKING:
    from fieldkit.heights.witness_spurs import SpurCheck

_LEAST_CHANCE = 0.001
_PLAIN = 0.95
"""An explanation that is this likely by the leveling alone needs no table of its rivals."""
_MOST_ROWS = 6
_MOST_TABLES = 10
_CLAUSE_WIDTH = 40


@dataclass(frozen=True)
class Explanations:
    prepared: Prepared
    faults: Sequence[Fault]
    spurs: "Sequence[SpurCheck]"

    def as_json(self) -> dict[str, Any]:
        network, count = self.prepared.tested, len(self.prepared.tested.sections)
        rows = [
            {
                "cause": one.cause,
                "items": list(one.items),
                "size": one.size,
                "chance": one.chance,
                "chance_without_gnss": one.leveling_chance,
                "slip": one.slip,
                "sections": [network.sections[edge].id for edge in one.edges if edge < count],
                "fault": number,
            }
            for number, one in sorted(
                ((number, one) for number, f in enumerate(self.faults) for one in _listed(f)),
                key=lambda pair: -float(f"{pair[1].chance:.3g}"),
            )
        ]
        return {
            "explanations": rows,
            "faults": [
                {
                    "advice": str(advice(network, fault, self.prepared.checks)),
                    "telling_runs": [network.sections[edge].id for edge in runs],
                    "gnss": fault.witnessed,
                }
                for fault in self.faults
                for runs in [telling_runs(network, fault.leading)[0]]
            ],
            "spurs": [
                {
                    "sections": [network.sections[edge].id for edge in spur.edges],
                    "marks": list(spur.marks),
                    "offset_m": spur.offset_m,
                    "sigma_m": spur.sigma_m,
                    "ok": spur.fault is None,
                }
                for spur in self.spurs
            ],
        }

    def fault_blocks(self) -> list[Block]:
        return [block for fault in self.faults[:_MOST_TABLES] for block in self._blocks(fault)]

    def spur_blocks(self) -> list[Block]:
        rows = [
            (
                str(self.prepared.tested.named(spur.edges, 2)),
                listed(spur.marks, 2),
                fixed(spur.offset_m * 1000, 0, sign=True),
                fixed(spur.sigma_m * 1000, 0),
                "✗" if spur.fault else "",
            )
            for spur in self.spurs
        ]
        headers = _("Sections"), _("Marks"), "mm", _("Sigma mm"), ""
        title = _("Sections that only GNSS checks: leveled minus GNSS height")
        return [Table(title, headers, rows, "llrrl")] if rows else []

    def _blocks(self, fault: Fault) -> list[Block]:
        network, shown = self.prepared.tested, _listed(fault)
        what_to_do, best = str(advice(network, fault, self.prepared.checks)), fault.best
        if min(best.chance, best.leveling_chance or 0.0) > _PLAIN:
            cause = f"{described(network, best)} ({_percent(best.chance)})"
            verdict = _("The likeliest cause is {cause}.").format(cause=cause)
            return [f"{verdict} {what_to_do}"]
        columns = 2 if fault.witnessed else 1
        rows: list[tuple[str, ...]] = []
        for one in shown[:_MOST_ROWS]:
            first, *rest = textwrap.wrap(str(described(network, one)), _CLAUSE_WIDTH)
            size = "" if one.slip == "all_reversed" else str(amount(one.size, network.geopotential))
            chances = (_percent(one.leveling_chance), _percent(one.chance))[:columns]
            rows += [(first, size, *chances), *((f"  {t}", *[""] * (columns + 1)) for t in rest)]
        if others := shown[_MOST_ROWS:]:
            alone = sum(one.leveling_chance or 0.0 for one in others) or None
            chances = (_percent(alone), _percent(sum(one.chance for one in others)))[:columns]
            rows.append((f"… (+{len(others)})", "", *chances))
        headers = [_("Without GNSS"), _("With GNSS")] if fault.witnessed else [_("Chance")]
        table = Table(_("What may be wrong"), [_("Explanation"), _("Error"), *headers], rows)
        return [table, what_to_do]


def shared_sides(leveling: Leveling, name: str) -> list[tuple[Fact, tuple[str, ...]]]:
    """Where this name is two marks, the sections of each: as people name them, and their ids."""
    if not leveling.is_in_metres:
        return []
    network = leveling.assessment.tested
    at_mark = [edge for edge, s in enumerate(network.sections) if name in (s.start, s.end)]
    shared = (
        one
        for fault in leveling.assessment.explained.faults
        for one in fault.explanations
        if one.slip == "shared" and one.items == (name,)
    )
    if (one := next(shared, None)) is None:
        return []
    sides = one.edges, [edge for edge in at_mark if edge not in one.edges]
    return [(network.named(side, 4), network.ids(np.array(side))) for side in sides]


def _listed(fault: Fault) -> list[Explanation]:
    """Those that GNSS has ruled out stay, to show that it did."""
    least = min(_LEAST_CHANCE, fault.best.chance)
    return [e for e in fault.explanations if max(e.chance, e.leveling_chance or 0.0) >= least]


def _percent(chance: float | None) -> str:
    """Never 0 or 100: no explanation is that sure."""
    if chance is None:
        return "–"
    return "<1%" if chance < 0.01 else ">99%" if chance > 0.99 else f"{chance:.0%}"
