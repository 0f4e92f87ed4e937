"""The ways to process a baseline, and what each is good for."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from fieldkit.core.i18n import N_, _
from fieldkit.gnss.fix import Fix

UpEastNorth = tuple[float, float, float]
ON_THE_MARK = (0.0, 0.0, 0.0)

NEAR_M = 15_000
"""Up to here both receivers see nearly the same atmosphere."""
FAR_M = 40_000
"""Beyond this they never do."""

_FORMAL_SCALE = 2
_CONSTANT_M = 0.005
_MULTIPATH_M, _MULTIPATH_S = 0.010, 600
_MAIN_SYSTEMS = 25
_ADDED_SYSTEMS = {"BeiDou": 32, "GLONASS": 4}
"""RTKLIB's bits."""
_OPTIONS = {
    "pos1-frequency": "2",
    "pos1-elmask": "15",
    "pos1-ionoopt": "brdc",
    "pos1-tropopt": "saas",
    "pos1-dynamics": "off",
    "pos2-armode": "continuous",
    "pos2-bdsarmode": "on",
    "pos2-gloarmode": "off",  # Receivers of two makes bias GLONASS's phases differently.
    "out-solformat": "llh",
    "out-height": "ellipsoidal",
}
_FAR_OPTIONS = _OPTIONS | {"pos1-elmask": "10", "pos1-tropopt": "est-ztd", "pos1-tidecorr": "1"}
_NO_FIXING = {"pos2-armode": "off"}


@dataclass(frozen=True, slots=True)
class Method:
    key: str
    description: str
    settings: Mapping[str, str] = field(compare=False)
    near_ppm: float
    far_ppm: float
    """What the formal sigma leaves out, per length, up to and beyond ``NEAR_M``."""
    added: tuple[str, ...] = ()
    """Systems besides GPS, Galileo and QZSS."""

    @property
    def options(self) -> dict[str, str]:
        systems = _MAIN_SYSTEMS + sum(_ADDED_SYSTEMS[name] for name in self.added)
        return {**self.settings, "pos1-navsys": str(systems)}

    def sigma_m(self, formal_m: float | None, length_m: float, seconds: float) -> float:
        """√((2·formal)² + (5 mm + ppm·length)² + (10 mm)²/(1 + T/10 min)).

        The formal sigma takes all noise as white. The second term is atmosphere and orbits, and
        the third is multipath. They are set by benchmarks/false_fixes.py, on real files.

        >>> round(NEAR.sigma_m(0, 5000, 1800), 4), round(FAR.sigma_m(0.004, 115_000, 86400), 4)
        (0.0112, 0.0291)
        """
        beyond_m = max(length_m - NEAR_M, 0)
        growing_m = 1e-6 * (self.near_ppm * (length_m - beyond_m) + self.far_ppm * beyond_m)
        multipath_m = _MULTIPATH_M / math.sqrt(1 + seconds / _MULTIPATH_S)
        return math.hypot(_FORMAL_SCALE * (formal_m or 0), _CONSTANT_M + growing_m, multipath_m)

    def __str__(self) -> str:
        return " + ".join((_(self.description), *self.added))


NEAR = Method("short", N_("short baseline"), _OPTIONS, near_ppm=1, far_ppm=3)
SINGLE = replace(NEAR, key="single", description=N_("single-point"))
NEAR_FLOAT = replace(
    NEAR,
    key="single_frequency",
    description=N_("one frequency, which cannot remove the ionosphere of a long baseline"),
    settings=_OPTIONS | _NO_FIXING,
)
FAR = Method(
    "long",
    N_("long baseline, with ionosphere and troposphere estimated"),
    _FAR_OPTIONS | {"pos1-ionoopt": "est-stec", "pos2-arelmask": "20", "pos2-arlockcnt": "20"},
    near_ppm=0.2,
    far_ppm=0.2,
)
IONOSPHERE_FREE = replace(
    FAR,
    key="ionosphere_free",
    description=N_("long baseline, ionosphere-free, with troposphere estimated"),
    settings=_FAR_OPTIONS | _NO_FIXING | {"pos1-ionoopt": "dual-freq"},
)


class Span(NamedTuple):
    """From one epoch to another, both included, as POSIX seconds of UTC."""

    start_s: float
    end_s: float

    @property
    def seconds(self) -> float:
        return self.end_s - self.start_s

    def holds(self, time_s: float) -> bool:
        """A receiver's clock may be some milliseconds from a solution's."""
        return self.start_s - 0.03 <= time_s <= self.end_s + 0.03


@dataclass(frozen=True, slots=True)
class Run:
    """One pass of RTKLIB over some of the rover's epochs."""

    span: Span
    mode: Literal["single", "static", "kinematic"]
    method: Method = NEAR
    direction: Literal["forward", "backward", "combined"] = "forward"
    every_s: float = 0
    """Epochs closer together than this may be skipped."""
    antenna_m: UpEastNorth = ON_THE_MARK


Solve = Callable[[Sequence[Run]], list[list[Fix]]]
"""The rows of each run, in the order in which they were solved."""

_STEPS_S = (1, 2, 5, 10, 15, 30)


def thinned_s(span: Span, epochs: int) -> float:
    """The longest usual interval that leaves so many epochs.

    >>> thinned_s(Span(0, 60), 100), thinned_s(Span(0, 3600), 200), thinned_s(Span(0, 86400), 200)
    (1, 15, 30)
    """
    return max((step for step in _STEPS_S if step * epochs <= span.seconds), default=1)
