"""Where a day's leveling does most good: sections to repeat, and new ties to observe."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fieldkit.core.arrays import Flags, Floats, Indices
from fieldkit.core.items import Mark
from fieldkit.core.results import Finding
from fieldkit.network.diagnosis import Suspect
from fieldkit.network.faults import Fault
from fieldkit.network.graph import Network
from fieldkit.network.loops import Loop
from fieldkit.network.topology import breadth_first, members, pieces
from fieldkit.network.twins import places_of

MOST_LISTED = 20
_LEAST_CHANCE = 0.1
"""A section is left out if it is under this share as likely as the likeliest for the same fault."""
_MOST_COMPARED = 200


@dataclass(frozen=True, slots=True)
class Repeat:
    section: str
    length_m: float
    doubt: float
    """The error that repeating it is expected to uncover: each fault's size times its chance."""

    @property
    def doubt_per_km(self) -> float:
        return self.doubt / self.length_m * 1000


@dataclass(frozen=True, slots=True)
class Tie:
    """A new section that would check a spur, or give heights to a piece with no control."""

    start: str
    end: str | None
    """None where any mark with a height will do, and no positions say which is nearest."""
    length_m: float | None
    """In a straight line where positions are known; else back along the spur."""
    sections: tuple[str, ...]
    """Those it would check; empty for a piece with no control."""


def sections_to_repeat(
    network: Network,
    gains: Floats,
    suspects: Sequence[Suspect],
    faults: Sequence[Fault],
    failed_loops: Iterable[Loop],
    failed_runs: Sequence[Finding],
) -> list[Repeat]:
    """Ranked by doubt removed for each kilometre walked.

    A failed loop that no suspect explains shares its misclosure among its sections, by how well
    a blunder in each would explain the residuals (``gains``).
    ``failed_runs`` have their sizes in metres.
    """
    doubt = np.zeros(len(network.sections))
    explained: set[str] = set()
    for one in (one for fault in faults for one in fault.leading):
        for edge, size in (error for error in one.errors if error[0] < len(doubt)):
            explained.add(network.sections[edge].id)
            if one.slip != "shared":  # That is mended in the field book.
                doubt[edge] += one.chance * abs(size)
    weighed = {edge for fault in faults for edge in fault.edges}
    for suspect in suspects:
        if weighed.isdisjoint(suspect.edges.tolist()):
            doubt[suspect.rivals] += _likely(suspect.chances) * abs(suspect.size)
        explained.update(network.ids(suspect.sections))
    unexplained = [
        loop for loop in failed_loops if loop.closed and explained.isdisjoint(loop.sections)
    ]
    listed = network.sections if unexplained or failed_runs else ()
    number = {section.id: edge for edge, section in enumerate(listed)}
    for loop in unexplained:
        edges = [number[section] for section in loop.sections]
        odds = np.exp((gains[edges] - gains[edges].max()) / 2)
        doubt[edges] += _likely(odds / odds.sum()) * abs(loop.misclosure_m) * network.per_metre
    for run in failed_runs:
        edges = [number[section] for section in run.items if section in number]
        doubt[edges] += abs(run.size or 0.0) * network.per_metre / 2
    doubtful = np.flatnonzero(doubt)
    if not len(doubtful):
        return []
    spans_m = network.spans_m
    best = doubtful[np.argsort(-doubt[doubtful] / spans_m[doubtful], kind="stable")][:MOST_LISTED]
    return list(map(Repeat, network.ids(best), spans_m[best].tolist(), doubt[best].tolist()))


def _likely(chances: Floats) -> Floats:
    least = _LEAST_CHANCE * chances.max(initial=0)
    return np.where(chances >= least, chances, 0.0)


def new_ties(
    network: Network, unchecked: Flags, has_height: Flags, marks: Mapping[str, Mark]
) -> list[Tie]:
    """One tie for each piece with no heights, then for each spur's far end, longest spur first."""
    floating = ~has_height
    floating[network.origin] = False
    if not has_height.any() or not (floating.any() or unchecked.any()):
        return []
    places = places_of(network, marks)
    ties = []
    for nodes in members(network.piece, floating)[:MOST_LISTED]:
        start, end, length_m = _nearest(places, nodes, np.flatnonzero(has_height))
        ties.append(
            Tie(network.names[start], None if end is None else network.names[end], length_m, ())
        )
    return (ties + _spur_ties(network, unchecked, places))[:MOST_LISTED]


def _spur_ties(network: Network, unchecked: Flags, places: Floats) -> list[Tie]:
    """Without its unchecked sections the network falls into parts, which those join as a tree."""
    observed, official, nodes = network.observed, network.official, network.origin + 1
    part = pieces(
        np.r_[observed.start[~unchecked], official.start],
        np.r_[observed.end[~unchecked], official.end],
        nodes,
    )
    bridges = np.flatnonzero(unchecked)
    one, other, root = part[observed.start[bridges]], part[observed.end[bridges]], int(part[-1])
    order, parent = breadth_first(one, other, nodes, root)
    outward = parent[other] == one
    entered_by = dict(zip(np.where(outward, other, one).tolist(), range(len(bridges)), strict=True))
    depth_m = {root: 0.0}
    for beyond in order[1:].tolist():
        depth_m[beyond] = depth_m[parent[beyond]] + network.spans_m[bridges[entered_by[beyond]]]
    tips = sorted(np.setdiff1d(order[1:], parent).tolist(), key=lambda tip: -depth_m[tip])
    ties = []
    for tip in tips[:MOST_LISTED]:
        way, at = [], tip
        while at != root:
            way.append(entered_by[at])
            at = int(parent[at])
        edges = bridges[way]
        far = np.where(outward[way], observed.end[edges], observed.start[edges])[0]
        near = np.where(outward[way], observed.start[edges], observed.end[edges])[-1]
        _far, end, length_m = _nearest(places, np.array([far]), np.flatnonzero(part[:-1] == root))
        if end is None:
            end, length_m = int(near), float(depth_m[tip])
        ties.append(Tie(network.names[far], network.names[end], length_m, network.ids(edges[::-1])))
    return ties


def _nearest(
    places: Floats, starts: Indices, ends: Indices
) -> tuple[int, int | None, float | None]:
    """The closest pair of placed marks and its distance; failing that, the first start alone."""
    best: tuple[int, int | None, float | None] = int(starts[0]), None, None
    starts, ends = (nodes[~np.isnan(places[nodes, 0])] for nodes in (starts, ends))
    shortest = math.inf
    for start in starts[:: len(starts) // _MOST_COMPARED + 1].tolist() if len(ends) else ():
        distances = np.linalg.norm(places[ends] - places[start], axis=1)
        if distances.min() < shortest:
            shortest = float(distances.min())
            best = start, int(ends[distances.argmin()]), shortest
    return best
