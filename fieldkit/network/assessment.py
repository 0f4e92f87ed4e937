"""A network's adjustment, loops and diagnosis, each computed when first needed."""

from collections.abc import Iterator, Sequence

import numpy as np

from fieldkit.core.arrays import Flags
from fieldkit.core.lazy import step
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding, gravest_first
from fieldkit.core.settings import Settings
from fieldkit.core.survey import Survey
from fieldkit.network import findings as words
from fieldkit.network.adjustment import Adjustment, adjust_network
from fieldkit.network.closures import Closures, find_closures
from fieldkit.network.diagnosis import Diagnosis, diagnose
from fieldkit.network.explanations import Explained, explain
from fieldkit.network.fault_findings import fault_findings
from fieldkit.network.faults import Explanation, Fault
from fieldkit.network.loops import Loop
from fieldkit.network.options import AdjustOptions
from fieldkit.network.preparation import Prepared
from fieldkit.network.releveling import Repeat, Tie, new_ties, sections_to_repeat
from fieldkit.network.twins import Twin, unlike_twins

MAX_SECTIONS_WITH_LOOPS = 100_000
"""A larger adjustment leaves the check of each loop to ``fieldkit loops``."""


class Assessment:
    def __init__(
        self, survey: Survey, prepared: Prepared, options: AdjustOptions, earlier: Sequence[Finding]
    ) -> None:
        """``earlier`` are the findings of gathering the sections."""
        self.prepared, self.network = prepared, prepared.network
        self.tested = prepared.tested
        self._survey, self._options, self._earlier = survey, options, earlier

    @step
    def adjustment(self) -> Adjustment:
        return adjust_network(
            self.network,
            free=self._options.free,
            by_order=not self._options.together,
            aposteriori=self._survey.settings.sigma_scale != "apriori",
        )

    @step
    def diagnosis(self) -> Diagnosis:
        return diagnose(self.tested)

    @step
    def explained(self) -> Explained:
        return explain(self.tested, self.diagnosis)

    @step
    def unchecked(self) -> Flags:
        """A benchmark checks the sections that lead to it, held or not."""
        redundancy = self.adjustment.redundancy
        if self.tested is not self.network and not self.adjustment.free:
            redundancy = self.tested.control_solver.precision.redundancy[: len(redundancy)]
        unchecked: Flags = redundancy == 0
        return unchecked

    @step
    def twins(self) -> list[Twin]:
        return list(unlike_twins(self.tested, self.diagnosis, self._survey.marks))

    @property
    def twin_faults(self) -> list[Fault]:
        return [
            Fault.of([one], noise=1 - twin.chance)
            for twin in self.twins
            for names in [(twin.dead_end, twin.other)]
            for one in [Explanation("name", names, twin.gap, twin.chance, twin.chance, (), "twins")]
        ]

    @step
    def closures(self) -> Closures:
        return find_closures(self.tested)

    @property
    def has_loops_checked(self) -> bool:
        return len(self.network.sections) <= MAX_SECTIONS_WITH_LOOPS

    @property
    def failed_loops(self) -> list[Loop]:
        return (
            [loop for loop in self.closures.loops if not loop.ok] if self.has_loops_checked else []
        )

    def repeats(self, faults: Sequence[Fault]) -> list[Repeat]:
        runs = [finding for finding in self._earlier if finding.kind == "run_failed"]
        return sections_to_repeat(
            self.tested,
            self.diagnosis.gains,
            self.explained.suspects,
            faults,
            self.failed_loops,
            runs,
        )

    @step
    def ties(self) -> list[Tie]:
        has_height = ~np.isnan(self.adjustment.height)
        return list(new_ties(self.tested, self.unchecked, has_height, self._survey.marks()))

    @step
    def findings(self) -> tuple[Finding, ...]:
        """By the leveling alone."""
        return self.findings_of(self.explained.faults)

    def findings_of(
        self, faults: Sequence[Fault], more: Sequence[Finding] = ()
    ) -> tuple[Finding, ...]:
        """With the faults as a witness has weighed them, and what ``more`` it has found."""
        tested, diagnosis, checks = self.tested, self.diagnosis, self.prepared.checks
        coverage = self.adjustment, self.unchecked, checks, self._cut_off()
        return gravest_first(
            (
                *fault_findings(tested, self.explained.suspects, faults, checks),
                *more,
                *words.search_findings(diagnosis),
                *words.twin_findings(tested, diagnosis, self.twins),
                *words.misspelled_benchmarks(tested, self.prepared.unreached),
                *self._earlier,
                *self._mixed_kinds(),
                *self.prepared.findings,
                *self._closure_findings(faults),
                *(words.noise_findings(tested, diagnosis) if self._is_noise(faults) else ()),
                *words.coverage_findings(self.network, *coverage),
            )
        )

    def _is_noise(self, faults: Sequence[Fault]) -> bool:
        """Whether the scatter that the tests left is not put down to a fault that they missed."""
        tested = {edge for suspect in self.diagnosis.suspects for edge in suspect.edges.tolist()}
        return not any(fault.edges and tested.isdisjoint(fault.edges) for fault in faults)

    def _closure_findings(self, faults: Sequence[Fault]) -> Iterator[Finding]:
        """A failed path is left out where a suspect on it, or at an end of it, says more."""
        suspects = self.diagnosis.suspects
        sections = {name for suspect in suspects for name in self.network.ids(suspect.sections)}
        benchmarks = {name for suspect in suspects for name in suspect.benchmarks}
        named = {item for fault in faults for one in fault.leading for item in one.items}
        sections, benchmarks = sections | named, benchmarks | named
        all_reversed = any(fault.best.slip == "all_reversed" for fault in faults)
        for loop in self.failed_loops:
            ends = loop.marks[0], loop.marks[-1]
            explained = not (sections.isdisjoint(loop.sections) and benchmarks.isdisjoint(ends))
            if loop.closed or not (explained or all_reversed):
                yield words.loop_finding(loop, self.network.per_metre)

    def _cut_off(self) -> list[str]:
        """The marks that only excluded sections reach."""
        excluded, reached = self.prepared.excluded, self.network.number
        ends = dict.fromkeys(name for e in excluded for name in (e.section.start, e.section.end))
        return [m for m in ends if m not in reached and m not in self.prepared.unreached]

    def _mixed_kinds(self) -> Iterator[Finding]:
        kind = self._survey.settings.height_kind
        if kind != Settings().height_kind and not self.network.geopotential:
            message = Phrase(
                "The campaign's heights are {kind}, but these are leveled differences with no "
                "correction for gravity. For heights of that kind, use adjust --heights {kind}."
            )
            yield Finding("height_kind_mixed", message.format(kind=kind))
