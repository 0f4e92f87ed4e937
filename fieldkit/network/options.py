"""How a network is to be adjusted."""

from dataclasses import dataclass

from fieldkit.core.survey import Survey
from fieldkit.network.weights import Weights


@dataclass(frozen=True, slots=True)
class AdjustOptions:
    exclude: tuple[str, ...] = ()
    """Section ids to leave out, besides those that the survey excludes."""
    free: bool = False
    together: bool = False
    """Adjust all orders at once, where sections state an order."""
    weights: Weights = "auto"
    tolerance_class: str | None = None
    sigma_scale: str | None = None
    """``aposteriori`` or ``apriori``. Like the class, it defaults to the survey's setting."""
    hold: tuple[str, ...] = ()
    """The only benchmarks to hold; the others are checks. By default, the campaign's choice."""

    def applied(self, survey: Survey) -> Survey:
        return survey.with_flags(
            self.exclude, tolerance_class=self.tolerance_class, sigma_scale=self.sigma_scale
        )
