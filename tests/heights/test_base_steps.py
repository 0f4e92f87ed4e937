"""Two bases that differ in a fit, and checks against a model that follows its marks' noise."""

from dataclasses import replace

import pytest

import fieldkit
from fieldkit.core.items import Position
from fieldkit.geoid.collocation import Signal
from fieldkit.geoid.egm2008 import geoid_height
from fieldkit.heights.checks import check_of, model_marks
from fieldkit.heights.verdict import Standard, point_heights
from tests.support import load_model

SCATTER_M = (0.012, -0.009, 0.006, -0.012, 0.009, 0, -0.006, 0.012, -0.009, 0.006, -0.012, 0.003)
EASTERN = {f"M{at}" for at in range(12) if at % 4 > 1}


@pytest.mark.parametrize(("step_m", "bowl_m"), [(0.12, 0), (-0.2, 0), (0, 0), (0, 0.05)])
def test_a_step_between_two_crews_is_reported_and_a_curved_geoid_is_not(
    write, tmp_path, step_m, bowl_m
):
    header = "name,latitude,longitude,ellipsoidal_height_m"
    tables = {"control": ["name,height_m"], "west": [header], "east": [header]}
    for at, error_m in enumerate(SCATTER_M):
        latitude, longitude = -33.5 + 0.004 * (at // 4), -58.5 + 0.005 * (at % 4)
        is_east, height_m = f"M{at}" in EASTERN, 20 + at * 7 % 5
        error_m += step_m * is_east + bowl_m * (at % 4 - 1) ** 2
        h = height_m + geoid_height(latitude, longitude)[0] + 0.3 + error_m
        tables["control"].append(f"M{at},{height_m:.3f}")
        tables["east" if is_east else "west"].append(
            f"M{at},{latitude:.6f},{longitude:.6f},{h:.4f}"
        )
    files = [write(f"{name}.csv", "\n".join(rows)) for name, rows in tables.items()]
    fitted = fieldkit.fit(*files, output=tmp_path / "model.json")
    stored = fieldkit.export(*files, output=tmp_path / "marks.csv", model=tmp_path / "model.json")
    for result in (fitted, stored):
        found = [finding for finding in result.findings if finding.kind == "offset"]
        assert [abs(f.size) for f in found] == [pytest.approx(abs(step_m), abs=0.02)] * bool(step_m)
        assert all(set(finding.items) >= EASTERN for finding in found)


@pytest.mark.parametrize(("off_m", "outcome"), [(0.04, "marginal"), (0.06, "failed")])
def test_a_model_that_passes_through_its_marks_is_not_taken_as_exact_there(off_m, outcome):
    model = replace(load_model("dolores"), signal=Signal(400, 1e4), noise_m=0.001, loo_rms_m=0.02)
    fitted, mark = next(
        pair for pair in zip(model.marks, model_marks(model), strict=True) if pair[0].role == "fit"
    )
    position = Position(mark.name, *mark.place, fitted.ellipsoidal_height_m + off_m, sigma_m=0.012)
    (point,) = point_heights([position], Standard(model))
    check = check_of(point, mark, model)
    assert (check.outcome, check.sigma_m) == (outcome, pytest.approx(0.012 * 2**0.5, abs=0.001))
