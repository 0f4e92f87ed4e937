"""Gravity at every mark of a leveling network, from the best source that each has."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from fieldkit.core.arrays import Flags, Floats, Indices
from fieldkit.core.results import Progress, silent
from fieldkit.gravity.covariance import TYPICAL
from fieldkit.gravity.global_model import egm2008_gravity_mgal, egm2008_sigma_mgal
from fieldkit.gravity.normal import (
    BOUGUER_GRADIENT,
    GAMMA_45_MGAL,
    gravity_from_bouguer_mgal,
    normal_gravity_mgal,
)
from fieldkit.gravity.prediction import AnomalyField
from fieldkit.network.graph import Network

_LATITUDE_MGAL_PER_KM = 0.5
"""Normal gravity changes by up to 0.8 mGal/km northward; this allows for any direction."""
_NO_HEIGHT_SIGMA_MGAL = 300.0
_NO_LATITUDE_SIGMA_MGAL = 2000.0


@dataclass(frozen=True)
class Places:
    """Where a network's marks are. Positions are NaN where unknown."""

    network: Network
    latitude: Floats
    longitude: Floats
    height_m: Floats
    """Approximate. In a piece with no control, only their differences mean anything."""
    has_height: Flags

    @property
    def placed(self) -> Flags:
        return np.asarray(np.isfinite(self.latitude) & self.has_height)

    def nearest(self, chosen: Flags) -> tuple[Indices, Floats]:
        """For each mark, the nearest chosen one along the sections and the kilometres to it.

        A mark that reaches none is its own nearest, at an infinite distance.
        """
        count, observed = len(chosen), self.network.observed
        if chosen.all() or not chosen.any():
            return np.arange(count), np.where(chosen, 0, np.inf)
        # A sparse matrix would add up repeated runs of a section.
        ends, first = np.unique([observed.start, observed.end], axis=1, return_index=True)
        spans_km = self.network.spans_m[first] / 1000
        graph = sparse.csr_array((spans_km, (ends[0], ends[1])), (count, count))
        starts = np.flatnonzero(chosen)
        km, _previous, source = dijkstra(graph, False, starts, True, min_only=True)
        return np.where(np.isinf(km), np.arange(count), source), km

    def borrowed_latitude(self) -> tuple[Floats, Floats]:
        """Each mark's latitude or else its nearest's, and the doubt this leaves in γ₀, in mGal."""
        source, km = self.nearest(np.isfinite(self.latitude))
        return self.latitude[source], np.where(np.isinf(km), np.nan, _LATITUDE_MGAL_PER_KM * km)


@dataclass(frozen=True)
class MarkGravity:
    g_mgal: Floats
    sigma_mgal: Floats
    source: NDArray[np.str_]
    """``observed``, ``predicted``, ``egm2008``, ``neighbour`` or ``normal``."""

    def offer(self, marks: Indices, g_mgal: Floats, sigma_mgal: Floats, source: str) -> None:
        """Take the values that are better than those held. Nothing replaces an observation."""
        better = (sigma_mgal < self.sigma_mgal[marks]) & (self.source[marks] != "observed")
        self.g_mgal[marks[better]] = g_mgal[better]
        self.sigma_mgal[marks[better]] = sigma_mgal[better]
        self.source[marks[better]] = source


def gravity_at_marks(
    places: Places,
    observed: tuple[Floats, Floats],
    field: AnomalyField | None,
    progress: Progress = silent,
) -> MarkGravity:
    """Complete the ``observed`` gravity and sigmas, which are NaN where there are none.

    A mark with a position and a height is predicted from the stations, or from EGM2008 where that
    is better. Any other takes the Bouguer anomaly of its nearest mark along the sections. A piece
    with nothing to go on gets normal gravity, with a sigma to match.
    """
    count = len(places.height_m)
    gravity = MarkGravity(np.full(count, np.nan), np.full(count, np.inf), np.full(count, "", "U9"))
    gravity.offer(np.arange(count), *observed, "observed")
    if field is not None:
        marks = np.flatnonzero(places.placed & (gravity.source == ""))
        found = field.predict(places.latitude[marks], places.longitude[marks], progress)
        where = places.latitude[marks], places.height_m[marks]
        g = gravity_from_bouguer_mgal(found.anomaly_mgal, *where)
        gravity.offer(marks, g, found.sigma_mgal, "predicted")
    _from_neighbours(places, gravity)
    weak = (gravity.sigma_mgal > egm2008_sigma_mgal(places.height_m)) & places.placed
    if (marks := np.flatnonzero(weak & (gravity.source != "observed"))).size:
        position = places.latitude[marks], places.longitude[marks], places.height_m[marks]
        gravity.offer(marks, *egm2008_gravity_mgal(*position, progress), "egm2008")
        _from_neighbours(places, gravity)
    if (marks := np.flatnonzero(gravity.source == "")).size:
        normal = normal_gravity_mgal(places.borrowed_latitude()[0][marks])
        g = np.nan_to_num(normal, nan=GAMMA_45_MGAL) - BOUGUER_GRADIENT * places.height_m[marks]
        sigma = np.where(np.isnan(normal), _NO_LATITUDE_SIGMA_MGAL, _NO_HEIGHT_SIGMA_MGAL)
        gravity.offer(marks, g, sigma, "normal")
    return gravity


def _from_neighbours(places: Places, gravity: MarkGravity) -> None:
    lends = ~np.isin(gravity.source, ("", "neighbour"))
    nearest, km = places.nearest(lends)
    marks = np.flatnonzero(~lends & np.isfinite(km))
    nearest, km = nearest[marks], km[marks]
    normal = normal_gravity_mgal(places.latitude)
    northward = normal[marks] - normal[nearest]
    upward = -BOUGUER_GRADIENT * (places.height_m[marks] - places.height_m[nearest])
    variance = gravity.sigma_mgal[nearest] ** 2 + TYPICAL.difference_variance_mgal2(km)
    variance += np.isnan(northward) * (_LATITUDE_MGAL_PER_KM * km) ** 2
    g = gravity.g_mgal[nearest] + np.nan_to_num(northward) + upward
    gravity.offer(marks, g, np.sqrt(variance), "neighbour")
