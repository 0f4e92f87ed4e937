"""How smooth ΔN = H − (h − N) is over some occupied marks, as a likelihood.

ΔN is a constant, a tilt of size t, a Matérn 3/2 signal of size s and length L, perhaps a step for
each GNSS session, and noise n. The constant is removed by taking contrasts, y. Each point of a
lattice over the rest gives a covariance K and the likelihood |K|^(−1/2) · exp(−yᵀK⁻¹y / 2), and
these are averaged under log-normal priors. An offset of unknown size along d multiplies that by

    prior(u / w) · √(2π / w) · exp(u² / 2w),   with u = dᵀK⁻¹y and w = dᵀK⁻¹d.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import linalg, special

from fieldkit.core.arrays import Floats, Indices
from fieldkit.network.faults import blunder_density


def _log_normal(median: float, log_sigma: float, at: Sequence[float]) -> list[tuple[float, float]]:
    """Values at these many sigmas, each with the probability of what is nearest to it."""
    z = np.array(at)
    weights = np.diff(special.ndtr(np.r_[-np.inf, (z[1:] + z[:-1]) / 2, np.inf]))
    return list(zip((median * np.exp(log_sigma * z)).tolist(), weights.tolist(), strict=True))


_TILT = _log_normal(0.6e-6, 1.6, (-1, 0, 1, 1.5, 2, 2.5, 3))
_SIGNAL_M = _log_normal(0.025, 1.0, (-1.5, -0.5, 0.5, 1.5, 2.5))
_LENGTH_M = _log_normal(15_000, 1.6, (-2, -1, 0, 1.2))
_SESSION_M = [(0.0, 0.9), (0.03, 0.05), (0.3, 0.05)]
_USUAL_NOISE_M = 0.015
_NOISE_M = [
    *_log_normal(_USUAL_NOISE_M, 0.6, (-2, -1.3, -0.7, -0.2, 0.3, 0.8, 1.3, 1.9, 2.5)),
    *((0.1 * 2**step, 0.002) for step in range(9)),
]
"""The tail is for positions that are badly wrong: they then favour no explanation."""


@dataclass(frozen=True, slots=True)
class Offsets:
    """For each of some directions."""

    log_factor: Floats
    """How much likelier the marks become if ΔN may be off in that direction."""
    size_m: Floats
    sigma_m: Floats


class Panel:
    """``places_m`` are geocentric. Each piece has its own constant, and there are more marks.

    A mark's stated sigma counts where it exceeds the usual noise. ``doubts`` are the odds that a
    mark's GNSS height is wrong.
    """

    def __init__(
        self, places_m: Floats, sigmas_m: Floats, pieces: Indices, sessions: Indices, doubts: Floats
    ) -> None:
        self._doubts = doubts
        contrasts = linalg.null_space((np.unique(pieces)[:, None] == pieces).astype(float))
        places_m = places_m - places_m.mean(axis=0)
        apart_m = np.linalg.norm(places_m[:, None] - places_m, axis=2)
        stated = np.diag((sigmas_m**2 - _USUAL_NOISE_M**2).clip(0))
        together = sessions[:, None] == sessions
        # Sessions of one mark each, such as a log for each, are only more noise.
        steps = _SESSION_M if len(sessions) < together.sum() < together.size else [(0.0, 1.0)]
        matern = [
            ((1 + ratio) * np.exp(-ratio), weight)
            for length_m, weight in _LENGTH_M
            for ratio in [math.sqrt(3) * apart_m / length_m]
        ]
        plane, covariances, priors = places_m @ places_m.T, [], []
        for point in product(_TILT, _SIGNAL_M, matern, steps):
            (tilt, _), (signal_m, _), (shape, _), (step_m, _) = point
            covariances.append(
                tilt**2 * plane + signal_m**2 * shape + step_m**2 * together + stated
            )
            priors.append(math.prod(weight for _value, weight in point))
        values, vectors = np.linalg.eigh(contrasts.T @ np.array(covariances) @ contrasts)
        noise_m, noise_priors = np.array(_NOISE_M).T
        self._axes: Floats = (contrasts @ vectors).transpose(0, 2, 1)
        self._weights: Floats = 1 / (values.clip(0)[:, None, :] + noise_m[:, None] ** 2)
        self._log_priors = np.log(np.outer(priors, noise_priors))
        self._log_priors += np.log(self._weights).sum(axis=2) / 2

    def log_likelihood(self, dn_m: Floats) -> float:
        """Any one mark's GNSS height may be wrong, so that no single mark decides for certain."""
        lone = self.offsets(dn_m, np.eye(len(dn_m))).log_factor + np.log(self._doubts)
        return float(special.logsumexp(self._lattice(dn_m)) + special.logsumexp([0.0, *lone]))

    def offsets(self, dn_m: Floats, directions: Floats) -> Offsets:
        """``directions`` has a column for each."""
        along, lattice = self._axes @ directions, self._lattice(dn_m)
        weight = (self._weights @ along**2).clip(1e-6)
        size_m = (self._weights * (self._axes @ dn_m)[:, None, :]) @ along / weight
        logs = lattice[:, :, None] + size_m**2 * weight / 2
        peak = logs.max(axis=(0, 1))
        shares = np.exp(logs - peak) * blunder_density(np.sqrt(size_m**2 + 1 / weight))
        shares *= np.sqrt(2 * math.pi / weight)
        total = shares.sum(axis=(0, 1))
        mean_m = (shares * size_m).sum(axis=(0, 1)) / total
        variance = (shares * (1 / weight + (size_m - mean_m) ** 2)).sum(axis=(0, 1)) / total
        log_factor = np.log(total) + peak - special.logsumexp(lattice)
        return Offsets(log_factor, mean_m, np.sqrt(variance))

    def _lattice(self, dn_m: Floats) -> Floats:
        squares = self._weights @ ((self._axes @ dn_m) ** 2)[:, :, None]
        logs: Floats = self._log_priors - squares[:, :, 0] / 2
        return logs
