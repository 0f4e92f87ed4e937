"""Bouguer anomalies predicted by least-squares collocation from the nearest stations.

Each prediction estimates its own mean anomaly, so it does not sag toward a distant average.
Real anomalies are smooth in one valley and rough in the next, which one covariance cannot
express. Every station is therefore first predicted from the others, and the variance of a
prediction is scaled by how well that went among its neighbours.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from fieldkit.core.arrays import Flags, Floats, Indices
from fieldkit.core.earth import MEAN_RADIUS_M
from fieldkit.core.i18n import _
from fieldkit.core.results import Progress, silent
from fieldkit.gravity.covariance import LEAST_NOISE_MGAL2, TYPICAL, fit_covariance

NEIGHBOURS = 50
FEWEST_TO_FIT = 10
"""With fewer stations the typical covariance is assumed."""
SUSPECT_RATIO = 8.0
"""A suspect station misses by this many times the usual miss around it. Real anomalies have
such heavy tails that a limit from the normal distribution would flag one station in twenty."""

_SAME_PLACE_KM = 0.001
_MANY_STATIONS = 30_000
_QUICK_NEIGHBOURS = 16
"""Enough to check each station, where there are many stations."""
_FIT_STATIONS = 4000
_ELEMENTS_AT_ONCE = 250_000
_IGNORED_MGAL2 = 1e14
_LEAST_SUSPECT_MGAL = 0.5
_SUSPECT_ROUNDS = 4


@dataclass(frozen=True)
class Prediction:
    anomaly_mgal: Floats
    sigma_mgal: Floats
    nearest: Indices
    """The nearest station."""
    nearest_km: Floats
    outside: Flags
    """Farther from its stations than they are spread: an extrapolation."""


@dataclass(frozen=True)
class _Checks:
    """Stations predicted from the others. A station with no other has a miss of NaN."""

    miss_mgal: Floats
    variance_mgal2: Floats
    spacing_km: Floats

    @property
    def ratio(self) -> Floats:
        return np.nan_to_num(np.abs(self.miss_mgal) / np.sqrt(self.variance_mgal2))


class AnomalyField:
    """The anomalies of one or more stations, ready to be predicted anywhere.

    Positions are degrees. ``sigma_mgal`` is each station's own error, where that is known.
    """

    def __init__(
        self,
        latitude: ArrayLike,
        longitude: ArrayLike,
        anomaly_mgal: ArrayLike,
        sigma_mgal: ArrayLike = 0.0,
        progress: Progress = silent,
    ) -> None:
        self._xyz = _cartesian_km(latitude, longitude)
        self._tree = KDTree(self._xyz)
        self._anomaly = np.asarray(anomaly_mgal, dtype=float)
        self.size = len(self._anomaly)
        self._check_neighbours = NEIGHBOURS if self.size <= _MANY_STATIONS else _QUICK_NEIGHBOURS
        self.covariance = TYPICAL
        if self.size >= FEWEST_TO_FIT:
            self.covariance = fit_covariance(float(self._anomaly.var()), *self._pairs())
        stated = np.broadcast_to(np.square(sigma_mgal), self.size)
        self._noise = np.maximum(stated, self.covariance.noise_mgal2)
        # In the tree's own order, neighbours are looked up much faster.
        checks = self._check(self._tree.indices, self._noise, progress)
        back = np.argsort(self._tree.indices)
        self._checks = _Checks(
            checks.miss_mgal[back], checks.variance_mgal2[back], checks.spacing_km[back]
        )

    @property
    def cross_validation_mgal(self) -> Floats:
        """Each station minus its prediction from those elsewhere; NaN if there are none."""
        return self._checks.miss_mgal

    def predict(
        self, latitude: ArrayLike, longitude: ArrayLike, progress: Progress = silent
    ) -> Prediction:
        """Anomalies at positions of any one shape, from the 50 nearest stations."""
        latitude, longitude = np.broadcast_arrays(latitude, longitude)
        xyz = _cartesian_km(latitude.ravel(), longitude.ravel())
        anomaly, variance, nearest = np.empty((3, len(xyz)))
        outside, station = np.empty(len(xyz), dtype=bool), np.empty(len(xyz), dtype=np.intp)
        squared_ratio = np.square(self._checks.ratio)
        for part, distance, near in self._neighbourhoods(xyz, NEIGHBOURS):
            progress(_("Predicting gravity"), part.start / len(xyz))
            anomaly[part], formal = self._collocate(xyz[part], distance, near, self._noise[near])
            roughness = _nearer_first_mean(squared_ratio[near])
            if self.covariance is TYPICAL:
                roughness = np.maximum(roughness, 1)
            # The checks say nothing of gaps much wider than those between the stations.
            nearest[part], station[part] = distance[:, 0], near[:, 0]
            gap = nearest[part] - 3 * _nearer_first_mean(self._checks.spacing_km[near])
            unchecked = TYPICAL.difference_variance_mgal2(np.maximum(gap, 0))
            variance[part] = np.maximum(formal * roughness + unchecked, LEAST_NOISE_MGAL2)
            spread = np.sqrt(self._xyz[near].var(axis=1).sum(axis=-1))
            outside[part] = (gap > 0) & (nearest[part] > np.maximum(spread, 1))
        shape = latitude.shape
        return Prediction(
            anomaly_mgal=anomaly.reshape(shape),
            sigma_mgal=np.sqrt(variance).reshape(shape),
            nearest=station.reshape(shape),
            nearest_km=nearest.reshape(shape),
            outside=outside.reshape(shape),
        )

    def suspects(self) -> dict[int, float]:
        """The stations that disagree with their neighbours, worst first, and their misses in mGal.

        A blunder also spoils the checks around it, so only the worst of a neighbourhood is
        taken in each round, and the rest are checked again without it.
        """
        if self.size < FEWEST_TO_FIT:
            return {}
        ratio, miss, noise = self._checks.ratio, self._checks.miss_mgal.copy(), self._noise.copy()
        usual = float(np.median(ratio))
        found: dict[int, float] = {}
        for _round in range(_SUSPECT_ROUNDS):
            large = (ratio > SUSPECT_RATIO * usual) & (np.abs(miss) > _LEAST_SUSPECT_MGAL)
            stations = np.flatnonzero(large)
            near = self._nearest(self._xyz[stations], NEIGHBOURS)[1]
            worst = ratio[stations] >= ratio[near[:, :_QUICK_NEIGHBOURS]].max(axis=1)
            # 1.48 times the median is the standard deviation of a normal distribution.
            around = 1.48 * np.maximum(np.median(ratio[near], axis=1), usual)
            taken = worst & (ratio[stations] > SUSPECT_RATIO * around)
            if not taken.any():
                break
            found.update(zip(stations[taken].tolist(), miss[stations[taken]].tolist(), strict=True))
            noise[stations[taken]], ratio[stations[taken]] = _IGNORED_MGAL2, 0
            again = np.setdiff1d(near[taken], list(found))
            checks = self._check(again, noise)
            ratio[again], miss[again] = checks.ratio, checks.miss_mgal
        return dict(sorted(found.items(), key=lambda entry: -abs(entry[1])))

    def _pairs(self) -> tuple[Floats, Floats]:
        """Distances and anomaly differences between a sample of stations and their neighbours."""
        sample = np.arange(0, self.size, -(-self.size // _FIT_STATIONS))
        distance, near = self._nearest(self._xyz[sample], NEIGHBOURS + 1)
        apart = distance > _SAME_PLACE_KM
        return distance[apart], (self._anomaly[near] - self._anomaly[sample, None])[apart]

    def _check(self, stations: Indices, noise: Floats, progress: Progress = silent) -> _Checks:
        """Predict stations without themselves, and without repeats at the same place."""
        xyz = self._xyz[stations]
        predicted, variance, spacing = np.empty((3, len(xyz)))
        for part, distance, near in self._neighbourhoods(xyz, self._check_neighbours + 1):
            progress(_("Checking each gravity station"), part.start / len(xyz))
            apart = distance > _SAME_PLACE_KM
            others = np.where(apart, noise[near], _IGNORED_MGAL2)
            predicted[part], variance[part] = self._collocate(xyz[part], distance, near, others)
            spacing[part] = np.where(apart, distance, np.inf).min(axis=1)
        alone = np.isinf(spacing)
        miss = np.where(alone, np.nan, self._anomaly[stations] - predicted)
        own = noise[stations] - self.covariance.noise_mgal2
        return _Checks(miss, variance + own, np.where(alone, 0, spacing))

    def _nearest(self, xyz: Floats, count: int) -> tuple[Floats, Indices]:
        count = min(count, self.size)
        distance, near = self._tree.query(xyz, count)
        return np.reshape(distance, (-1, count)), np.reshape(near, (-1, count))

    def _neighbourhoods(self, xyz: Floats, count: int) -> Iterator[tuple[slice, Floats, Indices]]:
        step = _ELEMENTS_AT_ONCE // count**2
        for start in range(0, len(xyz), step):
            part = slice(start, start + step)
            yield part, *self._nearest(xyz[part], count)

    def _collocate(
        self, xyz: Floats, distance_km: Floats, near: Indices, noise: Floats
    ) -> tuple[Floats, Floats]:
        """Values and variances: C₀ − cᵀC⁻¹c, plus the variance due to the estimated mean."""
        offsets = self._xyz[near] - xyz[:, None]
        squares = offsets @ (-2 * offsets.transpose(0, 2, 1))
        squares += np.square(distance_km)[:, :, None]
        squares += np.square(distance_km)[:, None, :]
        matrix = self.covariance.at(np.sqrt(np.abs(squares, out=squares), out=squares))
        diagonal = np.arange(near.shape[1])
        matrix[:, diagonal, diagonal] = self.covariance.variance_mgal2 + noise
        to_point = self.covariance.at(distance_km)
        solved = np.linalg.solve(matrix, np.stack([to_point, np.ones_like(to_point)], axis=-1))
        weights, of_mean = solved[..., 0], solved[..., 1]
        left = 1 - weights.sum(axis=1)
        share = left / of_mean.sum(axis=1)
        value = ((weights + share[:, None] * of_mean) * self._anomaly[near]).sum(axis=1)
        variance = self.covariance.variance_mgal2 - (weights * to_point).sum(axis=1) + left * share
        return value, np.maximum(variance, 0) + self.covariance.noise_mgal2


def _nearer_first_mean(values: Floats) -> Floats:
    """The mean along rows that run from near to far, with the nearest ten holding half of it."""
    weights = 1 / (5 + np.arange(values.shape[1]))
    return np.asarray(values @ weights / weights.sum())


def _cartesian_km(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """Points on the mean sphere. Chords stand for distances, across the date line too."""
    phi, lam = np.radians(latitude), np.radians(longitude)
    unit = np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)
    return np.asarray(unit * (MEAN_RADIUS_M / 1000))
