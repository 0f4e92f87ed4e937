import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldkit.gravity.elevation import Elevations
from fieldkit.gravity.gridding import Area
from fieldkit.gravity.terrain import COARSE, FINE, terrain_corrections
from tests.gravity.landscapes import TWO_PI_G_RHO, cone, hills, line_sum_mgal, patch


def at(grids, latitude, longitude, height_m=math.nan, radius_m=5000, sectors=FINE):
    places = np.array([[latitude], [longitude], [height_m]], float)
    return terrain_corrections(Elevations(grids), *places, radius_m, sectors)


@pytest.mark.parametrize("slope_deg", [-30, 2, 10, 30, 45])
@pytest.mark.parametrize(("latitude", "longitude"), [(-33, -70), (5, 180), (62, 10)])
def test_the_tip_of_a_cone_or_a_crater(slope_deg, latitude, longitude):
    grid = cone(latitude, longitude, slope_deg, 5000, 2 / 3600)
    exact = TWO_PI_G_RHO * 5000 * (1 - math.cos(math.radians(slope_deg)))
    result = at([grid], latitude, math.remainder(longitude, 360))
    assert result.terrain_mgal[0] == pytest.approx(exact, rel=0.01)
    assert result.reach_m[0] == 5000


def test_a_cone_to_167_km_on_a_fine_grid_nested_in_a_coarse_one():
    grids = [cone(-33, -70, 1.5, 167_000, 30 / 3600), cone(-33, -70, 1.5, 5000, 3 / 3600)]
    exact = TWO_PI_G_RHO * 167_000 * (1 - math.cos(math.radians(1.5)))
    for sectors in (FINE, COARSE):
        result = at(grids, -33, -70, radius_m=167_000, sectors=sectors)
        assert result.terrain_mgal[0] == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_rough_mountains_agree_with_a_sum_of_vertical_lines(seed):
    surface = hills(seed)
    grid = patch(-33, -70, 5000, 1 / 3600, surface)
    expected = line_sum_mgal(surface, 5000)
    assert expected > 1
    assert at([grid], -33, -70).terrain_mgal[0] == pytest.approx(expected, rel=0.01)
    assert at([grid], -33, -70, sectors=COARSE).terrain_mgal[0] == pytest.approx(expected, rel=0.03)


@given(st.integers(0, 1000), st.floats(-400, 3000))
def test_a_landscape_turned_upside_down_or_raised_gives_the_same(seed, raised_m):
    grid = patch(10, 20, 2000, 6 / 3600, hills(seed))
    other = replace(grid, values=raised_m - grid.values)
    first, second = (at([g], 10, 20, radius_m=2000, sectors=8) for g in (grid, other))
    assert first.terrain_mgal[0] == pytest.approx(second.terrain_mgal[0], rel=1e-3)


def test_tiles_give_what_one_grid_gives():
    grid = patch(-33, -70, 5000, 3 / 3600, hills(1))
    cut = grid.values.shape[1] // 2 + 7
    west = replace(grid, values=grid.values[:, : cut + 1])
    east = replace(grid, west=grid.longitudes[cut], values=grid.values[:, cut:])
    whole, tiled = at([grid], -33, -70), at([west, east], -33, -70)
    assert tiled.terrain_mgal[0] == pytest.approx(whole.terrain_mgal[0], rel=0.005)
    assert (tiled.reach_m[0], tiled.in_void[0]) == (5000, False)
    assert at([west], -33, -70).reach_m[0] == pytest.approx(7.5 * 77.9, rel=0.07)


def test_a_void_takes_the_mean_of_its_ring_unless_another_grid_fills_it():
    grid = cone(-33, -70, 20, 5000, 3 / 3600)
    whole = at([grid], -33, -70).terrain_mgal[0]
    grid.values[10:40, 30:80] = np.nan
    result = at([grid], -33, -70)
    assert result.in_void[0]
    assert result.void_mgal[0] > 0.03 * whole
    assert result.terrain_mgal[0] == pytest.approx(whole, rel=0.005)
    assert not at([grid, cone(-33, -70, 20, 5000, 9 / 3600)], -33, -70).in_void[0]


def test_a_station_a_little_off_flat_ground_is_not_on_a_tower():
    flat = patch(0, 0, 5000, 3 / 3600, lambda north, east: 100 + 0 * north)
    assert at([flat], 0, 0, 100).terrain_mgal[0] == pytest.approx(0, abs=1e-6)
    near, far = at([flat], 0, 0, 110), at([flat], 0, 0, 328)
    assert near.terrain_mgal[0] < 0.1  # A tower of 10 m would give 1.1 mGal.
    assert (near.off_ground[0], far.off_ground[0]) == (False, True)
    assert math.isnan(at([flat], 1, 0).terrain_mgal[0])


def test_cell_means_keep_the_mean_square():
    grid = patch(0, 0, 9000, 1 / 3600, lambda north, east: 500 + 100 * np.sin(north / 20))
    cells = Area(0, 0.2, 0, 0.02).cells(1 / 30)
    height_m, squared_m2 = Elevations([grid]).cell_means(cells)
    assert height_m[0] == pytest.approx(500, abs=1)
    assert squared_m2[0] - height_m[0] ** 2 == pytest.approx(100**2 / 2, rel=0.02)
    assert np.isnan(height_m[-1]).all()
