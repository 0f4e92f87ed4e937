"""What is wrong with a network: the sections are tested alone first, and then the control."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fieldkit.core.arrays import Floats, Indices
from fieldkit.network.graph import Network
from fieldkit.network.slips import SIGMAS, WrongName, misnamed_end, reversed_section, twin_marks
from fieldkit.network.snooping import Blunder, Fit, most_blunders, snoop
from fieldkit.network.solver import Solver
from fieldkit.network.statistics import GlobalTest, global_test

_NEARLY_FIXED = 1e-3
"""The variance, against the best section's, with which a fixed benchmark can be tested."""
_SIGN_LEEWAY = 0.2
"""A reversed tie may leave this share of its blunder to a disagreement between benchmarks."""
_SLIP_ODDS = 20
"""How much likelier a section becomes once a slip of the pen would explain the blunder."""
_NAMES_TRIED_UP_TO = 200_000


@dataclass(frozen=True)
class Suspect:
    """One blunder, in one of some sections or benchmarks that no test can tell apart."""

    sections: Indices
    """The likeliest first."""
    benchmarks: tuple[str, ...]
    """Empty where the blunder is in the sections."""
    size: float
    """Observed minus true, for the first benchmark or else the first section."""
    rivals: Indices
    chances: Floats
    """The probability that each of the ``rivals``, which are sections, holds the blunder."""
    edges: Indices
    """The sections, and the benchmarks numbered after all the network's sections."""
    reversed: bool = False
    wrong_name: WrongName | None = None
    rests_on_control: bool = False
    """The sections alone do not show it."""


@dataclass(frozen=True)
class Diagnosis:
    suspects: tuple[Suspect, ...]
    """Those among the sections alone, worst first; then those that the control reveals."""
    cut_short: bool
    """The search stopped at its limit, so there may be more."""
    free_test: GlobalTest | None
    """Of the sections alone."""
    sound_test: GlobalTest | None
    """Of the sections alone, without the suspects."""
    gains: Floats
    """Each section's squared normalised residual in that last adjustment, over its scale."""
    twins: tuple[tuple[str, str], ...]
    """Names that are probably one mark."""
    fit: Fit
    """With nothing set aside: of the sections and, if it was tested, of the control."""
    sound_heights: Floats
    """Of the sections alone, with their blunders taken off."""


def diagnose(network: Network) -> Diagnosis:
    """Nothing is dropped from the adjustment: suspects are set aside only to see past them."""
    solver = network.free_solver
    whole = Fit.of(solver)
    fit = snoop(whole)
    blunders, sound = fit.blunders(), network.observed.value.copy()
    for blunder in blunders:
        sound[blunder.edge] -= blunder.size
    suspects = [_section_suspect(network, blunder, sound, fit.scale) for blunder in blunders]
    of_control = []
    if _control_strains(network, fit):
        whole = joint_fit(network, fit.scale)
        of_control = _control_suspects(network, whole, fit)
    heights = solver.fit(sound)
    return Diagnosis(
        suspects=(*suspects, *of_control),
        cut_short=max(len(suspects), len(of_control)) >= most_blunders(len(sound)),
        free_test=global_test(fit.square_sum + sum(b.normalised**2 for b in fit.aside), solver.dof),
        sound_test=fit.test,
        gains=fit.gains() / fit.scale**2,
        twins=tuple(twin_marks(network, heights, fit.scale)),
        fit=whole,
        sound_heights=heights,
    )


def _section_suspect(network: Network, blunder: Blunder, sound: Floats, scale: float) -> Suspect:
    named = reversed_section(network, blunder, SIGMAS * scale / math.sqrt(blunder.weight))
    wrong_name = None
    if named is None and len(sound) <= _NAMES_TRIED_UP_TO:
        wrong_name = misnamed_end(network, blunder, sound, scale)
    if wrong_name:
        named = wrong_name.edge
    chances = blunder.chances(scale) * np.where(blunder.rivals == named, _SLIP_ODDS, 1)
    series = blunder.series[np.argsort(blunder.series != named, kind="stable")]
    return Suspect(
        sections=series,
        benchmarks=(),
        size=blunder.size_in(int(series[0])),
        rivals=blunder.rivals,
        chances=chances / chances.sum(),
        edges=series,
        reversed=named is not None and wrong_name is None,
        wrong_name=wrong_name,
    )


def _control_strains(network: Network, free: Fit) -> bool:
    """Whether the control adds enough to vᵀPv for any one benchmark to fail its test."""
    if not network.has_redundant_control:
        return False
    fit = Fit.of(network.control_solver, network.fixed_heights)
    for blunder in free.aside:
        fit = fit.without(fit.blunder(blunder.edge))
    return fit.square_sum - free.square_sum > free.limit**2


def joint_fit(network: Network, scale: float) -> Fit:
    """The sections, and then every benchmark as an observation that can be tested."""
    official, observed = network.official, network.observed
    variance = np.maximum(official.variance, _NEARLY_FIXED * observed.variance.min())
    # Control sigmas are stated, not estimated: the sections' excess noise must not widen them.
    control = replace(official, variance=variance / scale**2)
    return Fit.of(Solver(observed.followed_by(control), network.anchors))


def _control_suspects(network: Network, fit: Fit, free: Fit) -> list[Suspect]:
    """Test the benchmarks beside the sections that passed on their own."""
    count, scale, known = len(network.sections), free.scale, len(free.aside)
    limit, most = (fit.limit * scale) ** 2, known + most_blunders(count)
    for blunder in free.aside:
        fit = fit.without(fit.blunder(blunder.edge))
    flipped: dict[int, Suspect] = {}
    while len(flipped) + len(fit.aside) < most and (gains := fit.gains()).max() > limit:
        benchmark = count + int(gains[count:].argmax())
        # The sections passed on their own, so one is blamed only if it explains clearly more.
        blames_control = gains[benchmark] > max(gains.max() - limit, limit / 2)
        blunder = fit.blunder(benchmark if blames_control else int(gains.argmax()))
        leeway = SIGMAS * scale / math.sqrt(blunder.weight)
        edge = reversed_section(network, blunder, max(leeway, _SIGN_LEEWAY * abs(blunder.size)))
        if edge is None or edge in flipped:
            fit = fit.without(blunder)
            continue
        size, only = 2 * float(network.observed.value[edge]), np.array([edge])
        flipped[edge] = Suspect(
            only, (), size, only, np.ones(1), only, reversed=True, rests_on_control=True
        )
        fit = fit.corrected(blunder, size * blunder.size / blunder.size_in(edge))
    return [*flipped.values(), *(_conflict(network, b, scale) for b in fit.blunders()[known:])]


def _conflict(network: Network, blunder: Blunder, scale: float) -> Suspect:
    count, series = len(network.sections), blunder.series
    benchmarks, is_section = series[series >= count], blunder.rivals < count
    return Suspect(
        sections=series[series < count],
        benchmarks=tuple(network.benchmarks[at].name for at in (benchmarks - count).tolist()),
        size=blunder.size_in(int(benchmarks[0] if len(benchmarks) else series[0])),
        rivals=blunder.rivals[is_section],
        chances=blunder.chances(scale)[is_section],
        edges=series,
        rests_on_control=True,
    )
