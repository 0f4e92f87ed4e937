import math

import pytest

import fieldkit
from fieldkit.campaign.campaign import Campaign
from fieldkit.core.items import Position
from fieldkit.formats.model import as_item
from fieldkit.gnss.items import Rebased, Shift
from fieldkit.gnss.occupation import Occupation
from fieldkit.workflows.analysis import analysis_of
from fieldkit.workflows.gnss import occupations
from tests.gnss.synthetic import M21, METRE, sentence, stop
from tests.gnss.synthetic_binary import base_at, station, xyz
from tests.support import load_model

USED, TRUE = base_at(501.2, 36.5), base_at(500, 35.0)
"""The base's antenna, whose mark is 1.8 m lower."""
TO = ["--to", f"{TRUE[0]},{TRUE[1]},33.2", "--base-antenna", "1,8", "--reason", "PPP came"]
DATE = sentence("GNZDA,120000.00,04,03,2026,,")


@pytest.fixture
def path(tmp_path):
    with Campaign.create(tmp_path / "town.fieldkit") as campaign:
        campaign.add(as_item(load_model("dolores")))
    return tmp_path / "town.fieldkit"


def stream(second, north, h, base=None):
    """Under the base that is 1.2 m north and 1.5 m high."""
    base = station(501.2, 36.5) if base is None else base
    return DATE + base + stop(43200 + second, 6, h + 1.5, north=north + 1.2)


def observe(path, name, *where, check=False, **base):
    occupation = Occupation(name, 0.0, 5)
    occupation.replay(stream(*where, **base))
    with Campaign.open(path) as campaign:
        if check:
            mark = analysis_of(campaign.survey()).judgement.known.by_name[name]
            return occupations.store_check_in(campaign, occupation, mark, replayed=False)
        return occupations.store_occupation(campaign, occupation, replayed=False)


def points(path):
    return {point["name"]: point for point in fieldkit.height(path)["points"]}


def place(point):
    return point["latitude"], point["longitude"], point["ellipsoidal_height_m"]


def test_a_shifted_period_moves_once_with_its_check_in_and_can_move_back(cli, path):
    _check, period = observe(path, "M21", 0, 0, M21[2], check=True)
    observe(path, "P1", 60, 40, 30.0)
    with Campaign.open(path) as campaign:
        occupations.set_shift(campaign, period, period.offered_shift())
    before = cli("rebase", path, "--json").json
    assert list(before["periods"][0]["base_position"].values()) == pytest.approx(USED, abs=1e-4)
    moved = cli("rebase", path, "--period", 1, *TO, "--json").json
    assert (moved["moved"], moved["findings"]) == (["M21", "P1"], [])
    assert (moved["north_m"], moved["up_m"]) == pytest.approx((-1.2, -1.5), abs=0.001)
    point = points(path)["P1"]
    assert math.dist(xyz(*place(point)), xyz(M21[0] + 40 * METRE, M21[1], 30.0)) < 0.0005
    assert (point["official"], point["checked"], point["shift_m"]) == (True, True, 0)
    assert "nothing moves" in cli("rebase", path, "--period", 1, *TO).out
    with Campaign.open(path) as campaign:
        assert campaign.snapshot().of(Shift) == []
        assert [r.reason for r in campaign.snapshot().records["position"]] == ["", "PPP came"]
    then = cli("height", path, "--as-of", before["state"], "--json").json["points"][0]
    assert then["latitude"] == pytest.approx(M21[0] + 41.2 * METRE, abs=1e-9)
    used = ",".join(map(str, before["periods"][0]["base_position"].values()))
    cli("rebase", path, "--period", 1, "--to", used, "--base-antenna", 0, "--reason", "undo")
    assert points(path)["P1"]["ellipsoidal_height_m"] == pytest.approx(31.5, abs=1e-6)
    assert "re-based" not in cli("rebase", path).out
    with Campaign.open(path) as campaign:
        assert campaign.snapshot().of(Rebased) == []


def test_the_vector_is_kept_in_space_far_from_the_base(cli, path):
    observe(path, "FAR", 0, 30_000, 30.0)
    before = xyz(*place(points(path)["FAR"]))
    cli("rebase", path, "--period", 1, *TO)
    after = xyz(*place(points(path)["FAR"]))
    for new, old, true, used in zip(after, before, xyz(*TRUE), xyz(*USED), strict=True):
        assert new - true == pytest.approx(old - used, abs=3e-4)


def test_what_is_left_under_the_wrong_coordinates_is_not_official(cli, path):
    observe(path, "P1", 0, 40, 30.0)
    observe(path, "OTHER", 60, 50, 28.0, base=station(9000))
    cli("rebase", path, "--period", 1, *TO)
    observe(path, "LATER", 120, 60, 30.0)
    found = points(path)
    assert [found[name]["official"] for name in ("P1", "OTHER", "LATER")] == [True, True, False]
    assert found["OTHER"]["ellipsoidal_height_m"] == pytest.approx(29.5)
    assert (
        "Re-base them too" in cli("height", path, "--json").findings("base_unsettled")[0]["message"]
    )
    assert cli("rebase", path, "--period", 3, *TO, "--json").json["findings"] == []
    assert points(path)["LATER"]["ellipsoidal_height_m"] == pytest.approx(30.0, abs=0.001)


def test_an_imported_log_stays_moved_when_it_or_its_copy_is_imported_again(cli, path, write):
    log = stream(0, 40, 30.0, b"") + stream(30, 60, 30.2, b"")
    for name in ("day.nmea", "copy.nmea"):
        assert cli("import", path, write(name, log), "--antenna", 0).code == 0
    assert "--from" in cli("rebase", path, "--period", 1, *TO).err
    assert cli("rebase", path, "--period", 1, *TO, "--from", ",".join(map(str, USED))).code == 0
    cli("import", path, write("day.nmea", log), "--antenna", 0)
    result = fieldkit.height(path)
    heights = [point["ellipsoidal_height_m"] for point in result["points"]]
    assert (heights, result["findings"]) == (pytest.approx([30.0, 30.2], abs=0.001), [])


def test_rows_that_are_read_again_lose_their_move_and_say_so(cli, path, write):
    cli("import", path, write("day.nmea", stream(0, 40, 30.0)), "--antenna", 0)
    cli("rebase", path, "--period", 1, *TO)
    cli("reread", path, "day.nmea", "--antenna", 1)
    assert not points(path)["day"]["official"]
    assert cli("rebase", path, "--period", 1, *TO, "--json").json["findings"] == []
    assert points(path)["day"]["ellipsoidal_height_m"] == pytest.approx(29.0, abs=0.001)


def test_an_official_height_given_for_h_is_doubted_until_it_is_put_right(cli, path):
    observe(path, "P1", 0, 40, 30.0)
    wrong = ["--to", f"{TRUE[0]},{TRUE[1]},{33.2 - 17.1}", *TO[2:]]
    assert "sinks by about N" in cli("rebase", path, "--period", 1, *wrong).out
    assert "may not be ellipsoidal" in points(path)["P1"]["reason"]
    cli("rebase", path, "--period", 1, *TO)
    assert points(path)["P1"]["official"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--period", 1, *TO[:2], *TO[4:]], "antenna height is needed"),
        (["--period", 1, *TO[:4]], "needs a reason"),
        (["--period", 1, "--to", "33.5,-58.2,33", *TO[2:]], "Check their signs"),
        (["--period", 1, *TO, "--from", "-33.5,-58.2,33"], "already recorded"),
        (["--period", 2, *TO], "virtual station"),
        (["--period", 0, *TO], "no base period"),
        (TO, "both --period and --to"),
    ],
)
def test_refusals_change_nothing(cli, path, flags, words):
    stored = [
        observe(path, "P1", 0, 40, 30),
        observe(path, "V", 9, 9, 30, base=station(computed=1)),
    ]
    outcome = cli("rebase", path, *flags)
    assert outcome.code == 2 and words in outcome.err
    with Campaign.open(path) as campaign:
        assert campaign.snapshot().ever(Position) == stored


def test_points_between_disagreeing_checks_are_placed_first(cli, path):
    observe(path, "M21", 0, 0, M21[2] - 1.5, check=True)
    observe(path, "P1", 60, 40, 30.0)
    observe(path, "M21", 120, 0, M21[2], check=True)
    for number in (1, 2):
        assert "First say when" in cli("rebase", path, "--period", number, *TO).err


def test_an_id_alone_shares_a_failed_check_but_no_shift(path):
    _check, period = observe(path, "M21", 0, 0, M21[2], check=True)
    with Campaign.open(path) as campaign:
        occupations.set_shift(campaign, period, period.offered_shift())
    observe(path, "P1", 60, 40, 30.0, base=b"")
    assert (points(path)["P1"]["official"], points(path)["P1"]["shift_m"]) == (False, 0)


def test_repeated_occupations_are_information(cli, path):
    for name, north, seconds in (("A", 20, [0]), ("B", 40, [60, 1700]), ("C", 60, [120, 1950])):
        for second in seconds:
            observe(path, name, second, north, 28.5)
    outcome = cli("height", path, "--strict")
    assert outcome.code == 0
    assert "Occupied only once: A.\n" in outcome.out and "same half hour: B.\n" in outcome.out
