"""The check of a section's forward run against its back run."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from fieldkit.network.graph import Network
from fieldkit.network.loops import ROUNDING_M, Loop
from fieldkit.network.weights import tolerance_m


@dataclass(frozen=True, slots=True)
class Run:
    sections: tuple[int, ...]
    """One section that is the mean of both runs, or one for each run."""
    misclosure_m: float
    tolerance_m: float


def failed_runs(network: Network, loops: Iterable[Loop]) -> list[Run]:
    """The pairs that differ by more than f·√km, with the length taken one way.

    Runs given as two sections are also a loop of twice that length. They are listed here only if
    that looser check passes, so that no fault is reported twice.
    """
    runs = [*_within_sections(network), *_between_sections(network, loops)]
    return [run for run in runs if abs(run.misclosure_m) > run.tolerance_m + ROUNDING_M]


def _within_sections(network: Network) -> Iterator[Run]:
    for edge, section in enumerate(network.sections):
        if section.run_misclosure and section.method == "spirit":
            misclosure_m = section.run_misclosure / network.per_metre
            yield Run((edge,), misclosure_m, tolerance_m(section, network.tolerance))


def _between_sections(network: Network, loops: Iterable[Loop]) -> Iterator[Run]:
    pairs = [loop for loop in loops if loop.closed and loop.ok and len(loop.sections) == 2]
    number = {section.id: edge for edge, section in enumerate(network.sections)} if pairs else {}
    for loop in pairs:
        edges = tuple(number[section] for section in loop.sections)
        one, other = (network.sections[edge] for edge in edges)
        if one.start == other.end and one.method == other.method == "spirit" and loop.length_m:
            yield Run(edges, loop.misclosure_m, network.tolerance.tolerance_m(loop.length_m / 2))
