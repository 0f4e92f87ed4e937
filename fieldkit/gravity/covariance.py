"""The covariance of Bouguer anomalies, a·exp(−b·distance), and its fit to stations."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.core.arrays import Floats

LEAST_NOISE_MGAL2 = 0.01**2
"""No station is trusted beyond this, which keeps coincident stations solvable."""

_CLASS_EDGES = (0, 0.005, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1)
_FEWEST_PAIRS = 10


@dataclass(frozen=True, slots=True)
class Covariance:
    variance_mgal2: float
    """a."""
    length_km: float
    """1/b."""
    noise_mgal2: float = LEAST_NOISE_MGAL2
    """What two stations do not share however close they are."""

    def at(self, distance_km: ArrayLike) -> Floats:
        return np.asarray(self.variance_mgal2 * np.exp(np.divide(distance_km, -self.length_km)))

    def difference_variance_mgal2(self, distance_km: ArrayLike) -> Floats:
        """The variance of the difference of two anomalies this far apart."""
        return 2 * (self.variance_mgal2 - self.at(distance_km))


TYPICAL = Covariance(variance_mgal2=30.0**2, length_km=300.0)
"""Stands in where stations are too few or too far to say: 2.4 mGal in 1 km, 7.7 in 10 km."""


def fit_covariance(
    variance_mgal2: float, distance_km: Floats, difference_mgal: Floats
) -> Covariance:
    """Fit b and the noise to the anomaly differences of pairs of stations, given a.

    In each class of distance, the covariance lies below a by half the mean squared difference.
    That is estimated from the square roots of the differences (Cressie and Hawkins), which
    resists blunders, and fitted in logarithms so that the short distances count fully.
    """
    order = np.argsort(distance_km)
    cuts = np.round(np.multiply(_CLASS_EDGES, len(order))).astype(int)
    classes = [pairs for pairs in np.split(order, cuts) if len(pairs) >= _FEWEST_PAIRS]
    if not classes:
        return TYPICAL
    lag_km = np.array([distance_km[pairs].mean() for pairs in classes])
    roots = np.array([np.sqrt(np.abs(difference_mgal[pairs])).mean() for pairs in classes])
    observed = np.maximum(roots**4 / 0.457 / 2, LEAST_NOISE_MGAL2)

    variance = max(variance_mgal2, LEAST_NOISE_MGAL2)
    lengths = lag_km[-1] * np.geomspace(0.01, 1000, 121)
    noises = np.geomspace(LEAST_NOISE_MGAL2, observed[0], 41)
    modelled = noises[:, None, None] - variance * np.expm1(-lag_km / lengths[:, None])
    misfit = np.square(np.log(modelled / observed)).sum(axis=-1)
    noise, length = np.unravel_index(misfit.argmin(), misfit.shape)
    return Covariance(variance, float(lengths[length]), float(noises[noise]))
