"""Kill the real app 200 times while it takes readings, and count those it showed but lost."""

import random
import tempfile
from pathlib import Path

from benchmarks.harness import report, scratch_laptop
from fieldkit.campaign.campaign import Campaign
from tests.terminal import kill_trial

KILLS = 200


def main():
    with tempfile.TemporaryDirectory() as folder:
        scratch_laptop(folder)
        Campaign.create(path := Path(folder) / "job.fieldkit").close()
        chance = random.Random(1)
        trials = [kill_trial(path, chance) for _kill in range(KILLS)]
    report(f"readings acknowledged over {KILLS} kills", sum(trial[0] for trial in trials))
    report("acknowledged readings lost", sum(trial[1] for trial in trials), at_most=0)


if __name__ == "__main__":
    main()
