"""The mean of an antenna at rest, with a sigma that allows for correlated epochs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fieldkit.core.items import Grade, Position
from fieldkit.gnss import doubts
from fieldkit.gnss.doubts import OLDEST_CORRECTIONS_S, Doubt
from fieldkit.gnss.fix import GRADES, Fix, Flaw, time_text
from fieldkit.gnss.levels import SHORTEST_STOP_S, STEP_M, Series, levels, spread
from fieldkit.gnss.track import (
    AGE,
    FLAWS,
    GRADE_OF_RANK,
    HEIGHT,
    LATITUDE,
    LONGITUDE,
    RANK,
    ROUNDING,
    SIGMA,
    TIME,
    Rows,
    Track,
    base_codes,
    base_id,
    interval_s,
)

CORRELATION_TIME_S = 120.0
"""Multipath keeps the same sign for minutes."""
LASTING_SHARE = 0.25
"""The share of an epoch's variance that no occupation averages away, such as troposphere."""
FEW_FIXES = 5
_LEAST_SIGMA_M = 0.005
_OUTLIER_SIGMAS = 4
_MANY_OUTLIERS = 0.1
_DRIFT_M = 0.04
_FIXES_TO_SEE_DRIFT = 9
_MOST_FIXES_SEARCHED = 100_000
"""A day at 1 Hz. More would only cost memory."""
_HELD_LEVEL_S = 5.0
"""A shorter level at either end of a stop is the pole being set down or picked up."""
_FLAWED_SHARE = 0.05
"""Low, because the sentence that shows a flaw may come with only one epoch in ten."""
_FINE_ROUNDING_M = 0.01
RARE_SHARE = 0.25
_PROVEN_FIX_S = 10.0
_PROVEN_LOST_FIX_S = 30.0
FLOAT_AGREES_M = 0.10
_FLOAT_SIGMAS = 10
"""A float solution's own sigma is several times too small."""

_FLAW_DOUBTS = {
    Flaw.ZERO_SEPARATION: doubts.ZERO_SEPARATION,
    Flaw.COARSE: doubts.COARSE_ALTITUDE,
    Flaw.DISAGREEING: doubts.SENTENCES_DISAGREE,
    Flaw.LOCAL_DATUM: doubts.LOCAL_DATUM,
}


@dataclass(frozen=True, slots=True)
class Average:
    """Of the antenna, not yet of the mark."""

    grade: Grade
    latitude: float
    longitude: float
    ellipsoidal_height_m: float
    sigma_m: float
    start_s: float
    end_s: float
    used: int = 1
    outliers: int = 0
    scatter_m: float = 0.0
    """The standard deviation of the heights used."""
    base: str = ""
    correction_age_s: float | None = None
    """The median of the fixes used."""
    doubts: tuple[Doubt, ...] = ()

    @classmethod
    def of_one(cls, fix: Fix) -> "Average":
        return cls(
            grade=fix.grade,
            latitude=fix.latitude,
            longitude=fix.longitude,
            ellipsoidal_height_m=fix.ellipsoidal_height_m,
            sigma_m=math.hypot(fix.sigma_m or GRADES[fix.grade].sigma_m, fix.rounding_m),
            start_s=fix.time_s,
            end_s=fix.time_s,
            base=fix.base,
            correction_age_s=fix.correction_age_s,
            doubts=tuple(_receiver_doubts(fix.grade, fix.correction_age_s, fix.flaws)),
        )

    def doubted(self, *more: Doubt) -> "Average":
        return replace(self, doubts=tuple(dict.fromkeys((*self.doubts, *more))))

    def position(self, name: str, antenna_m: float | None, *, automatic: bool = False) -> Position:
        """The mark under the antenna. This is the one place where its height is subtracted."""
        return Position(
            name=name,
            latitude=self.latitude,
            longitude=self.longitude,
            ellipsoidal_height_m=self.ellipsoidal_height_m - (antenna_m or 0),
            sigma_m=self.sigma_m,
            grade=self.grade,
            antenna_m=antenna_m,
            time=time_text(self.start_s),
            base=self.base,
            correction_age_s=self.correction_age_s,
            duration_s=round(max(self.end_s - self.start_s, 0.0), 3),
            doubts=tuple(dict.fromkeys(doubt.kind for doubt in self.doubts)),
            automatic=automatic,
        )


def average(track: Track, rows: Rows | None = None) -> Average:
    """The mean of the best grade of fix in a track, or in some rows, without outliers in height.

    Rounding is the same error in every epoch, so it is added to the sigma of the mean.
    """
    rows = np.arange(len(track)) if rows is None else rows
    rank = track[rows, RANK].min()
    grade = GRADE_OF_RANK[int(rank)]
    best = rows[track[rows, RANK] == rank]
    heights = track[best, HEIGHT]
    limit_m = max(_OUTLIER_SIGMAS * spread(heights), GRADES[grade].outlier_m)
    kept = best[np.abs(heights - np.median(heights)) <= limit_m]
    scatter_m = float(track[kept, HEIGHT].std(ddof=1)) if len(kept) > 1 else 0.0
    start_s, end_s = float(track[kept[0], TIME]), float(track[kept[-1], TIME])
    stated_m = _stated_sigma_m(track, kept)
    epoch_m = max(stated_m or GRADES[grade].sigma_m, scatter_m)
    first_longitude = track[kept[0], LONGITUDE]
    eastward = float(((track[kept, LONGITUDE] - first_longitude + 180) % 360 - 180).mean())
    age_s = _age_s(track, kept)
    found = list(_receiver_doubts(grade, age_s, _common_flaws(track, best)))
    if grade == "fixed":
        found += _movement(track, best, stated_m) or outlier_doubts(
            len(best) - len(kept), len(best)
        )
    return Average(
        grade=grade,
        latitude=float(track[kept, LATITUDE].mean()),
        longitude=math.remainder(first_longitude + eastward, 360),
        ellipsoidal_height_m=float(track[kept, HEIGHT].mean()),
        sigma_m=math.hypot(
            sigma_of_mean(epoch_m, end_s - start_s, len(kept)), _rounding_m(track, kept)
        ),
        start_s=start_s,
        end_s=end_s,
        used=len(kept),
        outliers=len(best) - len(kept),
        scatter_m=scatter_m,
        base=_last_base(track, kept),
        correction_age_s=age_s,
        doubts=tuple(found),
    )


def sigma_of_mean(epoch_sigma_m: float, duration_s: float, count: int) -> float:
    """σ·√(s + (1 − s)/n), with s the lasting share and n = 1 + T/2τ independent epochs.

    >>> round(sigma_of_mean(0.02, 60, 600), 4)
    0.0184
    """
    independent = min(count, 1 + max(duration_s, 0) / (2 * CORRELATION_TIME_S))
    share = LASTING_SHARE + (1 - LASTING_SHARE) / independent
    return max(epoch_sigma_m * math.sqrt(share), _LEAST_SIGMA_M)


def is_late(grade: Grade, age_s: float | None) -> bool:
    """Only a fixed solution is spoiled by it: DGPS corrections serve for minutes."""
    return grade == "fixed" and round(age_s or 0) > OLDEST_CORRECTIONS_S


def without_late(track: Track, rows: Rows) -> Rows:
    """The fixed rows with fresh corrections, unless too few are left."""
    fresh = rows[np.round(track[rows, AGE]) <= OLDEST_CORRECTIONS_S]
    return fresh if min(FEW_FIXES, len(rows) / 2) <= len(fresh) < len(rows) else rows


def levels_of(track: Track, rows: Rows) -> list[Rows]:
    """Fixed rows, split where the height stepped and stayed. A last digit's flicker is no step."""
    least_m = STEP_M + 2 * _rounding_m(track, rows)
    return [rows[level] for level in levels(track[rows, TIME], track[rows, HEIGHT], least_m)]


def outlier_doubts(count: int, total: int) -> list[Doubt]:
    return [doubts.many_outliers(count, total)] if count > max(2, _MANY_OUTLIERS * total) else []


def fix_doubts(mean: Average, floats: Track, *, among_others: bool, outages: bool) -> list[Doubt]:
    """Whether a fix was held too briefly to be believed.

    ``floats`` are the float epochs in the same place. ``among_others`` says that the receiver
    sent fixes that were not used, and ``outages`` that it sent epochs with none.
    """
    if mean.grade != "fixed":
        return []
    few = mean.used < FEW_FIXES
    if ((among_others or outages) and few) or (
        outages and mean.end_s - mean.start_s < SHORTEST_STOP_S
    ):
        return [doubts.BRIEF_FIX]
    total = mean.used + len(floats)
    if mean.used >= RARE_SHARE * total:
        return []
    held_s = mean.used * interval_s(floats[:, TIME])
    lost = np.count_nonzero(floats[:, TIME] > mean.start_s) > mean.used
    if round(held_s, 1) < (_PROVEN_LOST_FIX_S if lost else _PROVEN_FIX_S) or _denies(floats, mean):
        return [doubts.rare_fix(mean.used, total)]
    return []


def _denies(floats: Track, mean: Average) -> bool:
    """Whether the float solution had settled, by its own sigma, at another height."""
    last = floats[floats[:, TIME] < mean.start_s][-1:]
    apart_m = np.abs(last[:, HEIGHT] - mean.ellipsoidal_height_m)
    allowed_m = np.maximum(FLOAT_AGREES_M, _FLOAT_SIGMAS * last[:, SIGMA])
    return bool(((last[:, SIGMA] > 0) & (apart_m > allowed_m)).any())


def _receiver_doubts(grade: Grade, age_s: float | None, flaws: int) -> Iterator[Doubt]:
    if is_late(grade, age_s):
        yield doubts.OLD_CORRECTIONS
    if flaws:
        yield from (doubt for flaw, doubt in _FLAW_DOUBTS.items() if flaws & flaw)


def _common_flaws(track: Track, rows: Rows) -> int:
    flaws = track[rows, FLAWS].astype(np.uint8)
    common = sum(flaw for flaw in Flaw if np.mean(flaws & flaw.value > 0) >= _FLAWED_SHARE)
    return common if _rounding_m(track, rows) > _FINE_ROUNDING_M else common & ~Flaw.COARSE


def _stated_sigma_m(track: Track, rows: Rows) -> float:
    stated = track[rows, SIGMA]
    return float(np.median(stated[stated > 0])) if stated.any() else 0.0


def _age_s(track: Track, rows: Rows) -> float | None:
    ages_s = track[rows, AGE]
    return round(float(np.median(ages_s[ages_s >= 0])), 2) if ages_s.max() >= 0 else None


def _last_base(track: Track, rows: Rows) -> str:
    codes = base_codes(track, rows[::-1])
    return base_id(codes[np.argmax(codes > 0)])


def _rounding_m(track: Track, rows: Rows) -> float:
    """The median, since a receiver that drops trailing zeros looks coarse now and then."""
    return float(np.median(track[rows, ROUNDING]))


def _movement(track: Track, rows: Rows, stated_sigma_m: float) -> list[Doubt]:
    """A height that ended at another level than it began, or that drifted."""
    rows = rows[:: math.ceil(len(rows) / _MOST_FIXES_SEARCHED)]
    held = [
        float(np.median(track[level, HEIGHT]))
        for level in levels_of(track, rows)
        if track[level[-1], TIME] - track[level[0], TIME] >= _HELD_LEVEL_S
    ]
    heights = track[rows, HEIGHT]
    if len(held) > 1:
        usual_m = float(np.median(heights))
        for size_m in (usual_m - held[0], held[-1] - usual_m, held[-1] - held[0]):
            if abs(size_m) > STEP_M:
                return [doubts.height_moved(size_m)]
    least_m = max(_DRIFT_M, 2 * stated_sigma_m, 4 * _rounding_m(track, rows))
    return [doubts.height_moved(drift_m)] if (drift_m := _drift_m(heights, least_m)) else []


def _drift_m(heights: Series, least_m: float) -> float:
    if len(heights) < _FIXES_TO_SEE_DRIFT:
        return 0.0
    first, _, last = np.array_split(heights, 3)
    drift_m = float(np.median(last) - np.median(first))
    return drift_m if abs(drift_m) > max(least_m, 3 * min(spread(first), spread(last))) else 0.0
