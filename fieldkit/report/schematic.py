"""Places for marks that have no position, found from the sections that join them."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph, linalg

from fieldkit.core.arrays import Floats
from fieldkit.core.items import Mark, Section

MOST_MARKS = 700
"""A diagram of more marks cannot be read, and its cost grows with their square."""

_ITERATIONS = 120


def adjacency(count: int, pairs: Sequence[tuple[int, int]]) -> "sparse.csr_array[np.float64]":
    first, second = np.array(pairs, dtype=np.int32).reshape(-1, 2).T
    one_way = sparse.csr_array((np.ones(len(first)), (first, second)), shape=(count, count))
    return sparse.csr_array((one_way + one_way.T).astype(bool).astype(np.float64))


def among_neighbours(places: Floats, joined: "sparse.csr_array[np.float64]") -> Floats:
    """Fill each row of NaN with the mean of its neighbours, where the network ties it to any."""
    placed = np.isfinite(places[:, 0])
    piece = csgraph.connected_components(joined, directed=False)[1]
    free: NDArray[np.intp] = np.flatnonzero(~placed & np.isin(piece, piece[placed]))
    if not free.size:
        return places
    laplacian = sparse.csr_array(sparse.diags_array(joined.sum(axis=1)) - joined)
    pull = joined[free] @ np.nan_to_num(places)
    filled = places.copy()
    filled[free] = linalg.splu(sparse.csc_array(laplacian[free][:, free])).solve(pull)
    return filled


def diagram(joined: "sparse.csr_array[np.float64]") -> Floats:
    """Plane coordinates in which distances resemble the number of sections between marks.

    Classical scaling gives the start, and stress majorization with weights 1/d² refines it.
    """
    hops = csgraph.shortest_path(joined, directed=False, unweighted=True)
    connected = np.isfinite(hops)
    hops[~connected] = 0.5 * hops[connected].max() + 1.5
    squared = hops**2 - (hops**2).mean(axis=0)
    values, vectors = np.linalg.eigh(-(squared - squared.mean(axis=1, keepdims=True)) / 2)
    widest = [-1, -min(2, len(values))]
    places = vectors[:, widest] * np.sqrt(np.abs(values[widest]))
    places += np.random.default_rng(0).normal(0, 0.01, places.shape)  # Parts twins.
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(hops))
    pull = weights * hops
    for _step in range(_ITERATIONS):
        x, y = places.T
        push = pull / np.maximum(np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2), 1e-9)
        places = inverse @ (push.sum(axis=1, keepdims=True) * places - push @ places)
    return np.asarray(places, dtype=np.float64)


def places(
    marks: Mapping[str, Mark], sections: Sequence[Section]
) -> tuple[dict[str, tuple[float, float]], bool]:
    """Positions if half the marks have one; else a diagram, while it stays readable.

    A mark with no position is put among its neighbours.
    """
    number: dict[str, int] = {}
    pairs = [
        (number.setdefault(s.start, len(number)), number.setdefault(s.end, len(number)))
        for s in sections
    ]
    if not pairs:
        return {}, False
    joined = adjacency(len(number), pairs)
    plane = np.full((len(number), 2), np.nan)
    for mark in marks.values():
        if mark.name in number and mark.latitude is not None:
            plane[number[mark.name]] = mark.latitude, mark.longitude
    placed = int(np.isfinite(plane[:, 0]).sum())
    geographic = placed > 1 and (2 * placed >= len(number) or len(number) > MOST_MARKS)
    if geographic:
        east = plane[:, 1] - np.nanmin(plane[:, 1])
        plane[east > 180, 1] -= 360  # Neighbours across the date line.
        plane = among_neighbours(plane, joined)
    elif len(number) <= MOST_MARKS:
        plane = diagram(joined)
    rows = zip(number, plane.tolist(), strict=True)
    return {name: (one, other) for name, (one, other) in rows if np.isfinite(one)}, geographic
