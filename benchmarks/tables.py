"""Tables: one synthetic survey in many layouts, and the cost of a workbook's stray cell."""

import argparse
import tempfile
from pathlib import Path

import openpyxl

from benchmarks.harness import FIELDKIT, process, report
from tests.formats.tables.layouts import tally


def layouts(folder, first, count):
    for title, ends in zip(
        ("plain", "other"), tally(range(first, first + count), folder), strict=True
    ):
        for end in ("right", "right, with a finding", "stopped", "warned"):
            report(f"{title} layouts: {end}", ends[end])
        report(f"{title} layouts: silently wrong", ends["silent"], at_most=0)


def stray_cell(folder):
    book = openpyxl.Workbook()
    for row in (("from", "to", "dh_m", "length_m"), ("A", "B", 1.234, 1050)):
        book.active.append(row)
    book.save(folder / "clean.xlsx")
    book.active["S1000000"] = "x"
    book.save(folder / "stray.xlsx")
    clean, stray = (
        process([*FIELDKIT, "sections", folder / name], repeats=3)
        for name in ("clean.xlsx", "stray.xlsx")
    )
    report("stray cell: time", stray.seconds, "s")
    report("stray cell: memory", stray.megabytes, "MB")
    report("stray cell: time over the clean workbook's", stray.seconds / clean.seconds, at_most=1.5)
    report("stray cell: memory over the same", stray.megabytes / clean.megabytes, at_most=1.5)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--layouts", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=10_000)
    flags = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        stray_cell(Path(scratch))
        layouts(Path(scratch), flags.seed, flags.layouts)
