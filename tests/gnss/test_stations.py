import pytest

import fieldkit
from fieldkit.formats import nmea
from fieldkit.formats.options import ReadOptions
from fieldkit.gnss.bases import coordinates_of
from fieldkit.gnss.geometry import earth_centred
from fieldkit.gnss.stations import Source, Stations
from tests.gnss.synthetic import M21, fix, gga, stop
from tests.gnss.synthetic_binary import base_at, station

MOUNT = Source("caster/A")


def names(*steps, source=MOUNT):
    """The base after each step: a second, where the rover is, and the station then heard."""
    stations, found = Stations(), []
    for second, north, frame in steps:
        stations.named(fix(second, north=north))
        stations.hear(frame, source)
        found.append(stations.named(fix(second + 1, north=north)).base)
    return found


def test_a_real_1006(public):
    (position,) = nmea.read(public / "gnss" / "nmea" / "ublox-zed-f9r.log", ReadOptions()).items
    assert position.base.startswith("0041@")
    expected = (4472544.6659, 601634.1, 4492545.0279)
    assert earth_centred(coordinates_of(position.base)) == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize(
    ("second", "rover", "then", "changed"),
    [
        (10, 0, {}, False),
        (10, 0, {"antenna_m": 1.5}, False),
        (10, 0, {"h": 35.002}, False),
        (10, 0, {"h": 35.02}, True),
        (10, 0, {"north": 40_000}, True),
        (10, 498, {"north": 501.5}, True),  # Surveyed in again, with the rover beside it.
        (100, 2000, {"north": 2003}, True),  # Carried to another site.
        (10, 2000, {"north": 2003}, False),  # No tripod gets there in ten seconds.
        (10, 2000, {"north": 2003, "id": 7}, False),
    ],
)
def test_what_is_another_base(second, rover, then, changed):
    first, later = names((0, 0, station()), (second, rover, station(**then)))
    assert coordinates_of(first) == pytest.approx(base_at(), abs=1e-4)
    assert (first != later) == changed


def test_a_virtual_station_has_one_name():
    moves = [(600 * n, 3000 * n, 3000 * n + 4000) for n in range(3)]
    flagged = [(s, at, station(north, id=s, computed=True)) for s, at, north in moves]
    assert names(*flagged) == ["VRS@caster/A"] * 3
    silent = [(s, at, station(north, id=s)) for s, at, north in moves]
    assert names(*silent, source=Source("caster/B", network=True)) == ["VRS@caster/B"] * 3
    assert len(set(names(*silent))) == 3


def test_coordinates_that_may_be_another_bases_are_not_taken():
    assert names((0, 0, station(id=9)), source=None) == ["0001"]
    assert names((0, 0, station(h=-6e6))) == ["0001"]
    stations = Stations()
    stations.hear(station(), MOUNT)
    assert stations.named(fix(0, grade="differential", base="0133")).base == "0133"
    assert stations.named(fix(1, base="1")).base.startswith("1@")
    assert stations.named(fix(200)).base == "0001"


def test_in_a_log_a_check_vouches_only_for_the_coordinates_it_had(write):
    def checked(h):
        log = stop(0, 4, M21[2]) + station() + stop(4, 6, M21[2])
        log += stop(20, 8, 30, north=20) + station(h=h) + stop(40, 8, 30, north=40)
        result = fieldkit.height(write("day.nmea", log), model="dolores", antenna_m=0)
        assert not result["findings"]
        return [point["checked"] for point in result["points"]]

    assert checked(35.0) == [True, True, True]
    assert checked(35.4) == [True, True, False]


def test_a_change_during_a_stop_is_doubted(write):
    log = station() + stop(0, 9) + gga(9) + station(h=35.01) + stop(10, 9)
    positions = nmea.read(write("a.nmea", log), ReadOptions()).items
    assert [position.doubts for position in positions] == [("base_changed",)] * 2
