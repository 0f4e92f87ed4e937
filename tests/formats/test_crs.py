import numpy as np
import pytest
from pyproj import Geod, Transformer

from fieldkit.core.errors import FieldkitError
from fieldkit.formats.crs import from_geographic, parse_crs, to_geographic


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


@pytest.mark.parametrize(
    ("name", "code"),
    [
        *(("UTM 21S", 32721), ("utm zona 21 sur", 32721), ("WGS84 UTM 21H", 32721)),
        *(("UTM 18N", 32618), ("POSGAR 2007 faja 5", 5347), ("Posgar 94 Gauss-Krüger 5", 22185)),
        *(("SIRGAS 2000 UTM fuso 23 sul", 31983), ("WGS84", 4326), ("epsg 5347", 5347)),
        *(("Campo Inchauspe faja 5", 22195), ("WGS_1984_UTM_Zone_21S", 32721), ("NAD83", 4269)),
    ],
)
def test_systems_by_name(name, code):
    assert parse_crs(name).to_epsg() == code


@pytest.mark.parametrize("name", ["foo", "UTM 21", "POSGAR faja 5", "faja 5", "UTM 61S"])
def test_a_name_that_fits_none_or_several_is_refused(name):
    with pytest.raises(FieldkitError, match="coordinate system"):
        parse_crs(name)


@pytest.mark.parametrize(
    ("crs", "warned"),
    [
        ("+proj=utm +zone=21 +south +ellps=intl", True),
        ("+proj=utm +zone=21 +south +ellps=intl +towgs84=-148,136,90", False),
        ("+proj=utm +zone=21 +south +ellps=WGS84", False),
        ("SIRGAS 2000 UTM 21S", False),
    ],
)
def test_a_datum_with_no_shift_is_reported(write, cli, crs, warned):
    table = write("marks.csv", "name,easting,northing\nA,386544.690,6289920.290\n")
    findings = cli("inspect", table, "--crs", crs, "--json").json["findings"]
    assert [finding["kind"] for finding in findings] == ["no_datum_shift"] * warned
