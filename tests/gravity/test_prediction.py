import numpy as np
import pytest

from fieldkit.gravity.covariance import TYPICAL, Covariance, fit_covariance
from fieldkit.gravity.prediction import AnomalyField
from tests.gravity.simulation import rough_anomaly


def scatter(count, seed=0, size=2.0):
    rng = np.random.default_rng(seed)
    latitude, longitude = rng.uniform(-33, -33 + size, count), rng.uniform(-57, -57 + size, count)
    return latitude, longitude, rough_anomaly(latitude, longitude)


def chords_km(latitude, longitude):
    phi, lam = np.radians(latitude)[:, None], np.radians(longitude)[:, None]
    haversine = np.sin((phi - phi.T) / 2) ** 2
    haversine += np.cos(phi) * np.cos(phi.T) * np.sin((lam - lam.T) / 2) ** 2
    return 2 * 6371.0088 * np.sqrt(haversine)


def test_the_fit_recovers_a_planted_covariance():
    rng, truth = np.random.default_rng(1), Covariance(400.0, 60.0, 1.5)
    distance = rng.uniform(0, 50, 200_000)
    spread = np.sqrt(truth.difference_variance_mgal2(distance) + 2 * truth.noise_mgal2)
    fitted = fit_covariance(400.0, distance, rng.normal(0, spread))
    assert fitted.length_km == pytest.approx(60, rel=0.12)
    assert fitted.noise_mgal2 == pytest.approx(1.5, rel=0.35)


def test_prediction_and_cross_validation_equal_the_bordered_system():
    latitude, longitude, anomaly = scatter(31)
    everything = AnomalyField(latitude, longitude, anomaly)
    others = AnomalyField(latitude[1:], longitude[1:], anomaly[1:])

    def first_from_the_rest(covariance):
        full = covariance.at(chords_km(latitude, longitude))
        bordered = np.ones((31, 31))
        bordered[0, 0], bordered[1:, 1:] = 0, full[1:, 1:] + covariance.noise_mgal2 * np.eye(30)
        return np.linalg.solve(bordered, np.r_[1, full[0, 1:]])[1:] @ anomaly[1:]

    found = others.predict(latitude[0], longitude[0]).anomaly_mgal
    assert found == pytest.approx(first_from_the_rest(others.covariance), abs=1e-4)
    miss = anomaly[0] - first_from_the_rest(everything.covariance)
    assert everything.cross_validation_mgal[0] == pytest.approx(miss, abs=1e-4)


@pytest.mark.parametrize("repeats", [1, 3])
def test_sigmas_are_honest_even_with_every_station_repeated(repeats):
    stations, (latitude, longitude, truth) = scatter(600), scatter(500, seed=1)
    found = AnomalyField(*(np.tile(a, repeats) for a in stations)).predict(latitude, longitude)
    assert 0.8 < np.std((found.anomaly_mgal - truth) / found.sigma_mgal) < 1.2


def test_a_blunder_is_flagged_and_its_neighbours_are_not():
    latitude, longitude, anomaly = scatter(600)
    assert AnomalyField(latitude, longitude, anomaly).suspects() == {}
    beside = int(np.argsort(chords_km(latitude, longitude)[7])[3])
    anomaly[[7, beside, 300]] += [200, -60, 25]
    suspects = AnomalyField(latitude, longitude, anomaly).suspects()
    assert list(suspects) == [7, beside, 300]
    assert suspects[300] == pytest.approx(25, abs=4)


def test_far_from_a_small_smooth_survey_the_sigma_grows():
    field = AnomalyField(*scatter(40, size=0.02))
    found = field.predict([-32.99, -32.0], [-56.99, -56.0])
    assert found.outside.tolist() == [False, True]
    assert found.sigma_mgal[0] < 0.5 and found.sigma_mgal[1] > 20


def test_a_station_with_a_large_sigma_counts_for_little():
    field = AnomalyField([0, 0], [-0.01, 0.01], [0, 10], [0, 100])
    assert field.predict(0, 0).anomaly_mgal == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize("count", [1, 2, 12, 80])
@pytest.mark.parametrize("spread", [0, 0.5])
def test_a_constant_anomaly_returns_from_any_arrangement(count, spread):
    place = np.linspace(0, spread, count)
    field = AnomalyField(10 + place, 20 + place, np.full(count, -150.0))
    found = field.predict(np.full((2, 3), 10.1), 20.3)
    assert found.anomaly_mgal == pytest.approx(np.full((2, 3), -150), abs=1e-4)
    assert (found.sigma_mgal > 0).all() and field.suspects() == {}
    assert (field.covariance is TYPICAL) == (count < 10 or spread == 0)


def test_neighbours_are_found_across_the_date_line():
    field = AnomalyField([0, 0, 0], [179.99, -179.99, 170], [4, 6, 90])
    assert field.predict(0, 180).anomaly_mgal == pytest.approx(5, abs=0.2)
