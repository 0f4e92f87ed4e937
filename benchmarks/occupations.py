"""How often ±1.96 sigma of an occupation holds the truth, on simulated correlated heights.

The simulated receiver states 15 mm. Its error is white noise, multipath with some correlation
time, and a part that lasts all day, with 15%, 65% and 20% of the variance.
"""

import numpy as np
from scipy.signal import lfilter

from benchmarks.harness import report
from fieldkit.gnss.average import average
from fieldkit.gnss.track import COLUMNS, HEIGHT, SIGMA, TIME

SIGMA_M = 0.015
TRIALS = 1000


def errors_m(noise, seconds, correlation_s):
    kept = np.exp(-1 / correlation_s)
    shocks = noise.normal(size=seconds)
    shocks[1:] *= np.sqrt(1 - kept**2)
    multipath = lfilter([1], [1, -kept], shocks)
    parts = 0.15**0.5 * noise.normal(size=seconds) + 0.65**0.5 * multipath
    return SIGMA_M * (parts + 0.2**0.5 * noise.normal())


def main():
    noise = np.random.default_rng(0)
    for correlation_s in (30, 120, 300):
        for seconds in (10, 180, 1800):
            track = np.zeros((seconds, COLUMNS))
            track[:, TIME], track[:, SIGMA] = np.arange(seconds), SIGMA_M
            ours = naive = 0
            for _ in range(TRIALS):
                track[:, HEIGHT] = errors_m(noise, seconds, correlation_s)
                mean = average(track)
                ours += abs(mean.ellipsoidal_height_m) <= 1.96 * mean.sigma_m
                naive += abs(mean.ellipsoidal_height_m) <= 1.96 * mean.scatter_m / seconds**0.5
            case = f"{seconds} s, multipath of {correlation_s} s"
            report(f"{case}: covered", 100 * ours / TRIALS, "%")
            report(f"{case}: covered by scatter/√n", 100 * naive / TRIALS, "%")


if __name__ == "__main__":
    main()
