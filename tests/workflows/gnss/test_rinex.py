import subprocess
from datetime import timedelta
from importlib.util import find_spec

import pytest

from fieldkit.gnss import engine
from fieldkit.gnss.geometry import Geodetic, parse_any_position
from fieldkit.gnss.methods import Run, Span
from fieldkit.workflows.gnss.rinex import RinexJob, rinex
from tests.gnss.synthetic_rinex import BASE, ROVER, START, antex, navigation, observations
from tests.support import NO_MODEL

pytestmark = pytest.mark.skipif(not find_spec("pyrtklib5"), reason="pyrtklib5 has no wheel here")

FUJISAWA_BASE = ("--base-xyz", "-3959400.631,3385704.533,3667523.111")
BASE_MARK = f"{BASE[0]},{BASE[1]},{BASE[2] - 1.5}"


def place(outcome):
    (point,) = outcome.json["points"]
    return point["latitude"], point["longitude"], point["ellipsoidal_height_m"]


def near(latitude, longitude, h, metres):
    degrees = metres / 111_000
    return (
        pytest.approx(latitude, abs=degrees),
        pytest.approx(longitude, abs=degrees),
        pytest.approx(h, abs=metres),
    )


def kinds(outcome):
    return {finding["kind"] for finding in outcome.json["findings"]}


@pytest.fixture
def real(public):
    return public / "gnss/rinex"


@pytest.fixture
def fujisawa(cli, real):
    folder = real / "fujisawa-2021"
    files = (folder / "SEPT078M1.21O", "--nav", folder / "SEPT078M.21P")
    return lambda *flags: cli("rinex", *files, "--base", folder / "3034078M1.21O", *flags, "--json")


def test_fujisawa_within_5_mm_of_the_published_position(fujisawa):
    outcome = fujisawa(*FUJISAWA_BASE)
    assert place(outcome) == near(35.339325776, 139.522173128, 65.7120, 0.005)
    assert place(outcome) == near(35.339325770, 139.522173123, 65.7124, 0.0002)
    assert outcome.json["points"][0]["grade"] == "fixed" and outcome.json["solved_epochs"] == 60
    assert kinds(outcome) == {"antenna_height", "not_official"}


def test_fujisawa_antenna_heights(fujisawa):
    base = ("--base-position", "35.326681912,139.466071726,46.5007")
    outcome = fujisawa(*base, "--antenna", "1.5", "--base-antenna", "2")
    assert place(outcome)[2] == pytest.approx(66.2128, abs=0.0003)


def test_fujisawa_never_takes_the_base_from_its_header(fujisawa, real):
    assert "base's coordinates are needed" in fujisawa().err
    lines = (real / "fujisawa-2021/3034078M1.21O").read_text().splitlines()
    header = next(line[:60] for line in lines if "APPROX POSITION" in line)
    outcome = fujisawa("--base-xyz", header)
    assert place(outcome)[2] == pytest.approx(73.7538, abs=0.0003)
    assert outcome.json["points"][0]["grade"] == "fixed"


def test_fujisawa_with_an_official_base_height_by_mistake(fujisawa):
    assert "base_height" in kinds(fujisawa("--base-position", "35.326681912,139.466071726,9.8"))


@pytest.mark.parametrize(
    ("rover", "h", "unknown"), [("JAVRINGANT_DM SCIS", 65.7144, False), ("OTHER", 65.7124, True)]
)
def test_fujisawa_antex(fujisawa, real, rover, h, unknown):
    flags = ("--antenna-type", rover, "--base-antenna-type", "TRM59800.80")
    outcome = fujisawa(*FUJISAWA_BASE, "--antex", real / "fujisawa-2021/test.atx", *flags)
    assert place(outcome)[2] == pytest.approx(h, abs=0.0003)
    assert ("antenna_unknown" in kinds(outcome)) == unknown


def test_geonet_static(cli, real):
    files = [
        real / "geonet-2005" / name for name in ("07590920.05o", "07590920.05n", "30400920.05o")
    ]
    base = ("--base-xyz", "-3978242.4348,3382841.1715,3649902.7667")
    outcome = cli("rinex", files[0], "--nav", files[1], "--base", files[2], *base, "--json")
    assert place(outcome) == near(35.160875024, 139.613838565, 70.2797, 0.0003)
    assert kinds(outcome) == {"antenna_height", "not_official"}


@pytest.mark.parametrize(
    ("rover", "orbits", "expected"),
    [
        ("geonet-2005/07590920.05o", "07590920.05n", (35.1608736, 139.6138358, 70.01)),
        ("fujisawa-2021/SEPT078M1.21O", "SEPT078M.21P", (35.3393260, 139.5221749, 64.24)),
        (
            "v4/KMS300DNK_R_20221591000_01H_30S_MO.crx",
            "KMS300DNK_R_20221591000_01H_MN.rnx.gz",
            (55.7046898, 12.5362582, 64.69),
        ),
        ("single/14601736.18o", "14601736.18n", (-33.7841960, 151.1298834, 94.77 - 2)),
    ],
)
def test_real_single_point_means(real, rover, orbits, expected):
    result = rinex(RinexJob([real / rover], [(real / rover).with_name(orbits)]), NO_MODEL)
    (point,) = result.heights.points
    found = point.position
    assert (found.latitude, found.longitude, found.ellipsoidal_height_m) == near(*expected, 0.3)
    assert "good to metres" in point.reasons[0] and point.sigma_m > 1


def test_real_rows_from_four_satellites_give_no_height(cli, real):
    rover, orbits = (next((real / "single").glob(name)) for name in ("CEDA*", "ELKO*"))
    outcome = cli("rinex", rover, "--nav", orbits)
    assert (outcome.code, outcome.out) == (2, "") and "can be trusted" in outcome.err


@pytest.fixture
def process(cli, write):
    """A synthetic pair at Dolores, with antennas of 2.0 and 1.5 m, under awkward names."""

    def run(*flags, rover=None, base=None, orbits=None, position=BASE_MARK):
        return cli(
            "rinex",
            write("año %Y $(x) ;.gz", rover or observations()),
            *("--nav", write("n a v", orbits or navigation())),
            *("--base", write("base", base or observations(BASE, "B", 1.5))),
            *("--base-position", position, "--model", "dolores", "--json", *flags),
        )

    return run


def test_a_planted_position_becomes_an_official_height(process):
    outcome = process("--strict")
    assert place(outcome) == near(*ROVER[:2], ROVER[2] - 2, 0.002)
    (point,) = outcome.json["points"]
    assert (point["name"], point["antenna_m"], point["official"]) == ("P1", 2, True)
    assert (outcome.json["mode"], outcome.json["base"]["antenna_m"]) == ("static", 1.5)


def test_a_flag_replaces_the_header_s_antenna_height(process):
    outcome = process("--antenna", "1,8", "--base-antenna", "1")
    assert place(outcome)[2] == pytest.approx(ROVER[2] - 1.8 - 0.5, abs=0.002)


def test_calibrations_apply_to_both_antennas_or_neither(process, write):
    file = write("a.atx", antex({"TALL2           NONE": 900, "TALL": 100, "LOW": 40}))
    pair = {"rover": observations(kind="TALL"), "base": observations(BASE, "B", 1.5, "LOW")}
    assert kinds(process(**pair)) == {"antenna_types"}
    assert place(process("--antex", file, **pair))[2] == pytest.approx(29.834 - 0.06, abs=0.002)
    outcome = process("--antex", file, "--antenna-type", "TAL", **pair)
    assert outcome.findings("antenna_unknown")[0]["items"] == ["TAL"]
    assert place(outcome)[2] == pytest.approx(29.834, abs=0.002)


def test_a_base_height_off_by_the_geoid_or_a_base_elsewhere(process):
    assert "base_height" in kinds(process(position=f"{BASE[0]},{BASE[1]},16.4"))
    assert "base_position" in kinds(process(position=f"{BASE[0] + 0.001},{BASE[1]},33.5"))


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"orbits": navigation(START + timedelta(days=1))}, "another day"),
        ({"orbits": navigation(version=4.0, message="CNAV")}, "no GPS, Galileo or QZSS orbit"),
        ({"orbits": observations(epochs=1)}, "not a RINEX navigation file"),
        ({"base": observations(BASE, start=START + timedelta(hours=1))}, "do not overlap"),
        ({"base": observations()}, "the same observations"),
        ({"rover": observations(most=2)}, "No epoch could be solved"),
        ({"rover": observations(antenna=150)}, "between 0 and 10"),
        ({"position": "-33.5,-58.2,35000"}, "not on the ground"),
        ({"position": "-33,5,-58,2,35,0"}, "three coordinates"),
    ],
)
def test_what_the_engine_would_pass_in_silence_is_named(process, files, cause):
    outcome = process(**files)
    assert (outcome.code, outcome.out) == (2, "") and cause in outcome.err


def test_single_point_and_summary(cli, write):
    rover, orbits = write("r", observations()), write("n", navigation(version=4.0))
    single = cli("rinex", rover, "--nav", orbits, "--model", "dolores", "--json")
    assert place(single) == near(*ROVER[:2], ROVER[2] - 2, 0.5)
    assert not single.json["points"][0]["official"]
    summary = cli("rinex", rover, "--json").json
    assert (summary["points"], summary["mode"], summary["rover"]["epochs"]) == ([], "summary", 20)
    assert "2.0000 m (header)" in cli("rinex", rover).out
    assert "fieldkit rinex" in cli("height", rover).err
    assert "four usable" in cli("rinex", write("4", observations(most=4)), "--nav", orbits).err
    assert "no such file" in cli("rinex", rover, "--nav", rover.with_name("gone")).err
    assert "only with a base" in cli("rinex", rover, "--base-position", BASE_MARK).err


def test_without_the_engine_it_says_what_is_missing(cli, write, monkeypatch):
    monkeypatch.setattr(engine, "find_spec", lambda name: None)
    rover = write("r", observations(epochs=1))
    assert "pyrtklib5" in cli("rinex", rover, "--nav", write("n", navigation())).err
    assert cli("rinex", rover).code == 0


def test_an_interruption_ends_the_child_and_removes_the_copies(monkeypatch):
    children = []

    class Watched(subprocess.Popen):
        def __init__(self, *arguments, **keywords):
            super().__init__(*arguments, **keywords)
            children.append((self, keywords["cwd"]))

    def interrupt(stage, fraction):
        raise KeyboardInterrupt

    monkeypatch.setattr(subprocess, "Popen", Watched)
    task = engine.Task(Run(Span(0, 1), "single"), [observations().encode()])
    with pytest.raises(KeyboardInterrupt):
        engine.solve([task, task], broadcast=[navigation().encode()], progress=interrupt)
    assert len(children) == 2
    assert all(child.wait(5) != 0 and not folder.exists() for child, folder in children)


@pytest.mark.parametrize(
    "text", ["0,90,100", "0,0; 90,0; 100,0", "0,0 90,0 100", "0 00 00 S, 90 E, 100", "0,6378237,0"]
)
def test_coordinates_as_people_type_them(text):
    assert parse_any_position(text) == pytest.approx((0, 90, 100), abs=1e-6)


@pytest.mark.parametrize(
    ("base", "doubts"),
    [
        ((*BASE[:2], BASE[2] - 1.5), ()),
        ((*BASE[:2], 16.4), ("base_height",)),
        ((BASE[0] + 0.001, BASE[1], 33.5), ("base_position",)),
    ],
)
def test_the_position_carries_its_base_and_doubts(write, base, doubts):
    files = [write("r", observations())], [write("n", navigation())]
    result = rinex(
        RinexJob(*files, [write("b", observations(BASE, "B", 1.5))], Geodetic(*base)), NO_MODEL
    )
    position = result.heights.points[0].position
    assert set(position.doubts) - {"unsteady_fix"} == set(doubts)
    assert parse_any_position(position.base) == pytest.approx(base)
    assert set(position.doubts) <= {f.kind for f in result.findings if f.items == ("P1",)}
    assert position.duration_s > 0 and not position.automatic
