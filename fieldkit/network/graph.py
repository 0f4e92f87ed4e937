"""Sections and benchmarks as a numbered, weighted network."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fieldkit.core.arrays import Flags, Floats, Indices, sums
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Correlation, Section
from fieldkit.core.phrases import Fact
from fieldkit.core.section_names import SectionNames
from fieldkit.leveling.tolerance import ToleranceClass
from fieldkit.network.differences import Differences
from fieldkit.network.solver import Solver
from fieldkit.network.topology import first_of_each, pieces
from fieldkit.network.weights import Weights, per_metre, sigma, span_m, weighted_by

SIGMA_RANGE = (1e-8, 1e4)
MAX_SIGMA_RATIO = 1e6
"""Beyond this ratio between two sections' sigmas, double precision loses the smaller weight."""
MAX_VALUE = 1e6


@dataclass(frozen=True)
class Network:
    """Marks are nodes 0 to ``origin`` − 1. Node ``origin`` is the datum's zero."""

    sections: Sequence[Section]
    names: Sequence[str]
    number: Mapping[str, int]
    observed: Differences
    """One for each section."""
    benchmarks: Sequence[Control]
    """The control that the sections reach, without that which only places a free network."""
    official: Differences
    """One for each benchmark, from the origin. The variance is 0 where it is fixed."""
    approximate: Sequence[Control]
    """The control that only places a free network."""
    tolerance: ToleranceClass
    weights: frozenset[Weights]
    """What the sections' weights came from."""
    labels: SectionNames

    @property
    def origin(self) -> int:
        return len(self.names)

    @property
    def geopotential(self) -> bool:
        return self.sections[0].geopotential

    @property
    def per_metre(self) -> float:
        """The network's unit in one metre of height."""
        return per_metre(self.geopotential)

    @cached_property
    def piece(self) -> Indices:
        """The connected piece of each node. The origin is a piece of its own."""
        return pieces(self.observed.start, self.observed.end, self.origin + 1)

    @cached_property
    def spans_m(self) -> Floats:
        return np.array([span_m(section, self.tolerance) for section in self.sections])

    @cached_property
    def free_solver(self) -> Solver:
        """The sections alone, with one mark of each piece held: a benchmark, if it has one."""
        candidates = np.r_[self.official.end, np.arange(self.origin + 1)]
        return Solver(self.observed, self.marked(candidates[first_of_each(self.piece[candidates])]))

    @cached_property
    def control_solver(self) -> Solver:
        """The sections and then the weighted benchmarks, with the fixed benchmarks held."""
        is_fixed = self.official.variance == 0
        if is_fixed.all() and not self.has_redundant_control:
            return self.free_solver
        differences = self.observed.followed_by(self.official.take(~is_fixed))
        return Solver(differences, self.anchors | self.marked(self.official.end[is_fixed]))

    @property
    def has_redundant_control(self) -> bool:
        return len(np.unique(self.piece[self.official.end])) < len(self.official)

    @property
    def anchors(self) -> Flags:
        """The origin, and one mark of each piece with no benchmark."""
        return self.marked(first_of_each(self.piece)) & ~self.in_pieces_of(self.official.end)

    @property
    def fixed_heights(self) -> Floats:
        """For each node; 0 where it is not a fixed benchmark."""
        official = self.official
        return sums(official.end, official.value * (official.variance == 0), self.origin + 1)

    def marked(self, nodes: Indices) -> Flags:
        mask = np.zeros(self.origin + 1, bool)
        mask[nodes] = True
        return mask

    def in_pieces_of(self, nodes: Indices) -> Flags:
        return np.isin(self.piece, self.piece[nodes])

    def ids(self, edges: Indices) -> tuple[str, ...]:
        return tuple(self.sections[edge].id for edge in edges.tolist())

    def named(self, edges: Iterable[int], most: int = 8) -> Fact:
        """These sections, for people."""
        return self.labels.listed((self.sections[edge] for edge in edges), most)

    def span_m(self, edge: int) -> float:
        return span_m(self.sections[edge], self.tolerance)

    def without_benchmarks(self, names: frozenset[str]) -> "Network":
        kept = np.array([benchmark.name not in names for benchmark in self.benchmarks], bool)
        if kept.all():
            return self
        benchmarks = [benchmark for benchmark in self.benchmarks if benchmark.name not in names]
        return replace(self, benchmarks=benchmarks, official=self.official.take(kept))

    def marks(self, nodes: Indices) -> tuple[str, ...]:
        return tuple(self.names[node] for node in nodes.tolist())


def build_network(
    sections: Sequence[Section],
    control: Iterable[Control],
    tolerance: ToleranceClass,
    weights: Weights = "auto",
    correlations: Sequence[Correlation] = (),
    labels: SectionNames | None = None,
) -> Network:
    """``sections`` is not empty; they and ``control`` share one unit, and no name repeats."""
    number: dict[str, int] = {}
    ends = [number.setdefault(mark, len(number)) for s in sections for mark in (s.start, s.end)]
    start, end = np.array(ends, np.intp).reshape(-1, 2).T.copy()
    bases = [weighted_by(section, weights) for section in sections]
    sigmas = np.array([sigma(s, tolerance, b) for s, b in zip(sections, bases, strict=True)])
    values = np.array([section.value for section in sections], float)
    _check_sections(sections, values, sigmas)
    ids = (section.id for section in sections)
    observed = Differences(start, end, values, sigmas**2, *_pairs(correlations, "sections", ids))
    reached = [benchmark for benchmark in control if benchmark.name in number]
    benchmarks = [benchmark for benchmark in reached if not benchmark.datum_only]
    return Network(
        sections=sections,
        names=list(number),
        number=number,
        observed=observed,
        benchmarks=benchmarks,
        official=_official(benchmarks, number, correlations),
        approximate=[benchmark for benchmark in reached if benchmark.datum_only],
        tolerance=tolerance,
        weights=frozenset(bases),
        labels=labels or SectionNames(sections),
    )


def _official(
    benchmarks: Sequence[Control], number: Mapping[str, int], correlations: Sequence[Correlation]
) -> Differences:
    for benchmark in benchmarks:
        if not (abs(benchmark.value) < MAX_VALUE and 0 <= (benchmark.sigma or 0) < SIGMA_RANGE[1]):
            raise FieldkitError(
                _("The height or the sigma of this benchmark is impossible"),
                value=benchmark.name,
                remedy=_("Check its unit and its decimal mark."),
            )
    sigmas = np.array([benchmark.sigma or 0.0 for benchmark in benchmarks], float)
    sigmas[sigmas < SIGMA_RANGE[0]] = 0
    weighted = (b.name if loose else None for b, loose in zip(benchmarks, sigmas, strict=True))
    return Differences(
        np.full(len(benchmarks), len(number)),
        np.array([number[benchmark.name] for benchmark in benchmarks], np.intp),
        np.array([benchmark.value for benchmark in benchmarks], float),
        sigmas**2,
        *_pairs(correlations, "control", weighted),
    )


def _pairs(
    correlations: Sequence[Correlation], between: str, names: Iterable[str | None]
) -> tuple[Indices, Floats]:
    """The correlations whose two observations are both in use."""
    stated = [c for c in correlations if c.between == between and c.first != c.second]
    place = {name: at for at, name in enumerate(names)} if stated else {}
    used = [c for c in stated if c.first in place and c.second in place]
    pairs = np.array([(place[c.first], place[c.second]) for c in used], np.intp)
    return pairs.reshape(-1, 2), np.array([c.coefficient for c in used], float)


def _check_sections(sections: Sequence[Section], values: Floats, sigmas: Floats) -> None:
    sound = (np.abs(values) < MAX_VALUE) & (sigmas >= SIGMA_RANGE[0]) & (sigmas < SIGMA_RANGE[1])
    if not sound.all():
        raise FieldkitError(
            _("The difference, length or sigma of this section is impossible"),
            value=sections[int(np.argmin(sound))].id,
            remedy=_("Check its unit and its decimal mark."),
        )
    if sigmas.max() > MAX_SIGMA_RATIO * sigmas.min():
        raise FieldkitError(
            _("The sigma of section {loose} is over a million times that of {tight}").format(
                loose=sections[int(sigmas.argmax())].id, tight=sections[int(sigmas.argmin())].id
            ),
            remedy=_("Check their units, or exclude the first."),
        )
