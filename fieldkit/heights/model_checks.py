"""What is wrong with a model itself, said when it is fitted and whenever it is used."""

from collections.abc import Iterator

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding
from fieldkit.geoid.model import HeightModel

_POOR_M = 0.15
"""A leave-one-out error beyond this is more than GNSS and leveling explain."""
_FOOT_M = 0.3048
_DATUM_REACH_M = 2.5
"""No sea-level datum lies further than this from the geoid."""
_CIRCULAR = ((3, 0.0016), (6, 0.0061))
"""So many marks with ΔN within so many metres of zero: rounding alone, with no survey in it."""
_TIMES_N = {
    1: Phrase(
        "ΔN is {size} m, which is the geoid height: H and h are the same kind of height. Either "
        "H is ellipsoidal, or h already has a geoid subtracted."
    ),
    2: Phrase("ΔN is {size} m, twice the geoid height: the columns of h and H are swapped."),
    -1: Phrase("ΔN is {size} m, minus the geoid height: the geoid was applied to H twice."),
}


def model_findings(model: HeightModel) -> Iterator[Finding]:
    yield from _impossible(model)
    if model.loo_rms_m is None:
        message = Phrase(
            "Nothing checks this fit: without any one of its marks it could not be made, and its "
            "sigmas rest on an assumed noise. Add a mark."
        )
        yield Finding("unchecked_fit", message)
    elif model.loo_rms_m > _POOR_M:
        message = Phrase(
            "The marks predict each other only to {size} mm. Look for blunders, and for positions "
            "from different bases."
        ).format(size=Figure(1000 * model.loo_rms_m, 0))
        yield Finding("poor_fit", message, (), model.loo_rms_m)


def _impossible(model: HeightModel) -> Iterator[Finding]:
    """Mistakes in the columns, which a surface absorbs so well that no residual shows them."""
    dn_m, h_m = np.array([(mark.dn_m, mark.ellipsoidal_height_m) for mark in model.marks]).T
    geoid_m = model.geoid_at_marks_m
    height_m, typical_m = h_m - geoid_m + dn_m, float(np.median(dn_m))
    message, undulation_m = None, float(np.median(geoid_m))
    if _spread(dn_m) > max(0.1, 10 * _spread(height_m * _FOOT_M - h_m + geoid_m)):
        message = Phrase("The leveled heights rise 3.28 times as fast as GNSS's: they are in feet.")
    elif _spread(dn_m) > max(0.1, 10 * _spread(height_m - h_m * _FOOT_M + geoid_m)):
        message = Phrase(
            "The GNSS heights rise 3.28 times as fast as the leveled: they are in feet."
        )
    elif np.abs(height_m - h_m).max() < _CIRCULAR[0][1]:
        message = _TIMES_N[1]
    elif any(len(dn_m) >= count and np.abs(dn_m).max() < within for count, within in _CIRCULAR):
        message = Phrase(
            "ΔN is zero at every mark, so these heights were computed as h − N and not leveled. "
            "They say nothing of the datum."
        )
    elif abs(typical_m) > _DATUM_REACH_M:
        reach_m = min(_DATUM_REACH_M, abs(undulation_m) / 3)
        alike = (why for k, why in _TIMES_N.items() if abs(typical_m - k * undulation_m) < reach_m)
        message = next(alike, None)
    if message:
        yield Finding("implausible_fit", message.format(size=Figure(typical_m, 2)), (), typical_m)


def _spread(values: Floats) -> float:
    """One blunder among four marks or more does not move it."""
    away = np.abs(values - np.median(values))
    return float(np.median(away) if len(values) > 3 else away.max())
