"""A static baseline: the method chosen by its length, and its fix put to the test.

RTKLIB's ratio test passes wrong integers now and then, and the height is then decimetres off with
a sigma of millimetres. So the same data are solved backward, and each half alone.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fieldkit.core.earth import distance_m
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.gnss import doubts
from fieldkit.gnss.average import FEW_FIXES, Average
from fieldkit.gnss.doubts import Doubt
from fieldkit.gnss.fix import Fix
from fieldkit.gnss.methods import (
    FAR,
    FAR_M,
    IONOSPHERE_FREE,
    NEAR,
    NEAR_FLOAT,
    NEAR_M,
    Method,
    Run,
    Solve,
    Span,
    UpEastNorth,
    thinned_s,
)
from fieldkit.gnss.solution import FLOAT_SIGMA_M, WANDERED, final_row, static_position

MOSTLY = 0.5
_SAME_FIX_M = 0.05
"""One wrong cycle moves a position by more."""
_SIGMAS = 3
_FLOAT_SIGMAS = 5
_HELD_SHARE, _HELD_S = 0.75, 1200
"""The satellites move so far in this time that wrong integers stop fitting."""
_CHECKED_EPOCHS = 600
_FAR_EPOCHS = 240

UNCONFIRMED = Doubt(
    "unsteady_fix",
    Phrase(
        "Neither a backward run nor the two halves of the data confirm the fix of {name}, so it "
        "may be wrong. Observe it again, for longer."
    ),
)


@dataclass(frozen=True, slots=True)
class Solved:
    """Of the mark: RTKLIB has applied both antenna heights."""

    mean: Average
    method: Method
    epochs: int
    fixed_epochs: int
    kinematic: bool = False

    @property
    def trusted(self) -> bool:
        return self.mean.grade == "fixed" and not self.mean.doubts

    @property
    def span(self) -> Span:
        return Span(self.mean.start_s, self.mean.end_s)

    def doubted(self, *more: Doubt) -> "Solved":
        return replace(self, mean=self.mean.doubted(*more))

    def __str__(self) -> str:
        way = (
            _("stop-and-go") if self.kinematic else _("static, {method}").format(method=self.method)
        )
        fixed = self.mean.grade == "fixed"
        return f"{way}; {_('ambiguities fixed') if fixed else _('ambiguities not fixed')}"


@dataclass(frozen=True, slots=True)
class Static:
    """Solves any stretch of one baseline."""

    solve: Solve
    length_m: float
    other_systems: tuple[str, ...] = ()

    def position(self, span: Span, antenna_m: UpEastNorth) -> Solved | None:
        """The most precise fix that passes its tests or, failing that, the best of the rest."""
        run = Run(span, "static", antenna_m=antenna_m)
        if self.length_m <= NEAR_M:
            return self._best_systems(run)
        found = [self._far(replace(run, every_s=thinned_s(span, _FAR_EPOCHS)))]
        if self.length_m <= FAR_M:
            found.append(self._best_systems(run))
        elif found == [None]:
            found.append(self._best_systems(replace(run, method=NEAR_FLOAT)))
        return min(filter(None, found), key=_rank, default=None)

    def _far(self, run: Run) -> Solved | None:
        """None for a single frequency. A fix must agree with the solution that needs none."""
        free = self._best_systems(replace(run, method=IONOSPHERE_FREE))
        if free is None or free.mean.doubts:
            return free
        fixed = self._best_systems(replace(run, method=FAR))
        if (
            fixed
            and fixed.trusted
            and apart_m(fixed.mean, free.mean) <= _SIGMAS * free.mean.sigma_m
        ):
            return fixed
        return free

    def _best_systems(self, run: Run) -> Solved | None:
        """BeiDou, then GLONASS, only where the others fall short: they also bring wrong fixes."""
        best = self._tested(run)
        for count in range(1, len(self.other_systems) + 1):
            if best and (best.trusted or run.method == NEAR_FLOAT):
                break
            method = replace(run.method, added=self.other_systems[:count])
            more = self._tested(replace(run, method=method))
            if more and (best is None or more.trusted or _sharpens(more, best)):
                best = more
        return best

    def _tested(self, run: Run) -> Solved | None:
        fixes = run.method.key in (NEAR.key, FAR.key)
        backward, *halves = _checks(run)
        free = run.method.key == IONOSPHERE_FREE.key
        forward, *checks = self.solve([run, *[backward] * fixes, *halves * (fixes or free)])
        if not forward:
            return None
        mean = static_position(forward, self.length_m)
        sigma_m = self._sigma_m(run.method, forward)
        if mean.grade != "fixed" and not free:
            sigma_m = math.hypot(sigma_m, FLOAT_SIGMA_M)
        mean = replace(mean, sigma_m=sigma_m)
        if mean.grade == "fixed" and not any(d.kind == UNCONFIRMED.kind for d in mean.doubts):
            mean = mean.doubted(*self._fix_doubts(run.method, mean, forward, checks))
        if free and all(checks):
            sigma_m = math.hypot(*(self._sigma_m(run.method, rows) for rows in checks))
            if apart_m(checks[0][-1], checks[1][-1]) > _FLOAT_SIGMAS * sigma_m:
                mean = mean.doubted(WANDERED)
        return Solved(mean, run.method, len(forward), count_fixed(forward))

    def _sigma_m(self, method: Method, rows: Sequence[Fix]) -> float:
        seconds = abs(rows[-1].time_s - rows[0].time_s)
        return method.sigma_m(final_row(rows).sigma_m, self.length_m, seconds)

    def _fix_doubts(
        self, method: Method, mean: Average, forward: Sequence[Fix], checks: list[list[Fix]]
    ) -> Iterator[Doubt]:
        """No other fix may differ, and this one needs support.

        That is a fix of both halves or, without GLONASS, of most epochs in both directions, or
        of nearly all in a long session.
        """
        agrees = []
        for rows in checks:
            fixed = bool(rows) and final_row(rows).grade == "fixed"
            if fixed and differ(mean, final_row(rows), self._sigma_m(method, rows)):
                yield disagreement(apart_m(mean, final_row(rows)))
                return
            agrees.append(fixed)
        backward, *halves = agrees
        shares = [count_fixed(rows) / len(rows) for rows in (forward, checks[0]) if rows]
        mostly = backward and min(shares) >= MOSTLY
        held = shares[0] >= _HELD_SHARE and mean.end_s - mean.start_s >= _HELD_S
        if count_fixed(forward) < FEW_FIXES:
            yield doubts.BRIEF_FIX
        elif not (all(halves) or ("GLONASS" not in method.added and (mostly or held))):
            yield UNCONFIRMED


def count_fixed(rows: Sequence[Fix]) -> int:
    return sum(row.grade == "fixed" for row in rows)


def apart_m(one: Average | Fix, other: Average | Fix) -> float:
    return math.hypot(distance_m(one, other), one.ellipsoidal_height_m - other.ellipsoidal_height_m)


def differ(one: Average, other: Average | Fix, sigma_m: float) -> bool:
    """Whether two fixed positions are too far apart to have the same integers."""
    return apart_m(one, other) > max(_SAME_FIX_M, _SIGMAS * sigma_m)


def disagreement(size_m: float) -> Doubt:
    phrase = Phrase(
        "Two fixed solutions of {name}, from different runs over its data, are {size} m apart. "
        "One fix is wrong, or the antenna moved. Observe it again, for longer."
    )
    return Doubt("unsteady_fix", phrase.format(size=Figure(size_m, 3)), size_m)


def _checks(run: Run) -> list[Run]:
    """Backward, and each half from the middle outward, so that all four start differently."""
    start_s, end_s = run.span
    middle_s = (start_s + end_s) / 2
    run = replace(run, every_s=max(run.every_s, thinned_s(run.span, _CHECKED_EPOCHS)))
    return [
        replace(run, direction="backward"),
        replace(run, span=Span(start_s, middle_s - 0.06), direction="backward"),
        replace(run, span=Span(middle_s, end_s)),
    ]


def _sharpens(more: Solved, best: Solved) -> bool:
    """An ionosphere-free solution gains from more satellites, unless they pull it away."""
    near = apart_m(more.mean, best.mean) <= best.mean.sigma_m
    return more.method.key == IONOSPHERE_FREE.key and near and more.mean.sigma_m < best.mean.sigma_m


def _rank(solved: Solved) -> tuple[bool, float]:
    """A doubted fix is worth no more than a float."""
    return not solved.trusted, max(solved.mean.sigma_m, FLOAT_SIGMA_M * bool(solved.mean.doubts))
