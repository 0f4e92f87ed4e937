"""Saying which running number is which mark. All files are synthetic."""

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Position
from fieldkit.formats.numbered import open_ends
from tests.formats.levels.synthetic import Gsi, kinds, read, routes, stops


@pytest.fixture
def day(write):
    level = Gsi()
    level.line("A", stops("1 2 3", 0.1))
    level.line("B", stops("1 2 3", 0.2))
    return write("day.gsi", level.text)


def test_each_line_names_its_own_number(day):
    assert [str(end) for end in open_ends(read(day))] == ["3@1=A", "3@2=B"]
    half = read(day, marks=("3@2=BM5",))
    assert routes(half) == [["A", "3"], ["B", "BM5"]]
    assert [end.line for end in open_ends(half)] == [1]
    assert "turning_point_doubt" in kinds(half)
    whole = read(day, marks=("3@2=BM5", "3@1=BM4", "2@1=X"))
    assert (routes(whole), kinds(whole)) == ([["A", "X", "BM4"], ["B", "BM5"]], [])


@pytest.mark.parametrize(
    ("stated", "cause"),
    [("3=BM5", "lines of the file: 1, 2"), ("3@7=X", "3@1=X"), ("3=", "12=BM5")],
)
def test_a_statement_that_could_join_the_wrong_lines_is_refused(day, stated, cause):
    with pytest.raises(FieldkitError, match=cause):
        read(day, marks=(stated,))


def test_a_controllers_point_number(write):
    table = write("p.csv", "name,lat,lon,ellh\n1001,-33.5,-58.2,30\n1002,-33.6,-58.2,31\n")
    assert [p.name for p in read(table, marks=("1002=BM5",)).of(Position)] == ["1001", "BM5"]
