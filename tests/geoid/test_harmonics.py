import shutil
import subprocess

import boule
import numpy as np
import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.geoid import coefficients, wgs84
from fieldkit.geoid.harmonics import synthesise_points, synthesise_rows
from tests.support import SAMPLES, rows

LATITUDES = np.array([27.99, -27.99, 68.4, -90.0, 0.0])
LONGITUDES = np.array([86.93, -68.5, 180.0, 10.0, 0.0])


def test_the_series_gives_the_reference_heights_to_their_last_digit():
    table = rows(SAMPLES / "egm2008.csv")
    latitude, longitude, expected_m = (
        [float(row[key]) for row in table] for key in ("latitude", "longitude", "geoid_m")
    )
    assert synthesise_points("geoid", latitude, longitude) == pytest.approx(expected_m, abs=5.1e-5)


@pytest.mark.skipif(not shutil.which("Gravity"), reason="GeographicLib's Gravity is not installed")
@pytest.mark.parametrize(("quantity", "flag"), [("geoid", "-H"), ("gravity_anomaly", "-A")])
def test_geographiclib_agrees(quantity, flag):
    folder = coefficients._coefficient_file().parent
    printed = subprocess.run(
        ["Gravity", "-n", "egm2008", "-d", folder, "-p", "7", flag],
        input="".join(f"{a} {b}\n" for a, b in zip(LATITUDES, LONGITUDES, strict=True)),
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    expected = [float(line.split()[0]) for line in printed.splitlines()]
    assert synthesise_points(quantity, LATITUDES, LONGITUDES) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("quantity", ["height_anomaly", "gravity_anomaly"])
def test_bands_add_up_and_rows_match_points(quantity):
    whole = synthesise_points(quantity, LATITUDES, LONGITUDES, degrees=(0, 300))
    bands = [synthesise_rows(quantity, LATITUDES, LONGITUDES, b) for b in ((0, 64), (65, 300))]
    assert sum(bands).diagonal() == pytest.approx(whole, abs=1e-9)


def test_one_degree_relates_its_two_anomalies():
    """Δg = (n − 1) γ ζ / r."""
    zeta_m, anomaly_mgal = (
        synthesise_points(quantity, LATITUDES, LONGITUDES, degrees=(50, 50))
        for quantity in ("height_anomaly", "gravity_anomaly")
    )
    radius_m = np.hypot(*wgs84.meridian_position_m(LATITUDES, 0))
    gravity_mgal = boule.WGS84.normal_gravity((None, LATITUDES, 0 * LATITUDES))
    assert anomaly_mgal == pytest.approx(49 * gravity_mgal * zeta_m / radius_m, rel=1e-6)


@pytest.mark.parametrize("content", [None, b"EGM2008A" + bytes(100)])
def test_other_coefficients_are_never_used(monkeypatch, tmp_path, content):
    path = tmp_path / "egm2008.egm.cof"
    if content:
        path.write_bytes(content)
    monkeypatch.setattr(coefficients, "_coefficient_file", lambda: path)
    with pytest.raises(FieldkitError, match="missing or damaged"):
        coefficients.load_series.__wrapped__()
