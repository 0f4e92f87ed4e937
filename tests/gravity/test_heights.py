import boule
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldkit.core.errors import FieldkitError
from fieldkit.gravity import heights, normal
from fieldkit.gravity.kinds import (
    HEIGHT_KINDS,
    GeopotentialOptions,
    datum_potential_m2s2,
    height_kinds,
)

latitudes = st.floats(-90, 90)
altitudes = st.floats(-400, 5000)


def site(latitude, g, sigma=0.0, terrain=np.nan):
    return heights.Sites(*(np.array([v], float) for v in (latitude, g, sigma, terrain, 0)))


def height(kind, c, where):
    return heights.physical_height_m(HEIGHT_KINDS[kind], np.array([c], float), where)[0]


def test_normal_gravity_is_that_published_for_grs80():
    found = normal.normal_gravity_mgal([0, 45, -90])
    assert found == pytest.approx([978032.67715, 980619.9203, 983218.63685], abs=1e-4)


def test_normal_gravity_continues_below_the_ellipsoid():
    g = normal.normal_gravity_aloft_mgal(np.full(3, 31.5), np.array([-400.0, 0, 400]))
    assert np.diff(g) == pytest.approx([-123.44, -123.44], abs=0.05)


def test_each_kind_solves_its_defining_equation():
    c, g, gamma45 = 39_000.0, 978_100.0, 980_619.92
    gamma = float(normal.normal_gravity_mgal(-25))
    means = {
        "dynamic": lambda h: gamma45,
        "helmert": lambda h: g + 0.0424 * h,
        "mader": lambda h: g + 0.0424 * h + 15,
        "baranov": lambda h: (g + gamma) / 2,
        "vignal": lambda h: gamma - 0.1543 * h,
        "bomford": lambda h: gamma45 - 0.1543 * h,
    }
    for kind, mean in means.items():
        h = height(kind, c, site(-25, g, terrain=30))
        assert h * mean(h) * 1e-5 == pytest.approx(c, abs=1e-4), kind


@given(latitudes, st.floats(0, 5000))
def test_normal_height_is_where_the_closed_form_potential_has_fallen_by_c(latitude, h):
    at = [boule.GRS80.normal_gravity_potential((0.0, latitude, up)) for up in (0.0, h)]
    # The series leaves out terms of relative size f²·H/a and f·(H/a)².
    truncation = 1e-6 + 1.3e-4 * h / 5000
    found = height("normal", at[0] - at[1], site(latitude, np.nan))
    assert found == pytest.approx(h, abs=truncation)


@given(latitudes, altitudes)
def test_hirvonen_equals_normal(latitude, h):
    where = site(latitude, np.nan)
    expected = height("normal", 9.8 * h, where)
    # Hirvonen's factor of q²·sin²φ is 3% short of GRS80's, which makes 1.1 mm at a pole.
    bound = 1e-5 + (0.1e-3 + 1.1e-3 * np.sin(np.radians(latitude)) ** 2) * (h / 5000) ** 2
    assert height("hirvonen", 9.8 * h, where) == pytest.approx(expected, abs=bound)


@given(st.sampled_from(list(HEIGHT_KINDS)), latitudes, altitudes)
def test_a_height_returns_from_its_geopotential_number(kind, latitude, h):
    where = site(latitude, 979_000 - 0.2 * h, terrain=12)
    c = heights.geopotential_number(HEIGHT_KINDS[kind], np.array([h]), where)[0]
    assert height(kind, c, where) == pytest.approx(h, abs=1e-9)


@pytest.mark.parametrize("kind", HEIGHT_KINDS)
def test_sigma_from_gravity_is_the_change_that_error_makes(kind):
    h, moved = (height(kind, 40_000, site(-30, 978_200 + error)) for error in (0, 20))
    sigma = heights.sigma_from_gravity_m(HEIGHT_KINDS[kind], np.array([h]), site(-30, 978_200, 20))
    assert sigma[0] == pytest.approx(abs(moved - h), abs=1e-4)


def test_geopotential_difference_propagates_both_sigmas():
    dc, sigma = heights.geopotential_difference(-1000.0, 0.003, 1_000_000.0, 4.0)
    assert (dc, sigma) == pytest.approx((-10_000, 0.05))


def test_kinds_are_read_by_list_and_synonym():
    assert [kind.name for kind in height_kinds("Molodensky, dinámica")] == ["normal", "dynamic"]
    assert len(height_kinds("all")) == 8
    with pytest.raises(FieldkitError, match="helmert"):
        height_kinds("ellipsoidal")


def test_datum_potentials():
    argentina, world = datum_potential_m2s2("Argentina"), datum_potential_m2s2("62 636 853,4")
    assert GeopotentialOptions(w0_m2s2=argentina, to_w0_m2s2=world).datum_offset_m2s2 == -0.4
    for wrong in ("6263685.34", "0.4", "peru"):
        with pytest.raises(FieldkitError, match="W₀"):
            datum_potential_m2s2(wrong)
    with pytest.raises(FieldkitError, match="--to-w0"):
        GeopotentialOptions(w0_m2s2=argentina)
