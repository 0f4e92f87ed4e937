import numpy as np
import pytest

from fieldkit.gravity.normal import normal_gravity_mgal
from tests.support import DOLORES, rows

HEADER = "name,latitude,longitude,height_m"


def ground_gravity(latitude, height_m):
    """Synthetic: the Bouguer anomaly is −80 mGal everywhere."""
    return float(normal_gravity_mgal(latitude)) - 80 - 0.1967 * height_m


@pytest.fixture
def stations(write):
    rng = np.random.default_rng(0)
    places = rng.uniform((-25, -66, 500), (-24, -65, 4000), (60, 3))
    lines = [f"G{at},{a},{o},{h},{ground_gravity(a, h)}" for at, (a, o, h) in enumerate(places)]
    return write("stations.csv", "\n".join([f"{HEADER},g_mgal", *lines]))


def test_height_and_latitude_are_restored(cli, stations, write):
    points = write("points.csv", f"{HEADER}\nP,-24.5,-65.5,4800\nFar,-29,-65.5,0\nBare,-24,-65,\n")
    done = cli("gravity", "predict", stations, "--at", points, "--json")
    near, far = done.json["points"]
    assert (near["name"], near["g_mgal"]) == ("P", pytest.approx(ground_gravity(-24.5, 4800)))
    assert near["sigma_mgal"] < 0.1 and far["sigma_mgal"] > 20
    found = [(finding["kind"], finding["items"]) for finding in done.json["findings"]]
    assert found == [("extrapolated", ["Far"]), ("point_unplaced", ["Bare"])]


def test_a_points_own_gravity_is_only_compared(cli, stations, write):
    own = ground_gravity(-24.5, 1000) + 50
    points = write("points.csv", f"{HEADER},g_mgal\nG1,-24.5,-65.5,1000,{own}\n")
    (point,) = cli("gravity", "predict", stations, "--at", points, "--json").json["points"]
    assert (point["g_mgal"], point["difference_mgal"]) == pytest.approx((own - 50, -50), abs=1e-6)
    assert "by 50.00 mGal" in cli("gravity", "predict", stations, "--at", points).out


def test_a_station_with_a_wrong_height_is_flagged(cli, stations, write):
    extra = f"Bad,-24.4,-65.4,1200,{ground_gravity(-24.4, 1000)}\nLost,,,,978000\n"
    more = write("more.csv", f"{HEADER},g_mgal\n{extra}")
    suspect, lost = cli("gravity", "predict", stations, more, "--at", stations, "--json").json[
        "findings"
    ]
    assert (suspect["items"], suspect["size"]) == (["Bad"], pytest.approx(39.34, abs=0.01))
    assert "200 m" in suspect["message"]
    assert (lost["kind"], lost["items"]) == ("station_unplaced", ["Lost"])


def test_swapped_coordinates_are_noticed(cli, stations, write):
    swapped = stations.read_text().replace("latitude,longitude", "longitude,latitude")
    path = write("swapped.csv", swapped)
    assert cli("gravity", "predict", path, "--at", path, "--json").findings("implausible_anomaly")


def test_points_with_only_an_ellipsoidal_height(cli, write):
    station = write("one.csv", f"{HEADER},g_mgal\nM1,-33.519036245,-58.225499784,4.466,979621.6\n")
    points = cli("gravity", "predict", station, "--at", DOLORES / "gnss.csv", "--json").json[
        "points"
    ]
    assert len(points) == 22 and points[0]["g_mgal"] == pytest.approx(979621.6, abs=0.05)


def test_stations_take_their_place_and_leveled_height_from_their_marks(cli, write):
    sources = [DOLORES / f"{name}.csv" for name in ("gravity", "gnss", "sections", "control")]
    point = write("point.csv", f"{HEADER}\nAbove M1,-33.519036245,-58.225499784,104.466\n")
    document = cli("gravity", "predict", *sources, "--at", point, "--json").json
    assert document["stations"] == 20
    assert document["points"][0]["g_mgal"] == pytest.approx(979621.6 - 19.67, abs=0.3)


def test_nothing_to_predict_from_or_at(cli, stations):
    bare = DOLORES / "gravity.csv"
    assert "No gravity station has" in cli("gravity", "predict", bare, "--at", stations).err
    assert "No point has" in cli("gravity", "predict", stations, "--at", bare).err


def test_withheld_south_african_stations(cli, public):
    known, withheld = (public / f"gravity/south-africa-{n}.csv" for n in ("stations", "withheld"))
    points = cli("gravity", "predict", known, "--at", withheld, "--json").json["points"]
    pairs = zip(points, rows(withheld), strict=True)
    error = np.array([point["g_mgal"] - float(row["g_mgal"]) for point, row in pairs])
    normalised = error / [point["sigma_mgal"] for point in points]
    assert np.sqrt(np.mean(error**2)) <= 3.6
    assert 0.9 < np.sqrt(np.mean(normalised**2)) < 1.1
    assert 0.93 < np.mean(np.abs(normalised) < 2) < 0.97
