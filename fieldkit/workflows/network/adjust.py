"""Adjust a network, say what is wrong with it, and list what to level again."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Section
from fieldkit.core.results import Finding
from fieldkit.core.settings import Settings
from fieldkit.core.survey import Survey
from fieldkit.network.adjustment import adjust_network
from fieldkit.network.closures import find_closures
from fieldkit.network.diagnosis import Diagnosis, diagnose
from fieldkit.network.graph import Network
from fieldkit.network.loops import Loop
from fieldkit.network.releveling import new_ties, sections_to_repeat
from fieldkit.network.weights import Weights
from fieldkit.workflows.leveling.sections import gather_sections
from fieldkit.workflows.network import findings as words
from fieldkit.workflows.network.adjust_result import MAX_SECTIONS_WITH_LOOPS, AdjustResult
from fieldkit.workflows.network.loops import LoopsResult
from fieldkit.workflows.network.preparation import Prepared, prepare


@dataclass(frozen=True, slots=True)
class AdjustOptions:
    exclude: tuple[str, ...] = ()
    """Section ids to leave out, besides those that the survey excludes."""
    free: bool = False
    together: bool = False
    """Adjust all orders at once, where sections state an order."""
    weights: Weights = "auto"
    tolerance_class: str | None = None
    sigma_scale: str | None = None
    """``aposteriori`` or ``apriori``. Like the class, it defaults to the survey's setting."""


def adjust(survey: Survey, options: AdjustOptions | None = None) -> AdjustResult:
    """Adjust all the survey's sections on its control, in metres or in m²/s² as they are given."""
    gathered = gather_sections(survey, options.tolerance_class if options else None)
    return adjust_sections(
        survey, gathered.sections, survey.of(Control), gathered.findings, options
    )


def adjust_sections(
    survey: Survey,
    sections: Sequence[Section],
    control: Sequence[Control],
    findings: Sequence[Finding],
    options: AdjustOptions | None = None,
) -> AdjustResult:
    """Adjust given sections, with unique ids, on given control.

    The survey supplies settings, exclusions, correlations and the marks' positions. The result's
    findings begin with ``findings``.
    """
    options = options or AdjustOptions()
    findings = [*findings, *_mixed_kinds(survey, sections)]
    prepared = prepare(
        survey,
        sections,
        control,
        exclude=options.exclude,
        class_name=options.tolerance_class,
        weights=options.weights,
    )
    network = prepared.network
    aposteriori = (options.sigma_scale or survey.settings.sigma_scale) != "apriori"
    adjustment = adjust_network(
        network, free=options.free, by_order=not options.together, aposteriori=aposteriori
    )
    diagnosis = diagnose(network)
    closures = find_closures(network) if len(network.sections) <= MAX_SECTIONS_WITH_LOOPS else None
    failed = [loop for loop in closures.loops if not loop.ok] if closures else []
    runs = [finding for finding in findings if finding.kind == "run_failed"]
    found = (
        *words.suspect_findings(network, diagnosis),
        *words.misspelled_benchmarks(network, prepared.unreached),
        *_closure_findings(network, diagnosis, failed),
        *words.noise_findings(network, diagnosis),
        *words.coverage_findings(network, adjustment, _cut_off(prepared)),
    )
    has_height = ~np.isnan(adjustment.height)
    return AdjustResult(
        prepared=prepared,
        adjustment=adjustment,
        free_test=diagnosis.free_test,
        loops=LoopsResult.of(prepared, closures) if closures else None,
        repeats=tuple(sections_to_repeat(network, diagnosis, failed, runs)),
        ties=tuple(new_ties(network, adjustment.redundancy == 0, has_height, survey.marks())),
        findings=(*findings, *prepared.findings, *found),
    )


def _closure_findings(
    network: Network, diagnosis: Diagnosis, failed: Sequence[Loop]
) -> Iterator[Finding]:
    """A failed path is left out where a suspect on it, or at an end of it, says more."""
    sections = {name for suspect in diagnosis.suspects for name in network.ids(suspect.sections)}
    benchmarks = {name for suspect in diagnosis.suspects for name in suspect.benchmarks}
    for loop in failed:
        ends = loop.marks[0], loop.marks[-1]
        if loop.closed or (sections.isdisjoint(loop.sections) and benchmarks.isdisjoint(ends)):
            yield words.loop_finding(loop, network.per_metre)


def _cut_off(prepared: Prepared) -> list[str]:
    """The marks that only excluded sections reach."""
    ends = (name for e in prepared.excluded for name in (e.section.start, e.section.end))
    known = prepared.network.number
    return [m for m in dict.fromkeys(ends) if m not in known and m not in prepared.unreached]


def _mixed_kinds(survey: Survey, sections: Sequence[Section]) -> Iterator[Finding]:
    kind = survey.settings.height_kind
    if kind != Settings().height_kind and not all(section.geopotential for section in sections):
        message = _(
            "The campaign's heights are {kind}, but these are leveled differences with no "
            "correction for gravity. For heights of that kind, use adjust --heights {kind}."
        )
        yield Finding("height_kind_mixed", message.format(kind=kind))
