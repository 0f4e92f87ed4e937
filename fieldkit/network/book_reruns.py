"""The verdict on a section just leveled, which may be a second run. No numpy is loaded."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from fieldkit.core.items import Control, Section
from fieldkit.leveling.checks import run_tolerance_m
from fieldkit.leveling.tolerance import ToleranceClass, tolerance_class
from fieldkit.network.analysis import Leveling
from fieldkit.network.loops import Loop, closing_loop

_ROUTES_TRIED = 3
_ODDS = 20


@dataclass(frozen=True, slots=True)
class Closing:
    section: Section
    loop: Loop
    """What the section is judged by."""
    rivals: tuple[Section, ...] = ()
    """The other runs between its two marks that disagree with it."""
    wrong: tuple[Section, ...] = ()
    """The rivals, or the section itself, where the network tells."""

    @property
    def apart_m(self) -> float:
        """From the nearest rival."""
        return min(abs(self.section.value - _along(self.section, run)) for run in self.rivals)


def closing(leveling: Leveling, section_id: str) -> Closing | None:
    """The shortest loop, or path between benchmarks, that a section completes.

    Where runs between the same two marks disagree, that loop would blame the good run with the
    bad. Each is then closed by a route through the rest of the network, and by another route
    if all fail. Where no route tells them apart, most of the runs outvote the others.
    """
    survey, used = leveling.survey, leveling.gathered.used
    tolerance, control = tolerance_class(survey.settings.tolerance_class), survey.of(Control)
    if (new := next((s for s in used if s.id == section_id), None)) is None:
        return None
    ends = {new.start, new.end}
    twins = [s for s in used if {s.start, s.end} == ends and s is not new and len(ends) == 2]
    pairs = {run: loop for run in twins if (loop := _pair(new, run, tolerance))}
    rivals = tuple(run for run, loop in pairs.items() if not loop.ok)
    if not rivals:
        loop = closing_loop(used, control, new, tolerance)
        if loop is None:
            return None
        same = (pair for pair in pairs.values() if pair.sections == loop.sections)
        return Closing(new, next(same, loop))
    rest = [s for s in used if s is not new and s not in pairs]
    if judged := _by_network(new, pairs, rest, control, tolerance):
        return judged
    agreeing = [loop for loop in pairs.values() if loop.ok]
    if agreeing and len(agreeing) >= len(rivals):
        return Closing(new, agreeing[0], rivals, wrong=rivals)
    together = [loop for run in rivals[1:] if (loop := _pair(rivals[0], run, tolerance))]
    outvoted = together and not agreeing and all(loop.ok for loop in together)
    return Closing(new, pairs[rivals[0]], rivals, wrong=(new,) if outvoted else ())


def _by_network(
    new: Section,
    pairs: Mapping[Section, Loop],
    rest: Sequence[Section],
    control: Sequence[Control],
    tolerance: ToleranceClass,
) -> Closing | None:
    rivals = tuple(run for run, loop in pairs.items() if not loop.ok)
    for _route in range(_ROUTES_TRIED):
        loops = {run: closing_loop(rest, control, run, tolerance) for run in (new, *rivals)}
        closed = {run: loop for run, loop in loops.items() if loop}
        if len(closed) < len(loops):
            break
        best = min(rivals, key=lambda run: abs(closed[run].misclosure_m))
        own, other = closed[new], closed[best]
        if _is_clearly_better(own, other):
            return Closing(new, own, rivals, wrong=rivals)
        if _is_clearly_better(other, own):
            return Closing(new, pairs[best], (best,), wrong=(new,))
        if own.ok or other.ok:
            break
        rest = [section for section in rest if section.id not in own.sections]
    return None


def _is_clearly_better(one: Loop, other: Loop) -> bool:
    """It closes, and its misclosure is far likelier under a sigma of a third of the tolerance."""
    squares = [(3 * loop.misclosure_m / loop.tolerance_m) ** 2 for loop in (one, other)]
    is_nearer = abs(one.misclosure_m) < abs(other.misclosure_m)
    return one.ok and is_nearer and squares[1] - squares[0] > 2 * math.log(_ODDS)


def _pair(new: Section, other: Section, tolerance: ToleranceClass) -> Loop | None:
    """The loop of two runs. Forward and back may differ by the tolerance of one way."""
    loop = closing_loop([other], (), new, tolerance)
    if loop and new.start != other.start and new.method == other.method:
        out = min(new, other, key=lambda run: run.start)
        return replace(loop, tolerance_m=run_tolerance_m(out, tolerance))
    return loop


def _along(section: Section, run: Section) -> float:
    return run.value if run.start == section.start else -run.value
