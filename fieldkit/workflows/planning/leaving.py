"""Can we leave? What still stands between a campaign and its delivery, and the walk it takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.results import Block, Finding, Table
from fieldkit.core.text import fixed
from fieldkit.planning.items import PlannedOccupation, PlannedSection
from fieldkit.planning.progress import worked
from fieldkit.workflows.analysis import Analysis
from fieldkit.workflows.network.adjust import adjusted_in
from fieldkit.workflows.review import standing_findings


@dataclass(frozen=True, slots=True)
class Task:
    why: str
    start: str
    end: str | None
    length_m: float | None


@dataclass(frozen=True)
class Leaving:
    tasks: Sequence[Task]
    unoccupied: Sequence[str]
    findings: Sequence[Finding]
    has_work: bool

    @property
    def ready(self) -> bool:
        doubts = any(finding.severity != "note" for finding in self.findings)
        return self.has_work and not (self.tasks or self.unoccupied or doubts)

    @property
    def left_m(self) -> float:
        return sum(task.length_m or 0.0 for task in self.tasks)

    def as_json(self) -> dict[str, Any]:
        return {"ready": self.ready, "left_m": self.left_m, "occupy": list(self.unoccupied)}

    def answer(self) -> str:
        if self.ready:
            return "✓ " + _("You can leave: no work is left, and nothing is unsettled.")
        if not self.has_work:
            return "✗ " + _("Not yet: nothing has been measured.")
        text = _(
            "Not yet. Leveling left: up to {km} km. Marks to occupy: {marks}. Findings: {count}."
        )
        count = sum(finding.severity != "note" for finding in self.findings)
        km = fixed(self.left_m / 1000, 1)
        return "✗ " + text.format(km=km, marks=len(self.unoccupied), count=count)

    def view(self) -> Sequence[Block]:
        blocks: list[Block] = [self.answer()]
        if self.tasks:
            rows = [(t.start, t.end or "?", fixed(t.length_m, 0), t.why) for t in self.tasks]
            blocks.append(Table("", (_("From"), _("To"), _("Length m"), _("Why")), rows, "llrl"))
        if self.unoccupied:
            blocks.append(_("Occupy with GNSS: {names}.").format(names=", ".join(self.unoccupied)))
        return blocks


def leaving(analysis: Analysis) -> Leaving:
    """Sections to repeat come likeliest first, so the first few may settle the rest."""
    survey, leveling = analysis.survey, analysis.leveling
    used, findings = leveling.gathered.used, standing_findings(analysis)
    left = worked(list(dict.fromkeys(survey.of(PlannedSection))), used).left
    tasks = []
    if leveling.is_in_metres:
        doubted = {item for finding in findings for item in finding.items}
        by_id, adjusted = {section.id: section for section in used}, adjusted_in(analysis)
        kinds = {finding.kind for finding in findings if finding.severity != "note"}
        for repeat in adjusted.repeats if kinds else ():
            section = by_id[repeat.section]
            tasks.append(Task(_("in doubt"), section.start, section.end, repeat.length_m))
        tasks += [
            Task(_("to close a check"), tie.start, tie.end, tie.length_m)
            for tie in (() if left else adjusted.ties)
            if doubted & {tie.start, *tie.sections}
        ]
    tasks += [Task(_("planned"), s.start, s.end, s.length_m) for s in left]
    occupied = {position.name for position in survey.of(Position)}
    planned = dict.fromkeys(one.name for one in survey.of(PlannedOccupation))
    unoccupied = [name for name in planned if name not in occupied]
    return Leaving(tasks, unoccupied, findings, has_work=bool(used or occupied))
