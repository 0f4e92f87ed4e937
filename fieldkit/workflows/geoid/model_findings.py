"""What is doubtful about a model itself, said when it is fitted and whenever it is used."""

from collections.abc import Iterator

from fieldkit.core.i18n import _
from fieldkit.core.results import Finding
from fieldkit.core.text import fixed
from fieldkit.geoid.model import HeightModel

_POOR_M = 0.15
"""A leave-one-out error beyond this is more than GNSS and leveling explain."""


def model_findings(model: HeightModel) -> Iterator[Finding]:
    if model.loo_rms_m is None:
        message = _(
            "Nothing checks this fit: without any one of its marks it could not be made, and its "
            "sigmas rest on an assumed noise. Add a mark."
        )
        yield Finding("unchecked_fit", message)
    elif model.loo_rms_m > _POOR_M:
        message = _(
            "The marks predict each other only to {size} mm. Look for blunders, and for positions "
            "from different bases."
        ).format(size=fixed(1000 * model.loo_rms_m, 0))
        yield Finding("poor_fit", message, (), model.loo_rms_m)
