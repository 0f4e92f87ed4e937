import math
import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldkit.core.items import Control, Mark, Section, Sight
from fieldkit.core.text import parse_angle
from fieldkit.leveling.trigonometric import trigonometric_lines, trigonometric_sections

R = 6_371_000.0
RECIPROCAL = [
    Sight("A", "B", None, parse_angle("93 09 00.42"), 1.45, 4.00, None, 12991.527, 6367792),
    Sight("B", "A", None, parse_angle("86 56 43.01"), 1.42, 1.31, None, None, 6367792),
]


def simulated(station, target, heights, geodesic_m, k=0.13, instrument=1.5, signal=2.1):
    """What a total station reads, from plane coordinates through the Earth's centre."""
    theta = geodesic_m / R
    near, far = R + heights[station] + instrument, R + heights[target] + signal
    across, up = far * math.sin(theta), far * math.cos(theta) - near
    zenith = math.degrees(math.atan2(across, up) - k * theta / 2)
    return Sight(station, target, None, zenith, instrument, signal, math.hypot(across, up))


def kinds(sights, marks=None, control=()):
    return [finding.kind for finding in trigonometric_lines(sights, marks or {}, control)[1]]


def test_published_reciprocal_line():
    (section,), findings = trigonometric_sections(RECIPROCAL, {}, [Control("A", 4610.4)])
    assert section.value == pytest.approx(-705.95, abs=0.01)
    assert (section.start, section.end, section.method) == ("A", "B", "trigonometric")
    assert findings == []


def test_published_one_way_line():
    k = 1 - math.radians(0.014 / 3600) * 2 * R
    sight = Sight("A", "B", None, parse_angle("89 00 01"), 1.38, 4.00, None, 9500.15, None, k)
    (section,), _ = trigonometric_sections([sight], {}, [Control("A", 0)])
    assert section.value == pytest.approx(169.29, abs=0.005)


def test_a_geodesic_takes_its_height_from_either_end_or_through_leveling():
    from_far_end = trigonometric_sections(RECIPROCAL, {}, [Control("B", 3904.45)])
    leveled = [Section("1", "BM", "A", 610.4)]
    through = trigonometric_sections(RECIPROCAL, {}, [Control("BM", 4000)], leveled)
    for (section,), findings in (from_far_end, through):
        assert section.value == pytest.approx(-705.95, abs=0.01)
        assert findings == []
    assert kinds(RECIPROCAL) == ["no_control"]


@given(st.floats(10, 30_000), st.floats(-0.1, 0.1), st.floats(0, 5000), st.floats(-0.1, 0.35))
def test_reciprocal_sights_cancel_any_refraction(geodesic_m, slope, height_m, k):
    heights = {"A": height_m, "B": height_m + slope * geodesic_m}
    there = simulated("A", "B", heights, geodesic_m, k)
    back = replace(simulated("B", "A", heights, geodesic_m, k, 1.3, 1.7), slope_distance_m=None)
    (line,), findings = trigonometric_lines([there, back], {}, ())
    assert line.dh_m == pytest.approx(slope * geodesic_m, abs=1e-4 + 3e-8 * geodesic_m)
    assert findings == []
    if geodesic_m > 1000:
        assert line.refraction == pytest.approx(k, abs=0.002)


def test_a_short_steep_sight_to_a_tall_pole_is_exact():
    sight = simulated("A", "B", {"A": 100, "B": 112}, 20, signal=3.6)
    (line,), _ = trigonometric_lines([sight], {}, ())
    assert line.dh_m == pytest.approx(12, abs=1e-5)
    assert line.refraction is None


def test_the_index_error_cancels_between_faces_read_unequally_often():
    true = simulated("A", "B", {"A": 0, "B": 30}, 500)
    one = replace(true, zenith=true.zenith + 0.01)
    two = replace(true, zenith=360 - true.zenith + 0.01)
    (line,), findings = trigonometric_lines([one, one, one, two], {}, ())
    assert line.dh_m == pytest.approx(30, abs=0.003)
    assert findings == []


def test_reciprocal_lines_weigh_twice_as_much_and_long_lines_much_less():
    def sigma(geodesic_m, ways):
        heights = {"A": 0, "B": 1}
        sights = [simulated(a, b, heights, geodesic_m) for a, b in ("AB", "BA")[:ways]]
        return trigonometric_sections(sights, {}, ())[0][0].sigma

    assert sigma(1000, 1) == pytest.approx(math.sqrt(2) * sigma(1000, 2))
    assert sigma(20_000, 2) > 3 * sigma(10_000, 2)


def test_coordinates_stand_in_for_a_missing_distance():
    sight = replace(simulated("A", "B", {"A": 0, "B": 50}, 1105.743), slope_distance_m=None)
    marks = {"A": Mark("A", "", 0, 0), "B": Mark("B", "", 0.01, 0)}
    (line,), _ = trigonometric_lines([sight], marks, [Control("A", 0)])
    assert line.dh_m == pytest.approx(50, abs=0.001)
    assert line.sigma_m > 0.045
    assert kinds([sight]) == ["incomplete_sight"]


def test_an_instrument_height_written_once_serves_the_station():
    heights = {"A": 0, "B": 3, "C": 7}
    second = replace(simulated("A", "C", heights, 90), instrument_height_m=None)
    lines, findings = trigonometric_lines([simulated("A", "B", heights, 80), second], {}, ())
    assert lines[1].dh_m == pytest.approx(7, abs=1e-5)
    assert findings == []


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        ({"zenith": 1.5}, "bad_sight"),
        ({"zenith": 400}, "bad_sight"),
        ({"target": "A"}, "bad_sight"),
        ({"slope_distance_m": -3}, "bad_sight"),
        ({"target_height_m": 150}, "bad_sight"),
        ({"radius_m": 6371}, "bad_sight"),
        ({"refraction": 13}, "bad_sight"),
        ({"target_height_m": None}, "incomplete_sight"),
        ({"instrument_height_m": None}, "incomplete_sight"),
    ],
)
def test_a_doubtful_sight_gives_no_height(change, kind):
    sight = replace(simulated("A", "B", {"A": 0, "B": 3}, 80), **change)
    sections, findings = trigonometric_sections([sight], {}, ())
    assert sections == []
    assert [finding.kind for finding in findings] == [kind]


def test_gons_and_slips_show_as_disagreements():
    heights = {"A": 0, "B": 3}
    there, back = simulated("A", "B", heights, 300), simulated("B", "A", heights, 300)
    in_gons = [replace(sight, zenith=sight.zenith / 0.9) for sight in (there, back)]
    for sights in (
        in_gons,
        [there, replace(back, target_height_m=2.0)],
        [there, replace(there, zenith=there.zenith + 1 / 60)],
        [there, replace(back, slope_distance_m=back.slope_distance_m + 1)],
    ):
        assert "sights_disagree" in kinds(sights)


def test_loads_neither_numpy_nor_pyproj():
    code = (
        "import sys, fieldkit.leveling.trigonometric; print({'numpy', 'pyproj'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
