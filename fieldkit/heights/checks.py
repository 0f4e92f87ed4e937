"""GNSS against marks of known height: what catches a wrong base, frame or antenna height."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Literal

from fieldkit.core.earth import Place, distance_m
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.core.places import Spot
from fieldkit.core.survey import Survey
from fieldkit.core.text import fixed
from fieldkit.geoid.model import HeightModel
from fieldkit.heights.verdict import PointHeight, position_flaws
from fieldkit.network.analysis import KnownHeight

Outcome = Literal["unchecked", "passed", "marginal", "failed"]

ON_THE_MARK_M = 0.15
"""A position this near a mark is on it, whatever its name."""
SAME_NAME_M = 3.0
"""A position further than this from the mark of its name is somewhere else."""
LEAST_OFFSET_M = 0.03
_PASSING_SIGMAS, _FAILING_SIGMAS = 2, 3
"""Between the two a check proves nothing: one sound check in twenty lies there."""
_VAGUEST_CHECK_M = 0.15
_GROSS = (5, 0.25)
"""The sigmas and metres by which a check must fail to count where the model is weak."""
_BANDS_PER_DEGREE = 20_000
"""Marks are indexed by bands of latitude, each wider than ``SAME_NAME_M``."""


@dataclass(frozen=True, slots=True)
class KnownMark:
    name: str
    height_m: float
    sigma_m: float
    place: Spot | None


@dataclass(frozen=True, slots=True)
class Check:
    name: str
    """Of the position."""
    mark: KnownMark
    difference_m: float
    """GNSS minus known."""
    sigma_m: float
    time: str = ""
    is_check_in: bool = False
    is_fitted: bool = False
    """The model was fitted to this very position: it vouches for its base, and tests nothing."""

    @property
    def tolerance_m(self) -> float:
        return max(_FAILING_SIGMAS * self.sigma_m, LEAST_OFFSET_M)

    @property
    def outcome(self) -> Outcome:
        return outcome_of([self])

    def shifted(self, by_m: float) -> "Check":
        return replace(self, difference_m=self.difference_m + by_m) if by_m else self


def mean_m(checks: Sequence[Check]) -> float:
    return fmean(check.difference_m for check in checks)


def sigma_of_mean_m(checks: Sequence[Check]) -> float:
    """A mark counts once however often it was visited, since the model's error there repeats."""
    marks = len({check.mark.name for check in checks})
    return math.sqrt(fmean(check.sigma_m**2 for check in checks) / marks)


def outcome_of(checks: Sequence[Check]) -> Outcome:
    if not checks:
        return "unchecked"
    size_m, sigma_m = abs(mean_m(checks)), sigma_of_mean_m(checks)
    if size_m <= max(_PASSING_SIGMAS * sigma_m, LEAST_OFFSET_M):
        return "passed"
    return "marginal" if size_m <= _FAILING_SIGMAS * sigma_m else "failed"


class KnownMarks:
    """The survey's control and leveled marks, and all those that the model file lists."""

    def __init__(
        self, survey: Survey, known: Mapping[str, KnownHeight], model: HeightModel | None
    ) -> None:
        places = survey.spots() if known else {}
        unleveled = {
            position.name
            for position in survey.of(Position)
            if position.name in known and _repeats_h(known[position.name], position)
        }
        # The model has taken up the leveling's error at its own marks, so that cancels there.
        fitted = {mark.name for mark in model.marks if mark.role == "fit"} if model else set()
        self._surveyed = {
            name: KnownMark(
                name, height.height_m, 0.0 if name in fitted else height.sigma_m, places.get(name)
            )
            for name, height in known.items()
            if name not in unleveled
        }
        self._bands: dict[int, list[tuple[Spot, KnownMark]]] = defaultdict(list)
        for mark in self._surveyed.values():
            self._index(mark)
        listed = [mark for mark in model_marks(model) if not self._renamed(mark)] if model else []
        for mark in listed:
            surveyed = self._surveyed.get(mark.name)
            self._index(
                replace(surveyed, place=mark.place) if surveyed and not surveyed.place else mark
            )
        self.by_name = {mark.name: mark for mark in listed} | self._surveyed

    def under(self, place: Place, name: str = "") -> KnownMark | None:
        """The mark that a position stands on, by its name or by its place."""
        if name in self._surveyed:
            return self._surveyed[name]
        for there, mark in self._bands.get(_band(place), ()):
            if distance_m(place, there) <= (SAME_NAME_M if mark.name == name else ON_THE_MARK_M):
                return mark
        return None

    def _index(self, mark: KnownMark) -> None:
        for step in (-1, 0, 1) if mark.place else ():
            assert mark.place is not None
            self._bands[_band(mark.place) + step].append((mark.place, mark))

    def _renamed(self, mark: KnownMark) -> bool:
        return bool(mark.place and (now := self.under(mark.place)) and now.name != mark.name)


def model_marks(model: HeightModel) -> Iterator[KnownMark]:
    """H = h − N + ΔN gives back each mark's leveled height, even where its h was a blunder."""
    for mark, geoid_m in zip(model.marks, model.geoid_at_marks_m.tolist(), strict=True):
        height_m = mark.ellipsoidal_height_m - geoid_m + mark.dn_m
        yield KnownMark(mark.name, height_m, 0.0, Spot(mark.latitude, mark.longitude))


def check_of(point: PointHeight, mark: KnownMark | None, model: HeightModel) -> Check | None:
    """None where the difference would blame the base for the position's or the model's error."""
    position = point.position
    if mark is None or point.height_m is None or position_flaws(position, math.inf, checked=True):
        return None
    sigma_m = math.hypot(point.sigma_m or 0, mark.sigma_m, _absorbed_noise_m(model, position))
    check = Check(position.name, mark, point.height_m - mark.height_m, sigma_m, position.time)
    # A larger error would put every height of this base outside the model by itself.
    reach_m = model.area.highest_m - model.area.lowest_m
    gross = max(_GROSS[0] * sigma_m, _GROSS[1]) < abs(check.difference_m) <= reach_m
    return check if gross or (not point.outside and sigma_m <= _VAGUEST_CHECK_M) else None


def _absorbed_noise_m(model: HeightModel, position: Position) -> float:
    """The noise of its own marks that collocation may have taken for signal.

    Few marks cannot tell the two apart, and a model that passes through each then claims to be
    exact just where checks are made. A mark is taken to be as noisy as this position, though no
    noisier than the marks predict each other. A model that found half that noise is believed.
    """
    likely_m = min(position.sigma_m or 0.0, model.loo_rms_m or 0.0)
    noise_m = model.noise_m * model.sigma_factor
    if model.signal is None or noise_m >= likely_m / 2:
        return 0.0
    return math.sqrt(likely_m**2 - noise_m**2)


def require_on_mark(place: Place, mark: KnownMark) -> None:
    if mark.place and (away_m := distance_m(place, mark.place)) > SAME_NAME_M:
        raise FieldkitError(
            _("The antenna is {distance} m from {mark}").format(
                distance=fixed(away_m, 0), mark=mark.name
            ),
            remedy=_("Check the name, or find the mark with the stake-out."),
        )


def _repeats_h(known: KnownHeight, position: Position) -> bool:
    """A receiver with no geoid gives its ellipsoidal height as the elevation: none leveled it."""
    heights_m = (position.ellipsoidal_height_m - position.shift_m, position.antenna_m or 0)
    return known.is_control and any(
        abs(known.height_m - h) < 0.0011 for h in (heights_m[0], sum(heights_m))
    )


def _band(place: Place) -> int:
    return math.floor(place.latitude * _BANDS_PER_DEGREE)
