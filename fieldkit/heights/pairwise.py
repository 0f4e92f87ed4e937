"""Two sets compared by their height differences, from which any common offset drops out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from fieldkit.core.earth import distance_m
from fieldkit.core.items import Section
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.places import Spot
from fieldkit.core.results import Finding
from fieldkit.leveling.tolerance import ROUNDING_M, ToleranceClass

Pair = tuple[str, str]


@dataclass(frozen=True, slots=True)
class PairDifference:
    """Each set's ``end`` minus ``start``."""

    start: str
    end: str
    first_m: float
    second_m: float
    distance_m: float | None
    """The leveled length if there is one, else the straight line."""
    leveled_twice: bool

    @property
    def difference_m(self) -> float:
        return self.second_m - self.first_m


class Rises:
    """One set's differences: as leveled where a section joins two marks, else between heights."""

    def __init__(self, heights_m: Mapping[str, float], sections: Iterable[Section] = ()) -> None:
        self._heights_m = heights_m
        self.runs: dict[Pair, list[Section]] = defaultdict(list)
        for section in sections:
            if section.start != section.end and not section.geopotential:
                self.runs[min(section.start, section.end), max(section.start, section.end)].append(
                    section
                )

    def between(self, start: str, end: str) -> float | None:
        if runs := self.runs.get((start, end)):
            return fmean(run.value if run.start == start else -run.value for run in runs)
        if start in self._heights_m and end in self._heights_m:
            return self._heights_m[end] - self._heights_m[start]
        return None


def pair_differences(
    pairs: Iterable[Pair], first: Rises, second: Rises, spots: Mapping[str, Spot]
) -> Iterator[PairDifference]:
    for start, end in pairs:
        first_m, second_m = first.between(start, end), second.between(start, end)
        if first_m is None or second_m is None:
            continue
        runs = [side.runs.get((start, end), []) for side in (first, second)]
        lengths_m = [run.length_m for side in runs for run in side if run.length_m]
        straight_m = distance_m(spots[start], spots[end]) if {start, end} <= spots.keys() else None
        span_m = fmean(lengths_m) if lengths_m else straight_m
        yield PairDifference(start, end, first_m, second_m, span_m, all(runs))


def run_findings(pairs: Sequence[PairDifference], tolerance: ToleranceClass) -> Iterator[Finding]:
    """Two levelings of one section make a loop of twice its length."""
    message = Phrase(
        "The two levelings from {start} to {end} differ by {size} mm; the tolerance is {limit} mm. "
        "One is wrong, or a mark has moved."
    )
    for pair in pairs:
        if pair.leveled_twice and pair.distance_m:
            limit_m = tolerance.tolerance_m(2 * pair.distance_m)
            if abs(pair.difference_m) > limit_m + ROUNDING_M:
                text = message.format(
                    start=pair.start,
                    end=pair.end,
                    size=Figure(1000 * pair.difference_m, 1, sign=True),
                    limit=Figure(1000 * limit_m, 1),
                )
                yield Finding("run_failed", text, (pair.start, pair.end), pair.difference_m)
