import random
from statistics import fmean

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.formats import pos
from fieldkit.formats.options import ReadOptions

DEGREES = "latitude(deg) longitude(deg) height(m)"
TAIL = "12 0.004 0.003 0.009 0 0 0 0.0 9.9"


def solution(*rows, mode="Static", up=0, heights="ellipsoidal", clock="GPST", columns=DEGREES):
    """A synthetic solution file; each row is its position and quality."""
    lines = [
        f"% pos mode  : {mode}",
        f"% antenna1  : SOME TYPE ( 0.0000  0.0000 {up:7.4f})",
        f"% (lat/lon/height=WGS84/{heights},Q=1:fix)",
        f"%  {clock}  {columns} Q ns",
    ]
    lines += [f"2020/05/06 10:00:{20 + s}.000 {row} {TAIL}" for s, row in enumerate(rows)]
    return "\r\n".join(lines)


@pytest.fixture
def read(write):
    return lambda text, **options: pos.read(write("p.pos", text), ReadOptions(**options))


@pytest.mark.parametrize("form", ["llh", "xyz", "dms-utc"])
def test_real_static_solutions(public, form):
    path = public / f"gnss/pos/fujisawa-static-{form}.pos"
    (position,) = pos.read(path, ReadOptions()).items
    assert position.latitude == pytest.approx(35.339325770, abs=3e-9)
    assert position.longitude == pytest.approx(139.522173123, abs=3e-9)
    assert position.ellipsoidal_height_m == pytest.approx(65.7124, abs=1e-4)
    assert (position.grade, position.sigma_m) == ("fixed", pytest.approx(0.0103, abs=2e-4))
    epochs = pos.read(path, ReadOptions(), epochs=True).items
    assert (len(epochs), epochs[-1].time) == (60, "2021-03-19T12:00:41+00:00")
    assert epochs[0].sigma_m == pytest.approx(0.0073, abs=1e-4)


@pytest.mark.parametrize(("form", "cause"), [("geoid", "not ellipsoidal"), ("enu", "baseline")])
def test_real_solutions_that_are_no_ellipsoidal_position(public, form, cause):
    with pytest.raises(FieldkitError, match=cause):
        pos.read(public / f"gnss/pos/fujisawa-static-{form}.pos", ReadOptions())


@pytest.mark.parametrize(
    ("file", "grade", "count", "h"),
    [
        ("rtk", "fixed", 142, 41.3086),
        ("rtk", "float", 389, 51.7602),
        ("spp", "single", 550, 48.7962),
    ],
)
def test_real_moving_rovers(public, file, grade, count, h):
    path = public / f"gnss/pos/rover_1Hz_{file}.pos"
    rows = [row for row in pos.read(path, ReadOptions(), epochs=True).items if row.grade == grade]
    assert len(rows) == count
    assert fmean(row.ellipsoidal_height_m for row in rows) == pytest.approx(h, abs=1e-4)
    assert len(pos.read(path, ReadOptions()).items) > 1


def test_static_takes_the_last_row_and_kinematic_the_mean_of_the_fixed(read):
    rows = ["-33.5 -58.2 31.0 2", *["-33.5 -58.2 30.00 1"] * 5, "-33.5 -58.2 30.012 1"]
    assert read(solution(*rows)).items[0].ellipsoidal_height_m == 30.012
    mean = read(solution(*rows, mode="Kinematic")).items[0]
    assert mean.ellipsoidal_height_m == pytest.approx(30.002)


def test_a_static_fix_that_did_not_last_is_float(read):
    (position,) = read(solution("1 2 30 1", "1 2 31 2", "1 2 31 2"), antenna_m=0.0).items
    assert (position.ellipsoidal_height_m, position.is_survey_grade) == (31, False)


def test_a_static_solution_that_wanders_is_doubted(read):
    contents = read(solution(*(f"1 2 {30 + row / 10} 1" for row in range(8))))
    assert [finding.kind for finding in contents.findings] == ["unsteady_fix"]


def test_the_antenna_is_subtracted_once(read):
    def mark(up, **options):
        (position,) = read(solution("1 2 30 1", up=up), **options).items
        return position.ellipsoidal_height_m, position.antenna_m

    assert (mark(0), mark(0, antenna_m=2.0)) == ((30, None), (28, 2))
    assert mark(2) == mark(2, antenna_m=2.0) == (30, 2)
    with pytest.raises(FieldkitError, match="already subtracted"):
        mark(2, antenna_m=1.5)


def test_sexagesimal_just_south_of_the_equator_and_earth_centred(read):
    dms = solution("-0 30 00.0 -78 15 36.0 2800 1", columns="latitude(d'\") longitude(d'\")")
    (position,) = read(dms).items
    assert (position.latitude, position.longitude) == pytest.approx((-0.5, -78.26))
    (position,) = read(solution("0 6378237 0 1", columns="x-ecef(m) y-ecef(m)")).items
    assert (position.longitude, position.ellipsoidal_height_m) == pytest.approx((90, 100))


@pytest.mark.parametrize(
    ("clock", "utc"), [("GPST", "10:00:02"), ("UTC", "10:00:20"), ("JST", "01:00:20")]
)
def test_times_become_utc(read, clock, utc):
    assert read(solution("1 2 30 1", clock=clock)).items[0].time == f"2020-05-06T{utc}+00:00"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (solution("1 2 30 1", heights="geodetic"), "line 4: These heights are not ellipsoidal"),
        (solution("1 2 30 1").replace("WGS84", "Tokyo"), "does not say"),
        (solution("1 2 30 1", columns="e-baseline(m) n-baseline(m)"), "baseline"),
        (solution("1 2 30 1", "1 2 30 1")[:-40], "line 6: This is not a whole row"),
        (solution("1 2 nan 1"), "line 5"),
        (solution("1 2 30 0"), "no solution"),
        ("% program : x\n2020/05/06 10:00:00 1 2 30 1", "No header"),
    ],
)
def test_causes(read, text, cause):
    with pytest.raises(FieldkitError, match=cause):
        read(text)


def test_fuzz(read):
    noise, refused = random.Random(3), 0
    for _ in range(300):
        words = solution("1 2 30 1", "1 2 30 1", mode=noise.choice(["Static", "x"])).split(" ")
        words[noise.randrange(len(words))] = noise.choice(["", "nan", "-1", "1e999", "%", "\n"])
        try:
            assert read(" ".join(words)).items
        except FieldkitError:
            refused += 1
    assert 0 < refused < 300


@pytest.mark.parametrize(
    ("floats", "fixes", "float_h", "doubts"),
    [
        (30, 5, 30.38, ("unsteady_fix",)),
        (20, 12, 30.38, ("unsteady_fix",)),
        (20, 12, 30.03, ()),
        (8, 30, 30.38, ()),
    ],
)
def test_a_static_fix_in_a_minority_needs_the_float_s_support(read, floats, fixes, float_h, doubts):
    contents = read(solution(*[f"1 2 {float_h} 2"] * floats, *["1 2 30 1"] * fixes))
    assert contents.items[0].doubts == tuple(f.kind for f in contents.findings) == doubts


@pytest.mark.parametrize("mode", ["Static", "Kinematic"])
def test_the_age_of_a_slow_base_is_normal_and_more_is_not(read, mode):
    def aged(age):
        text = solution(*["1 2 30 1"] * 9, mode=mode).replace(" 0.0 9.9", f" {age} 9.9")
        (position,) = read(text).items
        return position.correction_age_s, position.doubts

    assert (aged(-29.0), aged(30.01)) == ((29, ()), (30.01, ()))
    assert aged(45) == (45, ("old_corrections",))


def test_a_header_that_hides_the_antenna(read):
    text = solution(*["1 2 30 1"] * 9).replace("antenna1", "inp file")
    contents = read(text, antenna_m=2.0)
    assert contents.items[0].doubts == ("antenna_unclear",)
    assert [(f.kind, f.items) for f in contents.findings] == [("antenna_unclear", ("p",))]
    assert not read(text, antenna_m=0.0).findings


def test_real_solutions_name_their_base_alike(public):
    paths = [public / f"gnss/pos/fujisawa-static-{form}.pos" for form in ("llh", "xyz", "dms-utc")]
    positions = [pos.read(path, ReadOptions()).items[0] for path in paths]
    assert {(p.base, p.doubts, p.duration_s, p.automatic) for p in positions} == {
        ("35.3266819,139.4660717,46.501", (), 59, True)
    }


def test_the_base_is_shown(public):
    notes = pos.read(public / "gnss/pos/fujisawa-static-xyz.pos", ReadOptions()).notes
    assert all(fact in notes[-1] for fact in ("5.3 km", "35.32668191", "46.5007 m"))
