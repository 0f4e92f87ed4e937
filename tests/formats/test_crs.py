import numpy as np
import pytest
from pyproj import Geod, Transformer

from fieldkit.core.errors import FieldkitError
from fieldkit.formats.crs import from_geographic, to_geographic


def test_one_datum_shift_serves_a_survey_that_crosses_two_operations_areas():
    east, north = [-68.254, -68.234], [-25.693, -26.0146]
    latitude, longitude = to_geographic("EPSG:4248", east, north)
    before = Geod(ellps="intl").line_length(east, north)
    assert Geod(ellps="WGS84").line_length(longitude, latitude) == pytest.approx(before, abs=1)
    assert abs(latitude[0] - north[0]) > 0.002


@pytest.mark.parametrize(
    ("crs", "east", "north"),
    [
        ("EPSG:32721", 386544.69, 6289920.29),
        ("EPSG:5347", 5_665_000, 6_290_000),  # Its own order is northing, easting.
        ("EPSG:2263", 990_000, 200_000),  # In US survey feet.
        ("EPSG:27572", 600_000, 2_430_000),  # On the Paris meridian, in grads.
        ("+proj=utm +zone=19 +south +ellps=intl +towgs84=-270,183,-390", 575_000, 7_158_000),
    ],
)
def test_a_point_agrees_with_pyproj_and_comes_back(crs, east, north):
    latitude, longitude = to_geographic(crs, [east], [north])
    direct = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(east, north)
    assert (longitude[0], latitude[0]) == pytest.approx(direct, abs=1e-7)
    back = np.concatenate(from_geographic(crs, latitude, longitude))
    assert back == pytest.approx([east, north], abs=0.02)


@pytest.mark.parametrize("crs", ["EPSG:99999", "EPSG:5703", "utm"])
def test_unusable_systems(crs):
    with pytest.raises(FieldkitError, match="EPSG:32721"):
        to_geographic(crs, [0], [0])
