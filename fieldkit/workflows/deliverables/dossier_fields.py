"""The quantities that a dossier's contour maps show, on grids."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.interpolate import griddata
from scipy.spatial import QhullError

from fieldkit.core.arrays import Flags, Floats, wrapped
from fieldkit.core.i18n import _
from fieldkit.geoid.area import convex_hull
from fieldkit.geoid.model import HeightModel
from fieldkit.heights.marks import MarkRecords
from fieldkit.report.contours import Field

_NODES = 90
_FEWEST_MARKS = 4
_NARROWEST = 0.03
"""Marks whose spread across is less than this share of their spread along lie in a line."""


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
    if len(rows) < _FEWEST_MARKS or not any(row[2] for row in rows):
        return None
    latitude, longitude, sigma_mm = np.array(rows).T
    longitude = longitude[0] + wrapped(longitude - longitude[0])
    plane = _plane(latitude, longitude, latitude[0])
    along, across = np.linalg.svd(plane - plane.mean(axis=0), compute_uv=False)
    if across <= _NARROWEST * along:
        return None
    axes = [np.linspace(axis.min(), axis.max(), _NODES) for axis in (latitude, longitude)]
    values, inside = _between(latitude, longitude, sigma_mm, axes)
    hull = convex_hull(plane)
    title, outline = _("Sigma of the leveled heights"), (latitude[hull], longitude[hull])
    field = Field(title, "mm", axes[0], axes[1], _near(values, inside), 0.1, outline)
    return CaptionedField(field, _("Interpolated between the marks."))


def model_fields(model: HeightModel) -> list[CaptionedField]:
    """The model's sigma, N and ΔN over the area in which it holds."""
    south, north, west, east = model.area.bounds()
    axes = [np.linspace(south, north, _NODES), np.linspace(west, east, _NODES)]
    latitude, longitude = np.meshgrid(*axes, indexing="ij")
    marks = [
        (m.latitude, m.longitude, m.ellipsoidal_height_m) for m in model.marks if m.role == "fit"
    ]
    at_latitude, at_longitude, at_height_m = np.array(marks).T
    middle = (west + east) / 2
    ground_m = _between(at_latitude, middle + wrapped(at_longitude - middle), at_height_m, axes)[0]
    found = model.predict(latitude, wrapped(longitude), ndimage.gaussian_filter(ground_m, 3))
    inside = model.area.beyond_m(latitude, wrapped(longitude)) <= 0
    on_ground = _("This surface depends on height: it is shown on the ground between the marks.")
    ground = f" {on_ground}" if model.depends_on_height else ""

    def captioned(title: str, unit: str, values: Floats, caption: str) -> CaptionedField:
        finest, outline = 0.1 if unit == "mm" else 0.001, model.area.outline()
        field = Field(title, unit, axes[0], axes[1], _near(values, inside), finest, outline)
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


def _plane(latitude: Floats, longitude: Floats, at_latitude: float) -> Floats:
    return np.stack([longitude * np.cos(np.radians(at_latitude)), latitude], axis=-1)


def _between(
    latitude: Floats, longitude: Floats, values: Floats, axes: Sequence[Floats]
) -> tuple[Floats, Flags]:
    """Linear inside the marks' hull and the nearest such value beyond it; and which is which."""
    marks = _plane(latitude, longitude, latitude[0])
    grid_latitude, grid_longitude = np.meshgrid(*axes, indexing="ij")
    nodes = _plane(grid_latitude, grid_longitude, latitude[0])
    try:
        spread = np.asarray(griddata(marks, values, nodes), dtype=np.float64)
    except QhullError:
        spread = np.full(grid_latitude.shape, np.nan)
    if not (inside := np.isfinite(spread)).any():  # Too few marks, or all in a line.
        return np.asarray(griddata(marks, values, nodes, "nearest"), dtype=np.float64), inside
    nearest = ndimage.distance_transform_edt(~inside, return_distances=False, return_indices=True)
    return spread[tuple(np.asarray(nearest))], inside


def _near(values: Floats, inside: Flags) -> Floats:
    """Blank but for the area and one node around it, which the outline then trims."""
    return np.where(ndimage.maximum_filter(inside, size=3), values, np.nan)
