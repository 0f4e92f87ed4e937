"""RINEX 2, 3 and 4 observation files: their headers, epochs and events. RTKLIB reads the rest."""

import io
import logging
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.rinex_archive import unpack
from fieldkit.gnss.geometry import Geodetic, geodetic, is_on_the_ground
from fieldkit.gnss.gps_time import gps_s
from fieldkit.gnss.methods import UpEastNorth

_EPOCH_2 = re.compile(rb"\n" + rb" ([ \d]\d)" * 5 + rb"([ \d.]{11})  [01 ][ \d]{2}\d")
_EPOCH_3 = re.compile(rb"\n> *(\d{4})" + rb" +(\d+)" * 4 + rb" +(\d+\.\d*) +[01]")
_EVENT = re.compile(
    rb"\n(?:>[ \d.]{30}|(?: [ \d]\d){5}[ \d]{2}\d\.\d{7}  | {28})([2-5])([ \d]{2}\d)\b"
)
START_MOVING, NEW_SITE = 2, 3
_MARKER, _ANTENNA, _ANTENNA_TYPE = "MARKER NAME", "ANTENNA: DELTA H/E/N", "ANT # / TYPE"
_BEIDOU_BEHIND_S = 14
_UNREADABLE = (ValueError, LookupError, AssertionError, TypeError, OverflowError)


class Event(NamedTuple):
    flag: int
    start: int
    end: int
    """Where its lines are in the file."""
    marker: str | None
    antenna_m: UpEastNorth | None
    antenna_type: str | None
    """Each is None unless the event states it."""
    changes_columns: bool


@dataclass(frozen=True, eq=False)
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
    """The epochs as the file orders them, as POSIX seconds on the GPS clock."""
    starts: NDArray[np.int64] = field(repr=False)
    """Where each epoch begins in ``data``."""
    events: tuple[Event, ...]

    def signals(self) -> dict[str, list[str]]:
        """The carrier phases that the header lists, by system; version 2 has one list for all."""
        import georinex  # With xarray and pandas, it takes longer to load than a baseline to solve.

        # georinex refuses version 4, whose observation files have the layout of version 3.
        text = f"{min(self.version, 3.05):9.2f}"
        text += self.data[9 : _body_start(self.data)].decode("latin-1")
        logging.disable(logging.ERROR)  # It logs to the root logger, and so to the terminal.
        try:
            fields = georinex.rinexheader(io.StringIO(text, newline=None))["fields"]
        except _UNREADABLE as error:
            raise damaged(self.path) from error
        finally:
            logging.disable(logging.NOTSET)
        by_system = fields if isinstance(fields, dict) else {"": fields}
        return {key: [one for one in its if one.startswith("L")] for key, its in by_system.items()}

    def tracks(self, system: bytes) -> bool:
        """Whether any epoch has a satellite of the system with that letter."""
        return bool(re.compile(system + rb"[ \d]\d").search(self.data, _body_start(self.data)))

    def between(self, start_s: float, end_s: float) -> bytes:
        """A file of just these epochs and no events; empty if there are none."""
        chosen = np.flatnonzero((self.times_s >= start_s) & (self.times_s <= end_s))
        if not len(chosen):
            return b""
        at, after = int(self.starts[chosen[0]]), chosen[-1] + 1
        end = int(self.starts[after]) if after < len(self.starts) else len(self.data)
        pieces = [self.data[: _body_start(self.data)]]
        for event in self.events:
            if event.changes_columns and event.start < at:
                pieces.append(self.data[event.start : event.end])
            elif not event.changes_columns and at <= event.start < end:
                pieces.append(self.data[at : event.start])
                at = event.end
        return b"".join([*pieces, self.data[at:end]])


def read(path: Path, options: ReadOptions) -> NoReturn:
    """RINEX is no source of positions until it has been processed."""
    unpack(path)
    raise FieldkitError(
        _("This is RINEX, which holds raw observations and no measured position"),
        file=path,
        remedy=_("Process it with fieldkit rinex, or on the app's RINEX screen."),
    )


def parse_observations(path: Path, data: bytes) -> Observations:
    try:
        return _observations(path, data[: data.rfind(b"\n") + 1])
    except _UNREADABLE as error:
        raise damaged(path) from error


def damaged(path: Path) -> FieldkitError:
    return FieldkitError(
        _("The RINEX file is damaged, or not of version 2, 3 or 4"),
        file=path,
        remedy=_("Convert the receiver's data to RINEX again."),
    )


@lru_cache(maxsize=64)
def midnight_s(year: bytes, month: bytes, day: bytes) -> float:
    """Version 2 writes two digits for the years from 1980 to 2079."""
    whole = int(year) if int(year) >= 100 else 1980 + (int(year) - 80) % 100
    return datetime(whole, int(month), int(day), tzinfo=UTC).timestamp()


def _observations(path: Path, data: bytes) -> Observations:
    version = float(data[:9])
    if not 2 <= version < 5:
        raise ValueError(version)
    body = _body_start(data)
    header = _labelled(data[:body])
    epochs = (_EPOCH_2 if version < 3 else _EPOCH_3).finditer(data, body - 1)
    found = np.array([(one.start() + 1, _time_s(*one.groups())) for one in epochs]).reshape(-1, 2)
    approximate = _triple(header.get("APPROX POSITION XYZ", ""))
    place = geodetic(*approximate) if approximate else None
    return Observations(
        path,
        data,
        version,
        marker=_words(header.get(_MARKER, "")),
        receiver=_words(header.get("REC # / TYPE / VERS", "")[20:40]),
        antenna_type=_words(header.get(_ANTENNA_TYPE, "")[20:40]),
        antenna_m=_triple(header.get(_ANTENNA, "")),
        approximate=place if place and is_on_the_ground(place) else None,
        times_s=_on_gps_clock(found[:, 1], header.get("TIME OF FIRST OBS", "")[48:51]),
        starts=found[:, 0].astype(np.int64),
        events=tuple(_events(data, body)),
    )


def _body_start(data: bytes) -> int:
    return data.index(b"\n", data.index(b"END OF HEADER")) + 1


def _labelled(lines: bytes) -> dict[str, str]:
    """The first value under each label, which begins in column 61."""
    rows = lines.decode("latin-1").split("\n")
    return {row[60:].strip(): row[:60] for row in reversed(rows)}


def _time_s(*fields: bytes) -> float:
    hour, minute, second = map(float, fields[3:])
    return midnight_s(*fields[:3]) + 3600 * hour + 60 * minute + round(second, 3)


def _on_gps_clock(times_s: NDArray[np.float64], clock: str) -> NDArray[np.float64]:
    if clock == "GLO":
        return np.array([gps_s(time_s) for time_s in times_s.tolist()])
    return times_s + _BEIDOU_BEHIND_S * (clock == "BDT")


def _events(data: bytes, body: int) -> Iterator[Event]:
    for match in _EVENT.finditer(data, body - 1):
        first = end = data.index(b"\n", match.end()) + 1
        for _line in range(int(match[2])):
            if any(record.match(data, end - 1) for record in (_EPOCH_2, _EPOCH_3, _EVENT)):
                break  # A wrong count must not swallow it.
            end = data.find(b"\n", end) + 1 or end
        stated = _labelled(data[first:end])
        yield Event(
            flag=int(match[1]),
            start=match.start() + 1,
            end=end,
            marker=_words(stated[_MARKER]) if _MARKER in stated else None,
            antenna_m=_triple(stated.get(_ANTENNA, "")),
            antenna_type=_words(stated.get(_ANTENNA_TYPE, "")[20:40]) or None,
            changes_columns=any("TYPES" in label for label in stated),
        )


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
