"""Whether the explanations' chances are honest, in the simulator's synthetic towns.

python -m benchmarks.explanations [TOWNS_FOR_EACH_FAULT] [FIRST_SEED]
"""

import sys
from collections import Counter

import numpy as np

from benchmarks.harness import report
from tests.simulator.desk import FAULTS, desk
from tests.support import adjust

BINS = (0.0, 0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 1.0001)
_TIMES = {"none": 3, "section": 3, "benchmark": 2}
"""The common cases are drawn more often than the rest."""


def trials(faults, seeds, *, gnss):
    """Each explanation's chance and truth, and counts for each fault."""
    stated, counts = [], {}
    for fault in faults:
        count = counts[fault] = Counter()
        for seed in seeds:
            for turn in range(_TIMES.get(fault, 1)):
                town = desk(f"{seed} {turn}", fault)
                result = adjust(town.survey(gnss=gnss))
                rows = [(e["chance"], town.is_true(e)) for e in result.as_json()["explanations"]]
                stated += rows
                alarms = [finding for finding in result.findings if finding.severity != "note"]
                count["towns"] += 1
                count["first"] += bool(rows) and rows[0][1]
                count["listed"] += any(is_true for _chance, is_true in rows)
                count["alarm"] += bool(alarms)
                count["sound gnss"] += not town.has_wrong_position
                count["alarm on sound gnss"] += bool(alarms) and not town.has_wrong_position
    return np.array(stated, float), counts


def calibration(stated):
    """For each range of chances: how many, their mean, and the share that were true."""
    bins = np.digitize(stated[:, 0], BINS)
    return [
        (len(rows), *rows.mean(axis=0)) for at in np.unique(bins) for rows in [stated[bins == at]]
    ]


def main():
    towns, first = (int(text) for text in [*sys.argv[1:], *["50", "0"][len(sys.argv) - 1 :]])
    for gnss in (False, True):
        print("With GNSS" if gnss else "Without GNSS")
        stated, counts = trials(FAULTS, range(first, first + towns), gnss=gnss)
        print(f"  {'fault':<10} {'towns':>6} {'first':>6} {'listed':>6} {'alarm':>6}")
        for fault, count in counts.items():
            shares = (
                f"{count[key] / count['towns']:>6.0%}" for key in ("first", "listed", "alarm")
            )
            print(f"  {fault:<10} {count['towns']:>6}", *shares)
        table = calibration(stated)
        for number, chance, true in table:
            print(f"  {number:>6} explanations of mean chance {chance:6.1%}: {true:6.1%} true")
        error = sum(number * abs(chance - true) for number, chance, true in table[1:])
        error /= sum(number for number, _chance, _true in table[1:])
        report("  mean gap of chance and truth, from 5% up", 100 * error, "points", at_most=5)
        sound = counts["none"]
        false = 100 * sound["alarm on sound gnss"] / sound["sound gnss"]
        report("  sound towns with a blocker or warning", false, "%", at_most=5)


if __name__ == "__main__":
    main()
