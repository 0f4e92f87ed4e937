"""A campaign's settings and their defaults."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Setting


@dataclass(frozen=True, slots=True)
class Settings:
    limit_mm: float = 3.0
    """The most that the two series of a setup may differ."""
    tolerance_class: str = "ign-topographic"
    """A class name, or the user's own factor in mm·√km as text."""
    staff_length_m: float = 4.0
    max_sight_m: float = 50.0
    max_imbalance_m: float = 5.0
    max_total_imbalance_m: float = 10.0
    pace_m: float = 0.75
    height_kind: str = "leveled"
    """The kind of the control heights: ``leveled``, or a kind that ``--heights`` takes."""
    datum: str = ""
    frame: str = ""
    sigma_scale: str = "aposteriori"
    """``aposteriori`` or ``apriori``: what scales the sigmas of an adjustment."""
    max_sigma_m: float = 0.10
    """The required accuracy: a GNSS height with a larger sigma is not official."""
    grid: str = ""
    """The projected system that the GNSS screen shows; by default the local UTM zone."""

    @classmethod
    def of(cls, stated: Iterable[Setting]) -> "Settings":
        names = {field.name for field in fields(cls)}
        values: dict[str, Any] = {item.name: item.value for item in stated if item.name in names}
        return cls(**values)


def checked_max_sigma(max_sigma_m: float) -> float:
    if not 0.001 <= max_sigma_m <= 1:
        raise FieldkitError(
            _("The required accuracy lies between 0.001 and 1 m"),
            value=f"{max_sigma_m:g}",
            remedy=_("Give it in metres, like 0.05."),
        )
    return max_sigma_m
