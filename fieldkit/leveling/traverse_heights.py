"""Heights along a traverse, with each misclosure spread in proportion to distance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from fieldkit.leveling.traverse_routes import Closure, Tolerances, routes
from fieldkit.leveling.trigonometric import TrigonometricLine


@dataclass(frozen=True, slots=True)
class Heights:
    heights_m: Mapping[str, float]
    closures: Sequence[Closure]
    unchecked: frozenset[str]
    """Marks that hang from the control by a single route."""


def carry_heights(
    lines: Sequence[TrigonometricLine], control_m: Mapping[str, float], tolerances: Tolerances
) -> Heights:
    steps = {(line.start, line.end): (line.dh_m, line.horizontal_m) for line in lines}
    pairs = list(steps)
    steps |= {(end, start): (-dh_m, length) for (start, end), (dh_m, length) in steps.items()}
    heights = dict(control_m)
    closures: list[Closure] = []
    unchecked: set[str] = set()
    for route in routes(pairs, heights):
        rises = list(accumulate(steps[leg][0] for leg in pairwise(route)))
        runs = list(accumulate(steps[leg][1] for leg in pairwise(route)))
        start_m, misclosure_m = heights[route[0]], 0.0
        closes = route[-1] in heights
        if closes:
            misclosure_m = start_m + rises[-1] - heights[route[-1]]
            tolerance_m = tolerances.height_m * math.sqrt(runs[-1] / 1000)
            closures.append(Closure("height", route, runs[-1], misclosure_m, tolerance_m))
        if not closes or {route[0], route[-1]} <= unchecked:
            unchecked.update(name for name in route if name not in heights)
        for name, rise_m, run_m in zip(route[1:], rises, runs, strict=True):
            heights.setdefault(name, start_m + rise_m - misclosure_m * run_m / runs[-1])
    return Heights(heights, closures, frozenset(unchecked))
