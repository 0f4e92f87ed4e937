"""Positions along a traverse, carried on geodesics of any ellipsoid.

Azimuths are carried from geodesic to geodesic, so the convergence of the meridians and the
spherical excess need no separate correction. The angular misclosure is shared equally among
the angles, and what is left in position is spread in proportion to distance.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate, pairwise
from statistics import fmean
from typing import NamedTuple

from pyproj import Geod

from fieldkit.leveling.traverse_angles import Directions, mean_angle, signed
from fieldkit.leveling.traverse_routes import Closure, Route, Tolerances, routes
from fieldkit.leveling.trigonometric import Sighted, TrigonometricLine
from fieldkit.leveling.zenith import geodesic_from_horizontal_m

_ITERATIONS = 3


class Place(NamedTuple):
    """Degrees, in the order that pyproj takes them."""

    longitude: float
    latitude: float


@dataclass(frozen=True, slots=True)
class Leg:
    """A distance on the ellipsoid or, where ``height_m`` is given, level at that height."""

    distance_m: float
    height_m: float | None = None


@dataclass(frozen=True, slots=True)
class Figure:
    """The polygon that a route closes."""

    stations: Route
    area_m2: float
    excess_arcsec: float
    misclosure_arcsec: float
    """The sum of the observed interior angles minus (n − 2)·180° and the excess."""


@dataclass(slots=True)
class Plan:
    """Known and computed places, filled in route by route."""

    geod: Geod
    directions: Directions
    legs: Mapping[frozenset[str], Leg]
    tolerances: Tolerances
    places: dict[str, Place]
    closures: list[Closure] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    geodesics_m: dict[frozenset[str], float] = field(default_factory=dict)
    unchecked: set[str] = field(default_factory=set)
    unoriented: list[Route] = field(default_factory=list)
    """Routes between known marks whose angles could not be closed."""

    def solve(self, pairs: Sequence[tuple[str, str]]) -> None:
        zero_of = cache(self._zero)  # A station's side shots must not orient one another.
        for route in routes(pairs, self.places, self._can_turn):
            if route[-1] not in self.places:
                self._radiate(route, zero_of(route[0]))
            elif len(route) == 2:
                self._check_distance(route)
            else:
                self._close(route if self._azimuth(*route[:2]) is not None else route[::-1])

    def orientations(self, station: str) -> dict[str, float]:
        """The azimuth of the circle's zero, by each known target."""
        here = self.places[station]
        return {
            target: self.geod.inv(*here, *self.places[target])[0] - direction
            for target, direction in self.directions.get(station, {}).items()
            if self.places.get(target, here) != here
        }

    def _can_turn(self, back: str, station: str, fore: str) -> bool:
        return {back, fore} <= self.directions.get(station, {}).keys()

    def _zero(self, station: str) -> float | None:
        """The mean of the station's orientations, in which far targets count most."""
        if not (zeros := self.orientations(station)):
            return None
        here, rough = self.places[station], mean_angle(list(zeros.values()))
        weights = [self.geod.inv(*here, *self.places[name])[2] for name in zeros]
        return rough + fmean([signed(zero - rough) for zero in zeros.values()], weights)

    def _azimuth(self, station: str, target: str) -> float | None:
        direction, zero = self.directions.get(station, {}).get(target), self._zero(station)
        return None if direction is None or zero is None else zero + direction

    def _radiate(self, route: Route, zero: float | None) -> None:
        direction = self.directions.get(route[0], {}).get(route[1])
        if direction is not None and zero is not None:
            self.places[route[1]] = self._carry(route, zero + direction)[0][-1]
            self.unchecked.add(route[1])

    def _check_distance(self, route: Route) -> None:
        start, end = (self.places[name] for name in route)
        azimuth, _back, known_m = self.geod.inv(*start, *end)
        misclosure_m = self._geodesic_m(route[0], route[1], start, azimuth) - known_m
        tolerance_m = known_m / self.tolerances.position_ratio
        self.closures.append(Closure("position", route, known_m, abs(misclosure_m), tolerance_m))

    def _close(self, route: Route) -> None:
        first = self._azimuth(route[0], route[1])
        last = self._azimuth(route[-1], route[-2])
        if first is None and route[0] == route[-1]:
            return
        if first is None or last is None:
            self.unoriented.append(route)
            places = self._carry(route, self._swing(route) if first is None else first)[0]
        else:
            missed = signed(self._carry(route, first)[1] - last)
            places = self._carry(route, first, -missed / len(route))[0]
            tolerance = self.tolerances.angle_arcsec * math.sqrt(len(route))
            length_m = self._runs_m(route)[-1]
            self.closures.append(Closure("angle", route, length_m, missed * 3600, tolerance))
        self._spread(route, places)
        self._add_figure(route)

    def _spread(self, route: Route, places: list[Place]) -> None:
        runs_m = self._runs_m(route)
        azimuth, _back, missed_m = self.geod.inv(*places[-1], *self.places[route[-1]])
        tolerance_m = runs_m[-1] / self.tolerances.position_ratio
        self.closures.append(Closure("position", route, runs_m[-1], missed_m, tolerance_m))
        for name, place, run_m in zip(route[1:-1], places[1:], runs_m, strict=False):
            self.places[name] = Place(
                *self.geod.fwd(*place, azimuth, missed_m * run_m / runs_m[-1])[:2]
            )
        if {route[0], route[-1]} <= self.unchecked:
            self.unchecked.update(route)

    def _swing(self, route: Route) -> float:
        """The first azimuth that puts the end of an unoriented route in line with its mark."""
        start, azimuth = self.places[route[0]], 0.0
        wanted = self.geod.inv(*start, *self.places[route[-1]])[0]
        for _step in range(_ITERATIONS):
            azimuth += wanted - self.geod.inv(*start, *self._carry(route, azimuth)[0][-1])[0]
        return azimuth

    def _carry(
        self, route: Route, azimuth: float, correction: float = 0.0
    ) -> tuple[list[Place], float]:
        """The places along a route, and the azimuth back from its end. Corrects every angle."""
        places = [self.places[route[0]]]
        for at, (station, fore) in enumerate(pairwise(route)):
            if at:
                azimuth += self._angle(route[at - 1], station, fore)
            azimuth += correction
            geodesic_m = self._geodesic_m(station, fore, places[-1], azimuth)
            longitude, latitude, azimuth = self.geod.fwd(*places[-1], azimuth, geodesic_m)
            places.append(Place(longitude, latitude))
        return places, azimuth + correction

    def _angle(self, back: str, station: str, fore: str) -> float:
        return (self.directions[station][fore] - self.directions[station][back]) % 360

    def _geodesic_m(self, station: str, fore: str, place: Place, azimuth: float) -> float:
        key = frozenset((station, fore))
        leg = self.legs[key]
        self.geodesics_m[key] = leg.distance_m
        if leg.height_m is not None:
            radius_m = radius_in_azimuth_m(self.geod, place.latitude, azimuth)
            self.geodesics_m[key] = geodesic_from_horizontal_m(
                leg.distance_m, leg.height_m, radius_m
            )
        return self.geodesics_m[key]

    def _runs_m(self, route: Route) -> list[float]:
        return list(accumulate(self.geodesics_m[frozenset(leg)] for leg in pairwise(route)))

    def _add_figure(self, route: Route) -> None:
        """Close the route into a polygon, directly or through a mark that both ends sighted."""
        sighted = self.directions.get(route[0], {})
        between = [(name,) for name in sighted if name in self.places and name not in route]
        for ring in [route[:-1]] if route[0] == route[-1] else [route + b for b in [(), *between]]:
            corners = list(zip(ring[-1:] + ring[:-1], ring, ring[1:] + ring[:1], strict=True))
            if all(self._can_turn(*corner) for corner in corners):
                longitudes, latitudes = zip(*(self.places[name] for name in ring), strict=True)
                area_m2 = self.geod.polygon_area_perimeter(longitudes, latitudes)[0]
                radii_m = [radius_in_azimuth_m(self.geod, fmean(latitudes), a) for a in (0, 90)]
                excess = math.degrees(abs(area_m2) / math.prod(radii_m))
                # Clockwise angles are the interior ones on a ring walked anticlockwise.
                total = math.copysign(1, area_m2) * sum(self._angle(*c) for c in corners)
                missed = signed(total - 180 * len(ring) - excess)
                self.figures.append(Figure(ring, abs(area_m2), excess * 3600, missed * 3600))
                return


def radius_in_azimuth_m(geod: Geod, latitude: float, azimuth: float) -> float:
    """Euler's radius of the normal section: 1/R = cos²α/M + sin²α/N."""
    w2 = 1 - geod.es * math.sin(math.radians(latitude)) ** 2
    prime_m = geod.a / math.sqrt(w2)
    meridian_m = prime_m * (1 - geod.es) / w2
    cos2 = math.cos(math.radians(azimuth)) ** 2
    return 1 / (cos2 / meridian_m + (1 - cos2) / prime_m)


def measured_legs(
    pairs: Sequence[Sighted], lines: Sequence[TrigonometricLine], heights_m: Mapping[str, float]
) -> dict[frozenset[str], Leg]:
    """The legs that have a distance. An end with no height counts as level with the other."""
    level_m = {frozenset((line.start, line.end)): line.horizontal_m for line in lines}
    fallback_m = fmean(heights_m.values()) if heights_m else 0.0
    legs = {}
    for pair in pairs:
        key = frozenset((pair.start, pair.end))
        ends_m = [heights_m[name] for name in key if name in heights_m] or [fallback_m]
        if measured := pair.measured_m():
            legs[key] = Leg(level_m.get(key, fmean(measured)), fmean(ends_m))
        elif pair.geodesics_m:
            legs[key] = Leg(fmean(pair.geodesics_m))
    return legs
