"""What a surveyor should do about a fit."""

from collections.abc import Iterator

from fieldkit.core.i18n import _
from fieldkit.core.results import Finding
from fieldkit.core.text import fixed
from fieldkit.geoid.fitting import Fit
from fieldkit.geoid.marks import Role
from fieldkit.geoid.outliers import Outlier
from fieldkit.workflows.geoid.model_view import millimetres, surface_name

_POOR_M = 0.15
"""A leave-one-out error beyond this is more than GNSS and leveling explain."""
_SETUP_BLUNDER_M = 0.1
"""From this size on, a tie or an antenna height is a likelier cause than noise."""


def fit_findings(fitted: Fit) -> Iterator[Finding]:
    model = fitted.model
    roles = {mark.name: mark.role for mark in model.marks}
    for outlier in fitted.outliers:
        yield _outlier(outlier, roles[outlier.name])
    surface = surface_name(model.surface, model.signal is not None)
    if model.loo_rms_m is None:
        message = _(
            "Nothing checks this fit: without any one of its marks it could not be made, and its "
            "sigmas rest on an assumed noise. Add a mark."
        )
        yield Finding("unchecked_fit", message)
    elif model.loo_rms_m > _POOR_M:
        message = _(
            "The marks predict each other only to {size} mm. Look for blunders, and for positions "
            "from different bases."
        )
        yield Finding(
            "poor_fit", message.format(size=millimetres(model.loo_rms_m, 0)), (), model.loo_rms_m
        )
    if model.loo_rms_m is not None and model.surface in fitted.ranking.weak:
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
