import numpy as np
import pytest
from scipy.special import eval_legendre

from fieldkit.geoid.grid import Grid
from fieldkit.geoid.harmonics import synthesise_rows
from fieldkit.gravity.normal import normal_gravity_mgal
from fieldkit.gravity.stokes import Kernel, height_anomalies_m

A, E2 = 6378137.0, 0.00669437999014


def stokes(psi, degree):
    s = np.sin(psi / 2)
    whole = 1 / s - 6 * s + 1 - 5 * np.cos(psi) - 3 * np.cos(psi) * np.log(s + s * s)
    return whole - sum(
        min(1, 2 - 2 * n / (degree + 1)) * (2 * n + 1) / (n - 1) * eval_legendre(n, np.cos(psi))
        for n in range(2, degree + 1)
    )


@pytest.mark.parametrize(("latitude", "longitude", "limit_m"), [(-33, -56, 0.005), (5, -74, 0.05)])
def test_closed_loop_on_egm2008s_own_short_waves(latitude, longitude, limit_m):
    step, band, inner = 2.5 / 60, (361, 2190), slice(60, -60)
    offsets = np.arange(-84, 85) * step
    rows, columns = latitude + offsets, longitude + offsets
    anomalies = synthesise_rows("gravity_anomaly", rows, columns, band)
    expected_m = synthesise_rows("height_anomaly", rows[inner], columns[inner], band)
    found_m = height_anomalies_m(Grid(rows[0], columns[0], step, step, anomalies), Kernel(180, 2))
    assert expected_m.std() > 10 * limit_m
    assert np.sqrt(np.mean((found_m[inner, inner] - expected_m) ** 2)) < limit_m / 5


@pytest.mark.parametrize(("south", "degree", "cap"), [(-35, 0, 1.0), (3, 120, 1.5), (70, 60, 4.0)])
def test_the_fft_agrees_with_direct_summation(south, degree, cap):
    values = np.random.default_rng(1).normal(0, 30, (31, 44))
    grid, kernel = Grid(south, 178, 0.08, 0.1, values), Kernel(degree, cap)
    found_m = height_anomalies_m(grid, kernel)

    phi = np.arctan((1 - E2) * np.tan(np.radians(grid.latitudes)))[:, None]
    lam, north, east = np.radians(grid.longitudes), np.gradient(phi, axis=0), np.radians(0.1)
    radius_m = A * np.sqrt((1 - E2) / (1 - E2 * np.cos(phi) ** 2))
    for row, column in [(0, 0), (15, 20), (30, 43), (7, 41)]:
        cos_psi = np.sin(phi[row]) * np.sin(phi)
        cos_psi = cos_psi + np.cos(phi[row]) * np.cos(phi) * np.cos(lam - lam[column])
        psi = np.arccos(cos_psi.clip(-1, 1))
        psi[row, column] = 1
        weights = stokes(psi, degree) - stokes(np.radians(cap), degree)
        weights *= (psi < np.radians(cap)) * np.cos(phi) * north * east
        weights[row, column] = kernel.own_cell(north[row, 0], east * np.cos(phi[row, 0]))
        scale = radius_m[row, 0] / (4 * np.pi * normal_gravity_mgal(grid.latitudes[row]))
        assert found_m[row, column] == pytest.approx(scale * (weights * values).sum(), abs=1e-6)


def test_the_own_cell_has_the_known_weight_of_a_square_lattice():
    """Σ 1/r over a square lattice falls short of its integral by −4 ζ(½) β(½) = 3.900265 sides."""
    side = 1e-6
    assert Kernel(0, 10).own_cell(side, side) / (2 * side) == pytest.approx(3.900265, rel=1e-3)
