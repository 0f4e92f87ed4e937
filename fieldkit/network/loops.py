"""A loop and its misclosure, and the loop that a new section closes. No numpy is loaded."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from fieldkit.core.items import Control, Section
from fieldkit.leveling.tolerance import ROUNDING_M, ToleranceClass
from fieldkit.network.paths import Graph, Step, backwards
from fieldkit.network.weights import per_metre, span_m, tolerance_m


@dataclass(frozen=True, slots=True)
class Loop:
    """A walk that returns to its first mark, or that runs from one benchmark to another."""

    sections: tuple[str, ...]
    marks: tuple[str, ...]
    """In walking order, one more than the sections."""
    length_m: float | None
    """None if a section's length is unknown."""
    misclosure_m: float
    """The leveled sum minus what it should be. Geopotential is divided by γ₄₅."""
    tolerance_m: float

    @property
    def closed(self) -> bool:
        return self.marks[0] == self.marks[-1]

    @property
    def ok(self) -> bool:
        return abs(self.misclosure_m) <= self.tolerance_m + ROUNDING_M


def measure(
    steps: Sequence[Step],
    sections: Sequence[Section],
    control: Mapping[str, Control],
    tolerance: ToleranceClass,
) -> Loop:
    """Sum a walk. Between benchmarks, three of their stated sigmas widen the tolerance."""
    walked = [(sections[edge], forward) for edge, forward in steps]
    first, forward = walked[0]
    marks = (first.start if forward else first.end, *(s.end if f else s.start for s, f in walked))
    unit = per_metre(first.geopotential)
    terms = [section.value if forward else -section.value for section, forward in walked]
    shares_m = [tolerance_m(section, tolerance) for section, _forward in walked]
    if marks[0] != marks[-1]:
        ends = control[marks[0]], control[marks[-1]]
        terms += [ends[0].value, -ends[1].value]
        shares_m += [3 * (end.sigma or 0.0) / unit for end in ends]
    lengths = [section.length_m for section, _forward in walked if section.length_m]
    return Loop(
        sections=tuple(section.id for section, _forward in walked),
        marks=marks,
        length_m=math.fsum(lengths) if len(lengths) == len(walked) else None,
        misclosure_m=math.fsum(terms) / unit,
        tolerance_m=math.hypot(*shares_m),
    )


def closing_loop(
    sections: Iterable[Section],
    control: Iterable[Control],
    new_section: Section,
    tolerance: ToleranceClass,
) -> Loop | None:
    """The shortest loop that ``new_section`` closes, walked in its direction.

    Failing a loop, the shortest path it completes between two benchmarks; failing that, None.
    ``sections`` are the others, without the excluded ones. Those in another unit are ignored.
    """
    unit = new_section.geopotential
    usable = [s for s in sections if s.geopotential == unit and s is not new_section]
    usable = [s for s in usable if s.length_m or s.sigma or s.setups]
    known = {c.name: c for c in control if c.geopotential == unit and not c.datum_only}
    graph = Graph()
    number: dict[str, int] = {}
    start, end = (number.setdefault(m, len(number)) for m in (new_section.start, new_section.end))
    for edge, section in enumerate(usable):
        one = number.setdefault(section.start, len(number))
        other = number.setdefault(section.end, len(number))
        graph.add(edge, one, other, span_m(section, tolerance))
    new: list[Step] = [(len(usable), True)]
    usable.append(new_section)
    if (back := graph.path(end, start.__eq__)) is not None:
        return measure(back + new, usable, known, tolerance)
    benchmarks = {number[name] for name in known if name in number}
    behind, ahead = (graph.path(mark, benchmarks.__contains__) for mark in (start, end))
    if behind is None or ahead is None:
        return None
    return measure(backwards(behind) + new + ahead, usable, known, tolerance)
