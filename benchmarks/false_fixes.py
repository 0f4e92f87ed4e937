"""How often a short window of real data gives a wrong fixed height, and whether it is doubted.

Each window goes through all that ``fieldkit rinex`` does. Its error is against the published
height, or that of the whole file by RTKLIB's ``rnx2rtkp``. Another ``--seed`` cuts other windows.
"""

import argparse
import math
import random
from collections import Counter
from dataclasses import dataclass, replace

from benchmarks.harness import report
from fieldkit.formats.rinex_files import read_orbits, read_session
from fieldkit.formats.rinex_solver import Solver
from fieldkit.gnss import engine
from fieldkit.gnss.baseline import process
from fieldkit.gnss.geometry import geodetic
from fieldkit.gnss.gps_time import utc_s
from fieldkit.gnss.methods import Span
from tests.support import PUBLIC

WRONG_SIGMAS = 4
FUJISAWA = (-3959400.631, 3385704.533, 3667523.111)


@dataclass(frozen=True)
class Baseline:
    folder: str
    rover: str
    base: str
    orbits: tuple[str, ...]
    base_xyz: tuple[float, float, float]
    height_m: float
    epochs: tuple[int, ...]
    """The lengths of its windows."""
    share: float = 1.0
    """Of ``--windows``."""


BASELINES = {
    "u-blox": Baseline(
        *("ublox", "base-20181004-1452.ubx.gz", "glw1-hourly.zip", ()),
        base_xyz=(3774050.9626, -601852.6734, 5089350.3688),
        height_m=65.151,
        epochs=(15, 30, 60, 120, 240),
    ),
    "geonet": Baseline(
        *("rinex/geonet-2005", "07590920.05o", "30400920.05o", ("07590920.05n",)),
        base_xyz=(-3978242.4348, 3382841.1715, 3649902.7667),
        height_m=70.2797,
        epochs=(6, 10, 20, 40),
        share=0.5,
    ),
    "fujisawa": Baseline(
        *("rinex/fujisawa-2021", "SEPT078M1.21O", "3034078M1.21O", ("SEPT078M.21P",)),
        base_xyz=FUJISAWA,
        height_m=65.7120,
        epochs=(15, 30, 45),
        share=0.2,
    ),
    "catalonia": Baseline(
        *("rinex/catalonia-2002", "ebre0300.02o.gz", "bell0300.02o.gz", ("brdc0300.02n.gz",)),
        base_xyz=(4775849.62, 116814.10, 4213018.71),
        height_m=107.806,
        epochs=(30, 60, 120, 240, 480),
        share=0.4,
    ),
}


def outcomes(baseline, count, noise):
    """For each stop of each window, its first epoch, its length, its mean and its error."""
    folder, mark = PUBLIC / "gnss" / baseline.folder, geodetic(*baseline.base_xyz)
    rover, base = read_session([folder / baseline.rover]), read_session([folder / baseline.base])
    orbits = read_orbits([folder / name for name in baseline.orbits]) | base.orbits
    solver = Solver(rover, orbits, base, engine.Base(mark, base.first.antenna_m))
    times_s, others = [utc_s(time_s) for time_s in rover.times_s.tolist()], solver.other_systems()
    for number in range(count):
        length = baseline.epochs[number % len(baseline.epochs)]
        first = noise.randrange(len(times_s) - length + 1)
        setup = replace(rover.setups[0], span=Span(times_s[first], times_s[first + length - 1]))
        done = process(solver, [setup], mark, interval_s=rover.interval_s, other_systems=others)
        if len(done.stops) != 1:
            print(f"  epochs {first}+{length}: {len(done.stops)} stops, though it never moved")
        for stop in done.stops:
            mean = stop.solved.mean
            yield first, length, mean, mean.ellipsoidal_height_m - baseline.height_m


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--windows", type=int, default=25, help="of the first baseline")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", choices=BASELINES, action="append")
    flags = parser.parse_args()
    if not PUBLIC.is_dir():
        print("Skipped: this needs the real files at ../shared/public.")
        return
    for name in flags.only or BASELINES:
        counts, squares = Counter(), []
        windows = math.ceil(flags.windows * BASELINES[name].share)
        noise = random.Random(f"{name} {flags.seed}")
        for first, length, mean, error_m in outcomes(BASELINES[name], windows, noise):
            wrong, doubted = abs(error_m) > WRONG_SIGMAS * mean.sigma_m, bool(mean.doubts)
            counts[mean.grade == "fixed", wrong, doubted] += 1
            if mean.grade == "fixed" and not doubted:
                squares.append((error_m / mean.sigma_m) ** 2)
            if wrong and not doubted:
                print(
                    f"  epochs {first}+{length}: {mean.grade}, {error_m:.3f} ± {mean.sigma_m:.3f}"
                )
        report(f"{name}: windows", windows)
        report(f"{name}: float", sum(n for (fixed, _, _), n in counts.items() if not fixed))
        report(f"{name}: fixed and sound", counts[True, False, False])
        report(f"{name}: fixed and sound, but doubted", counts[True, False, True])
        report(f"{name}: fixed, over 4 sigma off, and doubted", counts[True, True, True])
        report(f"{name}: fixed, over 4 sigma off, no doubt", counts[True, True, False], at_most=0)
        if squares:
            rms = math.sqrt(sum(squares) / len(squares))
            report(f"{name}: RMS of error / sigma, of the undoubted fixes", rms)


if __name__ == "__main__":
    main()
