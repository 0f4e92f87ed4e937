"""The surfaces that ``auto`` averages, and how likely each is before any mark is seen.

A member is ΔN = constant + tilt + bend [+ rise · h] + signal + noise. The tilt and the bend are
the terms of the 5-parameter surface, and the rise is what 6 and 7 add. Each coefficient but the
constant is drawn from a normal law about zero, which shrinks it, and the signal is Matérn 3/2.
Members differ in the sizes of those laws, which are held here as ratios to the noise.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.core.earth import MEAN_RADIUS_M
from fieldkit.geoid.area import diameter_m
from fieldkit.geoid.collocation import Signal
from fieldkit.geoid.frame import LocalFrame
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.surfaces import TERMS, Surface, basis, published_parameters


class Prior(NamedTuple):
    """A log-normal law."""

    median: float
    spread: float
    """The sigma of the natural logarithm: at 1.6, a third of cases are five times off or more."""

    def cost(self, logarithm: Floats) -> Floats:
        """−2 log density, less a constant."""
        cost: Floats = ((logarithm - np.log(self.median)) / self.spread) ** 2
        return cost


class Priors(NamedTuple):
    """Round figures for GNSS and leveling on a global geoid, fitted to no set of marks."""

    noise_m: Prior = Prior(0.015, 0.6)
    signal_m: Prior = Prior(0.025, 1.0)
    length_m: Prior = Prior(15_000.0, 1.6)
    tilt: Prior = Prior(0.6e-6, 1.6)
    rise: Prior = Prior(1e-4, 1.6)
    """Like ``tilt``, in metres for each metre."""


PRIOR_DOF = 2
"""What the priors know of the noise is worth this many marks."""

_LENGTHS_M = 15_000 * 2.5 ** np.arange(-5.0, 4)
_SIGNALS = 0.2 * 1.7 ** np.arange(14.0)
_TILTS = 4e-5 * 4 ** np.arange(-3.0, 6)
_RISES = (0.002, 0.016, 0.128, 1.0)
_STEEPEST = 1e4
"""A tilt that adds up to this many noises across the area is as good as unshrunk."""
_LEAST_BEND_M = 100_000.0
_LEAST_NOISE_M = 0.001
_STATED_SHARE = 0.75
"""Receivers seldom overstate their sigma, so the noise is at least this share of it."""


@dataclass(frozen=True, slots=True)
class Family:
    """A lattice of members. A model file holds it whole, so later priors change no stored model."""

    lengths_m: tuple[float, ...]
    signals: tuple[float, ...]
    tilts: tuple[float, ...]
    rises: tuple[float, ...]
    """Like the two before, sigmas over the noise's. Empty where ΔN does not depend on h."""
    bend_m: float
    """The distance over which the tilt is expected to change by its own size."""
    least_noise_m: float
    priors: Priors

    @classmethod
    def of(cls, marks: MarkSet, signal: Signal | None = None) -> "Family":
        """Without the rise. ``signal`` is the covariance, where many marks leave no doubt of it."""
        across_m, priors = diameter_m(marks.plane_m), Priors()
        stated_m = float(np.median(marks.stated_m[marks.stated_m > 0].tolist() or [0.0]))
        noise_m = priors.noise_m._replace(median=max(priors.noise_m.median, stated_m))
        return cls(
            lengths_m=(signal.length_m,) if signal else _rounded(_LENGTHS_M),
            signals=(signal.ratio**0.5,) if signal else _rounded(_SIGNALS),
            tilts=_rounded(_TILTS[across_m * _TILTS <= _STEEPEST]),
            rises=(),
            bend_m=round(max(across_m, _LEAST_BEND_M)),
            least_noise_m=max(_STATED_SHARE * stated_m, _LEAST_NOISE_M),
            priors=priors._replace(noise_m=noise_m),
        )

    def with_rise(self) -> "Family":
        return replace(self, rises=_RISES)

    @property
    def surface(self) -> Surface:
        """By its number of terms."""
        return "6" if self.rises else "5"

    @property
    def terms(self) -> tuple[str, ...]:
        return (*TERMS["5"], *["h"] * bool(self.rises))

    def design(
        self, frame: LocalFrame, latitude: Floats, longitude: Floats, height_m: Floats
    ) -> Floats:
        """[point, term]: 1, east and north in metres, two bends, and h if there is a rise."""
        terms = basis("5", frame, latitude, longitude, height_m) * self._units
        return np.column_stack([terms, height_m]) if self.rises else terms

    def parameters(self, frame: LocalFrame, coefficients: Floats) -> Floats:
        """The X of each of :attr:`terms`, from the coefficients of :meth:`design`."""
        flat = published_parameters("5", frame, coefficients[:5] * self._units)
        return np.append(flat, coefficients[5:])

    @property
    def trends(self) -> Floats:
        """[trend, term]: the sigma of each coefficient but the constant, over the noise's."""
        rises = [[rise] for rise in self.rises] or [[]]
        return np.array([[tilt] * 4 + rise for tilt in self.tilts for rise in rises])

    def prior(self) -> tuple[Floats, Floats]:
        """Each member's log probability, and the noise that it expects: [length, signal, trend].

        Given the ratios, the log-normal priors leave a normal law for the logarithm of the noise.
        A scaled inverse chi-square with the same mode and nearly the same curvature takes its
        place. That integrates in closed form, and resists a noise near zero more.
        """
        priors, trends = self.priors, np.log(self.trends)
        sizes = [
            (priors.noise_m, np.zeros(1)),
            (priors.signal_m, np.log(self.signals)[:, None]),
            (priors.tilt, trends[:, 0]),
            *[(priors.rise, trends[:, -1])] * bool(self.rises),
        ]
        pulls = sum((np.log(law.median) - ratio) / law.spread**2 for law, ratio in sizes)
        noise = pulls / sum(law.spread**-2 for law, _ratio in sizes)
        cost = priors.length_m.cost(np.log(self.lengths_m))[:, None, None]
        cost = cost + sum(law.cost(noise + ratio) for law, ratio in sizes)
        logarithm = -cost / 2 - np.logaddexp.reduce(-cost / 2, axis=None)
        return logarithm, np.broadcast_to(np.exp(noise), cost.shape)

    @property
    def _units(self) -> Floats:
        bend = MEAN_RADIUS_M**2 / self.bend_m
        return np.array([1, MEAN_RADIUS_M, MEAN_RADIUS_M, bend, bend / 2])


def _rounded(values: Floats) -> tuple[float, ...]:
    return tuple(float(f"{value:.4g}") for value in values)
