import numpy as np
import pytest
from pyproj import Transformer

from fieldkit.core.errors import FieldkitError
from fieldkit.formats.grids.files import read_geoid_grid
from fieldkit.geoid.fitting import fit_model
from fieldkit.geoid.grid import Grid
from fieldkit.geoid.reference import Geoid
from fieldkit.heights.verdict import Standard
from fieldkit.workflows.deliverables.export_grid import export_grid
from tests.geoid.synthetic import Town, dolores_marks
from tests.support import load_model

CREASED = Grid(-33.8, 301.5, 0.013, 0.017, np.random.default_rng(0).normal(17, 0.2, (40, 40)))
MODELS = {
    "dolores": lambda: load_model("dolores"),
    "one mark": lambda: fit_model(Town().marks(1)).model,
    "everest": lambda: (
        fit_model(Town(latitude=27.6, longitude=86.6, size_m=6e4).marks(12), surface="4").model
    ),
    "date line": lambda: (
        fit_model(Town(latitude=-16.8, longitude=180).marks(12), surface="5").model
    ),
    "creased geoid": lambda: fit_model(dolores_marks(), Geoid.of_grid("g", CREASED)).model,
}


def by_proj(path, latitude, longitude):
    proj = Transformer.from_pipeline(f'+proj=vgridshift +grids="{path}" +multiplier=-1')
    return proj.transform(longitude, latitude, np.full(latitude.size, 30.0))[2]


@pytest.mark.parametrize("name", MODELS)
def test_proj_gives_the_models_heights_inside_and_none_far_outside(tmp_path, name):
    model = MODELS[name]()
    area = model.area
    latitude, longitude = np.hstack([area.samples(37), area.outline()])
    for ending in ("gtx", "tif"):
        result = export_grid(Standard(model), tmp_path / f"m.{ending}")
        assert not result.findings
        expected_m = model.predict(latitude, longitude, 30).height_m
        assert abs(by_proj(result.path, latitude, longitude) - expected_m).max() < 0.001
        assert not np.isfinite(by_proj(result.path, *area.outline(1.5 * area.margin_m))).any()


@pytest.mark.parametrize("name", MODELS)
def test_controllers_grids_give_the_models_heights_inside_and_none_far_outside(tmp_path, name):
    model = MODELS[name]()
    area = model.area
    latitude, longitude = np.hstack([area.samples(37), area.outline()])
    expected_m = model.predict(latitude, longitude, 30).height_m
    for ending in ("ggf", "gsf", "byn"):
        result = export_grid(Standard(model), tmp_path / f"m.{ending}")
        grid = read_geoid_grid(result.path)
        error_m = abs(30 - grid.sample(latitude, longitude) - expected_m).max()
        if (name, ending) == ("creased geoid", "byn"):  # Its creases miss the whole seconds.
            assert [finding.kind for finding in result.findings] == ["coarse_grid"]
            assert error_m <= result.error_m
        else:
            assert error_m < 0.001
            assert not result.findings
        assert np.isnan(grid.sample(*area.outline(2 * area.margin_m))).all()
        assert "No controller" in result.view()[-1]


@pytest.mark.parametrize("surface", "67")
def test_a_surface_that_depends_on_height_is_refused_with_the_best_alternative(tmp_path, surface):
    model = fit_model(dolores_marks(), surface=surface).model
    with pytest.raises(FieldkitError, match=r"height.*--surface 4 --collocation.*24\.4 mm"):
        export_grid(Standard(model), tmp_path / "m.gtx")
    assert not list(tmp_path.iterdir())
