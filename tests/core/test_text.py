import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import set_language
from fieldkit.core.text import fixed, name_key, parse_latitude, parse_longitude, parse_number


@pytest.mark.parametrize(
    "text",
    [
        "-33.519038889",
        "33° 31' 08,54\" S",
        "S 33 31 08.54",
        "-33:31:08.54",
        "33º31′08.54″s",
        "−33 31,142333",
    ],
)
def test_latitudes_as_typed(text):
    assert parse_latitude(text) == pytest.approx(-33.519038889, abs=1e-8)


def test_oeste_is_west_and_a_sign_survives_zero_degrees():
    assert parse_longitude("58 30 00 O") == parse_longitude("301.5") == -58.5
    assert parse_latitude("-0 30 00") == -0.5


@pytest.mark.parametrize("text", ["33 61 00", "-33 N", "58 W", "91", "33.5 30", "", "nan", "1e999"])
def test_bad_latitudes(text):
    with pytest.raises(FieldkitError):
        parse_latitude(text)


@pytest.mark.parametrize("text", ["nan", "inf", "1_000", "1.2.3", "", "1,234.5", "1e999"])
def test_bad_numbers(text):
    with pytest.raises(FieldkitError):
        parse_number(text)


@given(st.text("0123456789 .,-+°'\"NSEOe:", max_size=12))
def test_any_text_is_a_latitude_or_our_error(text):
    try:
        assert abs(parse_latitude(text)) <= 90
    except FieldkitError as error:
        assert error.remedy


def test_display_follows_the_language_and_has_no_negative_zero():
    assert fixed(-0.0001, 3) == "0.000"
    set_language("es")
    assert fixed(1.5, 2, sign=True) == "+1,50"


def test_names_that_are_probably_one_mark():
    assert len({name_key(name) for name in ("m5", "M 5", "M-05")}) == 1
    assert name_key("1.22.028") != name_key("12.2.028")
