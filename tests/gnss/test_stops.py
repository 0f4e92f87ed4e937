import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from fieldkit.core.earth import distance_m
from fieldkit.core.errors import FieldkitError
from fieldkit.gnss.average import average
from fieldkit.gnss.geometry import Geodetic, vertical_antenna_m
from fieldkit.gnss.points import stop_points
from fieldkit.gnss.stakeout import way_to
from fieldkit.gnss.track import track_of
from tests.gnss.synthetic import M21, METRE, fix


def points(fixes):
    found = stop_points(track_of(fixes), "log", 0.0)
    heights = [round(position.ellipsoidal_height_m, 3) for position in found.positions]
    return heights, [finding.kind for finding in found.findings]


@given(st.integers(0, 10**6), st.integers(1, 5), st.sampled_from([1, 10]))
def test_planted_stops_are_recovered_between_walks(seed, count, rate):
    noise, fixes = random.Random(seed), []
    for number in range(count):
        for step in range(20 * rate):
            h = 30 + number + noise.gauss(0, 0.005) + 0.5 * (step == 7)
            fixes.append(fix(len(fixes) / rate, h, north=12 * number + noise.gauss(0, 0.005)))
        for step in range(1, 10 * rate):
            fixes.append(fix(len(fixes) / rate, 35, north=12 * number + 1.2 * step / rate))
    assert points(fixes)[0] == pytest.approx([30 + number for number in range(count)], abs=0.005)


def test_only_the_best_grade_of_a_stop_counts():
    fixes = [fix(s, 28.6, north=5, grade="differential") for s in range(100)]
    fixes += [fix(s, 30.3, north=0.4, grade="float") for s in range(700, 730)]
    fixes += [fix(s, 30) for s in range(730, 740)]
    assert points(fixes) == ([30], [])


def test_a_stop_that_never_fixed_is_kept_with_its_grade():
    fixes = [fix(s, 30) for s in range(20)]
    fixes += [fix(s, 31, north=50, grade="float") for s in range(20, 40)]
    positions = stop_points(track_of(fixes), "log", 2.0).positions
    assert [(p.name, p.grade, p.is_survey_grade) for p in positions] == [
        ("log-1", "fixed", True),
        ("log-2", "float", False),
    ]


def test_a_step_in_height_is_never_averaged():
    assert points(fix(s, 30 + 0.2 * (s >= 30)) for s in range(60)) == ([30, 30.2], ["moved"])


def test_a_sinking_pole_is_noticed():
    assert points(fix(s, 30 - 0.0012 * s) for s in range(60))[1] == ["moved"]


def test_a_passing_wrong_fix_is_dropped_and_reported():
    fixes = [fix(s, 30 + 0.3 * (40 <= s < 55)) for s in range(100)]
    assert points(fixes) == ([30], ["unsteady_fix"])


def test_one_fixed_epoch_among_floats_is_doubted():
    fixes = [fix(s, 30, grade="fixed" if s == 9 else "float") for s in range(30)]
    assert points(fixes) == ([30], ["unsteady_fix"])


def test_a_lost_link_does_not_split_a_stop_but_another_day_does():
    assert points(fix(s) for s in [*range(10), *range(200, 210)])[0] == [29.834]
    assert points(fix(s) for s in [*range(10), *range(86400, 86410)])[0] == [29.834] * 2


@pytest.mark.parametrize("grade", ["fixed", "float", "single"])
def test_a_walk_has_no_stop(grade):
    with pytest.raises(FieldkitError, match="never stood still"):
        points(fix(s, north=1.3 * s, grade=grade) for s in range(200))


def test_sigma_follows_gst_and_time_but_not_the_rate():
    def sigma(seconds, rate, stated=0.02):
        fixes = (fix(step / rate, sigma=stated) for step in range(seconds * rate + 1))
        return average(track_of(fixes)).sigma_m

    assert sigma(60, 10) == pytest.approx(sigma(60, 1))
    assert 0.010 < sigma(3000, 1) < sigma(60, 1) < 0.020
    assert sigma(60, 1, 0.06) == pytest.approx(3 * sigma(60, 1))


def test_scatter_overrules_an_optimistic_receiver():
    fixes = [fix(s, 30 + 0.03 * (-1) ** s, sigma=0.002) for s in range(20)]
    assert average(track_of(fixes)).sigma_m == pytest.approx(0.03, rel=0.05)


def test_a_stop_on_the_date_line():
    fixes = [fix(s)._replace(longitude=179.9999999 * (-1) ** s) for s in range(10)]
    (position,) = stop_points(track_of(fixes), "log", 0.0).positions
    assert abs(position.longitude) == pytest.approx(180, abs=1e-7)


@given(st.floats(-80, 80), st.floats(0, 360))
def test_short_distances_agree_with_the_geodesic(latitude, azimuth):
    longitude, reached, _ = Geod(ellps="WGS84").fwd(179.999, latitude, azimuth, 1000)
    start, end = Geodetic(latitude, 179.999, 0), Geodetic(reached, longitude, 0)
    assert distance_m(start, end) == pytest.approx(1000, abs=0.001)


def test_the_way_to_a_mark():
    way = way_to(Geodetic(M21[0] + 12 * METRE, M21[1], 0), Geodetic(*M21))
    assert (way.north_m, way.east_m, way.azimuth) == pytest.approx((-12, 0, 180), abs=0.002)
    assert way.arrow == "↓"


def test_slant_antenna_heights():
    assert vertical_antenna_m(1.3, 0.49, 0.03) == pytest.approx(1.23412, abs=1e-5)
    for slant, radius in ((0.05, 0.09), (1.5, 9), (150, 0.09), (1.5, 0)):
        with pytest.raises(FieldkitError):
            vertical_antenna_m(slant, radius)


def test_a_fixed_epoch_on_the_way_to_a_mark_is_no_stop():
    walk = [fix(s, 29.2, north=1.4 * (s - 20), grade="float") for s in range(20)]
    walk[18] = fix(18, 29.2, north=-2.8)
    stand = [fix(s, 30, grade="float") for s in range(20, 140)]
    (position,) = stop_points(track_of(walk + stand), "log", 0.0).positions
    assert (position.grade, position.ellipsoidal_height_m) == ("float", pytest.approx(30, abs=0.02))


def test_a_float_stop_beside_a_fixed_one_is_a_point_of_its_own():
    fixes = [fix(s, 30) for s in range(60)]
    fixes += [fix(s, 28.5, north=2.5, grade="float") for s in range(60, 180)]
    assert points(fixes)[0] == [30, 28.5]
