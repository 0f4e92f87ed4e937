import numpy as np

from fieldkit.gravity import global_model
from tests.support import rows


def test_egm2008_gravity_is_within_its_sigma_of_real_stations(public):
    table = rows(public / "gravity" / "south-africa-withheld.csv")[::12]
    *place, observed = (
        np.array([float(row[key]) for row in table])
        for key in ("latitude", "longitude", "height_m", "g_mgal")
    )
    g, sigma = global_model.egm2008_gravity_mgal(*place)
    assert np.sqrt(np.mean((g - observed) ** 2)) < 10
    assert np.mean(np.abs(g - observed) < 2 * sigma) > 0.95


def test_many_marks_are_interpolated_between_a_few(monkeypatch):
    line = np.linspace(0, 0.3, 40)
    place = -33.5 + line, -58.2 + line, 20 + 100 * line
    exact, sigma = global_model.egm2008_gravity_mgal(*place)
    monkeypatch.setattr(global_model, "MOST_SYNTHESISED", 15)
    g, wider = global_model.egm2008_gravity_mgal(*place)
    assert (np.abs(g - exact) < 3 * np.sqrt(wider**2 - sigma**2)).all()
    assert np.abs(g - exact).max() < sigma.min() / 5
