"""Readings brought down from the gravimeter's sensor to the mark.

Gravity on the mark is that at the sensor plus its height times the vertical gradient:
0.3086 mGal/m, unless the station has its own.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, median

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.gravity.normal import FREE_AIR_GRADIENT
from fieldkit.gravity.visits import Run, Visit

GRADIENT_SIGMA_MGAL_PER_M = 0.05
"""Assumed: how far a station's gradient lies from the normal one."""
_UNEQUAL_M = 0.2
_POSSIBLE_MGAL_PER_M = (0.03, 1.0)


@dataclass(frozen=True)
class Reduced:
    visits: list[Visit]
    unmeasured: tuple[str, ...]
    """Stations read with no height, in a run that has heights. They took its median."""
    assumed_m: Mapping[str, float]
    """For each station, the mean height that was reduced at the normal gradient."""

    def sigmas_mgal(self, bases: Collection[str]) -> dict[str, float]:
        """What the assumed gradients leave in doubt: the station's own, and the bases'."""
        base_m = fmean(self.assumed_m[name] for name in bases)
        return {
            name: GRADIENT_SIGMA_MGAL_PER_M * math.hypot(height_m, base_m) * (name not in bases)
            for name, height_m in self.assumed_m.items()
        }

    def unequal(self, bases: Collection[str]) -> tuple[str, ...]:
        """The stations where even a gradient shared with the bases would matter."""
        base_m = fmean(self.assumed_m[name] for name in bases)
        apart = (n for n, height_m in self.assumed_m.items() if abs(height_m - base_m) > _UNEQUAL_M)
        return tuple(name for name in apart if name not in bases)


def checked_gradient(mgal_per_m: float) -> float:
    """The decrease of gravity with height, which is published with either sign."""
    if not _POSSIBLE_MGAL_PER_M[0] <= abs(mgal_per_m) <= _POSSIBLE_MGAL_PER_M[1]:
        raise FieldkitError(
            _("This is not a vertical gradient of gravity"),
            value=f"{mgal_per_m:g}",
            remedy=_("Give it in mGal per metre, like 0.3086."),
        )
    return abs(mgal_per_m)


def reduced_to_marks(visits: Sequence[Visit], gradients: Mapping[str, float]) -> Reduced:
    """``gradients`` go by station; the one named "" serves all the others."""
    stated: dict[Run, list[float]] = defaultdict(list)
    for visit in visits:
        if visit.instrument_height_m is not None:
            stated[visit.run].append(visit.instrument_height_m)
    reduced, unmeasured, assumed = [], [], defaultdict(list)
    for visit in visits:
        height_m = visit.instrument_height_m
        if height_m is None and visit.run in stated:
            height_m = median(stated[visit.run])
            unmeasured.append(visit.station)
        height_m = height_m or 0.0
        own = gradients.get(visit.station, gradients.get(""))
        reduced.append(replace(visit, reduction_mgal=height_m * (own or FREE_AIR_GRADIENT)))
        if visit.run in stated:
            assumed[visit.station].append(0.0 if own else height_m)
    # A run with no heights is taken to have stood as the others did.
    usual_m = median(map(fmean, assumed.values())) if assumed else 0.0
    means = {v.station: fmean(assumed.get(v.station) or [usual_m]) for v in visits}
    return Reduced(reduced, tuple(dict.fromkeys(unmeasured)), means)
