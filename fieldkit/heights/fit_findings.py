"""What a surveyor should do about a fit."""

import math
from collections.abc import Iterable, Iterator
from statistics import median
from typing import TYPE_CHECKING

from fieldkit.core.items import FitRole, Position, Role
from fieldkit.core.phrases import Figure, Phrase, joined
from fieldkit.core.results import Finding
from fieldkit.core.survey import Survey
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.model import HeightModel
from fieldkit.geoid.surfaces import surface_name
from fieldkit.heights.model_checks import model_findings

if TYPE_CHECKING:
    from fieldkit.geoid.fitting import Fit
    from fieldkit.geoid.outliers import Outlier

_SETUP_BLUNDER_M = 0.1
"""From this size on, a tie or an antenna height is a likelier cause than noise."""
_NOISE_SIGMAS = 3.5
_PREDICTION_SHARE = 0.6
"""The sigma of what the other marks predict, over that of one mark: a dozen marks' corner."""


def beyond_stated_noise(
    outliers: Iterable["Outlier"], positions: Iterable[Position]
) -> tuple["Outlier", ...]:
    """Without the doubtful outliers that the sigma stated for their own position explains.

    The screening knows only the scatter of the marks. Among a dozen that is often too small by
    chance, and too small for the noisiest of several receivers.
    """
    sigmas_m: dict[str, float] = {}
    for position in positions:
        if position.sigma_m and position.is_survey_grade:
            sigmas_m[position.name] = min(position.sigma_m, sigmas_m.get(position.name, math.inf))
    predicted_m = _PREDICTION_SHARE * median(sigmas_m.values() or [0.0])

    def is_noise(outlier: "Outlier") -> bool:
        if outlier.gross or outlier.name not in sigmas_m:
            return False
        limit_m = _NOISE_SIGMAS * math.hypot(sigmas_m[outlier.name], predicted_m)
        return abs(outlier.size_m) <= min(limit_m, _SETUP_BLUNDER_M)

    return tuple(outlier for outlier in outliers if not is_noise(outlier))


def fit_findings(fitted: "Fit") -> Iterator[Finding]:
    model = fitted.model
    roles = {mark.name: mark.role for mark in model.marks}
    for outlier in fitted.outliers:
        yield _outlier(outlier, roles[outlier.name])
    surface = surface_name(model.surface, model.signal is not None)
    yield from model_findings(model)
    if model.surface in fitted.ranking.weak:
        message = Phrase(
            "The marks hold the model ({surface}) only loosely in parts of its area. Add marks, or "
            "let fieldkit choose the surface."
        )
        yield Finding("weak_geometry", message.format(surface=surface))


def stored_outliers(model: HeightModel, survey: Survey) -> Iterator[Finding]:
    """What fitting a stored model found among this survey's marks, since its file keeps none."""
    from fieldkit.geoid.outliers import find_outliers

    roles = {mark.name: mark.role for mark in model.marks}
    by_hand = {stated.name for stated in survey.of(FitRole) if stated.role == "off"}
    if wanted := {position.name for position in survey.of(Position)} & roles.keys():
        offered = [mark for mark in model.marks if mark.name not in by_hand]
        outliers = find_outliers(MarkSet.of(offered), model.surface) if offered else []
        told = beyond_stated_noise(outliers, (p for p in survey.of(Position) if p.name in wanted))
        yield from (_outlier(one, roles[one.name]) for one in told if one.name in wanted)


def _outlier(outlier: "Outlier", role: Role) -> Finding:
    fates = {
        "off": Phrase(
            "{name} disagrees with the other marks by {size} m, and is left out of the fit."
        ),
        "fit": Phrase(
            "{name} disagrees with the other marks by {size} m, but is still in the fit."
        ),
        "check": Phrase("The check mark {name} disagrees with the model by {size} m."),
    }
    if abs(outlier.size_m) < _SETUP_BLUNDER_M:
        advice = Phrase("Occupy it again, and check its leveling.")
    elif outlier.size_m < 0:
        advice = Phrase(
            "Its GNSS height is too high: was the antenna height or an eccentric tie forgotten?"
        )
    else:
        advice = Phrase(
            "Its GNSS height is too low: was an eccentric tie forgotten, or the antenna height "
            "subtracted twice?"
        )
    fate = fates[role].format(name=outlier.name, size=Figure(outlier.size_m, 3, sign=True))
    return Finding("outlier", joined([fate, advice]), (outlier.name,), outlier.size_m)
