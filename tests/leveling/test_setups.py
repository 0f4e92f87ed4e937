import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldkit.core.errors import FieldkitError
from fieldkit.leveling.items import PegTest
from fieldkit.leveling.keypad import parse_entry, parse_lengths, parse_reading
from fieldkit.leveling.peg_test import collimation
from fieldkit.leveling.setups import SIDES, Setup, likely_slip, not_moved, walked_on
from fieldkit.leveling.tolerance import tolerance_class


def setup_of(*millimetres, override=""):
    slots = [(n // 2 + 1, SIDES[n % 2]) for n in range(len(millimetres))]
    values = [round(value * 1000) for value in millimetres]
    return Setup(1, dict(zip(slots, values, strict=True)), override=override)


@given(st.integers(10, 3900), st.integers(10, 3900), st.integers(-90, 90), st.sampled_from([-1, 1]))
def test_exactly_the_limit_passes_and_a_hundredth_more_fails(back, fore, lift, sign):
    verdict = setup_of(back, fore, back + lift + 3 * sign, fore + lift).verdict(3000)
    assert (verdict.status, verdict.rise_um) == ("passed", (back - fore) * 1000 + 1500 * sign)
    assert (
        setup_of(back, fore, back + lift + 3.01 * sign, fore + lift).verdict(3000).rise_um is None
    )


def test_a_further_series_gives_the_mean_of_the_closest_two():
    verdict = setup_of(1500, 1000, 1405, 900, 1304, 800).verdict(3000)
    assert (verdict.series, verdict.rise_um) == ((2, 3), 504500)
    assert setup_of(1500, 1000, 1410, 900, 1320, 800).verdict(3000).status == "failed"


def test_an_override_accepts_a_failed_setup_and_says_so():
    verdict = setup_of(1500, 1000, 1404, 900, override="wind").verdict(3000)
    assert (verdict.status, verdict.rise_um) == ("overridden", 502000)


@pytest.mark.parametrize(
    ("readings", "hint"),
    [
        ((1523, 1200, 1600, 1177), "10 cm"),
        ((1523, 1200, 2500, 1177), "1 m"),
        ((1523, 1200, 1177, 1500), "Back and fore"),
        ((1253, 1200, 1500, 1177), "1.253 → 1.523"),
    ],
)
def test_the_likely_slip_is_named(readings, hint):
    setup = setup_of(*readings)
    assert hint in str(likely_slip(setup, setup.verdict(3000), 3000))


def test_doubts_about_setups_that_pass():
    for readings, doubts in (
        ((1523, 1200, 1524, 1200), (True, False)),
        ((1523, 1200, 1500, 1177), (False, False)),
        ((1523.11, 1200.02, 1523.13, 1200.01), (False, False)),
        ((1523, 1200, 1510, 1177, 900, 1800, 880, 1780), (False, True)),
    ):
        setup = setup_of(*readings)
        verdict = setup.verdict(3000)
        assert (not_moved(setup, verdict), walked_on(setup, verdict)) == doubts


@given(st.integers(100, 3999))
def test_three_spellings_are_one_reading(mm):
    for text in (str(mm), f"{mm / 1000:.3f}", f"{mm / 1000:.3f}".replace(".", ",")):
        typed = parse_reading(text, 4)
        assert (typed.values_um, typed.question) == ((mm * 1000,), "")


@pytest.mark.parametrize(
    ("text", "um"),
    [
        ("1,52345", 1523450),
        ("1523,4", 1523400),
        ("-1523", -1523000),
        (",523", 523000),
        ("0023", 23000),
    ],
)
def test_fine_small_and_inverted_readings(text, um):
    typed = parse_reading(text, 4)
    assert (typed.values_um, typed.question) == ((um,), "")


@pytest.mark.parametrize("text", ["2", "15", "152.3", "15,23", "15234", "4001", "5.2", "-4,2"])
def test_doubtful_readings_are_questioned(text):
    assert parse_reading(text, 4).question


@given(st.text("0123456789.,-+*", max_size=16))
def test_any_keys_give_an_entry_or_our_error(text):
    try:
        typed = parse_entry(text, 4, 0.75)
    except FieldkitError as error:
        assert error.problem
    else:
        assert typed.question or abs(typed.values_um[0]) <= 4_000_000


def test_sight_lengths():
    wires = parse_entry("1745+1523+1301", 4, 0.75)
    assert (wires.values_um, wires.length_mm, wires.question) == ((1523000,), 44400, "")
    assert "middle wire is 7 mm" in parse_entry("1745+1530+1301", 4, 0.75).question
    assert parse_entry("1523**60", 4, 0.75).length_mm == 45000
    assert parse_lengths("*45,5*47", 0.75) == [45500, 47000]


def test_the_peg_test_recovers_a_planted_tilt():
    tilt = 2e-4
    near, far = (
        round(level + tilt * mm * 1000) for level, mm in ((1400000, 3000), (1100000, 53000))
    )
    result = collimation(PegTest(1500000 + 5000, 1200000 + 5000, near, far, 3000, 53000))
    assert result.slope == pytest.approx(tilt)
    assert result.level_far_um == pytest.approx(1100000)
    assert result.arcsec == pytest.approx(41.25, abs=0.01)
    assert not result.is_within(20)


def test_tolerance_classes():
    names = ("ign-high-precision", "precision", "topographic", "igac-1", "igac-2", "IGAC 3", "2,5")
    assert [tolerance_class(n).tolerance_m(4000) * 500 for n in names] == pytest.approx(
        [3, 5, 7, 4, 8, 12, 2.5]
    )
    with pytest.raises(FieldkitError, match="igac-1"):
        tolerance_class("first")
