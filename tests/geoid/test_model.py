from dataclasses import replace

import numpy as np
import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.geoid import lookup
from fieldkit.geoid.datums import datum_offset_m
from fieldkit.geoid.egm2008 import geoid_height
from fieldkit.geoid.fitting import fit_model
from fieldkit.geoid.frame import LocalFrame
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.model import Outside
from fieldkit.geoid.reference import EGM2008
from tests.geoid.synthetic import FLAT_GEOID, Town, dolores_marks


@pytest.fixture(scope="module")
def model():
    return fit_model(dolores_marks(roles=True), surface="4", collocation=True).model


def beside(mark, east_m, north_m):
    return LocalFrame(mark.latitude, mark.longitude).to_geographic(np.array([east_m, north_m]))


def test_the_chain_adds_up_inside_and_beyond_the_patch(model):
    latitude, longitude = [-33.53, -33.95], [-58.21, -58.9]
    predicted = model.predict(latitude, longitude, 30.0)
    assert predicted.geoid_m == pytest.approx(geoid_height(latitude, longitude), abs=1e-5)
    assert predicted.height_m == pytest.approx(30 - predicted.geoid_m + predicted.dn_m)
    assert predicted.outside.tolist() == [0, Outside.AREA]


def test_beside_any_fit_or_check_mark_is_inside(model):
    for mark in model.marks:
        for step_m, rise_m in (((30, 30), 0.2), ((-30, -30), -0.2), ((30, -30), 0), ((-30, 30), 0)):
            height_m = mark.ellipsoidal_height_m + rise_m
            assert not model.predict(*beside(mark, *step_m), height_m).extrapolated


def test_well_outside_is_extrapolated_with_its_reason(model):
    southmost = min(model.marks, key=lambda mark: mark.latitude)
    assert model.predict(*beside(southmost, 0, -400), 30).outside.tolist() == [Outside.AREA]
    assert model.predict(-33.53, -58.21, [45, 15]).outside.tolist() == [Outside.HEIGHT] * 2
    assert model.predict(-33.555, -58.185, 30).extrapolated, "in the bounding box, not the hull"


def test_an_average_holds_half_its_diameter_beyond_its_marks():
    model = fit_model(dolores_marks(), FLAT_GEOID).model
    southmost = min(model.marks, key=lambda mark: mark.latitude)
    near, far = (model.predict(*beside(southmost, 0, -m), 30) for m in (2000, 2500))
    assert not near.extrapolated and far.extrapolated
    assert near.sigma_m > 1.2 * model.predict(-33.53, -58.21, 30).sigma_m
    assert model.predict(-33.53, -58.21, [45, 15]).outside.tolist() == [Outside.HEIGHT] * 2


def test_the_antipode_is_not_inside():
    model = fit_model(Town().marks(12), FLAT_GEOID).model
    origin = model.area.frame
    assert model.predict(-origin.latitude, origin.longitude + 180, 30).extrapolated


@pytest.mark.parametrize("surface", ["shift", "plane", "4", "7", None])
def test_sigma_grows_away_from_the_control(surface):
    model = fit_model(dolores_marks(), FLAT_GEOID, surface=surface).model
    sigmas_m = model.predict([-33.531, -33.57, -33.6, -33.7], -58.217, 30).sigma_m
    assert (np.diff(sigmas_m) > 0).all() and 0.015 < sigmas_m[0] < 0.04


def test_a_poor_position_widens_the_sigma(model):
    sigmas_m = model.predict(-33.53, -58.21, 30, [np.nan, 0.0, 0.5]).sigma_m
    assert sigmas_m[0] == sigmas_m[1] < 0.05 and 0.5 < sigmas_m[2] < 0.51


@pytest.mark.parametrize("place", [(-16.8, 180.0), (-90.0, 0.0)])
def test_the_date_line_and_the_pole(place):
    town = Town(latitude=place[0], longitude=place[1], noise_m=0.002)
    marks = town.marks(20)
    model = fit_model(marks).model
    home = fit_model(Town(noise_m=0.002).marks(20), FLAT_GEOID).model
    latitude, longitude, height_m = MarkSet.of(marks).coordinates
    predicted = model.predict(latitude, longitude, height_m)
    assert longitude.min() < -100 and longitude.max() > 100
    assert predicted.dn_m == pytest.approx(
        home.predict(*MarkSet.of(home.marks).coordinates).dn_m, abs=1e-4
    )
    assert model.patch.sample(latitude, longitude) == pytest.approx(
        geoid_height(latitude, longitude), abs=2e-5
    )
    assert not predicted.extrapolated.any() and not model.predict(*place, 40).extrapolated
    assert model.predict(*town.frame.to_geographic(np.array([0, 8000.0])), 40).extrapolated


@pytest.mark.parametrize(
    ("town", "surface"),
    [({}, "4"), ({}, "7"), ({}, None), ({"latitude": -16.8, "longitude": 180.0}, "shift")],
)
def test_many_points_get_the_same_answers_as_few(monkeypatch, town, surface):
    town = Town(signal_m=0.03, length_m=400, **town)
    model = fit_model(town.marks(25), surface=surface, collocation=True).model
    places = town.frame.to_geographic(town.random.normal(0, 1800, (lookup.FEWEST_POINTS, 2)))
    height_m = town.random.uniform(10, 70, lookup.FEWEST_POINTS)
    many = model.predict(*places, height_m)
    monkeypatch.setattr(lookup, "FEWEST_POINTS", 10**9)
    few = model.predict(*places, height_m)
    assert 0 < abs(many.height_m - few.height_m).max() < 1e-4
    assert abs(many.sigma_m / few.sigma_m - 1).max() < 0.01
    assert (many.outside == few.outside).all()


def test_a_model_refuses_another_geoid(model):
    assert model.with_geoid(EGM2008).geoid.is_egm2008
    with pytest.raises(FieldkitError, match="fitted on EGM2008"):
        model.with_geoid(replace(FLAT_GEOID, name="EGM2008"))


def test_wharton_heights_are_greater_and_only_uruguayan(model):
    assert datum_offset_m(model, "wharton") == 0.91
    assert datum_offset_m(replace(model, datum="Cero Wharton"), "cero wharton") == 0
    assert datum_offset_m(replace(model, offsets_m={"WHARTON": 0.9}), "Wharton") == 0.9
    buenos_aires = fit_model(Town(latitude=-34.6, longitude=-58.4).marks(4), FLAT_GEOID).model
    for other in (buenos_aires, replace(model, datum="Cero Wharton")):
        with pytest.raises(FieldkitError, match="no offset"):
            datum_offset_m(other, "wharton")
