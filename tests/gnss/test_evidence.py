"""What a log or a live occupation leaves on its positions. All inputs are synthetic."""

import random

import pytest

from fieldkit.core.kinds import KINDS
from fieldkit.gnss.average import Average
from fieldkit.gnss.decoder import Decoder
from fieldkit.gnss.occupation import Occupation
from fieldkit.gnss.points import doubt_findings, epoch_points, stop_points
from fieldkit.gnss.track import track_of
from tests.gnss.synthetic import M21, clock, fix, gga, place, sentence, still, stop

HERE = place(*M21[:2])


def explained(positions, findings):
    """The positions, once each doubt is seen to have its finding, and each finding its doubt."""
    doubts = {(position.name, kind) for position in positions for kind in position.doubts}
    assert doubts == {(name, finding.kind) for finding in findings for name in finding.items}
    assert all(finding.kind in KINDS and "{" not in finding.message for finding in findings)
    return positions


def logged(fixes, **options):
    points = stop_points(track_of(fixes), "log", 0.0, **options)
    return explained(points.positions, points.findings)


def live(fixes, seconds=3600):
    occupation = Occupation("P", 0.0, seconds)
    for one in fixes:
        if not occupation.done:
            occupation.add(one)
    mean = occupation.mean()
    return explained([mean.position("P", 0.0)], list(doubt_findings("P", mean)))


def decoded(stream):
    decoder = Decoder()
    return decoder.feed(stream) + decoder.flush()


def run(*parts):
    """Fixes at 1 Hz from parts of (seconds, h, fields); h is None for a silence."""
    fixes, second = [], 0
    for seconds, h, fields in parts:
        if h is not None:
            fixes += [fix(second + s, h, **fields) for s in range(seconds)]
        second += seconds
    return fixes


def ggk(second, quality=3, h=M21[2]):
    return sentence(f"PTNL,GGK,{clock(second)},030421,{HERE},{quality},09,1.9,EHT{h:.3f},M")


FLOAT = {"grade": "float"}
DOUBTFUL = {
    "old": (run((20, 30, {"age": 45})), "old_corrections"),
    "two bases": (run((10, 30, {}), (10, 30.02, {"base": "0412"})), "base_changed"),
    "early step": (run((10, 30, {}), (120, 30.19, {})), "moved"),
    "late step": (run((600, 30, {}), (8, 29.85, {})), "moved"),
    "drift": ([fix(s, 30 - 0.002 * s) for s in range(120)], "moved"),
    "passing": (run((40, 30, {}), (15, 30.3, {}), (45, 30, {})), "unsteady_fix"),
    "brief": (run((20, 30.5, FLOAT), (3, 30, {})), "unsteady_fix"),
    "rare": (run((55, 30.4, FLOAT), (6, 30, {})), "unsteady_fix"),
    "lost": (run((90, 30.4, FLOAT), (15, 30, {}), (90, 30.4, FLOAT)), "unsteady_fix"),
    "denied": (run((600, 30.4, FLOAT | {"sigma": 0.01}), (40, 30, {})), "unsteady_fix"),
    "decimetres": (decoded(stop(0, 20, places=1, separation="15.0")), "coarse_altitude"),
    "whole metres": (decoded(stop(0, 20, separation="15")), "coarse_altitude"),
    "no geoid": (decoded(stop(0, 20, separation="0.0")), "zero_separation"),
}
SOUND = {
    "3 s": run((4, 30, {"age": 1})),
    "slow link": run((60, 30, {"age": 30})),
    "late epochs": run((30, 30, {"age": 1}), (8, 30.025, {"age": 40}), (30, 30, {"age": 1})),
    "link lost": run((20, 30, {"age": 2}), (200, 30.2, {"age": 90})),
    "converged": run((300, 30.4, FLOAT | {"sigma": 0.2}), (15, 30, {})),
    "SBAS first": run((30, 31, {"grade": "differential", "base": "0133"}), (15, 30, {})),
    "id now and then": run((9, 30, {"base": ""}), (9, 30, {}), (9, 30, {"base": ""})),
    "spike": run((30, 30, {}), (1, 30.5, {}), (30, 30, {})),
    "pole set down": run((3, 30.15, {}), (60, 30, {})),
}


@pytest.mark.parametrize("observe", [logged, live])
@pytest.mark.parametrize("case", DOUBTFUL)
def test_a_doubt_is_on_the_position(observe, case):
    fixes, kind = DOUBTFUL[case]
    assert {position.doubts for position in observe(fixes)} == {(kind,)}


@pytest.mark.parametrize("observe", [logged, live])
@pytest.mark.parametrize("case", SOUND)
def test_a_sound_occupation_has_none(observe, case):
    (position,) = observe(SOUND[case])
    if (observe, case) == (live, "pole set down"):  # It was begun before the pole was down.
        assert "moved" in position.doubts
    else:
        assert (position.doubts, position.ellipsoidal_height_m) == ((), pytest.approx(30))


@pytest.mark.parametrize(("observe", "automatic"), [(logged, True), (live, False)])
def test_base_age_and_duration(observe, automatic):
    (position,) = observe(run((9, 30, {"age": 1}), (12, 30, {"age": 2})))
    found = (position.base, position.correction_age_s, position.duration_s, position.automatic)
    assert found == ("0001", 2, 20, automatic)


def test_one_fix_carries_its_evidence():
    old, fresh = (Average.of_one(fix(0, age=age)).position("", 2.0) for age in (45, 8))
    assert (old.doubts, old.base, old.correction_age_s) == (("old_corrections",), "0001", 45)
    assert not fresh.doubts and not Average.of_one(fix(0, grade="differential", age=90)).doubts
    points = epoch_points(track_of(run((2, 30, {"age": 45}), (1, 30, {}))), 2.0)
    positions = explained(points.positions, points.findings)
    assert [(p.correction_age_s, p.base) for p in positions[1:]] == [(45, "0001"), (None, "0001")]
    assert len(points.findings) == 1


def test_two_bases_are_never_averaged():
    mixed = [fix(s, 30 + 0.02 * (s % 2), base=("0001", "0412")[s % 2]) for s in range(20)]
    found = [(p.base, round(p.ellipsoidal_height_m, 3)) for p in (*logged(mixed), *live(mixed))]
    assert found == [("0001", 30), ("0412", 30.02), ("0412", 30.02)]
    again = logged(run((20, 30, {}), (300, None, {}), (20, 30.02, {"base": "0412"})))
    assert [(p.base, p.doubts) for p in again] == [("0001", ()), ("0412", ())]


def test_a_moment_of_fix_between_outages():
    for fixes in ([fix(0)], [fix(s / 10) for s in range(9)]):
        assert logged(fixes, outages=True)[0].doubts == ("unsteady_fix",)
        assert not logged(fixes)[0].doubts
    assert not logged(run((10, 30, {})), outages=True)[0].doubts


def test_rounding_is_never_averaged_away():
    stream = b"".join(gga(s, 30 + s // 9 % 2 / 10, places=1, separation="15.0") for s in range(900))
    (position,) = logged(decoded(stream))
    assert position.sigma_m > 0.1 / 6**0.5 and position.doubts == ("coarse_altitude",)
    trimmed = stop(0, 20, 30.004, separation="15.0") + gga(20, 30, places=1, separation="15.0")
    assert not logged(decoded(trimmed))[0].doubts


@pytest.mark.parametrize(
    ("other", "grade", "h", "doubts"),
    [
        (ggk, "fixed", 29.834, ()),
        (lambda s: ggk(s, 15), "float", 29.834, ()),
        (lambda s: b"" if s % 5 else ggk(s, 4), "differential", 29.834, ()),
        (lambda s: ggk(s, 0), "fixed", 29.834, ("sentences_disagree",)),
        (lambda s: ggk(s, h=31.8), "fixed", 31.8, ("sentences_disagree",)),
        (lambda s: f"GNGNS,{clock(s)},{HERE},FF,13,0.9,14.834,15.000,,", "float", 29.834, ()),
        (lambda s: f"GNRMC,{clock(s)},A,{HERE},0.0,,030421,,,F,V", "float", 29.834, ()),
        (lambda s: f"GNRMC,{clock(s)},A,{HERE},0.0,,030421,,,D,V", "fixed", 29.834, ()),
    ],
)
def test_every_sentence_of_an_epoch_is_heard(other, grade, h, doubts):
    others = [sentence(one) if isinstance(one, str) else one for one in map(other, range(20))]
    (position,) = logged(decoded(b"".join(gga(s) + one for s, one in enumerate(others))))
    found = (position.grade, position.ellipsoidal_height_m, position.doubts)
    assert found == (grade, pytest.approx(h), doubts)


def test_ggk_replaces_a_rounded_gga():
    (position,) = logged(decoded(b"".join(gga(s, places=1) + ggk(s) for s in range(9))))
    assert (position.ellipsoidal_height_m, position.doubts) == (pytest.approx(29.834), ())


def test_wandering_noise_is_one_stop_and_a_step_in_it_is_found():
    noise = random.Random(5)
    for correlation_s in (30, 120, 120, 300):
        fixes = still(noise, 3600, 0.04, correlation_s)
        assert [position.doubts for position in (*logged(fixes), *live(fixes))] == [(), ()]
        stepped = still(noise, 3600, 0.04, correlation_s, 0.19, noise.randrange(10, 3590))
        assert [position.doubts for position in logged(stepped)] == [("moved",)] * 2


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize("way", ["fixed", "lower", "silence"])
@pytest.mark.parametrize(("grade", "metres"), [("float", 1.3), ("differential", 5), ("single", 15)])
def test_a_lower_grade_in_another_place_is_its_own_point(grade, metres, way, backwards):
    walked = {"grade": "fixed" if way == "fixed" else grade}
    walk = [(1, 30, walked | {"north": step * 0.7}) for step in range(int(metres / 0.7) + 1)]
    parts = [
        (60, 30, {}),
        *([(40, None, {})] if way == "silence" else walk),
        (90, 31, {"grade": grade, "north": metres}),
    ]
    order = -1 if backwards else 1
    assert [p.grade for p in logged(run(*parts[::order]))] == ["fixed", grade][::order]


def test_lower_grades_in_one_place_are_no_points():
    noise = random.Random(2)
    for _ in range(20):
        parts = [(1, 33, {"grade": "single", "north": noise.gauss(6, 1)}) for _ in range(40)]
        parts += [(1, 30.5, FLOAT | {"north": 1.4 * 0.97**s}) for s in range(90)]
        parts += [(60, 30, {})]
        parts += [
            (1, 31, {"grade": "differential", "north": noise.gauss(2, 0.3)}) for _ in range(60)
        ]
        assert [(p.grade, p.doubts) for p in logged(run(*parts))] == [("fixed", ())]


def test_a_start_in_a_lower_grade_does_not_hide_a_later_stop_in_it():
    dgps = {"grade": "differential"}
    walk = [(1, 30, dgps | {"north": step}) for step in range(1, 5)]
    fixes = run((60, 30, dgps), (60, 30, {}), *walk, (60, 28, dgps | {"north": 5}))
    assert [round(p.ellipsoidal_height_m) for p in logged(fixes)] == [30, 28]
