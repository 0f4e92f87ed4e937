"""Flip a bit or zero a page at 1,000 random places of a synthetic campaign, and rescue it."""

import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.harness import report, scratch_laptop
from tests.campaign.damage import FAULTS, Victim, field_campaign

PLACES = 1000


def main(seed=1):
    with tempfile.TemporaryDirectory() as name:
        scratch_laptop(Path(name, "crew"))
        victim = Victim(field_campaign(Path(name, "job.fieldkit"), setups=220), Path(name, "alone"))
        scratch_laptop(Path(name, "no backups"))
        chance, counts = random.Random(seed), Counter()
        for _place in range(PLACES):
            counts.update(victim.trial(victim.damaged(chance)))
    report("records in the campaign", len(victim.records))
    report("of them longer than a page", sum(len(spans) > 1 for spans in victim.spans.values()))
    report(f"of {PLACES} damaged files, those that were refused", counts["refused"])
    report("records destroyed", counts["destroyed"])
    for fault in FAULTS:
        report(fault, counts[fault], at_most=0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
