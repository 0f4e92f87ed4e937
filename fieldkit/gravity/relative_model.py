"""The observation equations of a relative gravimeter network.

A visit gives  k · reading + tide + reduction = g + offset + drift(t),  with a scale k for each
instrument, and an offset and a drift polynomial for each run. Solving for the offsets is the
same as adjusting consecutive differences with their correlation of −0.5, and lets the tests point
at one visit in place of two differences.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fieldkit.core.arrays import Flags, Floats, Indices
from fieldkit.gravity.station_solver import Sparse, StationSolution, solve_stations
from fieldkit.gravity.visits import TideMode, Visit

K = TypeVar("K")

HELD_SIGMA_MGAL = 1e-5
"""The sigma that holds a station fixed, and still leaves a residual to test."""
LARGEST_SCALE_SIGMA = 1e-3
"""A scale known worse than this is left at the maker's calibration, which is better."""
ANY_SCALE_SIGMA = 1.0
HIGHEST_DRIFT_DEGREE = 3

_LARGEST_DRIFT_SIGMA_MGAL = 1.0
_LARGEST_DRIFT_SIGMAS = 50
"""Of its run's visits. Readings that scatter widely do not make their drift unknowable."""
_NEVER = 1e-30
_SCALE_STEPS = 10
_SETTLED_MGAL = 1e-7


@dataclass(frozen=True)
class Datum:
    """Gravity observed outright on some stations."""

    station: Indices
    g_mgal: Floats
    sigma_mgal: Floats


@dataclass(frozen=True)
class Terms:
    """What is estimated besides gravity and the runs' offsets."""

    degree: Indices
    """Of each run's drift."""
    scale_limit: Floats
    """For each instrument, the largest sigma with which its scale is estimated; 0 holds it."""


@dataclass(frozen=True)
class Fit:
    """Its observations are the visits, followed by the datum's values."""

    solution: StationSolution
    weight: Floats
    scale: Floats
    scale_variance: Floats
    scale_determined: Flags
    drift: Floats
    """[run, power − 1], in mGal per hour to that power, from the run's first visit."""
    drift_variance: Floats
    drift_determined: Flags

    @property
    def square_sum(self) -> float:
        return float(self.weight @ self.solution.residual**2)


class RelativeModel:
    """Visits as arrays, to be fitted again and again with other weights and datums."""

    def __init__(
        self,
        visits: Sequence[Visit],
        drift_degree: int,
        tide: TideMode,
        known_scales: Mapping[str, float],
    ) -> None:
        self.stations, self.station = _numbered([visit.station for visit in visits])
        self.runs, self.run = _numbered([visit.run for visit in visits])
        self.instruments, self.instrument = _numbered([visit.run.instrument for visit in visits])
        self.scale_known = np.array([name in known_scales for name in self.instruments])
        self.terms = Terms(
            degree=np.full(len(self.runs), drift_degree),
            scale_limit=np.where(self.scale_known, 0, LARGEST_SCALE_SIGMA),
        )
        self._scale = np.array([known_scales.get(name, 1.0) for name in self.instruments])
        self._corrections = np.array([v.tide_mgal(tide) + v.reduction_mgal for v in visits])
        self._reading = np.array([visit.reading_mgal for visit in visits])
        self._reading -= self._reading[np.unique(self.run, return_index=True)[1]][self.run]

        hours = np.array([visit.time_s for visit in visits]) / 3600
        first, last = np.full(len(self.runs), np.inf), np.full(len(self.runs), -np.inf)
        np.minimum.at(first, self.run, hours)
        np.maximum.at(last, self.run, hours)
        self._span_h = np.where(last > first, last - first, 1)
        self._elapsed = (hours - first[self.run]) / self._span_h[self.run]
        # The last scale admitted is the one held where none is absolute: the busiest instrument's.
        busiest_last = np.lexsort((-np.arange(len(self.instruments)), np.bincount(self.instrument)))
        self._scale_place = np.argsort(busiest_last)

    def pieces(self) -> Indices:
        """A number for each station, shared by those that runs connect."""
        count = len(self.stations)
        size = count + len(self.runs)
        links = (np.ones(len(self.run)), (self.station, count + self.run))
        labels = connected_components(sparse.coo_array(links, (size, size)), directed=False)[1]
        return np.asarray(labels[:count], dtype=np.intp)

    def free_datum(self) -> Datum:
        """The first station of each piece, held at zero."""
        firsts = np.unique(self.pieces(), return_index=True)[1]
        return Datum(firsts, np.zeros(len(firsts)), np.full(len(firsts), HELD_SIGMA_MGAL))

    def fit(self, sigma_mgal: Floats, datum: Datum, terms: Terms | None = None) -> Fit:
        """Adjust with these sigmas of the visits; an infinite one leaves a visit out.

        Scales multiply adjusted gravity, not the noisy readings, whose least squares would
        shrink every scale toward zero.
        """
        weight = np.concatenate([sigma_mgal, datum.sigma_mgal]) ** -2.0
        station = np.concatenate([self.station, datum.station])
        terms = terms or self.terms
        degree, scales = int(terms.degree.max()), len(self.instruments)
        limits = self._limits(sigma_mgal, terms)
        scale, lever = self._scale, np.zeros(len(self.run))
        for step in range(_SCALE_STEPS if terms.scale_limit.any() else 1):
            visits = scale[self.instrument] * self._reading + self._corrections
            observed = np.concatenate([visits, datum.g_mgal])
            shared = self._shared(-lever / scale[self.instrument], len(station), degree)
            solution = solve_stations(station, shared, observed, weight, limits)
            change = solution.terms[-scales:][self._scale_place]
            scale = scale + change
            gravity = solution.gravity[self.station]
            lever = gravity - (np.bincount(self.run, gravity) / np.bincount(self.run))[self.run]
            if step and np.abs(change[self.instrument] * lever).max() < _SETTLED_MGAL:
                break
        part, shape = slice(len(self.runs), -scales), (degree, len(self.runs))
        per_hour = self._span_h[:, None] ** -np.arange(1.0, degree + 1)
        return Fit(
            solution=solution,
            weight=weight,
            scale=scale,
            scale_variance=solution.term_variance[-scales:][self._scale_place],
            scale_determined=solution.determined[-scales:][self._scale_place],
            drift=solution.terms[part].reshape(shape).T * per_hour,
            drift_variance=solution.term_variance[part].reshape(shape).T * per_hour**2,
            drift_determined=solution.determined[part].reshape(shape).T,
        )

    def _limits(self, sigma_mgal: Floats, terms: Terms) -> Floats:
        """The largest sigma with which each shared term is admitted."""
        best_mgal = np.full(len(self.runs), np.inf)
        np.minimum.at(best_mgal, self.run, sigma_mgal)
        drift = np.maximum(_LARGEST_DRIFT_SIGMAS * best_mgal, _LARGEST_DRIFT_SIGMA_MGAL)
        powers = range(1, int(terms.degree.max()) + 1)
        drifts = [np.where(terms.degree >= power, drift, 0) for power in powers]
        scales = terms.scale_limit[np.argsort(self._scale_place)]
        limits: Floats = np.concatenate([np.full(len(drift), np.inf), *drifts, scales])
        return np.maximum(limits, _NEVER)

    def _shared(self, lever: Floats, rows: int, degree: int) -> Sparse:
        """Columns: the runs' offsets, their drifts power by power, then the scales."""
        powers, runs = range(degree + 1), len(self.runs)
        values = [*(self._elapsed**power for power in powers), lever]
        columns = [self.run + power * runs for power in powers]
        columns.append(len(powers) * runs + self._scale_place[self.instrument])
        places = np.tile(np.arange(len(lever)), len(values)), np.concatenate(columns)
        shape = rows, len(powers) * runs + len(self.instruments)
        return sparse.csr_array((np.concatenate(values), places), shape)


def _numbered(keys: Sequence[K]) -> tuple[list[K], Indices]:
    """The distinct keys in order of appearance, and each key's place among them."""
    places: dict[K, int] = {}
    numbers = [places.setdefault(key, len(places)) for key in keys]
    return list(places), np.array(numbers, dtype=np.intp)
