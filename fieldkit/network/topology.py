"""The shape of a graph given as arrays of edge ends: pieces, chains and what checks what."""

import heapq
import math
import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fieldkit.core.arrays import Flags, Floats, Indices

if TYPE_CHECKING:
    from scipy import sparse

MOST_WITHOUT_SCIPY = 50_000
"""Nodes. A smaller graph is searched in less time than scipy takes to load."""
_QUICK = 2_000
"""Nodes. Above them scipy's search is used if it is loaded already; the result is the same."""
_SEARCHES = 50
"""About how many times the distances in one graph are asked for."""


def adjacency(
    start: Indices, end: Indices, count: int, lengths: Floats | None = None
) -> "sparse.csr_array[np.float64]":
    from scipy import sparse

    ends = start.astype(np.int32), end.astype(np.int32)
    entries = np.ones(len(start)) if lengths is None else lengths
    return sparse.csr_array((entries, ends), shape=(count, count))


def pieces(start: Indices, end: Indices, count: int) -> Indices:
    """The number of the connected piece that each of ``count`` nodes lies in."""
    if count > MOST_WITHOUT_SCIPY:
        from scipy.sparse import csgraph

        labels = csgraph.connected_components(adjacency(start, end, count), directed=False)[1]
        return labels.astype(np.intp)
    root = np.arange(count)
    while not np.array_equal(one := root[start], other := root[end]):
        np.minimum.at(root, np.maximum(one, other), np.minimum(one, other))
        while not np.array_equal(further := root[root], root):
            root = further
    numbers: Indices = np.cumsum(root == np.arange(count)) - 1
    return numbers[root]


def breadth_first(start: Indices, end: Indices, count: int, root: int) -> tuple[Indices, Indices]:
    """The nodes reached from ``root``, nearest first, and each node's parent, negative if none."""
    if count > MOST_WITHOUT_SCIPY or (count > _QUICK and "scipy.sparse.csgraph" in sys.modules):
        from scipy.sparse import csgraph

        found = csgraph.breadth_first_order(adjacency(start, end, count), root, directed=False)
        return found[0].astype(np.intp), found[1].astype(np.intp)
    bounds, heads, _edges = _neighbours(start, end, count)
    order, parent = [root], [-1] * count
    for node in order:
        for head in heads[bounds[node] : bounds[node + 1]]:
            if parent[head] < 0 and head != root:
                parent[head] = node
                order.append(head)
    return np.array(order, np.intp), np.array(parent, np.intp)


def distances(start: Indices, end: Indices, lengths: Floats, count: int, root: int) -> Floats:
    """From ``root`` to each node, by Dijkstra's method. No two edges join the same nodes."""
    if count * _SEARCHES > MOST_WITHOUT_SCIPY:
        from scipy.sparse import csgraph

        graph = adjacency(start, end, count, lengths)
        return csgraph.dijkstra(graph, directed=False, indices=[root], min_only=True)
    bounds, heads, edges = _neighbours(start, end, count)
    steps, found, pending = lengths[edges].tolist(), [math.inf] * count, [(0.0, root)]
    while pending:
        away, node = heapq.heappop(pending)
        if away < found[node]:
            found[node] = away
            for at in range(bounds[node], bounds[node + 1]):
                heapq.heappush(pending, (away + steps[at], heads[at]))
    return np.array(found)


def _neighbours(start: Indices, end: Indices, count: int) -> tuple[list[int], list[int], Indices]:
    """Node n's neighbours lie from bound n to bound n + 1, in scipy's order, with their edges."""
    tail, head = np.r_[start, end], np.r_[end, start]
    backward, edges = np.divmod(np.arange(len(tail)), max(len(start), 1))
    order = np.argsort((2 * tail + backward) * count + head)
    bounds = np.searchsorted(tail[order], np.arange(count + 1))
    return bounds.tolist(), head[order].tolist(), edges[order]


def first_of_each(groups: Indices) -> Indices:
    """The position of each group's first member, in the order of the groups' numbers."""
    return np.unique(groups, return_index=True)[1]


def members(groups: Indices, chosen: Flags) -> list[Indices]:
    """The positions of the chosen entries, group by group."""
    positions = np.flatnonzero(chosen)
    positions = positions[np.argsort(groups[positions], kind="stable")]
    cuts = np.flatnonzero(np.diff(groups[positions])) + 1
    return np.split(positions, cuts) if len(positions) else []


def bundles(start: Indices, end: Indices, count: int) -> tuple[Indices, Indices]:
    """Group the edges that join the same nodes: each group's first edge, and each edge's group."""
    key = np.minimum(start, end) * count + np.maximum(start, end)
    _keys, first, group = np.unique(key, return_index=True, return_inverse=True)
    return first, group


def series_labels(start: Indices, end: Indices, count: int) -> Indices:
    """A label for each edge: 0 if it is in no cycle, and equal for edges in the same cycles.

    Each edge outside a spanning forest draws a random 63-bit word, which is added without carry
    along the cycle it closes. The chance that two labels agree by accident is 2⁻⁶³.
    """
    roots = first_of_each(pieces(start, end, count))
    rooted = np.r_[start, np.full(len(roots), count)], np.r_[end, roots]
    order, parent = breadth_first(*rooted, count + 1, root=count)
    child = np.where(parent[start] == end, start, np.where(parent[end] == start, end, -1))
    children, tree = np.unique(child, return_index=True)
    children, tree = children[children >= 0], tree[children >= 0]
    labels = np.random.default_rng(0).integers(1, 2**63 - 1, len(start), dtype=np.intp)
    labels[tree] = 0
    at_node = np.zeros(count + 1, np.intp)
    np.bitwise_xor.at(at_node, np.r_[start, end], np.r_[labels, labels])
    carried = at_node.tolist()
    for node, above in zip(order[:0:-1].tolist(), parent[order[:0:-1]].tolist(), strict=True):
        carried[above] ^= carried[node]
    labels[tree] = np.array(carried, np.intp)[children]
    return labels


@dataclass(frozen=True)
class Chains:
    """The edges as walks from junction to junction, through nodes that have two edges.

    The arrays with one entry for each step list the first chain's steps, then the next one's.
    """

    edge: Indices
    forward: Flags
    """Whether the step runs from its edge's start to its end."""
    reached: Indices
    """The node that the step arrives at."""
    chain: Indices
    first: Indices
    """The first step of each chain."""
    start: Indices
    end: Indices
    inner: Flags
    """For each node, whether it lies within a chain."""

    def totals(self, values: Floats) -> Floats:
        """The sum over each chain of a value for each step."""
        return np.add.reduceat(values, self.first)

    def running(self, values: Floats) -> Floats:
        """The sum from the chain's start up to and including each step."""
        cumulative = np.cumsum(values)
        return cumulative - (cumulative - values)[self.first][self.chain]


def chains(start: Indices, end: Indices, keep: Flags) -> Chains:
    """``keep`` marks nodes that must be junctions; every connected piece needs at least one."""
    count = len(start)
    tail, head = np.r_[start, end], np.r_[end, start]
    directed = np.arange(2 * count)
    opposite = np.roll(directed, count)
    inner = (np.bincount(tail, minlength=len(keep)) == 2) & ~keep
    leaving = np.zeros(len(keep), np.intp)
    np.add.at(leaving, tail, directed)
    last = np.where(inner[head], leaving[head] - opposite, directed)
    to_go = (last != directed).astype(np.intp)
    while not np.array_equal(further := last[last], last):  # Each pass doubles the stride.
        to_go += to_go[last]
        last = further
    steps = np.flatnonzero(last < last[opposite])
    steps = steps[np.argsort(last[steps] * count - to_go[steps])]
    begins = ~inner[tail[steps]]
    return Chains(
        edge=steps % max(count, 1),
        forward=steps < count,
        reached=head[steps],
        chain=np.cumsum(begins) - 1,
        first=np.flatnonzero(begins),
        start=tail[steps[begins]],
        end=head[last[steps[begins]]],
        inner=inner,
    )
