"""Trigonometric leveling: zenith angles, reciprocal or one way, reduced to sections."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from fieldkit.core.items import Control, Mark, Section, Sight
from fieldkit.core.phrases import Fact, Figure, Phrase
from fieldkit.core.results import Finding
from fieldkit.leveling.zenith import (
    ARCSECOND,
    MEAN_RADIUS_M,
    Pointing,
    horizontal_from_geodesic_m,
    one_way_sigma_m,
)

STEEPEST_DEG = 60.0
"""A steeper sight is more likely a vertical angle typed as a zenith angle."""
SHORTEST_M, LONGEST_M = 0.1, 200_000.0
_INDEX_ERROR = 120 * ARCSECOND
"""What the two faces may differ by, beyond noise."""
_SIGMA_FROM_COORDINATES_M = 1.0
_ROUGH_GRAVITY = 9.8
_ITERATIONS = 3


@dataclass(frozen=True, slots=True)
class TrigonometricLine:
    start: str
    end: str
    dh_m: float
    sigma_m: float
    horizontal_m: float
    """At the line's mean height."""
    discrepancy_m: float | None
    """Forward plus back at the assumed refraction; None for a one-way line."""
    refraction: float | None
    """The coefficient at which forward and back agree; None for a one-way line."""

    def section(self) -> Section:
        return Section(
            f"T:{self.start}-{self.end}",
            self.start,
            self.end,
            self.dh_m,
            length_m=self.horizontal_m,
            sigma=self.sigma_m,
            method="trigonometric",
        )


@dataclass(slots=True)
class Sighted:
    """Everything observed between two marks."""

    start: str
    end: str
    forward: list[Pointing] = field(default_factory=list)
    back: list[Pointing] = field(default_factory=list)
    loose_slopes_m: list[float] = field(default_factory=list)
    """Slope distances on rows with no zenith angle."""
    geodesics_m: list[float] = field(default_factory=list)

    def measured_m(self, extra_refraction: float = 0.0) -> list[float]:
        """The horizontal distance by each slope distance."""
        pointings = self.forward + self.back
        pairs = [(p, p.slope_distance_m) for p in pointings if p.slope_distance_m]
        pairs += [(p, slope_m) for p in pointings[:1] for slope_m in self.loose_slopes_m]
        return [pointing.horizontal_m(slope_m, extra_refraction) for pointing, slope_m in pairs]


def trigonometric_sections(
    sights: Sequence[Sight],
    marks: Mapping[str, Mark],
    control: Iterable[Control],
    leveled: Iterable[Section] = (),
) -> tuple[list[Section], list[Finding]]:
    """One section for each pair of marks with a zenith angle, weighted by its own sigma."""
    lines, findings = trigonometric_lines(sights, marks, control, leveled)
    return [line.section() for line in lines], findings


def trigonometric_lines(
    sights: Sequence[Sight],
    marks: Mapping[str, Mark],
    control: Iterable[Control],
    leveled: Iterable[Section] = (),
) -> tuple[list[TrigonometricLine], list[Finding]]:
    """Reduce the sights, and say which could not be used or disagree.

    ``marks`` give the distance where none was measured. ``control`` and ``leveled`` give the
    rough height at which a distance on the ellipsoid is scaled up.
    """
    pairs, findings = gather(sights)
    usable: list[tuple[Sighted, float | None]] = []
    for pair in pairs:
        findings += _without_taped_heights(pair)
        if not (pair.forward or pair.back):
            continue
        geodesic_m = None if pair.measured_m() else _geodesic_m(pair, marks)
        if pair.measured_m() or geodesic_m:
            usable.append((pair, geodesic_m))
        else:
            message = Phrase("The line {start} → {end} has no distance and was left out.")
            findings.append(_finding("incomplete_sight", message, pair))
    lines = [_reduce(pair, geodesic_m, 0.0) for pair, geodesic_m in usable]
    if any(geodesic_m for _pair, geodesic_m in usable):
        heights = _rough_heights(control, [*leveled, *(line.section() for line in lines)])
        lines = [_reduce(pair, s, heights.get(pair.start, 0.0)) for pair, s in usable]
        message = Phrase(
            "No height is known near {start} → {end}, so its geodesic was taken at sea level. "
            "Add a benchmark: each 1000 m of height changes the difference by {size} m."
        )
        findings += [
            _finding("no_control", message, pair, abs(line.dh_m) * 1000 / MEAN_RADIUS_M)
            for (pair, geodesic_m), line in zip(usable, lines, strict=True)
            if geodesic_m and pair.start not in heights
        ]
    for (pair, _geodesic), line in zip(usable, lines, strict=True):
        findings += _disagreements(pair, line)
    return lines, findings


def gather(sights: Sequence[Sight]) -> tuple[list[Sighted], list[Finding]]:
    """The usable sights by pair of marks, in the direction first sighted with a zenith angle."""
    stated: dict[str, set[float]] = {}
    for sight in sights:
        if sight.instrument_height_m is not None:
            stated.setdefault(sight.station, set()).add(sight.instrument_height_m)
    pairs: dict[frozenset[str], Sighted] = {}
    findings = []
    for sight in sorted(sights, key=lambda sight: sight.zenith is None):
        if problem := sight_problem(sight):
            message = Phrase("The sight {start} → {end} was left out. {problem}").format(
                start=sight.station, end=sight.target, problem=problem
            )
            findings.append(Finding("bad_sight", message, (sight.station, sight.target)))
            continue
        ends = (sight.station, sight.target)
        pair = pairs.setdefault(frozenset(ends), Sighted(*ends))
        if sight.geodesic_m:
            pair.geodesics_m.append(sight.geodesic_m)
        if sight.zenith is not None:
            instrument_m = sight.instrument_height_m
            if instrument_m is None and len(stated.get(sight.station, ())) == 1:
                (instrument_m,) = stated[sight.station]  # Field books write it once a station.
            side = pair.forward if sight.station == pair.start else pair.back
            side.append(Pointing.of(sight, sight.zenith, instrument_m))
        elif sight.slope_distance_m:
            pair.loose_slopes_m.append(sight.slope_distance_m)
    return list(pairs.values()), findings


def sight_problem(sight: Sight) -> Fact:
    """Why a sight cannot be right, in a sentence; empty if it can."""
    if sight.station == sight.target:
        return Phrase("The station and the target are the same mark.")
    if sight.zenith is not None and not any(
        abs(sight.zenith - level) <= STEEPEST_DEG for level in (90, 270)
    ):
        return Phrase("A zenith angle is in degrees from straight up: 30 to 150, or 210 to 330.")
    distances = (sight.slope_distance_m, sight.geodesic_m)
    if any(d is not None and not SHORTEST_M <= d <= LONGEST_M for d in distances):
        return Phrase("A distance is in metres, from 0.1 m to 200 km.")
    heights = (sight.instrument_height_m, sight.target_height_m)
    if any(height is not None and abs(height) > 60 for height in heights):
        return Phrase("Instrument and target heights are in metres above the mark, 60 at most.")
    if sight.radius_m is not None and not 6.3e6 < sight.radius_m < 6.45e6:
        return Phrase("The Earth's radius is in metres, about 6371000.")
    if sight.refraction is not None and abs(sight.refraction) > 5:
        return Phrase("The refraction is the coefficient k, about 0.13.")
    return ""


def _without_taped_heights(pair: Sighted) -> list[Finding]:
    """Drop the pointings that do not reach the marks, but keep their distances."""
    lacking = [p for p in pair.forward + pair.back if p.offset_m is None]
    if not lacking:
        return []
    pair.forward = [p for p in pair.forward if p.offset_m is not None]
    pair.back = [p for p in pair.back if p.offset_m is not None]
    pair.loose_slopes_m += [p.slope_distance_m for p in lacking if p.slope_distance_m]
    message = Phrase(
        "A zenith angle between {start} and {end} lacks the instrument or target height and "
        "gives no height. Write 0 if it is already reduced to the marks."
    )
    return [_finding("incomplete_sight", message, pair)]


def _geodesic_m(pair: Sighted, marks: Mapping[str, Mark]) -> float | None:
    if pair.geodesics_m:
        return fmean(pair.geodesics_m)
    start, end = marks.get(pair.start), marks.get(pair.end)
    if not start or not end or start.latitude is None or end.latitude is None:
        return None
    from pyproj import Geod

    inverse = Geod(ellps="WGS84").inv(start.longitude, start.latitude, end.longitude, end.latitude)
    return float(inverse[2]) if SHORTEST_M <= inverse[2] <= LONGEST_M else None


def _reduce(pair: Sighted, geodesic_m: float | None, start_height_m: float) -> TrigonometricLine:
    """Iterate, since the distance depends on the mean height and on the refraction found."""
    pointings = pair.forward + pair.back
    radius_m = fmean(p.radius_m for p in pointings)
    dh_m = extra_refraction = discrepancy_m = 0.0
    for _step in range(_ITERATIONS):
        horizontal_m = (
            horizontal_from_geodesic_m(geodesic_m, start_height_m + dh_m / 2, radius_m)
            if geodesic_m
            else fmean(pair.measured_m(extra_refraction))
        )
        rises = [
            sign * _mean_rise_m(side, horizontal_m)
            for sign, side in ((1, pair.forward), (-1, pair.back))
            if side
        ]
        dh_m, discrepancy_m = fmean(rises), rises[0] - rises[-1]
        implied = discrepancy_m * radius_m / (horizontal_m**2 + dh_m**2)
        extra_refraction = max(-1.0, min(1.0, implied))  # Beyond that it is noise, not air.
    sigma_m = one_way_sigma_m(horizontal_m, dh_m) / math.sqrt(len(rises))
    if geodesic_m and not pair.geodesics_m:
        sigma_m = math.hypot(sigma_m, _SIGMA_FROM_COORDINATES_M * dh_m / horizontal_m)
    reciprocal = len(rises) == 2
    return TrigonometricLine(
        pair.start,
        pair.end,
        dh_m,
        sigma_m,
        horizontal_m,
        discrepancy_m if reciprocal else None,
        fmean(p.refraction for p in pointings) + implied if reciprocal else None,
    )


def _mean_rise_m(pointings: Sequence[Pointing], horizontal_m: float) -> float:
    """Each face counts equally, however often it was read, so the index error cancels."""
    faces = ([p for p in pointings if p.face_two == face] for face in (False, True))
    return fmean(fmean(p.rise_m(horizontal_m) for p in face) for face in faces if face)


def _disagreements(pair: Sighted, line: TrigonometricLine) -> Iterator[Finding]:
    limit_m = 3 * math.sqrt(2) * one_way_sigma_m(line.horizontal_m, line.dh_m)
    if line.discrepancy_m is not None and abs(line.discrepancy_m) > limit_m:
        message = Phrase(
            "Forward and back on {start} → {end} differ by {size} m. Check the zenith angles "
            "(degrees, not gons) and the instrument and target heights."
        )
        yield _finding("sights_disagree", message, pair, abs(line.discrepancy_m))
    for side in (pair.forward, pair.back):
        rises = [p.rise_m(line.horizontal_m) for p in side]
        index_m = _INDEX_ERROR * line.horizontal_m * (len({p.face_two for p in side}) - 1)
        if rises and max(rises) - min(rises) > limit_m + index_m:
            message = Phrase(
                "Repeated zenith angles on {start} → {end} differ by {size} m in height."
            )
            yield _finding("sights_disagree", message, pair, max(rises) - min(rises))
    distances = pair.measured_m() or pair.geodesics_m
    slack_m = 0.03 + 5e-5 * line.horizontal_m + _INDEX_ERROR * abs(line.dh_m)
    if distances and max(distances) - min(distances) > slack_m:
        message = Phrase("The distances on {start} → {end} differ by {size} m.")
        yield _finding("sights_disagree", message, pair, max(distances) - min(distances))


def _rough_heights(control: Iterable[Control], sections: Iterable[Section]) -> dict[str, float]:
    """Heights carried from the benchmarks by any route: good to a few metres."""
    heights = {c.name: c.value / (_ROUGH_GRAVITY if c.geopotential else 1) for c in control}
    steps: dict[str, list[tuple[str, float]]] = {}
    for section in sections:
        rise_m = section.value / (_ROUGH_GRAVITY if section.geopotential else 1)
        steps.setdefault(section.start, []).append((section.end, rise_m))
        steps.setdefault(section.end, []).append((section.start, -rise_m))
    waiting = deque(heights)
    while waiting:
        name = waiting.popleft()
        for other, rise_m in steps.get(name, ()):
            if other not in heights:
                heights[other] = heights[name] + rise_m
                waiting.append(other)
    return heights


def _finding(kind: str, message: Phrase, pair: Sighted, size_m: float | None = None) -> Finding:
    text = message.format(start=pair.start, end=pair.end, size=Figure(size_m, 3))
    return Finding(kind, text, (pair.start, pair.end), size_m)
