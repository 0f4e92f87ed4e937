"""The average of surfaces, against the plain formulas and through its file."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import multivariate_t

from fieldkit.formats.model import from_text, to_text
from fieldkit.geoid import average, lookup
from fieldkit.geoid.average import Average
from fieldkit.geoid.collocation import Signal
from fieldkit.geoid.family import PRIOR_DOF, Family
from fieldkit.geoid.fitting import fit_model
from fieldkit.geoid.marks import MarkSet
from fieldkit.geoid.posterior import Posterior
from tests.geoid import exact
from tests.geoid.synthetic import FLAT_GEOID, Town


def weighted(town, count):
    return [replace(m, sigma_m=town.random.uniform(0.01, 0.03)) for m in town.marks(count)]


def by_the_book(marks, family, new):
    """Mean and variance at a new mark. Differences from the first mark remove the constant."""
    both = MarkSet((*marks.marks, new), marks.frame)
    design = family.design(both.frame, *both.coordinates)[:, 1:]
    differences = np.eye(len(both))[1:] - np.eye(len(both))[0]
    observed = (differences @ both.dn_m)[:-1]
    members = itertools.product(family.lengths_m, family.signals, family.trends)
    rows = []
    for (length_m, signal, trend), log_prior, noise_m in zip(
        members, *(part.ravel() for part in family.prior()), strict=True
    ):
        whole = Signal(length_m, signal**2).covariance(both.plane_m, both.plane_m)
        whole += design * trend**2 @ design.T + np.diag(np.append(marks.weights**-2.0, 0))
        whole = differences @ whole @ differences.T
        known, cross = whole[:-1, :-1], whole[-1, :-1]
        law = multivariate_t(shape=noise_m**2 * known, df=PRIOR_DOF)
        squares = PRIOR_DOF * noise_m**2 + observed @ np.linalg.solve(known, observed)
        gain = np.linalg.solve(known, cross)
        variance = (whole[-1, -1] - gain @ cross) * squares / (PRIOR_DOF + observed.size - 2)
        rows.append((np.exp(log_prior) * law.pdf(observed), gain @ observed, variance))
    weights, means, variances = np.array(rows).T
    mean = np.average(means, weights=weights)
    return marks.dn_m[0] + mean, np.average(variances + (means - mean) ** 2, weights=weights)


@pytest.mark.parametrize("rises", [(), (0.002, 0.1)])
@pytest.mark.parametrize("signals", [(0.5, 2.0, 8.0), (1.5,)])
def test_the_average_equals_the_plain_formulas(monkeypatch, signals, rises):
    monkeypatch.setattr(average, "_LEAST_SHARE", 0)
    *fitted, new = weighted(Town(1, signal_m=0.03), 9)
    marks = MarkSet.of(fitted)
    lattice = {"lengths_m": (900.0, 6000.0), "signals": signals, "tilts": (4e-5, 6e-4)}
    family = replace(Family.of(marks), rises=rises, **lattice)
    place = MarkSet((new,), marks.frame).coordinates
    predictor = Average(Posterior(marks, family))
    mean_m, variance_m2 = by_the_book(marks, family, new)
    assert np.ravel(predictor.predict(*place)) == pytest.approx([mean_m, variance_m2], rel=1e-7)
    assert predictor.error_covariance(*place)[0] == pytest.approx(variance_m2, rel=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_withholding_a_mark_equals_fitting_without_it(seed):
    marks = MarkSet.of(Town(seed, signal_m=0.03).marks(7))
    family = Family.of(marks).with_rise()
    withheld = Posterior(marks, family).withheld()
    for at, alone in enumerate(np.eye(len(marks), dtype=bool)):
        misfit = Posterior(marks.where(~alone), family).against(marks.where(alone))
        assert misfit.errors_m == pytest.approx(withheld.errors_m[at], abs=1e-8)
        assert misfit.sigmas_m == pytest.approx(withheld.sigmas_m[at], abs=1e-8)


def test_without_a_signal_the_printed_parameters_give_the_surface():
    marks = MarkSet.of(Town().marks(9))
    predictor = Average(Posterior(marks, replace(Family.of(marks), signals=(1e-9,)).with_rise()))
    *flat, rise = predictor.parameters.tolist()
    expected_m = (
        float(exact.evaluate("5", list(map(repr, flat)), "-33.52", "-58.2", "0")) + 70 * rise
    )
    assert predictor.predict(*np.array([[-33.52], [-58.2], [70.0]]))[0] == pytest.approx(expected_m)


def test_a_stored_average_is_version_2_and_keeps_its_own_priors():
    town = Town(signal_m=0.02)
    model = fit_model([replace(m, stated_m=0.03) for m in weighted(town, 8)], FLAT_GEOID).model
    text, place = to_text(model), town.observe(5)[:3]
    stored = from_text(text)
    assert json.loads(text)["version"] == 2 and to_text(stored) == text
    assert stored.family == model.family and stored.family.priors.noise_m.median == 0.03
    for field in ("height_m", "sigma_m"):
        assert (
            getattr(stored.predict(*place), field) == getattr(model.predict(*place), field)
        ).all()


def test_many_points_of_an_average_with_a_rise_get_the_same_answers_as_few():
    town = Town()
    marks = [replace(m, dn_m=m.dn_m + 0.004 * m.ellipsoidal_height_m) for m in town.marks(20)]
    model = fit_model(marks, FLAT_GEOID).model
    place = np.array(town.observe(lookup.FEWEST_POINTS)[:3])
    many, few = model.predict(*place), model.predict(*place[:, :500])
    assert model.depends_on_height and 0 < abs(many.height_m[:500] - few.height_m).max() < 1e-4
    assert many.sigma_m[:500] == pytest.approx(few.sigma_m, rel=0.01)


def test_six_marks_predict_better_than_a_plane_and_say_how_well():
    rows = []
    for seed in range(30):
        town = Town(seed, signal_m=0.015)
        marks = MarkSet.of(town.marks(6))
        *place, dn_m = town.observe(40)
        predictor = Average(Posterior(marks, Family.of(marks)))
        found_m, variance_m2 = predictor.predict(*place)
        plane = np.linalg.lstsq(marks.design("plane"), marks.dn_m)[0]
        plane_m = plane[0] + plane[1:] @ marks.frame.directions(*place[:2])[:2]
        rows.append((found_m - dn_m, plane_m - dn_m, np.sqrt(variance_m2 + predictor.noise_m**2)))
    errors_m, plane_errors_m, sigmas_m = np.hstack(rows)
    assert np.linalg.norm(errors_m) < 0.87 * np.linalg.norm(plane_errors_m)
    assert 0.92 <= np.mean(abs(errors_m) <= 1.96 * sigmas_m) <= 0.98
