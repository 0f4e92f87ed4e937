import pytest

from fieldkit.core.items import Control, Exclusion, Section
from fieldkit.core.survey import Survey
from fieldkit.network.analysis import KnownHeight, Leveling

LINE = Section("a", "BM", "A", 1.5, 9000)


def known(*items):
    return Leveling(Survey.from_items(items)).known


def test_control_and_what_is_leveled_from_it_are_known():
    heights = known(LINE, Section("b", "X", "Y", 1, 10), Control("BM", 10), Control("Far", 3, 0.01))
    assert heights == {
        "BM": KnownHeight(10, 0, True),
        "Far": KnownHeight(3, 0.01, True),
        "A": KnownHeight(pytest.approx(11.5), pytest.approx(0.007), False),
    }


def test_nothing_is_known_without_official_control():
    assert known(LINE) == known(LINE, Control("BM", 10, datum_only=True)) == {}
    assert known(LINE, Control("BM", 98, geopotential=True)) == {}


def test_an_excluded_section_gives_no_height():
    assert list(known(LINE, Control("BM", 10), Exclusion("a", "Wind"))) == ["BM"]


def test_a_lower_order_inherits_the_sigma_of_the_mark_it_hangs_from():
    upper, lower = (
        Section("a", "BM", "A", 1, 9000, order=1),
        Section("b", "A", "B", 1, 9000, order=2),
    )
    assert known(upper, lower, Control("BM", 0))["B"].sigma_m == pytest.approx(0.007 * 2**0.5)
