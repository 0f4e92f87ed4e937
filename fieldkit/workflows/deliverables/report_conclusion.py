"""What a report opens with: accepted or not, why, and in which datum."""

from collections.abc import Iterator, Sequence

from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.results import Block, Finding, Table, listed
from fieldkit.core.section_names import route_name
from fieldkit.core.text import fixed
from fieldkit.heights.marks import MarkRecords
from fieldkit.leveling.tolerance import ToleranceClass
from fieldkit.network.acceptance import Acceptability, class_reached, factor_reached_mm
from fieldkit.network.loops import Loop
from fieldkit.report.page import Conclusion
from fieldkit.workflows.deliverables.dossier import Dossier

_MOST_CLOSURES = 30
"""More than these are listed with the loops, and not in the conclusion."""


def conclusion(dossier: Dossier, marks: MarkRecords, findings: Sequence[Finding]) -> Conclusion:
    unheld = dossier.analysis.leveling.checks
    closures = [
        loop
        for loop in _closures(dossier)
        if loop.closed or unheld.isdisjoint((loop.marks[0], loop.marks[-1]))
    ]
    judged = Acceptability(closures, findings)
    blocks: list[Block] = [*_reasons(dossier, judged), *_gnss(marks), _datum(dossier)]
    if unheld:
        text = _("These benchmarks are not held, and the lines to them are not judged: {names}.")
        blocks.append(text.format(names=listed(sorted(unheld))))
    if dossier.adjusted is None:
        if judged.against:
            return Conclusion(_("Not accepted"), False, blocks)
        return Conclusion(_("There is no leveling to judge against a class"), None, blocks)
    tolerance = dossier.adjusted.network.tolerance
    if 0 < len(closures) <= _MOST_CLOSURES:
        blocks.append(_classes_table(closures, tolerance))
    if not judged.accepted:
        headline = _("Not accepted for class {name} ({factor} mm·√km)")
    elif judged.remarks:
        headline = _("Accepted for class {name} ({factor} mm·√km), with remarks")
    else:
        headline = _("Accepted for class {name} ({factor} mm·√km)")
    headline = headline.format(name=tolerance.label, factor=fixed(tolerance.factor_mm, 1))
    return Conclusion(headline, judged.accepted, blocks)


def beside_the_loops(dossier: Dossier) -> Iterator[Block]:
    closures = _closures(dossier)
    conflicts = {
        frozenset(f.items): f.size for f in dossier.findings if f.kind == "control_conflict"
    }
    for line in closures:
        if size_m := conflicts.get(frozenset(ends := (line.marks[0], line.marks[-1]))):
            yield _(
                "Between {start} and {end}, the shortest line alone misses by {line} mm. The "
                "findings say {all} mm, which is what all the routes between them give together."
            ).format(
                start=ends[0],
                end=ends[1],
                line=fixed(abs(line.misclosure_m) * 1000, 0),
                all=fixed(abs(size_m) * 1000, 0),
            )
    if dossier.adjusted and len(closures) > _MOST_CLOSURES:
        yield _classes_table(closures, dossier.adjusted.network.tolerance)


def _closures(dossier: Dossier) -> Sequence[Loop]:
    return dossier.adjusted.loops.loops if dossier.adjusted and dossier.adjusted.loops else ()


def _reasons(dossier: Dossier, judged: Acceptability) -> Iterator[str]:
    count, failed = len(judged.closures), len(judged.failed)
    if failed:
        text = _("Closures out of tolerance: {failed} of {count}.")
        yield text.format(failed=failed, count=count)
    elif count:
        yield _("Every closure is within tolerance ({count}).").format(count=count)
    elif dossier.adjusted and dossier.adjusted.loops:
        yield _("No loop and no line between benchmarks checks the leveling.")
    elif dossier.adjusted:
        yield _("The network is too large for its loops to be checked here: use fieldkit loops.")
    for numbers, text in (
        (judged.against, _("To mend before delivery: see Findings, no. {numbers}.")),
        (judged.remarks, _("To read before using the heights: see Findings, no. {numbers}.")),
    ):
        if numbers:
            yield text.format(numbers=listed(map(str, numbers), 20))


def _gnss(marks: MarkRecords) -> Iterator[str]:
    by_gnss = [mark for mark in marks.values() if mark.gnss and mark.source in ("gnss", None)]
    if by_gnss:
        official = sum(mark.source == "gnss" for mark in by_gnss)
        text = _("Marks with GNSS alone: {count}, of which {official} have an official height.")
        yield text.format(count=len(by_gnss), official=official)


def _datum(dossier: Dossier) -> str:
    if dossier.datum:
        text = _("Heights are in the vertical datum {name}.").format(name=dossier.datum)
    else:
        text = _("The vertical datum is not stated: heights are in whichever the benchmarks are.")
    if dossier.frame:
        return f"{text} " + _("GNSS positions are in {name}.").format(name=dossier.frame)
    return f"{text} " + _("The GNSS frame is not stated.") if dossier.survey.of(Position) else text


def _classes_table(closures: Sequence[Loop], stated: ToleranceClass) -> Table:
    rows = []
    for loop in closures:
        reached = class_reached(loop, stated)
        rows.append(
            (
                route_name(loop.marks),
                fixed(loop.length_m and loop.length_m / 1000, 2),
                fixed(loop.misclosure_m * 1000, 1, sign=True),
                fixed(factor_reached_mm(loop, stated), 1),
                ("" if loop.ok else "✗ ") + (reached.label if reached else _("none")),
            )
        )
    headers = _("Closure"), "km", _("Misclosure (mm)"), "mm/√km", _("Class reached")
    return Table("", headers, rows, "lrrrl")
