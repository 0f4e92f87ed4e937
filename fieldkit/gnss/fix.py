"""One epoch of a receiver, and what each grade of fix is good for."""

from dataclasses import dataclass
from datetime import UTC, datetime
from enum import IntFlag
from typing import Literal, NamedTuple

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.items import Grade

Refusal = Literal["no_separation", "2d", "simulated", "manual", "estimated", "none"]
"""Why an epoch gives no height."""

DAY_S = 86_400
FIRST_DATED_S = 315_964_800
"""The start of GPS time. Smaller times count from the midnight before an undated log."""


@dataclass(frozen=True, slots=True)
class GradeLimits:
    sigma_m: float
    """The height sigma of one epoch, where the receiver states none."""
    radius_m: float
    """How far the fixes of an antenna at rest stray sideways."""
    outlier_m: float
    """A height this near the median is never an outlier."""


GRADES: dict[Grade, GradeLimits] = {
    "fixed": GradeLimits(0.02, 0.10, 0.03),
    "float": GradeLimits(0.5, 1.5, 1.0),
    "differential": GradeLimits(1.5, 6.0, 3.0),
    "single": GradeLimits(5.0, 20.0, 20.0),
}
"""Best first."""
RTK_GRADES = ("fixed", "float")
"""Those whose station id names a base. For the others it may name an SBAS satellite."""

_NAMES: dict[str, str] = {
    "table": N_("table"),
    "fixed": N_("fixed"),
    "float": N_("float"),
    "differential": N_("DGPS"),
    "single": N_("single-point"),
}
_REFUSALS: dict[Refusal, tuple[str, str]] = {
    "no_separation": (
        N_("The receiver leaves the geoid separation empty, so the ellipsoidal height is unknown"),
        N_("State the separation it uses (--separation), or 0 if its altitude is ellipsoidal."),
    ),
    "2d": (
        N_("The receiver has only a 2-D fix, which measures no height"),
        N_("Wait for more satellites, under open sky."),
    ),
    "simulated": (
        N_("The receiver is in simulator mode, so its positions are not measurements"),
        N_("Turn the simulator off and observe again."),
    ),
    "manual": (
        N_("The receiver sends a manual position, which is not a measurement"),
        N_("Set it to rover mode and observe again."),
    ),
    "estimated": (
        N_("The receiver estimates its position by dead reckoning, which is not a measurement"),
        N_("Wait for a satellite fix, under open sky."),
    ),
    "none": (N_("The receiver has no fix"), N_("Check the antenna, and wait under open sky.")),
}


class Flaw(IntFlag):
    """What is doubtful in the sentences of one epoch."""

    ZERO_SEPARATION = 1
    COARSE = 2
    DISAGREEING = 4
    LOCAL_DATUM = 8


class Fix(NamedTuple):
    """Where the antenna was at one epoch. A tuple, because a day's log makes a million."""

    time_s: float
    """UTC, as POSIX seconds once the date is known."""
    grade: Grade
    latitude: float
    longitude: float
    ellipsoidal_height_m: float
    sigma_m: float | None = None
    """Of the height, as the receiver states it."""
    satellites: int = 0
    base: str = ""
    """The station that sends the corrections, as :mod:`fieldkit.gnss.bases` names it."""
    correction_age_s: float | None = None
    rounding_m: float = 0.0
    """The sigma that the height gained by being sent with few decimals."""
    flaws: int = 0
    """A sum of :class:`Flaw`."""


def grade_name(grade: Grade) -> str:
    return _(_NAMES[grade])


def refusal_error(refusal: Refusal) -> FieldkitError:
    problem, remedy = _REFUSALS[refusal]
    return FieldkitError(_(problem), remedy=_(remedy))


def time_text(time_s: float) -> str:
    """ISO 8601 in UTC; the time of day alone where the date is unknown.

    >>> time_text(1_476_792_000.5), time_text(3600)
    ('2016-10-18T12:00:00.500+00:00', '01:00:00+00:00')
    """
    moment = datetime.fromtimestamp(round(time_s % DAY_S if time_s < 0 else time_s, 3), UTC)
    shown = moment if time_s >= FIRST_DATED_S else moment.timetz()
    return shown.isoformat(timespec="milliseconds" if moment.microsecond else "seconds")
