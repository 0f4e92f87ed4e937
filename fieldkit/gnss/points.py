"""A log's stops or epochs as named positions, with what is doubtful about them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import hypot

from fieldkit.core.earth import distance_m
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.results import Finding
from fieldkit.core.text import fixed
from fieldkit.gnss.average import Average
from fieldkit.gnss.doubts import Doubt, findings_of, two_heights
from fieldkit.gnss.fix import DAY_S, GRADES, Fix, grade_name, time_text
from fieldkit.gnss.levels import STEP_M
from fieldkit.gnss.stops import stops
from fieldkit.gnss.track import Track, fixes_of

_STEP_SIGMAS = 2.5


@dataclass(frozen=True, slots=True)
class Points:
    positions: Sequence[Position]
    findings: Sequence[Finding] = ()
    notes: Sequence[str] = ()


def epoch_points(track: Track, antenna_m: float | None, doubts: Sequence[Doubt] = ()) -> Points:
    """Each fix as it is, named by its UTC time of day. ``doubts`` are of the whole file."""
    positions, doubted = [], []
    for fix in fixes_of(track):
        alone = Average.of_one(fix).doubted(*doubts) if doubts else Average.of_one(fix)
        name = time_text(fix.time_s % DAY_S).removesuffix("+00:00")
        positions.append(alone.position(name, antenna_m, automatic=True))
        if alone.doubts:
            doubted.append((name, alone.doubts))
    return Points(positions, list(findings_of(doubted)))


def stop_points(
    track: Track,
    name: str,
    antenna_m: float | None,
    doubts: Sequence[Doubt] = (),
    *,
    outages: bool = False,
) -> Points:
    """A position for each stop, named ``name`` and numbered where there are several.

    ``doubts`` are of the whole file, and ``outages`` says that it has epochs with no fix.
    """
    means = stops(track, outages=outages)
    if not means:
        raise FieldkitError(
            _("The antenna never stood still in this log"),
            remedy=_("Use fieldkit height --epochs to list each fix."),
        )
    named = {
        (f"{name}-{number}" if len(means) > 1 else name): mean.doubted(*doubts)
        for number, mean in enumerate(means, 1)
    }
    for first, second in pairwise(named):
        if step_m := _step_m(named[first], named[second]):
            for label in (first, second):
                named[label] = named[label].doubted(two_heights(first, second, step_m))
    notes = [describe(*pair) for pair in named.items()]
    if unused := len(track) - sum(mean.used for mean in means):
        notes.append(
            _(
                "Fixes left out as moving, late, of a lower grade or outliers: {count} of {total}."
            ).format(count=unused, total=len(track))
        )
    return Points(
        [mean.position(label, antenna_m, automatic=True) for label, mean in named.items()],
        list(findings_of((label, mean.doubts) for label, mean in named.items())),
        notes,
    )


def doubt_findings(name: str, mean: Average) -> Iterator[Finding]:
    """A finding for each doubt of one finished occupation."""
    return findings_of([(name, mean.doubts)])


def describe(name: str, mean: Average) -> str:
    return _("{name}: {grade}, n = {count}, {seconds} s, scatter {scatter} m.").format(
        name=name,
        grade=grade_name(mean.grade),
        count=mean.used,
        seconds=fixed(mean.end_s - mean.start_s, 0),
        scatter=fixed(mean.scatter_m, 3),
    )


def static_note(rows: Sequence[Fix]) -> str:
    return _("Static solution: ambiguities fixed in {count} of {total} epochs.").format(
        count=sum(row.grade == "fixed" for row in rows), total=len(rows)
    )


def _step_m(before: Average, after: Average) -> float:
    """How far apart two fixed stops in one place are in height, if by more than their noise."""
    limits = GRADES["fixed"]
    if not before.grade == after.grade == "fixed" or distance_m(before, after) > limits.radius_m:
        return 0.0
    step_m = after.ellipsoidal_height_m - before.ellipsoidal_height_m
    noise_m = min(_STEP_SIGMAS * hypot(before.sigma_m, after.sigma_m), STEP_M)
    return step_m if abs(step_m) > max(limits.outlier_m, noise_m) else 0.0
