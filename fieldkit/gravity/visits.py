"""Gravimeter readings gathered into runs and visits.

A run is one instrument's stretch of unbroken drift. A visit is its consecutive readings on one
station. They share a setup, so a visit counts as one observation however long it lasted.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import groupby
from statistics import fmean, median
from typing import Literal

import numpy as np

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import GravityReading, Mark
from fieldkit.gravity.tide import tide_correction_mgal

TideMode = Literal["auto", "recompute", "none"]

RUN_BREAK_S = 6 * 3600
VISIT_BREAK_S = 10 * 60
DEFAULT_SIGMA_MGAL = 0.02
SETUP_SIGMA_MGAL = 0.005
"""The least a priori sigma of a visit. An instrument's own figure leaves out the setup."""

_LEAST_STRAY_MGAL = 0.03
_STRAY_SIGMAS = 6


@dataclass(frozen=True, slots=True)
class Run:
    instrument: str
    label: str


@dataclass(frozen=True, slots=True)
class Visit:
    station: str
    run: Run
    time_s: float
    """UTC, in seconds since 1970."""
    reading_mgal: float
    """At the sensor, without any tide correction."""
    sigma_mgal: float
    held_tide_mgal: float | None
    """The correction that came with the readings."""
    computed_tide_mgal: float | None
    """None where the position is unknown."""
    readings: int = 1
    instrument_height_m: float | None = None
    reduction_mgal: float = 0.0
    """What brings the reading down to the mark."""

    def tide_mgal(self, mode: TideMode) -> float:
        """The one tide correction to apply."""
        held, computed = self.held_tide_mgal, self.computed_tide_mgal
        choices = {"auto": (held, computed), "recompute": (computed, held), "none": (held,)}
        return next((tide for tide in choices[mode] if tide is not None), 0.0)


@dataclass(frozen=True, slots=True)
class Stray:
    """A reading left out because it departs from the others of its visit."""

    reading: Visit
    departure_mgal: float


def gather_visits(
    readings: Sequence[GravityReading], marks: Mapping[str, Mark]
) -> tuple[list[Visit], list[Stray]]:
    """Visits in order of run and time. ``marks`` place stations better than a file's header."""
    visits: list[Visit] = []
    strays: list[Stray] = []
    for run, timed in _runs(readings):
        for singles in _stays(_single_visits(run, timed, marks)):
            corrected = [single.reading_mgal + single.tide_mgal("auto") for single in singles]
            middle = median(corrected)
            scatter = 1.48 * median(abs(value - middle) for value in corrected)
            usual = median(single.sigma_mgal for single in singles)
            limit = max(_STRAY_SIGMAS * max(usual, scatter * (len(singles) > 2)), _LEAST_STRAY_MGAL)
            if len(singles) == 2 and abs(corrected[0] - corrected[1]) > limit:
                visits += singles  # Only the network can tell which of the two is wrong.
                continue
            pairs = [(one, value - middle) for one, value in zip(singles, corrected, strict=True)]
            strays += [Stray(one, off) for one, off in pairs if abs(off) > limit]
            visits.append(_mean([one for one, off in pairs if abs(off) <= limit]))
    return visits, strays


def iso_time(time_s: float) -> str:
    return datetime.fromtimestamp(round(time_s), UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def _seconds(reading: GravityReading) -> float:
    try:
        moment = datetime.fromisoformat(reading.time)
    except ValueError:
        moment = datetime.min
    if not 1970 <= moment.year < 2200:
        raise FieldkitError(
            _("The reading on {station} has no usable date and time").format(station=reading.name),
            value=reading.time,
            remedy=_("Write it in UTC, like 2024-03-15T13:05:00."),
        )
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _runs(
    readings: Sequence[GravityReading],
) -> Iterator[tuple[Run, list[tuple[float, GravityReading]]]]:
    """Stated runs as they are; otherwise a new one after each long break, named by its start."""
    timed = [(_seconds(reading), reading) for reading in dict.fromkeys(readings)]
    timed.sort(key=lambda entry: (entry[1].instrument, entry[1].run, entry[0]))
    runs: list[tuple[Run, list[tuple[float, GravityReading]]]] = []
    for (instrument, label), group in groupby(timed, lambda e: (e[1].instrument, e[1].run)):
        last_s = None
        for time_s, reading in group:
            if last_s is None or (not label and time_s - last_s > RUN_BREAK_S):
                runs.append((Run(instrument, label or iso_time(time_s)[:16].replace("T", " ")), []))
            runs[-1][1].append((time_s, reading))
            last_s = time_s
    yield from sorted(runs, key=lambda run: run[1][0][0])


def _single_visits(
    run: Run, timed: Sequence[tuple[float, GravityReading]], marks: Mapping[str, Mark]
) -> Iterator[Visit]:
    """A visit for each reading. One with no position takes that of the reading before it."""
    places = [_place(marks.get(reading.name)) or _place(reading) for _time, reading in timed]
    tides: Sequence[float | None] = [None] * len(timed)
    if last := next(filter(None, places), None):
        latitude, longitude = np.transpose([last := place or last for place in places])
        tides = tide_correction_mgal([time_s for time_s, _r in timed], latitude, longitude).tolist()
    for (time_s, reading), tide in zip(timed, tides, strict=True):
        raw = reading.reading_mgal - (reading.tide_mgal or 0) - reading.reduction_mgal
        sigma = max(reading.sigma_mgal or DEFAULT_SIGMA_MGAL, SETUP_SIGMA_MGAL)
        yield Visit(
            station=reading.name,
            run=run,
            time_s=time_s,
            reading_mgal=raw,
            sigma_mgal=sigma,
            held_tide_mgal=reading.tide_mgal,
            computed_tide_mgal=tide,
            instrument_height_m=reading.instrument_height_m,
        )


def _place(item: Mark | GravityReading | None) -> tuple[float, float] | None:
    if item is None or item.latitude is None or item.longitude is None:
        return None
    return item.latitude, item.longitude


def _stays(singles: Iterator[Visit]) -> list[list[Visit]]:
    stays: list[list[Visit]] = []
    for single in singles:
        last = stays[-1][-1] if stays else None
        if (
            last is None
            or last.station != single.station
            or last.instrument_height_m != single.instrument_height_m
            or single.time_s - last.time_s > VISIT_BREAK_S
            or (last.held_tide_mgal is None) != (single.held_tide_mgal is None)
        ):
            stays.append([])
        stays[-1].append(single)
    return stays


def _mean(singles: Sequence[Visit]) -> Visit:
    weights = [single.sigma_mgal**-2 for single in singles]

    def mean(values: Sequence[float | None]) -> float:
        return fmean([value or 0.0 for value in values], weights)

    first = singles[0]
    held, computed = [s.held_tide_mgal for s in singles], [s.computed_tide_mgal for s in singles]
    return replace(
        first,
        time_s=mean([single.time_s for single in singles]),
        reading_mgal=mean([single.reading_mgal for single in singles]),
        sigma_mgal=fmean(weights) ** -0.5,
        held_tide_mgal=None if first.held_tide_mgal is None else mean(held),
        computed_tide_mgal=None if first.computed_tide_mgal is None else mean(computed),
        readings=len(singles),
    )
