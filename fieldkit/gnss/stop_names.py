"""Solved stops as named positions of marks."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from fieldkit.core.earth import distance_m
from fieldkit.core.items import Position
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding, listed
from fieldkit.gnss.baseline import Stop, lowered
from fieldkit.gnss.doubts import Doubt, findings_of, two_heights
from fieldkit.gnss.fix import GRADES, time_text
from fieldkit.gnss.setups import Setup, occupation_at
from fieldkit.gnss.static import Solved

_SAME_ANTENNA_M = 0.02


@dataclass(frozen=True, slots=True)
class NamedStop:
    name: str
    solved: Solved
    antenna_m: float | None
    """The height that is already subtracted."""
    automatic: bool = False
    from_campaign: bool = False
    numbered: bool = False
    """It shares what the file says with other stops."""

    def position(self, base: str) -> Position:
        position = self.solved.mean.position(self.name, None, automatic=self.automatic)
        return replace(position, antenna_m=self.antenna_m, base=base)

    def doubted(self, *doubts: Doubt) -> "NamedStop":
        return replace(self, solved=self.solved.doubted(*doubts))


def named_stops(
    stops: Sequence[Stop], fallback: str, occupations: Sequence[Position], *, antenna_stated: bool
) -> list[NamedStop]:
    """By the file's flags, else by the campaign's occupations, else by the marker and a number."""
    sharing = Counter(stop.setup for stop in stops)
    named = []
    for number, stop in enumerate(stops, 1):
        setup, alone = stop.setup, sharing[stop.setup] == 1
        one = NamedStop(setup.name, stop.solved, setup.antenna_m[0] if setup.antenna_m else None)
        occupation = occupation_at(stop.solved.mean, occupations)
        if occupation and not antenna_stated:
            one = _with_antenna_of(one, occupation)
        if occupation and not (setup.flagged and setup.name and alone):
            one = replace(one, name=occupation.name, from_campaign=True)
        elif not (setup.name and alone):
            name = setup.name or fallback
            name = f"{name}-{number}" if len(stops) > 1 else name
            one = replace(one, name=name, automatic=True, numbered=not alone or setup.moving)
        named.append(one)
    return _with_steps_doubted(named)


def stop_findings(stops: Sequence[NamedStop], unsolved: Iterable[Setup]) -> Iterator[Finding]:
    yield from findings_of((stop.name, stop.solved.mean.doubts) for stop in stops)
    if numbered := [stop.name for stop in stops if stop.numbered]:
        message = Phrase(
            "The antenna moved, and the file does not say to which marks. Its stops are numbered "
            "in order: {names}. Check which is which, and the antenna height of each."
        )
        yield Finding("moved", message.format(names=listed(numbered, 5)), tuple(numbered))
    for setup in unsolved:
        message = Phrase(
            "The occupation {name} from {time} gave no position. Check that the base and the "
            "orbits cover it, and that the antenna stood still."
        ).format(name=setup.name or "?", time=time_text(round(setup.span.start_s)))
        yield Finding("not_solved", message, (setup.name,) if setup.name else ())


def _with_antenna_of(stop: NamedStop, occupation: Position) -> NamedStop:
    """The height typed in the field fills in for a file that has none, and checks one that has."""
    typed_m = occupation.antenna_m
    if typed_m is None:
        return stop
    if not stop.antenna_m:
        mean = lowered(stop.solved.mean, (typed_m, 0, 0))
        return replace(stop, solved=replace(stop.solved, mean=mean), antenna_m=typed_m)
    if abs(typed_m - stop.antenna_m) <= _SAME_ANTENNA_M:
        return stop
    phrase = Phrase(
        "The file gives {name} an antenna height of {file} m, and the campaign {typed} m. "
        "State the right one with --antenna."
    ).format(file=Figure(stop.antenna_m, 3), typed=Figure(typed_m, 3))
    return stop.doubted(Doubt("antenna_differs", phrase, typed_m - stop.antenna_m))


def _with_steps_doubted(stops: list[NamedStop]) -> list[NamedStop]:
    """Two heights in one place: the pole slipped, or its length was changed and not noted."""
    for first, second in pairwise(range(len(stops))):
        before, after = stops[first].solved.mean, stops[second].solved.mean
        step_m = after.ellipsoidal_height_m - before.ellipsoidal_height_m
        limits = GRADES["fixed"]
        if (
            stops[first].solved.trusted
            and stops[second].solved.trusted
            and distance_m(before, after) <= limits.radius_m
            and abs(step_m) > max(limits.outlier_m, 3 * max(before.sigma_m, after.sigma_m))
        ):
            doubt = two_heights(stops[first].name, stops[second].name, step_m)
            stops[first], stops[second] = stops[first].doubted(doubt), stops[second].doubted(doubt)
    return stops
