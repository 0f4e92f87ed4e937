"""The slips of the pen that would explain a blunder: a reversed sign, or a wrong mark name."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fieldkit.core.arrays import Floats, Indices
from fieldkit.core.text import name_key
from fieldkit.network.graph import Network
from fieldkit.network.snooping import Blunder

SIGMAS = 3.3
"""A slip explains a blunder if it leaves less than this many sigmas of it."""
_MOST_IN_SERIES = 12
"""Along a longer chain some mark fits by chance, so no name is suggested."""
_CHANCE_MATCHES = 0.1
_SAME_HEIGHT_M = 0.05
"""In a wider window than this, two marks share a height by chance too often."""
_MOST_AT_ONE_HEIGHT = 3
_ALL_NAMES_UP_TO = 20_000
_MOST_LOOSE_ENDS = 2_000


@dataclass(frozen=True, slots=True)
class WrongName:
    edge: int
    written: str
    likely: str


def reversed_section(network: Network, blunder: Blunder, leeway: float) -> int | None:
    """The one section of the series whose opposite sign leaves under ``leeway`` of the blunder."""
    series = blunder.series[blunder.series < len(network.sections)]
    sizes = blunder.size * blunder.weight / blunder.column[series]
    left = np.abs(sizes - 2 * network.observed.value[series])
    fitting = series[left < min(leeway, abs(blunder.size) / 2)]
    return int(fitting[0]) if len(fitting) == 1 else None


def misnamed_end(
    network: Network, blunder: Blunder, sound: Floats, scale: float
) -> WrongName | None:
    """The one other mark at which a section of the series could end without a blunder.

    ``sound`` are the sections' values with every blunder taken off. A mark is named only if its
    name is like the written one, or if a match by chance is unlikely at that height.
    """
    if len(blunder.series) > _MOST_IN_SERIES:
        return None
    observed, window = network.observed, SIGMAS * scale / math.sqrt(blunder.weight)
    piece = np.flatnonzero(network.piece == network.piece[observed.start[blunder.edge]])
    fitting: list[WrongName] = []
    nearby = 0
    for edge in blunder.series.tolist():
        values, size = sound.copy(), blunder.size_in(edge)
        values[blunder.edge] += blunder.size
        values[edge] -= size
        heights = network.free_solver.fit(values)
        ends = int(observed.start[edge]), int(observed.end[edge])
        for written, shift in zip(ends, (-size, size), strict=True):
            gaps = np.abs(heights[piece] - heights[written] - shift)
            nearby += int((gaps < abs(size)).sum())
            fitting += [
                WrongName(edge, network.names[written], network.names[node])
                for node in piece[gaps < window][:100].tolist()
                if node not in ends
            ]
    by_chance = nearby * window / abs(blunder.size)
    alike = [slip for slip in fitting if one_slip_apart(slip.written, slip.likely)]
    if len(alike) == 1 and abs(blunder.size) > 3 * window:
        return alike[0]
    return fitting[0] if len(fitting) == 1 and by_chance < _CHANCE_MATCHES else None


def one_slip_apart(first: str, second: str) -> bool:
    """Whether a character changed, added, lost or swapped with the next turns one into the other.

    >>> one_slip_apart("M15", "M51"), one_slip_apart("M15", "m 5"), one_slip_apart("M15", "M26")
    (True, True, False)
    """
    long, short = sorted((name_key(first), name_key(second)), key=len, reverse=True)
    at = next((i for i, (a, b) in enumerate(zip(long, short, strict=False)) if a != b), len(short))
    long, short = long[at:], short[at:]
    return long[1:] in (short, short[1:]) or long[1::-1] + long[2:] == short


def twin_marks(network: Network, heights: Floats, scale: float) -> Iterator[tuple[str, str]]:
    """Pairs of names that are probably one mark, given the heights of a free adjustment.

    Either they differ only in spelling and their heights do not tell them apart, or one is a dead
    end at the height of another mark whose name is one slip away.
    """
    observed = network.observed
    degree = np.bincount(np.r_[observed.start, observed.end], minlength=network.origin)
    loose = np.setdiff1d(np.flatnonzero(degree == 1), network.official.end)[:_MOST_LOOSE_ENDS]
    variance = network.free_solver.precision.variance * (SIGMAS * scale) ** 2
    pairs = {
        (one, other)
        for one, other in _same_spelling(network, loose)
        if network.piece[one] != network.piece[other]
        or (heights[one] - heights[other]) ** 2 < 2 * (variance[one] + variance[other])
    }
    order = np.argsort(heights[: network.origin])
    ranked = heights[order]
    for end in loose.tolist():
        window = min(math.sqrt(2 * variance[end]), _SAME_HEIGHT_M * network.per_metre)
        low, high = np.searchsorted(ranked, [heights[end] - window, heights[end] + window])
        level = order[low:high].tolist() if high - low <= _MOST_AT_ONE_HEIGHT else []
        pairs |= {
            (min(end, other), max(end, other))
            for other in level
            if other != end
            and network.piece[other] == network.piece[end]
            and one_slip_apart(network.names[end], network.names[other])
        }
    for one, other in sorted(pairs):
        if not _adjacent(network, one, other):
            yield network.names[one], network.names[other]


def _adjacent(network: Network, one: int, other: int) -> bool:
    """A section between two marks shows that the crew knew them to be different."""
    start, end = network.observed.start, network.observed.end
    return bool((((start == one) & (end == other)) | ((start == other) & (end == one))).any())


def _same_spelling(network: Network, loose: Indices) -> Iterator[tuple[int, int]]:
    """In a large network only dead ends are compared, with the marks that share their digits."""
    nodes: range | list[int] = range(network.origin)
    if network.origin > _ALL_NAMES_UP_TO:
        others = bytes(set(range(256)) - set(b"123456789"))
        wanted = {name.encode().translate(None, others) for name in network.marks(loose)}
        names = enumerate(network.names if wanted else ())
        nodes = [node for node, name in names if name.encode().translate(None, others) in wanted]
    spelled = defaultdict(list)
    for node in nodes:
        spelled[name_key(network.names[node])].append(node)
    for first, *rest in spelled.values():
        yield from ((first, other) for other in rest)
