"""A height datum's offset from W₀, at marks with GNSS and a leveled height.

The datum's zero lies mean(h − H − N) above the surface W₀, and its potential is γ times that
below W₀. N is first freed of EGM2008's −0.41 m and given the zero-degree term of W₀ on WGS84,

    N₀ = (GM − GM₀)/Rγ − (W₀ − U₀)/γ

h and N are tide-free. The permanent tide raises a level surface by t = 0.099 − 0.296 sin²φ metres
of itself and kt through the Earth, whose crust it raises by h₂t; so a mean-tide H is smaller than a
tide-free one by (1 + k − h₂)t, and a zero-tide H by (k − h₂)t, with k = 0.3 and h₂ = 0.62.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fieldkit.core.arrays import Flags, Floats, wrapped
from fieldkit.core.earth import MEAN_RADIUS_M
from fieldkit.geoid import wgs84
from fieldkit.geoid.coefficients import GM, HEIGHT_OFFSET_M
from fieldkit.gravity.elevation import METRES_PER_DEGREE

TideSystem = Literal["mean", "zero", "free"]

_U0_M2S2 = 62_636_851.7146
_TIDE_SHARE = {"mean": 1 + 0.3 - 0.62, "zero": 0.3 - 0.62, "free": 0.0}
_MODEL_SIGMA_M = 0.05
_CORRELATION_M = 200_000.0
"""Both assumed: a global model's error, and how far it stays alike."""
_REJECT_SIGMAS = 4
_MOST_CORRELATED = 500


@dataclass(frozen=True)
class DatumOffset:
    offset_m: float
    """Of the datum's zero, above the surface W₀."""
    sigma_m: float
    gamma_ms2: float
    w0_m2s2: float
    mark_offsets_m: Floats
    used: Flags

    @property
    def potential_m2s2(self) -> float:
        return self.w0_m2s2 - self.gamma_ms2 * self.offset_m


def datum_offset(
    latitude: Floats, longitude: Floats, miss_m: Floats, w0_m2s2: float, tide: TideSystem
) -> DatumOffset:
    """``miss_m`` is h − H − N, with N on EGM2008's level, and ``tide`` is the system of H.

    The variance is s²/n, plus the larger of s and the model's error, squared, times the mean
    correlation of the marks: many marks in one town know the model's error no better than one.
    """
    gamma = wgs84.normal_gravity_ms2(latitude)
    zero_degree_m = ((GM - wgs84.GM) / MEAN_RADIUS_M - (w0_m2s2 - _U0_M2S2)) / gamma
    tide_m = _TIDE_SHARE[tide] * (0.099 - 0.296 * np.sin(np.radians(latitude)) ** 2)
    offsets_m = miss_m + HEIGHT_OFFSET_M - zero_degree_m - tide_m
    apart_m = np.abs(offsets_m - np.median(offsets_m))
    used = apart_m <= _REJECT_SIGMAS * max(1.48 * float(np.median(apart_m)), _MODEL_SIGMA_M)
    count = int(used.sum())
    scatter_m = float(offsets_m[used].std(ddof=1)) if count > 1 else _MODEL_SIGMA_M
    some = np.flatnonzero(used)[:: -(-count // _MOST_CORRELATED)]
    north, east = (np.subtract.outer(axis[some], axis[some]) for axis in (latitude, longitude))
    east = wrapped(east) * np.cos(np.radians(latitude[some].mean()))
    alike = np.exp(-np.hypot(north, east) * METRES_PER_DEGREE / _CORRELATION_M).mean()
    return DatumOffset(
        offset_m=float(offsets_m[used].mean()),
        sigma_m=float(np.sqrt(scatter_m**2 / count + max(scatter_m, _MODEL_SIGMA_M) ** 2 * alike)),
        gamma_ms2=float(gamma[used].mean()),
        w0_m2s2=w0_m2s2,
        mark_offsets_m=offsets_m,
        used=used,
    )
