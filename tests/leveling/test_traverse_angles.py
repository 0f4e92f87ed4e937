import pytest

from fieldkit.core.items import Sight
from fieldkit.leveling.traverse_angles import station_directions


def angle(*pointings):
    directions, findings = station_directions([Sight("S", *pointing) for pointing in pointings])
    return (directions["S"]["B"] - directions["S"]["A"]) % 360, [f.kind for f in findings]


@pytest.mark.parametrize(
    "pointings",
    [
        [("A", 359.999), ("B", 69.998), ("B", 250.002), ("A", 180.001)],
        [("A", 0), ("B", 69.999), ("A", 90), ("B", 160.001)],
        [("A", 0, 90), ("A", 180, 270), ("B", 250, 270), ("B", 70, 90)],
        [("A", 0), ("A", 180), ("B", 70), ("B", 250)],
        [("A", 0), ("B", 70), ("A", 0.0001)],
        [("A", 10), ("C", 30), ("C", 200), ("B", 250)],
        [("A", 10), ("C", 30), ("C", 30.002), ("B", 80.002)],
    ],
)
def test_faces_and_rounds_give_one_angle(pointings):
    assert angle(*pointings) == (pytest.approx(70, abs=1e-9), [])


def test_a_slip_in_one_round_is_found():
    assert angle(("A", 0), ("B", 70), ("A", 90), ("B", 160.02))[1] == ["sights_disagree"]
    assert angle(("A", 0), ("B", 70), ("B", 250.1), ("A", 180))[1] == ["sights_disagree"]
