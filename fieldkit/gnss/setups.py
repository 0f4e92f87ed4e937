"""What is known of a stop before it is solved: when it was, its name and its antenna height."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from fieldkit.core.earth import distance_m
from fieldkit.core.items import Position
from fieldkit.gnss.average import Average
from fieldkit.gnss.methods import Span, UpEastNorth

_SAME_PLACE_M = 20.0
"""Another base, or none, puts the same place metres away."""
_SHARED_TIME = 0.5


@dataclass(frozen=True, slots=True)
class Setup:
    """A stretch of a rover's file, as its header and event records describe it."""

    span: Span
    name: str
    antenna_m: UpEastNorth | None
    moving: bool = False
    flagged: bool = False
    """An event record began it as an occupation."""


def standing(setups: Sequence[Setup]) -> list[Setup]:
    """Where a file flags its occupations, a pause on the way between them is no stop."""
    flagged = any(setup.flagged for setup in setups)
    return [setup for setup in setups if not (flagged and setup.moving)]


def occupation_at(stop: Average, positions: Iterable[Position]) -> Position | None:
    """The one named occupation of a campaign at that time and place.

    The place matters because other crews observe at the same time.
    """
    found = [one for one in positions if not one.automatic and _is_at(stop, one)]
    return found[0] if len({one.name for one in found}) == 1 else None


def _is_at(stop: Average, position: Position) -> bool:
    try:
        start = datetime.fromisoformat(position.time)
    except ValueError:
        return False
    if start.tzinfo is None:
        return False
    start_s, duration_s = start.timestamp(), position.duration_s or 0
    shared_s = min(stop.end_s, start_s + duration_s) - max(stop.start_s, start_s)
    if shared_s < _SHARED_TIME * min(duration_s, stop.end_s - stop.start_s):
        return False
    return distance_m(stop, position) <= _SAME_PLACE_M
