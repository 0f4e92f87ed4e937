"""Tolerance classes: how far a loop may miss, and the limits of a setup and of a level."""

import math
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.settings import Settings
from fieldkit.core.text import folded, parse_number

ROUNDING_M = 1e-9
"""A misclosure that equals its tolerance passes, whatever binary fractions make of it."""


class Limit(NamedTuple):
    word: str
    """In a class's definition."""
    low: float
    high: float


LIMITS = {
    "limit_mm": Limit("series", 0.01, 50),
    "max_sight_m": Limit("sight", 5, 300),
    "max_imbalance_m": Limit("imbalance", 0.1, 300),
    "max_total_imbalance_m": Limit("total", 0.1, 1000),
    "peg_limit_arcsec": Limit("peg", 1, 300),
}
"""By their names in :class:`Limits` and in the settings."""
_STATED_LIMIT = re.compile(r"([^\W\d]+)\s*=\s*(\S+?)(?=[,;]?\s|[,;][^\W\d]|[,;]?$)")
_SETUP_KM = 0.09


@dataclass(frozen=True, slots=True)
class Limits:
    limit_mm: float
    """Between the two series of a setup."""
    max_sight_m: float
    max_imbalance_m: float
    max_total_imbalance_m: float
    peg_limit_arcsec: float
    expected_mm: float
    """A setup whose series differ by more passes, but is too rough for the class."""


@dataclass(frozen=True, slots=True)
class ToleranceClass:
    name: str
    factor_mm: float
    """f in f·√km mm."""
    limits: tuple[tuple[str, float], ...] = ()
    """Those of its own. For the rest it takes the campaign's."""
    base: str = ""
    """The class or factor that it adds them to."""

    @property
    def label(self) -> str:
        """A shipped class's name in the user's language."""
        return _(self.name) if self in CLASSES else self.name

    @property
    def definition(self) -> str:
        """The text that :func:`tolerance_class` reads it from."""
        if not self.base:
            return self.name
        text = _definition(self.base, self.limits)
        return text if "=" in self.name else f"{self.name}: {text}"

    def tolerance_m(self, length_m: float) -> float:
        return self.factor_mm / 1000 * math.sqrt(length_m / 1000)

    def sigma_m(self, length_m: float) -> float:
        """The a priori sigma where nothing better is known: a third of the tolerance."""
        return self.tolerance_m(length_m) / 3


CLASSES = (
    # Instituto Geográfico Nacional, Argentina.
    ToleranceClass(N_("ign-high-precision"), 3),
    ToleranceClass(N_("ign-precision"), 5),
    ToleranceClass(N_("ign-topographic"), 7),
    # Instituto Geográfico Agustín Codazzi, Colombia.
    ToleranceClass(N_("igac-1"), 4),
    ToleranceClass(N_("igac-2"), 8),
    ToleranceClass(N_("igac-3"), 12),
)


def tolerance_class(text: str) -> ToleranceClass:
    """A class by its name or its factor, perhaps with limits of its own and a new name.

    IGN's classes may drop their prefix.

    >>> tolerance_class("high-precision").factor_mm
    3
    >>> tolerance_class("Dam: 2,5 sight=30 series=0,8").definition
    'Dam: 2.5 series=0.8 sight=30'
    """
    name, _colon, rest = (part.strip() for part in text.rpartition(":"))
    base = _plain_class(_STATED_LIMIT.sub("", rest).strip(" ,;"))
    keys, stated = {limit.word: key for key, limit in LIMITS.items()}, {}
    for word, value in _STATED_LIMIT.findall(rest):
        if (key := keys.get(word.lower())) is None or key in stated:
            raise FieldkitError(
                _("A class has no such limit, or states it twice"),
                value=word,
                remedy=_("Use one of: {names}.").format(names=", ".join(keys)),
            )
        stated[key] = checked_limit(key, value)
    if _shipped(name) or "=" in name:
        raise FieldkitError(
            _("A class of your own needs a name of its own"),
            value=name,
            remedy=_("Type the name again."),
        )
    if not (name or stated):
        return base
    limits = tuple((key, stated[key]) for key in LIMITS if key in stated)
    return replace(base, name=name or _definition(base.name, limits), limits=limits, base=base.name)


def checked_limit(key: str, text: str) -> float:
    limit = LIMITS[key]
    if not limit.low <= (value := parse_number(text)) <= limit.high:
        raise FieldkitError(
            _("This is out of range"),
            value=f"{limit.word}={text}",
            remedy=_("Enter a value from {low} to {high}.").format(low=limit.low, high=limit.high),
        )
    return value


@lru_cache(maxsize=8)
def limits_of(settings: Settings) -> Limits:
    """A flag's limit, or else the class's own, or else the campaign's.

    A setup of 90 m has the sigma f/3 · √0.09 mm, and the difference of its two series has twice
    that. Unless somebody chose the limit, three of those sigmas are what the class expects.
    """
    tolerance = tolerance_class(settings.tolerance_class)
    stated = dict((*tolerance.limits, *settings.flagged_limits))
    values = {key: stated.get(key, getattr(settings, key)) for key in LIMITS}
    chosen = "limit_mm" in stated or settings.limit_mm != Settings().limit_mm
    expected_mm = math.inf if chosen else 2 * tolerance.factor_mm * math.sqrt(_SETUP_KM)
    return Limits(**values, expected_mm=min(round(expected_mm, 2), values["limit_mm"]))


def _definition(base: str, limits: tuple[tuple[str, float], ...]) -> str:
    return " ".join((base, *(f"{LIMITS[key].word}={value:g}" for key, value in limits)))


def _shipped(name: str) -> ToleranceClass | None:
    def plain(text: str) -> str:
        return "-".join(folded(text).replace("_", " ").split())

    wanted = {plain(name), f"ign-{plain(name)}"}
    return next((known for known in CLASSES if wanted & {known.name, plain(known.label)}), None)


def _plain_class(name: str) -> ToleranceClass:
    if known := _shipped(name):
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
