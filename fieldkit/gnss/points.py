"""A log's stops or epochs as named positions, with what is doubtful about them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from fieldkit.core.earth import distance_m
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.results import Finding
from fieldkit.core.text import fixed
from fieldkit.gnss.average import Average
from fieldkit.gnss.fix import DAY_S, GRADES, Fix, grade_name, time_text
from fieldkit.gnss.stops import stops
from fieldkit.gnss.track import GRADE_OF_RANK, Track

_FEW_FIXES = 5
_STATIC_WANDER_M = 0.05
_MANY_OUTLIERS = 0.1


@dataclass(frozen=True, slots=True)
class Points:
    positions: Sequence[Position]
    findings: Sequence[Finding] = ()
    notes: Sequence[str] = ()


def epoch_points(track: Track, antenna_m: float | None) -> Points:
    """Each fix as it is, named by its UTC time of day."""
    positions = []
    for row in track:
        time_s, rank, *rest = row.tolist()
        alone = Average.of_one(Fix(time_s, GRADE_OF_RANK[int(rank)], *rest))
        name = time_text(time_s % DAY_S).removesuffix("+00:00")
        positions.append(alone.position(name, antenna_m))
    return Points(positions)


def stop_points(track: Track, name: str, antenna_m: float | None) -> Points:
    """A position for each stop, named ``name`` and numbered where there are several."""
    means = stops(track)
    if not means:
        raise FieldkitError(
            _("The antenna never stood still in this log"),
            remedy=_("Use fieldkit height --epochs to list each fix."),
        )
    named = {
        (f"{name}-{number}" if len(means) > 1 else name): mean
        for number, mean in enumerate(means, 1)
    }
    unused = len(track) - sum(mean.used for mean in means)
    findings = [found for pair in named.items() for found in doubts(*pair, unused > 0)]
    notes = [describe(*pair) for pair in named.items()]
    if unused:
        notes.append(
            _("Fixes left out as moving, of a lower grade or outliers: {count} of {total}.").format(
                count=unused, total=len(track)
            )
        )
    positions = [mean.position(label, antenna_m) for label, mean in named.items()]
    return Points(positions, [*findings, *_steps(named)], notes)


def describe(name: str, mean: Average) -> str:
    return _("{name}: {grade}, n = {count}, {seconds} s, scatter {scatter} m.").format(
        name=name,
        grade=grade_name(mean.grade),
        count=mean.used,
        seconds=fixed(mean.end_s - mean.start_s, 0),
        scatter=fixed(mean.scatter_m, 3),
    )


def doubts(name: str, mean: Average, among_others: bool) -> Iterator[Finding]:
    """``among_others`` says that the receiver also sent fixes that were not used."""
    if mean.drift_m:
        message = _(
            "The height of {name} moved by {size} m during the occupation. "
            "Steady the pole and observe it again."
        ).format(name=name, size=fixed(mean.drift_m, 3, sign=True))
        yield Finding("moved", message, (name,), mean.drift_m)
    if mean.grade != "fixed":
        return
    if mean.outliers > max(2, _MANY_OUTLIERS * (mean.used + mean.outliers)):
        message = _(
            "{count} of the {total} fixed heights of {name} are outliers, which suggests a "
            "wrong fix. Observe it again."
        ).format(name=name, count=mean.outliers, total=mean.used + mean.outliers)
        yield Finding("unsteady_fix", message, (name,))
    elif among_others and mean.used < _FEW_FIXES:
        message = _(
            "The receiver held its fix at {name} for under five epochs, and so brief a fix "
            "may be wrong. Observe it again."
        ).format(name=name)
        yield Finding("unsteady_fix", message, (name,))


def static_note(rows: Sequence[Fix]) -> str:
    return _("Static solution: ambiguities fixed in {count} of {total} epochs.").format(
        count=sum(row.grade == "fixed" for row in rows), total=len(rows)
    )


def static_doubts(name: str, final: Average, rows: Sequence[Fix]) -> list[Finding]:
    """A fix that came only at the very end, or that the later fixed rows disagree on."""
    heights = [row.ellipsoidal_height_m for row in rows if row.grade == "fixed"]
    later = heights[len(heights) // 2 :]
    if final.grade == "fixed" and max(later) - min(later) > _STATIC_WANDER_M:
        message = _(
            "The fixed heights of {name} still vary by {size} m in the second half of the "
            "solution. Observe for longer, or use a nearer base."
        ).format(name=name, size=fixed(max(later) - min(later), 3))
        return [Finding("unsteady_fix", message, (name,), max(later) - min(later))]
    return list(doubts(name, final, len(heights) < len(rows)))


def _steps(named: dict[str, Average]) -> Iterator[Finding]:
    for (first, before), (second, after) in pairwise(named.items()):
        step_m = after.ellipsoidal_height_m - before.ellipsoidal_height_m
        limits = GRADES["fixed"]
        in_place = distance_m(before, after) <= limits.radius_m
        if before.grade == after.grade == "fixed" and in_place and abs(step_m) > limits.outlier_m:
            message = _(
                "{first} and {second} are the same place, {size} m apart in height. "
                "The antenna height changed, or one fix is wrong."
            ).format(first=first, second=second, size=fixed(abs(step_m), 3))
            yield Finding("moved", message, (first, second), step_m)
