"""Where one more mark would most lower the mean variance of ΔN over an area.

With C the covariance of the model's errors and n the noise, a mark at p takes
C(x, p)² / (C(p, p) + n²) from the variance at x.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fieldkit.core.arrays import Floats
from fieldkit.geoid.area import Area
from fieldkit.geoid.collocation import distances_m
from fieldkit.geoid.marks import FitMark, MarkSet
from fieldkit.geoid.model import HeightModel

_ACROSS = 24
_MOST_CANDIDATES = 500


@dataclass(frozen=True, slots=True)
class NextMark:
    latitude: float
    longitude: float
    nearest: str
    distance_m: float
    azimuth: float
    """From the nearest fit mark, in degrees clockwise from north."""
    sigma_before_m: float
    sigma_after_m: float
    """Of ΔN, as a root mean square over the area."""


def next_mark(model: HeightModel) -> NextMark:
    """The best of all places among the marks."""
    area = Area.around(model.predictor.marks, model.surface) if model.family else model.area
    return _best(model, np.array(area.samples(_ACROSS)))[1]


def best_of(model: HeightModel, places: Mapping[str, tuple[float, float]]) -> tuple[str, NextMark]:
    """The best of some named places, for the area of the marks and of those within their reach."""
    control, names = model.predictor.marks, list(places)
    candidates = np.array(list(places.values())).T
    within = np.flatnonzero(model.area.beyond_m(*candidates) <= 0)
    reached = [FitMark(names[at], *places[names[at]], 0.0, 0.0) for at in within]
    area = Area.around(MarkSet((*control.marks, *reached), control.frame), model.surface)
    pool = within if within.size else np.arange(len(names))
    gaps_m = distances_m(control.frame.to_plane(*candidates[:, pool]), control.plane_m).min(axis=1)
    pool = pool[np.argsort(-gaps_m, kind="stable")[:_MOST_CANDIDATES]]
    best, mark = _best(model, np.array(area.samples(_ACROSS)), candidates[:, pool])
    return names[pool[best]], mark


def _best(
    model: HeightModel, samples: Floats, candidates: Floats | None = None
) -> tuple[int, NextMark]:
    """Both are [latitude and longitude, point]. By default the samples are the candidates."""
    control, count = model.predictor.marks, samples.shape[1]
    first = 0 if candidates is None else count
    latitude, longitude = samples if candidates is None else np.hstack([samples, candidates])
    plane_m = control.frame.to_plane(latitude, longitude)
    nearest = distances_m(plane_m, control.plane_m).argmin(axis=1)
    height_m = control.coordinates[2][nearest]
    covariance = model.predictor.error_covariance(latitude, longitude, height_m)
    variances = covariance.diagonal()
    gains = (covariance[:count] ** 2).mean(axis=0) / (variances + model.predictor.noise_m**2)
    best = first + int(gains[first:].argmax())
    neighbour = control.marks[nearest[best]]
    there = replace(control.frame, latitude=neighbour.latitude, longitude=neighbour.longitude)
    east_m, north_m = there.to_plane(latitude[best], longitude[best])
    return best - first, NextMark(
        latitude=float(latitude[best]),
        longitude=float(longitude[best]),
        nearest=neighbour.name,
        distance_m=float(np.hypot(east_m, north_m)),
        azimuth=float(np.degrees(np.arctan2(east_m, north_m)) % 360),
        sigma_before_m=float(np.sqrt(variances[:count].mean())),
        sigma_after_m=float(np.sqrt(max(variances[:count].mean() - gains[best], 0))),
    )
