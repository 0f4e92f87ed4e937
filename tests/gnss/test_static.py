"""The tests of a static fix, on rows that stand in for RTKLIB's."""

import pytest

from fieldkit.gnss.fix import Fix
from fieldkit.gnss.methods import ON_THE_MARK, Span
from fieldkit.gnss.static import Static


def rows(fixed, height_m=30.0, total=20, every_s=5):
    """Float at first, and fixed for the last epochs."""
    grades = ["float"] * (total - fixed) + ["fixed"] * fixed
    return [
        Fix(n * every_s, grade, -33.5, -58.2, height_m, 0.002) for n, grade in enumerate(grades)
    ]


def solved(*runs, others=(), length_m=2000):
    batches = iter(runs[at : at + 4] for at in range(0, len(runs), 4))
    static = Static(lambda _: list(next(batches)), length_m, others)
    return static.position(Span(0, 95), ON_THE_MARK)


@pytest.mark.parametrize(
    ("forward", "backward", "halves", "trusted"),
    [
        (rows(15), rows(15), (rows(0), rows(0)), True),
        (rows(8), rows(0), (rows(6), rows(6)), True),
        (rows(18, every_s=90), rows(0), (rows(0), rows(0)), True),
        (rows(18), rows(0), (rows(0), rows(0)), False),
        (rows(8), rows(8), (rows(0), rows(6)), False),
        (rows(20), rows(20, 30.15), (rows(20), rows(20)), False),
        (rows(20), rows(20), (rows(20), rows(20, 29.9)), False),
        (rows(3, total=3), rows(3, total=3), (rows(1, total=1), rows(2, total=2)), False),
    ],
)
def test_a_fix_needs_support_and_no_contradiction(forward, backward, halves, trusted):
    result = solved(forward, backward, *halves)
    assert (result.mean.grade, result.trusted) == ("fixed", trusted)
    assert result.mean.position("A", 0).doubts == (() if trusted else ("unsteady_fix",))


@pytest.mark.parametrize(("half", "added"), [(rows(9), ("GLONASS",)), (rows(0), ())])
def test_a_fix_with_glonass_counts_only_if_both_halves_have_it(half, added):
    result = solved(*[rows(0)] * 4, rows(18), rows(18), rows(9), half, others=("GLONASS",))
    assert (result.method.added, result.trusted) == (added, bool(added))
