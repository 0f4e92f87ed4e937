"""The simulator's first day as bare items, with one known fault: quick enough for thousands.

In half the towns the benchmarks stand apart, each on a single tie, so that the leveling alone
cannot tell a wrong benchmark from a wrong tie. In a fifth, one GNSS height is wrong as well.
"""

from dataclasses import dataclass, replace
from random import Random
from statistics import fmean

from fieldkit.core.items import Control, Position, Section
from fieldkit.core.survey import Survey
from tests.simulator.mistakes.leveling import MovedBenchmark
from tests.simulator.mistakes.mistake import Mistake
from tests.simulator.mistakes.names import WrongSectionEnd
from tests.simulator.mistakes.network import TwoMarksOneName
from tests.simulator.plan import Run, make_plan

FAULTS = (
    "none",
    "section",
    "benchmark",
    "tie",
    "spur",
    "pair",
    "two",
    "shared",
    "twin",
    "end",
    "signs",
)


@dataclass(frozen=True)
class Desk:
    items: list
    truths: list
    """For each fault, its cause and its items."""
    has_wrong_position: bool

    def survey(self, *, gnss=True):
        return Survey.from_items(i for i in self.items if gnss or not isinstance(i, Position))

    def is_true(self, explanation):
        return (explanation["cause"], set(explanation["items"])) in self.truths


def desk(seed, fault):
    random = Random(f"{fault} {seed}")
    plan = make_plan(random)
    if fault == "tie" or random.random() < 0.5:
        _set_benchmarks_apart(plan, random)
    truths = _plant(plan, random, fault)
    visits = plan.chosen(day=1)
    if wrong := random.random() < 0.2:
        random.choice(visits).offset(Mistake(plan, random).size_m(0.05, 2))
    sign, marks = -1 if fault == "signs" else 1, plan.town.marks
    items = [Section(r.id, r.start, r.end, sign * plan.rise_m(r), r.length_m) for r in plan.runs]
    items += (Control(name, height_m) for name, height_m in plan.control.items())
    for visit in visits:
        mark = marks[visit.mark]
        height_m = mark.ellipsoidal_height_m + fmean(visit.errors_m)
        items.append(Position(visit.name, mark.latitude, mark.longitude, height_m, visit.sigma_m))
    return Desk(items, truths, wrong)


def _set_benchmarks_apart(plan, random):
    """Two new marks, each occupied more often than not."""
    town, names = plan.town, []
    for number, foot in enumerate(town.benchmarks[:2], 1):
        east_m, north_m = town.marks[foot].east_m + 90, town.marks[foot].north_m + 60
        names.append(name := town._place(f"BM{number}", east_m, north_m))
        noise_m = random.gauss(0, plan.level_sigma_m * 0.12**0.5)
        street = (foot, name)
        plan.runs.append(Run(f"T{number}", plan.crews[0], *street, street, 120 + number, noise_m))
        if random.random() < 0.7:
            like = plan.visits[0]
            errors_m = [random.gauss(0, like.sigma_m)]
            plan.visits.append(replace(like, mark=name, name=name, errors_m=errors_m))
    town.benchmarks = names
    plan.control = {name: town.marks[name].height_m for name in names}


def _plant(plan, random, fault):
    town, size_m = plan.town, Mistake(plan, random).size_m
    looped = [run for run in plan.runs if town.spur[1] not in run.street]
    if fault == "benchmark":
        return [("benchmark", {MovedBenchmark(plan, random).name})]
    if fault == "shared":
        return [("name", {TwoMarksOneName(plan, random).wrong})]
    if fault == "signs":
        return [("section", set())]
    if fault == "end":
        mistake = WrongSectionEnd(plan, random)
        return [("name", {mistake.wrong, mistake.right})]
    if fault == "twin":
        run = random.choice([run for run in looped if run.id.startswith("L")])
        side = random.choice(("start", "end"))
        right = getattr(run, side)
        setattr(run, side, "Iglesia")
        return [("name", {"Iglesia", right})]
    if fault == "pair":
        mark, by_m = random.choice(town.leveled), size_m(0.02, 0.5)
        runs = random.sample([run for run in looped if mark in run.street], 2)
        for run in runs:
            run.error_m = by_m if run.end == mark else -by_m
        return [("section", {run.id for run in runs})]
    runs = {
        "none": [],
        "section": random.sample(looped, 1),
        "two": random.sample(looped, 2),
        "tie": [plan.runs[-random.choice((1, 2))]],
        "spur": [run for run in plan.runs if run not in looped],
    }[fault]
    for run in runs:
        run.error_m = size_m(0.02, 0.5 if fault == "tie" else 2)
    return [("section", {run.id}) for run in runs]
