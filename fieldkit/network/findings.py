"""A network's faults, in words that a surveyor can act on."""

from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from fieldkit.core.arrays import Flags, Indices
from fieldkit.core.phrases import Fact, Figure, Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.core.section_names import route_name
from fieldkit.core.text import name_key, natural_order
from fieldkit.network.adjustment import Adjustment
from fieldkit.network.diagnosis import Diagnosis
from fieldkit.network.graph import Network
from fieldkit.network.loops import Loop
from fieldkit.network.snooping import ACCUSING_SIGNIFICANCE
from fieldkit.network.text import amount
from fieldkit.network.topology import members
from fieldkit.network.twins import Twin

_MOST_NAMES_COMPARED = 20_000


def search_findings(diagnosis: Diagnosis) -> Iterator[Finding]:
    if diagnosis.cut_short:
        yield Finding(
            "more_suspects",
            Phrase("The search for blunders stopped at its limit. Mend these and adjust again."),
        )


def twin_findings(
    network: Network, diagnosis: Diagnosis, twins: Sequence[Twin]
) -> Iterator[Finding]:
    for one, other in diagnosis.twins:
        yield _similar_names(one, other)
    message = Phrase(
        "{one} is a dead end at the height of {other}, within {gap}. If they are one mark, give "
        "it one name."
    )
    for twin in twins:
        if not any({twin.dead_end, twin.other} == {*pair} for pair in diagnosis.twins):
            gap = amount(twin.gap, network.geopotential)
            text = message.format(one=twin.dead_end, other=twin.other, gap=gap)
            yield Finding("similar_names", text, (twin.dead_end, twin.other))


def _similar_names(one: str, other: str) -> Finding:
    message = Phrase('"{one}" and "{other}" may be one mark. If so, give it one name.')
    return Finding("similar_names", message.format(one=one, other=other), (one, other))


def misspelled_benchmarks(network: Network, unreached: Iterable[str]) -> Iterator[Finding]:
    """A benchmark that no section reaches, beside a mark of nearly its name."""
    keys = {name_key(name): name for name in unreached}
    if keys and len(network.names) <= _MOST_NAMES_COMPARED:
        for name in network.names:
            if (key := name_key(name)) in keys:
                yield _similar_names(keys[key], name)


def loop_finding(loop: Loop, unit_per_metre: float = 1.0) -> Finding:
    """For a loop or a path that fails."""
    words: dict[str, Fact] = {
        "ids": route_name(loop.marks),
        "misclosure": amount(loop.misclosure_m),
        "tolerance": amount(loop.tolerance_m),
        "first": loop.marks[0],
        "last": loop.marks[-1],
    }
    size = abs(loop.misclosure_m) * unit_per_metre
    if loop.closed:
        message = Phrase("The loop {ids} misses by {misclosure}; its tolerance is {tolerance}.")
        return Finding("loop_failed", message.format(**words), loop.sections, size)
    message = Phrase(
        "The path {ids} between benchmarks {first} and {last} misses by {misclosure}; its"
        " tolerance is {tolerance}. Check those sections and both official heights."
    )
    return Finding("path_failed", message.format(**words), loop.sections, size)


def noise_findings(network: Network, diagnosis: Diagnosis) -> Iterator[Finding]:
    test = diagnosis.sound_test
    if test is None or test.chance >= ACCUSING_SIGNIFICANCE:
        return
    if "sigma" in network.weights:
        message = Phrase(
            "Apart from control and suspects, the sections scatter {ratio} times more than their"
            " sigmas allow, and none stands out. Check the sigmas and the procedure."
        )
    else:
        message = Phrase(
            "Apart from control and suspects, the sections scatter by {found} mm/√km where the"
            " class expects {expected}, and none stands out. Check the level, the staffs and the"
            " procedure, or choose a looser class."
        )
    expected_mm = network.tolerance.sigma_m(1000) * 1000
    words = {"found": test.sigma0 * expected_mm, "expected": expected_mm, "ratio": test.sigma0}
    yield Finding("noisy_network", message.format(**{k: Figure(v, 1) for k, v in words.items()}))


def coverage_findings(
    network: Network,
    adjustment: Adjustment,
    unchecked: Flags,
    checks: frozenset[str],
    cut_off: Iterable[str],
) -> Iterator[Finding]:
    """The marks that have no height, and the sections that nothing checks."""
    floating = np.isnan(adjustment.height)
    floating[network.origin] = False
    if adjustment.relative:
        message = Phrase("There is no control: these heights are relative, and average zero.")
        yield Finding("no_control", message, tuple(network.names))
    for nodes in members(network.piece, floating):
        yield _floating(network, nodes, checks)
    if names := tuple(cut_off):
        message = Phrase(
            "Only excluded sections reach these marks, so they have no height: {names}."
        )
        yield Finding("no_control", message.format(names=_in_order(names)), names)
    if ids := network.ids(edges := np.flatnonzero(unchecked)):
        message = Phrase(
            "Nothing checks section {ids}: a blunder there would pass unseen into the heights.",
            "Nothing checks sections {ids}: a blunder there would pass unseen into the heights.",
            len(ids),
        )
        yield Finding("unchecked", message.format(ids=network.named(edges.tolist())), ids)


def _floating(network: Network, nodes: Indices, checks: frozenset[str]) -> Finding:
    names = network.marks(nodes)
    if unheld := checks.intersection(names):
        message = Phrase(
            "These marks reach only benchmarks that are not held, so they have no height: {names}."
            " Hold one of {benchmarks}, or level a tie."
        ).format(benchmarks=_in_order(unheld))
    elif network.benchmarks or network.approximate:
        message = Phrase(
            "No section joins these marks to a benchmark, so they have no height: {names}. Level"
            " a tie, or check their names."
        )
    else:
        message = Phrase(
            "No benchmark is in the network, so these marks have no height: {names}. Add control,"
            " or use --free for relative heights."
        )
    return Finding("no_control", message.format(names=_in_order(names)), names)


def _in_order(names: Collection[str]) -> str:
    return listed(sorted(names, key=natural_order) if len(names) <= _MOST_NAMES_COMPARED else names)
