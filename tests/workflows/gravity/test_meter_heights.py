"""Instrument heights, and the drifts and scales that tests add. Synthetic unless called real."""

from dataclasses import replace

import numpy as np
import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import GravityGradient, GravityReading, GravityStation
from fieldkit.workflows.sources import load
from tests.formats.test_scintrex import CG6
from tests.gravity.simulation import Campaign
from tests.workflows.gravity.test_adjust import adjusted, gravity, kinds, walk

HEADER = "/ CG-5 SURVEY\n/ LONG: 58.2 W\n/ LAT: 33.5 S\n/ GMT DIFF.: 0\n/ Tide Correction: NO\n"
REST = "10.0 5000.000 0.010 0.0 0.0 0.50 0.000 80 0 10:{:02}:00 45082.3 0.0000 2023/07/06\n"
HERE = "-33.5000000 -58.2000000"
BASE = [GravityStation("A", 979_000.0)]


@pytest.fixture
def dump(write):
    """A CG-5 file with no column line, from each reading's first cells and its notes."""

    def read(*stops):
        text = HEADER
        for minute, (first, *notes) in enumerate(stops):
            text += "".join(f"/\tNote: \t{note}\n" for note in notes)
            text += f"{first} {REST.format(minute)}"
        survey = load([write("dump.txt", text)])
        return [(r.name, r.instrument_height_m) for r in survey.of(GravityReading)], kinds(survey)

    return read


@pytest.mark.parametrize(
    ("note", "top_m"),
    [
        ("B 47.5 -11", -0.11),
        ("B 96,0 95,5", 0.955),
        ("B 46.7", 0.467),
        ("B hi=0,46", 0.46),
        ("B Altura: 46", 0.46),
        ("B 460 mm", 0.46),
    ],
)
def test_heights_in_notes(dump, note, top_m):
    found = dump((HERE, "A 46.5 46.2"), (HERE,), (HERE, "958.6", note), (HERE, "C windy"))
    heights = [("A", 0.251), ("A", 0.251), ("B", pytest.approx(top_m - 0.211)), ("C", None)]
    assert found == (heights, [])


@pytest.mark.parametrize(
    "notes", [["B 21"], ["B 0.46 0.46"], ["B 46 46 12"], ["B 5 m north"], ["A 46 46", "B"]]
)
def test_numbers_that_are_not_understood_are_reported(dump, notes):
    assert dump((HERE, *notes)) == ([("B", None)], ["note_unread"])


def test_with_station_numbers_a_height_ends_with_its_station(dump):
    found = dump(("1.0 7.0000", "46.1 46.1"), ("1.0 8.0000",), ("1.0 9.0000", "9 51.1 51.1"))
    assert found == ([("7", 0.25), ("8", None), ("9", 0.3)], [])


def test_first_cells_that_fit_neither_layout_are_refused(dump):
    with pytest.raises(FieldkitError, match="no column line"):
        dump(("12.3456789 45.6789012",))


def raised(gradient):
    stops = [("A", 0.3), ("B", 0.8)] * 3
    readings = walk(*((name, 100 - gradient * height) for name, height in stops))
    return [replace(r, instrument_height_m=h) for r, (_n, h) in zip(readings, stops, strict=True)]


def test_an_assumed_gradient_is_told_and_widens_the_sigma():
    result = adjusted(raised(0.3086), BASE)
    assert gravity(result)["B"] == pytest.approx(979_000, abs=1e-6)
    assert kinds(result) == ["gradient_assumed"]
    assert result.points[1].sigma_mgal == pytest.approx(0.05 * np.hypot(0.3, 0.8), abs=0.001)


def test_stations_own_gradients():
    result = adjusted(raised(0.19), BASE, [GravityGradient("B", 0.19)], gradients={"": -0.19})
    assert gravity(result)["B"] == pytest.approx(979_000, abs=1e-6)
    assert not result.findings and result.points[1].sigma_mgal < 0.002


def test_a_height_left_out_is_reported():
    readings = raised(0.3086)
    readings[2] = replace(readings[2], instrument_height_m=None)
    assert "meter_height_missing" in kinds(adjusted(readings, BASE))


def test_a_cg6_height_is_applied_once(write):
    readings = load([write("cg6.dat", CG6)]).of(GravityReading)
    for gradient in (0.3086, 0.2):
        result = adjusted(readings, tide="none", gradients={"007": gradient})
        assert gravity(result)["007"] == pytest.approx(1.25 + 0.5 * gradient, abs=1e-6)


@pytest.mark.parametrize(
    "options",
    [
        {"gradients": {"Z": 0.2}},
        {"gradients": {"": 190}},
        {"scales": {"Z": 1}},
        {"scales": {"": 0}},
    ],
)
def test_impossible_gradients_and_scales(options):
    with pytest.raises(FieldkitError) as error:
        adjusted(raised(0.3), **options)
    assert error.value.remedy


@pytest.mark.parametrize("polynomial", [(0.02,), (9, -2), (0.1, 0.05), (3, -2, 0.3)])
def test_the_degree_of_each_drift_is_chosen(polynomial):
    rng, truth = np.random.default_rng(1), {"A": 0, "B": -2, "C": -5, "D": 1.5}
    curve = np.polynomial.Polynomial((0, *polynomial))
    route = "ABCBACDCDBADA"
    curved = [(n, truth[n] + curve(at / 2) + rng.normal(0, 0.004)) for at, n in enumerate(route)]
    straight = [(name, truth[name] + rng.normal(0, 0.004)) for name in route]
    result = adjusted(walk(*curved, run="1"), walk(*straight, run="2"))
    assert [len(run.drift_polynomial) for run in result.runs] == [len(polynomial), 1]
    assert gravity(result) == pytest.approx(truth, abs=0.01)
    assert kinds(result) == ["no_control"]


def test_a_blunder_is_not_taken_for_a_curve():
    stops = [("A", 0), ("A", 0), ("B", 5), ("C", 7), ("A", 0.5), ("D", 1), ("E", 2), ("A", 0)]
    result = adjusted(walk(*stops, ("A", 0)), BASE)
    assert len(result.runs[0].drift_polynomial) == 1
    assert {"suspect_reading", "global_test_failed"} & {*kinds(result)}


def test_sound_surveys_gain_no_terms():
    for seed in range(10):
        truth = Campaign(seed)
        runs = adjusted(truth.readings, truth.absolutes("S0", "S1")).runs
        assert {len(run.drift_polynomial) for run in runs} == {1}


@pytest.mark.parametrize("factor", [1.02, 0.9])
def test_a_large_scale_over_a_small_range(factor):
    truth = {"A": 0, "B": -2, "C": -5, "D": -1.5}
    readings = [
        replace(reading, instrument=meter)
        for meter, k in (("CG-5 1", 1), ("CG-5 2", factor))
        for reading in walk(*((name, truth[name] / k) for name in "ABCDABCDA"))
    ]
    result = adjusted(readings, BASE)
    assert result.instruments[1].scale == pytest.approx(factor, abs=1e-6)
    assert kinds(result) == ["scale_unusual"] and "--scale" in result.findings[0].message
    other_way = adjusted(readings, BASE, scales={"2": 1.0})
    assert gravity(other_way)["C"] == pytest.approx(979_000 - 5 / factor, abs=1e-5)
    known = adjusted(readings, BASE, scales={"CG-5 2": factor})
    assert gravity(known)["C"] == pytest.approx(978_995, abs=1e-5) and not known.findings


def test_real_austrian_surveys_meet_their_official_values(cli, public, write):
    base = write("base.csv", "name,g_mgal\n0-173-02,980239.896\n0-071-01,980682.269\n")
    folder = public / "gravity"
    tie = cli("gravity", "adjust", folder / "n221005b.TXT", base, "--gradient", "0,19", "--json")
    assert tie.json["points"][1]["g_mgal"] == pytest.approx(980239.484, abs=0.015)
    assert not tie.json["findings"]
    line = cli("gravity", "adjust", folder / "e220706b.TXT", base, "--json").json
    (summit,) = (point for point in line["points"] if point["name"] == "0-101-30")
    assert abs(summit["g_mgal"] - 980484.647) < 2 * summit["sigma_mgal"] < 0.04


def test_heights_and_gradients_that_are_not_applied_are_reported(cli, write):
    rows = "".join(
        f"{name},2024-03-05 0{hour}:00,{3000 + 10 * (name != 'A')},0.2\n"
        for hour, name in enumerate(("A", "B-05", "A", "B-05", "A"))
    )
    sources = (
        write("readings.csv", f"name,time,reading_mgal,instrument_height_mm\n{rows}"),
        write("absolute.csv", "name,g_mgal,instrument_height_m\nA,979500,1.3\n"),
        write("gradients.csv", "name,gradient_mgal_per_m\nB-5,0.19\nC,0.2\n"),
    )
    result = cli("gravity", "adjust", *sources, "--tide", "none", "--json")
    assert result.findings("doubtful_unit") and result.findings("column_unused")
    assert [finding["items"] for finding in result.findings("similar_names")] == [["B-5", "B-05"]]
