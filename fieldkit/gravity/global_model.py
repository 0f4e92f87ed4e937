"""Gravity on the ground from EGM2008, for marks with no gravity station near."""

import numpy as np

from fieldkit.core.arrays import Floats, Indices
from fieldkit.core.results import Progress, silent
from fieldkit.geoid.harmonics import synthesise_points
from fieldkit.gravity.normal import (
    bouguer_anomaly_mgal,
    gravity_from_bouguer_mgal,
    normal_gravity_aloft_mgal,
)
from fieldkit.gravity.prediction import AnomalyField

MOST_SYNTHESISED = 1000
"""Each point costs a whole row of the series. Beyond this many, the rest are interpolated."""

_LOWLAND_SIGMA_MGAL = 10.0
_SIGMA_MGAL_PER_M = 0.01
_FINEST_CELL_DEGREES = 0.001


def egm2008_sigma_mgal(height_m: Floats) -> Floats:
    """An assumed error: the model misses all relief narrower than 9 km, most of it on high ground.

    In a deep gorge or on a sharp peak the true error can be several times this.
    """
    return np.hypot(_LOWLAND_SIGMA_MGAL, _SIGMA_MGAL_PER_M * height_m)


def egm2008_gravity_mgal(
    latitude: Floats, longitude: Floats, height_m: Floats, progress: Progress = silent
) -> tuple[Floats, Floats]:
    """Gravity and its sigma: the model's anomaly plus normal gravity, both at the mark's height."""
    chosen = _spread_sample(latitude, longitude)
    phi, lam, height = latitude[chosen], longitude[chosen], height_m[chosen]
    anomaly = synthesise_points("gravity_anomaly", phi, lam, height, progress=progress)
    g = anomaly + normal_gravity_aloft_mgal(phi, height)
    if len(chosen) == len(latitude):
        return g, egm2008_sigma_mgal(height_m)
    field = AnomalyField(phi, lam, bouguer_anomaly_mgal(g, phi, height))
    between = field.predict(latitude, longitude, progress)
    sigma = np.hypot(egm2008_sigma_mgal(height_m), between.sigma_mgal)
    return gravity_from_bouguer_mgal(between.anomaly_mgal, latitude, height_m), sigma


def _spread_sample(latitude: Floats, longitude: Floats) -> Indices:
    """All the points, or one from each cell of the finest grid that leaves few enough."""
    chosen, cell = np.arange(len(latitude)), _FINEST_CELL_DEGREES
    while len(chosen) > MOST_SYNTHESISED:
        cells = np.floor(latitude / cell) + 1j * np.floor(longitude / cell)
        chosen, cell = np.unique(cells, return_index=True)[1], cell * 1.2
    return chosen
