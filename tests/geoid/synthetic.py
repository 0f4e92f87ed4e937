"""Synthetic ΔN fields with a known truth, for tests and benchmarks."""

from dataclasses import dataclass

import numpy as np

from fieldkit.geoid.frame import LocalFrame
from fieldkit.geoid.grid import Grid
from fieldkit.geoid.marks import FitMark
from fieldkit.geoid.reference import Geoid
from tests.support import DOLORES, rows

FLAT_GEOID = Geoid.of_grid("synthetic", Grid(-90.0, -180.0, 45.0, 45.0, np.zeros((5, 8))))
"""Zero everywhere, for studies of ΔN alone."""


@dataclass
class Town:
    """A square in which ΔN is a tilt, plus random waves, plus the noise of each observation."""

    seed: int = 0
    size_m: float = 5000.0
    noise_m: float = 0.015
    signal_m: float = 0.0
    length_m: float = 1000.0
    latitude: float = -33.53
    longitude: float = -58.21

    def __post_init__(self):
        self.random = np.random.default_rng(self.seed)
        self.frame = LocalFrame(self.latitude, self.longitude)
        self._tilt = self.random.normal(0, 5e-6, 2)
        # A Gaussian covariance, which is not the one that the fit assumes.
        self._waves = self.random.normal(0, 1 / self.length_m, (2, 60))
        self._phases = self.random.uniform(0, 2 * np.pi, 60)

    def observe(self, count):
        """Latitude, longitude, ellipsoidal height and noisy ΔN at random places."""
        return self.observe_at(self.random.uniform(-0.5, 0.5, (count, 2)) * self.size_m)

    def observe_at(self, plane_m):
        count = len(plane_m)
        waves = np.cos(plane_m @ self._waves + self._phases).sum(axis=1) * np.sqrt(2 / 60)
        dn_m = -0.1 + plane_m @ self._tilt + self.signal_m * waves
        dn_m += self.random.normal(0, self.noise_m, count)
        return *self.frame.to_geographic(plane_m), self.random.uniform(20, 60, count), dn_m

    def marks(self, count):
        observed = np.column_stack(self.observe(count)).tolist()
        return [FitMark(f"P{number}", *values) for number, values in enumerate(observed)]


def cluster_and_far_mark(town):
    """Four sound marks within a fifth of the town, and a sound one far out."""
    plane_m = np.vstack([town.random.uniform(-0.1, 0.1, (4, 2)), (0.9, 0.4)]) * town.size_m
    rows = np.column_stack(town.observe_at(plane_m)).tolist()
    return [FitMark(f"P{number}", *values) for number, values in enumerate(rows)]


def dolores_marks(*, roles=False):
    """The 22 published points; all of them fit marks unless ``roles``."""
    numbers = ("latitude", "longitude", "ellipsoidal_height_m", "dn_m")
    return [
        FitMark(row["name"], *(float(row[key]) for key in numbers), row["role"] if roles else "fit")
        for row in rows(DOLORES / "expected" / "surfaces.csv")
    ]


def coverage(town, count, model):
    """The share of new points inside the model's area that lie within 1.96 sigma."""
    latitude, longitude, height_m, dn_m = town.observe(count)
    predicted = model.predict(latitude, longitude, height_m)
    covered = abs(predicted.dn_m - dn_m) <= 1.96 * predicted.sigma_m
    return covered[~predicted.extrapolated]
