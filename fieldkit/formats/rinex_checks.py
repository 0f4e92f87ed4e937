"""What is checked before RTKLIB runs, since it reports success on input it cannot use."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from fieldkit.core.earth import distance_m
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding, Progress
from fieldkit.formats.antex import Antex
from fieldkit.formats.rinex import Observations
from fieldkit.formats.rinex_navigation import Navigation
from fieldkit.geoid.egm2008 import geoid_height
from fieldkit.gnss.doubts import Doubt
from fieldkit.gnss.engine import ANTENNA_NAMES, UpEastNorth
from fieldkit.gnss.geometry import Geodetic, checked_antenna, is_on_the_ground

_ORBIT_VALID_S = 2 * 3600 + 60
_OLDEST_BASE_EPOCH_S = 30
_HEADER_NOISE_M = 5
_HEADER_FAR_M = 50
_ABOUT_THE_GEOID = 0.3
"""A header is an autonomous position, so it matches N only to a share of it."""


@dataclass(frozen=True, slots=True)
class Antenna:
    offsets_m: UpEastNorth | None
    """From the mark to the antenna's reference point; None where nothing states it."""
    from_header: bool
    type: str

    @classmethod
    def of(cls, file: Observations, stated_m: float | None, stated_type: str | None) -> "Antenna":
        """A stated height replaces the header's; the two are never added."""
        offsets_m = file.antenna_m
        if stated_m is not None:
            offsets_m = (stated_m, *(offsets_m or (0.0, 0.0, 0.0))[1:])
        try:
            checked_antenna(offsets_m[0] if offsets_m else None)
        except FieldkitError as error:
            raise (error.at(file.path) if stated_m is None else error) from None
        name = stated_type or file.antenna_type
        return cls(offsets_m, stated_m is None, "" if name.upper().startswith("UNKNOWN") else name)

    @property
    def height_m(self) -> float | None:
        return self.offsets_m[0] if self.offsets_m else None


def period(times_s: Sequence[float] | np.ndarray) -> str:
    start, end = (datetime.fromtimestamp(round(times_s[at]), UTC) for at in (0, -1))
    day = "" if end.date() == start.date() else f"{end:%Y-%m-%d} "
    return f"{start:%Y-%m-%d %H:%M:%S} – {day}{end:%H:%M:%S}"


def require_orbits(rover: Observations, navigation: Sequence[Navigation]) -> None:
    times_s = sorted(time_s for file in navigation for time_s in file.times_s)
    if not times_s:
        raise FieldkitError(
            _("The navigation files hold no GPS, Galileo or QZSS orbit"),
            file=navigation[0].path,
            remedy=_("Add that day's GPS or mixed navigation file with --nav."),
        )
    if not _meet(rover.times_s, np.array(times_s), _ORBIT_VALID_S):
        raise FieldkitError(
            _("The orbits are for another day or hour: {orbits}, and the rover has {rover}").format(
                orbits=period(times_s), rover=period(rover.times_s)
            ),
            file=navigation[0].path,
            remedy=_("Add that day's GPS or mixed navigation file with --nav."),
        )


def require_pair(rover: Observations, base: Observations) -> None:
    if rover.data == base.data:
        raise FieldkitError(
            _("The base and the rover are the same observations"),
            file=base.path,
            remedy=_("Name the other receiver's file as the base."),
        )
    if not _meet(rover.times_s, base.times_s, _OLDEST_BASE_EPOCH_S):
        raise FieldkitError(
            _("The base and the rover do not overlap in time: {base}, and {rover}").format(
                base=period(base.times_s), rover=period(rover.times_s)
            ),
            file=base.path,
            remedy=_("Use the base's file for the hours of the rover."),
        )


def require_one_setup(file: Observations) -> None:
    if file.several_setups:
        raise FieldkitError(
            _("The marker or the antenna height changes within this file"),
            file=file.path,
            remedy=_("Export each occupation as its own RINEX file."),
        )


def required_base_position(base: Path, position: Geodetic | None) -> Geodetic:
    if position is None:
        raise FieldkitError(
            _("The base's coordinates are needed: its header's may be metres off and still fix"),
            file=base,
            remedy=_("Give the published ones with --base-position LAT,LON,H or --base-xyz X,Y,Z."),
        )
    if not is_on_the_ground(position):
        raise FieldkitError(
            _("The base's coordinates are not on the ground"),
            remedy=_("Check their order and their decimal points."),
        )
    return position


def base_doubts(base: Observations, stated: Geodetic, progress: Progress) -> Iterator[Doubt]:
    if base.approximate is None:
        return
    below_m = base.approximate.ellipsoidal_height_m - stated.ellipsoidal_height_m
    away_m = distance_m(stated, base.approximate)
    if abs(below_m) > _HEADER_NOISE_M and away_m <= _HEADER_FAR_M:
        geoid_m = float(geoid_height(stated.latitude, stated.longitude, progress)[0])
        if abs(abs(below_m) - abs(geoid_m)) <= _ABOUT_THE_GEOID * abs(geoid_m):
            message = Phrase(
                "The base's height differs from its header's by {size} m, about the geoid "
                "height ({geoid} m). Check that you gave its ellipsoidal height, not the "
                "official one."
            ).format(size=Figure(abs(below_m), 1), geoid=Figure(geoid_m, 1))
            yield Doubt("base_height", message, -below_m)
            return
    if (apart_m := float(np.hypot(away_m, below_m))) > _HEADER_FAR_M:
        message = Phrase(
            "The base's coordinates are {size} m from its header's. Check that they belong "
            "to this station."
        ).format(size=Figure(apart_m, 0))
        yield Doubt("base_position", message, apart_m)


def antenna_findings(name: str, file: Observations, antenna: Antenna) -> Iterator[Finding]:
    """No doubt of the position: 0 is the true height on a pillar, as at most permanent stations."""
    if antenna.from_header and not antenna.height_m:
        message = Phrase(
            "The header of {file} gives no antenna height, or 0, so the antenna is taken to be "
            "on the mark. State it, even if it is 0."
        )
        yield Finding("antenna_height", message.format(file=file.path.name), (name,))


def movement_doubts(file: Observations) -> Iterator[Doubt]:
    if file.moved:
        message = Phrase(
            "{file} records that the antenna moved. Check that it holds only one stop."
        )
        yield Doubt("moved", message.format(file=file.path.name))


def calibrations(path: Path | None, rover: Antenna, base: Antenna) -> tuple[bytes, list[Finding]]:
    """Both antennas' calibrations, or neither: one alone is wrong by about 10 cm."""
    if path is None:
        if rover.type and base.type and rover.type.split()[0] != base.type.split()[0]:
            message = Phrase(
                "The antennas differ ({rover} and {base}), which can move the height by "
                "centimetres. Give their calibrations with --antex."
            ).format(rover=rover.type, base=base.type)
            return b"", [Finding("antenna_types", message)]
        return b"", []
    antex = Antex(path)
    if unknown := [one.type or "?" for one in (rover, base) if one.type not in antex]:
        message = Phrase(
            "Unknown antenna in {file}: {names}. No calibration was applied, and the height may "
            "be 10 cm off. Name it with --antenna-type or --base-antenna-type."
        ).format(file=path.name, names=", ".join(unknown))
        return b"", [Finding("antenna_unknown", message, tuple(unknown))]
    return antex.extract(dict(zip(ANTENNA_NAMES, (rover.type, base.type), strict=True))), []


def _meet(first_s: np.ndarray, second_s: np.ndarray, within_s: float) -> bool:
    """Whether two ordered series of times have a pair that close."""
    low, high = (np.searchsorted(second_s, first_s + side * within_s) for side in (-1, 1))
    return bool((high > low).any())
