"""What a report and each export cost beside the adjustment alone, on a synthetic network."""

import random
import tempfile
from pathlib import Path

from benchmarks.harness import FIELDKIT, process, report

SIDE = 45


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


if __name__ == "__main__":
    main()
