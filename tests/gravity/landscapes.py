"""Synthetic ground, as functions of metres north and east and as grids."""

import math

import numpy as np
from pyproj import Geod

from fieldkit.geoid.grid import Grid
from fieldkit.gravity.gridding import Area
from fieldkit.gravity.quasigeoid import GlobalModel, Observed, solve
from fieldkit.gravity.stokes import Kernel

TWO_PI_G_RHO = 2 * math.pi * 6.6743e-11 * 2670 * 1e5
"""mGal/m."""


def patch(latitude, longitude, radius_m, step, surface):
    """A grid with a node at the centre, reaching a little past the radius."""
    rows = math.ceil(radius_m * 1.03 / 110_500 / step) + 1
    columns = math.ceil(rows / math.cos(math.radians(latitude)))
    north, east = np.mgrid[-rows : rows + 1, -columns : columns + 1] * step
    centre = np.zeros(north.shape)
    azimuth, _, distance_m = Geod(ellps="WGS84").inv(
        centre + longitude, centre + latitude, longitude + east, latitude + north
    )
    azimuth = np.radians(azimuth)
    values = surface(distance_m * np.cos(azimuth), distance_m * np.sin(azimuth))
    south, west = latitude - rows * step, longitude - columns * step
    return Grid(south, west, step, step, values.astype(np.float32))


def cone(latitude, longitude, slope_deg, radius_m, step, tip_m=6000):
    slope = math.tan(math.radians(slope_deg))
    return patch(latitude, longitude, radius_m, step, lambda n, e: tip_m - slope * np.hypot(n, e))


def hills(seed):
    """Waves of 0.9 to 12 km, with slopes around 25°."""
    random = np.random.default_rng(seed)
    numbers = 2 * np.pi / np.geomspace(900, 12_000, 12)
    bearings, phases = random.uniform(0, 2 * np.pi, (2, 12))

    def surface(north, east):
        return 2000 + sum(
            0.18 / k * np.sin(k * (north * math.cos(a) + east * math.sin(a)) + phase)
            for k, a, phase in zip(numbers, bearings, phases, strict=True)
        )

    return surface


def line_sum_mgal(surface, radius_m):
    """The terrain correction at the origin as Gρ ∬ (1/r − 1/√(r² + Δh²)), on a dense polar mesh."""
    r = (np.arange(500)[:, None] + 0.5) * radius_m / 500
    azimuth = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    relief = surface(r * np.cos(azimuth), r * np.sin(azimuth)) - surface(0.0, 0.0)
    return TWO_PI_G_RHO * radius_m * (1 - r / np.hypot(r, relief)).mean()


def mountain_errors_m(summit_m):
    """The range of the errors around a bell-shaped mountain over a light root, on the equator.

    Gravity and potential are summed from vertical lines of rock and a point mass below them.
    ``separation`` is the error of taking the geoid for the quasigeoid.
    """
    g_rho, gamma_mgal, width, depth = TWO_PI_G_RHO / (2 * np.pi), 978_032.7, 15_000, 20_000
    root = -g_rho * summit_m * np.pi * width**2
    r, azimuth = np.geomspace(0.5, 250_000, 600)[:, None], np.linspace(0, np.pi, 121)[1::2]
    area = 2 * np.pi * r * np.gradient(r, axis=0) / azimuth.size

    def mountain(distance):
        return summit_m * np.exp(-((distance / width) ** 2))

    def field(offset):
        """The Bouguer anomaly, and the potential on the ground and at sea level."""
        z = mountain(offset)
        top = mountain(np.hypot(offset + r * np.cos(azimuth), r * np.sin(azimuth)))
        on_ground = g_rho * (area * (np.arcsinh((top - z) / r) + np.arcsinh(z / r))).sum()
        below = g_rho * (area * np.arcsinh(top / r)).sum()
        to_root = np.hypot(offset, z + depth)
        bouguer = root * (z + depth) / to_root**3
        return bouguer, on_ground + root / to_root, below + root / np.hypot(offset, depth)

    cells = Area(-1.5, 1.5, -1.5, 1.5).cells(1 / 60)
    distance = np.hypot(cells.latitudes[:, None] * 110_574, cells.longitudes * 111_319)
    offsets = np.concatenate([np.arange(0, 60_000, 500.0), np.arange(60_000, 240_000, 5000.0)])
    bouguer_mgal, on_ground, below = (
        np.interp(distance, offsets, values) for values in np.array([*map(field, offsets)]).T
    )
    height_m, zero = mountain(distance), np.zeros(distance.shape)
    observed = Observed(zero + 1, bouguer_mgal, height_m, height_m**2)
    solution = solve(GlobalModel(cells, zero, zero, zero, zero, zero), observed, Kernel(0, 10))
    return {
        name: float(np.ptp((found_m - potential / gamma_mgal)[distance < 60_000]))
        for name, found_m, potential in (
            ("geoid", solution.geoid_m, below),
            ("quasigeoid", solution.quasigeoid_m, on_ground),
            ("separation", solution.geoid_m, on_ground),
        )
    }
