"""Least-squares collocation with parameters (Moritz), of which a pure surface is the special case.

ΔN = surface + signal + noise. Covariances are in units of one variance, estimated apart:
the noise of a mark of weight 1 is 1, and the signal follows Matérn's function of order 3/2.
"""

from dataclasses import dataclass

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.surfaces import Surface, basis, orthonormaliser, published_parameters

MOST_COLLOCATED = 4000
"""Collocation holds a square matrix of the marks."""

_SHIFT_TILT = 5e-6
"""A shift says nothing of the geoid's tilt: allow 5 mm for each km from the nearest mark."""
_PAIRS_AT_ONCE = 2**17


@dataclass(frozen=True, slots=True)
class Signal:
    length_m: float
    ratio: float
    """The signal's variance over the noise's."""

    def covariance(self, first_m: Floats, second_m: Floats) -> Floats:
        covariance = matern(distances_m(first_m, second_m), self.length_m)
        covariance *= self.ratio
        return covariance

    def among(self, marks: MarkSet) -> Floats:
        """The covariance of the marks' weighted signals."""
        weights = marks.weights
        return self.covariance(marks.plane_m, marks.plane_m) * weights * weights[:, None]


def matern(apart_m: Floats, length_m: float) -> Floats:
    """The correlation (1 + x)·exp(−x), with x = √3 · distance / length."""
    scaled = apart_m * (-np.sqrt(3) / length_m)
    np.maximum(scaled, -60, out=scaled)  # Smaller terms only slow the arithmetic.
    correlation: Floats = np.exp(scaled)
    correlation *= np.subtract(1, scaled, out=scaled)
    return correlation


def distances_m(first_m: Floats, second_m: Floats) -> Floats:
    squares: Floats = (first_m[:, :1] - second_m[:, 0]) ** 2
    squares += (first_m[:, 1:] - second_m[:, 1]) ** 2
    return np.sqrt(squares, out=squares)


def whitener(signal: Signal, marks: MarkSet) -> Floats:
    """L⁻¹, where LLᵀ is the covariance of the marks' weighted signal and noise."""
    covariance = signal.among(marks)
    covariance[np.diag_indices(len(marks))] += 1
    return _inverse_factor(covariance)


def _inverse_factor(matrix: Floats) -> Floats:
    """By halves, so that the work is matrix products and a height needs no scipy."""
    if len(matrix) <= 64:
        return np.tril(np.linalg.inv(np.linalg.cholesky(matrix)))
    half = len(matrix) // 2
    inverse = np.zeros_like(matrix)
    inverse[:half, :half] = upper = _inverse_factor(matrix[:half, :half])
    coupling = matrix[half:, :half] @ upper.T
    inverse[half:, half:] = lower = _inverse_factor(matrix[half:, half:] - coupling @ coupling.T)
    inverse[half:, :half] = -(lower @ coupling) @ upper
    return inverse


class Predictor:
    """ΔN and its variance anywhere. ``noise_m`` scales the variances and nothing else."""

    def __init__(
        self, marks: MarkSet, surface: Surface, signal: Signal | None, noise_m: float
    ) -> None:
        self.marks, self.surface, self.signal, self.noise_m = marks, surface, signal, noise_m
        design, values = marks.design(surface), marks.dn_m * marks.weights
        first = orthonormaliser(design)
        if first is None:
            raise undetermined(surface, len(marks))
        design = design @ first
        self._whitener = np.zeros((0, 0))
        if signal:
            whiten = whitener(signal, marks)
            design, values = whiten @ design, whiten @ values
            self._whitener = whiten * marks.weights
        self._design, triangle = np.linalg.qr(design)
        self._transform = first @ np.linalg.inv(triangle)
        self._coefficients = self._design.T @ values
        self._residuals = values - self._design @ self._coefficients

    @property
    def parameters(self) -> Floats:
        """X₁…Xₙ of the surface's published terms."""
        coefficients = self._transform @ self._coefficients
        return published_parameters(self.surface, self.marks.frame, coefficients)

    def predict(
        self, latitude: Floats, longitude: Floats, height_m: Floats
    ) -> tuple[Floats, Floats]:
        """ΔN in metres and its variance in m², without the noise of a new observation."""
        dn_m, variance_m2 = np.empty((2, latitude.size))
        step = max(_PAIRS_AT_ONCE // len(self.marks), 256)
        for start in range(0, latitude.size, step):
            part = slice(start, start + step)
            plane_m = self.marks.frame.to_plane(latitude[part], longitude[part])
            terms = self._terms(latitude[part], longitude[part], height_m[part])
            dn_m[part], variance = terms @ self._coefficients, np.zeros(len(terms))
            if self.signal:
                known = self._known(self.signal, plane_m)
                dn_m[part] += known @ self._residuals
                terms -= known @ self._design
                variance = np.maximum(self.signal.ratio - np.einsum("ij,ij->i", known, known), 0)
            variance_m2[part] = self.noise_m**2 * (variance + np.einsum("ij,ij->i", terms, terms))
            if self.surface == "shift":
                nearest_m = distances_m(plane_m, self.marks.plane_m).min(axis=1)
                variance_m2[part] += (_SHIFT_TILT * nearest_m) ** 2
        return dn_m, variance_m2

    def error_covariance(self, latitude: Floats, longitude: Floats, height_m: Floats) -> Floats:
        """Between the errors of the predictions at some points, in m²."""
        terms = self._terms(latitude, longitude, height_m)
        covariance = np.zeros((latitude.size, latitude.size))
        if self.signal:
            plane_m = self.marks.frame.to_plane(latitude, longitude)
            known = self._known(self.signal, plane_m)
            terms -= known @ self._design
            covariance += self.signal.covariance(plane_m, plane_m) - known @ known.T
        covariance = self.noise_m**2 * (covariance + terms @ terms.T)
        np.fill_diagonal(covariance, self.predict(latitude, longitude, height_m)[1])
        return covariance

    def _terms(self, latitude: Floats, longitude: Floats, height_m: Floats) -> Floats:
        terms = basis(self.surface, self.marks.frame, latitude, longitude, height_m)
        return terms @ self._transform

    def _known(self, signal: Signal, plane_m: Floats) -> Floats:
        """The signal's covariance with the marks' whitened values."""
        return signal.covariance(plane_m, self.marks.plane_m) @ self._whitener.T


def undetermined(surface: Surface, count: int) -> FieldkitError:
    return FieldkitError(
        _("The fit marks ({count}) are too few, or too regularly placed, for this surface").format(
            count=count
        ),
        value=surface,
        remedy=_("Add marks that spread over the area, or let fieldkit choose the surface."),
    )
