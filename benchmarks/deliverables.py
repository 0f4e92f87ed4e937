"""What a report and each export cost beside the adjustment alone, on a synthetic network."""

import random
import tempfile
from pathlib import Path

from benchmarks.harness import FIELDKIT, process, report, scratch_laptop
from fieldkit.campaign.campaign import Campaign
from fieldkit.core.items import Control
from fieldkit.leveling.items import Arrival, Line, Reading
from fieldkit.leveling.setups import SIDES

SIDE = 45
SETUPS, PER_LINE = 20_000, 50


def write_network(folder):
    """A square grid of marks about 500 m apart."""
    chance, cells = random.Random(0), [(row, col) for row in range(SIDE) for col in range(SIDE)]
    sections = [
        f"P{row}_{col},P{row + down}_{col + 1 - down},{chance.gauss(0, 0.001):.5f},500"
        for row, col in cells
        for down in (0, 1)
        if max(row + down, col + 1 - down) < SIDE
    ]
    marks = [f"P{r}_{c},{-33.5 - r * 0.0045:.4f},{-58.2 + c * 0.0054:.4f}" for r, c in cells]
    tables = {
        "sections.csv": ["from,to,dh_m,length_m", *sections],
        "marks.csv": ["name,latitude,longitude", *marks],
        "control.csv": ["name,height_m", "P0_0,20.0"],
    }
    for name, lines in tables.items():
        (folder / name).write_text("\n".join(lines))
    return [folder / name for name in tables]


def write_book(path):
    """A campaign of lines that follow one another, with a mark every ten setups."""
    chance, items = random.Random(0), [Control("P0", 100.0)]
    for first in range(0, SETUPS, PER_LINE):
        items.append(line := Line(f"line{first}", f"P{first}"))
        for setup in range(1, PER_LINE + 1):
            staffs = [chance.randrange(800, 2200) * 1000 for _side in SIDES]
            items += (
                Reading(line.id, setup, series, side, staff_um + series * 21_000)
                for series in (1, 2)
                for side, staff_um in zip(SIDES, staffs, strict=True)
            )
            items += [Arrival(line.id, setup, f"P{first + setup}")] * (setup % 10 == 0)
    with Campaign.create(path) as campaign:
        campaign.add(*items)
    return path


def long_book(folder):
    scratch_laptop(folder)
    book = write_book(folder / "book.fieldkit")
    adjust = process([*FIELDKIT, "adjust", book], repeats=2)
    for verb, ending in (("report", "html"), ("export", "xlsx")):
        cost = process([*FIELDKIT, verb, book, "-o", folder / f"book.{ending}"], repeats=2)
        ratio = cost.seconds / adjust.seconds
        report(f"{verb} .{ending} of {SETUPS} setups over adjust", ratio, "×", at_most=2)


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sources = write_network(folder)
        adjust = process([*FIELDKIT, "adjust", *sources], repeats=2)
        report(f"adjust, {SIDE**2} marks", adjust.seconds, "s")
        for ending in ("html", "csv", "xlsx", "geojson", "kml", "dxf"):
            verb, output = "report" if ending == "html" else "export", folder / f"out.{ending}"
            cost = process([*FIELDKIT, verb, *sources, "-o", output], repeats=2)
            size = f"{output.stat().st_size / 2**20:.1f} MB file, {cost.megabytes:.0f} MB peak"
            report(f"{verb} .{ending} over adjust ({size})", cost.seconds / adjust.seconds, "×")
        long_book(folder)


if __name__ == "__main__":
    main()
