"""The height of every mark that has one in the datum: control, and what is leveled from it."""

from dataclasses import dataclass

import numpy as np

from fieldkit.core.items import Control
from fieldkit.core.survey import Survey
from fieldkit.network.adjustment import adjust_network
from fieldkit.workflows.leveling.sections import gather_sections
from fieldkit.workflows.network.preparation import prepare


@dataclass(frozen=True, slots=True)
class KnownHeight:
    height_m: float
    sigma_m: float
    """0 for fixed control. It includes what a lower order inherits from those above."""
    is_control: bool


def known_heights(survey: Survey) -> dict[str, KnownHeight]:
    """Control and adjusted heights in metres, by name.

    A piece with no control gives none, and neither do geopotential differences. The network is
    not diagnosed here: ``adjust`` does that.
    """
    control = [c for c in survey.of(Control) if not c.geopotential and not c.datum_only]
    if not control:
        return {}
    known = {c.name: KnownHeight(c.value, c.sigma or 0.0, is_control=True) for c in control}
    excluded = survey.excluded()
    sections = gather_sections(survey).sections
    if not (usable := [s for s in sections if not s.geopotential and s.id not in excluded]):
        return known
    network = prepare(survey, usable, control).network
    result = adjust_network(network, aposteriori=survey.settings.sigma_scale != "apriori")
    nodes = np.flatnonzero(~np.isnan(result.height))
    sigmas = np.hypot(result.sigma, result.inherited_sigma)[nodes].tolist()
    rows = zip(network.marks(nodes), result.height[nodes].tolist(), sigmas, strict=True)
    return known | {name: KnownHeight(height, sigma, name in known) for name, height, sigma in rows}
