from datetime import datetime

import numpy as np
import pytest

from fieldkit.core.items import GravityReading
from fieldkit.gravity.tide import tide_correction_mgal
from fieldkit.workflows.sources import load


def seconds(text):
    return datetime.fromisoformat(text).timestamp()


@pytest.mark.parametrize("name", ["cg5.txt", "cg6.dat"])
def test_every_reading_agrees_with_the_instruments_own_tide(public, name):
    readings = load([public / "gravity" / name]).of(GravityReading)
    columns = [(seconds(r.time), r.latitude, r.longitude, r.tide_mgal) for r in readings]
    *when_and_where, own = np.transpose(columns)
    assert np.abs(tide_correction_mgal(*when_and_where) - own).max() < 0.005


def test_under_an_eclipse_both_bodies_lift_together():
    # The total eclipse of 11 July 1991 stood within a degree of the zenith at 22.0°N 105.2°W,
    # with the Moon near perigee (357,800 km) and the Sun near aphelion (1.0166 au).
    radius, moon, sun = 6.375e6, 3.578e8, 1.0166 * 1.496e11
    pull = 4.9028e12 * ((moon - radius) ** -2 - moon**-2) + 2 * 1.3271e20 * radius / sun**3
    found = tide_correction_mgal(seconds("1991-07-11T19:06Z"), 22.0, -105.2)
    assert found == pytest.approx(1.16 * pull * 1e5, abs=0.002)


def test_the_long_mean_is_the_permanent_tide():
    # Over a whole nodal cycle, a rigid Earth is lifted by 30.4 − 91.2 sin²φ µGal.
    times = np.random.default_rng(0).uniform(0, 18.61 * 365.25 * 86_400, 200_000)
    for latitude in (0, -50, 90):
        expected = 1.16 * (0.0304 - 0.0912 * np.sin(np.radians(latitude)) ** 2)
        assert tide_correction_mgal(times, latitude, 17).mean() == pytest.approx(
            expected, abs=0.001
        )
