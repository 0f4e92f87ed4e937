"""Observe one mark, fix by fix, until a time or a precision is reached."""

import time
from dataclasses import replace
from statistics import median

from fieldkit.core.earth import distance_m
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import _
from fieldkit.core.items import Position
from fieldkit.gnss.average import Average, average, fix_doubts, is_late, outlier_doubts
from fieldkit.gnss.bases import same_base
from fieldkit.gnss.decoder import Decoder
from fieldkit.gnss.doubts import BASE_CHANGED, height_moved
from fieldkit.gnss.fix import DAY_S, FIRST_DATED_S, GRADES, RTK_GRADES, Fix
from fieldkit.gnss.geometry import checked_antenna
from fieldkit.gnss.items import Recording
from fieldkit.gnss.levels import SHORTEST_STOP_S, STEP_M
from fieldkit.gnss.receiver import Received
from fieldkit.gnss.track import GRADE_OF_RANK, track_of

LONGEST_S = 3600
_FIXES_TO_ANCHOR = 5
_LONGEST_STEP_S = 5.0
"""A longer gap between two fixes is not time observed."""
_RECOMPUTE_SHARE = 1.02


class Occupation:
    """Counts only the best fixes it has seen, of one base, while the antenna stays put.

    A higher grade is better, and so are fresh corrections.
    """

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
        self.description = ""
        """What is to be noted of the mark."""
        self.raw = bytearray()
        self.fixes: list[Fix] = []
        self.observed_s = 0.0
        self.left_out = 0
        self._anchor: Fix | None = None
        self._previous_s: float | None = None
        self._away_s = 0.0
        self._mean: Average | None = None
        self.base = ""
        self.base_changed = False
        self._outages = False
        self._floats: list[Fix] = []
        self._off_level: list[Fix] = []
        """The latest fixes, while they are in the right place at another height."""
        self._strays = 0
        """How many were so for a stop's length, before the height came back."""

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
            if self.done:
                break
            if isinstance(epoch, Fix):
                self.add(epoch)
            else:
                self._outages = True

    def replay(self, raw: bytes, separation_m: float | None = None, base: str = "") -> None:
        """Take a whole stream that was kept. ``base`` is the one that only a caster named."""
        decoder = Decoder(separation_m)
        epochs = [*decoder.feed(raw), *decoder.feed(b"\n"), *decoder.flush()]
        if base:
            epochs = [e._replace(base=base) if isinstance(e, Fix) else e for e in epochs]
        self.take(Received(raw, epochs))

    def add(self, fix: Fix) -> None:
        step_s = 0.0 if self._previous_s is None else (fix.time_s - self._previous_s) % DAY_S
        step_s = step_s if step_s <= _LONGEST_STEP_S else 0.0
        self._previous_s = fix.time_s
        if fix.grade == "float":
            self._floats.append(fix)
        if self.fixes and _rank(fix) != _rank(self.fixes[0]):
            if _rank(fix) > _rank(self.fixes[0]):
                self.left_out += 1
                return
            self._drop_fixes()
            self.observed_s, self.base, self.base_changed = 0.0, "", False
        self._follow_base(fix)
        if self._anchor and not self._stays(fix, self._anchor):
            self.left_out += 1
            self._away_s += step_s
            return
        self.observed_s += step_s if self.fixes or self.base_changed else 0
        self._strays += len(self._off_level) if self.moved else 0
        self._away_s, self._off_level = 0.0, []
        self.fixes.append(fix)
        if not self._anchor and len(self.fixes) == _FIXES_TO_ANCHOR:
            self._settle()

    def mean(self, *, roughly: bool = False) -> Average | None:
        """With its doubts. ``roughly``, for a live display, may lack them and 2% of the fixes."""
        held = self._mean.used + self._mean.outliers if self._mean else 0
        if len(self.fixes) > held * (_RECOMPUTE_SHARE if roughly else 1):
            self._mean = average(track_of(self.fixes))
        return self._mean if roughly or self._mean is None else self._doubted(self._mean)

    def _doubted(self, mean: Average) -> Average:
        """What the fixes that were left out say of it."""
        floats, among_others = track_of(self._floats), self.left_out > 0 and not self.base_changed
        found = fix_doubts(mean, floats, among_others=among_others, outages=self._outages)
        found += outlier_doubts(self._strays, self._strays + len(self.fixes))
        if self.moved and self._off_level:
            level_m = median(fix.ellipsoidal_height_m for fix in self._off_level)
            found.append(height_moved(level_m - mean.ellipsoidal_height_m))
        if self.base_changed:
            found.append(BASE_CHANGED)
        return mean.doubted(*found)

    def _follow_base(self, fix: Fix) -> None:
        """The time runs on under a new base, since the occupation must be repeated anyway."""
        if fix.base and fix.grade in RTK_GRADES:
            if self.base and not same_base(self.base, fix.base):
                self._drop_fixes()
                self.base, self.base_changed = fix.base, True
            self.base = max(self.base, fix.base, key=len)

    def _stays(self, fix: Fix, anchor: Fix) -> bool:
        """A height may wander from the anchor's, as noise does, but not leap from it."""
        if _is_near(fix, anchor):
            return True
        if distance_m(anchor, fix) > GRADES[fix.grade].radius_m:
            self._off_level = []
            return False
        recent_m = [held.ellipsoidal_height_m for held in self.fixes[-_FIXES_TO_ANCHOR:]]
        if recent_m and _is_near(fix, anchor._replace(ellipsoidal_height_m=median(recent_m))):
            return True
        self._off_level.append(fix)
        return False

    def _drop_fixes(self) -> None:
        self.left_out += len(self.fixes)
        self.fixes, self._anchor, self._mean = [], None, None
        self._away_s, self._off_level, self._strays = 0.0, [], 0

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


def dated_s(time_s: float, near_s: float | None = None) -> float:
    """A fix's time, on the laptop's date, or that of ``near_s``, where the receiver sends none."""
    if time_s >= FIRST_DATED_S:
        return time_s
    return time_s + DAY_S * round(((near_s or time.time()) - time_s) / DAY_S)


def _rank(fix: Fix) -> tuple[int, bool]:
    return GRADE_OF_RANK.index(fix.grade), is_late(fix.grade, fix.correction_age_s)


def _is_near(fix: Fix, anchor: Fix) -> bool:
    level = fix.grade != "fixed" or (
        abs(fix.ellipsoidal_height_m - anchor.ellipsoidal_height_m) <= STEP_M + 2 * fix.rounding_m
    )
    return level and distance_m(anchor, fix) <= GRADES[fix.grade].radius_m


def checked_in(recording: Recording) -> Position | None:
    """The position of a check-in's mark. Format 1 kept only the stream, which is averaged again."""
    if recording.observed is None:
        occupation = Occupation(recording.name, recording.antenna_m, LONGEST_S)
        occupation.replay(recording.raw())
        mean = occupation.mean()
        return (
            None
            if mean is None
            else replace(mean.position(recording.name, recording.antenna_m), time=recording.time)
        )
    latitude, longitude, height_m, sigma_m = recording.observed
    return Position(
        name=recording.name,
        latitude=latitude,
        longitude=longitude,
        ellipsoidal_height_m=height_m - recording.antenna_m,
        sigma_m=sigma_m,
        grade="fixed",
        antenna_m=recording.antenna_m,
        time=recording.time,
    )
