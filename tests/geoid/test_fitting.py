from dataclasses import replace

import numpy as np
import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.geoid import ranking, validation
from fieldkit.geoid.fitting import fit_model
from fieldkit.geoid.marks import FitMark, MarkSet
from fieldkit.geoid.next_mark import best_of, next_mark
from fieldkit.geoid.outliers import find_outliers
from tests.geoid.synthetic import FLAT_GEOID, Town, cluster_and_far_mark, coverage, dolores_marks


def fitted(marks, **options):
    return fit_model(marks, FLAT_GEOID, **options)


def placed(plane_m, seed=0):
    town = Town(seed)
    places = zip(*town.frame.to_geographic(np.array(plane_m, float)), strict=True)
    return [
        replace(mark, latitude=float(latitude), longitude=float(longitude))
        for mark, (latitude, longitude) in zip(town.marks(len(plane_m)), places, strict=True)
    ]


def shifted(marks, **metres):
    return [replace(mark, dn_m=mark.dn_m + metres.get(mark.name, 0)) for mark in marks]


def test_at_dolores_seven_parameters_lead_but_the_average_stays_flat():
    fit = fitted(dolores_marks())
    assert fit.ranking.trials[0].surface == "7"
    assert fit.model.family and not fit.model.depends_on_height
    assert fit.model.loo_rms_m <= 0.027 and not fit.outliers


def test_a_real_dependence_on_height_wins():
    marks = [replace(m, dn_m=m.dn_m + 0.004 * m.ellipsoidal_height_m) for m in Town().marks(25)]
    fit = fitted(marks)
    assert fit.model.predictor.shape.rise == pytest.approx(0.004, abs=0.0006)
    assert not fit.outliers


@pytest.mark.parametrize("rise", [0.0, 2e-4])
def test_in_hills_a_slight_rise_is_taken_where_there_is_one(rise):
    hills = [replace(m, ellipsoidal_height_m=20 * m.ellipsoidal_height_m) for m in Town().marks(12)]
    marks = [replace(m, dn_m=m.dn_m + rise * m.ellipsoidal_height_m) for m in hills]
    assert fitted(marks).model.depends_on_height == bool(rise)


def test_a_named_surface_stays_pure_unless_asked():
    assert fitted(dolores_marks(), surface="4").model.signal is None
    assert fitted(dolores_marks(), surface="plane", collocation=True).model.signal


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5])
def test_one_or_two_marks_give_a_shift_and_more_an_average(count):
    fit = fitted(Town(3).marks(count))
    expected = ("shift", "too_few") if count < 3 else ("5", "averaged")
    assert (fit.model.surface, fit.ranking.reason) == expected
    assert (fit.model.loo_rms_m is None) == (count == 1)
    assert next_mark(fit.model).sigma_after_m > 0


@pytest.mark.parametrize("wobble_m", [0, 20])
def test_marks_along_a_road_hold_only_beside_it(wobble_m):
    fit = fitted(placed([(500 * n, wobble_m * (-1) ** n) for n in range(12)]))
    aside = Town().frame.to_geographic(np.array([(2750, 400.0), (2750, 1000.0)]))
    found = fit.model.predict(*aside, 40)
    assert found.extrapolated.tolist() == [False, True]
    assert found.dn_m == pytest.approx(np.mean([m.dn_m for m in fit.model.marks]), abs=0.02)


def test_a_plane_through_marks_on_one_meridian_is_refused():
    marks = [replace(mark, longitude=-58.2123456789) for mark in Town().marks(9)]
    with pytest.raises(FieldkitError, match="too regularly placed"):
        fitted(marks, surface="plane")


def test_a_named_surface_may_explain_what_simpler_ones_cannot():
    marks = Town(noise_m=0.001).marks(9)
    marks[0] = replace(marks[0], ellipsoidal_height_m=200.0)
    marks = [replace(m, dn_m=m.dn_m + 0.004 * m.ellipsoidal_height_m) for m in marks]
    assert not fitted(marks, surface="6").outliers


def test_marks_on_a_ring_raise_no_bowl():
    angles = np.linspace(0, 6, 12)
    marks = placed(np.column_stack([np.cos(angles), np.sin(angles)]) * 2000)
    middle_m = fitted(marks).model.predict(Town().latitude, Town().longitude, 40).dn_m
    assert middle_m == pytest.approx(np.mean([mark.dn_m for mark in marks]), abs=0.005)


@pytest.mark.parametrize("count", [9, 210])
def test_marks_at_one_place_give_their_mean(count):
    marks = placed([(0, 0)] * count)
    found = fitted(marks).model.predict(marks[0].latitude, marks[0].longitude, 40)
    assert found.dn_m == pytest.approx(np.mean([mark.dn_m for mark in marks]), abs=1e-6)


def test_marks_too_many_to_collocate_give_the_best_single_surface(monkeypatch):
    for module in (ranking, validation):
        monkeypatch.setattr(module, "MOST_COLLOCATED", 20)
    fit = fitted(Town().marks(30))
    assert fit.ranking.reason == "too_many" and not fit.model.collocated
    assert fit.model.loo_rms_m < 0.02


def test_a_sound_mark_far_from_the_others_is_kept():
    for seed in range(12):
        assert not find_outliers(MarkSet.of(cluster_and_far_mark(Town(seed, size_m=20_000))))


def test_the_noise_is_no_less_than_the_receivers_allow():
    marks = Town(noise_m=0.001).marks(12)
    assert fitted(marks).model.noise_m > 0.003, "twelve quiet marks may be luck"
    assert fitted([replace(mark, stated_m=0.04) for mark in marks]).model.noise_m >= 0.03


@pytest.mark.parametrize(
    ("count", "options"),
    [(6, {"surface": "7"}), (2, {"surface": "plane"}), (7, {"surface": "4", "collocation": True})],
)
def test_asking_too_much_of_the_marks_is_refused(count, options):
    with pytest.raises(FieldkitError, match="marks"):
        fitted(Town().marks(count), **options)


@pytest.mark.parametrize("name", [mark.name for mark in dolores_marks()])
def test_a_forgotten_tie_is_named_and_left_out_at_any_mark(name):
    fit = fitted(shifted(dolores_marks(), **{name: 1.308}))
    assert [(o.name, o.gross) for o in fit.outliers] == [(name, True)]
    assert fit.outliers[0].size_m == pytest.approx(1.308, abs=0.08)
    assert fit.model.loo_rms_m < 0.03


def test_a_day_of_forgotten_antenna_heights_does_not_hide_itself():
    wrong = dict.fromkeys(["M1", "M3", "M19", "M18", "M32", "M33"], -2.0)
    model = fitted(shifted(dolores_marks(), **wrong)).model
    assert {mark.name for mark in model.marks if mark.role == "off"} == set(wrong)


@pytest.mark.parametrize("count", [3, 4, 6])
def test_a_blunder_among_few_marks_is_named(count):
    assert [o.name for o in fitted(shifted(Town().marks(count), P1=1.3)).outliers] == ["P1"]


def test_outliers_can_be_kept():
    fit = fitted(shifted(dolores_marks(), M9=1.3), keep_outliers=True)
    assert fit.outliers[0].name == "M9"
    assert all(mark.role == "fit" for mark in fit.model.marks)


def test_a_failed_check_mark_is_named_and_does_not_extend_the_area():
    far = FitMark("far", -33.52, -58.27, 25.0, -0.06, "check")
    for error_m, vouches in ((0.0, True), (1.3, False)):
        fit = fitted(shifted([*dolores_marks(), far], far=error_m))
        assert [o.name for o in fit.outliers] == ([] if vouches else ["far"])
        assert fit.model.predict(far.latitude, far.longitude, 25).extrapolated[0] != vouches


def test_weights_give_the_weighted_mean():
    values = ((0.10, 0.01), (0.13, 0.02), (0.07, 0.04))
    marks = [
        replace(m, dn_m=v, sigma_m=s) for m, (v, s) in zip(Town().marks(3), values, strict=True)
    ]
    mean_m = (16 * 0.10 + 4 * 0.13 + 0.07) / 21
    assert fitted(marks, surface="shift").model.predictor.parameters == pytest.approx([mean_m])


def test_exact_data_are_recovered_without_false_alarms():
    marks = [replace(m, dn_m=0.2 + 3 * (m.latitude + 33.53)) for m in Town().marks(20)]
    fit = fitted(marks)
    assert not fit.outliers and not fit.model.depends_on_height
    assert fit.model.predict(-33.52, -58.21, 30).dn_m == pytest.approx(0.23, abs=1e-5)


@pytest.mark.parametrize("signal_m", [0.0, 0.025])
def test_the_95_percent_interval_covers_92_to_98(signal_m):
    covered = []
    for seed in range(500, 540):
        town = Town(seed, signal_m=signal_m, length_m=700)
        covered.append(coverage(town, 200, fitted(town.marks(25)).model))
    assert 0.92 <= np.concatenate(covered).mean() <= 0.98


def test_the_next_mark_goes_into_the_hole():
    town = Town(signal_m=0.04, length_m=500, noise_m=0.005)
    hole = town.frame.to_geographic(np.array([800.0, -600.0]))
    frame = replace(town.frame, latitude=float(hole[0]), longitude=float(hole[1]))
    marks = [
        m for m in town.marks(150) if np.hypot(*frame.to_plane(m.latitude, m.longitude)) > 1100
    ]
    best = next_mark(fitted(marks).model)
    assert np.hypot(*frame.to_plane(best.latitude, best.longitude)) < 500
    assert best.sigma_after_m < best.sigma_before_m


def test_the_best_named_place_is_the_one_in_the_gap():
    model = fitted(placed([(x, y) for x in (0, 300, 600) for y in (0, 900, 1800)])).model
    plane_m = {"among": (150, 900), "gap": (1400, 900), "next town": (30_000, 0)}
    places = {k: Town().frame.to_geographic(np.array(v, float)) for k, v in plane_m.items()}
    name, best = best_of(model, places)
    assert name == "gap" and best.distance_m == pytest.approx(800, abs=1)
