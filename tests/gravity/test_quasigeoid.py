import numpy as np
import pytest

from fieldkit.geoid.harmonics import synthesise_points
from fieldkit.gravity.elevation import METRES_PER_DEGREE
from fieldkit.gravity.gridding import Area, refinement_mgal
from fieldkit.gravity.normal import FREE_AIR_GRADIENT, normal_gravity_mgal
from fieldkit.gravity.quasigeoid import (
    Observed,
    distant_terrain_mgal,
    egm2008_on,
    solve,
    upward_gradient,
)
from fieldkit.gravity.stokes import Kernel
from tests.gravity.landscapes import TWO_PI_G_RHO, mountain_errors_m


def test_a_mountain_gives_its_newtonian_geoid_and_quasigeoid():
    low, high = (mountain_errors_m(summit_m) for summit_m in (1000, 2000))
    assert high["separation"] > 0.1
    for surface in ("geoid", "quasigeoid"):
        assert low[surface] < 0.005
        assert high[surface] < high["separation"] / 4


def test_with_no_stations_egm2008_comes_back_on_the_ground_and_at_sea_level():
    cells = Area(-17.5, -16.5, -68.5, -67.5).widened(2).cells(1 / 20)
    zero, inner = np.zeros(cells.values.shape), (slice(42, -42, 4), slice(45, -45, 4))
    model = egm2008_on(cells, 360)
    solution = solve(model, Observed(zero, zero, zero, zero), Kernel(180, 2))
    assert np.std((solution.geoid_m - model.geoid_m)[inner]) < 0.01
    assert 3600 < np.median(model.height_m[inner]) < 4300  # The Altiplano.

    latitude, longitude = np.meshgrid(cells.latitudes, cells.longitudes, indexing="ij")
    places = latitude[inner].ravel(), longitude[inner].ravel(), model.height_m[inner].ravel()
    on_ground_m = synthesise_points("height_anomaly", *places)
    assert np.mean((solution.quasigeoid_m - solution.geoid_m)[inner]) > 1
    assert solution.quasigeoid_m[inner].ravel() == pytest.approx(on_ground_m, abs=0.04)


def test_the_terrain_beyond_the_radius_of_a_lone_peak():
    cells = Area(-3, 3, -3, 3).cells(0.05)
    height_m = np.zeros(cells.values.shape)
    height_m[60, 60] = 3000
    distant_mgal = distant_terrain_mgal(cells, height_m, height_m**2)
    ring_to_infinity = TWO_PI_G_RHO * (np.hypot(167_000, 3000) - 167_000)
    assert distant_mgal[60, 60] == pytest.approx(ring_to_infinity, rel=0.001)
    assert distant_mgal[0, 0] == pytest.approx(0, abs=0.001)


def test_the_upward_gradient_of_a_buried_mass_at_a_high_latitude():
    cells = Area(54, 60, -5, 5).cells(1 / 30)
    north = (cells.latitudes[:, None] - 55.5) * METRES_PER_DEGREE
    east = cells.longitudes * METRES_PER_DEGREE * np.cos(np.radians(cells.latitudes))[:, None]

    def gravity(depth):
        return 1e10 * depth / (north**2 + east**2 + depth**2) ** 1.5

    expected = gravity(12_000.5) - gravity(11_999.5)
    found = upward_gradient(cells, gravity(12_000))
    assert abs(found - expected).max() < 0.005 * abs(expected).max()


def test_the_refinement_is_the_atmosphere_and_the_second_order_free_air_terms():
    latitude, height_m = np.array([5.0, -33, 31]), np.array([0.0, 2000, -50])
    a, e2, omega = 6378137, 0.00669438002290, 7292115e-11
    w = np.sqrt(1 - e2 * np.sin(np.radians(latitude)) ** 2)
    gamma = normal_gravity_mgal(latitude)
    bruns = gamma * (w / a + w**3 / (a * (1 - e2))) + 2e5 * omega**2
    gradient = bruns - 3 * gamma * height_m / a**2
    atmosphere = np.array([0.874, 0.690, 0.879])
    expected = atmosphere + (gradient - FREE_AIR_GRADIENT) * height_m
    assert refinement_mgal(latitude, height_m) == pytest.approx(expected, abs=0.005)


def test_an_area_across_the_date_line():
    area = Area.around(np.array([-17.0, -16, -18]), np.array([178.0, -179, 179.5]))
    assert area == Area(-18, -16, 178, 181)
    assert area.cells(0.5).longitudes[-1] == 181
