"""Observe one mark, fix by fix, until a time or a precision is reached."""

import time
from statistics import median

from fieldkit.core.earth import distance_m
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.gnss.average import Average, average
from fieldkit.gnss.fix import DAY_S, FIRST_DATED_S, GRADES, Fix
from fieldkit.gnss.geometry import checked_antenna
from fieldkit.gnss.receiver import Received
from fieldkit.gnss.stops import SHORTEST_STOP_S, STEP_M
from fieldkit.gnss.track import GRADE_OF_RANK, track_of

LONGEST_S = 3600
_FIXES_TO_ANCHOR = 5
_LONGEST_STEP_S = 5.0
"""A longer gap between two fixes is not time observed."""
_RECOMPUTE_SHARE = 1.02


class Occupation:
    """Counts only the best grade of fix it has seen, and only while the antenna stays put."""

    def __init__(
        self, name: str, antenna_m: float, duration_s: float, target_sigma_m: float | None = None
    ) -> None:
        checked_antenna(antenna_m)
        if not 1 <= duration_s <= LONGEST_S:
            raise FieldkitError(
                _("An occupation lasts from 1 to 3600 seconds"), value=f"{duration_s:g}"
            )
        self.name = name
        self.antenna_m = antenna_m
        self.duration_s = duration_s
        self.target_sigma_m = target_sigma_m
        self.raw = bytearray()
        self.fixes: list[Fix] = []
        self.observed_s = 0.0
        self.left_out = 0
        self._anchor: Fix | None = None
        self._previous_s: float | None = None
        self._away_s = 0.0
        self._mean: Average | None = None

    @property
    def moved(self) -> bool:
        """The antenna has left its place, and has not come back."""
        return self._away_s >= SHORTEST_STOP_S

    @property
    def progress(self) -> float:
        return min(self.observed_s / self.duration_s, 1)

    @property
    def done(self) -> bool:
        if self.observed_s >= self.duration_s - 1e-3:
            return True
        if self.target_sigma_m is None or not self._anchor or self.observed_s < SHORTEST_STOP_S:
            return False
        return (mean := self.mean(roughly=True)) is not None and mean.sigma_m <= self.target_sigma_m

    def take(self, received: Received) -> None:
        self.raw += received.raw
        for epoch in received.epochs:
            if isinstance(epoch, Fix) and not self.done:
                self.add(epoch)

    def add(self, fix: Fix) -> None:
        step_s = 0.0 if self._previous_s is None else (fix.time_s - self._previous_s) % DAY_S
        step_s = step_s if step_s <= _LONGEST_STEP_S else 0.0
        self._previous_s = fix.time_s
        if self.fixes and fix.grade != self.fixes[0].grade:
            if GRADE_OF_RANK.index(fix.grade) > GRADE_OF_RANK.index(self.fixes[0].grade):
                self.left_out += 1
                return
            self._restart()
        if self._anchor and not _is_near(fix, self._anchor):
            self.left_out += 1
            self._away_s += step_s
            return
        self.observed_s += step_s if self.fixes else 0
        self._away_s = 0.0
        self.fixes.append(fix)
        if not self._anchor and len(self.fixes) == _FIXES_TO_ANCHOR:
            self._settle()

    def mean(self, *, roughly: bool = False) -> Average | None:
        """``roughly`` allows a mean that lacks the last 2% of the fixes, for a live display."""
        held = self._mean.used + self._mean.outliers if self._mean else 0
        if len(self.fixes) > held * (_RECOMPUTE_SHARE if roughly else 1):
            self._mean = average(track_of(self.fixes))
        return self._mean

    def _restart(self) -> None:
        self.left_out += len(self.fixes)
        self.fixes, self.observed_s, self._anchor, self._mean = [], 0.0, None, None

    def _settle(self) -> None:
        """The median of the first fixes is where the antenna has to stay."""
        anchor = self.fixes[-1]._replace(
            latitude=median(fix.latitude for fix in self.fixes),
            longitude=median(fix.longitude for fix in self.fixes),
            ellipsoidal_height_m=median(fix.ellipsoidal_height_m for fix in self.fixes),
        )
        near = [fix for fix in self.fixes if _is_near(fix, anchor)]
        self.left_out += len(self.fixes) - len(near)
        self.fixes, self._anchor, self._mean = near, anchor, None


def dated_s(time_s: float) -> float:
    """A fix's time, on the laptop's date where the receiver sends none."""
    if time_s >= FIRST_DATED_S:
        return time_s
    return time_s + DAY_S * round((time.time() - time_s) / DAY_S)


def _is_near(fix: Fix, anchor: Fix) -> bool:
    level = fix.grade != "fixed" or (
        abs(fix.ellipsoidal_height_m - anchor.ellipsoidal_height_m) <= STEP_M
    )
    return level and distance_m(anchor, fix) <= GRADES[fix.grade].radius_m
