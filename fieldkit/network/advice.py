"""What to do about a fault, in plain words."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from fieldkit.core.phrases import Fact, Figure, Phrase, joined
from fieldkit.core.results import listed
from fieldkit.network.faults import Explanation, Fault
from fieldkit.network.graph import Network

_MOST_RUNS = 6


def telling_runs(network: Network, rivals: Sequence[Explanation]) -> tuple[list[int], bool]:
    """The sections to level again, in turn, and whether they tell all the rivals apart.

    A run parts the rivals that blame its section from those that do not. The first parts them
    most evenly for its length, so among rivals that tie it is the shortest.
    """
    count = len(network.sections)
    total = sum(one.chance for one in rivals) or 1.0
    blaming = defaultdict(list)
    for at, one in enumerate(rivals):
        for edge, size in one.errors:
            if edge < count:
                blaming[edge].append((at, size > 0))

    def cost(edge: int) -> tuple[float, int]:
        """Shares are taken to a power of two, so that near ties are settled by length."""
        share = sum(rivals[at].chance for at, _is_high in blaming[edge]) / total
        parted = max(min(share, 1 - share), 1e-9)
        return network.span_m(edge) / 2 ** round(math.log2(parted * len(rivals))), edge

    outcomes: list[tuple[tuple[int, bool], ...]] = [()] * len(rivals)
    alike, runs = Counter(outcomes), []
    for edge in sorted(blaming, key=cost):
        before = len(alike)
        for at, is_high in blaming[edge]:
            alike[outcomes[at]] -= 1
            if not alike[outcomes[at]]:
                del alike[outcomes[at]]
            outcomes[at] += ((edge, is_high),)
            alike[outcomes[at]] += 1
        runs += [edge] * (len(alike) > before)
    return runs, len(alike) == len(rivals)


def described(network: Network, one: Explanation) -> Fact:
    """A short clause, for a table or a list."""
    count = len(network.sections)
    sections = network.named([edge for edge in one.edges if edge < count])
    if one.slip == "all_reversed":
        return Phrase("every sign is reversed")
    if one.slip == "swapped":
        return Phrase("the heights of {names} are swapped").format(names=listed(one.items))
    if one.slip == "reversed":
        return Phrase("the sign of {section} is reversed").format(section=sections)
    if one.slip == "shared":
        return Phrase("{name} is two marks").format(name=one.items[0])
    if one.slip == "twins":
        return Phrase("{one} is {other}").format(one=one.items[0], other=one.items[1])
    if one.slip == "wrong_end":
        return Phrase("{written} is {likely} in {section}").format(
            written=one.items[0], likely=one.items[1], section=sections
        )
    names = [network.benchmarks[edge - count].name for edge in one.edges if edge >= count]
    parts = []
    if blunders := len(one.errors) - len(names):
        clause = Phrase("a blunder in {sections}", "blunders in {sections}", blunders)
        parts.append(clause.format(sections=sections))
    if names:
        clause = Phrase("benchmark {names} is wrong", "benchmarks {names} are wrong", len(names))
        parts.append(clause.format(names=listed(names)))
    return joined(parts, " + ")


def advice(network: Network, fault: Fault, checks: frozenset[str] = frozenset()) -> Fact:
    """``checks`` are the benchmarks that are not held."""
    return joined([*_testimony(network, fault), *_steps(network, fault, checks)])


def _testimony(network: Network, fault: Fault) -> Iterator[Phrase]:
    """GNSS is quoted only where it has changed what to do."""
    if not fault.witnessed or fault.best.leveling_chance is None:
        return
    leading = fault.explanations[:1] if fault.has_favourite else fault.leading
    before = fault.unwitnessed.leading
    if {one.items for one in before} <= {one.items for one in leading}:
        return
    if all(one.cause == "benchmark" for one in leading):
        yield Phrase("By GNSS, the leveling is probably right and a published height is wrong.")
    else:
        clauses = [described(network, one) for one in leading[:3]]
        more = "…" if len(leading) > len(clauses) else ""
        yield Phrase("GNSS points to this: {causes}.").format(causes=either([*clauses, more]))


def either(clauses: Sequence[Fact]) -> Fact:
    first, *rest = filter(None, clauses)
    return joined([first, *(Phrase("or {clause}").format(clause=one) for one in rest)], "; ")


def _steps(network: Network, fault: Fault, checks: frozenset[str]) -> Iterator[Phrase]:
    leading, best = fault.leading, fault.best
    if best.slip in ("all_reversed", "swapped"):
        yield from _about_signs(leading)
    elif best.slip == "shared":
        yield Phrase(
            "Find in the field book which sections reached another mark, and split {name}."
        ).format(name=best.items[0])
    elif best.slip == "twins":
        yield Phrase("If they are one mark, give it one name.")
    elif best.slip == "wrong_end":
        yield Phrase("Check the name in the field book, and correct it.")
    elif all(one.cause == "benchmark" for one in leading):
        yield from _about_benchmarks(network, leading, checks)
    elif len({frozenset(one.edges) for one in leading}) == 1:
        count = len(network.sections)
        yield Phrase("Check the field book; then level {sections} again.").format(
            sections=network.named([edge for edge in best.edges if edge < count])
        )
    elif fault.has_favourite and best.cause == "benchmark":
        yield from _about_benchmarks(network, [best], checks)
    else:
        yield from _about_ties(network, leading, has_favourite=fault.has_favourite)


def _about_signs(leading: Sequence[Explanation]) -> Iterator[Phrase]:
    if leading[0].slip == "all_reversed":
        yield Phrase(
            "A difference is the height of its end minus that of its start: back minus fore. "
            "Correct the signs, or exchange the from and to columns, and import the file again."
        )
    if any(one.slip == "swapped" for one in leading):
        yield Phrase("Check that the two benchmarks' heights are not in each other's place.")


def _about_benchmarks(
    network: Network, leading: Sequence[Explanation], checks: frozenset[str]
) -> Iterator[Phrase]:
    doubted = {name for one in leading for name in one.items}
    if len(leading) == 1:
        yield Phrase("Check the published height of {names}, and whether it has moved.").format(
            names=listed(leading[0].items)
        )
        if not doubted <= checks:
            yield Phrase("Until then, hold only the other benchmarks.")
        return
    if len(network.benchmarks) == 2:
        yield Phrase("Only a third benchmark can say which: tie one.")
    else:
        yield Phrase("Only another benchmark can say which: tie one.")
    if doubted.isdisjoint(checks):
        yield Phrase(
            "Until then, hold only what you trust, so that the difference is not spread through "
            "every height."
        )


def _about_ties(
    network: Network, leading: Sequence[Explanation], *, has_favourite: bool
) -> Iterator[Phrase]:
    leading = [one for one in leading if one.slip != "shared"] or leading
    runs, decisive = telling_runs(network, leading)
    if not runs:
        return
    if has_favourite and (own := [edge for edge in runs if edge in leading[0].edges]):
        runs = [own[0], *(edge for edge in runs if edge != own[0])]
        first = Phrase("Exclude nothing yet: level {section} again.")
    else:
        first = Phrase(
            "Exclude nothing yet. The shortest run that tells the explanations apart is {section}, "
            "{length} m: level it again."
        ).format(length=Figure(network.span_m(runs[0]), 0))
    yield first.format(section=network.named(runs[:1]))
    if runs[1:]:
        yield Phrase("If that does not settle it, go on with {sections}.").format(
            sections=network.named(runs[1:], _MOST_RUNS)
        )
    if not decisive and any(one.cause == "benchmark" for one in leading):
        yield Phrase(
            "If the leveling is confirmed, a published height is wrong: tie another benchmark."
        )
