"""From a survey's sections and control to a network: units, exclusions and weights."""

from collections.abc import Sequence
from dataclasses import dataclass

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Correlation, Section
from fieldkit.core.phrases import Fact, Phrase, joined
from fieldkit.core.results import Finding, listed
from fieldkit.core.section_names import SectionNames
from fieldkit.core.survey import Survey
from fieldkit.leveling.sections import Gathered
from fieldkit.leveling.tolerance import tolerance_class
from fieldkit.network.graph import Network, build_network
from fieldkit.network.holding import check_names
from fieldkit.network.weights import Weights


@dataclass(frozen=True, slots=True)
class Excluded:
    section: Section
    reason: str
    name: Fact


@dataclass(frozen=True)
class Prepared:
    network: Network
    """What is adjusted: only the held benchmarks are its control."""
    tested: Network
    """What is tested: the same, with the benchmarks that are only checks."""
    checks: frozenset[str]
    excluded: tuple[Excluded, ...]
    unreached: tuple[str, ...]
    """Benchmarks that no section reaches."""
    findings: tuple[Finding, ...]


def prepare(
    survey: Survey,
    gathered: Gathered,
    control: Sequence[Control],
    weights: Weights = "auto",
    hold: Sequence[str] = (),
) -> Prepared:
    """The survey gives the tolerance class and the correlations."""
    tolerance = tolerance_class(survey.settings.tolerance_class)
    if not gathered.sections:
        raise no_sections()
    used = gathered.used
    if not used:
        raise FieldkitError(_("Every section is excluded"), remedy=_("Restore at least one."))
    _check_one_unit(used)
    matching = _one_value_each([c for c in control if c.geopotential == used[0].geopotential])
    labels = SectionNames(gathered.sections)
    network = build_network(used, matching, tolerance, weights, survey.of(Correlation), labels)
    checks = check_names(survey, hold, network.number)
    listed_too = gathered.sections if gathered.exclusions else ()
    return Prepared(
        network=network.without_benchmarks(checks),
        tested=network,
        checks=checks,
        excluded=tuple(
            Excluded(section, reasons[-1].reason, labels.of(section))
            for section in listed_too
            if (reasons := gathered.exclusions.get(section.id))
        ),
        unreached=tuple(c.name for c in matching if c.name not in network.number),
        findings=tuple(_other_unit(network, control)),
    )


def no_sections() -> FieldkitError:
    return FieldkitError(
        _("There are no sections"),
        remedy=_("Add a table with from, to, dh_m and length_m, or a level book."),
    )


def _check_one_unit(sections: Sequence[Section]) -> None:
    example = {section.geopotential: section for section in reversed(sections)}
    if len(example) > 1:
        raise FieldkitError(
            _("Section {metres} is in metres, but {geopotential} is in m²/s²").format(
                metres=example[False].id, geopotential=example[True].id
            ),
            remedy=_("Adjust them apart, or add gravity and use --geopotential."),
        )


def _one_value_each(control: Sequence[Control]) -> list[Control]:
    by_name: dict[str, Control] = {}
    for benchmark in control:
        if by_name.setdefault(benchmark.name, benchmark) != benchmark:
            raise FieldkitError(
                _("This benchmark is given twice, differently"),
                value=benchmark.name,
                remedy=_("Keep the right one."),
            )
    return list(by_name.values())


def _other_unit(network: Network, control: Sequence[Control]) -> list[Finding]:
    """Benchmarks in the network that are known only in the unit its sections are not in."""
    used = {benchmark.name for benchmark in (*network.benchmarks, *network.approximate)}
    names = tuple(c.name for c in control if c.name in network.number and c.name not in used)
    if not names:
        return []
    if network.geopotential:
        problem = Phrase("The sections are in m²/s², but the control of {names} is in metres.")
        remedy = Phrase("Give it as c_m2s2, or add gravity and use --geopotential.")
    else:
        problem = Phrase("The sections are in metres, but the control of {names} is in m²/s².")
        remedy = Phrase("Give it as height_m, or add gravity and use --geopotential.")
    problem = problem.format(names=listed(names))
    if not used:
        raise FieldkitError(str(problem), remedy=str(remedy))
    return [Finding("control_unused", joined([problem, remedy]), names)]
