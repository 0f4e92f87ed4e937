import subprocess
import sys

import pytest

from fieldkit.core.items import Control, Section
from fieldkit.network.loops import closing_loop
from tests.network.dense import TOPOGRAPHIC

LINE = [Section("a", "A", "B", 1.0, 400), Section("b", "C", "B", -2.0, 300)]


def test_a_new_section_closes_the_shortest_loop():
    detour = [Section("x", "A", "C", 3.5, 701)]
    loop = closing_loop(LINE + detour, [], Section("new", "C", "A", -2.996, 300), TOPOGRAPHIC)
    assert (loop.sections, loop.marks) == (("a", "b", "new"), ("A", "B", "C", "A"))
    assert loop.closed and loop.ok and loop.length_m == 1000
    assert (loop.misclosure_m, loop.tolerance_m) == pytest.approx((0.004, 0.007))


@pytest.mark.parametrize(("value", "ok"), [(-2.993, True), (-3.007, True), (-2.9929, False)])
def test_exactly_the_tolerance_passes(value, ok):
    assert closing_loop(LINE, [], Section("new", "C", "A", value, 300), TOPOGRAPHIC).ok is ok


def test_reaching_another_benchmark_closes_a_path():
    control = [Control("A", 10), Control("D", 13.52)]
    loop = closing_loop(LINE, control, Section("new", "C", "D", 0.5, 300), TOPOGRAPHIC)
    assert loop.marks == ("A", "B", "C", "D") and not loop.closed and not loop.ok
    assert loop.misclosure_m == pytest.approx(-0.02)


def test_a_new_mark_closes_nothing():
    control = [Control("A", 10), Control("D", 130, geopotential=True)]
    sections = [*LINE, Section("c", "A", "D", 35.0, 100, geopotential=True)]
    assert closing_loop(sections, control, Section("new", "C", "D", 0.5, 300), TOPOGRAPHIC) is None


def test_a_line_that_returns_to_its_mark_is_a_loop_by_itself():
    loop = closing_loop(LINE, [], Section("new", "B", "B", 0.002, setups=10), TOPOGRAPHIC)
    assert loop.sections == ("new",) and loop.length_m is None
    assert loop.tolerance_m == pytest.approx(0.007 * 0.9**0.5)


def test_a_trigonometric_section_counts_three_sigmas():
    new = Section("new", "C", "A", -3.05, 600, 0.02, method="trigonometric")
    loop = closing_loop(LINE, [], new, TOPOGRAPHIC)
    assert loop.tolerance_m == pytest.approx((0.06**2 + 0.007**2 * 0.7) ** 0.5) and loop.ok


def test_the_live_check_loads_no_numpy():
    code = "import sys, fieldkit.network.loops; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
