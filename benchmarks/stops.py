"""How often a still antenna is split or doubted, and how often a planted step is found.

The logs are synthetic, at 1 Hz, with time-correlated noise.
"""

import random

from benchmarks.harness import report
from fieldkit.gnss.points import stop_points
from fieldkit.gnss.track import track_of
from tests.gnss.synthetic import still

TRIALS = 100


def shares(noise, seconds, sigma_m, correlation_s, step_m=0.0):
    """The percentages of logs with several stops, and with a finding."""
    split = doubted = 0
    for _ in range(TRIALS):
        step = (noise.choice((-1, 1)) * step_m, noise.randrange(10, seconds - 10))
        fixes = still(noise, seconds, sigma_m, correlation_s, *step)
        points = stop_points(track_of(fixes), "log", 0.0)
        split += len(points.positions) > 1
        doubted += bool(points.findings)
    return 100 * split / TRIALS, 100 * doubted / TRIALS


def main():
    noise = random.Random(0)
    for seconds, sigma_m in ((60, 0.015), (3600, 0.015), (3600, 0.04)):
        for correlation_s in (30, 120, 300):
            case = f"{seconds} s, {1000 * sigma_m:.0f} mm over {correlation_s} s"
            split, doubted = shares(noise, seconds, sigma_m, correlation_s)
            report(f"{case}: split", split, "%", at_most=5)
            report(f"{case}: doubted", doubted, "%")
            for step_m in (0.10, 0.19):
                found = shares(noise, seconds, sigma_m, correlation_s, step_m)[1]
                report(f"{case}: step of {step_m} m found", found, "%")


if __name__ == "__main__":
    main()
