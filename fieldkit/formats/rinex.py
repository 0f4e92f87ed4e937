"""RINEX 2, 3 and 4 observation files: their headers and epochs. RTKLIB reads the rest."""

import io
import logging
import math
import re
import sys
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.rinex_archive import unpack
from fieldkit.gnss.engine import UpEastNorth
from fieldkit.gnss.geometry import Geodetic, geodetic, is_on_the_ground

_EVENT = re.compile(
    rb"\n(?:>[ \d.]{30}|(?: [ \d]\d){5}[ \d]{2}\d\.\d{7}  | {28})([2-5])[ \d]{2}\d\b.*"
)
_START_MOVING = b"2"
_ANTENNA = "ANTENNA: DELTA H/E/N"


@dataclass(frozen=True)
class Observations:
    path: Path
    data: bytes = field(repr=False)
    """Plain RINEX."""
    version: float
    marker: str
    receiver: str
    antenna_type: str
    antenna_m: UpEastNorth | None
    approximate: Geodetic | None
    """The header's position, which is never a measurement."""
    times_s: NDArray[np.float64] = field(repr=False)
    """The epochs in order, as POSIX seconds on the file's clock, normally GPS time."""
    moved: bool
    """An event record says that the antenna started moving."""
    several_setups: bool
    """Event records change the marker or the antenna height."""

    @property
    def interval_s(self) -> float | None:
        return float(np.median(np.diff(self.times_s))) if len(self.times_s) > 1 else None


def read(path: Path, options: ReadOptions) -> NoReturn:
    """RINEX is no source of positions until it has been processed."""
    unpack(path)
    raise FieldkitError(
        _("This is RINEX, which holds raw observations and no measured position"),
        file=path,
        remedy=_("Process it with fieldkit rinex, or on the app's RINEX screen."),
    )


def read_observations(path: Path) -> Observations:
    files = [data for data in unpack(path) if data[20:21] == b"O"]
    if not files:
        raise FieldkitError(
            _("This RINEX file holds no observations"),
            file=path,
            remedy=_("Name the observation file here, and navigation files with --nav."),
        )
    if len(files) > 1:
        raise FieldkitError(
            _("The archive holds several observation files"),
            file=path,
            remedy=_("Unpack it and name one of them."),
        )
    try:
        observations = _observations(path, files[0][: files[0].rfind(b"\n") + 1])
    except (ValueError, LookupError, AssertionError, TypeError, OverflowError) as error:
        raise damaged(path) from error
    if not len(observations.times_s):
        raise FieldkitError(
            _("The file has a header but no epochs"),
            file=path,
            remedy=_("Convert the receiver's data to RINEX again."),
        )
    return observations


def damaged(path: Path) -> FieldkitError:
    return FieldkitError(
        _("The RINEX file is damaged, or not of version 2, 3 or 4"),
        file=path,
        remedy=_("Convert the receiver's data to RINEX again."),
    )


def _observations(path: Path, data: bytes) -> Observations:
    version = float(data[:9])
    if not 2 <= version < 5 or b"END OF HEADER" not in data:
        raise ValueError(version)
    events = _EVENT.findall(data)
    header, times_s = _header_and_times(_EVENT.sub(b"", data) if events else data, version)
    approximate = _triple(header.get("APPROX POSITION XYZ", ""))
    place = geodetic(*approximate) if approximate else None
    return Observations(
        path,
        data,
        version,
        marker=_words(header.get("MARKER NAME", "")[:60]),
        receiver=_words(header.get("REC # / TYPE / VERS", "")[20:40]),
        antenna_type=_words(header.get("ANT # / TYPE", "")[20:40]),
        antenna_m=_triple(header.get(_ANTENNA, "")),
        approximate=place if place and is_on_the_ground(place) else None,
        times_s=times_s,
        moved=_START_MOVING in events,
        several_setups=bool(events) and any(_changes(data, at) for at in ("MARKER NAME", _ANTENNA)),
    )


def _header_and_times(data: bytes, version: float) -> tuple[dict[str, Any], NDArray[np.float64]]:
    georinex = _georinex()
    # georinex refuses version 4, whose observation files have the layout of version 3.
    text = f"{min(version, 3.05):9.2f}" + data[9:].decode("latin-1")
    stream = io.StringIO(text, newline=None)
    logging.disable(logging.ERROR)  # It logs to the root logger, and so to the terminal.
    try:
        header, times = georinex.rinexheader(stream), georinex.gettime(stream)
    finally:
        logging.disable(logging.NOTSET)
    return header, np.unique(times.astype("datetime64[ms]").astype(np.int64)) / 1000


@cache
def _georinex() -> ModuleType:
    """georinex, with its import of xarray and pandas put off until it uses them.

    That import takes longer than solving a baseline, and headers and times do not need it.
    """
    if "xarray" in sys.modules:
        return import_module("georinex")
    sys.modules["xarray"] = _Deferred("xarray")
    try:
        return import_module("georinex")
    finally:
        del sys.modules["xarray"]


class _Deferred(ModuleType):
    def __getattr__(self, name: str) -> object:
        if sys.modules.get(self.__name__) is self:
            raise AttributeError(name)
        return getattr(import_module(self.__name__), name)


def _changes(data: bytes, label: str) -> bool:
    stated = re.findall(rb"(?m)^(.{60})" + re.escape(label.encode()), data)
    return len({tuple(value.split()) for value in stated}) > 1


def _words(latin: str) -> str:
    """Header text, which is UTF-8 where it is valid as such."""
    try:
        return " ".join(latin.encode("latin-1").decode().split())
    except UnicodeDecodeError:
        return " ".join(latin.split())


def _triple(text: str) -> tuple[float, float, float] | None:
    try:
        first, second, third = map(float, text[:60].split()[:3])
    except ValueError:
        return None
    return (first, second, third) if math.isfinite(first + second + third) else None
