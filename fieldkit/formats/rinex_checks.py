"""What is checked before RTKLIB runs, since it reports success on input it cannot use."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path

import numpy as np

from fieldkit.core.earth import distance_m
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding, Progress
from fieldkit.formats.antex import Antex
from fieldkit.formats.rinex import Observations
from fieldkit.formats.rinex_files import Orbits, Session
from fieldkit.geoid.egm2008 import geoid_height
from fieldkit.gnss.doubts import Doubt
from fieldkit.gnss.engine import ANTENNA_NAMES
from fieldkit.gnss.geometry import Geodetic, checked_antenna, is_on_the_ground
from fieldkit.gnss.methods import UpEastNorth
from fieldkit.gnss.setups import Setup, standing

_ORBIT_VALID_S = 2 * 3600 + 60
_PRECISE_REACH_S = 900
_FEWEST_PRECISE_EPOCHS = 11
"""RTKLIB interpolates precise orbits with a polynomial of degree 10."""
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
    def of(cls, session: Session, stated_m: float | None, stated_type: str | None) -> "Antenna":
        """At the first set-up. A stated height replaces the files'; the two are never added."""
        file, setups = session.first, standing(session.setups)
        heights_m = {setup.antenna_m[0] for setup in setups if setup.antenna_m}
        if stated_m is not None and len(heights_m) > 1:
            raise FieldkitError(
                _("The files give several antenna heights, which one stated height cannot replace"),
                file=file.path,
                remedy=_("Leave out the antenna height, or process each occupation on its own."),
            )
        for height_m in heights_m if stated_m is None else [stated_m]:
            try:
                checked_antenna(height_m)
            except FieldkitError as error:
                raise (error.at(file.path) if stated_m is None else error) from None
        offsets_m = setups[0].antenna_m
        if stated_m is not None:
            offsets_m = (stated_m, *(offsets_m or (0.0, 0.0, 0.0))[1:])
        name = stated_type or next(iter(_antenna_types(session)), "")
        return cls(offsets_m, stated_m is None, name)

    def applied(self, setup: Setup) -> Setup:
        return setup if self.from_header else replace(setup, antenna_m=self.offsets_m)

    @property
    def height_m(self) -> float | None:
        return self.offsets_m[0] if self.offsets_m else None


def period(times_s: Sequence[float] | np.ndarray) -> str:
    start, end = (datetime.fromtimestamp(round(times_s[at]), UTC) for at in (0, -1))
    day = "" if end.date() == start.date() else f"{end:%Y-%m-%d} "
    return f"{start:%Y-%m-%d %H:%M:%S} – {day}{end:%H:%M:%S}"


def require_orbits(rover: Session, orbits: Orbits) -> None:
    remedy = _("Add that day's GPS or mixed navigation file with --nav.")
    if not orbits.broadcast:
        raise FieldkitError(
            _("Precise orbits need the broadcast ones beside them")
            if orbits.precise
            else _("A solution from a base needs a navigation file"),
            remedy=remedy,
        )
    times_s = sorted(time_s for file in orbits.broadcast for time_s in file.times_s)
    if not times_s:
        raise FieldkitError(
            _("The navigation files hold no GPS, Galileo or QZSS orbit"),
            file=orbits.broadcast[0].path,
            remedy=remedy,
        )
    other_time = _("The orbits are for another day or hour: {orbits}, and the rover has {rover}")
    if not _met(rover.times_s, np.array(times_s), _ORBIT_VALID_S).any():
        raise FieldkitError(
            other_time.format(orbits=period(times_s), rover=period(rover.times_s)),
            file=orbits.broadcast[0].path,
            remedy=remedy,
        )
    precise_s = np.unique([time_s for file in orbits.precise for time_s in file.times_s])
    if orbits.precise and (
        len(precise_s) < _FEWEST_PRECISE_EPOCHS
        or not _met(rover.times_s, precise_s, _PRECISE_REACH_S).all()
    ):
        raise FieldkitError(
            _("The precise orbits do not cover the rover's time: {orbits}, and {rover}").format(
                orbits=period(precise_s), rover=period(rover.times_s)
            ),
            file=orbits.precise[0].path,
            remedy=_("Give the SP3 file of each day that was observed, or none."),
        )


def require_pair(rover: Session, base: Session) -> None:
    for file in base.files:
        if any(file.data == other.data for other in rover.files):
            raise FieldkitError(
                _("The base and the rover are the same observations"),
                file=file.path,
                remedy=_("Name the other receiver's file as the base."),
            )
    if not _met(rover.times_s, base.times_s, _OLDEST_BASE_EPOCH_S).any():
        raise FieldkitError(
            _("The base and the rover do not overlap in time: {base}, and {rover}").format(
                base=period(base.times_s), rover=period(rover.times_s)
            ),
            file=base.first.path,
            remedy=_("Use the base's file for the hours of the rover."),
        )


def require_one_receiver(rover: Session) -> None:
    """Several files may be several stops, but never two receivers at once."""
    for before, after in pairwise(rover.files):
        at_once = after.times_s[0] < before.times_s.max()
        if before.receiver != after.receiver or (at_once and _stood(before) != _stood(after)):
            raise FieldkitError(
                _("{first} and {second} are not from one rover").format(
                    first=_label(before), second=_label(after)
                ),
                file=after.path,
                remedy=_("Process each rover on its own, and give each base file its own --base."),
            )
    _require_one_antenna(rover)


def require_one_setup(base: Session) -> None:
    setups = standing(base.setups)
    names = {setup.name.casefold() for setup in setups if setup.name}
    places = [file.approximate for file in base.files if file.approximate]
    if (
        len(names) > 1
        or len({setup.antenna_m for setup in setups}) > 1
        or any(distance_m(places[0], place) > _HEADER_FAR_M for place in places)
    ):
        raise FieldkitError(
            _("The marker or the antenna height changes within the base's files"),
            file=base.files[-1].path,
            remedy=_("Give the files of one station and one set-up."),
        )
    _require_one_antenna(base)


def _require_one_antenna(session: Session) -> None:
    if len(types := _antenna_types(session)) > 1:
        raise FieldkitError(
            _("The antenna changes within one receiver's files"),
            file=session.files[-1].path,
            value=", ".join(types),
            remedy=_("Process the files of each antenna on their own."),
        )


def _antenna_types(session: Session) -> list[str]:
    names = [file.antenna_type for file in session.files]
    names += [event.antenna_type or "" for file in session.files for event in file.events]
    known = (name for name in names if name and not name.upper().startswith("UNKNOWN"))
    return list({name.upper().removesuffix(" NONE"): name for name in known}.values())


def _stood(file: Observations) -> tuple[str, UpEastNorth | None]:
    return file.marker, file.antenna_m


def _label(file: Observations) -> str:
    return f"{file.path.name} ({file.marker})" if file.marker else file.path.name


def gap_findings(rover: Session, base: Session) -> Iterator[Finding]:
    """For a rover that moves: a stop while the base was not logging leaves no other trace."""
    missed_s = rover.times_s[~_met(rover.times_s, base.times_s, _OLDEST_BASE_EPOCH_S)]
    if len(missed_s):
        message = Phrase(
            "The base has no data for {count} of the rover's epochs, within {period} (GPS time). "
            "Any stop there is missing."
        )
        yield Finding("not_solved", message.format(count=len(missed_s), period=period(missed_s)))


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


def antenna_finding(names: Sequence[str], file: Path) -> Finding:
    """No doubt of the position: 0 is the true height on a pillar, as at most permanent stations."""
    message = Phrase(
        "The header of {file} gives no antenna height, or 0, so the antenna is taken to be "
        "on the mark. State it, even if it is 0."
    )
    return Finding("antenna_height", message.format(file=file.name), tuple(names))


def movement_doubts(session: Session) -> Iterator[Doubt]:
    if session.moved:
        message = Phrase(
            "{file} records that the antenna moved. Check that it holds only one stop."
        )
        yield Doubt("moved", message.format(file=session.first.path.name))


def calibrations(path: Path | None, rover: Antenna, base: Antenna) -> tuple[bytes, list[Finding]]:
    """Both antennas' calibrations, or neither: one alone is wrong by about 10 cm."""
    if path is None:
        if rover.type and base.type and rover.type.split()[0] != base.type.split()[0]:
            message = Phrase(
                "The antennas differ ({rover} and {base}), which can move the height by "
                "centimetres. Give their calibrations with --antex."
            ).format(rover=rover.type, base=base.type)
            return b"", [Finding("antenna_types", message)]
        if bool(rover.type) != bool(base.type):
            message = Phrase(
                "Only one antenna is named ({known}). If the other differs, that can move the "
                "height by centimetres. Name both, and give their calibrations with --antex."
            ).format(known=rover.type or base.type)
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


def _met(first_s: np.ndarray, second_s: np.ndarray, within_s: float) -> np.ndarray:
    """Which times of the first series have one that close in the second, which is ordered."""
    low = np.searchsorted(second_s, first_s - within_s)
    met: np.ndarray = np.searchsorted(second_s, first_s + within_s, "right") > low
    return met
