"""Another global model in the place of EGM2008's low degrees.

Its coefficients are brought to EGM2008's GM and radius, by (GM′/GM)(a′/a)ⁿ, and to its tide-free
system. The difference from EGM2008 is then a series of its own, to be added to EGM2008's fields.
"""

from dataclasses import dataclass

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.geoid.coefficients import GM, MAX_DEGREE, RADIUS_M, Series, load_series
from fieldkit.geoid.harmonics import Band

_PERMANENT_TIDE = 4.4228e-8 * -0.31460
"""A₀H₀, the permanent tide's own share of the normalised C₂₀."""
_LOVE_K = 0.3
TIDE_IN_C20 = {
    "tide_free": 0.0,
    "zero_tide": _LOVE_K * _PERMANENT_TIDE,
    "mean_tide": (1 + _LOVE_K) * _PERMANENT_TIDE,
}
_C20_AGREEMENT = 1e-9
"""Modern models agree well within this, and the tide systems lie four times as far apart."""
_SATELLITE_ONLY_DEGREE = 300
_SATELLITE_USABLE_DEGREE = 200
_FARTHEST_M = 10.0


def usable_degree(highest: int) -> int:
    """A model that ends by degree 300 is from satellites alone, and noisy above 200."""
    return min(
        highest, _SATELLITE_USABLE_DEGREE if highest <= _SATELLITE_ONLY_DEGREE else MAX_DEGREE
    )


@dataclass(frozen=True)
class Potential:
    name: str
    gm: float
    radius_m: float
    tide_system: str
    coefficients: Floats
    """Fully normalised, as [cosine or sine, degree, order]."""


@dataclass(frozen=True)
class OtherModel:
    name: str
    tide_system: str
    """The file's own."""
    difference: Series
    """The model minus EGM2008."""

    @property
    def degrees(self) -> Band:
        return 2, self.difference.degree

    def as_json(self) -> dict[str, str | int]:
        return {"name": self.name, "degree": self.degrees[1], "tide_system": self.tide_system}

    def summary(self) -> str:
        return _("{name} ({tide}) takes the place of EGM2008 up to degree {degree}.").format(
            name=self.name, tide=self.tide_system, degree=self.degrees[1]
        )

    @classmethod
    def of(cls, potential: Potential) -> "OtherModel":
        """Where no tide system is stated, C₂₀ tells it."""
        count = potential.coefficients.shape[1]
        ratios = potential.gm / GM, potential.radius_m / RADIUS_M
        if max(abs(ratio - 1) for ratio in ratios) > 1e-3:
            raise _not_the_earth()
        values = potential.coefficients * (ratios[0] * ratios[1] ** np.arange(count))[:, None]
        for order in range(count):
            own = load_series()[0].block(range(order, order + 1), count - order)[0]
            values[:, order:, order] -= own
        values[:, :2] = 0
        if not RADIUS_M * np.linalg.norm(values) < _FARTHEST_M:
            raise _not_the_earth()
        system = potential.tide_system
        if system not in TIDE_IN_C20:
            near = (s for s, c in TIDE_IN_C20.items() if abs(values[0, 2, 0] - c) < _C20_AGREEMENT)
            if not (system := next(near, "")):
                raise FieldkitError(
                    _("The model's tide system is not known"),
                    remedy=_("State tide_system in its header: {names}.").format(
                        names=", ".join(TIDE_IN_C20)
                    ),
                )
        values[0, 2, 0] -= TIDE_IN_C20[system]
        by_order = np.tri(count, dtype=bool).T
        cosines, sines = values[0].T[by_order], values[1].T[by_order][count:]
        return cls(potential.name, system, Series(count - 1, count - 1, cosines, sines))


def _not_the_earth() -> FieldkitError:
    return FieldkitError(
        _("This model is too far from EGM2008 to be the Earth's whole field"),
        remedy=_("Give an ICGEM .gfc file, unpacked and with its whole header."),
    )
