"""Values at scattered marks, spread over a grid for contouring."""

from collections.abc import Sequence

import numpy as np

from fieldkit.core.arrays import Flags, Floats, wrapped
from fieldkit.geoid.area import convex_hull
from fieldkit.report.contours import Field

NODES = 90
_FEWEST_MARKS = 4
_NARROWEST = 0.03
"""Marks whose spread across is less than this share of their spread along lie in a line."""


def field_between(title: str, rows: Sequence[tuple[float, float, float]]) -> Field | None:
    """Latitudes, longitudes and millimetres, drawn straight between the marks. None if too few."""
    if len(rows) < _FEWEST_MARKS:
        return None
    latitude, longitude, values_mm = np.array(rows).T
    longitude = longitude[0] + wrapped(longitude - longitude[0])
    plane = _plane(latitude, longitude, latitude[0])
    along, across = np.linalg.svd(plane - plane.mean(axis=0), compute_uv=False)
    if across <= _NARROWEST * along:
        return None
    axes = [np.linspace(axis.min(), axis.max(), NODES) for axis in (latitude, longitude)]
    values, inside = between(latitude, longitude, values_mm, axes)
    hull = convex_hull(plane)
    outline = latitude[hull], longitude[hull]
    return Field(title, "mm", axes[0], axes[1], near(values, inside), 0.1, outline)


def _plane(latitude: Floats, longitude: Floats, at_latitude: float) -> Floats:
    return np.stack([longitude * np.cos(np.radians(at_latitude)), latitude], axis=-1)


def between(
    latitude: Floats, longitude: Floats, values: Floats, axes: Sequence[Floats]
) -> tuple[Floats, Flags]:
    """Linear inside the marks' hull and the nearest such value beyond it; and which is which."""
    from scipy import ndimage  # A report with no contours does without these.
    from scipy.interpolate import griddata
    from scipy.spatial import QhullError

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


def near(values: Floats, inside: Flags) -> Floats:
    """Blank but for the area and one node around it, which the outline then trims."""
    from scipy import ndimage

    return np.where(ndimage.maximum_filter(inside, size=3), values, np.nan)
