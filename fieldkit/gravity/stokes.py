"""Stokes's integral over a cap, by FFT along the parallels.

ζ = R/(4πγ) ∬ Δg S(ψ) dσ. Between two rows of a grid the kernel depends only on the difference
of longitude, so each pair of rows is a convolution that an FFT gives exactly, with no planar
approximation (Haagmans, de Min and van Gelderen, 1993).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import legval
from scipy import fft

from fieldkit.core.arrays import Floats
from fieldkit.core.i18n import _
from fieldkit.core.results import Progress, silent
from fieldkit.geoid import wgs84
from fieldkit.geoid.grid import Grid
from fieldkit.gravity.normal import normal_gravity_mgal

_TABLE_NODES = 20_001
_WINDOW_CELLS = 8


@dataclass(frozen=True)
class Kernel:
    """Stokes's function without its low degrees (Wong and Gore), and zero from the cap outward.

    Degrees up to half of ``degree`` are taken out fully, and fade back in from there to
    ``degree``. The value at the cap's edge is subtracted (Meissl), which leaves no step.
    """

    degree: int
    cap_deg: float

    def at(self, half_chord: Floats) -> Floats:
        """The kernel where sin(ψ/2) is given, which must be above zero."""
        nodes, smooth = self._table
        values = _singular(half_chord) + np.interp(half_chord, nodes, smooth)
        return np.where(half_chord < nodes[-1], values, 0)

    def own_cell(self, north: float, east: float) -> float:
        """The kernel's weight on a node's own cell, whose sides are given in radians.

        The leading term, 2/ψ, gets the weight that makes its sum over the whole lattice equal
        its integral. A disc of the cell's area, √(ΔxΔy/π), falls 9% short of that, because
        the midpoint values of the cells around are too small as well.
        """
        width = _WINDOW_CELLS * max(north, east)
        y, x = (np.arange(-(n := int(5 * width / side)), n + 1) * side for side in (north, east))
        distance = np.hypot(y[:, None], x)
        distance = distance[distance > 0]
        area = north * east
        lattice = area * float((np.exp(-((distance / width) ** 2)) / distance).sum())
        # On a square lattice, the logarithm takes its value at a side over 2π.
        rest = -3 * math.log(math.sqrt(area) / (4 * math.pi)) + float(self._table[1][0])
        return 2 * (math.pi * math.sqrt(math.pi) * width - lattice) + rest * area

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """The part of the kernel that has no singularity, by sin(ψ/2)."""
        s = np.linspace(0, math.sin(math.radians(self.cap_deg) / 2), _TABLE_NODES)
        n = np.arange(2, self.degree + 1)
        removed = np.clip(2 - 2 * n / (self.degree + 1), 0, 1) * (2 * n + 1) / (n - 1)
        cos = 1 - 2 * s**2
        smooth = 1 - 6 * s - 5 * cos - legval(cos, [0, 0, *removed])
        return s, smooth - smooth[-1] - _singular(s[-1:])


def _singular(s: Floats) -> Floats:
    return np.asarray(1 / s - 3 * (1 - 2 * s**2) * np.log(s + s**2))


def height_anomalies_m(anomalies: Grid, kernel: Kernel, progress: Progress = silent) -> Floats:
    """ζ at every node, from anomalies in mGal. Beyond the grid they count as zero."""
    latitude, radius_m, north = _geocentric_rows(anomalies)
    east = math.radians(anomalies.longitude_step)
    rows, columns = anomalies.values.shape
    cos, cap = np.cos(latitude), math.radians(kernel.cap_deg)
    widest = math.asin(min(1, math.sin(cap / 2) / cos.min())) * 2
    reach = min(columns - 1, int(widest / east))
    size = fft.next_fast_len(columns + reach + 1, real=True)
    lags = np.arange(-reach, reach + 1)
    along = np.sin(lags * east / 2) ** 2
    spectra = fft.rfft(anomalies.values * (cos * north * east)[:, None], size)
    sums = np.empty((rows, columns))
    for row in range(rows):
        progress(_("Integrating with Stokes's function"), row / rows)
        near = np.flatnonzero(abs(latitude - latitude[row]) < cap)
        across = np.sin((latitude[near] - latitude[row]) / 2) ** 2
        half_chord = np.sqrt(across[:, None] + (cos[row] * cos[near])[:, None] * along)
        half_chord[row - near[0], reach] = 1  # Beyond any cap: the own cell is added below.
        weights = np.zeros((near.size, size))
        weights[:, lags] = kernel.at(half_chord)
        sums[row] = fft.irfft((fft.rfft(weights) * spectra[near]).sum(axis=0), size)[:columns]
        sums[row] += kernel.own_cell(north[row], east * cos[row]) * anomalies.values[row]
    scale = radius_m / (4 * math.pi * normal_gravity_mgal(anomalies.latitudes))
    return sums * scale[:, None]


def _geocentric_rows(grid: Grid) -> tuple[Floats, Floats, Floats]:
    """Each row's geocentric latitude, radius in metres and step, with angles in radians.

    On these, distances between neighbours are those on the ellipsoid.
    """
    axial_m, polar_m = wgs84.meridian_position_m(grid.latitudes, np.zeros(grid.latitudes.size))
    latitude = np.arctan2(polar_m, axial_m)
    return latitude, np.hypot(axial_m, polar_m), np.gradient(latitude)
