"""A network's faults, in words that a surveyor can act on."""

from collections.abc import Iterable, Iterator

import numpy as np

from fieldkit.core.arrays import Indices
from fieldkit.core.phrases import Fact, Figure, Phrase, joined
from fieldkit.core.results import Finding, listed
from fieldkit.core.text import name_key
from fieldkit.network.adjustment import Adjustment
from fieldkit.network.diagnosis import Diagnosis, Suspect
from fieldkit.network.graph import Network
from fieldkit.network.loops import Loop
from fieldkit.network.snooping import ACCUSING_SIGNIFICANCE
from fieldkit.network.text import amount
from fieldkit.network.topology import members

_MOST_NAMES_COMPARED = 20_000


def suspect_findings(network: Network, diagnosis: Diagnosis) -> Iterator[Finding]:
    """Suspect sections, worst first, and then the benchmarks that disagree."""
    for suspect in diagnosis.suspects:
        if not suspect.benchmarks:
            ids = network.ids(suspect.sections)
            message = joined(_about_sections(network, suspect, ids))
            yield Finding("suspect_section", message, ids, abs(suspect.size))
    for suspect in diagnosis.suspects:
        if suspect.benchmarks:
            message = joined(_about_benchmarks(network, suspect))
            yield Finding("control_conflict", message, suspect.benchmarks, abs(suspect.size))
    if diagnosis.cut_short:
        yield Finding(
            "more_suspects",
            Phrase("The search for blunders stopped at its limit. Mend these and adjust again."),
        )
    for one, other in diagnosis.twins:
        yield _similar_names(one, other)


def _about_sections(network: Network, suspect: Suspect, ids: tuple[str, ...]) -> Iterator[Phrase]:
    section = network.sections[suspect.sections[0]]
    size = amount(suspect.size, network.geopotential)
    if len(ids) == 1 and suspect.reversed:
        yield Phrase(
            "Section {id} ({start} → {end}) is off by {size}, twice its own value."
        ).format(id=section.id, start=section.start, end=section.end, size=size)
    elif len(ids) == 1:
        yield Phrase(
            "Section {id} ({start} → {end}) is off by {size}: it reads {observed}, and the rest"
            " of the network gives {expected}."
        ).format(
            id=section.id,
            start=section.start,
            end=section.end,
            size=size,
            observed=Figure(section.value, 3, sign=True),
            expected=Figure(section.value - suspect.size, 3, sign=True),
        )
    else:
        yield Phrase(
            "One of the sections {ids} is off by {size}. They lie in the same loops, so no test"
            " can tell which."
        ).format(ids=listed(ids), size=size)
    if suspect.reversed:
        yield Phrase(
            "The sign of {id} is probably reversed: check whether it ran {end} → {start}."
        ).format(id=section.id, start=section.start, end=section.end)
        if suspect.rests_on_control:
            yield Phrase("If the sign is right, check the benchmarks' official heights.")
    elif slip := suspect.wrong_name:
        yield Phrase(
            "A mark name is probably wrong: {id} would fit with {likely} in place of {written}."
        ).format(id=section.id, likely=slip.likely, written=slip.written)
    else:
        yield Phrase("Check the field book; then level again, or exclude the faulty section.")


def _about_benchmarks(network: Network, suspect: Suspect) -> Iterator[Phrase]:
    names, size = suspect.benchmarks, amount(suspect.size, network.geopotential)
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
    yield message.format(
        first=names[0],
        last=names[-1],
        size=size,
        leveled=Figure(leveled, 3),
        official=Figure(official, 3),
    )
    yield Phrase("Check the official heights, and whether a benchmark has moved.")
    if len(suspect.sections):
        yield Phrase("A blunder in one of these sections would look the same: {ids}.").format(
            ids=listed(network.ids(suspect.sections))
        )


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
        "ids": listed(loop.sections),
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
    network: Network, adjustment: Adjustment, cut_off: Iterable[str]
) -> Iterator[Finding]:
    """The marks that have no height, and the sections that nothing checks."""
    floating = np.isnan(adjustment.height)
    floating[network.origin] = False
    if adjustment.relative:
        message = Phrase("There is no control: these heights are relative, and average zero.")
        yield Finding("no_control", message, tuple(network.names))
    for nodes in members(network.piece, floating):
        yield _floating(network, nodes)
    if names := tuple(cut_off):
        message = Phrase(
            "Only excluded sections reach these marks, so they have no height: {names}."
        )
        yield Finding("no_control", message.format(names=listed(names)), names)
    if ids := network.ids(np.flatnonzero(adjustment.redundancy == 0)):
        message = Phrase(
            "Nothing checks section {ids}: a blunder there would pass unseen into the heights.",
            "Nothing checks sections {ids}: a blunder there would pass unseen into the heights.",
            len(ids),
        )
        yield Finding("unchecked", message.format(ids=listed(ids)), ids)


def _floating(network: Network, nodes: Indices) -> Finding:
    names = network.marks(nodes)
    if network.benchmarks or network.approximate:
        message = Phrase(
            "No section joins these marks to a benchmark, so they have no height: {names}. Level"
            " a tie, or check their names."
        )
    else:
        message = Phrase(
            "No benchmark is in the network, so these marks have no height: {names}. Add control,"
            " or use --free for relative heights."
        )
    return Finding("no_control", message.format(names=listed(names)), names)
