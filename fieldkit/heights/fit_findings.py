"""What a surveyor should do about a fit."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from fieldkit.core.items import FitRole, Position, Role
from fieldkit.core.phrases import Figure, Phrase, joined
from fieldkit.core.results import Finding
from fieldkit.core.survey import Survey
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.model import HeightModel
from fieldkit.heights.model_checks import model_findings
from fieldkit.heights.verdict import Standard

if TYPE_CHECKING:
    from fieldkit.geoid.fitting import Fit
    from fieldkit.geoid.outliers import Outlier

_SETUP_BLUNDER_M = 0.1
"""From this size on, a tie or an antenna height is a likelier cause than noise."""


def fit_findings(fitted: "Fit") -> Iterator[Finding]:
    model = fitted.model
    roles = {mark.name: mark.role for mark in model.marks}
    for outlier in fitted.outliers:
        yield _outlier(outlier, roles[outlier.name])
    yield from model_findings(model)
    if not model.family and model.surface in fitted.ranking.weak:
        message = Phrase(
            "The marks hold the model ({surface}) only loosely in parts of its area. Add marks, or "
            "let fieldkit choose the surface."
        )
        yield Finding("weak_geometry", message.format(surface=model.surface_name))


def flattened(standard: Standard) -> Standard:
    """For a grid: an average without its term in h, and a finding that says what that costs."""
    from fieldkit.geoid.fitting import without_rise

    model = standard.model
    if model is None or model.family is None or not model.depends_on_height:
        return standard
    flat = without_rise(model)
    message = Phrase(
        "The model depends on the height, and a grid cannot. This grid is the same average "
        "without that term, so its heights differ from the model's. It predicts a mark left out "
        "to {flat} mm, and the model to {own} mm."
    ).format(
        flat=Figure(1000 * (flat.loo_rms_m or 0), 0), own=Figure(1000 * (model.loo_rms_m or 0), 0)
    )
    findings = (*standard.findings, *model_findings(flat), Finding("flat_grid", message))
    return replace(standard, model=flat, findings=tuple(dict.fromkeys(findings)))


def stored_outliers(model: HeightModel, survey: Survey) -> Iterator[Finding]:
    """What fitting a stored model found among this survey's marks, since its file keeps none."""
    from fieldkit.geoid.outliers import find_outliers

    roles = {mark.name: mark.role for mark in model.marks}
    by_hand = {stated.name for stated in survey.of(FitRole) if stated.role == "off"}
    if wanted := {position.name for position in survey.of(Position)} & roles.keys():
        sound = (p for p in survey.of(Position) if p.sigma_m and p.is_survey_grade)
        stated_m = {p.name: p.sigma_m for p in sorted(sound, key=lambda p: -(p.sigma_m or 0))}
        offered = [
            replace(mark, stated_m=mark.stated_m or stated_m.get(mark.name))
            for mark in model.marks
            if mark.name not in by_hand
        ]
        named = None if model.family else model.surface
        outliers = find_outliers(MarkSet.of(offered), named) if offered else []
        yield from (_outlier(one, roles[one.name]) for one in outliers if one.name in wanted)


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
