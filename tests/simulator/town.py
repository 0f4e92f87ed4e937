"""An invented town: its marks, their true heights, and the streets that join them."""

import math
from dataclasses import dataclass, replace

from fieldkit.geoid.egm2008 import geoid_height

METRES_PER_DEGREE = 111_000
_COLUMNS, _ROWS = 4, 3
_POINTS = 7


@dataclass(frozen=True)
class Mark:
    name: str
    east_m: float
    north_m: float
    latitude: float
    longitude: float
    height_m: float
    ellipsoidal_height_m: float


class Town:
    """A grid of leveled marks, a spur, and points that only GNSS will reach.

    The datum departs from EGM2008 by a shift, a tilt and a ripple of 4 mm that no surface holds.
    Every town lies in one tile of EGM2008, so that only one is ever computed.
    """

    def __init__(self, random):
        self._origin = (random.uniform(-33.7, -33.3), random.uniform(-58.7, -58.3))
        self._block_m = block_m = random.uniform(300, 700)
        self._ground = (random.uniform(15, 300), *(random.uniform(-0.008, 0.008) for _ in "xy"))
        self._datum = (random.uniform(-0.6, 0.6), *(random.gauss(0, 1.5e-5) for _ in "xy"))
        self._random = random
        self.marks = {}

        grid = {
            (column, row): self._place(
                f"M{1 + column + _COLUMNS * row}",
                block_m * (column + random.uniform(-0.12, 0.12)),
                block_m * (row + random.uniform(-0.12, 0.12)),
            )
            for row in range(_ROWS)
            for column in range(_COLUMNS)
        }
        self.leveled = list(grid.values())
        self.benchmarks = random.sample(self.leveled, random.choice((2, 3, 3)))
        self.streets = [
            (name, grid[neighbour])
            for (column, row), name in grid.items()
            for neighbour in ((column + 1, row), (column, row + 1))
            if neighbour in grid
        ]
        self.spur = (grid[1, 1], self._place("S1", 1.5 * block_m, 0.6 * block_m))
        self.points = [
            self._place(
                f"P{number}",
                block_m * random.uniform(0.2, _COLUMNS - 1.2),
                block_m * random.uniform(0.2, _ROWS - 1.2),
            )
            for number in range(1, _POINTS + 1)
        ]

    def distance_m(self, one, other):
        one, other = self.marks[one], self.marks[other]
        return math.hypot(one.east_m - other.east_m, one.north_m - other.north_m)

    def nearest(self, latitude, longitude):
        def away(mark):
            return math.hypot(mark.latitude - latitude, mark.longitude - longitude)

        return min(self.marks.values(), key=away).name

    def lift(self, name, by_m):
        mark = self.marks[name]
        self.marks[name] = replace(
            mark,
            height_m=mark.height_m + by_m,
            ellipsoidal_height_m=mark.ellipsoidal_height_m + by_m,
        )

    def _place(self, name, east_m, north_m):
        latitude = self._origin[0] + north_m / METRES_PER_DEGREE
        longitude = self._origin[1] + east_m / METRES_PER_DEGREE / math.cos(math.radians(latitude))
        height_m = round(_plane(self._ground, east_m, north_m) + self._random.uniform(-1, 1), 3)
        ripple_m = 0.004 * math.sin(east_m / self._block_m) * math.cos(north_m / self._block_m)
        dn_m = _plane(self._datum, east_m, north_m) + ripple_m
        self.marks[name] = Mark(
            name=name,
            east_m=east_m,
            north_m=north_m,
            latitude=latitude,
            longitude=longitude,
            height_m=height_m,
            ellipsoidal_height_m=height_m + float(geoid_height(latitude, longitude)[0]) - dn_m,
        )
        return name


def _plane(terms, east_m, north_m):
    return terms[0] + terms[1] * east_m + terms[2] * north_m
