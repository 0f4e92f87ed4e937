"""An outlier is reported only where the receivers' own sigmas do not explain it."""

import pytest

import fieldkit
from fieldkit.geoid.egm2008 import geoid_height

SCATTER_M = (0.004, -0.003, 0.002, -0.004, 0.003, 0, -0.002, 0.004, -0.003, 0.002, -0.004, 0.001)


@pytest.mark.parametrize(
    ("off_m", "sigma_m", "reported"),
    [(0.04, 0.018, False), (0.04, 0.004, True), (0.04, "", True), (0.3, 0.018, True)],
)
def test_a_mark_within_its_stated_noise_is_no_outlier(write, tmp_path, off_m, sigma_m, reported):
    leveled, observed = ["name,height_m"], ["name,latitude,longitude,ellipsoidal_height_m"]
    observed[0] += ",vertical_rms_m" * bool(sigma_m)
    for at, error_m in enumerate(SCATTER_M):
        latitude, longitude = -33.5 + 0.004 * (at // 4), -58.5 + 0.005 * (at % 4)
        h = 20 + at + geoid_height(latitude, longitude)[0] + 0.3 + error_m + off_m * (at == 5)
        leveled.append(f"M{at},{20 + at:.3f}")
        observed.append(f"M{at},{latitude:.6f},{longitude:.6f},{h:.4f},{sigma_m}".rstrip(","))
    files = [write("control.csv", "\n".join(leveled)), write("gnss.csv", "\n".join(observed))]
    fitted = fieldkit.fit(*files, output=tmp_path / "model.json")
    stored = fieldkit.export(*files, output=tmp_path / "marks.csv", model=tmp_path / "model.json")
    for result in (fitted, stored):
        assert [f.items for f in result.findings if f.kind == "outlier"] == [("M5",)] * reported
    assert [point["name"] for point in fitted["points"] if point["outlier"]] == ["M5"] * reported
