"""Horizontal directions: rounds and faces reduced to one set for each station."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from statistics import fmean

from fieldkit.core.items import Sight
from fieldkit.core.phrases import Figure, Phrase
from fieldkit.core.results import Finding

Directions = dict[str, dict[str, float]]
"""Degrees clockwise by station and target, on one circle for each station."""

SPREAD_LIMIT_ARCSEC = 60.0
"""The most that the rounds of one direction may differ. The two faces may differ twice that."""


def signed(degrees: float) -> float:
    """An angle brought to -180 … 180.

    >>> signed(359.5)
    -0.5
    """
    return math.remainder(degrees, 360)


def mean_angle(degrees: Sequence[float]) -> float:
    """The mean of nearly equal angles, which may lie either side of zero."""
    return (degrees[0] + fmean(signed(angle - degrees[0]) for angle in degrees)) % 360


def spread_arcsec(degrees: Sequence[float]) -> float:
    offsets = [signed(angle - degrees[0]) for angle in degrees]
    return (max(offsets) - min(offsets)) * 3600


def station_directions(sights: Iterable[Sight]) -> tuple[Directions, list[Finding]]:
    """Turn each round onto the first by the targets they share, and take the means.

    A round that shares no target with the earlier ones is taken to be on the same circle.
    """
    read: dict[str, dict[str, list[float]]] = {}
    spreads: dict[tuple[str, str], float] = {}
    for station, occupation in groupby(sights, key=lambda sight: sight.station):
        for faces in _rounds(occupation):
            known = read.setdefault(station, {})
            means = {target: mean_angle(values) for target, values in faces.items()}
            turns = [mean_angle(known[name]) - means[name] for name in means if name in known]
            turn = mean_angle(turns) if turns else 0.0
            for target, direction in means.items():
                known.setdefault(target, []).append(direction + turn)
                # Turning a round shares its slip among the targets; the turns show all of it.
                worst = spread_arcsec(faces[target]) / 2, spread_arcsec(turns or [0.0])
                spreads[station, target] = max(spreads.get((station, target), 0.0), *worst)
    directions = {
        station: {target: mean_angle(values) for target, values in targets.items()}
        for station, targets in read.items()
    }
    findings = []
    for station, targets in read.items():
        spread = max(spreads[station, target] for target in targets)
        if spread > SPREAD_LIMIT_ARCSEC:
            message = Phrase("The rounds of directions at {station} differ by {size}″. Check them.")
            text = message.format(station=station, size=Figure(spread, 0))
            findings.append(Finding("sights_disagree", text, (station,)))
    return directions, findings


def _rounds(sights: Iterable[Sight]) -> Iterator[dict[str, list[float]]]:
    """Face-one directions by target. A round ends where a target comes again on the same face."""
    current: dict[str, list[float]] = {}
    for sight in sights:
        if sight.direction is None or sight.target == sight.station:
            continue
        direction = sight.direction - (180 if sight.zenith and sight.zenith > 180 else 0)
        earlier = current.get(sight.target, [])
        opposite = len(earlier) == 1 and abs(signed(sight.direction - earlier[0])) > 179
        if opposite:
            direction = sight.direction - 180
        elif earlier:
            yield current
            current = {}
        current.setdefault(sight.target, []).append(direction % 360)
    if current:
        yield current
