import pytest

from fieldkit.core.items import Position
from fieldkit.core.survey import Survey
from fieldkit.heights.fitting import FitOptions
from fieldkit.network.analysis import Leveling
from fieldkit.workflows.analysis import Analysis
from tests.support import load_model


@pytest.mark.parametrize(("count", "surface"), [(22, "4 parameters"), (6, "average")])
def test_fitting_again_keeps_the_surface_while_the_marks_carry_it(count, surface):
    model = load_model("dolores")
    survey = Survey.from_items(
        Position(m.name, m.latitude, m.longitude, m.ellipsoidal_height_m, dn_m=m.dn_m)
        for m in model.marks[:count]
    )
    again = Analysis(Leveling(survey), fit_options=FitOptions.like(model, survey)).fitted.model
    assert str(again.surface_name).startswith(surface)
