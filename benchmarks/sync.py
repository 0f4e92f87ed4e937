"""Sync 100,000 records between two files and through a folder, as whole processes."""

import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import FIELDKIT, process, report, scratch_laptop
from fieldkit.campaign.campaign import Campaign
from fieldkit.leveling.items import Reading
from fieldkit.leveling.setups import SIDES

RECORDS = 100_000
BARE_COPY = """
import sqlite3, sys
source, target = sqlite3.connect(sys.argv[1]), sqlite3.connect(sys.argv[2])
rows = source.execute("SELECT * FROM records").fetchall()
with target:
    target.executemany("INSERT OR IGNORE INTO records VALUES (?,?,?,?,?,?,?,?,?,?)", rows)
"""


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch_laptop(folder := Path(name))
        full, *empty = [folder / f"{letter}.fieldkit" for letter in "abcde"]
        with Campaign.create(full) as campaign:
            for path in empty:
                shutil.copy(full, path)
            slots = ((n // 4 + 1, n // 2 % 2 + 1, SIDES[n % 2], n) for n in range(RECORDS))
            campaign.add(*(Reading("synthetic", *slot) for slot in slots))
        (stick := folder / "stick").mkdir()
        bare = process([sys.executable, "-c", BARE_COPY, full, empty[0]]).seconds
        report("copying the rows with bare sqlite3", bare, "s")
        for what, places in (
            ("taking them from another file", (empty[1], full)),
            ("giving them to another file", (full, empty[2])),
            ("leaving a snapshot", (full, stick)),
            ("taking a snapshot and leaving one", (empty[3], stick)),
        ):
            seconds = process([*FIELDKIT, "sync", *places]).seconds
            report(f"{what} ({seconds / bare:.1f}× bare)", seconds, "s", at_most=5)


if __name__ == "__main__":
    main()
