"""Zenith sights from a total station's GSI, and from tables that leave their notation open."""

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Sight
from tests.formats.levels.synthetic import kinds, read
from tests.fuzzing import mutations

STATION = "110001+000000K1 84..10+01000000 85..10+02000000 86..10+00050000 88..10+00001450\n"
CODED = "410001+00000002 42....+000000K1 43....+00001450\n"
SIGHT = "110002+000000K2 21.322+10000000 22.322+09850000 31..00+00200000 87..10+00001600\n"
TRUE = (90, 88.65, 1.45, 1.6, 200)


def values(sight):
    heights = (sight.instrument_height_m, sight.target_height_m)
    return (sight.direction, sight.zenith, *heights, sight.slope_distance_m)


@pytest.mark.parametrize(
    "text",
    [
        STATION + SIGHT,
        CODED + SIGHT,
        CODED.replace("00001450", "0001.450") + SIGHT,
        CODED + "410002+00000003 42....+00001600\n" + SIGHT.replace(" 87..10+00001600", ""),
        STATION + SIGHT.replace("22.322+09850000", "22.323+08865000"),
        STATION + SIGHT.replace("22.322+09850000", "22.324+08839000"),
        STATION + SIGHT.replace("22.322+09850000", "22.325+15760000"),
        STATION + SIGHT.replace("31..00+00200000", "32..00+00199944"),
        CODED.replace("1450", "4757") + SIGHT.replace("31..00+00200000", "31..01+00656168"),
    ],
)
def test_each_way_to_record_one_sight(write, text):
    contents = read(write("day", text))
    [sight] = contents.items
    assert (sight.station, sight.target, kinds(contents)) == ("K1", "K2", [])
    assert values(sight) == pytest.approx(TRUE, abs=5e-4)


@pytest.mark.parametrize(
    "moved",
    [
        "410003+00000077 42....+000000K5 43....+00001520\n" + SIGHT,
        SIGHT.replace("\n", " 84..10+01000900\n"),
    ],
)
def test_a_sight_is_never_given_to_a_station_that_may_have_been_left(write, moved):
    contents = read(write("day", STATION + SIGHT + moved))
    assert (len(contents.items), kinds(contents)) == (1, ["incomplete_sight"])


def test_sights_with_no_station_are_refused(write):
    with pytest.raises(FieldkitError, match="from which station"):
        read(write("day", SIGHT))


def test_damaged_files_raise_only_our_error(write):
    outcomes = set()
    for data in mutations((STATION + SIGHT + CODED + SIGHT).encode(), 150):
        try:
            outcomes.add(bool(read(write("day", data)).items))
        except FieldkitError:
            outcomes.add(None)
    assert outcomes >= {True, None}


def table(write, *zeniths, heading="zenith"):
    rows = [f"{ends},{z},200,1.5,1.5" for ends, z in zip(("A,B", "B,A"), zeniths, strict=False)]
    return read(write("s.csv", "\n".join([f"station,target,{heading},SD,hi,ht", *rows])))


@pytest.mark.parametrize("zeniths", [["88.7512"], ["88 30 00"], ["88.5"], ["98.3333", "81.6680"]])
def test_degrees_raise_nothing_and_sd_is_the_slope_distance(write, zeniths):
    contents = table(write, *zeniths)
    assert (kinds(contents), contents.of(Sight)[0].slope_distance_m) == ([], 200)


@pytest.mark.parametrize(("zenith", "cause"), [("88.3000", "run together"), ("98.7333", "gons")])
def test_a_lone_angle_that_may_be_another_notation(write, zenith, cause):
    [finding] = table(write, zenith).findings
    assert (finding.kind, cause in finding.message) == ("doubtful_unit", True)
    assert kinds(table(write, zenith, heading="zenith_deg")) == []


@pytest.mark.parametrize(
    ("zeniths", "cause"), [(["88.3000", "91.3005"], "run together"), (["98.77", "101.23"], "gons")]
)
def test_opposite_sights_prove_another_notation(write, zeniths, cause):
    with pytest.raises(FieldkitError, match=cause):
        table(write, *zeniths)
