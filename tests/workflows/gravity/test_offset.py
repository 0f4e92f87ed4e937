from dataclasses import replace

import numpy as np
import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import GravityStation
from fieldkit.core.survey import Survey
from fieldkit.gravity.normal import gravity_from_bouguer_mgal
from fieldkit.workflows.gravity.offset import gravity_offset
from fieldkit.workflows.sources import load
from tests.gravity.simulation import rough_anomaly


def survey(seed, offset=0.0, west=-57):
    """Synthetic stations numbered from 0, whatever the seed."""
    latitude, longitude, height = (
        np.random.default_rng(seed).uniform((-33, west, 0), (-32, west + 1, 900), (200, 3)).T
    )
    g = gravity_from_bouguer_mgal(rough_anomaly(latitude, longitude), latitude, height) + offset
    rows = enumerate(zip(g, latitude, longitude, height, strict=True))
    return Survey.from_items(GravityStation(str(at), g, None, *place) for at, (g, *place) in rows)


def test_common_stations_give_the_offset_without_the_one_that_moved(cli, write):
    old = write("old.csv", "name,g_mgal\nA,979615.02\nB,979714.98\nC,979815\nD,979921\nE,979100\n")
    new = write("new.csv", "name,g_mgal\nA,979600\nB,979700\nC,979800\nD,979900\n")
    found = cli("gravity", "offset", old, "--against", new, "--json").json
    assert (found["offset_mgal"], found["method"]) == (pytest.approx(15), "common")
    assert [finding["items"] for finding in found["findings"]] == [["D"]]
    assert "Potsdam" in cli("gravity", "offset", old, "--against", new).out


def test_surveys_that_share_only_their_numbering_are_compared_by_prediction():
    results = [gravity_offset(survey(seed, 14.9), survey(seed + 50)) for seed in range(12)]
    assert {result.method for result in results} == {"predicted"}
    errors = [(r.offset.value_mgal - 14.9) / r.offset.sigma_mgal for r in results]
    assert 0.5 < np.sqrt(np.mean(np.square(errors))) < 1.6
    assert max(result.offset.sigma_mgal for result in results) < 0.2


def test_one_number_that_falls_on_the_same_place_is_chance():
    reference = survey(1)
    stations = [*survey(0, 15).of(GravityStation)[1:], reference.of(GravityStation)[0]]
    assert gravity_offset(Survey.from_items(stations), reference).method == "predicted"


def test_one_common_station_is_unchecked():
    one, other = (Survey.from_items([GravityStation("A", g)]) for g in (979_001.0, 979_000.0))
    assert [finding.kind for finding in gravity_offset(one, other).findings] == ["offset_weak"]


def test_surveys_that_do_not_overlap_are_refused():
    with pytest.raises(FieldkitError, match="do not overlap"):
        gravity_offset(survey(0), survey(1, west=-50))


def test_an_offset_planted_in_real_stations(public):
    known, withheld = (
        load([public / f"gravity/south-africa-{name}.csv"]) for name in ("stations", "withheld")
    )
    raised = (replace(s, g_mgal=s.g_mgal + 15) for s in withheld.of(GravityStation))
    offset = gravity_offset(Survey.from_items(raised), known).offset
    assert abs(offset.value_mgal - 15) < 2 * offset.sigma_mgal < 0.2
