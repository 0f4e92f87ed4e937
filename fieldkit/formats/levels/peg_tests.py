"""Know a two-peg test by its readings, where the level stored it like part of a line."""

from collections.abc import Sequence

from fieldkit.formats.levels.log import Shot
from fieldkit.leveling.items import Side

_SAME_DIFFERENCE_M = 0.03
_OFF_CENTRE_M = 5.0


def is_peg_test(sights: Sequence[tuple[Side, Shot]]) -> bool:
    """Whether four sights level one difference twice, at least once from off centre.

    A line's second setup looks back at the first one's fore point, and a repeated setup at the
    same back point. A test's sights are numbered one by one, so it does neither.
    """
    first, second = dict(sights[:2]), dict(sights[2:])
    if len(first) < 2 or len(second) < 2:
        return False
    if second["back"].name in (first["back"].name, first["fore"].name):
        return False
    one, other = (s["back"].reading.metres - s["fore"].reading.metres for s in (first, second))
    off_centre_m = max(
        abs((setup["back"].distance_m or 0) - (setup["fore"].distance_m or 0))
        for setup in (first, second)
    )
    return abs(one - other) <= _SAME_DIFFERENCE_M and off_centre_m >= _OFF_CENTRE_M
