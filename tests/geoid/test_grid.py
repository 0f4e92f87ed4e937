import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from fieldkit.geoid.grid import Grid

VALUES = np.random.default_rng(0).normal(size=(5, 8))


@pytest.mark.parametrize("west", [-60.0, 300.0, 178.0])
def test_bilinear_matches_scipy_however_longitudes_are_counted(west):
    grid = Grid(-35.0, west, 0.25, 0.5, VALUES)
    places = np.random.default_rng(1).uniform((-35, west), (-34, west + 3.5), (100, 2))
    places[:2] = [(-35, west), (-34, west + 3.5)]
    expected = RegularGridInterpolator((grid.latitudes, grid.longitudes), VALUES)(places)
    assert grid.sample(places[:, 0], (places[:, 1] + 180) % 360 - 180) == pytest.approx(expected)
    assert np.isnan(grid.sample([-35.01, -34.5, -34.5], [west, west - 0.01, west + 3.51])).all()


def test_a_global_grid_closes_on_itself_and_crops_across_its_seam():
    grid = Grid(-90.0, 0.0, 45.0, 45.0, VALUES)
    assert grid.sample(0, -22.5) == pytest.approx((VALUES[2, 7] + VALUES[2, 0]) / 2)
    part = grid.cropped(-10, 10, -30, 30)
    assert part.values.shape == (3, 3)
    assert part.sample(5, [-20, 20]) == pytest.approx(grid.sample(5, [-20, 20]))


def test_cropping_stops_at_the_edge_of_a_regional_grid():
    grid = Grid(-35.0, 300.0, 0.25, 0.5, VALUES)
    part = grid.cropped(-40, -34.6, -59.2, -50)
    assert (part.south, part.west, part.values.shape) == (-35, -59.5, (3, 7))
    assert part.sample(-34.7, -58.1) == pytest.approx(grid.sample(-34.7, -58.1))


def test_a_void_spoils_its_cells_but_not_the_nodes_beside_it():
    values = VALUES.copy()
    values[1, 1] = np.nan
    sampled = Grid(0.0, 0.0, 1.0, 1.0, values).sample([0.5, 0.0, 1.0], [0.5, 0.5, 0.0])
    assert np.isnan(sampled).tolist() == [True, False, False]


def test_series_interpolation_keeps_the_shortest_wave():
    def wave(row, column):
        return np.sin(np.pi / 2 * row + 1) * np.cos(0.3 * column)

    grid = Grid(0.0, 0.0, 0.1, 0.1, wave(*np.ogrid[:300, :40]), "series")
    row, column = np.random.default_rng(2).uniform(8, (291, 31), (500, 2)).T
    assert grid.sample(row / 10, column / 10) == pytest.approx(wave(row, column), abs=1.5e-3)
