"""A network's adjustment, loops and diagnosis, each computed when first needed."""

from collections.abc import Iterator, Sequence

import numpy as np

from fieldkit.core.lazy import step
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding
from fieldkit.core.settings import Settings
from fieldkit.core.survey import Survey
from fieldkit.network import findings as words
from fieldkit.network.adjustment import Adjustment, adjust_network
from fieldkit.network.closures import Closures, find_closures
from fieldkit.network.diagnosis import Diagnosis, diagnose
from fieldkit.network.loops import Loop
from fieldkit.network.options import AdjustOptions
from fieldkit.network.preparation import Prepared
from fieldkit.network.releveling import Repeat, Tie, new_ties, sections_to_repeat

MAX_SECTIONS_WITH_LOOPS = 100_000
"""A larger adjustment leaves the check of each loop to ``fieldkit loops``."""


class Assessment:
    def __init__(
        self, survey: Survey, prepared: Prepared, options: AdjustOptions, earlier: Sequence[Finding]
    ) -> None:
        """``earlier`` are the findings of gathering the sections."""
        self.prepared, self.network = prepared, prepared.network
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
        return diagnose(self.network)

    @step
    def closures(self) -> Closures:
        return find_closures(self.network)

    @property
    def has_loops_checked(self) -> bool:
        return len(self.network.sections) <= MAX_SECTIONS_WITH_LOOPS

    @property
    def failed_loops(self) -> list[Loop]:
        return (
            [loop for loop in self.closures.loops if not loop.ok] if self.has_loops_checked else []
        )

    @step
    def repeats(self) -> list[Repeat]:
        runs = [finding for finding in self._earlier if finding.kind == "run_failed"]
        return sections_to_repeat(self.network, self.diagnosis, self.failed_loops, runs)

    @step
    def ties(self) -> list[Tie]:
        unchecked, has_height = self.adjustment.redundancy == 0, ~np.isnan(self.adjustment.height)
        return list(new_ties(self.network, unchecked, has_height, self._survey.marks()))

    @step
    def findings(self) -> tuple[Finding, ...]:
        network, adjustment, diagnosis = self.network, self.adjustment, self.diagnosis
        return (
            *self._earlier,
            *self._mixed_kinds(),
            *self.prepared.findings,
            *words.suspect_findings(network, diagnosis),
            *words.misspelled_benchmarks(network, self.prepared.unreached),
            *self._closure_findings(),
            *words.noise_findings(network, diagnosis),
            *words.coverage_findings(network, adjustment, self._cut_off()),
        )

    def _closure_findings(self) -> Iterator[Finding]:
        """A failed path is left out where a suspect on it, or at an end of it, says more."""
        suspects = self.diagnosis.suspects
        sections = {name for suspect in suspects for name in self.network.ids(suspect.sections)}
        benchmarks = {name for suspect in suspects for name in suspect.benchmarks}
        for loop in self.failed_loops:
            ends = loop.marks[0], loop.marks[-1]
            if loop.closed or (sections.isdisjoint(loop.sections) and benchmarks.isdisjoint(ends)):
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
