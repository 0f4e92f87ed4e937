"""GNSS checks the sections that no loop does: a blunder in one moves all the marks beyond it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fieldkit.core.arrays import Flags, Floats
from fieldkit.core.phrases import Phrase, joined
from fieldkit.core.results import Finding, listed
from fieldkit.core.text import natural_order
from fieldkit.heights.witness_marks import Heard, Witnesses
from fieldkit.network.advice import advice
from fieldkit.network.assessment import Assessment
from fieldkit.network.faults import Explanation, Fault, blunder_odds
from fieldkit.network.graph import Network
from fieldkit.network.text import amount

_MOST_SECTIONS = 200
_SOLVED_MARKS = 2_000_000
"""Each section costs a solve, so in a large network fewer are looked at."""
_MOST_SET_ASIDE = 4
_TOLD = 0.9
"""A spur is doubted once noise is less likely than the rest by this much."""
_FIRM = 0.9
_ALIKE = 1e-3
_HOPELESS = -3.0
"""Log odds of an offset, below which no other hides behind it."""


@dataclass(frozen=True)
class SpurCheck:
    edges: tuple[int, ...]
    """The unchecked sections that part the same occupied marks from the rest."""
    marks: tuple[str, ...]
    """The occupied marks on the side that has fewer."""
    offset_m: float
    """How much higher the leveling puts them than GNSS does."""
    sigma_m: float
    fault: Fault | None = None
    finding: Finding | None = None


@dataclass(frozen=True)
class _Spur:
    beyond: Flags
    """For each mark that is heard."""
    signs: dict[int, float]
    """For each section, the blunder that would raise those marks by 1."""


def check_spurs(assessed: Assessment, witnesses: Witnesses, heights: Floats) -> Iterator[SpurCheck]:
    """``heights`` are free of the faults that the leveling found."""
    network = assessed.tested
    most = min(_MOST_SECTIONS, _SOLVED_MARKS // network.origin)
    sides: dict[int, tuple[Heard, list[tuple[int, Floats]]]] = {}
    # A section of a higher order may be unchecked there, and still lie in a lower order's loop.
    in_no_loop = assessed.unchecked & (network.free_solver.precision.redundancy == 0)
    for edge in np.flatnonzero(in_no_loop)[:most].tolist():
        unit = np.zeros(len(network.sections))
        unit[edge] = 1
        moved = network.free_solver.response(unit).round()
        ends = np.array([network.observed.start[edge], network.observed.end[edge]])
        in_piece = network.piece == network.piece[ends[0]]
        own = witnesses.nodes[in_piece[witnesses.nodes]]
        if not len(own) or np.ptp(moved[own]) == 0:
            continue
        if np.count_nonzero(moved[own]) > len(own) / 2:
            moved -= in_piece * moved[own].mean().round()
        if heard := witnesses.around(witnesses.nearest_to(network, ends)):
            sides.setdefault(id(heard), (heard, []))[1].append((edge, moved[heard.nodes]))
    for heard, moves in sides.values():
        signs: dict[tuple[bool, ...], dict[int, float]] = defaultdict(dict)
        for edge, moved in moves:
            if 0 < np.count_nonzero(moved) < len(moved):
                signs[tuple(moved != 0)][edge] = float(np.sign(moved.sum()))
        spurs = [_Spur(np.array(beyond), edges) for beyond, edges in signs.items()]
        yield from _checked(network, heard, spurs, heard.dn_m(heights)) if spurs else ()


def _checked(
    network: Network, heard: Heard, spurs: Sequence[_Spur], dn_m: Floats
) -> Iterator[SpurCheck]:
    """Each spur competes with the other spurs and with a wrong GNSS height at any one mark."""
    directions = np.column_stack([*(spur.beyond for spur in spurs), np.eye(len(dn_m))])
    odds = blunder_odds(len(network.sections) + len(network.benchmarks))
    log_odds = np.log(np.r_[[odds * len(spur.signs) for spur in spurs], heard.doubts])
    aside = _set_aside(heard, dn_m, directions, log_odds)
    checks: dict[int, SpurCheck] = {}
    for found in aside:
        rest_m = dn_m - sum(directions[:, at] * aside[at] for at in aside if at != found)
        offsets = heard.panel.offsets(rest_m, directions)
        *chances, noise = special.softmax(np.r_[offsets.log_factor + log_odds, 0.0]).tolist()
        best = int(np.argmax(chances[: len(spurs)]))
        rivals = [
            Explanation(
                cause="section",
                items=(network.sections[edge].id,),
                size=abs(size_m),
                chance=chance / len(spur.signs),
                leveling_chance=None,
                errors=((edge, sign * size_m),),
            )
            for spur, chance, size_m in zip(spurs, chances, offsets.size_m.tolist(), strict=False)
            for edge, sign in spur.signs.items()
            if chance > _ALIKE
        ]
        of_sections = sum(one.chance for one in rivals)
        if noise < 1 - _TOLD and of_sections > 1 - _TOLD and best not in checks:
            fault = Fault.of(rivals, 1 - of_sections, witnessed=True)
            size_m, sigma_m = float(offsets.size_m[best]), float(offsets.sigma_m[best])
            marks = _marks(network, heard, spurs[best])
            finding = _finding(network, fault, marks, size_m)
            checks[best] = SpurCheck((*spurs[best].signs,), marks, size_m, sigma_m, fault, finding)
    # A spur that is not doubted still shows its own offset.
    kept = [spur.beyond for at, spur in enumerate(spurs) if at not in checks]
    others = (at for at in aside if not any((directions[:, at] == one).all() for one in kept))
    rest_m = dn_m - sum(directions[:, at] * aside[at] for at in others)
    offsets = heard.panel.offsets(rest_m, directions[:, : len(spurs)])
    for at, spur in enumerate(spurs):
        size_m, sigma_m = float(offsets.size_m[at]), float(offsets.sigma_m[at])
        marks = _marks(network, heard, spur)
        yield checks.get(at) or SpurCheck((*spur.signs,), marks, size_m, sigma_m)


def _set_aside(
    heard: Heard, dn_m: Floats, directions: Floats, log_odds: Floats
) -> dict[int, float]:
    """The offsets that stand out, with their sizes. It looks ahead, as two may hide each other."""
    taken: list[int] = []
    sizes_m, total, best, found = np.zeros(0), 0.0, 0.0, {}
    for _turn in range(min(_MOST_SET_ASIDE, (len(dn_m) - 1) // 2)):
        offsets = heard.panel.offsets(dn_m - directions[:, taken] @ sizes_m, directions)
        scores = offsets.log_factor + log_odds
        taken.append(int(scores.argmax()))
        sizes_m = np.r_[sizes_m, offsets.size_m[taken[-1]]]
        for at, column in enumerate(taken[:-1]):  # The new offset had leaked into these.
            rest_m = dn_m - directions[:, taken] @ sizes_m + directions[:, column] * sizes_m[at]
            sizes_m[at] = heard.panel.offsets(rest_m, directions[:, [column]]).size_m[0]
        if (total := total + scores.max()) > best:
            best, found = total, dict(zip(taken, sizes_m.tolist(), strict=True))
        elif scores.max() < _HOPELESS:
            break
    return found


def _marks(network: Network, heard: Heard, spur: _Spur) -> tuple[str, ...]:
    return tuple(sorted(network.marks(heard.nodes[spur.beyond]), key=natural_order))


def _finding(network: Network, fault: Fault, marks: tuple[str, ...], size_m: float) -> Finding:
    edges = [edge for one in fault.leading for edge in one.edges]
    ids = tuple(network.sections[edge].id for edge in edges)
    seen = Phrase(
        "GNSS and the leveling differ by {size} at {marks}, and no loop checks {sections}."
    ).format(size=amount(size_m), marks=listed(marks), sections=network.named(edges))
    if 1 - fault.noise > _FIRM:
        return Finding("suspect_section", joined([seen, advice(network, fault)]), ids, abs(size_m))
    remedy = Phrase(
        "Either may be wrong: check the antenna height, then occupy {marks} or level {sections} "
        "again."
    ).format(marks=listed(marks), sections=network.named(edges))
    return Finding("spur_doubted", joined([seen, remedy]), (*ids, *marks), abs(size_m))
