"""The shape of a graph given as arrays of edge ends: pieces, chains and what checks what."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fieldkit.core.arrays import Flags, Floats, Indices


def adjacency(start: Indices, end: Indices, count: int) -> "sparse.csr_array[np.float64]":
    ends = start.astype(np.int32), end.astype(np.int32)
    return sparse.csr_array((np.ones(len(start)), ends), shape=(count, count))


def pieces(start: Indices, end: Indices, count: int) -> Indices:
    """The number of the connected piece that each of ``count`` nodes lies in."""
    labels = csgraph.connected_components(adjacency(start, end, count), directed=False)[1]
    return labels.astype(np.intp)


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
    rooted = adjacency(np.r_[start, np.full(len(roots), count)], np.r_[end, roots], count + 1)
    order, parent = csgraph.breadth_first_order(rooted, count, directed=False)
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
