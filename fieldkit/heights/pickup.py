"""What to call the point under the pole, and whether a name that was typed is in use."""

from collections.abc import Iterable
from dataclasses import dataclass

from fieldkit.core.earth import Place, distance_m
from fieldkit.core.items import Position
from fieldkit.core.places import SAME_PLACE_M
from fieldkit.core.text import name_key
from fieldkit.gnss.items import Recording
from fieldkit.gnss.naming import is_numbered, next_name
from fieldkit.heights.judgement import Judgement
from fieldkit.heights.repeats import AGREEMENT_M

_SAME_POINT_M = 0.05
"""Nearer than the top of a kerb is to its foot."""


@dataclass(frozen=True, slots=True)
class InUse:
    name: str
    """As the survey spells it."""
    away_m: float | None
    elsewhere: bool
    free: str
    """The next name of its series."""


class Pickup:
    def __init__(self, judgement: Judgement, other_names: Iterable[str], laptop: str) -> None:
        """``other_names`` are in use too, though they may have neither height nor place."""
        survey, self._known = judgement.survey, judgement.known
        self._observed = [one.position for one in judgement.placed]
        self._occupied = {position.name for position in self._observed}
        self.places = {n: mark.place for n, mark in self._known.by_name.items() if mark.place}
        self.places |= survey.spots()
        self.names = {*other_names, *self._occupied, *self._known.by_name, *self.places}
        own = (r for r in survey.of(Recording) if r.session[2] == laptop and r.check_m is None)
        begun = dict.fromkeys(r.name for r in sorted(own, key=lambda recording: recording.time))
        series = [name for name in begun if is_numbered(name) and name not in self._known.by_name]
        self.next_name = next_name(series[-1], self.names) if series else ""
        """Empty until this laptop has begun a series, lest two crews both begin with P1."""

    def under(self, position: Position | None) -> str:
        """The known mark or the earlier point that the pole stands on, if any."""
        if position is None:
            return ""
        if mark := self._known.under(position):
            return mark.name
        height_m = position.ellipsoidal_height_m
        here = (
            earlier.name
            for earlier in reversed(self._observed)
            if abs(earlier.ellipsoidal_height_m - height_m) <= AGREEMENT_M
            and distance_m(earlier, position) <= _SAME_POINT_M
        )
        return next(here, "")

    def proposed(self, position: Position | None) -> str:
        return self.under(position) or self.next_name

    def in_use(self, name: str, position: Position | None) -> InUse | None:
        """None for a new name, for the mark under the pole, and for a mark's first occupation."""
        alike = sorted(other for other in self.names if name_key(other) == name_key(name))
        if not alike or name == self.under(position):
            return None
        other = name if name in alike else alike[0]
        place: Place | None = self.places.get(other)
        away_m = distance_m(place, position) if place and position else None
        elsewhere = bool(position and away_m and away_m > SAME_PLACE_M[position.grade])
        if other == name and name not in self._occupied and not elsewhere:
            return None
        return InUse(other, away_m, elsewhere, free=next_name(other, self.names))
