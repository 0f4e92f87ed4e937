import pytest

from tests.gnss.synthetic import M21, gga, stop
from tests.support import DOLORES, rows

LOG = DOLORES / "synthetic-receiver.nmea"
NTRIP = (DOLORES / "gnss-ntrip-utm21s.csv", "--crs", "EPSG:32721")
MODEL = ("--model", "dolores", "--json")
HEADER = "name,latitude,longitude,ellipsoidal_height_m\n"
LEVELED = {row["name"]: float(row["height_m"]) for row in rows(DOLORES / "expected/heights.csv")}


def kinds(outcome):
    return [finding["kind"] for finding in outcome.json["findings"]]


def test_the_chain_adds_up_and_meets_the_leveled_heights(cli):
    outcome = cli("height", DOLORES / "gnss.csv", *MODEL, "--strict")
    points = outcome.json["points"]
    assert len(points) == 22 and all(point["official"] for point in points)
    for point in points:
        chain = point["ellipsoidal_height_m"] - point["geoid_m"] + point["dn_m"]
        assert point["height_m"] == pytest.approx(chain, abs=1e-9)
        if point["name"] in LEVELED:
            assert abs(point["height_m"] - LEVELED[point["name"]]) < 2 * point["sigma_m"] < 0.06


def test_the_synthetic_log_gives_its_three_marks(cli):
    outcome = cli("height", LOG, *MODEL, "--antenna", "2,000", "--strict")
    published = {row["name"]: row for row in rows(DOLORES / "gnss.csv")}
    assert [check["mark"] for check in outcome.json["checks"]] == ["M21", "M29", "M16"]
    for point, name in zip(outcome.json["points"], ("M21", "M29", "M16"), strict=True):
        h = float(published[name]["ellipsoidal_height_m"])
        assert point["ellipsoidal_height_m"] == pytest.approx(h, abs=0.004)
        assert (point["antenna_m"], point["official"]) == (2, True)
    epochs = cli("height", LOG, *MODEL, "--epochs").json["points"]
    assert (len(epochs), epochs[1]["name"]) == (360, "13:00:01")
    for language, words in (("en", "is synthetic"), ("es", "es sintético")):
        text = cli("height", LOG, *MODEL[:2], "--antenna", "2", "--lang", language).out
        assert words in text and max(map(len, text.splitlines())) <= 80


def test_the_ntrip_frame_is_caught(cli):
    outcome = cli("height", *NTRIP, *MODEL)
    (finding,) = outcome.json["findings"]
    assert (finding["kind"], len(finding["items"])) == ("frame_offset", 11)
    assert finding["size"] == pytest.approx(0.080, abs=0.002)
    assert cli("height", *NTRIP, *MODEL, "--strict").code == 1


def test_in_a_campaign_the_radio_positions_do_not_dilute_the_offset(cli, tmp_path):
    campaign = tmp_path / "dolores.fieldkit"
    tables = [DOLORES / f"{name}.csv" for name in ("sections", "control", "eccentrics", "gnss")]
    assert cli("import", campaign, *tables, DOLORES.parent.parent / "models/dolores.json").code == 0
    assert kinds(cli("height", campaign, "--json")) == []
    assert cli("import", campaign, *NTRIP).code == 0
    (finding,) = cli("height", campaign, "--json").findings("frame_offset")
    assert finding["size"] == pytest.approx(0.080, abs=0.002)
    assert "own antenna heights" in cli("height", campaign, "--antenna", "2").err


def test_one_wrong_mark_is_named_and_is_no_frame_offset(cli, write):
    lines = [
        f"{row['name']},{row['latitude']},{row['longitude']},"
        f"{float(row['ellipsoidal_height_m']) + 0.002 + 0.2 * (row['name'] == 'M21')}"
        for row in rows(DOLORES / "gnss.csv")
    ]
    (finding,) = cli("height", write("a.csv", HEADER + "\n".join(lines)), *MODEL).json["findings"]
    assert (finding["kind"], finding["items"]) == ("check_failed", ["M21"])


def test_a_mark_of_the_same_name_elsewhere_is_not_compared(cli, write):
    outcome = cli("height", write("a.csv", f"{HEADER}M21,-33.53,-58.21,25.0"), *MODEL)
    assert (outcome.json["checks"], kinds(outcome)) == ([], [])


@pytest.mark.parametrize(
    ("log", "flags", "reason", "kind"),
    [
        (stop(0, 5), MODEL, "antenna height not stated", "not_official"),
        (stop(0, 5, quality=5), (*MODEL, "--antenna", 0), "not fixed", "not_official"),
        (stop(0, 5, quality=1), (*MODEL, "--antenna", 0), "good to metres", "not_official"),
        (stop(0, 5), ("--json", "--antenna", 0), "no height model", "not_official"),
        (stop(0, 5, north=9000), (*MODEL, "--antenna", 0), "model's area", "extrapolated"),
        (stop(0, 5, 300), (*MODEL, "--antenna", 0), "height range", "extrapolated"),
    ],
)
def test_what_is_not_official_is_shown_with_its_reason(cli, write, log, flags, reason, kind):
    outcome = cli("height", write("a.nmea", log), *flags)
    (point,) = outcome.json["points"]
    assert not point["official"] and reason in point["reason"]
    assert point["height_m"] == pytest.approx(point["ellipsoidal_height_m"] - 17.1, abs=0.6)
    assert kinds(outcome) == [kind]


def test_without_a_model_it_is_h_minus_n(cli, write):
    path = write("a.csv", HEADER + "[red]P,{},{},{}".format(*M21))
    (point,) = cli("height", path, "--json").json["points"]
    assert point["dn_m"] is None
    assert point["height_m"] == pytest.approx(29.834 - 17.065, abs=0.001)
    assert "[red]P  29.834  17.065  12.769" in cli("height", path).out


def test_a_poor_receiver_widens_the_sigma(cli, write):
    def sigma(quality):
        path = write("a.nmea", stop(0, 5, quality=quality))
        return cli("height", path, *MODEL).json["points"][0]["sigma_m"]

    assert sigma(4) < 0.03 and 0.4 < sigma(5) < sigma(2) < sigma(1)


def test_a_named_zero_and_a_projection(cli):
    plain = cli("height", *NTRIP, *MODEL).json["points"][0]
    other = cli("height", *NTRIP, *MODEL, "--datum", "wharton", "--to-crs", "EPSG:32721").json
    point = other["points"][0]
    assert point["height_m"] - plain["height_m"] == pytest.approx(0.91)
    assert (point["easting"], point["northing"]) == pytest.approx((386544.69, 6289920.29), abs=1e-4)
    assert "386544.690" in cli("height", *NTRIP, "--to-crs", "EPSG:32721").out
    assert "needs a height model" in cli("height", *NTRIP, "--datum", "wharton").err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gga(0, separation=""), "separation empty"),
        (gga(0, quality=8), "simulator"),
        (b"name,height_m\nA,1.5\n", "no position"),
    ],
)
def test_no_height_exits_2_with_the_cause(cli, write, content, cause):
    outcome = cli("height", write("a.txt", content))
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err and "a.txt" in outcome.err


def test_a_stated_separation(cli, write):
    path = write("a.nmea", gga(0, 30, separation=""))
    points = cli("height", path, *MODEL, "--separation", "16,5").json["points"]
    assert points[0]["ellipsoidal_height_m"] == 31.5
