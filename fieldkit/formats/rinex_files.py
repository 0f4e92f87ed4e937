"""All that some files hold for one receiver: its observations, its set-ups, and any orbits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.results import Progress, silent
from fieldkit.formats import rinex_navigation
from fieldkit.formats.rinex import NEW_SITE, START_MOVING, Observations, parse_observations
from fieldkit.formats.rinex_archive import contents, kind_of, not_rinex
from fieldkit.formats.rinex_navigation import Navigation, parse_navigation, parse_precise
from fieldkit.gnss import engine
from fieldkit.gnss.gps_time import gps_s, utc_s
from fieldkit.gnss.methods import Span
from fieldkit.gnss.setups import Setup


@dataclass
class Orbits:
    broadcast: list[Navigation] = field(default_factory=list)
    precise: list[Navigation] = field(default_factory=list)

    def __or__(self, other: "Orbits") -> "Orbits":
        return Orbits(self.broadcast + other.broadcast, self.precise + other.precise)


@dataclass(frozen=True)
class Session:
    """One receiver's files, in order of time."""

    files: Sequence[Observations]
    orbits: Orbits
    """Those that came in the same archives or raw logs."""

    @property
    def first(self) -> Observations:
        return self.files[0]

    @cached_property
    def times_s(self) -> NDArray[np.float64]:
        """Each epoch once and in order, on the GPS clock."""
        return np.unique(np.concatenate([file.times_s for file in self.files]))

    @cached_property
    def interval_s(self) -> float | None:
        return round(float(np.median(np.diff(self.times_s))), 3) if len(self.times_s) > 1 else None

    @property
    def span(self) -> Span:
        return Span(utc_s(float(self.times_s[0])), utc_s(float(self.times_s[-1])))

    @property
    def moved(self) -> bool:
        """An event record says that the antenna started moving."""
        return any(event.flag == START_MOVING for file in self.files for event in file.events)

    @cached_property
    def setups(self) -> list[Setup]:
        """Where the files say that the antenna stood. One that goes on in the next file is one."""
        setups: list[Setup] = []
        for before, file in zip([None, *self.files], self.files, strict=False):
            start = Setup(Span(0, 0), file.marker, file.antenna_m)
            if before and self._resumes(before, file):
                start = setups[-1]
            for setup in _setups(file, start):
                if setups and _goes_on(setups[-1], setup, file):
                    start_s, end_s = setups.pop().span
                    setup = replace(setup, span=Span(start_s, max(end_s, setup.span.end_s)))
                setups.append(setup)
        return setups

    def _resumes(self, before: Observations, file: Observations) -> bool:
        """A receiver that starts a file each hour repeats its header, whatever came since."""
        gap_s = file.times_s[0] - before.times_s[-1]
        same = (before.marker, before.antenna_m) == (file.marker, file.antenna_m)
        return same and bool(gap_s <= 2 * (self.interval_s or 0))

    def outside(self, spans: Sequence[Span]) -> int:
        """How many epochs lie in none of these spans."""
        inside = np.zeros(len(self.times_s), bool)
        margin_s = (self.interval_s or 1) / 2
        for start_s, end_s in spans:
            low, high = gps_s(start_s) - margin_s, gps_s(end_s) + margin_s
            inside |= (self.times_s >= low) & (self.times_s <= high)
        return int(np.count_nonzero(~inside))

    def between(self, start_s: float, end_s: float) -> list[bytes]:
        return [data for file in self.files if (data := file.between(start_s, end_s))]


def read_session(paths: Sequence[Path], progress: Progress = silent) -> Session:
    files: list[Observations] = []
    orbits = Orbits()
    for path in paths:
        found, its_orbits = _read(path, progress)
        files, orbits = files + found, orbits | its_orbits
    if not files:
        raise FieldkitError(
            _("This RINEX file holds no observations"),
            file=paths[0],
            remedy=_("Name the observation file here, and navigation files with --nav."),
        )
    if not (with_epochs := [file for file in files if len(file.times_s)]):
        raise FieldkitError(
            _("The file has a header but no epochs"),
            file=files[0].path,
            remedy=_("Convert the receiver's data to RINEX again."),
        )
    return Session(sorted(with_epochs, key=lambda file: file.times_s[0]), orbits)


def read_orbits(paths: Sequence[Path], progress: Progress = silent) -> Orbits:
    orbits = Orbits()
    for path in paths:
        found = _read(path, progress)[1]
        if not (found.broadcast or found.precise):
            raise FieldkitError(
                _("This is not a RINEX navigation file"),
                file=path,
                remedy=_("Name the file with the broadcast orbits, such as .21n, .21p or _MN.rnx."),
            )
        orbits |= found
    return orbits


def _read(path: Path, progress: Progress) -> tuple[list[Observations], Orbits]:
    files, orbits = [], Orbits()
    if not (members := contents(path)):
        raise not_rinex(path)
    for member in members:
        kind = kind_of(member)
        if kind == "sp3":
            orbits.precise.append(parse_precise(path, member))
            continue
        for data in _converted(path, member, progress) if kind == "ubx" else [member]:
            if data[20:21] in rinex_navigation.TYPES:
                orbits.broadcast.append(parse_navigation(path, data))
            elif data[20:21] == b"O":
                file = parse_observations(path, data)
                # The converter writes an antenna height of 0, which nobody measured.
                files.append(replace(file, antenna_m=None) if kind == "ubx" else file)
    return files, orbits


def _converted(path: Path, raw: bytes, progress: Progress) -> list[bytes]:
    files = engine.convert_ubx(raw, progress)
    if not any(data[20:21] == b"O" for data in files):
        raise FieldkitError(
            _("This u-blox log holds no raw observations"),
            file=path,
            remedy=_("Turn on RXM-RAWX and RXM-SFRBX in the receiver, and log again."),
        )
    return files


def _goes_on(before: Setup, after: Setup, file: Observations) -> bool:
    """Whether ``after`` opens its file, with no event before it, in the state of ``before``."""
    opens = after.span.start_s == utc_s(float(file.times_s[0]))
    new_site = any(one.flag == NEW_SITE and one.start < file.starts[0] for one in file.events)
    return opens and not new_site and replace(after, span=before.span) == before


def _setups(file: Observations, now: Setup) -> Iterator[Setup]:
    """Flag 2 starts a walk, flag 3 an occupation, and so does a new marker or antenna height."""
    first = 0

    def until(end: int) -> Iterator[Setup]:
        if len(times_s := file.times_s[first:end]):
            yield replace(now, span=Span(utc_s(float(times_s.min())), utc_s(float(times_s.max()))))

    for event in file.events:
        at = int(np.searchsorted(file.starts, event.start))
        then = replace(now, antenna_m=event.antenna_m or now.antenna_m)
        if event.flag == START_MOVING:
            then = replace(then, name="", moving=True, flagged=False)
        elif event.flag == NEW_SITE:
            then = replace(then, name=file.marker if at == 0 else "", moving=False, flagged=True)
        if event.marker is not None and not then.moving:
            then = replace(then, name=event.marker)
        if then != now or event.flag == NEW_SITE:
            yield from until(at)
            now, first = then, at
    yield from until(len(file.times_s))
