"""The quantities that a dossier's contour maps show, on grids."""

from typing import NamedTuple

import numpy as np

from fieldkit.core.arrays import Floats, wrapped
from fieldkit.core.i18n import _
from fieldkit.geoid.model import HeightModel
from fieldkit.heights.marks import MarkRecords
from fieldkit.report.contours import Field
from fieldkit.report.scattered import NODES, between, field_between, near


class CaptionedField(NamedTuple):
    field: Field
    caption: str


def leveling_sigma(marks: MarkRecords) -> CaptionedField | None:
    """Sigmas of the adjusted heights, drawn straight between the marks. None if too few."""
    rows = [
        (*place, mark.sigma_m * 1000)
        for mark, place in marks.placed
        if mark.source in ("control", "leveled") and mark.sigma_m is not None
    ]
    title = _("Sigma of the leveled heights")
    field = field_between(title, rows) if any(row[2] for row in rows) else None
    return CaptionedField(field, _("Interpolated between the marks.")) if field else None


def model_fields(model: HeightModel) -> list[CaptionedField]:
    """The model's sigma, N and ΔN over the area in which it holds."""
    south, north, west, east = model.area.bounds()
    axes = [np.linspace(south, north, NODES), np.linspace(west, east, NODES)]
    latitude, longitude = np.meshgrid(*axes, indexing="ij")
    marks = [
        (m.latitude, m.longitude, m.ellipsoidal_height_m) for m in model.marks if m.role == "fit"
    ]
    at_latitude, at_longitude, at_height_m = np.array(marks).T
    middle = (west + east) / 2
    ground_m = between(at_latitude, middle + wrapped(at_longitude - middle), at_height_m, axes)[0]
    from scipy import ndimage

    found = model.predict(latitude, wrapped(longitude), ndimage.gaussian_filter(ground_m, 3))
    inside = model.area.beyond_m(latitude, wrapped(longitude)) <= 0
    on_ground = _("This surface depends on height: it is shown on the ground between the marks.")
    ground = f" {on_ground}" if model.depends_on_height else ""

    def captioned(title: str, unit: str, values: Floats, caption: str) -> CaptionedField:
        finest, outline = 0.1 if unit == "mm" else 0.001, model.area.outline()
        field = Field(title, unit, axes[0], axes[1], near(values, inside), finest, outline)
        return CaptionedField(field, caption)

    return [
        captioned(
            _("Sigma of a GNSS height"),
            "mm",
            found.sigma_m * 1000,
            _("One standard deviation, over the area in which the model holds.") + ground,
        ),
        captioned(_("Geoid height N"), "m", found.geoid_m, f"{model.geoid.name}."),
        captioned(_("Correction ΔN"), "m", found.dn_m, "H = h − N + ΔN." + ground),
    ]
