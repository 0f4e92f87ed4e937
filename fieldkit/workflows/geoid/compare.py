"""Two sets of heights or positions, compared by mark, by pair of marks or by section."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from fieldkit.core.arrays import Floats
from fieldkit.core.earth import offset_m
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.places import SAME_PLACE_M, Spot
from fieldkit.core.results import Finding, Progress, listed, silent
from fieldkit.core.text import natural_order
from fieldkit.heights.fitting import fit_positions
from fieldkit.heights.pairs import near_names, occupied_marks
from fieldkit.heights.pairwise import PairDifference, Rises, pair_differences, run_findings
from fieldkit.heights.verdict import Standard, point_heights, unofficial_findings
from fieldkit.leveling.tolerance import tolerance_class
from fieldkit.network.preparation import no_sections
from fieldkit.workflows.analysis import Analysis
from fieldkit.workflows.geoid.compare_result import Comparison, Difference, Kind, Statistics

By = Literal["positions", "heights"]
Per = Literal["mark", "pair", "section"]

_LEAST_M = 0.005
"""An offset or an outlier smaller than this is not worth a finding."""
_FALSE_ALARM = 0.02
_LEAST_SHIFT_M = 0.05
_MOST_PAIRED = 500


@dataclass(frozen=True, slots=True)
class _Side:
    kind: Kind
    values_m: dict[str, float]
    positions: dict[str, Position]
    findings: Sequence[Finding]


def compare(
    first: Analysis,
    second: Analysis | None = None,
    *,
    by: By | None = None,
    per: Per = "mark",
    progress: Progress = silent,
) -> Comparison:
    """Second minus first. With no second, one survey's GNSS heights minus its leveled ones.

    Two sets that both have positions are compared by those, unless ``by`` or a stated model
    asks for heights. A set's heights are its leveled ones or, failing that, its positions'.
    """
    both = [first, second] if second else [first]
    if second and by is None and first.model is None and all(a.survey.of(Position) for a in both):
        by = "positions"
    standard = next((one.standard for one in both if one.standard.model), first.standard)
    model = standard.model
    if by == "positions":
        if second is None:
            raise FieldkitError(
                _("Positions are compared between two sets"), remedy=_("Name both.")
            )
        sides = [_positions(first), _positions(second)]
    elif second is None:
        sides = [_leveled(first), _through(standard, _positions(first), progress)]
    else:
        sides = [_heights(analysis, standard, progress) for analysis in both]
    one, other = sides
    only_first = [name for name in one.values_m if name not in other.values_m]
    only_second = [name for name in other.values_m if name not in one.values_m]
    unpaired = list(near_names(only_second, only_first))
    points = [_difference(name, one, other) for name in one.values_m if name in other.values_m]
    findings = list(dict.fromkeys([*one.findings, *other.findings, *unpaired]))
    spots = (second.survey.spots() if second else {}) | first.survey.spots()
    pairs = _pairs(per, sides, both, spots)
    if not (points if per == "mark" else pairs):
        raise _nothing_shared(one, other, findings)
    if per == "mark":
        findings += _height_findings(points, (one.kind, other.kind))
    else:  # Differences need no benchmark.
        findings = [finding for finding in findings if finding.kind != "no_control"]
    tolerance = tolerance_class(first.survey.settings.tolerance_class)
    findings += [*run_findings(pairs, tolerance), *_shifted(points), *_moved(points)]
    fitted = {mark.name for mark in model.marks if mark.role == "fit"} if model else set()
    uses_model = "model" in (one.kind, other.kind)
    return Comparison(
        kinds=(one.kind, other.kind),
        points=points,
        only_first=only_first,
        only_second=only_second,
        in_model=[point.name for point in points if uses_model and point.name in fitted],
        findings=findings,
        pairs=pairs,
        spots=spots,
    )


def _pairs(
    per: Per, sides: Sequence[_Side], both: Sequence[Analysis], spots: dict[str, Spot]
) -> list[PairDifference]:
    if per == "mark":
        return []
    if per == "pair":
        shared = sorted(sides[0].values_m.keys() & sides[1].values_m.keys(), key=natural_order)
        if len(shared) > _MOST_PAIRED:
            raise FieldkitError(
                _("These are too many marks to compare in every pair"),
                value=len(shared),
                remedy=_("Use --per section."),
            )
        rises = [Rises(side.values_m) for side in sides]
        return list(pair_differences(combinations(shared, 2), rises[0], rises[1], spots))
    used = [analysis.leveling.gathered.used for analysis in both]
    if not any(used):
        raise no_sections()
    rises = [
        Rises(side.values_m, used[at] if side.kind == "leveled" else ())
        for at, side in enumerate(sides)
    ]
    joined = Rises({}, (section for sections in used for section in sections)).runs
    return list(pair_differences(joined, rises[0], rises[1], spots))


def _positions(analysis: Analysis) -> _Side:
    occupied, findings = occupied_marks(fit_positions(analysis.judgement, model_is_own=False)[0])
    positions = {name: combined.mean() for name, combined in occupied.items()}
    heights_m = {name: position.ellipsoidal_height_m for name, position in positions.items()}
    return _Side("ellipsoidal", heights_m, positions, [*analysis.survey.findings, *findings])


def _leveled(analysis: Analysis) -> _Side:
    heights_m = {name: known.height_m for name, known in analysis.leveling.known.items()}
    return _Side("leveled", heights_m, {}, analysis.leveling_findings)


def _heights(analysis: Analysis, standard: Standard, progress: Progress) -> _Side:
    leveled = _leveled(analysis)
    if leveled.values_m or not analysis.survey.of(Position):
        return leveled
    return _through(standard, _positions(analysis), progress)


def _through(standard: Standard, side: _Side, progress: Progress) -> _Side:
    points = point_heights(list(side.positions.values()), standard, progress=progress)
    heights_m = {p.position.name: p.height_m for p in points if p.height_m is not None}
    findings = [*side.findings, *(unofficial_findings(points, set()) if standard.model else ())]
    return _Side("model" if standard.model else "geoid", heights_m, side.positions, findings)


def _difference(name: str, one: _Side, other: _Side) -> Difference:
    first_m, second_m = one.values_m[name], other.values_m[name]
    if name not in one.positions or name not in other.positions:
        return Difference(name, first_m, second_m, second_m - first_m, None, None)
    east_m, north_m = offset_m(one.positions[name], other.positions[name])
    return Difference(name, first_m, second_m, second_m - first_m, east_m, north_m)


def _height_findings(points: Sequence[Difference], kinds: tuple[Kind, Kind]) -> Iterator[Finding]:
    """Outliers, taken out one by one, and then an offset common to the rest."""
    differences_m = np.array([point.difference_m for point in points])
    kept = np.argsort(abs(differences_m - np.median(differences_m)), kind="stable")
    count = _agreeing_count(differences_m[kept])
    rest = Statistics.of(differences_m[kept[:count]])
    for at in kept[count:][::-1]:
        name, size_m = points[at].name, float(differences_m[at] - rest.mean_m)
        message = Phrase("The difference at {name} departs from the others by {size} mm.")
        text = message.format(name=name, size=Figure(1000 * size_m, 0, sign=True))
        yield Finding("outlier", text, (name,), size_m)
    # Heights above the bare geoid differ from the datum's by ΔN, as they should.
    if rest.std_m is not None and kinds.count("geoid") != 1:
        reach_m = -stdtrit(count - 1, _FALSE_ALARM / 2) * rest.std_m / count**0.5
        if abs(rest.mean_m) > max(reach_m, _LEAST_M):
            message = Phrase(
                "The second set differs from the first by {size} mm on average, which is more than "
                "chance. Check that both use one base, frame and datum."
            )
            text = message.format(size=Figure(1000 * rest.mean_m, 0, sign=True))
            yield Finding("offset", text, (), rest.mean_m)


def _shifted(points: Sequence[Difference]) -> Iterator[Finding]:
    """A sideways shift that the marks share, well beyond their scatter about it."""
    shifts_m = np.array([(p.east_m, p.north_m) for p in points if p.east_m is not None], float)
    if len(shifts_m) < 3:
        return
    east_m, north_m = common_m = np.median(shifts_m, axis=0)
    size_m = float(np.hypot(east_m, north_m))
    scatter_m = float(np.median(np.linalg.norm(shifts_m - common_m, axis=1)))
    if size_m > max(_LEAST_SHIFT_M, 4 * scatter_m / len(shifts_m) ** 0.5):
        message = Phrase(
            "The second set lies {size} m to one side of the first: {east} m east and {north} m "
            "north. Check that both use one base, frame and datum."
        ).format(
            size=Figure(size_m, 2),
            east=Figure(float(east_m), 2, sign=True),
            north=Figure(float(north_m), 2, sign=True),
        )
        yield Finding("horizontal_shift", message, (), size_m)


def _moved(points: Sequence[Difference]) -> Iterator[Finding]:
    """Marks whose two positions differ sideways, beyond the shift that all of them share."""
    shifts = {p.name: (p.east_m, p.north_m) for p in points if p.east_m is not None}
    if not shifts:
        return
    shifts_m = np.array(list(shifts.values()), float)
    common_m = np.median(shifts_m, axis=0) if len(shifts) >= 3 else 0.0
    sizes_m = np.linalg.norm(shifts_m - common_m, axis=1)
    limit_m = max(5 * float(np.median(sizes_m)), 0.1) if len(shifts) >= 3 else SAME_PLACE_M["fixed"]
    for name, size_m in zip(shifts, sizes_m.tolist(), strict=True):
        if size_m > limit_m:
            message = Phrase(
                "The two positions of {name} are {size} mm apart. Is it the same mark?"
            )
            yield Finding(
                "moved", message.format(name=name, size=Figure(1000 * size_m, 0)), (name,), size_m
            )


def _agreeing_count(ordered_m: Floats) -> int:
    """How many values, nearest the median first, stay once the farthest outliers are cut off.

    Each is tested against those before it, so outliers do not hide each other (as in Rosner's
    generalised test). A quarter of the values at most can go.
    """
    total = ordered_m.size
    counts = np.arange(max(total - max(total // 4, 1), 3), total)
    centred_m = ordered_m - ordered_m[0]
    means_m = centred_m.cumsum()[counts - 1] / counts
    squares = (centred_m**2).cumsum()[counts - 1] - counts * means_m**2
    sigmas_m = np.sqrt(np.maximum(squares, 0) / (counts - 1) * (1 + 1 / counts))
    critical = -stdtrit(counts - 1, _FALSE_ALARM / 4 / (counts + 1))
    apart = abs(centred_m[counts] - means_m) > np.maximum(critical * sigmas_m, _LEAST_M)
    return int(counts[apart][0]) if apart.any() else total


def _nothing_shared(one: _Side, other: _Side, findings: Sequence[Finding]) -> FieldkitError:
    telling = ("not_survey_grade", "unpaired", "no_control")
    remedy = _("The first has {first}; the second has {second}.").format(
        first=listed(one.values_m, 5) or _("none"), second=listed(other.values_m, 5) or _("none")
    )
    return FieldkitError(
        _("No mark has a value in both sets"),
        remedy=next((finding.message for finding in findings if finding.kind in telling), remedy),
    )
