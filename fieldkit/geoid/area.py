"""Where a model holds: the convex hull of its marks and their range of heights, with margins."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fieldkit.core.arrays import Floats, wrapped
from fieldkit.geoid.frame import LocalFrame
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.surfaces import HEIGHT_DEPENDENT, Surface

_MARGIN_SHARE = 0.05
_MARGIN_LIMITS_M = (25.0, 2000.0)
_SHIFT_MARGIN_M = 250.0
"""A shift cannot run away, and a single mark has no area of its own."""
_REACH_LIMITS_M = (250.0, 30_000.0)
_PLAIN_RELIEF_M = 50.0
"""Up to this relief, the range of heights still catches an H that was given as h."""


@dataclass(frozen=True)
class Area:
    frame: LocalFrame
    corners: tuple[tuple[float, float], ...]
    """The hull's latitudes and longitudes, anticlockwise. There may be only one or two."""
    margin_m: float
    lowest_m: float
    highest_m: float
    """Ellipsoidal heights, with their margin."""

    @classmethod
    def around(cls, marks: MarkSet, surface: Surface, *, averaged: bool = False) -> "Area":
        latitude, longitude, height_m = marks.coordinates
        hull = convex_hull(marks.plane_m)
        across_m, relief_m = diameter_m(marks.plane_m[hull]), np.ptp(height_m)
        margin_m = np.clip(_MARGIN_SHARE * across_m, *_MARGIN_LIMITS_M)
        if surface == "shift":
            margin_m = max(margin_m, _SHIFT_MARGIN_M)
        slack_m = max(0.1 * relief_m, 0.25 if surface in HEIGHT_DEPENDENT else 2.0)
        if averaged:
            margin_m = _reach_m(marks.plane_m, across_m)
            slack_m = max(slack_m, 2.0, relief_m - _PLAIN_RELIEF_M)
        return cls(
            marks.frame,
            tuple((float(latitude[at]), float(longitude[at])) for at in hull),
            round(float(margin_m)),
            round(float(height_m.min() - slack_m), 3),
            round(float(height_m.max() + slack_m), 3),
        )

    @cached_property
    def hull_m(self) -> Floats:
        return self.frame.to_plane(*np.array(self.corners).T)

    def beyond_m(self, latitude: Floats, longitude: Floats) -> Floats:
        """How far each point lies past the margin; negative inside."""
        plane_m = self.frame.to_plane(latitude, longitude)
        east_m, north_m = plane_m[..., 0].copy(), plane_m[..., 1].copy()
        nearest2 = np.full(east_m.shape, np.inf)
        inside = np.full(east_m.shape, len(self.corners) > 2)
        for start, end in zip(self.hull_m, np.roll(self.hull_m, -1, axis=0), strict=True):
            (dx, dy), x, y = end - start, east_m - start[0], north_m - start[1]
            along = np.clip((x * dx + y * dy) / max(dx * dx + dy * dy, 1e-12), 0, 1)
            nearest2 = np.minimum(nearest2, (x - along * dx) ** 2 + (y - along * dy) ** 2)
            inside &= dx * y >= dy * x
        distance_m: Floats = np.where(inside, -1.0, 1.0) * np.sqrt(nearest2)
        return distance_m - self.margin_m

    def outline(self, extra_m: float = 0.0) -> tuple[Floats, Floats]:
        """Latitudes and longitudes along the edge of the margin, or ``extra_m`` past it."""
        angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)
        ring_m = np.column_stack([np.cos(angles), np.sin(angles)]) * (self.margin_m + extra_m)
        cloud_m = (self.hull_m[:, None] + ring_m).reshape(-1, 2)
        edge_m = cloud_m[convex_hull(cloud_m)]
        steps = np.linspace(0, 1, 8, endpoint=False)[:, None]
        sides_m = edge_m[:, None] + steps * (np.roll(edge_m, -1, axis=0) - edge_m)[:, None]
        return self.frame.to_geographic(sides_m.reshape(-1, 2))

    def bounds(self, extra_m: float = 0.0) -> tuple[float, float, float, float]:
        """South, north, west and east. Across the date line, east or west passes ±180."""
        latitude, longitude = self.outline(extra_m)
        south, north = float(latitude.min()), float(latitude.max())
        poles = self.beyond_m(np.array([-90.0, 90.0]), np.zeros(2)) <= extra_m
        if poles.any():
            return -90.0 if poles[0] else south, 90.0 if poles[1] else north, -180.0, 180.0
        longitude = self.frame.longitude + wrapped(longitude - self.frame.longitude)
        return south, north, float(longitude.min()), float(longitude.max())

    def samples(self, across: int) -> tuple[Floats, Floats]:
        """Latitudes and longitudes spread evenly over the area, however narrow it is."""
        middle_m = self.hull_m.mean(axis=0)
        offsets_m = self.hull_m - middle_m
        axes = np.linalg.eigh(offsets_m.T @ offsets_m)[1]
        turned_m = offsets_m @ axes
        low_m, high_m = turned_m.min(axis=0) - self.margin_m, turned_m.max(axis=0) + self.margin_m
        steps = np.linspace(low_m, high_m, 2 * across + 1)[1::2]
        lattice_m = np.stack(np.meshgrid(*steps.T), axis=-1).reshape(-1, 2) @ axes.T + middle_m
        latitude, longitude = self.frame.to_geographic(lattice_m)
        inside = self.beyond_m(latitude, longitude) <= 0
        return latitude[inside], longitude[inside]


def _reach_m(plane_m: Floats, across_m: float) -> float:
    """An average's margin: half the diameter, as far as its sigma was found to be honest.

    Under six marks, or marks in a strip, can miss a rough geoid altogether, and get less.
    """
    offsets_m = plane_m - plane_m.mean(axis=0)
    width_m = np.ptp(offsets_m @ np.linalg.eigh(offsets_m.T @ offsets_m)[1][:, 0])
    share = min(len(plane_m) - 2, 4) / 8
    return float(np.clip(share * np.clip(4 * width_m, across_m / 5, across_m), *_REACH_LIMITS_M))


def diameter_m(plane_m: Floats) -> float:
    hull_m = plane_m[convex_hull(plane_m)]
    return float(np.linalg.norm(hull_m[:, None] - hull_m, axis=-1).max())


def convex_hull(plane_m: Floats) -> list[int]:
    """The indices of the corners, anticlockwise, by the monotone chain.

    Unlike Qhull it takes one point, two, or any number in a line.
    """
    points: list[list[float]] = plane_m.tolist()
    order = np.unique(plane_m, axis=0, return_index=True)[1].tolist()
    hull: list[int] = []
    for sweep in (order, order[::-1]):
        chain: list[int] = []
        for at in sweep:
            while len(chain) > 1 and _turn(points[chain[-2]], points[chain[-1]], points[at]) <= 0:
                chain.pop()
            chain.append(at)
        hull += chain[:-1]
    return hull or order[:1]


def _turn(a: list[float], b: list[float], c: list[float]) -> float:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
