"""Where each name is, and the names that are in two places."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from fieldkit.core.earth import distance_m
from fieldkit.core.items import Grade, Mark, Position
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding

SAME_PLACE_M: dict[Grade, float] = {
    "table": 2.0,
    "fixed": 2.0,
    "float": 5.0,
    "differential": 20.0,
    "single": 60.0,
}
"""How far apart two positions of one mark may lie, by the worse of their grades."""
_SAME_PLAN_M = 100.0
"""The same for coordinates that only describe a mark, which may come from a map."""
_NUMBERED = re.compile(r"[-:]\d+(\.\d+)?$")


class Spot(NamedTuple):
    latitude: float
    longitude: float


def sites(positions: Iterable[Position]) -> list[list[Position]]:
    """Grouped by place, the most visited first. The order given does not matter."""
    found: list[list[Position]] = []
    for position in sorted(positions, key=_best_first):
        for site in found:
            reach_m = max(SAME_PLACE_M[position.grade], SAME_PLACE_M[site[0].grade])
            if distance_m(site[0], position) <= reach_m:
                site.append(position)
                break
        else:
            found.append([position])
    return sorted(found, key=len, reverse=True)


def main_site(found: Sequence[Sequence[Position]]) -> Sequence[Position]:
    """The place that most of a name's positions agree on, if there is one."""
    return found[0] if found and 2 * len(found[0]) > sum(map(len, found)) else ()


def repeated(positions: Sequence[Position]) -> dict[str, list[Position]]:
    """The positions of each name that has several."""
    counts = Counter(position.name for position in positions)
    by_name: dict[str, list[Position]] = defaultdict(list)
    for position in positions if len(counts) < len(positions) else ():
        if counts[position.name] > 1:
            by_name[position.name].append(position)
    return by_name


def site_name(name: str, number: int) -> str:
    return f"{name} ({number})"


def made_up_apart(positions: Sequence[Position]) -> Sequence[Position]:
    """Two files number their unnamed points alike, which does not make them one mark."""
    renamed = {
        position: replace(position, name=site_name(name, number))
        for name, stated in repeated(positions).items()
        if name.startswith("#") or (_NUMBERED.search(name) and all(p.automatic for p in stated))
        if len(found := sites(stated)) > 1
        for number, site in enumerate(found, 1)
        for position in site
    }
    return [renamed.get(position, position) for position in positions] if renamed else positions


def observed_spots(positions: Sequence[Position]) -> dict[str, Spot | None]:
    """None for a name whose positions do not agree on a place."""
    spots: dict[str, Spot | None] = {p.name: Spot(p.latitude, p.longitude) for p in positions}
    for name, stated in repeated(positions).items():
        site = main_site(sites(stated))
        spots[name] = Spot(site[0].latitude, site[0].longitude) if site else None
    return spots


def described_spots(marks: Iterable[Mark]) -> dict[str, list[Spot]]:
    """Each name's stated coordinates, in an order that no clock decides."""
    spots: dict[str, list[Spot]] = defaultdict(list)
    for mark in marks:
        if mark.latitude is not None and mark.longitude is not None:
            spots[mark.name].append(Spot(mark.latitude, mark.longitude))
    return {name: sorted(stated) for name, stated in spots.items()}


def are_one_place(spots: Sequence[Spot]) -> bool:
    return all(distance_m(spots[0], spot) <= _SAME_PLAN_M for spot in spots[1:])


def shared_names(positions: Sequence[Position], marks: Iterable[Mark]) -> Iterator[Finding]:
    """A position outranks a description, so those two cannot conflict."""
    apart: dict[str, Sequence[Spot | Position]] = {
        name: [site[0] for site in found]
        for name, stated in repeated(positions).items()
        if len(found := sites(stated)) > 1
    }
    if doubtful := {n: s for n, s in described_spots(marks).items() if not are_one_place(s)}:
        observed = {position.name for position in positions}
        apart |= {name: spots for name, spots in doubtful.items() if name not in observed}
    for name, places in apart.items():
        size_m = max(distance_m(places[0], place) for place in places)
        message = Phrase(
            "The name {name} is at {count} places, {size} m apart. Give the other mark its own "
            "name (fieldkit split), or withdraw the wrong position."
        ).format(name=name, count=len(places), size=Figure(size_m, 1))
        yield Finding("name_shared", message, (name,), size_m)


def _best_first(position: Position) -> tuple[float, str, float, float]:
    return (SAME_PLACE_M[position.grade], position.time, position.latitude, position.longitude)
