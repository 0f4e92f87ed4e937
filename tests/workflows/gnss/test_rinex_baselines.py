"""Stops, long baselines, false fixes and several files, through ``fieldkit rinex``."""

import gzip
from datetime import timedelta
from importlib.util import find_spec

import pytest

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.items import Position
from fieldkit.formats.rinex_files import read_session
from tests.formats.test_rinex import zipped
from tests.gnss import synthetic_rinex as synthetic
from tests.gnss.synthetic_rinex import BASE, ROVER, START, event, journey, navigation, observations

pytestmark = pytest.mark.skipif(not find_spec("pyrtklib5"), reason="pyrtklib5 has no wheel here")

BASE_MARK = f"{BASE[0]},{BASE[1]},{BASE[2] - 1.5}"
GALWAY = ("--base-xyz", "3774050.9626,-601852.6734,5089350.3688")


def at(north_m, up_m=0):
    return (ROVER[0] + north_m / 111_000, ROVER[1], ROVER[2] + up_m)


def base(epochs=40, **more):
    return observations(BASE, "B", 1.5, epochs=epochs, **more)


def heights(outcome):
    return {one["name"]: one["ellipsoidal_height_m"] for one in outcome.json["points"]}


def kinds(outcome):
    return {finding["kind"] for finding in outcome.json["findings"]}


def official(outcome):
    return [one["official"] for one in outcome.json["points"]]


def close(expected, metres=0.003):
    return pytest.approx(expected, abs=metres)


@pytest.fixture
def process(cli, write):
    def run(rovers, *flags, bases=None, orbits=None):
        words = [write(f"r{n}", data) for n, data in enumerate(rovers)]
        for flag, files in (("--base", bases or [base()]), ("--nav", orbits)):
            for n, data in enumerate([navigation()] if files is None else files):
                words += [flag, write(f"{flag[2:]}{n}", data)]
        more = ("--base-position", BASE_MARK, "--model", "dolores", "--json")
        return cli("rinex", *words, *more, *flags)

    return run


def test_flags_name_the_stops_and_give_their_antenna_heights(process):
    pause = (at(20), 6)
    rover = journey(
        *(event(3, "A"), (at(0), 30), event(2), pause),
        *(event(3, "Ñ 2", 1.6), (at(40, 1), 6), event(2), (at(60), 1)),
        *(event(3, "C"), (at(80, 2), 45)),
        every=2,
    )
    outcome = process([rover], "--strict", bases=[base(88, every=2)])
    assert heights(outcome) == close({"A": 29.834, "Ñ 2": 31.234, "C": 32.234})
    assert outcome.code == 0 and official(outcome) == [True] * 3
    assert "several antenna heights" in process([rover], "--antenna", "2").err


def test_a_flagged_stop_that_was_no_stop_or_had_no_base_is_told(process):
    walked = [(at(30 + 3 * step), 1) for step in range(8)]
    rover = journey((at(0), 14), event(3, "W"), *walked, event(3, "X"), (at(70), 0), (at(70), 18))
    outcome = process([rover], bases=[base(20)])
    assert heights(outcome)["P1"] == close(29.834) and official(outcome) == [True, False]
    assert ["X"] in [one["items"] for one in outcome.findings("not_solved")]


def test_standing_still_makes_numbered_stops(process):
    outcome = process([journey((at(0), 16), (at(9), 1), (at(25), 1), (at(40, 1), 16), (at(70), 1))])
    assert heights(outcome) == close({"P1-1": 29.834, "P1-2": 30.834})
    assert kinds(outcome) == {"moved"}


@pytest.mark.parametrize(("before", "step_m"), [(20, 0.3), (33, -0.2), (6, 0.5)])
def test_a_pole_that_changes_length_gives_no_wrong_official_height(process, before, step_m):
    outcome = process([journey((at(0), before), (at(0, step_m), 40 - before))])
    assert kinds(outcome) & {"moved", "unsteady_fix"} and not any(official(outcome))


def test_a_rover_that_never_stands_is_refused(process):
    assert "never stood" in process([journey(*((at(5 * n), 1) for n in range(12)))]).err


def test_a_campaign_names_the_stops_and_gives_missing_antenna_heights(process, tmp_path):
    def occupation(name, place, second, antenna_m):
        time = f"{START + timedelta(seconds=second - 18):%Y-%m-%dT%H:%M:%S}+00:00"
        return Position(name, *place, 3.0, "single", antenna_m, time, duration_s=60)

    path = tmp_path / "c.fieldkit"
    campaign = Campaign.create(path)
    campaign.add(
        occupation("N7", at(2), 30, 2.0),
        occupation("other crew", at(900), 30, 2.0),
        occupation("N8", at(41), 400, 1.8),
    )
    campaign.close()
    rover = journey((at(0), 20), (at(40, 1), 20))
    outcome = process([rover.replace("  2.0000  ", "  0.0000  ")], "--campaign", path)
    assert heights(outcome) == close({"N7": 29.834, "N8": 31.034}) and not kinds(outcome)
    outcome = process([rover], "--campaign", path)
    assert outcome.findings("antenna_differs") and official(outcome) == [True, False]


def test_several_files_and_a_zip_with_its_orbits(process):
    rovers = [observations(epochs=15, first=25), observations(epochs=26)]
    hours = (base(20, first=20), navigation(), base(20))
    outcome = process(
        rovers, bases=[zipped(*(gzip.compress(h.encode()) for h in hours))], orbits=[]
    )
    assert heights(outcome) == close({"P1": 29.834}) and not kinds(outcome)
    assert (outcome.json["solved_epochs"], outcome.json["base"]["files"]) == (40, 2)


def test_a_file_for_each_mark(process):
    outcome = process([observations(), observations(at(30, 1), "P2", 1.0, first=20)])
    assert heights(outcome) == close({"P1": 29.834, "P2": 31.834}) and not kinds(outcome)


def test_files_of_two_stations_are_never_joined(process):
    rover = observations(epochs=2)
    for other in (("C", 1.5), ("B", 1.6)):
        later = observations(BASE, *other, epochs=2, first=2)
        assert "changes within" in process([rover], bases=[base(2), later]).err
    assert "not from one rover" in process([rover, base(2)]).err


def test_raw_ubx_needs_an_antenna_height(process):
    raw = b"$GNTXT,noise\r\n" + synthetic.raw_ubx(observations(epochs=40))
    assert heights(outcome := process([raw], "--antenna", "2")) == close({"r0": 29.834})
    assert official(outcome) == [True] and official(process([raw])) == [False]
    assert "RXM-RAWX" in process([synthetic.ubx((1, 7), bytes(92)) * 3]).err


def test_precise_orbits_replace_wrong_broadcast_ones(process):
    rover, wrong = observations(at(9000)), navigation(error_m=25)
    outcome = process([rover], orbits=[wrong, synthetic.precise_orbits()])
    right = process([rover])
    assert outcome.json["precise_orbits"] and heights(outcome) == close(heights(right), 0.0003)
    assert heights(process([rover], orbits=[wrong])) != close(heights(right), 0.002)
    late = synthetic.precise_orbits(START + timedelta(days=1))
    assert "do not cover" in process([rover], orbits=[wrong, late]).err
    assert "broadcast ones" in process([rover], orbits=[late]).err


def test_beidou_is_added_where_gps_falls_short(process):
    more = {"beidou": (15, 19, 20, 23), "epochs": 16}
    orbits = [navigation(beidou=more["beidou"])]
    outcome = process([observations(**more)], bases=[base(**more)], orbits=orbits)
    assert outcome.json["stops"][0]["added_systems"] == ["BeiDou"]
    assert heights(outcome) == close({"P1": 29.834}, 0.01)


def test_a_long_baseline_under_another_ionosphere(process):
    hour = {"epochs": 120, "every": 30}
    outcome = process([observations(at(90_000), ionosphere=1.2, **hour)], bases=[base(**hour)])
    assert outcome.json["stops"][0]["method"] in ("long", "ionosphere_free")
    assert heights(outcome) == close({"P1": 29.834}, 0.01)


def test_real_115_km(cli, public, write):
    """Four hours; benchmarks/rinex.py solves the whole day."""
    folder = public / "gnss/rinex/catalonia-2002"
    day = read_session([folder / "ebre0300.02o.gz"])
    (rover,) = day.between(day.times_s[0], day.times_s[479])
    files = ("--base", folder / "bell0300.02o.gz", "--nav", folder / "brdc0300.02n.gz")
    mark = ("--base-xyz", "4775849.62,116814.10,4213018.71")
    (point,) = cli("rinex", write("r", rover), *files, *mark, "--json").json["points"]
    assert point["ellipsoidal_height_m"] == close(107.806, 0.015)
    assert point["grade"] == "fixed" and 0.025 < point["sigma_m"] < 0.05


def test_real_stand_and_drive(cli, public):
    folder = public / "gnss/rinex/stand-and-drive"
    files = ("--base", folder / "3034265G.21O.gz", "--nav", folder / "SEPT2650.21P.gz")
    mark = ("--base-xyz", "-3959400.631,3385704.533,3667523.111")
    outcome = cli("rinex", folder / "SEPT265G.21O.gz", *files, *mark, "--json")
    assert heights(outcome)["SEPT-1"] == close(47.562, 0.005) and len(heights(outcome)) == 2
    assert "unsteady_fix" not in kinds(outcome)


def test_real_ubx_and_its_false_fix(cli, public, write):
    raw = public / "gnss/ublox/base-20181004-1452.ubx.gz"
    flags = ("--base", raw.with_name("glw1-hourly.zip"), *GALWAY, "--antenna", "0", "--json")
    outcome = cli("rinex", raw, *flags)
    assert list(heights(outcome).values()) == close([65.151]) and "unsteady_fix" not in kinds(
        outcome
    )
    log = read_session([raw])
    (window,) = log.between(log.times_s[700], log.times_s[759])
    (point,) = cli("rinex", write("w", window), *flags).json["points"]
    assert "unsteady" in point["reason"] or point["grade"] == "float"
