"""The adjustment of a relative gravimeter network: free first, then on absolute stations.

The free adjustment weighs the instruments and tests the visits, so that no fault of an absolute
station is blamed on a reading. The second adjustment then tests the absolute stations.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fieldkit.core.arrays import Flags, Floats
from fieldkit.core.i18n import _
from fieldkit.core.items import GravityStation
from fieldkit.core.results import Progress, silent
from fieldkit.gravity.relative_model import HELD_SIGMA_MGAL, Datum, Fit, RelativeModel
from fieldkit.network.statistics import GlobalTest, critical_tau, global_test, taus

RESOLUTION_MGAL = 0.001
"""Reweighting trusts no visit beyond this."""
FEWEST_TO_REWEIGHT = 3
"""The redundancy that an instrument needs before its residuals replace its a priori sigmas."""

_REWEIGHTINGS = 10
_UNTESTABLE = 1e-6
_LARGEST_TESTABLE_MGAL = 10.0
_WEAKEST_LINK_MGAL = 30.0
"""With a larger sigma, a visit that alone joins two runs would be lost in rounding."""
_SIGNIFICANCE = 0.01
"""Stricter than in leveling, since a visit that fails is left out unasked."""
_A_PRIORI_DOF = 1000
"""Stands for sigmas that were stated, not estimated."""
_LOOK_ALIKE = 0.1
"""A visit that keeps less of its redundancy than this, once another is left out, would have
shown the same blunder: their residuals correlate above 0.95."""


@dataclass(frozen=True, slots=True)
class Blunder:
    """Observed minus expected. With several observations, the fault is in any one of them."""

    observations: tuple[int, ...]
    size_mgal: float


@dataclass(frozen=True)
class RelativeNetwork:
    fit: Fit
    datum: Datum
    g_mgal: Floats
    sigma_mgal: Floats
    absolute: Flags
    """For each station, whether its piece has an absolute station. If not, the piece's first
    station is zero."""
    held: Flags
    visit_sigma_mgal: Floats
    """After reweighting; infinite for a visit left out."""
    tau: Floats
    """Of each visit, in the free adjustment."""
    reweighted: Flags
    """For each instrument."""
    free_test: GlobalTest | None
    """The free adjustment against the a priori sigmas, without the blunders."""
    final_test: GlobalTest | None
    sigma_scale: float
    """What multiplies the sigmas of the fit."""
    blunders: Sequence[Blunder]
    conflicts: Sequence[Blunder]
    """Of the absolute stations, which stay in use."""


def adjust_relative(
    model: RelativeModel,
    sigma_mgal: Floats,
    absolutes: Sequence[GravityStation],
    progress: Progress = silent,
) -> RelativeNetwork:
    """``sigma_mgal`` is a priori, for each visit. Each absolute must be a station of the model."""
    piece = model.pieces()
    zeros = model.free_datum()
    free = _FreeAdjustment(model, sigma_mgal, zeros)
    blunders = free.remove_blunders(progress)

    place = {name: at for at, name in enumerate(model.stations)}
    known = np.array([place[station.name] for station in absolutes], dtype=np.intp)
    absolute = np.isin(piece, piece[known])
    # Sums of values near 980,000 mGal with a fixed station's weight would lose digits.
    origin = absolutes[0].g_mgal if absolutes else 0.0
    loose = zeros.station[~absolute[zeros.station]]
    stated = [max(station.sigma_mgal or 0, HELD_SIGMA_MGAL) for station in absolutes]
    datum = Datum(
        np.concatenate([known, loose]),
        np.concatenate([[station.g_mgal - origin for station in absolutes], np.zeros(len(loose))]),
        np.concatenate([stated, np.full(len(loose), HELD_SIGMA_MGAL)]),
    )
    fit = model.fit(free.sigma, datum)
    final_test = _test(fit, fit.weight, free.trusted)
    # The weights are already a posteriori, so only a strain on the absolutes adds to them.
    scale = max(final_test.sigma0, 1.0) if final_test else 1.0

    g, sigma = fit.solution.gravity.copy(), scale * np.sqrt(fit.solution.gravity_variance)
    is_held = datum.sigma_mgal == HELD_SIGMA_MGAL
    held = np.isin(np.arange(len(g)), datum.station[is_held])
    g[datum.station[is_held]], sigma[held] = datum.g_mgal[is_held], 0
    return RelativeNetwork(
        fit=fit,
        datum=datum,
        g_mgal=g + origin * absolute,
        sigma_mgal=sigma,
        absolute=absolute,
        held=held,
        visit_sigma_mgal=free.sigma,
        tau=free.taus(),
        reweighted=free.reweighted,
        free_test=_test(free.fit, sigma_mgal**-2.0, free.trusted),
        final_test=final_test,
        sigma_scale=scale,
        blunders=blunders,
        conflicts=_conflicts(model, free, datum, fit),
    )


class _FreeAdjustment:
    def __init__(self, model: RelativeModel, sigma_mgal: Floats, datum: Datum) -> None:
        self._model, self._datum, self._a_priori = model, datum, sigma_mgal
        self.sigma = sigma_mgal.copy()
        self.trusted = np.ones(len(sigma_mgal), dtype=bool)
        self.reweighted = np.zeros(len(model.instruments), dtype=bool)
        self.fit = model.fit(self.sigma, datum)

    @property
    def test(self) -> GlobalTest | None:
        return _test(self.fit, self.fit.weight, self.trusted)

    def taus(self) -> Floats:
        """NaN where nothing checks a visit. A scatter under the resolution is only rounding."""
        test, count = self.test, len(self.sigma)
        if test and test.sigma0 * np.median(self.sigma[self.trusted]) < RESOLUTION_MGAL:
            test = GlobalTest(test.dof, test.dof)
        testable = self.trusted & (self.fit.solution.redundancy[:count] > _UNTESTABLE)
        return taus(np.where(testable, _normalised(self.fit)[:count], np.nan), test)

    def remove_blunders(self, progress: Progress) -> list[Blunder]:
        """Take out the worst visit until Pope's test passes.

        Visits that no test can tell apart all stay, with the blunder as their sigma: leaving
        out the wrong one would give a wrong value with a small sigma.
        """
        blunders: list[Blunder] = []
        while True:
            progress(_("Testing the readings"), len(blunders) / (len(blunders) + 5))
            self._reweight()
            tau, test = np.nan_to_num(np.abs(self.taus())), self.test
            worst = int(tau.argmax())
            tests = int(np.count_nonzero(tau))
            if test is None or tau[worst] <= critical_tau(test.dof, tests, _SIGNIFICANCE):
                return [self._resized(blunder) for blunder in blunders]
            before = self.fit.solution
            size = float(-before.residual[worst] / before.redundancy[worst])
            self.sigma[worst] = np.inf
            self.fit = self._model.fit(self.sigma, self._datum)
            lost = self.fit.solution.redundancy < _LOOK_ALIKE * before.redundancy
            alike = np.flatnonzero(lost[: len(tau)] & (tau > 0)).tolist()
            blunders.append(Blunder((worst, *alike), size))
            self.trusted[[worst, *alike]] = False
            if alike:
                self.sigma[[worst, *alike]] = min(abs(size), _WEAKEST_LINK_MGAL)
                self.fit = self._model.fit(self.sigma, self._datum)

    def _resized(self, blunder: Blunder) -> Blunder:
        """Once the other blunders are gone, the residual of a visit left out is its size."""
        visit, *alike = blunder.observations
        return blunder if alike else Blunder((visit,), float(-self.fit.solution.residual[visit]))

    def _reweight(self) -> None:
        """Scale each instrument's sigmas until its residuals match its share of the redundancy."""
        instrument, count = self._model.instrument, len(self.sigma)
        for _step in range(_REWEIGHTINGS):
            solution = self.fit.solution
            squares = np.square(solution.residual[:count] / self._a_priori) * self.trusted
            shares = np.bincount(instrument, solution.redundancy[:count] * self.trusted)
            self.reweighted = shares > FEWEST_TO_REWEIGHT - _UNTESTABLE
            variance = np.bincount(instrument, squares) / np.maximum(shares, 1)
            factor = np.where(self.reweighted, np.sqrt(variance), 1)
            sigma = np.maximum(self._a_priori * factor[instrument], RESOLUTION_MGAL)[self.trusted]
            if np.allclose(sigma, self.sigma[self.trusted], rtol=0.01, atol=0):
                return
            self.sigma[self.trusted] = sigma
            self.fit = self._model.fit(self.sigma, self._datum)


def _conflicts(
    model: RelativeModel, free: _FreeAdjustment, datum: Datum, fit: Fit
) -> list[Blunder]:
    """The absolute stations that the readings contradict, worst first, by their place in the datum.

    They are judged by the scatter of the free adjustment, which they cannot have inflated.
    """
    conflicts: list[Blunder] = []
    count, test = len(free.sigma), free.test
    while True:
        redundancy = fit.solution.redundancy[count:]
        misfit_variance = datum.sigma_mgal**2 / np.maximum(redundancy, 1e-300)
        testable = misfit_variance < _LARGEST_TESTABLE_MGAL**2
        normalised = np.where(testable, np.abs(_normalised(fit)[count:]), 0)
        worst = int(normalised.argmax())
        # Tau, were this station's misfit one more degree of freedom of the free adjustment.
        dof = test.dof if test and free.reweighted.any() else _A_PRIORI_DOF
        tau = normalised[worst] * np.sqrt((dof + 1) / (dof + normalised[worst] ** 2))
        if tau <= critical_tau(dof + 1, int(testable.sum()), _SIGNIFICANCE):
            return conflicts
        size = float(-fit.solution.residual[count + worst] / redundancy[worst])
        alike = np.flatnonzero(normalised > 0.999 * normalised[worst]).tolist()
        conflicts.append(Blunder((worst, *(at for at in alike if at != worst)), size))
        sigma = datum.sigma_mgal.copy()
        sigma[worst] = np.inf
        datum = replace(datum, sigma_mgal=sigma)
        fit = model.fit(free.sigma, datum)


def _normalised(fit: Fit) -> Floats:
    redundancy = np.maximum(fit.solution.redundancy, 1e-300)
    return np.asarray(fit.solution.residual * np.sqrt(fit.weight) / np.sqrt(redundancy))


def _test(fit: Fit, weight: Floats, trusted: Flags) -> GlobalTest | None:
    """The global test of the first ``len(weight)`` observations, less the distrusted visits."""
    counted = np.ones(len(weight), dtype=bool)
    counted[: len(trusted)] = trusted
    squares = weight * fit.solution.residual[: len(weight)] ** 2
    dof = round(float(fit.solution.redundancy[: len(weight)][counted].sum()))
    return global_test(float(squares[counted].sum()), dof)
