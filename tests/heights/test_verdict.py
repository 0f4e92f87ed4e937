"""One verdict, whichever command, export or function asks for it. All inputs are synthetic."""

import json
from collections import Counter

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fieldkit
from fieldkit.core.items import Position
from fieldkit.heights.repeats import combine
from fieldkit.network import assessment
from tests.gnss.synthetic import M21, stop
from tests.support import DOLORES, rows

HEADER = "name,latitude,longitude,ellipsoidal_height_m"
TOWN = [DOLORES / f"{name}.csv" for name in ("sections", "control", "eccentrics", "gnss")]
PLACES = [(-33.545, -58.228), (-33.545, -58.192), (-33.515, -58.228), (-33.515, -58.192)]
PLACES += [(-33.53, -58.21), (-33.5225, -58.201), (-33.5375, -58.2028), (-33.535, -58.22)]
GROUND = np.array([6.7, 9.7, 21.0, 16.6, 6.9, 13.7, 14.6, 11.2])
N = fieldkit.geoid_height(*np.array(PLACES).T)
ELLIPSOIDAL = GROUND + N + 0.1 + np.array([3, -8, 12, 5, -6, 2, -11, 4]) / 1000
POINT = f"{HEADER}\nQ,-33.532,-58.213,32.162\n"


def marks(h=ELLIPSOIDAL, height=GROUND, count=8, more=""):
    rows_ = zip(PLACES[:count], h, height, strict=False)
    lines = [f"P{at},{lat},{lon},{a:.3f},{b:.3f}" for at, ((lat, lon), a, b) in enumerate(rows_)]
    return "\n".join([f"{HEADER},height_m", *lines, more])


@pytest.fixture
def through(write, tmp_path):
    def fit_and_use(text, **options):
        fitted = fieldkit.fit(write("marks.csv", text), output=tmp_path / "m.json", **options)
        return fitted, fieldkit.height(write("point.csv", POINT), model=tmp_path / "m.json")

    return fit_and_use


@pytest.mark.parametrize("count", [3, 5, 8])
@pytest.mark.parametrize(
    ("h", "height", "words"),
    [
        (ELLIPSOIDAL, GROUND / 0.3048, "leveled heights rise"),
        (ELLIPSOIDAL / 0.3048, GROUND, "GNSS heights rise"),
        (ELLIPSOIDAL, ELLIPSOIDAL, "same kind"),
        (ELLIPSOIDAL - N, GROUND, "same kind"),
        (GROUND, ELLIPSOIDAL, "swapped"),
        (ELLIPSOIDAL, GROUND - N, "twice"),
        (ELLIPSOIDAL, ELLIPSOIDAL - N, "not leveled"),
    ],
)
def test_a_fit_to_the_wrong_columns_is_named_and_never_official(
    through, tmp_path, h, height, words, count
):
    for result in through(marks(h, height, count)):
        assert [words in f.message for f in result.findings if f.kind == "implausible_fit"] == [
            True
        ]
    assert not fieldkit.Model(tmp_path / "m.json").heights(*PLACES[0], h[0]).official.any()


@pytest.mark.parametrize("datum_m", [0, 0.91, -1.9, 100, 8])
def test_a_sound_fit_in_any_datum_raises_nothing(through, datum_m):
    fitted, used = through(marks(height=GROUND + datum_m))
    assert (fitted.findings, used.findings, used["points"][0]["official"]) == ((), (), True)


def test_a_poor_fit_gives_no_official_height_whatever_the_limit(write, tmp_path):
    rough = GROUND + np.array([2, -3, 2.5, -2, 3, -2.5, 1, -1]) / 10
    fieldkit.fit(write("m.csv", marks(height=rough)), output=tmp_path / "m.json")
    used = fieldkit.height(write("p.csv", POINT), model=tmp_path / "m.json", max_sigma_m=1)
    assert used.findings[0].kind == "poor_fit" and not used["points"][0]["official"]


def test_the_required_accuracy_is_the_same_in_height_fit_and_the_api(cli, write):
    table = write("p.csv", f"{HEADER},sigma_m\nA,-33.53,-58.21,30,0.05\nB,-33.531,-58.21,30,0.19\n")

    def official(*flags):
        points = cli("height", table, "--model", "dolores", "--json", *flags).json["points"]
        return [point["official"] for point in points]

    assert official() == [True, False]
    assert official("--max-sigma", "0,25") == [True, True]
    assert official("--max-sigma", "0.03") == [False, False]
    assert "metres" in cli("height", table, "--max-sigma", "50").err
    assert fieldkit.Model("dolores").heights(*M21).official.tolist() == [True]
    assert fieldkit.Model("dolores", max_sigma_m=0.01).heights(*M21).official.tolist() == [False]
    assert len(fieldkit.Model("dolores").heights(*M21)) == 5

    control = write("c.csv", "name,height_m\nA,12.9\nB,12.9\n")
    fitted = cli("fit", table, control, "--json")
    assert [point["name"] for point in fitted.json["points"]] == ["A"]
    assert fitted.findings("not_survey_grade")[0]["items"] == ["B"]
    assert len(cli("fit", table, control, "--max-sigma", "0.25", "--json").json["points"]) == 2


def test_a_grid_is_void_where_the_sigma_is_too_large(cli, write, tmp_path):
    corners = ["A,-33.50,-58.20", "B,-33.52,-58.20", "C,-33.50,-58.22", "D,-33.52,-58.2201"]
    lines = [f"{corner},30,{13 + at // 3 * 0.02}" for at, corner in enumerate(corners)]
    model, grid = tmp_path / "m.json", tmp_path / "m.gtx"
    fieldkit.fit(write("m.csv", "\n".join([f"{HEADER},height_m", *lines])), surface=4, output=model)
    assert cli("export", model, "-o", grid).code == 0
    latitude, longitude = np.meshgrid(
        np.linspace(-33.52, -33.5, 41), np.linspace(-58.22, -58.2, 41)
    )
    ours = fieldkit.Model(model).heights(latitude, longitude, 30)
    shift = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={grid}")
    theirs = shift.transform(longitude, latitude, np.full(latitude.shape, 30.0))[2]
    assert not ours.official[20, 20] and not np.isfinite(theirs[ours.sigma_m > 0.5]).any()
    assert np.isfinite(theirs).any() and abs(theirs[np.isfinite(theirs)] - 13).max() < 0.5


def test_three_occupations_give_one_height_in_the_fit_and_in_the_export(write, tmp_path):
    repeated = "".join(f"Q,-33.532,-58.213,{h}\n" for h in ("30.000", "30.100", "30.004"))
    table = write("q.csv", f"{HEADER}\n{repeated}")
    fitted = fieldkit.fit(table, write("c.csv", "name,height_m\nQ,12.8\n"))
    assert fitted["points"][0]["ellipsoidal_height_m"] == pytest.approx(30.002)
    used = fieldkit.height(table, model="dolores")
    assert [point["official"] for point in used["points"]] == [True, False, True]
    result = fieldkit.export(table, model="dolores", output=tmp_path / "out.csv")
    (row,) = rows(tmp_path / "out.csv")
    assert float(row["ellipsoidal_height_m"]) == pytest.approx(30.002)
    assert float(row["height_m"]) == pytest.approx(used["points"][0]["height_m"] + 0.002, abs=1e-4)
    assert [finding.kind for finding in result.findings] == ["occupations_disagree"]


@pytest.mark.parametrize(("apart_m", "used"), [(0.059, 2), (0.061, 0), (0.55, 0)])
def test_two_occupations_agree_within_60_mm(apart_m, used):
    assert len(combine([Position("A", 0, 0, 30), Position("A", 0, 0, 30 + apart_m)]).used) == used


@given(st.lists(st.floats(29.8, 30.2), min_size=2, max_size=6).flatmap(st.permutations))
def test_the_order_of_occupations_changes_nothing(heights_m):
    def used(values):
        combined = combine([Position("A", 0, 0, value) for value in values])
        return sorted(position.ellipsoidal_height_m for position in combined.used)

    assert used(heights_m) == used(sorted(heights_m))


def test_a_failed_check_in_a_file_is_covered_by_its_shift(cli, write):
    known = [row for row in rows(DOLORES / "gnss.csv") if row["name"] in ("M1", "M3")]
    lines = [
        f"{r['name']},{r['latitude']},{r['longitude']},{float(r['ellipsoidal_height_m']) + 0.35}"
        for r in known
    ]
    table = write("p.csv", "\n".join([HEADER, *lines, "K,-33.5281,-58.2137,30.762"]))

    def point(*flags):
        return cli("height", table, "--model", "dolores", "--json", *flags).json["points"][-1]

    assert not point()["official"] and not point("--shift", "-0.1")["official"]
    shifted = point("--shift", "-0,35")
    assert (shifted["official"], shifted["checked"], shifted["shift_m"]) == (True, True, -0.35)
    assert shifted["ellipsoidal_height_m"] == pytest.approx(30.412)


@pytest.mark.parametrize(("sound", "official"), [(1, False), (2, False), (3, True)])
def test_three_agreeing_marks_outvote_one_that_fails(write, sound, official):
    known = [row for row in rows(DOLORES / "gnss.csv") if "ecc" not in row["name"]][5 : 6 + sound]
    lines = [
        f"{r['name']},{r['latitude']},{r['longitude']},"
        f"{float(r['ellipsoidal_height_m']) + (0.002 if at else 0.4)}"
        for at, r in enumerate(known)
    ]
    table = write("p.csv", "\n".join([HEADER, *lines, "K,-33.5281,-58.2137,30.412"]))
    points = fieldkit.height(table, model="dolores")["points"]
    assert (points[0]["official"], points[-1]["official"]) == (False, official)


def test_a_mark_that_the_fit_turned_off_still_checks(through, write, tmp_path):
    fitted, _used = through(marks(h=ELLIPSOIDAL + 2 * (np.arange(8) == 4)))
    assert fitted["points"][4]["role"] == "off"
    for off_m in (0, 0.3):
        table = write("p.csv", f"{POINT}X,{PLACES[4][0]},{PLACES[4][1]},{ELLIPSOIDAL[4] + off_m}\n")
        point = fieldkit.height(table, model=tmp_path / "m.json")["points"][0]
        assert (point["official"], point["checked"]) == (not off_m, not off_m)


def test_the_report_keeps_a_stored_models_outlier_and_asserts_no_zero(write, tmp_path):
    table, job = (
        write("m.csv", marks(h=ELLIPSOIDAL + 2 * (np.arange(8) == 4))),
        tmp_path / "j.fieldkit",
    )
    fieldkit.fit(table, output=tmp_path / "m.json")
    fieldkit.import_files(job, table, tmp_path / "m.json")
    result = fieldkit.write_report(job, output=tmp_path / "r.html")
    assert [f.items for f in result.findings if f.kind == "outlier"] == [("P4",)]
    assert "Wharton" not in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_an_excluded_run_fails_nothing(cli, write):
    runs = "id,from,to,dh_m,length_m\nbad,A,B,1.050,900\nback,B,A,-1.000,900\nnext,B,C,1,900\n"
    sources = [write("s.csv", runs), write("c.csv", "name,height_m\nA,10\n")]
    assert cli("adjust", *sources, "--json").findings("run_failed")
    mended = cli("adjust", *sources, "--exclude", "bad", "--json").json
    assert ([f["kind"] for f in mended["findings"]], mended["relevel"]) == (["unchecked"], [])


def test_a_report_adjusts_and_diagnoses_once_and_a_flag_reaches_its_model(
    cli, tmp_path, monkeypatch
):
    calls = Counter()
    for name in ("adjust_network", "diagnose", "find_closures"):
        real = getattr(assessment, name)

        def counted(*arguments, name=name, real=real, **options):
            calls[name] += 1
            return real(*arguments, **options)

        monkeypatch.setattr(assessment, name, counted)
    assert cli("report", *TOWN, "-o", tmp_path / "r.html").code == 0
    assert calls == {"adjust_network": 1, "diagnose": 1, "find_closures": 1}

    cli("export", *TOWN, "--exclude", "L32", "-o", tmp_path / "a.csv")
    cli("fit", *TOWN, "--exclude", "L32", "-o", tmp_path / "m.json")
    model = json.loads((tmp_path / "m.json").read_text(encoding="utf-8"))
    exported = {row["name"]: row for row in rows(tmp_path / "a.csv")}
    for mark in model["marks"]:
        row = exported[mark["name"]]
        dn_m = float(row["height_m"]) - float(row["ellipsoidal_height_m"]) + float(row["geoid_m"])
        assert dn_m == pytest.approx(mark["dn_m"], abs=1e-4)


def known_rows(*off_m):
    known = [row for row in rows(DOLORES / "gnss.csv") if "ecc" not in row["name"]][5:]
    return [
        f"{r['name']},{r['latitude']},{r['longitude']},{float(r['ellipsoidal_height_m']) + off:.3f}"
        for r, off in zip(known, off_m, strict=False)
    ]


def test_with_no_times_a_failed_closing_check_unseats_the_rows_before_it(write):
    *good, closing = known_rows(0.002, 0.002, 0.002, 0.3)
    lines = [HEADER, good[0], "A,-33.53,-58.21,30", *good[1:], "B,-33.531,-58.21,30.3", closing]
    result = fieldkit.height(write("p.csv", "\n".join(lines)), model="dolores")
    assert [p["official"] for p in result["points"] if p["name"] in "AB"] == [True, False]
    assert [f.items for f in result.findings if f.kind == "base_unsettled"] == [("B",)]


@pytest.mark.parametrize("order", [1, -1])
def test_a_file_and_its_longer_copy_share_their_checks(write, tmp_path, order):
    lines = [HEADER, "A,-33.53,-58.21,30.3", *known_rows(0.3)]
    short = lines[:2] if order > 0 else [HEADER, lines[2]]
    files = [write("early.csv", "\n".join(short)), write("late.csv", "\n".join(lines))]
    fieldkit.import_files(tmp_path / "j.fieldkit", *files)
    points = fieldkit.height(tmp_path / "j.fieldkit", model="dolores")["points"]
    assert [point["official"] for point in points] == [False, False]


@pytest.mark.parametrize(
    ("again", "count"),
    [
        ("K,-33.528123,-58.213746,30.412", 1),
        ("K,-33.52812,-58.21375,30.41", 1),
        ("K,-33.528123451,-58.213745668,30.412", 1),
        ("K,-33.52812351,-58.21374561,30.412", 2),
    ],
)
def test_a_copy_with_fewer_decimals_is_no_second_occupation(write, tmp_path, again, count):
    first = write("a.csv", f"{HEADER}\nK,-33.52812345,-58.21374567,30.412\n")
    fieldkit.import_files(tmp_path / "j.fieldkit", first, write("b.csv", f"{HEADER}\n{again}\n"))
    points = fieldkit.height(tmp_path / "j.fieldkit", model="dolores")["points"]
    assert (len(points), points[0]["latitude"]) == (count, -33.52812345)


def test_the_longer_of_two_copies_of_a_log_wins_on_any_laptop(write, tmp_path):
    jobs = [tmp_path / f"{name}.fieldkit" for name in "ab"]
    for job, data in zip(
        jobs, (stop(0, 10, 32), stop(0, 10, 32) + stop(10, 30, 32.004)), strict=True
    ):
        fieldkit.import_files(job, write("P7.nmea", data), antenna_m=2)
    assert fieldkit.sync(*jobs, join=True).findings == ()
    (point,) = fieldkit.height(jobs[0], model="dolores")["points"]
    assert point["ellipsoidal_height_m"] == pytest.approx(30.003)
