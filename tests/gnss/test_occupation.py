import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.gnss.occupation import Occupation
from tests.gnss.synthetic import fix


def observe(fixes, seconds=10, target=None):
    occupation = Occupation("P", 2.0, seconds, target)
    for one in fixes:
        if not occupation.done:
            occupation.add(one)
    return occupation


def test_stops_by_time_and_subtracts_the_antenna_once():
    occupation = observe(fix(s / 10, 32) for s in range(500))
    assert (len(occupation.fixes), occupation.progress) == (101, pytest.approx(1))
    assert occupation.mean().position("P", 2.0).ellipsoidal_height_m == 30


def test_stops_by_precision():
    occupation = observe((fix(s, sigma=0.02) for s in range(900)), 900, target=0.017)
    assert occupation.done and 100 < occupation.observed_s < 200
    assert occupation.mean().sigma_m <= 0.017


def test_a_better_grade_starts_again_and_a_worse_one_waits():
    grades = ["float"] * 8 + ["fixed"] * 6 + ["float"] * 30
    occupation = observe(fix(s, 30 + (g == "float"), grade=g) for s, g in enumerate(grades))
    assert (occupation.done, occupation.observed_s, occupation.left_out) == (False, 5, 38)
    assert occupation.mean().ellipsoidal_height_m == 30


@pytest.mark.parametrize("away", [{"north": 0.5}, {"h": 30.0}])
def test_movement_pauses_until_the_pole_is_back(away):
    occupation = observe([*map(fix, range(6)), *(fix(s, **away) for s in range(6, 30))])
    assert occupation.moved and not occupation.done
    occupation.add(fix(30))
    assert not occupation.moved
    assert occupation.mean().ellipsoidal_height_m == pytest.approx(29.834)


def test_a_wild_first_fix_is_not_the_anchor():
    occupation = observe([fix(0, 35, north=3), *map(fix, range(1, 20))])
    assert occupation.done and occupation.left_out == 1
    assert occupation.mean().latitude == pytest.approx(fix(0).latitude, abs=1e-10)


def test_a_silence_is_not_time_observed():
    assert observe(map(fix, (0, 1, 2, 500, 501, 3, 4))).observed_s == 4


@pytest.mark.parametrize(("antenna", "seconds"), [(200, 10), (-2, 10), (2, 0), (2, 1e6)])
def test_impossible_settings(antenna, seconds):
    with pytest.raises(FieldkitError):
        Occupation("P", antenna, seconds)
