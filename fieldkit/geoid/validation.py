"""Leave-one-out errors of every surface, with the covariance re-estimated in each fold.

Covariances are chosen from a lattice of lengths and signal-to-noise ratios by restricted
maximum likelihood. With K the covariance, B the design and P = K⁻¹ − K⁻¹B(BᵀK⁻¹B)⁻¹BᵀK⁻¹,
leaving out mark i gives the error (Py)ᵢ/Pᵢᵢ, takes (Py)ᵢ²/Pᵢᵢ from yᵀPy, and adds log Pᵢᵢ to
the likelihood's determinants. So all folds come from one factorisation for each covariance.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fieldkit.core.arrays import Floats, Indices
from fieldkit.geoid.area import diameter_m
from fieldkit.geoid.collocation import MOST_COLLOCATED, Signal, whitener
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.posterior import Posterior
from fieldkit.geoid.surfaces import TERMS, Surface, orthonormaliser

SPARE_FOR_COLLOCATION = 6
"""The marks beyond a surface's terms that estimating a covariance needs."""

_RATIOS = np.geomspace(0.1, 1e4, 16)
_LENGTH_STEP = 1.5
BLOCK_MARKS = 200
"""Larger sets are searched in independent blocks, and only a shortlist is solved whole."""
_SHORTLIST = 3
LEAST_DOF = 4
_ASSUMED_NOISE_M = 0.025
"""Stands in for each degree of freedom short of ``LEAST_DOF``."""
_LEAST_NOISE_M = 0.001


@dataclass(frozen=True, eq=False)
class Trial:
    """One surface, pure or with collocation, or the average of many, as the marks judge it."""

    marks: MarkSet
    surface: Surface
    signal: Signal | None
    """Estimated from all the marks."""
    errors_m: Floats
    """Each mark's ΔN less its prediction from the others; NaN where they cannot predict it."""
    sigmas_m: Floats
    """What each fold expected of its error."""
    noise_m: float
    dof: int
    """Of ``noise_m``."""
    posterior: Posterior | None = None
    """Of an average, which has many signals and so no ``signal``."""

    @property
    def collocated(self) -> bool:
        return bool(self.signal or self.posterior)

    @property
    def squares_m2(self) -> Floats:
        """The squared errors, weighted."""
        weights2 = self.marks.weights**2
        squares: Floats = self.errors_m**2 * weights2 / weights2.mean()
        return squares

    @property
    def rms_m(self) -> float | None:
        rms_m = float(np.sqrt(self.squares_m2.mean()))
        return rms_m if np.isfinite(rms_m) else None


class _Inverses(NamedTuple):
    """What the folds need of K⁻¹, for several covariances along the first axis."""

    signals: Sequence[Signal | None]
    times_columns: Floats
    diagonal: Floats
    log_determinant: Floats


class _Search:
    """The likeliest covariance so far for one surface: of each fold, and of all the marks."""

    def __init__(self, columns: Floats, place: slice) -> None:
        self.columns, self.place = columns[:, place], place
        count = len(columns)
        self.dof = count - (place.stop - place.start - 1)
        self.signals: list[Signal | None] = []
        self.choice = np.zeros(count + 1, np.intp)
        # Rows: −2 log likelihood, sum of squares, error, its cofactor. The last column is no fold.
        self.best = np.full((4, count + 1), np.nan)
        self.best[0] = np.inf

    def offer(self, inverses: _Inverses) -> None:
        solved = inverses.times_columns[:, :, self.place]
        normal = self.columns.T @ solved
        factor = np.linalg.cholesky(normal[:, :-1, :-1])
        gain = solved[:, :, :-1] @ np.linalg.inv(factor).mT
        explained = self.columns[:, -1] @ gain
        p_y = solved[:, :, -1] - (gain @ explained[:, :, None])[:, :, 0]
        p_ii = inverses.diagonal - (gain**2).sum(axis=2)
        p_ii[p_ii < 1e-9 * inverses.diagonal] = np.nan
        p_y = np.pad(p_y, ((0, 0), (0, 1)))
        p_ii = np.pad(p_ii, ((0, 0), (0, 1)), constant_values=1)
        total = normal[:, -1, -1] - (explained**2).sum(axis=1)
        squares = np.maximum(total[:, None] - p_y**2 / p_ii, 1e-18)
        determinants = inverses.log_determinant + 2 * np.log(factor.diagonal(0, 1, 2)).sum(axis=1)
        cost = self._dofs() * np.log(squares) + np.log(p_ii) + determinants[:, None]
        offered = np.stack([np.nan_to_num(cost, nan=np.inf), squares, p_y / p_ii, 1 / p_ii])
        choice = offered[0].argmin(axis=0)
        likeliest = offered[:, choice, np.arange(choice.size)]
        better = likeliest[0] < self.best[0]
        self.best[:, better] = likeliest[:, better]
        self.choice[better] = choice[better] + len(self.signals)
        self.signals += inverses.signals

    def trial(self, marks: MarkSet, surface: Surface) -> Trial:
        squares, errors, cofactors = self.best[1:]
        assumed = np.maximum(LEAST_DOF - self._dofs(), 0)
        variances = (squares + assumed * _ASSUMED_NOISE_M**2) / (self._dofs() + assumed)
        noises_m = np.maximum(np.sqrt(variances), _LEAST_NOISE_M)
        return Trial(
            marks,
            surface,
            self.signals[self.choice[-1]],
            errors[:-1] / marks.weights,
            (noises_m * np.sqrt(cofactors))[:-1] / marks.weights,
            float(noises_m[-1]),
            max(self.dof, LEAST_DOF),
        )

    def _dofs(self) -> Floats:
        return np.append(np.full(len(self.columns), self.dof - 1.0), self.dof)


def averaged_trial(posterior: Posterior) -> Trial:
    withheld = posterior.withheld()
    return Trial(
        marks=posterior.marks,
        surface=posterior.family.surface,
        signal=None,
        errors_m=withheld.errors_m,
        sigmas_m=withheld.sigmas_m,
        noise_m=posterior.noise_m,
        dof=posterior.dof,
        posterior=posterior,
    )


def pure_trials(marks: MarkSet, surfaces: Iterable[Surface]) -> list[Trial]:
    """A trial of each surface that the marks determine."""
    columns, places = _columns(marks, surfaces)
    identity = _Inverses([None], columns[None], np.ones((1, len(marks))), np.zeros(1))
    searches = _search(columns, places, [identity])
    return [search.trial(marks, surface) for surface, search in searches.items()]


def collocated_trials(
    marks: MarkSet, surfaces: Iterable[Surface], *, exact: bool = True
) -> list[Trial]:
    """A trial of each surface that leaves marks enough for a covariance.

    Without ``exact``, a mark of a large set is predicted from its own block alone.
    """
    spare = [s for s in surfaces if len(marks) >= len(TERMS[s]) + SPARE_FOR_COLLOCATION]
    columns, places = _columns(marks, spare)
    if not places or (exact and len(marks) > MOST_COLLOCATED):
        return []
    blocks = _blocks(marks.plane_m, np.arange(len(marks)))
    lattice = (_by_blocks(marks, blocks, length_m, columns) for length_m in _lengths_m(marks))
    searches = _search(columns, places, lattice)
    if exact and len(blocks) > 1:
        searches = _search(columns, places, _shortlisted(marks, searches.values(), columns))
    return [search.trial(marks, surface) for surface, search in searches.items()]


def _search(
    columns: Floats, places: dict[Surface, slice], offers: Iterable[_Inverses]
) -> dict[Surface, _Search]:
    searches = {surface: _Search(columns, place) for surface, place in places.items()}
    for inverses in offers:
        for search in searches.values():
            search.offer(inverses)
    return searches


def _columns(marks: MarkSet, surfaces: Iterable[Surface]) -> tuple[Floats, dict[Surface, slice]]:
    """Each surface's orthonormal design and its residuals, side by side, and where they lie."""
    columns, places = np.empty((len(marks), 0)), {}
    values = marks.dn_m * marks.weights
    for surface in surfaces:
        design = marks.design(surface)
        if (transform := orthonormaliser(design)) is not None:
            design = np.linalg.qr(design @ transform).Q
            start = columns.shape[1]
            columns = np.column_stack([columns, design, values - design @ (values @ design)])
            places[surface] = slice(start, columns.shape[1])
    return columns, places


def _lengths_m(marks: MarkSet) -> Floats:
    """From half the marks' spacing, were they spread evenly, to the size of the area."""
    longest_m = max(diameter_m(marks.plane_m), 1.0)
    span = 2 * np.sqrt(len(marks))
    return longest_m / _LENGTH_STEP ** np.arange(np.log(span) // np.log(_LENGTH_STEP) + 1)


def _blocks(plane_m: Floats, members: Indices) -> list[Indices]:
    """Compact groups, by halving across the longer side."""
    if members.size <= BLOCK_MARKS:
        return [members]
    axis = np.ptp(plane_m[members], axis=0).argmax()
    halves = np.array_split(members[np.argsort(plane_m[members, axis], kind="stable")], 2)
    return [block for half in halves for block in _blocks(plane_m, half)]


def _by_blocks(
    marks: MarkSet, blocks: list[Indices], length_m: float, columns: Floats
) -> _Inverses:
    """Every ratio at one length, from one eigendecomposition of each block."""
    solved, diagonal = (
        np.empty((_RATIOS.size, *columns.shape)),
        np.empty((_RATIOS.size, len(marks))),
    )
    log_determinant = np.zeros(_RATIOS.size)
    for block in blocks:
        plane_m, weights = marks.plane_m[block], marks.weights[block]
        shape = Signal(length_m, 1.0).covariance(plane_m, plane_m) * weights * weights[:, None]
        eigenvalues, vectors = np.linalg.eigh(shape)
        inverse = 1 / (1 + np.outer(_RATIOS, np.maximum(eigenvalues, 0)))
        solved[:, block] = vectors @ (inverse[:, :, None] * (vectors.T @ columns[block]))
        diagonal[:, block] = inverse @ (vectors**2).T
        log_determinant -= np.log(inverse).sum(axis=1)
    signals = [Signal(float(length_m), float(ratio)) for ratio in _RATIOS]
    return _Inverses(signals, solved, diagonal, log_determinant)


def _shortlisted(
    marks: MarkSet, searches: Iterable[_Search], columns: Floats
) -> Iterator[_Inverses]:
    """The covariances that most folds chose by blocks, now with every pair of marks.

    Blocks hardly tell a longer, stronger signal from a shorter, weaker one, so the favourite's
    two neighbours along that ridge are tried too.
    """
    votes = Counter(
        signal for search in searches for at in search.choice if (signal := search.signals[at])
    )
    signals = [signal for signal, _count in votes.most_common(_SHORTLIST)]
    lengths_m, ratios = _lengths_m(marks).tolist(), _RATIOS.tolist()
    length, ratio = lengths_m.index(signals[0].length_m), ratios.index(signals[0].ratio)
    for step in (-1, 1):  # The lengths descend and the ratios ascend.
        if 0 <= length + step < len(lengths_m) and 0 <= ratio - step < len(ratios):
            signals.append(Signal(lengths_m[length + step], ratios[ratio - step]))
    for signal in dict.fromkeys(signals):
        whiten = whitener(signal, marks)
        yield _Inverses(
            [signal],
            (whiten.T @ (whiten @ columns))[None],
            np.einsum("ij,ij->j", whiten, whiten)[None],
            -2 * np.log(whiten.diagonal()).sum(keepdims=True),
        )
