"""The one position in the rows of a post-processed solution."""

import math
from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.text import fixed
from fieldkit.gnss import doubts
from fieldkit.gnss.average import FEW_FIXES, FLOAT_AGREES_M, RARE_SHARE, Average, average, is_late
from fieldkit.gnss.fix import GRADES, RTK_GRADES, Fix
from fieldkit.gnss.geometry import Geodetic
from fieldkit.gnss.places import centre_of, plane_m
from fieldkit.gnss.track import track_of

_CONSTANT_M = 0.005
_PER_METRE = 1e-6
"""What a formal sigma leaves out, such as multipath and troposphere: 5 mm + 1 ppm."""
FLOAT_SIGMA_M = 0.1
_TRUSTED_FIXED_SHARE = 0.5
_WANDER_M = 0.05
_CHECKED_SATELLITES = 5
"""Four satellites give a position with nothing to check it."""
_WORTHLESS_SCATTER_M = 50

WANDERED = doubts.Doubt(
    "moved", Phrase("The antenna did not stand still at {name}. Observe it again.")
)


def final_row(rows: Sequence[Fix]) -> Fix:
    """The last row, which holds all before it; the last fixed one if most rows are fixed."""
    fixed_rows = [row for row in rows if row.grade == "fixed"]
    return fixed_rows[-1] if len(fixed_rows) >= _TRUSTED_FIXED_SHARE * len(rows) else rows[-1]


def static_position(rows: Sequence[Fix], baseline_m: float) -> Average:
    """The final row, with a sigma for a solution whose method is unknown."""
    last = final_row(rows)
    unmodelled_m = _CONSTANT_M + _PER_METRE * baseline_m
    sigma_m = math.hypot(
        last.sigma_m or 0, unmodelled_m, 0 if last.grade == "fixed" else FLOAT_SIGMA_M
    )
    times = [row.time_s for row in rows]
    used = [row for row in rows if row.grade == last.grade]
    ages_s = [row.correction_age_s for row in used if row.correction_age_s is not None]
    age_s = round(median(ages_s), 2) if ages_s else None
    late = [doubts.OLD_CORRECTIONS] if is_late(last.grade, age_s) else []
    return Average(
        grade=last.grade,
        latitude=last.latitude,
        longitude=last.longitude,
        ellipsoidal_height_m=last.ellipsoidal_height_m,
        sigma_m=sigma_m,
        start_s=min(times),
        end_s=max(times),
        used=len(used),
        correction_age_s=age_s,
        doubts=(*late, *(_fix_doubts(rows) if last.grade == "fixed" else ())),
    )


def _fix_doubts(rows: Sequence[Fix]) -> Iterator[doubts.Doubt]:
    """A fix that has not settled, or that is a minority which the float rows do not bear out."""
    heights = [row.ellipsoidal_height_m for row in rows if row.grade == "fixed"]
    floats = [row.ellipsoidal_height_m for row in rows if row.grade == "float"]
    later, total = heights[len(heights) // 2 :], sum(row.grade in RTK_GRADES for row in rows)
    if max(later) - min(later) > _WANDER_M:
        yield doubts.unsettled(max(later) - min(later))
    elif len(heights) < min(FEW_FIXES, len(rows)):
        yield doubts.BRIEF_FIX
    elif len(heights) < RARE_SHARE * total or (
        len(heights) < _TRUSTED_FIXED_SHARE * total
        and abs(heights[-1] - floats[-1]) > FLOAT_AGREES_M
    ):
        yield doubts.rare_fix(len(heights), total)


def base_note(base: Geodetic, length_m: float) -> str:
    return _(
        "The base is {length} km away, held at latitude {latitude}, longitude {longitude} and "
        "ellipsoidal height {height} m."
    ).format(
        length=fixed(length_m / 1000, 1),
        latitude=fixed(base.latitude, 9),
        longitude=fixed(base.longitude, 9),
        height=fixed(base.ellipsoidal_height_m, 4),
    )


def single_point_position(rows: Sequence[Fix]) -> Average:
    """The mean of the rows that had a satellite to spare."""
    checked = [row for row in rows if row.satellites >= _CHECKED_SATELLITES]
    if not checked:
        raise FieldkitError(
            _("No epoch has more than four usable satellites, so no height can be trusted"),
            remedy=_("Add a navigation file with GPS and Galileo, or observe under open sky."),
        )
    mean = average(track_of(checked))
    if mean.scatter_m > _WORTHLESS_SCATTER_M:
        raise FieldkitError(
            _("The single-point heights scatter by {size} m, so none can be trusted").format(
                size=fixed(mean.scatter_m, 0)
            ),
            remedy=_("Check the navigation file, or observe under open sky."),
        )
    return mean.doubted(WANDERED) if _has_wandered(checked) else mean


def _has_wandered(rows: Sequence[Fix]) -> bool:
    places = plane_m(track_of(rows), np.arange(len(rows)))
    away = np.abs(places - centre_of(places)) > GRADES["single"].radius_m
    return bool(away.mean() > RARE_SHARE)
