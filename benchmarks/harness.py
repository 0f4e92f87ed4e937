"""Timing and reporting shared by the benchmarks. Peak memory needs Linux or macOS."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass

FIELDKIT = [sys.executable, "-m", "fieldkit"]

# A child's peak memory starts at its parent's size, so a small go-between starts it.
_MEASURE = """
import resource, subprocess, sys, time
with open(sys.argv[1], "wb") as output:
    start = time.perf_counter()
    code = subprocess.call(sys.argv[2:], stdout=output)
    seconds = time.perf_counter() - start
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(code, seconds, used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def process(command, *, output=os.devnull, repeats=1, env=None):
    """Wall time and peak memory of a whole process: the fastest of some runs.

    With ``--cpu`` it is processor time, which a busy machine disturbs less.
    """
    costs = []
    for _ in range(repeats):
        run = subprocess.run(
            [sys.executable, "-c", _MEASURE, *map(str, [output, *command])],
            env=os.environ | (env or {}),
            capture_output=True,
            text=True,
            check=True,
        )
        code, seconds, cpu_seconds, peak = map(float, run.stdout.split())
        seconds = cpu_seconds if "--cpu" in sys.argv else seconds
        if code:
            raise SystemExit(f"{command} failed:\n{run.stderr}")
        costs.append(Cost(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)))
    return min(costs, key=lambda cost: cost.seconds)


def best_time(function, repeats=3):
    """Seconds for the fastest of some calls in this process."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def report(what, measured, unit="", *, at_most=None, at_least=None):
    """Print a figure beside its target."""
    line = f"{what:<66} {measured:>9.4g} {unit}"
    if at_least is not None:
        line += f"  (at least {at_least:g}: {'met' if measured >= at_least else 'MISSED'})"
    if at_most is not None:
        line += f"  (at most {at_most:g}: {'met' if measured <= at_most else 'MISSED'})"
    print(line, flush=True)


def scratch_laptop(folder):
    """Keep the preferences of whoever runs a benchmark out of it."""
    os.environ["FIELDKIT_HOME"] = str(folder)
