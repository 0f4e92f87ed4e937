"""GNSS against marks of known height: what catches a wrong base, frame or antenna height."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean, median

import numpy as np

from fieldkit.campaign.snapshot import Snapshot
from fieldkit.core.earth import Place, distance_m
from fieldkit.core.i18n import _
from fieldkit.core.items import Control, Position
from fieldkit.core.results import Finding, listed
from fieldkit.core.survey import Survey
from fieldkit.core.text import fixed
from fieldkit.geoid.model import HeightModel
from fieldkit.gnss.geometry import Geodetic
from fieldkit.gnss.items import Recording
from fieldkit.workflows.gnss.height_chain import PointHeight

ON_THE_MARK_M = 0.15
"""A position this near a mark is on it, whatever its name."""
SAME_NAME_M = 3.0
"""A position further than this from the mark of its name is somewhere else."""
_LEAST_OFFSET_M = 0.03
_OFFSET_SIGMAS = 2
_BLUNDER_SIGMAS = 3.5
_BANDS_PER_DEGREE = 20_000
"""Marks are indexed by bands of latitude, each wider than ``SAME_NAME_M``."""


@dataclass(frozen=True, slots=True)
class KnownMark:
    name: str
    height_m: float
    sigma_m: float
    place: Geodetic | None


@dataclass(frozen=True, slots=True)
class Check:
    point: PointHeight
    mark: KnownMark
    difference_m: float
    """GNSS minus known."""
    sigma_m: float

    @property
    def tolerance_m(self) -> float:
        return _offset_tolerance_m([self])

    @property
    def ok(self) -> bool:
        return abs(self.difference_m) <= self.tolerance_m


class KnownMarks:
    """The survey's control and leveled marks, and those that the model was fitted to."""

    def __init__(self, survey: Survey, model: HeightModel | None) -> None:
        self._surveyed = _surveyed_marks(survey)
        fitted = list(_model_marks(model)) if model else []
        self.by_name = {mark.name: mark for mark in fitted} | self._surveyed
        self._bands: dict[int, list[tuple[Geodetic, KnownMark]]] = defaultdict(list)
        for mark in (*self._surveyed.values(), *fitted):
            if mark.place:
                for step in (-1, 0, 1):
                    self._bands[_band(mark.place) + step].append((mark.place, mark))

    def under(self, place: Place, name: str = "") -> KnownMark | None:
        """The mark that a position stands on, by its name or by its place."""
        if name in self._surveyed:
            return self._surveyed[name]
        for there, mark in self._bands.get(_band(place), ()):
            if distance_m(place, there) <= (SAME_NAME_M if mark.name == name else ON_THE_MARK_M):
                return mark
        return None


def places_of(survey: Survey) -> dict[str, Geodetic]:
    return {
        name: Geodetic(mark.latitude, mark.longitude, 0.0)
        for name, mark in survey.marks().items()
        if mark.latitude is not None and mark.longitude is not None
    }


def check(point: PointHeight, mark: KnownMark | None) -> Check | None:
    """None unless the height is official: any other would blame the base for its own error."""
    if mark is None or not point.official or point.height_m is None:
        return None
    sigma_m = math.hypot(point.sigma_m or 0, mark.sigma_m)
    return Check(point, mark, point.height_m - mark.height_m, sigma_m)


def checks_of(points: Sequence[PointHeight], survey: Survey, model: HeightModel) -> list[Check]:
    """Without the very positions that the model was fitted to, which can check nothing."""
    known = KnownMarks(survey, model)
    own = {(mark.name, round(mark.ellipsoidal_height_m, 4)) for mark in model.marks}
    return [
        found
        for point in points
        if (mark := known.under(point.position, point.position.name))
        and (point.position.name, round(point.position.ellipsoidal_height_m, 4)) not in own
        and (found := check(point, mark))
    ]


def check_findings(checks: Sequence[Check], survey: Survey) -> Iterator[Finding]:
    """Each day's base and each imported file is judged alone, so that none dilutes another."""
    origins = _origins(survey) if checks else {}
    groups: dict[Hashable, list[Check]] = defaultdict(list)
    for one in checks:
        position = one.point.position
        groups[origins.get(position), position.shift_m].append(one)
    for group in groups.values():
        centre_m = median(one.difference_m for one in group)
        agreeing = [c for c in group if abs(c.difference_m - centre_m) <= _blunder_m(c)]
        if agreeing and abs(_mean_m(agreeing)) > _offset_tolerance_m(agreeing):
            yield _frame_offset(agreeing)
        explained = {one.point.position for one in agreeing}
        failed = [one for one in group if one.point.position not in explained and not one.ok]
        failed.sort(key=lambda one: abs(one.difference_m))
        yield from map(_check_failed, {one.mark.name: one for one in failed}.values())


def _blunder_m(one: Check) -> float:
    return max(_BLUNDER_SIGMAS * one.sigma_m, 2 * _LEAST_OFFSET_M)


def _mean_m(checks: Sequence[Check]) -> float:
    return fmean(one.difference_m for one in checks)


def _offset_tolerance_m(checks: Sequence[Check]) -> float:
    """Twice the sigma of the mean, in which a mark counts once however often it was visited."""
    marks = len({one.mark.name for one in checks})
    sigma_m = math.sqrt(fmean(one.sigma_m**2 for one in checks) / marks)
    return max(_OFFSET_SIGMAS * sigma_m, _LEAST_OFFSET_M)


def _frame_offset(checks: Sequence[Check]) -> Finding:
    marks = tuple(dict.fromkeys(one.mark.name for one in checks))
    message = _(
        "GNSS minus known averages {size} mm on {marks}. The base, the frame or the antenna "
        "height differs from the model's, and all heights observed that way are off alike. "
        "Check in and shift that day's base, or fit a model in this frame."
    ).format(size=fixed(1000 * _mean_m(checks), 0, sign=True), marks=listed(marks, 5))
    return Finding("frame_offset", message, marks, _mean_m(checks))


def _check_failed(one: Check) -> Finding:
    message = _(
        "GNSS minus known is {size} mm on {mark}, unlike on the other marks. "
        "Check its antenna height and its name."
    ).format(size=fixed(1000 * one.difference_m, 0, sign=True), mark=one.mark.name)
    return Finding("check_failed", message, (one.mark.name,), one.difference_m)


def _origins(survey: Survey) -> dict[Position, Hashable]:
    sessions = {(r.name, r.time): r.session for r in survey.of(Recording)}
    origins: dict[Position, Hashable] = {}
    for source in survey.sources:
        imports = {}
        if isinstance(source, Snapshot):
            imports = {
                entry.item: source.imported_by[entry.history[0].id][0].id
                for entry in source.entries(Position)
                if entry.history[0].id in source.imported_by
            }
        for position in source.of(Position):
            day = position.time[:10] if position.time[4:5] == "-" else ""
            session = sessions.get((position.name, position.time))
            origins[position] = session or (source.path, imports.get(position), day)
    return origins


def _surveyed_marks(survey: Survey) -> dict[str, KnownMark]:
    if not survey.of(Control):
        return {}
    from fieldkit.workflows.network.known import known_heights  # Loads the sparse solver.

    places = places_of(survey)
    return {
        name: KnownMark(name, known.height_m, known.sigma_m, places.get(name))
        for name, known in known_heights(survey).items()
    }


def _model_marks(model: HeightModel) -> Iterator[KnownMark]:
    """H = h − N + ΔN gives back each mark's leveled height."""
    marks = [mark for mark in model.marks if mark.role != "off"]
    geoid_m = model.geoid_m(
        np.array([mark.latitude for mark in marks]), np.array([mark.longitude for mark in marks])
    )
    for mark, under_m in zip(marks, geoid_m.tolist(), strict=True):
        place = Geodetic(mark.latitude, mark.longitude, mark.ellipsoidal_height_m)
        yield KnownMark(mark.name, mark.ellipsoidal_height_m - under_m + mark.dn_m, 0.0, place)


def _band(place: Place) -> int:
    return math.floor(place.latitude * _BANDS_PER_DEGREE)
