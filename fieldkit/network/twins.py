"""One mark with two unlike names: a dead end that lies at the height of a mark nearby.

Marks share a height by chance too. Around the dead end, take the marks that are no further along
the network than the match, and the density of their heights near its own. A match is told only
if those would give one as close less than about once in a hundred surveys.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from fieldkit.core.arrays import Flags, Floats
from fieldkit.core.earth import MEAN_RADIUS_M
from fieldkit.core.items import Mark
from fieldkit.network.diagnosis import Diagnosis
from fieldkit.network.graph import Network
from fieldkit.network.hypotheses import noise_scale
from fieldkit.network.topology import bundles, distances

_BY_CHANCE = 0.015
_SIGMAS = 3.0
_MOST_MARKS = 5_000
_MOST_DEAD_ENDS = 30
_DETOUR = 15
"""The way round to the match is at most this many times as long as the dead end's section."""
_MISNAMED_ODDS = 0.1
"""Beforehand, that a dead end is a mark of the network under another name."""
_SAME_PLACE_M = 15.0
_SAME_LENGTH = 0.1
_FEWEST_MARKS = 5


@dataclass(frozen=True, slots=True)
class Twin:
    dead_end: str
    other: str
    gap: float
    chance: float


def unlike_twins(
    network: Network, diagnosis: Diagnosis, marks: Callable[[], Mapping[str, Mark]]
) -> Iterator[Twin]:
    """``marks`` gives their positions, and is asked only if there is a dead end."""
    if not _FEWEST_MARKS <= network.origin <= _MOST_MARKS:
        return
    observed, nodes = network.observed, network.origin + 1
    first = bundles(observed.start, observed.end, nodes)[0]
    start, end = observed.start[first], observed.end[first]
    loose = (np.bincount(np.r_[start, end], minlength=nodes) == 1) & ~network.marked(
        network.official.end
    )
    if not 0 < loose.sum() <= _MOST_DEAD_ENDS:
        return
    test = diagnosis.sound_test
    heights, places = diagnosis.sound_heights, places_of(network, marks())
    scale, spans_m = (
        noise_scale(*((test.square_sum, test.dof) if test else (0, 0))),
        network.spans_m[first],
    )
    told: set[int] = set()
    for tip in np.flatnonzero(loose).tolist():
        at = int(np.flatnonzero((start == tip) | (end == tip))[0])
        foot, span_m = int(start[at] + end[at]) - tip, float(spans_m[at])
        away_m = distances(start, end, spans_m, nodes, foot)
        possible = _within_reach(places, tip, foot, span_m) & (away_m <= _DETOUR * span_m)
        # A section that already joins the two shows how long it is.
        joining = (start == foot) | (end == foot)
        unlike = joining & (np.abs(spans_m - span_m) > _SAME_LENGTH * span_m)
        possible[start[unlike]] = possible[end[unlike]] = possible[[tip, foot]] = False
        if tip in told or not possible.any():
            continue
        gaps = np.abs(heights - heights[tip])
        other = int(np.where(possible, gaps, np.inf).argmin())
        loads = np.zeros(nodes)
        loads[[tip, other]] = 1, -1
        sigma = scale * math.sqrt(loads @ network.free_solver.solve(loads))
        # A line that a name cut in two leaves two dead ends, and there are few of those.
        rivals = possible & (away_m <= away_m[other]) & (loose | ~loose[other])
        around = np.isfinite(away_m)
        around[[tip, other]] = False
        crowding = rivals.sum() * _density(gaps[around], away_m[around], sigma)
        gap, looks = float(gaps[other]), loose.sum() - loose[other]
        if gap < _SIGMAS * sigma and looks * crowding * 2 * max(gap, sigma) < _BY_CHANCE:
            fitting = math.exp(-((gap / sigma) ** 2) / 2) / (sigma * math.sqrt(2 * math.pi))
            odds = _MISNAMED_ODDS * fitting / crowding
            told.add(other)
            yield Twin(network.names[tip], network.names[other], gap, float(odds / (1 + odds)))


def _density(gaps: Floats, away_m: Floats, sigma: float) -> float:
    """Of a mark's height at the dead end's own, from the nearer half in height of those around."""
    if not len(gaps):
        return math.inf
    nearby = gaps[np.argsort(away_m, kind="stable")[:20]]
    return 0.25 / max(float(np.median(nearby)), sigma)


def _within_reach(places: Floats, tip: int, foot: int, span_m: float) -> Flags:
    """The marks that the positions, where there are any, allow the dead end to be."""
    from_tip, from_foot = (np.linalg.norm(places - places[node], axis=1) for node in (tip, foot))
    allowed: Flags = ~(from_tip > _SAME_PLACE_M) & ~(from_foot > 1.1 * span_m + _SAME_PLACE_M)
    return allowed


def places_of(network: Network, marks: Mapping[str, Mark]) -> Floats:
    """Geocentric metres on a sphere, for each node; NaN where its position is unknown."""
    angles = np.full((network.origin + 1, 2), np.nan)
    for mark in marks.values():
        if mark.name in network.number and mark.latitude is not None:
            angles[network.number[mark.name]] = mark.latitude, mark.longitude
    latitude, longitude = np.radians(angles).T
    across = np.cos(latitude)
    directions = across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)
    places: Floats = MEAN_RADIUS_M * np.column_stack(directions)
    return places
