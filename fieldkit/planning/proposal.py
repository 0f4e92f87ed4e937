"""From the marks' places alone: sections that all check each other, and the marks for GNSS."""

import math
from collections.abc import Mapping
from itertools import combinations

import numpy as np
from scipy.spatial import ConvexHull, Delaunay

from fieldkit.core.arrays import Floats

Places = Mapping[str, tuple[float, float]]
"""East and north in metres, by name."""

MOST_SECTIONS_IN_A_LOOP = 6
FEWEST_OCCUPATIONS = 8
_LONG_EDGE = 1.5
"""Times the median edge."""
_SLIVER = 0.9
"""An outer edge that is this share of the way round its loop only shadows the other sections."""
_OUTSIDE = -1


def proposed_sections(places: Places) -> list[tuple[str, str]]:
    """A network in which every section lies in a small loop, and no one mark holds it together.

    It begins as the Delaunay triangulation. Longest first, an edge goes if the two loops that it
    parts make one of at most six sections; an outer edge goes if it is long or shadows others.
    Loops that touch anywhere else are never merged, which keeps the network biconnected.
    """
    names = list(places)
    if len(names) < 4:
        return [*zip(names, names[1:] + names[:1], strict=True)]
    xy = np.array(list(places.values()))
    triangles = Delaunay(xy, qhull_options="QJ Qbb").simplices.tolist()
    sides: dict[tuple[int, int], list[int]] = {}
    for face, corners in enumerate(triangles):
        for one, other in combinations(sorted(corners), 2):
            sides.setdefault((one, other), []).append(face)
    length = {edge: math.dist(xy[edge[0]], xy[edge[1]]) for edge in sides}
    faces: dict[int, set[tuple[int, int]]] = {}
    for edge, pair in sides.items():
        pair += [_OUTSIDE] * (2 - len(pair))
        for face in pair:
            faces.setdefault(face, set()).add(edge)
    long_m = _LONG_EDGE * float(np.median(list(length.values())))

    def may_go(edge: tuple[int, int]) -> bool:
        kept, lost = sorted(sides[edge])
        corners = [{mark for side in faces[face] for mark in side} for face in (kept, lost)]
        if len(corners[0] & corners[1]) != 2:
            return False
        if kept != _OUTSIDE:
            return len(faces[kept]) + len(faces[lost]) - 2 <= MOST_SECTIONS_IN_A_LOOP
        round_m = sum(length[side] for side in faces[lost]) - length[edge]
        return length[edge] > min(long_m, _SLIVER * round_m)

    for edge in sorted(sides, key=length.__getitem__, reverse=True):
        if may_go(edge):
            kept, lost = sorted(sides.pop(edge))
            for side in faces[lost] - {edge}:
                sides[side][sides[side].index(lost)] = kept
            faces[kept] ^= faces.pop(lost)
    return [(names[one], names[other]) for one, other in sorted(sides)]


def proposed_occupations(places: Places) -> list[str]:
    """The marks on the outline, so that the model covers the rest; then those in the widest gaps.

    A third of the marks are taken, and at least eight.
    """
    names = list(places)
    if len(names) <= FEWEST_OCCUPATIONS:
        return names
    xy = np.array(list(places.values()))
    chosen = [int(at) for at in ConvexHull(xy, qhull_options="QJ").vertices]
    gaps = np.min([_distances(xy, at) for at in chosen], axis=0)
    while len(chosen) < max(FEWEST_OCCUPATIONS, len(names) / 3) and gaps.any():
        chosen.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, _distances(xy, chosen[-1]))
    return [names[at] for at in sorted(chosen)]


def _distances(xy: Floats, at: int) -> Floats:
    distances: Floats = np.linalg.norm(xy - xy[at], axis=1)
    return distances
