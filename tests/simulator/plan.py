"""What the crews will measure, with honest noise and as yet no mistake.

On the first day they level, and occupy the leveled marks. On the second, with the model fitted,
they check in and occupy the points.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import count, cycle

from tests.simulator.town import Town

CLASS_SIGMA_M = 0.007 / 3
"""Of one kilometre: a third of the tolerance of the campaigns' class."""
_LEVEL_SIGMAS_M = (0.001, 0.007 / (3 * math.sqrt(2)))
"""Of one kilometre, run once: from a good automatic level, to the noisiest work in which a
forward and a back run still keep to the class's 7 mm at three sigmas."""
EPOCHS = 20
_FIRST_MORNING_S = datetime(2026, 3, 2, 12, tzinfo=UTC).timestamp()


@dataclass(eq=False)
class Run:
    """One leveling of one street."""

    id: str
    crew: str
    start: str
    end: str
    """Like ``start``, as the crew writes it."""
    street: tuple[str, str]
    """The marks that the staffs really stood on."""
    length_m: int
    """No two runs have the same, so the judge knows a run by it."""
    noise_m: float
    typed: bool = False
    error_m: float = 0.0
    both_series: bool = True
    """Whether a typed run's error is in both series of its setup."""


@dataclass(eq=False)
class Visit:
    """One stay of an antenna on a mark."""

    crew: str
    day: int
    mark: str
    name: str
    """As the crew writes it."""
    kind: str
    """``occupation``, ``check-in``, a row of a ``table`` or a ``log``."""
    start_s: float
    sigma_m: float
    """Of one epoch. The receiver states it."""
    errors_m: list[float]
    """Of each epoch."""
    base: str
    antenna_m: float = 2.0
    stated_antenna_m: float = 2.0
    how: Callable | None = None
    """Given the crew and the visit, takes the place of the usual way of observing it."""

    def offset(self, by_m, since_epoch=0):
        self.errors_m = [e + by_m * (at >= since_epoch) for at, e in enumerate(self.errors_m)]


@dataclass
class Plan:
    town: Town
    crews: list[str]
    control: dict[str, float]
    level_sigma_m: float
    runs: list[Run] = field(default_factory=list)
    visits: list[Visit] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)
    """The mark that each new or misspelled name stands for."""

    def rise_m(self, run):
        start, end = (self.town.marks[name] for name in run.street)
        return end.height_m - start.height_m + run.noise_m + run.error_m

    def filed(self, crew):
        return [run for run in self.runs if run.crew == crew and not run.typed]

    def chosen(self, **wanted):
        """The visits that have these values."""
        return [v for v in self.visits if all(getattr(v, k) == x for k, x in wanted.items())]


def make_plan(random):
    town = Town(random)
    plan = Plan(
        town=town,
        crews=["north", "south", "west"][: random.choice((2, 3))],
        control={name: town.marks[name].height_m for name in town.benchmarks},
        level_sigma_m=random.uniform(*_LEVEL_SIGMAS_M),
    )
    _plan_runs(plan, random)
    _plan_visits(plan, random)
    return plan


def _plan_runs(plan, random):
    """Two streets are leveled a second time, and two are typed in the level book."""
    town = plan.town
    streets = random.sample([*town.streets, town.spur], len(town.streets) + 1)
    crews = dict(zip(streets, cycle(plan.crews)))
    again = [
        (street, random.choice([crew for crew in plan.crews if crew != crews[street]]))
        for street in random.sample(town.streets, 2)
    ]
    for number, (street, crew) in enumerate([*crews.items(), *again], 1):
        start, end = street if random.random() < 0.5 else street[::-1]
        taken = {run.length_m for run in plan.runs}
        walked_m = round(town.distance_m(start, end) * random.uniform(1.05, 1.1))
        length_m = next(metres for metres in count(walked_m) if metres not in taken)
        run = Run(
            id=f"L{number}",
            crew=crew,
            start=start,
            end=end,
            street=(start, end),
            length_m=length_m,
            noise_m=random.gauss(0, plan.level_sigma_m * math.sqrt(length_m / 1000)),
            typed=number <= 2,
        )
        plan.runs.append(run)


def _plan_visits(plan, random):
    """Each crew has its own base, though in some towns all send the same id."""
    town, one_id = plan.town, random.random() < 0.3
    sigmas_m = {crew: round(random.uniform(0.010, 0.020), 3) for crew in plan.crews}

    def visit(crew, day, mark, kind):
        # Nine tenths of the variance last longer than the visit, as multipath does.
        sigma_m = sigmas_m[crew]
        lasting_m = random.gauss(0, sigma_m * math.sqrt(0.9))
        planned = Visit(
            crew=crew,
            day=day,
            mark=mark,
            name=mark,
            kind=kind,
            start_s=_FIRST_MORNING_S
            + 86_400 * (day - 1)
            + 900 * len(plan.chosen(day=day, crew=crew))
            + random.randrange(600),
            sigma_m=sigma_m,
            errors_m=[lasting_m + random.gauss(0, sigma_m * math.sqrt(0.1)) for _ in range(EPOCHS)],
            base="0001" if one_id else f"000{1 + plan.crews.index(crew)}",
        )
        plan.visits.append(planned)

    marks = [*town.leveled, *[town.spur[1]] * (random.random() < 0.5)]
    for mark, crew in zip(random.sample(marks, len(marks)), cycle(plan.crews)):
        visit(crew, 1, mark, "table" if crew == plan.crews[-1] else "occupation")
    *points, logged = town.points
    for at, crew in enumerate(plan.crews):
        repeated = points[(at + 1) % len(plan.crews)]
        if random.random() < 0.9:
            visit(crew, 2, random.choice(town.leveled), "check-in")
        for point in (*points[at :: len(plan.crews)], repeated):
            visit(crew, 2, point, "occupation")
        if random.random() < 0.75:
            visit(crew, 2, random.choice(town.leveled), "check-in")
    visit(random.choice(plan.crews), 2, logged, "log")
