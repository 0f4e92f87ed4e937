"""The one position in the rows of a post-processed solution."""

import math
from collections.abc import Sequence

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.text import fixed
from fieldkit.gnss.average import Average, average
from fieldkit.gnss.fix import Fix
from fieldkit.gnss.track import track_of

_CONSTANT_M = 0.005
_PER_METRE = 1e-6
"""What a formal sigma leaves out, such as multipath and troposphere: 5 mm + 1 ppm."""
_FLOAT_SIGMA_M = 0.1
_TRUSTED_FIXED_SHARE = 0.5
_CHECKED_SATELLITES = 5
"""Four satellites give a position with nothing to check it."""
_WORTHLESS_SCATTER_M = 50


def static_position(rows: Sequence[Fix], baseline_m: float) -> Average:
    """The last row, which holds all before it; the last fixed one if most rows are fixed."""
    fixed_rows = [row for row in rows if row.grade == "fixed"]
    last = fixed_rows[-1] if len(fixed_rows) >= _TRUSTED_FIXED_SHARE * len(rows) else rows[-1]
    unmodelled_m = _CONSTANT_M + _PER_METRE * baseline_m
    sigma_m = math.hypot(
        last.sigma_m or 0, unmodelled_m, 0 if last.grade == "fixed" else _FLOAT_SIGMA_M
    )
    times = [row.time_s for row in rows]
    return Average(
        last.grade,
        last.latitude,
        last.longitude,
        last.ellipsoidal_height_m,
        sigma_m,
        min(times),
        max(times),
        used=sum(row.grade == last.grade for row in rows),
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
    return mean
