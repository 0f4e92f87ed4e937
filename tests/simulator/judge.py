"""What was delivered, against the truth and against what the crews entered."""

import csv
from collections import Counter
from dataclasses import dataclass

from fieldkit.campaign.snapshot import read_snapshot
from fieldkit.core.items import Position

_WRONG_SIGMAS, _WRONG_M = 4, 0.030
_HOLDING_BACK = ("sync_conflict", "possible_copy")


@dataclass(frozen=True)
class Delivery:
    alarms: list
    """The blockers and warnings of the export."""
    wrong: list[str]
    """The delivered heights that are more than 4 sigma and 30 mm from the truth."""
    withheld: list[str]
    """The town's marks that were given no height."""
    faults: list[str]
    """What no mistake excuses: an entry lost or counted twice, and laptops that disagree."""


def deliver(job):
    """Export in the office and on one other laptop, and judge the office's table."""
    exports = {crew: crew.export() for crew in (job.office, job.anyone(but=job.office))}
    table, result = exports[job.office]
    plan, wrong, delivered = job.plan, [], set()
    for row in csv.DictReader(table.splitlines()):
        if row.get("height_m"):
            mark = plan.town.marks[plan.aliases.get(row["name"], row["name"])]
            delivered.add(mark.name)
            error_m, sigma_m = float(row["height_m"]) - mark.height_m, float(row["sigma_m"] or 0)
            if abs(error_m) > max(_WRONG_SIGMAS * sigma_m, _WRONG_M):
                wrong.append(f"{row['name']} {error_m:+.3f} m (sigma {sigma_m:.3f})")
    return Delivery(
        alarms=[finding for finding in result.findings if finding.severity != "note"],
        wrong=wrong,
        withheld=[name for name in plan.town.marks if name not in delivered],
        faults=[
            *_disagreements(job, exports),
            *_lost_records(job),
            *_miscounted(job, result.findings),
        ],
    )


def names_cause(mistake, alarms):
    """Whether a finding is of a kind that fits the mistake, and has an item that it touches.

    ``mistake.general`` are the kinds that speak of the whole model and so have no items.
    """
    return any(
        finding.kind in mistake.general
        or (finding.kind in mistake.kinds and not mistake.items.isdisjoint(finding.items))
        for finding in alarms
    )


def outcome_of(mistake, delivery, *, is_charged):
    """``is_charged`` says that the wrong heights, if any, are this mistake's."""
    if delivery.faults:
        return "escaped"
    if names_cause(mistake, delivery.alarms):
        return "caught"
    if not (delivery.wrong and is_charged):
        return "harmless"
    return "escaped" if mistake.revealable() else "undetectable"


def _disagreements(job, exports):
    if len({crew.campaign.survey().state for crew in job.crews.values()}) > 1:
        yield "the laptops hold different records"
    views = {
        "state": lambda _table, result: result["state"],
        "table": lambda table, _result: table,
        "findings": lambda _table, result: tuple(f.message for f in result.findings),
    }
    for what, view in views.items():
        if len({view(*export) for export in exports.values()}) > 1:
            yield f"the laptops differ in their {what}"


def _lost_records(job):
    acknowledged = set().union(*(crew.acknowledged for crew in job.crews.values()))
    held = {record.id for record in read_snapshot(job.office.path).log}
    if lost := acknowledged - held:
        yield f"{len(lost)} acknowledged records are lost"


def _miscounted(job, findings):
    """Each run and each occupation must stand once, unless a finding says that it is held back."""
    plan, analysis = job.plan, job.office.analysis
    runs = Counter(f"the run of {run.length_m} m" for run in plan.runs)
    visits = Counter(f"a visit to {v.mark}" for v in plan.visits if v.kind != "check-in")
    sections, positions = analysis.leveling.gathered.sections, analysis.survey.of(Position)
    held = Counter(f"the run of {section.length_m:.0f} m" for section in sections)
    held.update(f"a visit to {plan.town.nearest(p.latitude, p.longitude)}" for p in positions)
    told = {item for f in findings if f.kind in _HOLDING_BACK for item in f.items}
    doubted = [{*run.street} for run in plan.runs if job.id_of(run) in told]
    excused = Counter(f"the run of {r.length_m} m" for r in plan.runs if {*r.street} in doubted)
    yield from (f"{what} has vanished" for what in runs + visits - held - excused)
    yield from (f"{what} counts twice" for what in held - (runs + visits))
