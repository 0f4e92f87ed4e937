from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import GravityReading, GravityStation, Mark
from fieldkit.core.survey import Survey
from fieldkit.gravity.tide import tide_correction_mgal
from fieldkit.workflows.gravity.adjust import adjust_gravity
from fieldkit.workflows.sources import load
from tests.gravity.simulation import LATITUDE, LONGITUDE, START, Campaign


def adjusted(*groups, **options):
    return adjust_gravity(Survey.from_items(item for group in groups for item in group), **options)


def kinds(result):
    return [finding.kind for finding in result.findings]


def gravity(result):
    return {point.name: point.g_mgal for point in result.points}


def walk(*stops, minutes=30, run=""):
    """Readings that need no tide, from pairs of a station and a value."""
    moments = (START + timedelta(minutes=minutes * at) for at in range(len(stops)))
    return [
        GravityReading(name, moment.isoformat(), value, run=run, tide_mgal=0.0)
        for (name, value), moment in zip(stops, moments, strict=True)
    ]


def with_tide(reading, stated, error=0.0):
    moment = datetime.fromisoformat(reading.time).timestamp()
    tide = float(tide_correction_mgal(moment + error, LATITUDE, LONGITUDE))
    value = reading.reading_mgal + tide
    return replace(reading, reading_mgal=value, tide_mgal=tide if stated else None)


def test_planted_gravity_drift_and_scale_come_back_exactly():
    truth = Campaign(noise=(0, 0))
    result = adjusted(truth.readings, truth.absolutes("S0", "S1"))
    assert gravity(result) == pytest.approx(truth.g, abs=1e-6)
    assert {m.name: m.scale for m in result.instruments} == pytest.approx(truth.scales, abs=1e-8)
    drifts = {run.run: run.drift_mgal_per_hour for run in result.runs}
    assert drifts == pytest.approx(truth.drifts, abs=1e-7)
    assert not result.findings


def test_sigmas_are_honest_and_instruments_are_weighed_by_their_noise():
    errors, noises = [], []
    for seed in range(40):
        truth = Campaign(seed)
        result = adjusted(truth.readings, truth.absolutes("S0", "S1"))
        loose = [point for point in result.points if not point.fixed]
        errors += [(p.g_mgal - truth.g[p.name]) / p.sigma_mgal for p in loose]
        noises.append([meter.sigma_mgal for meter in result.instruments])
    assert 0.8 < np.std(errors) < 1.25
    assert np.mean(noises, axis=0) == pytest.approx([0.005, 0.015], rel=0.1)


def test_it_equals_adjusting_differences_correlated_by_minus_a_half():
    truth = Campaign(3, stations=10, runs=2, scales=(1.0,), noise=(0.01,))
    result = adjusted(truth.readings, truth.absolutes("S0"))
    rows, values = [], []
    for run in (0, 1):
        visits = [visit for visit in result.visits if visit.run.label == f"R{run}"]
        design = np.zeros((len(visits), 12))
        for row, visit in zip(design, visits, strict=True):
            row[[int(visit.station[1:]), 10 + run]] = 1, (visit.time_s - visits[0].time_s) / 3600
        count = len(visits) - 1
        whiten = np.linalg.cholesky(
            np.eye(count) - np.eye(count, k=1) / 2 - np.eye(count, k=-1) / 2
        )
        readings = [visit.reading_mgal + visit.tide_mgal("auto") for visit in visits]
        rows.append(np.linalg.solve(whiten, np.diff(design, axis=0))[:, 1:])
        values.append(np.linalg.solve(whiten, np.diff(readings)))
    design = np.vstack(rows)
    solution, (squares,), *_ = np.linalg.lstsq(design, np.concatenate(values))
    sigmas = np.sqrt(np.linalg.inv(design.T @ design).diagonal() * squares / (len(design) - 11))
    points = sorted(result.points, key=lambda point: point.name)[1:]
    assert [p.g_mgal - 979_500 for p in points] == pytest.approx(solution[:9], abs=1e-7)
    assert [p.sigma_mgal for p in points] == pytest.approx(sigmas[:9], rel=0.02)


def test_a_drift_of_second_degree():
    stops = [
        (name, 100 * (name == "B") + 0.02 * t + 0.003 * t**2) for t, name in enumerate("ABABAB")
    ]
    result = adjusted(walk(*stops, minutes=60), drift_degree=2)
    assert result.runs[0].drift_polynomial == pytest.approx((0.02, 0.003))
    assert gravity(result) == pytest.approx({"A": 0, "B": 100})


@pytest.mark.parametrize("size", [0.15, -100])
def test_blunders_are_found_sized_and_left_out(size):
    truth = Campaign(1)
    for at, error in ((3, size), (40, 0.3)):
        reading = truth.readings[at]
        truth.readings[at] = replace(reading, reading_mgal=reading.reading_mgal + error)
    result = adjusted(truth.readings, truth.absolutes("S0", "S1"))
    found = {finding.items: finding.size for finding in result.findings}
    planted = {(truth.readings[3].name,): size, (truth.readings[40].name,): 0.3}
    assert found == pytest.approx(planted, abs=0.04)
    assert gravity(result) == pytest.approx(truth.g, abs=0.015)
    assert [at for at, v in enumerate(result.as_json()["visits"]) if not v["used"]] == [3, 40]


def test_of_two_visits_that_disagree_neither_is_believed():
    truth = Campaign(1)
    for at, error in ((3, 0), (27, 1)):
        reading = truth.readings[at]
        value = reading.reading_mgal + (979_600 + error - truth.g[reading.name]) / 1.0004
        truth.readings[at] = replace(reading, name="X", reading_mgal=value)
    result = adjusted(truth.readings, truth.absolutes("S0", "S1"))
    (finding,), (point,) = result.findings, [p for p in result.points if p.name == "X"]
    assert (finding.items, finding.size) == (("X",), pytest.approx(1, abs=0.03))
    assert "no test can say" in finding.message
    assert abs(point.g_mgal - 979_600) < point.sigma_mgal


def test_a_stray_reading_is_dropped_from_its_visit():
    stops = [("A", 10.0), ("A", 10.002), ("A", 10.9), ("A", 9.998), ("B", 15.0), ("A", 10.0)]
    result = adjusted(walk(*stops, minutes=1), [GravityStation("A", 979_000.0)])
    assert gravity(result)["B"] == pytest.approx(979_005, abs=1e-6)
    assert [(f.kind, f.size) for f in result.findings] == [
        ("suspect_reading", pytest.approx(0.9, abs=0.002))
    ]


def test_a_blunder_too_poorly_checked_to_locate_fails_the_global_test():
    result = adjusted(walk(("A", 0), ("B", 5), ("A", 0), ("B", 6)), [GravityStation("A", 979e3)])
    assert kinds(result) == ["global_test_failed"]
    assert result.points[1].sigma_mgal > 0.3


def test_a_wrong_absolute_station_is_blamed_and_not_the_readings():
    truth = Campaign(2)
    truth.g["S5"] += 0.5
    result = adjusted(truth.readings, truth.absolutes("S0", "S1", "S5", "S7"))
    assert [(f.kind, f.items) for f in result.findings] == [("control_conflict", ("S5",))]
    assert result.findings[0].size == pytest.approx(0.5, abs=0.02)


def test_a_potsdam_value_among_two_absolutes_shows_in_the_scale():
    truth = Campaign(2, scales=(1.0,))
    truth.g["S1"] += 15
    assert kinds(adjusted(truth.readings, truth.absolutes("S0", "S1"))) == ["scale_unusual"]
    (finding,) = adjusted(truth.readings, truth.absolutes("S0", "S1"), fixed_scale=True).findings
    assert (finding.items, finding.size) == (("S0", "S1"), pytest.approx(15, abs=0.02))


def test_weighted_absolutes_share_their_misfit():
    known = [GravityStation("A", 979_000.0, 0.1), GravityStation("B", 979_005.1, 0.1)]
    result = adjusted(walk(*[("A", 0), ("B", 5)] * 4), known)
    assert gravity(result) == pytest.approx({"A": 979_000.05, "B": 979_005.05}, abs=1e-4)
    assert result.points[0].sigma_mgal == pytest.approx(0.1 / np.sqrt(2), rel=0.01)
    assert result.instruments[0].sigma_scale is None and not result.findings


def test_with_one_absolute_scales_are_relative_to_one_instrument():
    truth = Campaign(noise=(0, 0))
    first, second = adjusted(truth.readings, truth.absolutes("S0")).instruments
    assert (first.scale, first.sigma_scale) == (1, None)
    assert second.scale == pytest.approx(0.9993 / 1.0004, abs=1e-6)


def test_a_piece_with_no_absolute_stays_relative_and_an_open_run_has_no_drift():
    tied, loose = walk(("A", 1), ("B", 3), ("A", 1), run="1"), walk(("C", 7), ("D", 9), run="2")
    result = adjusted(tied, loose, [GravityStation("B", 979_000.0)])
    assert gravity(result) == pytest.approx({"A": 978_998, "B": 979_000, "C": 0, "D": 2})
    found = [(finding.kind, finding.items) for finding in result.findings]
    assert found == [("drift_unknown", ("2",)), ("no_control", ("C", "D"))]
    assert result.runs[1].drift_mgal_per_hour is None


def test_unnamed_runs_end_at_a_long_break():
    truth = Campaign(noise=(0, 0))
    result = adjusted([replace(r, run="") for r in truth.readings], truth.absolutes("S0", "S1"))
    assert len(result.runs) == 6
    assert gravity(result) == pytest.approx(truth.g, abs=1e-6)


@pytest.mark.parametrize("tide", ["auto", "recompute", "none"])
def test_a_tide_that_the_readings_hold_is_never_applied_again(tide):
    truth = Campaign(scales=(1.0,), noise=(0,))
    result = adjusted(
        [with_tide(r, True) for r in truth.readings], truth.absolutes("S0"), tide=tide
    )
    assert gravity(result) == pytest.approx(truth.g, abs=1e-6)


def test_a_table_that_holds_the_tide_without_saying_so_is_noticed():
    truth = Campaign(scales=(1.0,), noise=(0.005,))
    readings = [with_tide(reading, False) for reading in truth.readings]
    assert "tide_doubtful" in kinds(adjusted(readings, truth.absolutes("S0")))
    assert not adjusted(readings, truth.absolutes("S0"), tide="none").findings


def test_a_wrong_time_zone_in_the_instrument_is_reported_and_can_be_mended():
    truth = Campaign(scales=(1.0,), noise=(0,))
    readings = [with_tide(reading, True, error=3 * 3600) for reading in truth.readings]
    assert "tide_mismatch" in kinds(adjusted(readings, truth.absolutes("S0")))
    mended = adjusted(readings, truth.absolutes("S0"), tide="recompute")
    assert gravity(mended) == pytest.approx(truth.g, abs=1e-6)


def test_the_tide_needs_a_position_from_the_readings_or_a_mark():
    truth = Campaign(scales=(1.0,), noise=(0,))
    readings = [replace(r, latitude=None, longitude=None) for r in truth.readings]
    assert "no_tide" in kinds(adjusted(readings, truth.absolutes("S0")))
    placed = adjusted(readings, truth.absolutes("S0"), [Mark("S1", "", LATITUDE, LONGITUDE)])
    assert gravity(placed) == pytest.approx(truth.g, abs=1e-6)


@pytest.mark.parametrize(
    ("items", "words"),
    [
        ([GravityStation("A", 979e3)], "no gravimeter readings"),
        ([GravityReading("A", "noon", 1.0)], "date and time"),
        (
            [*walk(("A", 1)), GravityStation("A", 979e3), GravityStation("A", 978e3)],
            "two different",
        ),
    ],
)
def test_unusable_input(items, words):
    with pytest.raises(FieldkitError, match=words):
        adjusted(items)


def test_the_command_writes_a_table_that_reads_back(cli, write, tmp_path):
    readings = write(
        "readings.csv",
        "name;time;reading_mgal\n"
        "A;2024-03-04 10:00;2000,00\n=B;2024-03-04 11:00;2010,05\nA;2024-03-04 12:00;2000,10\n",
    )
    base, output = write("base.csv", "name,g_mgal\nA,979600\n"), tmp_path / "stations.csv"
    refused = cli("gravity", "adjust", readings, "--tide", "none", "-o", output)
    assert refused.code == 2 and "relative" in refused.err and not output.exists()
    assert cli("gravity", "adjust", readings, base, "-o", base).code == 2
    done = cli("gravity", "adjust", readings, base, "--tide", "none", "-o", output, "--strict")
    assert done.code == 0 and "979610.000" in done.out
    stations = [(s.name, s.g_mgal) for s in load([output]).of(GravityStation)]
    assert stations == [("A", 979_600), ("=B", 979_610)]


def test_the_real_cg5_days_agree_with_each_other(public):
    readings = load([public / "gravity" / "cg5.txt"]).of(GravityReading)
    whole = adjusted(readings)
    assert len(whole.runs) == 4 and max(point.sigma_mgal for point in whole.points) < 0.002
    for day in ("15", "19", "21", "23"):
        alone = adjusted([reading for reading in readings if reading.time[8:10] == day])
        for point in alone.points:
            assert abs(point.g_mgal - gravity(whole)[point.name]) <= min(3 * point.sigma_mgal, 0.01)


def test_the_real_cg6_loop_equals_its_reduction_by_hand(cli, public):
    path = public / "gravity" / "cg6.dat"
    values = [float(row.split()[3]) for row in path.read_text().splitlines() if row[0] != "/"]
    base = [np.mean(values[:8]), np.mean(values[34:])]
    expected = np.mean(values[16:24]) - np.interp(19.5, [3.5, 38], base)
    points = cli("gravity", "adjust", path, "--json").json["points"]
    assert points[2]["g_mgal"] == pytest.approx(expected, abs=1e-6)
