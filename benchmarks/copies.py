"""How often a true second run is taken for a copy, and a corrected file for a second run."""

import math
import random
from itertools import product
from pathlib import Path

from benchmarks.harness import report
from fieldkit.core.items import Section
from fieldkit.core.survey import Contents, Survey
from fieldkit.leveling.sections import gather_sections

TRIALS = 300
LEGS = ((1, 1), (2, 3), (4, 9), (10, 30))
CREWS = ((0.001, 4), (0.002, 3), (0.001, 3))
"""The sigma of one kilometre in metres, and the decimals that are written down."""


def run(truth, sigma_m, places, chance):
    """Synthetic. Both runs state the same lengths and no crew or day, which is the hardest case."""
    return [
        (round(chance.gauss(dh, sigma_m * math.sqrt(length / 1000)), places), length)
        for dh, length in truth
    ]


def counted(*runs):
    files = (
        Contents(
            Path(f"{number}.csv"),
            [Section("", f"M{at}", f"M{at + 1}", *leg) for at, leg in enumerate(legs)],
        )
        for number, legs in enumerate(runs)
    )
    gathered = gather_sections(Survey(files))
    return len(gathered.sections), bool(gathered.overlaps)


def trial(legs, sigma_m, places, chance):
    """Whether a second run is doubted, whether it is dropped unsaid, and a correction is missed."""
    truth = [(chance.uniform(-9, 9), chance.randrange(100, 2001)) for _leg in range(legs)]
    first, second = (run(truth, sigma_m, places, chance) for _run in range(2))
    sections, warned = counted(first, second)
    corrected = list(first)
    for at in chance.sample(range(legs), max(1, legs // 8)):
        slip = chance.choice((-1, 1)) * chance.choice((0.002, 0.009, 0.09, 1))
        corrected[at] = (round(first[at][0] + slip, places), first[at][1])
    return warned, not warned and sections < 2 * legs, counted(first, corrected) != (legs, True)


def main():
    chance = random.Random(1)
    for (sigma_m, places), (fewest, most) in product(CREWS, LEGS):
        trials = [
            trial(chance.randint(fewest, most), sigma_m, places, chance) for _ in range(TRIALS)
        ]
        print(f"{1000 * sigma_m:g} mm/√km, {places} decimals, {fewest} to {most} legs")
        names = ("second runs doubted", "second runs dropped unsaid", "corrections missed")
        for name, results in zip(names, zip(*trials, strict=True), strict=True):
            report(f"  {name}", 100 * sum(results) / TRIALS, "%")


if __name__ == "__main__":
    main()
