"""Whether the heights and positions that a model was fitted to have changed enough to matter."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fieldkit.core.earth import distance_m
from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, Position
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.core.survey import Survey
from fieldkit.geoid.marks import FitMark, MarkSet
from fieldkit.geoid.model import HeightModel
from fieldkit.gnss.items import Shift
from fieldkit.heights.checks import SAME_NAME_M, model_marks
from fieldkit.network.analysis import KnownHeight

_LEAST_CHANGE_M = 0.015
_CHANGE_SIGMAS = 0.5
"""A change within half a height's sigma adds an eighth to it at most."""
_ROUNDED_M = 0.001


class Provenance:
    """Which of a model's marks are this survey's own."""

    def __init__(self, model: HeightModel, survey: Survey) -> None:
        self.model, self.survey = model, survey
        wanted = {(mark.latitude, mark.longitude) for mark in model.marks}
        ever = survey.ever(Position)
        names = {
            (p.latitude, p.longitude): p.name for p in ever if (p.latitude, p.longitude) in wanted
        }
        by_name: dict[str, list[Position]] = defaultdict(list)
        for position in ever if names else ():
            by_name[position.name].append(position)
        shifts_m = {0.0, *(shift.shift_m for shift in survey.ever(Shift))}
        self.own = {
            mark: name
            for mark in model.marks
            if (name := names.get((mark.latitude, mark.longitude)))
            if any(not _beyond_m(mark, by_name[name], shift_m) for shift_m in shifts_m)
        }
        """The marks whose very position the survey holds or once held, with their last names."""


def stale_findings(
    provenance: Provenance, known: Mapping[str, KnownHeight], positions: Sequence[Position]
) -> Iterator[Finding]:
    """Fit the same surface to the marks as they are now, and compare at the marks.

    ``positions`` are the survey's sound ones, with their shifts.
    """
    model = provenance.model
    changes = dict(_changes_m(provenance, known, positions))
    sizes_m = {mark.name: np.inf if by_m is None else abs(by_m) for mark, by_m in changes.items()}
    changed = (name for name, size_m in sizes_m.items() if size_m > _LEAST_CHANGE_M)
    if not (names := tuple(sorted(changed, key=lambda name: -sizes_m[name]))):
        return
    now = [
        replace(mark, dn_m=mark.dn_m + change_m)
        for mark in model.predictor.marks.marks
        if (change_m := changes.get(mark, 0.0)) is not None
    ]
    places = model.predictor.marks.coordinates
    before = model.predict(*places)
    size_m = None
    try:
        if now:
            refit = model.fitted_to(MarkSet(tuple(now), model.area.frame))
            moved_m = refit.predict(*places)[0] - before.dn_m
            if (abs(moved_m) <= np.fmax(_CHANGE_SIGMAS * before.sigma_m, _LEAST_CHANGE_M)).all():
                return
            size_m = float(moved_m[abs(moved_m).argmax()])
    except FieldkitError:  # Too few of its marks are left.
        pass
    message = Phrase(
        "The height model is stale: {names} changed since it was fitted, which moves its heights "
        "by {size} mm. Fit it again."
    )
    if size_m is None:
        message = Phrase("The height model is stale: it rests on {names}, now gone. Fit it again.")
    facts = message.format(names=listed(names, 5), size=Figure(1000 * (size_m or 0), 0, sign=True))
    yield Finding("stale_model", facts, names, size_m)


def _changes_m(
    provenance: Provenance, known: Mapping[str, KnownHeight], positions: Sequence[Position]
) -> Iterator[tuple[FitMark, float | None]]:
    """Of each fit mark's ΔN; None where its position or its height is gone."""
    model, survey = provenance.model, provenance.survey
    if not (known or provenance.own):
        return
    places = survey.spots()
    by_name: dict[str, list[Position]] = defaultdict(list)
    name_at = {}
    for position in positions:
        by_name[position.name].append(position)
        name_at[position.latitude, position.longitude] = position.name
    # Names alone show that the marks are the same ones only where most of them match.
    by_names = 2 * sum(mark.name in known for mark in model.marks) >= len(model.marks)
    for mark, then in zip(model.marks, model_marks(model), strict=True):
        if mark.role != "fit":
            continue
        if mark in provenance.own:
            name = name_at.get((mark.latitude, mark.longitude), provenance.own[mark])
            here = [p for p in by_name[name] if distance_m(p, mark) <= SAME_NAME_M]
            stated = any(position.dn_m is not None for position in here)
            if not here or not (name in known or stated or not survey.ever(Control)):
                yield mark, None
            else:
                rise_m = known[name].height_m - then.height_m if name in known else 0.0
                yield mark, rise_m - _beyond_m(mark, here)
        elif mark.name in known:
            place = places.get(mark.name)
            if distance_m(place, mark) <= SAME_NAME_M if place else by_names:
                yield mark, known[mark.name].height_m - then.height_m


def _beyond_m(mark: FitMark, positions: Sequence[Position], shift_m: float = 0.0) -> float:
    """How far the nearest height has moved from the fitted one, which may be a mean of several."""
    heights_m = [p.ellipsoidal_height_m + by_m for p in positions for by_m in (0.0, shift_m)]
    nearest_m = min(max(mark.ellipsoidal_height_m, min(heights_m)), max(heights_m))
    change_m = nearest_m - mark.ellipsoidal_height_m
    return change_m if abs(change_m) > _ROUNDED_M else 0.0
