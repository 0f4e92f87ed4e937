"""Synthetic campaigns with planted mistakes: how many are caught, and how many escape.

python -m benchmarks.simulator [-n 2000] [--seed 0] [--workers 2] [--mistake NAME] [-v]
"""

import argparse
import multiprocessing
import os
import sys
import time
import traceback
from collections import Counter, defaultdict

from benchmarks.harness import report

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["FIELDKIT_LANG"] = "en"

from tests.simulator.mistakes import MISTAKES
from tests.simulator.simulation import simulate

NONE = "none"
COLUMNS = ("planted", "caught", "harmless", "undetectable", "escaped", "crashed", "mended", "of")


def mistake_of(seed):
    """Every fourth campaign has none, and the others take the mistakes in turn."""
    return NONE if seed % 4 == 0 else list(MISTAKES)[(seed - seed // 4 - 1) % len(MISTAKES)]


def run(task):
    seed, name = task
    try:
        return seed, name, simulate(seed, () if name == NONE else (name,))
    except Exception:
        return seed, name, traceback.format_exc()


def tally(results, *, verbose):
    """Counts by mistake, and the reports of the campaigns that had none."""
    counts, sound = defaultdict(Counter), []
    for seed, name, one in results:
        counts[name]["planted"] += 1
        if isinstance(one, str):
            counts[name]["crashed"] += 1
            print(f"seed {seed}, {name}: crashed\n{one}")
            continue
        outcome = one.outcomes.get(name, "sound")
        counts[name].update([outcome, *["of"] * (one.unmended is not None)])
        counts[name]["mended"] += one.unmended == []
        sound += [one] * (name == NONE)
        if outcome == "escaped" or (name == NONE and (one.faults or one.wrong or one.alarms)):
            lines = (*one.faults, *one.wrong, *one.alarms)
            print(f"seed {seed}, {name}: {outcome}", *lines[: 12 * verbose], sep="\n    ")
        if one.unmended:
            print(f"seed {seed}, {name}: not mended", *one.unmended[: 12 * verbose], sep="\n    ")
    return counts, sound


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", "--campaigns", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0, help="of the first campaign")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--mistake", choices=[NONE, *MISTAKES], help="plant only this one")
    parser.add_argument("-v", "--verbose", action="store_true", help="say what went wrong")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.campaigns)
    tasks = [(seed, options.mistake or mistake_of(seed)) for seed in seeds]
    start = time.perf_counter()
    with multiprocessing.Pool(options.workers) as pool:
        counts, sound = tally(pool.imap(run, tasks), verbose=options.verbose)

    print(f"\n{'mistake':<24}", *(f"{column:>8}" for column in COLUMNS))
    total = sum((counts[name] for name in MISTAKES), Counter())
    for name, row in [*((name, counts[name]) for name in MISTAKES), ("all", total)]:
        if row:
            print(f"{name:<24}", *(f"{row[c]:>{max(8, len(c))}}" for c in COLUMNS))
    report("Mistakes that escaped", total["escaped"], at_most=0)
    if sound:
        quiet = sum(not one.alarms for one in sound) / len(sound)
        official = sum(one.official for one in sound) / sum(one.points for one in sound)
        report("Mistake-free campaigns", len(sound))
        report("  with no blocker or warning", 100 * quiet, "%", at_least=95)
        report("  their GNSS heights that are official", 100 * official, "%", at_least=95)
        kinds = Counter(kind for one in sound for kind in {a.split()[0] for a in one.alarms})
        for kind, count in kinds.most_common():
            report(f"  with {kind}", count)
        report("  their heights beyond 4 sigma and 30 mm", sum(len(one.wrong) for one in sound))
        report("  with a fault of storage or sync", sum(bool(o.faults) for o in sound), at_most=0)
    report("Wall time for each campaign", (time.perf_counter() - start) / len(tasks), "s")
    return 1 if total["escaped"] or any(row["crashed"] for row in counts.values()) else 0


if __name__ == "__main__":
    sys.exit(main())
