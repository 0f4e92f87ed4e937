"""A plan as a result, as a file, and kept in a campaign."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.i18n import _
from fieldkit.core.results import Block, Finding, Table
from fieldkit.core.section_names import route_name
from fieldkit.core.text import fixed, natural_order
from fieldkit.formats.csv_out import write_csv
from fieldkit.leveling.book import USUAL_SETUP_M
from fieldkit.network.text import class_line
from fieldkit.planning.items import PlannedOccupation, PlannedSection
from fieldkit.planning.plan import DETOUR, Plan


@dataclass(frozen=True)
class PlanResult:
    plan: Plan

    @property
    def findings(self) -> Sequence[Finding]:
        return (*self.plan.survey.findings, *self.plan.findings)

    def as_json(self) -> dict[str, Any]:
        plan, detectable, done = self.plan, self._detectable(), set(self.plan.worked.done)
        return {
            "points": [{"name": name, "sigma_m": sigma} for name, sigma in self._sigmas().items()],
            "sections": [
                {"id": s.id, "from": s.start, "to": s.end, "length_m": s.length_m}
                | {"detectable": detectable[s.id], "crew": s.crew, "day": s.day, "done": s in done}
                for s in plan.sections
            ],
            "loops": [
                {"sections": list(loop.sections), "marks": list(loop.marks), "closed": loop.closed}
                | {"length_m": loop.length_m, "tolerance_m": loop.tolerance_m}
                for loop in plan.loops
            ],
            "class": plan.tolerance.name,
            "reading_sigma_m": plan.reading_sigma_m,
            "occupy": plan.occupations,
        }

    def view(self) -> Sequence[Block]:
        return [*self.summary_blocks(), self.work_table(), *self.precision_blocks()]

    def summary_blocks(self) -> list[Block]:
        plan, days = self.plan, defaultdict[tuple[int, int], float](float)
        for section in plan.sections:
            days[section.crew, section.day] += section.length_m or 0.0
        text = _("Sections: {sections}, {km} km. Marks: {marks}. Closures: {loops}.").format(
            sections=len(plan.sections),
            km=fixed(sum(days.values()) / 1000, 1),
            marks=len(plan.network.names),
            loops=len(plan.loops),
        )
        if plan.is_proposed:
            text += " " + _(
                "This is a proposal. Its lengths are {detour} times the straight line, and it "
                "knows nothing of rivers or railways."
            ).format(detour=fixed(DETOUR, 2))
        rows = [(str(crew), str(day), fixed(m / 1000, 1)) for (crew, day), m in days.items()]
        blocks: list[Block] = [text, Table("", (_("Crew"), _("Day"), "km"), rows, "rrr")]
        if plan.occupations:
            names = ", ".join(plan.occupations)
            blocks.append(_("Occupy with GNSS: {names}.").format(names=names))
        return blocks

    def work_table(self) -> Table:
        detectable, done = self._detectable(), set(self.plan.worked.done)
        rows = [
            (
                *(str(s.crew), str(s.day), s.id, s.start, s.end, fixed(s.length_m, 0)),
                *(_millimetres(detectable[s.id]), "✓" * (s in done)),
            )
            for s in self.plan.sections
        ]
        headers = _("Crew"), _("Day"), _("Section"), _("From"), _("To"), _("Length m")
        title = _("Sections in walking order, with the smallest detectable blunder in mm")
        return Table(title, (*headers, _("Detectable"), _("Done")), rows, "rrlllrrl")

    def precision_blocks(self) -> list[Block]:
        plan = self.plan
        reading = _("In double setups of {setup} m, a reading needs a sigma of {sigma} mm or less.")
        reading = reading.format(
            setup=fixed(USUAL_SETUP_M, 0), sigma=fixed(plan.reading_sigma_m * 1000, 2)
        )
        heights = [(name, _millimetres(sigma_m)) for name, sigma_m in self._sigmas().items()]
        loops = [
            (fixed(loop.length_m, 0), _millimetres(loop.tolerance_m), route_name(loop.marks))
            for loop in plan.loops
        ]
        headers = _("Length m"), _("Tolerance mm"), _("Marks")
        return [
            f"{class_line(plan.tolerance)} {reading}",
            Table(_("Expected precision"), (_("Mark"), _("Sigma mm")), heights),
            Table(_("Loops, and lines between benchmarks"), headers, loops, "rrl"),
        ]

    def _sigmas(self) -> dict[str, float | None]:
        sigmas = map(_known, self.plan.expected.sigma.tolist())
        named = zip(self.plan.network.names, sigmas, strict=False)
        return dict(sorted(named, key=lambda pair: natural_order(pair[0])))

    def _detectable(self) -> dict[str, float | None]:
        ids = (section.id for section in self.plan.network.sections)
        return dict(zip(ids, map(_known, self.plan.expected.detectable.tolist()), strict=True))


def keep(campaign: Campaign, plan: Plan) -> None:
    """Make it the campaign's plan, in place of any other, all in one write."""
    new = [*plan.sections, *map(PlannedOccupation, plan.occupations)]
    snapshot = campaign.snapshot()
    old = [*snapshot.entries(PlannedSection), *snapshot.entries(PlannedOccupation)]
    going = [campaign.record(type(entry.item), None, entry.heads) for entry in old if entry.item]
    campaign.append([*going, *(campaign.record(type(item), item) for item in new)])


def write_plan(path: Path, plan: Plan) -> None:
    """A table to edit and plan from again."""
    rows = [(s.id, s.start, s.end, s.length_m, s.crew, s.day) for s in plan.sections]
    write_csv(path, ("id", "from", "to", "length_m", "crew", "day"), rows)


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def _millimetres(value_m: float | None) -> str:
    return fixed(value_m and value_m * 1000, 1)
