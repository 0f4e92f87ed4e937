import numpy as np
import pytest

from fieldkit.geoid.collocation import Predictor
from fieldkit.geoid.frame import LocalFrame
from fieldkit.geoid.marks import MarkSet
from tests.geoid import exact
from tests.geoid.synthetic import Town

PLACES = {
    "town": {},
    "building site": {"size_m": 200},
    "country": {"size_m": 1_500_000},
    "equator": {"latitude": 0.0, "longitude": -78.5},
    "date line": {"latitude": -16.8, "longitude": 180.0},
    "pole": {"latitude": -90.0, "size_m": 50_000},
}


@pytest.mark.parametrize("surface", "4567")
@pytest.mark.parametrize("place", PLACES)
def test_fits_match_sixty_digit_arithmetic(place, surface):
    marks = Town(**PLACES[place]).marks(14)
    predictor = Predictor(MarkSet.of(marks[:11]), surface, None, 1.0)
    fitted_m = predictor.predict(*MarkSet.of(marks).coordinates)[0]
    parameters = exact.least_squares(surface, marks[:11])
    places = [(m.latitude, m.longitude, m.ellipsoidal_height_m) for m in marks]
    assert fitted_m == pytest.approx(
        [exact.evaluate(surface, parameters, *place) for place in places], abs=1e-5
    )
    printed = predictor.parameters.tolist()
    assert fitted_m == pytest.approx(
        [exact.evaluate(surface, printed, *place) for place in places], abs=1e-4
    )


def test_the_planes_parameters_follow_its_stated_terms():
    marks = MarkSet.of(Town().marks(6))
    predictor = Predictor(marks, "plane", None, 1.0)
    phi, phi0 = np.radians(marks.coordinates[0]), np.radians(marks.frame.latitude)
    turn = np.radians(marks.coordinates[1] - marks.frame.longitude)
    north = np.sin(phi) * np.cos(phi0) - np.cos(phi) * np.sin(phi0) * np.cos(turn)
    terms = np.column_stack([np.ones(6), np.cos(phi) * np.sin(turn), north])
    assert terms @ predictor.parameters == pytest.approx(predictor.predict(*marks.coordinates)[0])


@pytest.mark.parametrize("origin", [(-33.5, -58.2), (90.0, 0.0), (0.0, 180.0)])
def test_the_local_plane_goes_there_and_back(origin):
    frame, plane_m = LocalFrame(*origin), np.random.default_rng(0).uniform(-3e6, 3e6, (50, 2))
    assert frame.to_plane(*frame.to_geographic(plane_m)) == pytest.approx(plane_m, abs=1e-5)
