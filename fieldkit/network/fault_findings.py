"""The findings of the tests' suspects and of the faults that explain them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from fieldkit.core.phrases import Fact, Figure, Phrase, joined
from fieldkit.core.results import Finding, listed
from fieldkit.core.text import natural_order
from fieldkit.network.advice import advice, described, either
from fieldkit.network.diagnosis import Suspect
from fieldkit.network.faults import Explanation, Fault
from fieldkit.network.graph import Network
from fieldkit.network.text import amount

_ORDER = (
    "signs_reversed",
    "name_shared",
    "suspect_section",
    "control_conflict",
    "benchmark_not_held",
)
_MOST_TOLD = 4
_WORTH_A_FINDING = 0.25
"""The chance of blunders at which they get a finding of their own, beside a shared name."""


def fault_findings(
    network: Network, suspects: Sequence[Suspect], faults: Sequence[Fault], checks: frozenset[str]
) -> list[Finding]:
    """Names and signs first, then sections and benchmarks, each in the order of the tests.

    A suspect speaks for a fault that is one error, in the place that the test named. Any other
    fault speaks for itself, in place of its suspects.
    """
    found: list[tuple[int, Finding]] = []
    fault_of: dict[int, Fault] = {}
    silenced: set[int] = set()
    for fault in faults:
        edges = fault.edges
        own = [at for at, s in enumerate(suspects) if not edges.isdisjoint(s.edges.tolist())]
        likely = {one.edges[0] for one in fault.leading} if fault.is_simple else set()
        named = [at for at in own if not likely.isdisjoint(suspects[at].edges.tolist())]
        if not any(suspects[at].rests_on_control for at in named):
            named = named[:1]
        if named:
            fault_of |= dict.fromkeys(named, fault)
        else:
            place = min(own, default=len(suspects))
            found += ((place, finding) for finding in _of_fault(network, fault, checks))
        # Beside a reversed tie, a second suspect tells what the sign leaves unexplained.
        silenced.update(at for at in own if not (named and suspects[at].rests_on_control))
    for at, suspect in enumerate(suspects):
        if at in fault_of or at not in silenced:
            told = fault_of.get(at)
            if suspect.benchmarks:
                found += ((at, one) for one in _of_benchmarks(network, suspect, told, checks))
            else:
                found.append((at, _of_sections(network, suspect, told, checks)))
    found.sort(key=lambda pair: (_ORDER.index(pair[1].kind), pair[0]))
    return _each_said_once([finding for _place, finding in found])


def _each_said_once(findings: Sequence[Finding]) -> list[Finding]:
    """Where two tests lead to one section, the finding that names it alone says it all."""
    blamed: dict[str, Finding] = {}
    for finding in (f for f in findings if f.kind == "suspect_section" and f.items):
        first = finding.items[0]
        blamed[first] = min(blamed.get(first, finding), finding, key=lambda f: len(f.items))
    return [
        finding
        for finding in findings
        if finding.kind != "suspect_section"
        or not finding.items
        or blamed[finding.items[0]] is finding
    ]


def _of_fault(network: Network, fault: Fault, checks: frozenset[str]) -> Iterator[Finding]:
    best, leading, count = fault.best, fault.leading, len(network.sections)
    what_to_do = advice(network, fault, checks)
    if best.slip == "all_reversed":
        if best.leveling_chance:
            evidence = Phrase("Reversed, they fit the benchmarks.")
        else:
            evidence = Phrase("GNSS rises where they fall.")
        message = Phrase("All the differences seem to have the wrong sign.")
        yield Finding("signs_reversed", joined([message, evidence, what_to_do]))
        return
    if best.slip == "shared":
        yield _shared_name(network, best, what_to_do)
        rest = [one for one in fault.explanations if one.slip != "shared"]
        if sum(one.chance for one in rest) < _WORTH_A_FINDING:
            return
        what_to_do = advice(network, Fault.of(rest), checks)
        leading = [best, *Fault.of(rest).leading]
    clauses = [described(network, one) for one in leading[:_MOST_TOLD]]
    if len(leading) == 1:
        message = Phrase("An error of {size} is best explained by this: {causes}.")
    else:
        message = Phrase("An error of {size} has several explanations: {causes}.")
    message = message.format(
        size=amount(best.size, network.geopotential),
        causes=either([*clauses, "…" if len(leading) > _MOST_TOLD else ""]),
    )
    edges = dict.fromkeys(edge for one in leading for edge in one.edges)
    names = tuple(network.benchmarks[edge - count].name for edge in edges if edge >= count)
    if best.cause == "benchmark":
        yield _conflict(joined([message, what_to_do]), names, best.size, fault, checks)
    else:
        ids = tuple(network.sections[edge].id for edge in edges if edge < count)
        yield Finding("suspect_section", joined([message, what_to_do]), ids, best.size)


def _shared_name(network: Network, one: Explanation, what_to_do: Fact) -> Finding:
    message = Phrase(
        "{name} is probably two marks, or it moved: the sections {sections} agree on a height for "
        "it that is {size} from that of the rest."
    ).format(
        name=one.items[0],
        sections=network.named(one.edges),
        size=amount(one.size, network.geopotential),
    )
    return Finding("name_shared", joined([message, what_to_do]), one.items, one.size)


def _of_sections(
    network: Network, suspect: Suspect, fault: Fault | None, checks: frozenset[str]
) -> Finding:
    if fault and not suspect.rests_on_control:  # A slip that fits may still be a coincidence.
        slip = fault.best.slip
        wrong_name = suspect.wrong_name if slip == "wrong_end" else None
        is_reversed = suspect.reversed and slip == "reversed"
        suspect = replace(suspect, reversed=is_reversed, wrong_name=wrong_name)
    edges, count = suspect.sections.tolist(), len(network.sections)
    sentences: list[Fact] = [*_about_sections(network, suspect)]
    if not (suspect.reversed or suspect.wrong_name):
        if fault:
            likely = (edge for one in fault.leading for edge in one.edges if edge < count)
            edges = list(dict.fromkeys((*likely, *edges)))
            sentences += _other_explanations(network, suspect, fault)
            sentences.append(advice(network, fault, checks))
        else:
            sentences.append(Phrase("Check the field book; then level again."))
    ids = tuple(network.sections[edge].id for edge in edges)
    return Finding("suspect_section", joined(sentences), ids, abs(suspect.size))


def _other_explanations(network: Network, suspect: Suspect, fault: Fault) -> Iterator[Phrase]:
    if others := [one for one in fault.leading if one.edges[0] not in suspect.edges]:
        causes = either([described(network, one) for one in others[:_MOST_TOLD]])
        yield Phrase("This would explain it too: {causes}.").format(causes=causes)


def _about_sections(network: Network, suspect: Suspect) -> Iterator[Phrase]:
    section, labels = network.sections[suspect.sections[0]], network.labels
    size = amount(suspect.size, network.geopotential)
    if len(suspect.sections) > 1:
        yield Phrase(
            "One of the sections {sections} is off by {size}. They lie in the same loops."
        ).format(sections=network.named(suspect.sections.tolist()), size=size)
    elif suspect.reversed:
        yield Phrase("Section {section} is off by {size}, twice its own value.").format(
            section=labels.with_marks(section), size=size
        )
    else:
        yield Phrase(
            "Section {section} is off by {size}: it reads {observed}, and the rest of the network "
            "gives {expected}."
        ).format(
            section=labels.with_marks(section),
            size=size,
            observed=Figure(section.value, 3, sign=True),
            expected=Figure(section.value - suspect.size, 3, sign=True),
        )
    if suspect.reversed:
        yield Phrase(
            "The sign of {id} is probably reversed: check whether it ran {end} → {start}."
        ).format(id=labels.of(section), start=section.start, end=section.end)
        if suspect.rests_on_control:
            yield Phrase("If the sign is right, check the benchmarks' official heights.")
    elif slip := suspect.wrong_name:
        yield Phrase(
            "A mark name is probably wrong: {id} would fit with {likely} in place of {written}."
        ).format(id=labels.of(section), likely=slip.likely, written=slip.written)


def _of_benchmarks(
    network: Network, suspect: Suspect, fault: Fault | None, checks: frozenset[str]
) -> Iterator[Finding]:
    names, size = suspect.benchmarks, abs(suspect.size)
    official = next(b.value for b in network.benchmarks if b.name == names[-1])
    if len(names) == 1:
        message = Phrase(
            "Benchmark {first} disagrees with the others by {size}: leveled from them it comes"
            " out at {leveled}, not {official}."
        )
    else:
        message = Phrase(
            "Benchmarks {first} and {last} disagree by {size}: leveled from the first, the second"
            " comes out at {leveled}, not {official}."
        )
    leveled = official - suspect.size if len(names) == 1 else official + suspect.size
    sentences: list[Fact] = [
        message.format(
            first=names[0],
            last=names[-1],
            size=amount(size, network.geopotential),
            leveled=Figure(leveled, 3),
            official=Figure(official, 3),
        )
    ]
    if fault and abs(fault.best.size - size) > size / 2:
        fault = None  # Its explanations are of the whole misfit, and a reversed sign took most.
    if fault and fault.has_favourite and fault.best.cause == "section":
        cause = Phrase("The likeliest cause is {cause}.").format(
            cause=described(network, fault.best)
        )
        yield _conflict(joined([*sentences, cause]), names, size, fault, checks)
        blame = Phrase("Section {section} is probably off by {size}.").format(
            section=network.labels.with_marks(network.sections[fault.best.edges[0]]),
            size=amount(fault.best.size, network.geopotential),
        )
        text = joined([blame, advice(network, fault, checks)])
        yield Finding("suspect_section", text, fault.best.items, fault.best.size)
        return
    if len(suspect.sections) and (fault is None or _is_undecided(fault)):
        sentences.append(
            Phrase("A blunder in one of these sections would look the same: {ids}.").format(
                ids=network.named(suspect.sections.tolist())
            )
        )
    if fault is None:
        sentences.append(Phrase("Check the official heights, and whether a benchmark has moved."))
    else:
        sentences += _other_explanations(network, suspect, fault)
        sentences.append(advice(network, fault, checks))
        likely = (name for one in fault.leading if one.cause == "benchmark" for name in one.items)
        names = tuple(dict.fromkeys((*names, *likely)))
    yield _conflict(joined(sentences), names, size, fault, checks)


def _is_undecided(fault: Fault) -> bool:
    return {"benchmark", "section"} <= {one.cause for one in fault.leading}


def _conflict(
    message: Fact, names: tuple[str, ...], size: float, fault: Fault | None, checks: frozenset[str]
) -> Finding:
    """Only a note, once all that is likely to be wrong is kept out of the heights."""
    if unheld := sorted(checks.intersection(names), key=natural_order):
        kept = Phrase("Kept as a check, and not held: {names}.").format(names=listed(unheld))
        message = joined([message, kept])
    if fault and all(one.cause == "benchmark" and checks >= {*one.items} for one in fault.leading):
        return Finding("benchmark_not_held", message, names, size)
    return Finding("control_conflict", message, names, size)
