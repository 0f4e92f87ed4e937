"""What a surveyor should do about a fit."""

from collections.abc import Iterator

from fieldkit.core.i18n import _
from fieldkit.core.items import Role
from fieldkit.core.results import Finding
from fieldkit.core.text import fixed
from fieldkit.geoid.fitting import Fit
from fieldkit.geoid.outliers import Outlier
from fieldkit.workflows.geoid.model_findings import model_findings
from fieldkit.workflows.geoid.model_view import surface_name

_SETUP_BLUNDER_M = 0.1
"""From this size on, a tie or an antenna height is a likelier cause than noise."""


def fit_findings(fitted: Fit) -> Iterator[Finding]:
    model = fitted.model
    roles = {mark.name: mark.role for mark in model.marks}
    for outlier in fitted.outliers:
        yield _outlier(outlier, roles[outlier.name])
    surface = surface_name(model.surface, model.signal is not None)
    yield from model_findings(model)
    if model.surface in fitted.ranking.weak:
        message = _(
            "The marks hold the model ({surface}) only loosely in parts of its area. Add marks, or "
            "let fieldkit choose the surface."
        )
        yield Finding("weak_geometry", message.format(surface=surface))


def _outlier(outlier: Outlier, role: Role) -> Finding:
    fates = {
        "off": _("{name} disagrees with the other marks by {size} m, and is left out of the fit."),
        "fit": _("{name} disagrees with the other marks by {size} m, but is still in the fit."),
        "check": _("The check mark {name} disagrees with the model by {size} m."),
    }
    if abs(outlier.size_m) < _SETUP_BLUNDER_M:
        advice = _("Occupy it again, and check its leveling.")
    elif outlier.size_m < 0:
        advice = _(
            "Its GNSS height is too high: was the antenna height or an eccentric tie forgotten?"
        )
    else:
        advice = _(
            "Its GNSS height is too low: was an eccentric tie forgotten, or the antenna height "
            "subtracted twice?"
        )
    fate = fates[role].format(name=outlier.name, size=fixed(outlier.size_m, 3, sign=True))
    return Finding("outlier", f"{fate} {advice}", (outlier.name,), outlier.size_m)
