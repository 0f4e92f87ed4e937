"""The least-squares adjustment of a network: on its control, free, or order by order."""

from dataclasses import dataclass

import numpy as np

from fieldkit.core.arrays import Flags, Floats, Indices, sums
from fieldkit.network.graph import Network
from fieldkit.network.solver import Solver
from fieldkit.network.statistics import (
    EXACT_FIT,
    GlobalTest,
    critical_tau,
    detectable_blunders,
    global_test,
    taus,
)
from fieldkit.network.topology import first_of_each, pieces

_UNSTATED_ORDER = np.iinfo(np.intp).max


@dataclass(frozen=True, slots=True)
class Stage:
    """One least-squares solution: the whole network, or one order of it."""

    order: int | None
    test: GlobalTest | None
    critical_tau: float
    aposteriori: bool
    """Whether sigma0 scales its sigmas. It cannot without redundancy, or on an exact fit."""

    @property
    def scale(self) -> float:
        return self.test.sigma0 if self.test and self.aposteriori else 1.0


@dataclass(frozen=True)
class Adjustment:
    """Values are in the network's unit, for each node or each section; NaN where there is none."""

    height: Floats
    """NaN in a piece with no control."""
    sigma: Floats
    inherited_sigma: Floats
    """At most this much more comes from the higher orders that were held fixed."""
    fixed: Flags
    residual: Floats
    """Adjusted minus observed."""
    redundancy: Floats
    tau: Floats
    detectable: Floats
    stages: list[Stage]
    free: bool
    relative: bool
    """No control places the heights: they average zero in each piece."""

    @property
    def test(self) -> GlobalTest | None:
        """The global test of all stages together."""
        tests = [stage.test for stage in self.stages if stage.test]
        return global_test(sum(t.square_sum for t in tests), sum(t.dof for t in tests))


def adjust_network(
    network: Network, *, free: bool = False, by_order: bool = True, aposteriori: bool = True
) -> Adjustment:
    """Adjust H_end − H_start = value + residual.

    A free adjustment holds nothing: it keeps the mean of each piece's benchmarks, and its sigmas
    refer to that mean. Otherwise benchmarks are fixed or weighted, and each order is adjusted
    with the heights from the orders above it held.
    """
    free = free or bool(network.approximate and not network.benchmarks)
    nodes, edges = network.origin + 1, len(network.sections)
    result = Adjustment(
        height=np.full(nodes, np.nan),
        sigma=np.full(nodes, np.nan),
        inherited_sigma=np.zeros(nodes),
        fixed=np.zeros(nodes, bool),
        residual=np.empty(edges),
        redundancy=np.empty(edges),
        tau=np.empty(edges),
        detectable=np.empty(edges),
        stages=[],
        free=free,
        relative=free and not network.approximate and not network.benchmarks,
    )
    if free:
        heights = network.free_solver.fit(network.observed.value)
        _add_stage(result, network.free_solver, heights, np.ones(edges, bool), None, aposteriori)
    else:
        _adjust_on_control(result, network, by_order, aposteriori)
    _place_free_pieces(result, network)
    result.height[network.origin] = result.sigma[network.origin] = np.nan
    return result


def _adjust_on_control(
    result: Adjustment, network: Network, by_order: bool, aposteriori: bool
) -> None:
    official, observed = network.official, network.observed
    is_fixed = official.variance == 0
    result.fixed[official.end[is_fixed]] = True
    result.height[official.end[is_fixed]] = official.value[is_fixed]
    result.sigma[result.fixed] = result.height[network.origin] = result.sigma[network.origin] = 0
    orders = np.zeros(len(observed), np.intp)
    if by_order:
        stated = (_UNSTATED_ORDER if s.order is None else s.order for s in network.sections)
        orders = np.fromiter(stated, np.intp, len(observed))
    distinct = np.unique(orders).tolist()
    waiting = np.ones(len(observed), bool)
    for order in distinct:
        known = ~np.isnan(result.height)
        chosen = waiting & (orders <= order)
        piece = pieces(observed.start[chosen], observed.end[chosen], len(known))
        tied = np.isin(piece, piece[np.r_[np.flatnonzero(known), official.end]])
        if order != distinct[-1]:
            chosen &= tied[observed.start]  # The rest wait for a lower order to tie them in.
        if not chosen.any():
            continue
        waiting &= ~chosen
        reached = network.marked(np.r_[observed.start[chosen], observed.end[chosen]])
        if chosen.all():
            solver = network.control_solver
        else:
            weighted = official.take((reached & ~known)[official.end])
            held = known | (network.marked(first_of_each(piece)) & ~tied)
            solver = Solver(observed.take(chosen).followed_by(weighted), held)
        differences = solver.differences
        heights = solver.fit(differences.value, np.nan_to_num(result.height))
        label = order if len(distinct) > 1 and order != _UNSTATED_ORDER else None
        stage = _add_stage(result, solver, heights, chosen, label, aposteriori)
        new = reached & tied & ~known
        if (above := np.nan_to_num(np.hypot(result.sigma, result.inherited_sigma))).any():
            result.inherited_sigma[new] = solver.fit(np.zeros(len(differences)), above)[new]
        result.height[new] = heights[new]
        result.sigma[new] = stage.scale * np.sqrt(solver.precision.variance[new])


def _add_stage(
    result: Adjustment,
    solver: Solver,
    heights: Floats,
    chosen: Flags,
    order: int | None,
    aposteriori: bool,
) -> Stage:
    """Record the statistics of the chosen sections, which are the solver's first observations."""
    differences, precision, count = solver.differences, solver.precision, int(chosen.sum())
    residual = differences.across(heights) - differences.value
    weighted = differences.weigh(residual)
    test = global_test(float(residual @ weighted), solver.dof)
    checked = np.where(precision.blunder_weight > 0, precision.blunder_weight, np.nan)
    result.residual[chosen] = residual[:count]
    result.redundancy[chosen] = precision.redundancy[:count]
    result.tau[chosen] = taus(weighted / np.sqrt(checked), test)[:count]
    result.detectable[chosen] = detectable_blunders(precision.blunder_weight[:count])
    scaled = aposteriori and test is not None and test.sigma0 >= EXACT_FIT
    result.stages.append(Stage(order, test, critical_tau(solver.dof, precision.tests), scaled))
    return result.stages[-1]


def _place_free_pieces(result: Adjustment, network: Network) -> None:
    """Give heights to the pieces that float on their datum marks, by an S-transformation.

    With s the weights that average a piece's datum marks, the variance of a mark about that mean
    is Q_ii − 2·(Q·s)_i + sᵀ·Q·s.
    """
    nodes, values = _datum_marks(result, network)
    if not len(nodes):
        return
    solver, piece = network.free_solver, network.piece
    count = int(piece.max()) + 1
    share = 1 / np.bincount(piece[nodes])[piece[nodes]]

    def mean(of_datum_marks: Floats) -> Floats:
        return sums(piece[nodes], share * of_datum_marks, count)[piece]

    heights = solver.fit(network.observed.value)
    coupling = solver.solve(sums(nodes, share, len(piece)))
    variance = solver.precision.variance - 2 * coupling + mean(coupling[nodes])
    placed = network.in_pieces_of(nodes)
    result.height[placed] = (heights + mean(values - heights[nodes]))[placed]
    result.sigma[placed] = result.stages[-1].scale * np.sqrt(variance[placed].clip(0))


def _datum_marks(result: Adjustment, network: Network) -> tuple[Indices, Floats]:
    if result.relative:
        return np.arange(network.origin), np.zeros(network.origin)
    controlled = network.in_pieces_of(network.official.end)
    marks = [mark for mark in network.approximate if not controlled[network.number[mark.name]]]
    if result.free:
        marks += network.benchmarks
    nodes = np.array([network.number[mark.name] for mark in marks], np.intp)
    return nodes, np.array([mark.value for mark in marks], float)
