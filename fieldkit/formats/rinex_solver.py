"""Hand RTKLIB just the epochs of each run, and read back its rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fieldkit.core.results import Progress, silent
from fieldkit.formats import pos
from fieldkit.formats.rinex_files import Orbits, Session
from fieldkit.formats.rinex_navigation import OTHER_SYSTEMS
from fieldkit.gnss import engine
from fieldkit.gnss.fix import Fix
from fieldkit.gnss.gps_time import gps_s
from fieldkit.gnss.methods import Run

_CLOCK_S = 0.025
"""How far an epoch's stamp may be from a round time, for RTKLIB and here."""
_BASE_MARGIN_S = 60


@dataclass(frozen=True)
class Solver:
    """A :data:`fieldkit.gnss.methods.Solve` for one rover and its base, if any."""

    rover: Session
    orbits: Orbits
    base_files: Session | None = None
    base: engine.Base | None = None
    progress: Progress = silent

    def __call__(self, runs: Sequence[Run]) -> list[list[Fix]]:
        tasks = {run: task for run in runs if (task := self._task(run))}
        solved = engine.solve(
            list(tasks.values()),
            broadcast=[file.data for file in self.orbits.broadcast],
            precise=[file.data for file in self.orbits.precise],
            base=self.base,
            progress=self.progress,
        )
        rows = {run: pos.parse(lines).rows for run, lines in zip(tasks, solved, strict=True)}
        return [rows.get(run, []) for run in runs]

    def other_systems(self) -> tuple[str, ...]:
        """Those of BeiDou and GLONASS that both receivers tracked, and that have orbits."""
        sessions = [self.rover, *filter(None, [self.base_files])]
        return tuple(
            name
            for letter, name in OTHER_SYSTEMS.items()
            if any(letter in file.others for file in self.orbits.broadcast)
            and all(any(file.tracks(letter) for file in one.files) for one in sessions)
        )

    def _task(self, run: Run) -> engine.Task | None:
        start_s, end_s = gps_s(run.span.start_s) - _CLOCK_S, gps_s(run.span.end_s) + _CLOCK_S
        times_s = _within(self.rover.times_s, start_s, end_s)
        base: list[bytes] = []
        series = [times_s]
        if self.base_files:
            wider = (start_s - _BASE_MARGIN_S, end_s + _BASE_MARGIN_S)
            base = self.base_files.between(*wider)
            series.append(_within(self.base_files.times_s, *wider))
        if not all(map(len, series)):
            return None
        if not all(_can_thin(one, run.every_s) for one in series):
            run = replace(run, every_s=0)
        epochs = min(len(times_s), run.span.seconds / run.every_s if run.every_s else np.inf)
        return engine.Task(run, self.rover.between(start_s, end_s), base, int(epochs))


def _within(times_s: NDArray[np.float64], start_s: float, end_s: float) -> NDArray[np.float64]:
    return times_s[(times_s >= start_s) & (times_s <= end_s)]


def _can_thin(times_s: NDArray[np.float64], every_s: float) -> bool:
    """RTKLIB keeps only the epochs at round times, and not every receiver logs at those."""
    if not every_s:
        return False
    kept = np.count_nonzero((times_s + _CLOCK_S) % every_s <= 2 * _CLOCK_S)
    return bool(kept >= 0.9 * len(np.unique((times_s + _CLOCK_S) // every_s)))
