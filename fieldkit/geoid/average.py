"""The average of a family's members, each weighed by its posterior probability.

The mean is Σwμ and the variance Σw(σ² + μ²) − (Σwμ)², so members that disagree widen it. With
f = (the signal's correlations with the marks, the terms), μ is linear in f and σ² + μ² quadratic.
So all the members of one length add up exactly to one vector and one matrix.
"""

from typing import NamedTuple

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.geoid.collocation import Signal, distances_m, matern
from fieldkit.geoid.posterior import Posterior

_LEAST_SHARE = 0.002
"""A length with less of the weight is left out."""
_PAIRS_AT_ONCE = 2**14


class _Length(NamedTuple):
    length_m: float
    mean: Floats
    square: Floats
    signal_m2: float


class Shape(NamedTuple):
    """What an average amounts to, for putting into words."""

    tilt: float
    """Of the plane nearest to it at the marks, in metres for each metre."""
    relief_m: float
    """The RMS of what it adds to that plane at the marks."""
    rise: float
    """For each metre of h."""


class Average:
    """ΔN and its variance anywhere."""

    def __init__(self, posterior: Posterior) -> None:
        self.marks, self.noise_m = posterior.marks, posterior.noise_m
        self._family = posterior.family
        self._dn_m, self._height_m = posterior.middle_dn_m, posterior.middle_height_m
        shares = posterior.weights.sum(axis=(1, 2))
        kept = np.flatnonzero(shares >= _LEAST_SHARE)
        self._lengths = [_summed(posterior, at, shares[kept].sum()) for at in kept.tolist()]
        self._coefficients = np.sum([one.mean[len(self.marks) :] for one in self._lengths], axis=0)

    @property
    def parameters(self) -> Floats:
        """The mean X of each of the family's terms."""
        coefficients = self._coefficients.copy()
        coefficients[0] += self._dn_m - self._rise * self._height_m
        return self._family.parameters(self.marks.frame, coefficients)

    @property
    def shape(self) -> Shape:
        latitude, longitude, _height_m = self.marks.coordinates
        dn_m = self.predict(latitude, longitude, np.full(latitude.size, self._height_m))[0]
        dn_m -= dn_m.mean()
        offsets_m = self.marks.plane_m - self.marks.plane_m.mean(axis=0)
        slopes = np.linalg.lstsq(offsets_m, dn_m, rcond=0.01)[0]
        return Shape(float(np.hypot(*slopes)), float(np.std(dn_m - offsets_m @ slopes)), self._rise)

    def predict(
        self, latitude: Floats, longitude: Floats, height_m: Floats
    ) -> tuple[Floats, Floats]:
        """ΔN in metres and its variance in m², without the noise of a new observation."""
        dn_m, squares_m2 = np.zeros((2, latitude.size))
        count = len(self.marks)
        step = max(_PAIRS_AT_ONCE // count, 256)
        for start in range(0, latitude.size, step):
            part = slice(start, start + step)
            apart_m, features = self._features(latitude[part], longitude[part], height_m[part])
            for one in self._lengths:
                features[:count] = matern(apart_m, one.length_m)
                dn_m[part] += one.mean @ features
                squares_m2[part] += np.einsum("ij,ij->j", one.square @ features, features)
        squares_m2 += sum(one.signal_m2 for one in self._lengths)
        return dn_m + self._dn_m, np.maximum(squares_m2 - dn_m**2, 0)

    def error_covariance(self, latitude: Floats, longitude: Floats, height_m: Floats) -> Floats:
        """Between the errors of the predictions at some points, in m²."""
        apart_m, features = self._features(latitude, longitude, height_m)
        plane_m = self.marks.frame.to_plane(latitude, longitude)
        dn_m, products_m2 = np.zeros(latitude.size), np.zeros((latitude.size, latitude.size))
        for one in self._lengths:
            features[: len(self.marks)] = matern(apart_m, one.length_m)
            dn_m += one.mean @ features
            products_m2 += features.T @ one.square @ features
            products_m2 += Signal(one.length_m, one.signal_m2).covariance(plane_m, plane_m)
        return products_m2 - np.outer(dn_m, dn_m)

    @property
    def _rise(self) -> float:
        return float(self._coefficients[-1]) if self._family.rises else 0.0

    def _features(
        self, latitude: Floats, longitude: Floats, height_m: Floats
    ) -> tuple[Floats, Floats]:
        """Distances [mark, point], and f [feature, point] with only its terms filled in."""
        frame = self.marks.frame
        apart_m = distances_m(self.marks.plane_m, frame.to_plane(latitude, longitude))
        terms = self._family.design(frame, latitude, longitude, height_m - self._height_m)
        return apart_m, np.vstack([apart_m, terms.T])


def _summed(posterior: Posterior, at: int, total: float) -> _Length:
    """The members of one length."""
    basis, marks, ratios = posterior.bases[at], posterior.marks, np.square(posterior.family.signals)
    weights = posterior.weights[at] / total
    variances_m2 = weights * posterior.variances_m2[at]
    back = basis.matrix.T * marks.weights[:, None]
    # For each signal, f·lift is the terms less what collocation carries of them, then that of y.
    carried = ratios[:, None, None] * (back @ posterior.solved[at])
    terms = carried.shape[-1] - 1
    own = np.broadcast_to(np.eye(terms, terms + 1), (ratios.size, terms, terms + 1))
    lift = np.concatenate([carried * np.append(-np.ones(terms), 1), own], axis=1)
    means = np.pad(posterior.coefficients[at], ((0, 0), (0, 0), (0, 1)), constant_values=1)
    moments = np.einsum("st,sti,stj->sij", weights, means, means)
    roots = posterior.roots[at]
    moments[:, :-1, :-1] += np.einsum("st,stij->sij", variances_m2, roots @ roots.mT)
    square = np.tensordot(lift @ moments, lift, axes=((0, 2), (0, 2)))
    back *= np.sqrt((variances_m2.sum(axis=1) * ratios**2) @ basis.inverse)
    square[: len(marks), : len(marks)] -= back @ back.T
    return _Length(
        length_m=posterior.family.lengths_m[at],
        mean=np.einsum("sfi,si->f", lift, np.einsum("st,sti->si", weights, means)),
        square=square,
        signal_m2=float(variances_m2.sum(axis=1) @ ratios),
    )
