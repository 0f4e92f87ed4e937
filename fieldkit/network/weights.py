"""The a priori sigma of a section, and its share of a loop's tolerance."""

from typing import Literal

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Section
from fieldkit.leveling.book import USUAL_SETUP_M
from fieldkit.leveling.tolerance import ToleranceClass

Weights = Literal["auto", "length", "setups", "sigma"]
"""``auto`` takes a section's stated sigma, else its length, else its number of setups."""

NOMINAL_GRAVITY = 9.806199
"""γ₄₅ in m/s². It carries sigmas and tolerances, never heights, between metres and m²/s²."""


def per_metre(geopotential: bool) -> float:
    return NOMINAL_GRAVITY if geopotential else 1.0


def weighted_by(section: Section, weights: Weights) -> Weights:
    """What gives this section its weight. A trigonometric one always keeps its own sigma."""
    if section.sigma and (weights in ("auto", "sigma") or section.method == "trigonometric"):
        return "sigma"
    if section.length_m and weights in ("auto", "length"):
        return "length"
    if section.setups and weights in ("auto", "setups"):
        return "setups"
    problems = {
        "auto": _("This section has no length, sigma or number of setups to weight it by"),
        "length": _("This section has no length to weight it by"),
        "setups": _("This section has no number of setups to weight it by"),
        "sigma": _("This section has no sigma to weight it by"),
    }
    raise FieldkitError(
        problems[weights], value=section.id, remedy=_("Add it, or choose other --weights.")
    )


def sigma(section: Section, tolerance: ToleranceClass, basis: Weights) -> float:
    """The a priori sigma in the section's own unit, on the basis that ``weighted_by`` chose."""
    if basis == "sigma":
        return section.sigma or 0.0
    length_m = section.length_m if basis == "length" else (section.setups or 0) * USUAL_SETUP_M
    return tolerance.sigma_m(length_m or 0.0) * per_metre(section.geopotential)


def tolerance_m(section: Section, tolerance: ToleranceClass) -> float:
    """A loop's tolerance is the root of the sum of these, squared.

    It is f·√km for spirit leveling of known length, and otherwise three sigmas.
    """
    if section.length_m and section.method == "spirit":
        return tolerance.tolerance_m(section.length_m)
    stated = sigma(section, tolerance, weighted_by(section, "auto"))
    return 3 * stated / per_metre(section.geopotential)


def span_m(section: Section, tolerance: ToleranceClass) -> float:
    """The section's length or, where none is known, the length with the same tolerance."""
    if section.length_m:
        return section.length_m
    return 1000 * (tolerance_m(section, tolerance) / tolerance.tolerance_m(1000)) ** 2
