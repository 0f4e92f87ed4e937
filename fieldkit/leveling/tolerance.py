"""Tolerance classes: how far a loop, or a forward and back pair, may miss."""

import math
from dataclasses import dataclass

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.text import parse_number

ROUNDING_M = 1e-9
"""A misclosure that equals its tolerance passes, whatever binary fractions make of it."""


@dataclass(frozen=True, slots=True)
class ToleranceClass:
    name: str
    factor_mm: float
    """f in f·√km mm."""

    def tolerance_m(self, length_m: float) -> float:
        return self.factor_mm / 1000 * math.sqrt(length_m / 1000)

    def sigma_m(self, length_m: float) -> float:
        """The a priori sigma where nothing better is known: a third of the tolerance."""
        return self.tolerance_m(length_m) / 3


CLASSES = (
    # Instituto Geográfico Nacional, Argentina.
    ToleranceClass("ign-high-precision", 3),
    ToleranceClass("ign-precision", 5),
    ToleranceClass("ign-topographic", 7),
    # Instituto Geográfico Agustín Codazzi, Colombia.
    ToleranceClass("igac-1", 4),
    ToleranceClass("igac-2", 8),
    ToleranceClass("igac-3", 12),
)


def tolerance_class(name: str) -> ToleranceClass:
    """A class by name, or the user's own from a factor such as ``2,5``.

    IGN's classes may drop their prefix.

    >>> tolerance_class("high-precision").factor_mm
    3
    """
    wanted = "-".join(name.lower().replace("_", " ").split())
    for known in CLASSES:
        if known.name in (wanted, f"ign-{wanted}"):
            return known
    try:
        factor = parse_number(name)
    except FieldkitError:
        factor = 0
    if not 0 < factor <= 1000:
        raise FieldkitError(
            _("There is no such tolerance class"),
            value=name,
            remedy=_("Use one of {names}, or your own factor in mm·√km.").format(
                names=", ".join(known.name for known in CLASSES)
            ),
        )
    return ToleranceClass(f"{factor:g}", factor)
