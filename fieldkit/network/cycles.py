"""Independent cycles of a weighted graph, and the paths that join chosen nodes."""

from collections.abc import Iterator, Sequence

from fieldkit.network.paths import Arrivals, Graph, Step, backwards, walk_to

Edge = tuple[int, int, float]
"""Start, end and length."""


def shortest_cycles(edges: Sequence[Edge]) -> list[list[Step]]:
    """A minimum cycle basis, by Horton's method.

    Every cycle of such a basis is two shortest paths from its lowest node and one edge. Those
    candidates are taken shortest first, if independent of the ones before. Cycles are bit sets.
    """
    graph = _graph(edges)
    candidates: list[tuple[float, int, int, int]] = []
    trees: dict[int, Arrivals] = {}
    for root in list(graph.leaving):
        trees[root] = {}
        candidates += _cycles_through(root, graph, trees[root])
    wanted = sum(not joins for _edge, joins in _spanning(edges))
    reduced: dict[int, int] = {}
    cycles: list[list[Step]] = []
    for _length, bits, root, edge in sorted(candidates):
        while (leading := bits.bit_length()) in reduced:
            bits ^= reduced[leading]
        if bits:
            reduced[leading] = bits
            cycles.append(_through(edge, edges, trees[root]))
            if len(cycles) == wanted:
                break
    return cycles


def short_cycles(edges: Sequence[Edge]) -> list[list[Step]]:
    """A near-minimum cycle basis, in about linear time.

    The graph is rebuilt outward from one node. Each edge that closes a cycle is joined with the
    shortest path among the edges before it, so no cycle is a sum of earlier ones.
    """
    whole = _graph(edges)
    rank: dict[int, int] = {}
    for source in list(whole.leaving):
        if source not in rank:
            for node, _distance in whole.explore([source], {}):
                rank[node] = len(rank)
    turns = [(max(rank[start], rank[end]), length) for start, end, length in edges]
    built = Graph()
    cycles: list[list[Step]] = []
    for edge in sorted(range(len(edges)), key=turns.__getitem__):
        start, end, _length = edges[edge]
        closes = start == end or (built.leaving[start] and built.leaving[end])
        if closes and (back := built.path(end, start.__eq__)) is not None:
            cycles.append([(edge, True), *back])
        if start != end:
            built.add(edge, *edges[edge])
    return cycles


def joining_paths(edges: Sequence[Edge], terminals: Sequence[int]) -> list[list[Step]]:
    """The shortest set of paths that joins the terminals of each piece, by Mehlhorn's method."""
    arrivals: Arrivals = {}
    nearest: dict[int, tuple[int, float]] = {}
    for node, distance in _graph(edges).explore(terminals, arrivals):
        arrival = arrivals[node]
        nearest[node] = (nearest[arrival[0]][0] if arrival else node, distance)
    crossings = sorted(
        (nearest[start][1] + length + nearest[end][1], edge, nearest[start][0], nearest[end][0])
        for edge, (start, end, length) in enumerate(edges)
        if start in nearest
    )
    links = [(one, other, length) for length, _edge, one, other in crossings]
    return [_through(crossings[at][1], edges, arrivals) for at, joins in _spanning(links) if joins]


def _graph(edges: Sequence[Edge]) -> Graph:
    graph = Graph()
    for number, edge in enumerate(edges):
        graph.add(number, *edge)
    return graph


def _cycles_through(
    root: int, graph: Graph, arrivals: Arrivals
) -> Iterator[tuple[float, int, int, int]]:
    """The length, bit set, root and closing edge of each candidate whose lowest node is root."""
    settled: dict[int, tuple[float, int, int]] = {}
    for node, distance in graph.explore([root], arrivals, lowest=root):
        bits, branch, came_by = 0, root, -1
        if arrival := arrivals[node]:
            before, (came_by, _forward) = arrival
            bits = settled[before][1] | 1 << came_by
            branch = node if before == root else settled[before][2]
        settled[node] = distance, bits, branch
        for neighbour, length, (edge, _forward) in graph.leaving[node]:
            if neighbour in settled and edge != came_by:
                other_distance, other_bits, other_branch = settled[neighbour]
                if other_branch != branch or node == root:
                    cycle = bits | other_bits | 1 << edge
                    yield distance + length + other_distance, cycle, root, edge


def _through(edge: int, edges: Sequence[Edge], arrivals: Arrivals) -> list[Step]:
    """From a source to the edge's start, along it, and on to the source nearest its end."""
    start, end, _length = edges[edge]
    return [*walk_to(start, arrivals), (edge, True), *backwards(walk_to(end, arrivals))]


def _spanning(edges: Sequence[Edge]) -> Iterator[tuple[int, bool]]:
    """Each edge's number, and whether it joins two pieces of the edges before it."""
    parent: dict[int, int] = {}

    def root(node: int) -> int:
        while (above := parent.get(node, node)) != node:
            parent[node] = parent.get(above, above)
            node = above
        return node

    for number, (start, end, _length) in enumerate(edges):
        one, other = root(start), root(end)
        parent[one] = other
        yield number, one != other
