"""A plan, and the precision that it will give. That depends only on its shape and its weights."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fieldkit.core.earth import offset_m
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Correlation, Mark, Section
from fieldkit.core.lazy import step
from fieldkit.core.phrases import Phrase
from fieldkit.core.places import Spot
from fieldkit.core.results import Finding, listed
from fieldkit.core.section_names import route_name
from fieldkit.leveling.book import USUAL_SETUP_M
from fieldkit.leveling.tolerance import tolerance_class
from fieldkit.network.adjustment import Adjustment, adjust_network
from fieldkit.network.analysis import Leveling
from fieldkit.network.closures import find_closures
from fieldkit.network.graph import Network, build_network
from fieldkit.network.loops import Loop
from fieldkit.network.weights import span_m
from fieldkit.planning.crews import USUAL_DAY_M, shared_out
from fieldkit.planning.items import PlannedOccupation, PlannedSection
from fieldkit.planning.progress import Worked, worked
from fieldkit.planning.proposal import Places, proposed_occupations, proposed_sections

DETOUR = 4 / math.pi
"""The mean length of a walk along a grid of streets, over the straight line."""
_SHORTEST_M = 10.0
_ENOUGH_BENCHMARKS = 3


@dataclass(frozen=True, slots=True)
class PlanOptions:
    crews: int | None = None
    """With neither this nor ``day_m``, sections that have a crew keep it. The default is 2."""
    day_m: float | None = None
    propose: bool = False
    """Propose a network even where sections are planned or leveled."""

    def __post_init__(self) -> None:
        if self.day_m is not None and self.day_m <= 0:
            raise FieldkitError(
                _("A day's leveling must be longer than zero"),
                remedy=_("Give it in kilometres, like 7.5."),
            )


class Plan:
    """Its sections are the planned ones; failing those the leveled; failing those a proposal."""

    def __init__(self, leveling: Leveling, options: PlanOptions | None = None) -> None:
        self.options, self.survey = options or PlanOptions(), leveling.survey
        self.tolerance = tolerance_class(self.survey.settings.tolerance_class)
        self.leveled = [section for section in leveling.gathered.used if not section.geopotential]
        self.control = [c for c in self.survey.of(Control) if not c.geopotential]
        self.benchmarks = {benchmark.name for benchmark in self.control if not benchmark.datum_only}
        stated = () if self.options.propose else self.survey.of(PlannedSection)
        self._stated = list(dict.fromkeys(stated))
        self.is_proposed = self.options.propose or not (self._stated or self.leveled)

    @step
    def places(self) -> Places:
        spots = self.survey.spots()
        first = next(iter(spots.values()), Spot(0, 0))
        return {name: offset_m(first, spot) for name, spot in spots.items()}

    @step
    def sections(self) -> list[PlannedSection]:
        sections, options = [*map(self._with_length, self._unshared())], self.options
        if options.crews or options.day_m or not all(s.crew and s.day for s in sections):
            crews = options.crews or max(s.crew for s in sections) or 2
            return shared_out(sections, self.benchmarks, crews, options.day_m or USUAL_DAY_M)
        return sorted(sections, key=lambda section: (section.crew, section.day, section.turn))

    @step
    def occupations(self) -> list[str]:
        if not self.is_proposed and (stated := self.survey.of(PlannedOccupation)):
            return list(dict.fromkeys(one.name for one in stated))
        reached = self.network.number
        return proposed_occupations({n: at for n, at in self.places.items() if n in reached})

    @step
    def worked(self) -> Worked:
        return worked(self.sections, self.leveled)

    @step
    def network(self) -> Network:
        """What is leveled keeps its own weights where it is the plan."""
        sections = self.leveled
        if self._stated or self.is_proposed:
            sections = [Section(s.id, s.start, s.end, 0.0, s.length_m) for s in self.sections]
        correlations = self.survey.of(Correlation)
        return build_network(sections, self.control, self.tolerance, correlations=correlations)

    @step
    def expected(self) -> Adjustment:
        """With a priori sigmas. Without benchmarks they refer to the mean of the marks."""
        return adjust_network(self.network, free=not self.network.benchmarks, aposteriori=False)

    @step
    def loops(self) -> Sequence[Loop]:
        return find_closures(self.network).loops

    @property
    def reading_sigma_m(self) -> float:
        """σ_l = (f/3)·√d for setups of d km.

        A double setup has the sigma of one reading, so a line of D km has σ_l·√(D/d), and the
        class asks for (f/3)·√D.
        """
        return self.tolerance.sigma_m(USUAL_SETUP_M)

    @step
    def findings(self) -> tuple[Finding, ...]:
        return (*self._of_benchmarks(), *self._of_coverage(), *self._of_crews())

    def _unshared(self) -> list[PlannedSection]:
        if self.is_proposed:
            wanted = self._wanted() if self.survey.of(Mark) else self.places
            places = {name: at for name, at in self.places.items() if name in wanted}
            if len(places) < 2:
                raise FieldkitError(
                    _("A plan needs sections, or at least two marks with positions"),
                    remedy=_("Add a KML file, or a table with name, latitude and longitude."),
                )
            pairs = proposed_sections(places)
            return [PlannedSection(f"P{n}", *pair) for n, pair in enumerate(pairs, 1)]
        if not self._stated:
            spans = ((section, span_m(section, self.tolerance)) for section in self.leveled)
            return [PlannedSection(s.id, s.start, s.end, length_m) for s, length_m in spans]
        named: dict[str, PlannedSection] = {}
        for number, section in enumerate(self._stated, 1):
            id_ = section.id or f"P{number}"
            while id_ in named:  # Two laptops each kept a plan.
                id_ += "′"
            named[id_] = replace(section, id=id_)
        return list(named.values())

    def _wanted(self) -> dict[str, None]:
        """Planned marks and benchmarks. A point that GNSS picked up need not be leveled."""
        marks = (mark.name for mark in self.survey.of(Mark))
        return dict.fromkeys((*marks, *(benchmark.name for benchmark in self.control)))

    def _with_length(self, section: PlannedSection) -> PlannedSection:
        if section.length_m:
            return section
        if unplaced := [name for name in (section.start, section.end) if name not in self.places]:
            raise FieldkitError(
                _("A planned section has no length, and this mark has no position"),
                value=unplaced[0],
                remedy=_("Add length_m to the table, or a file with the marks' positions."),
            )
        straight_m = math.dist(self.places[section.start], self.places[section.end])
        return replace(section, length_m=max(round(DETOUR * straight_m, -1), _SHORTEST_M))

    def _of_benchmarks(self) -> Iterator[Finding]:
        names = tuple(benchmark.name for benchmark in self.network.benchmarks)
        if len(names) < _ENOUGH_BENCHMARKS:
            message = (
                Phrase("The plan reaches no benchmark, so it gives no heights. Tie in three."),
                Phrase(
                    "The plan reaches one benchmark, {names}. If it has moved, every height is "
                    "wrong and nothing shows it. Tie in two more."
                ),
                Phrase(
                    "The plan reaches two benchmarks, {names}. If they disagree, nothing says "
                    "which is right. Tie in a third."
                ),
            )[len(names)]
            yield Finding("few_benchmarks", message.format(names=listed(names)), names)

    def _of_coverage(self) -> Iterator[Finding]:
        network, expected = self.network, self.expected
        redundancy = zip(network.sections, expected.redundancy.tolist(), strict=True)
        if unchecked := tuple(section.id for section, number in redundancy if number == 0):
            message = Phrase(
                "Nothing would check {sections}. Close each in a loop, or level it both ways."
            )
            yield Finding("unchecked", message.format(sections=listed(unchecked)), unchecked)
        sigmas = dict(zip(network.names, expected.sigma.tolist(), strict=False))
        wanted = dict.fromkeys((*self._wanted(), *sigmas))
        if lost := tuple(name for name in wanted if math.isnan(sigmas.get(name, math.nan))):
            message = Phrase(
                "The plan does not join {names} to the rest. Give each a position, or a section."
            )
            yield Finding("not_planned", message.format(names=listed(lost)), lost)

    def _of_crews(self) -> Iterator[Finding]:
        crew = {section.id: section.crew for section in self.sections}
        for loop in self.loops if len(set(crew.values())) > 1 else ():
            if len({crew[id_] for id_ in loop.sections}) == 1:
                message = Phrase("One crew alone would close {marks}. Give part to another.")
                yield Finding(
                    "one_crew_loop", message.format(marks=route_name(loop.marks)), loop.sections
                )
