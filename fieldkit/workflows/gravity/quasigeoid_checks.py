"""A regional geoid held against GNSS-leveling marks and against EGM2008."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.geoid.grid import Grid
from fieldkit.gravity.geoid_sigma import widening
from fieldkit.gravity.kinds import NORMAL_KINDS
from fieldkit.heights.pairs import Pair
from fieldkit.workflows.gravity.quasigeoid_result import CheckMark, RegionalGeoid

FEWEST_MARKS = 5
"""Fewer cannot tell two geoids apart."""
_OFFSET_MGAL = 5.0


def check_marks(
    pairs: Sequence[Pair], geoid: Grid, quasigeoid: Grid, sigma: Grid
) -> list[CheckMark]:
    """The marks inside the grids, which are read as ``fit`` reads them."""
    places = np.array([(p.position.latitude, p.position.longitude) for p in pairs]).reshape(-1, 2)
    modelled_m = np.column_stack([grid.sample(*places.T) for grid in (geoid, quasigeoid, sigma)])
    marks = []
    for pair, (geoid_m, quasigeoid_m, sigma_m) in zip(pairs, modelled_m.tolist(), strict=True):
        position = pair.position
        observed_m = position.ellipsoidal_height_m - pair.height_m
        if np.isfinite(geoid_m):
            misses_m = observed_m - geoid_m, observed_m - quasigeoid_m, observed_m - pair.geoid_m
            place = position.latitude, position.longitude
            marks.append(CheckMark(position.name, *place, *misses_m, sigma_m))
    return marks


def with_covering_sigma(result: RegionalGeoid, height_kind: str) -> RegionalGeoid:
    """The sigmas widened as far as the marks ask, if there are enough of them."""
    if len(marks := result.marks) < FEWEST_MARKS:
        return result
    normal = height_kind in NORMAL_KINDS
    miss_m = np.array([m.quasigeoid_miss_m if normal else m.geoid_miss_m for m in marks])
    sigma_m = np.array([mark.sigma_m for mark in marks])
    factor = widening(miss_m, sigma_m)
    apart_m = abs(miss_m - np.average(miss_m, weights=sigma_m**-2))
    return replace(
        result,
        sigma=replace(result.sigma, values=result.sigma.values * factor),
        marks=[replace(mark, sigma_m=mark.sigma_m * factor) for mark in marks],
        sigma_factor=factor,
        within_two_sigmas=int((apart_m <= 2 * factor * sigma_m).sum()),
    )


def judge(result: RegionalGeoid, pairs: Sequence[Pair], height_kind: str) -> Iterator[Finding]:
    """Normal heights test the quasigeoid, and all other kinds the geoid."""
    if abs(offset_mgal := result.spreads()["residual_mgal"].mean) > _OFFSET_MGAL:
        message = Phrase(
            "Gravity differs from EGM2008's by {size} mGal on average, which warps the geoid. "
            "Check the gravity datum (Potsdam values are about 15 mGal high), and that the "
            "heights are above sea level."
        )
        yield Finding("gravity_offset", message.format(size=Figure(offset_mgal, 1, sign=True)))
    inside = {mark.name for mark in result.marks}
    if outside := tuple(p.position.name for p in pairs if p.position.name not in inside):
        message = Phrase("These marks lie outside the grid and test nothing: {names}.")
        yield Finding("outside_geoid", message.format(names=listed(outside)), outside)
    if len(result.marks) < FEWEST_MARKS:
        message = Phrase(
            "Nothing shows that this geoid is better than EGM2008. Add at least {count} marks "
            "with both GNSS and a leveled height, spread over the area."
        )
        yield Finding("unchecked", message.format(count=FEWEST_MARKS))
        return
    misses = result.misses()
    ours_m = misses["quasigeoid" if height_kind in NORMAL_KINDS else "geoid"].std or 0.0
    if ours_m >= (theirs_m := misses["egm2008"].std or 0.0):
        message = Phrase(
            "At the marks this model scatters by {ours} m, and plain EGM2008 by {theirs} m. "
            "Keep EGM2008, or check the gravity and the elevation grid."
        ).format(ours=Figure(ours_m, 3), theirs=Figure(theirs_m, 3))
        yield Finding("no_improvement", message, size=ours_m - theirs_m)
