"""Other zeros of height, each a constant offset from a model's own datum."""

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.results import listed
from fieldkit.core.text import folded
from fieldkit.geoid.model import HeightModel

WHARTON_M = 0.91
"""The Wharton zero lies this far below Uruguay's official zero, so its heights are greater."""

_URUGUAY = (
    *((-30.0, -57.9), (-33.1, -58.5), (-34.0, -58.45), (-34.6, -57.9), (-35.2, -56.2)),
    *((-35.1, -54.2), (-33.7, -53.2), (-32.6, -52.9), (-30.7, -55.4), (-30.0, -56.8)),
)
"""A convex outline a little outside the country: latitude and longitude, anticlockwise."""


def datum_offsets_m(model: HeightModel) -> dict[str, float]:
    """What to add to the model's heights for each zero it knows."""
    stated = {folded(name) for name in (*model.offsets_m, *model.datum.split())}
    known = {"Wharton": WHARTON_M} if "wharton" not in stated and _in_uruguay(model) else {}
    return known | dict(model.offsets_m)


def datum_offset_m(model: HeightModel, name: str) -> float:
    """What to add to the model's heights for heights above the named zero."""
    offsets_m = datum_offsets_m(model)
    if model.datum:
        offsets_m.setdefault(model.datum, 0.0)
    for known, offset_m in offsets_m.items():
        if folded(known) == folded(name.strip()):
            return offset_m
    remedy = _("State it when fitting, with --offset NAME=METRES.")
    if offsets_m:
        remedy = _("It knows {names}. State others when fitting, with --offset NAME=METRES.")
    raise FieldkitError(
        _("The model has no offset to this datum"),
        value=name,
        remedy=remedy.format(names=listed(offsets_m)),
    )


def _in_uruguay(model: HeightModel) -> bool:
    y, x = model.area.frame.latitude, model.area.frame.longitude
    sides = zip(_URUGUAY, (*_URUGUAY[1:], _URUGUAY[0]), strict=True)
    return all((x1 - x0) * (y - y0) >= (y1 - y0) * (x - x0) for (y0, x0), (y1, x1) in sides)
