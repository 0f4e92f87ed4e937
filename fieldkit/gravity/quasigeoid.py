"""Remove, compute, restore: a regional geoid and quasigeoid over a global model.

With b = 2πGρ, the Faye anomaly is F = Δg_B + bH, where the Bouguer anomaly Δg_B holds the
terrain correction. To the first order in height, and for any Δg_B,

    N = Stokes(F − H ∂Δg_B/∂H) − bH²/2γ        ζ = N − Δg_B H/γ

The global model holds the terrain's long waves already, so it is brought to the same terms
before it is removed, and only the indirect effect that it lacks is restored. Restoring all of
bH²/2γ beside a kernel that passes no long waves would be 0.9 m wrong at 4000 m.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import fft
from scipy.special import exprel

from fieldkit.core.arrays import Floats
from fieldkit.core.i18n import _
from fieldkit.core.results import Progress, silent
from fieldkit.geoid.coefficients import MAX_DEGREE
from fieldkit.geoid.grid import Grid
from fieldkit.geoid.harmonics import ALL_DEGREES, Band, Quantity, synthesise_rows
from fieldkit.gravity.elevation import METRES_PER_DEGREE
from fieldkit.gravity.normal import PLATE_GRADIENT, normal_gravity_mgal
from fieldkit.gravity.other_model import OtherModel
from fieldkit.gravity.stokes import Kernel, height_anomalies_m
from fieldkit.gravity.terrain import RADIUS_M

_LAYER_M = 1000.0
_DAMPING = 0.05
"""Continued downward, no wave grows by more than about 1 / (2 √this)."""


@dataclass(frozen=True)
class GlobalModel:
    """A global model on the nodes of ``cells``, with its anomalies on the ellipsoid."""

    cells: Grid
    geoid_m: Floats
    anomaly_mgal: Floats
    squared_height_m2: Floats
    """The terrain it was made with. Noise of about (120 m)² makes it negative in places."""
    cut_anomaly_mgal: Floats
    """The part of the anomaly above the degree at which the model is cut."""
    cut_height_m: Floats
    """The height anomaly of that part."""

    @property
    def height_m(self) -> Floats:
        return np.sqrt(np.maximum(self.squared_height_m2, 0))

    @cached_property
    def bouguer_mgal(self) -> Floats:
        """From the anomaly's mean between the ellipsoid and the ground, interpolated in layers."""
        height_m = self.height_m
        mean_mgal = self.anomaly_mgal * np.maximum(1 - height_m / _LAYER_M, 0)
        for top_m in np.arange(_LAYER_M, height_m.max() + _LAYER_M, _LAYER_M).tolist():
            layer = _filtered(self.cells, self.anomaly_mgal, partial(_mean_decay, top_m))
            mean_mgal += layer * np.maximum(1 - abs(height_m - top_m) / _LAYER_M, 0)
        return mean_mgal - PLATE_GRADIENT * height_m

    def anomaly_aloft_mgal(self, latitude: Floats, longitude: Floats, height_m: Floats) -> Floats:
        """The anomaly continued upward to each point, interpolated between layers."""
        height_m, step_m = np.maximum(height_m, 0), _LAYER_M / 2
        values = np.zeros(height_m.shape)
        for top_m in np.arange(0, height_m.max() + step_m, step_m).tolist():
            if (share := np.maximum(1 - abs(height_m - top_m) / step_m, 0)).any():
                layer = _filtered(self.cells, self.anomaly_mgal, partial(_decay, top_m))
                values += share * replace(self.cells, values=layer).sample(latitude, longitude)
        return values

    def under(self, other: OtherModel, degree: int, progress: Progress = silent) -> "GlobalModel":
        """With the other model's low degrees. ``degree`` is the one at which this is cut."""

        def added(quantity: Quantity, lowest: int = 2) -> Floats | float:
            band, places = (lowest, other.degrees[1]), (self.cells.latitudes, self.cells.longitudes)
            if band[0] > band[1]:
                return 0.0
            return synthesise_rows(quantity, *places, band, progress, other.difference)

        return replace(
            self,
            geoid_m=self.geoid_m + added("height_anomaly"),
            anomaly_mgal=self.anomaly_mgal + added("gravity_anomaly"),
            cut_anomaly_mgal=self.cut_anomaly_mgal + added("gravity_anomaly", degree + 1),
            cut_height_m=self.cut_height_m + added("height_anomaly", degree + 1),
        )


@dataclass(frozen=True)
class Observed:
    """What the stations and the elevation grids say on the same nodes."""

    weight: Floats
    """1 among the stations, falling to 0 where the global model is kept."""
    bouguer_mgal: Floats
    """With the terrain correction and the atmosphere; free of steps also where the weight is 0."""
    height_m: Floats
    squared_height_m2: Floats


@dataclass(frozen=True)
class Flown:
    """What airborne gravity says on the same nodes. It counts where the stations do not."""

    weight: Floats
    residual_mgal: Floats
    """The anomaly minus the global model's, both at flight height."""
    clearance_m: float
    """The usual height of the flights above the ground."""


@dataclass(frozen=True)
class Solution:
    geoid_m: Floats
    quasigeoid_m: Floats
    residual_mgal: Floats
    """The observed anomaly minus that of the whole global model, before weighting."""


def egm2008_on(cells: Grid, degree: int, progress: Progress = silent) -> GlobalModel:
    """EGM2008 cut at ``degree``. Its step from height anomaly to geoid is −bH²/γ, which gives H."""
    wanted: list[tuple[Quantity, Band]] = [
        ("geoid", ALL_DEGREES),
        ("height_anomaly", ALL_DEGREES),
        ("gravity_anomaly", ALL_DEGREES),
    ]
    if degree < MAX_DEGREE:
        above = (degree + 1, MAX_DEGREE)
        wanted += [("gravity_anomaly", above), ("height_anomaly", above)]
    fields = np.zeros((5, *cells.values.shape))
    for done, (quantity, band) in enumerate(wanted):

        def part(stage: str, fraction: float, done: int = done) -> None:
            progress(stage, (done + fraction) / len(wanted))

        fields[done] = synthesise_rows(quantity, cells.latitudes, cells.longitudes, band, part)
    geoid_m, on_ellipsoid_m, anomaly_mgal, cut_mgal, cut_m = fields
    squared_m2 = (on_ellipsoid_m - geoid_m) * _gamma_mgal(cells) / PLATE_GRADIENT
    return GlobalModel(cells, geoid_m, anomaly_mgal, squared_m2, cut_mgal, cut_m)


def solve(
    model: GlobalModel,
    observed: Observed,
    kernel: Kernel,
    progress: Progress = silent,
    flown: Flown | None = None,
) -> Solution:
    """Nodes within a cap of the grid's edge lack the anomalies beyond it."""
    progress(_("Integrating with Stokes's function"), 0)
    cells, weight, gamma_mgal = model.cells, observed.weight, _gamma_mgal(model.cells)
    half_plate = PLATE_GRADIENT / 2

    slope = PLATE_GRADIENT - upward_gradient(cells, observed.bouguer_mgal)
    faye_mgal = observed.bouguer_mgal + slope * observed.height_m
    model_faye_mgal = model.anomaly_mgal + half_plate * upward_gradient(
        cells, model.squared_height_m2
    )
    residual_mgal = faye_mgal - model_faye_mgal
    used_mgal = weight * residual_mgal
    if flown:
        lowered_mgal = _filtered(cells, flown.residual_mgal, partial(_growth, flown.clearance_m))
        used_mgal += (1 - weight) * flown.weight * lowered_mgal
        residual_mgal = np.where(weight > 0, residual_mgal, lowered_mgal)
    removed = replace(cells, values=model.cut_anomaly_mgal + used_mgal)

    computed_m = height_anomalies_m(removed, kernel, progress)

    lacking_m2 = weight * (observed.squared_height_m2 - model.squared_height_m2)
    indirect_m = -half_plate * lacking_m2 / gamma_mgal
    geoid_m = model.geoid_m - model.cut_height_m + computed_m + indirect_m

    separation_m = (
        weight * observed.bouguer_mgal * observed.height_m
        + (1 - weight) * model.bouguer_mgal * model.height_m
    ) / gamma_mgal
    return Solution(geoid_m, geoid_m - separation_m, residual_mgal)


def distant_terrain_mgal(cells: Grid, height_m: Floats, squared_m2: Floats) -> Floats:
    """The terrain correction from beyond the usual radius R: b/2R times the mean of Δh² there.

    The global model holds it, and in the Andes it is about 1 mGal. The mean is weighted by
    continuing upward by R, which treats long waves as the integral of 1/r³ does.
    """
    mean_m, mean_m2 = (
        _filtered(cells, values, lambda wavenumber: np.exp(-wavenumber * RADIUS_M))
        for values in (height_m, squared_m2)
    )
    return PLATE_GRADIENT / (2 * RADIUS_M) * (mean_m2 - 2 * height_m * mean_m + height_m**2)


def upward_gradient(cells: Grid, values: Floats) -> Floats:
    """The change per metre of height of a harmonic field: each wave times minus its wavenumber."""
    return _filtered(cells, values, np.negative)


def _decay(height_m: float, wavenumber: Floats) -> Floats:
    return np.exp(-wavenumber * height_m)


def _growth(height_m: float, wavenumber: Floats) -> Floats:
    """The inverse of the decay, damped after Tikhonov, and 1 for the longest waves."""
    decay = _decay(height_m, wavenumber)
    return (1 + _DAMPING) * decay / (decay**2 + _DAMPING)


def _mean_decay(top_m: float, wavenumber: Floats) -> Floats:
    """The mean of exp(−kz) from 0 to the top."""
    return np.asarray(exprel(-wavenumber * top_m))


def _filtered(cells: Grid, values: Floats, response: Callable[[Floats], Floats]) -> Floats:
    """Each wave times a function of its wavenumber in radians per metre.

    The field is mirrored at the edges. The parallels' convergence is interpolated between the
    widest row and the narrowest.
    """
    rows, columns = values.shape
    north = np.pi * np.arange(rows) / (rows * cells.latitude_step * METRES_PER_DEGREE)
    east = np.pi * np.arange(columns) / (columns * cells.longitude_step * METRES_PER_DEGREE)
    secant = 1 / np.cos(np.radians(cells.latitudes))[:, None]
    spectrum = fft.dctn(values)
    widest, narrowest = (
        fft.idctn(response(np.hypot(north[:, None], east * stretch)) * spectrum)
        for stretch in (secant.min(), secant.max())
    )
    share = (secant - secant.min()) / (np.ptp(secant) or 1)
    return np.asarray(widest + share * (narrowest - widest))


def _gamma_mgal(cells: Grid) -> Floats:
    return normal_gravity_mgal(cells.latitudes)[:, None]
