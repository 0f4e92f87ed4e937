"""Which leveled mark the crew should occupy next, to improve a model most."""

from dataclasses import dataclass

import numpy as np

from fieldkit.core.earth import distance_m
from fieldkit.geoid.model import HeightModel
from fieldkit.geoid.next_mark import best_of
from fieldkit.network.analysis import Leveling

_APART_M = 50.0
"""A mark nearer than this to an occupied one, as to its eccentric point, adds nothing."""


@dataclass(frozen=True, slots=True)
class OccupyNext:
    name: str
    nearest: str
    distance_m: float
    """From the nearest fit mark; along the leveling where there are no sigmas."""
    sigma_before_m: float | None = None
    sigma_after_m: float | None = None
    """Of ΔN over the area. None where the marks' places are not known."""


def occupy_next(model: HeightModel, leveling: Leveling) -> OccupyNext | None:
    """By the model's variance if most free marks have a place, else by the leveling's lengths."""
    occupied = {mark.name for mark in model.marks}
    if not (free := [name for name in leveling.known if name not in occupied]):
        return None
    spots = leveling.survey.spots()
    placed = [name for name in free if name in spots]
    if 2 * len(placed) < len(free) and (farthest := _farthest(model, leveling, free)):
        return farthest
    places = {
        name: (spots[name].latitude, spots[name].longitude)
        for name in placed
        if all(distance_m(spots[name], mark) > _APART_M for mark in model.marks)
    }
    if not places:
        return _farthest(model, leveling, [name for name in free if name not in spots])
    name, best = best_of(model, places)
    return OccupyNext(name, best.nearest, best.distance_m, best.sigma_before_m, best.sigma_after_m)


def _farthest(model: HeightModel, leveling: Leveling, free: list[str]) -> OccupyNext | None:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    if not leveling.is_in_metres:
        return None
    network = leveling.assessment.network
    starts = [
        network.number[m.name] for m in model.predictor.marks.marks if m.name in network.number
    ]
    ends = np.array([network.number[name] for name in free if name in network.number], int)
    if not starts or not ends.size:
        return None
    # Of repeated sections keep the shortest, which a sparse matrix would add up.
    order = np.argsort(network.spans_m)
    pairs = np.column_stack([network.observed.start, network.observed.end])[order]
    pairs, first = np.unique(pairs, axis=0, return_index=True)
    graph = csr_array((network.spans_m[order][first], tuple(pairs.T)), (network.origin,) * 2)
    along_m, _before, sources = dijkstra(
        graph, directed=False, indices=starts, min_only=True, return_predecessors=True
    )
    along_m = np.nan_to_num(along_m, posinf=0.0)
    best = ends[along_m[ends].argmax()]
    if along_m[best] <= _APART_M:
        return None
    return OccupyNext(network.names[best], network.names[sources[best]], float(along_m[best]))
