import csv
import math

from hypothesis import given
from hypothesis import strategies as st

from fieldkit.formats.csv_out import csv_text, guarded, unguarded, write_csv


@given(st.text(alphabet="'=+-@\t\ra1 "))
def test_no_text_starts_a_formula_and_the_guard_comes_off_exactly(text):
    assert not guarded(text).startswith(tuple("=+-@\t\r"))
    assert unguarded(guarded(text)) == text


def test_numbers_are_plain_and_never_look_like_thousands():
    text = csv_text(["a"], [[-1.05, 1e-7, -1e-14, 12, True, None, math.nan, "-1", 'x,"y"']])
    assert list(csv.reader(text.splitlines()))[1] == [
        *("-1.0500", "0.0000001", "0.0000", "12", "true", "", "", "'-1", 'x,"y"')
    ]


def test_only_text_beyond_ascii_gets_a_byte_order_mark(tmp_path):
    path = tmp_path / "out.csv"
    write_csv(path, ["name"], [["M1"]])
    assert path.read_bytes() == b"name\r\nM1\r\n"
    write_csv(path, ["name"], [["Mojón"]])
    assert path.read_bytes() == "name\r\nMojón\r\n".encode("utf-8-sig")
