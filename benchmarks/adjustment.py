"""``fieldkit adjust`` from CSV to JSON with all statistics, on synthetic networks.

``--quick`` leaves out the network of a million marks.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

from benchmarks.harness import FIELDKIT, process, report
from fieldkit.core.home import shipped
from fieldkit.network.cycles import short_cycles, shortest_cycles

JUNCTIONS, LINES, BENCHMARKS, BLUNDERS = 250, 420, 8, 3
SIGMA_M = 0.007 / 3


def delaunay_sides(places):
    triangles = Delaunay(places).simplices
    return np.unique(np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)


def national(marks, rng):
    """Neighbouring junctions joined by equally long chains. Returns the ends of each section."""
    places = rng.uniform(size=(JUNCTIONS, 2))
    sides = delaunay_sides(places)
    spans = np.linalg.norm(places[sides[:, 0]] - places[sides[:, 1]], axis=1)
    tree = minimum_spanning_tree(coo_array((spans, sides.T), shape=(JUNCTIONS, JUNCTIONS)))
    spans[tree.toarray()[*sides.T] > 0] = 0
    lines = sides[np.argsort(spans * rng.uniform(0.7, 1.3, len(spans)))[:LINES]]
    inner = np.array_split(np.arange(JUNCTIONS, marks), LINES)
    walks = [np.r_[a, between, b] for (a, b), between in zip(lines, inner, strict=True)]
    return np.concatenate([w[:-1] for w in walks]), np.concatenate([w[1:] for w in walks])


def grid(side):
    node = np.arange(side * side).reshape(side, side)
    start = np.r_[node[:, :-1].ravel(), node[:-1].ravel()]
    return start, np.r_[node[:, 1:].ravel(), node[1:].ravel()]


def write_network(folder, start, end, rng, *, ids=True):
    """Rows in random order, with noise of the default class, benchmarks and gross blunders."""
    heights = rng.uniform(0, 2000, max(start.max(), end.max()) + 1)
    lengths = rng.integers(500, 3000, len(start))
    values = heights[end] - heights[start] + rng.normal(0, SIGMA_M * np.sqrt(lengths / 1000))
    values[rng.choice(len(values), BLUNDERS, replace=False)] += 10
    rows = (
        f"S{i}," * ids + f"P{start[i]},P{end[i]},{values[i]:.5f},{lengths[i]}\n"
        for i in rng.permutation(len(start))
    )
    (folder / "sections.csv").write_text("id," * ids + "from,to,dh_m,length_m\n" + "".join(rows))
    fixed = (f"P{j},{heights[j]:.4f}\n" for j in rng.choice(JUNCTIONS, BENCHMARKS, replace=False))
    (folder / "control.csv").write_text("name,height_m\n" + "".join(fixed))
    return [folder / "sections.csv", folder / "control.csv"]


def write_gama(folder, tables):
    """The two tables of a network with ids, as one Gama file."""
    sections, control = ([r.split(",") for r in t.read_text().split()[1:]] for t in tables)
    held = dict(control)
    names = dict.fromkeys(name for row in sections for name in row[1:3])
    points = (
        f'<point id="{name}" z="{held[name]}" fix="z"/>'
        if name in held
        else f'<point id="{name}" adj="z"/>'
        for name in names
    )
    rows = (
        f'<dh from="{start}" to="{end}" val="{value}" dist="{int(length_m) / 1000}"/>'
        for _id, start, end, value, length_m in sections
    )
    lines = [
        '<?xml version="1.0"?>',
        '<gama-local xmlns="http://www.gnu.org/software/gama/gama-local"><network>',
        f'<parameters sigma-apr="{SIGMA_M * 1000}"/><points-observations>',
        *points,
        "<height-differences>",
        *rows,
        "</height-differences></points-observations></network></gama-local>",
    ]
    (folder / "network.gkf").write_text("\n".join(lines))
    return folder / "network.gkf"


def measure(label, ends, rng, repeats=1, verb="adjust", ids=True):
    with tempfile.TemporaryDirectory() as name:
        output = Path(name) / "result.json"
        sources = write_network(Path(name), *ends, rng, ids=ids)
        cost = process([*FIELDKIT, verb, *sources, "--json"], output=output, repeats=repeats)
        if verb == "adjust":
            with output.open("rb") as stream:
                stream.seek(max(output.stat().st_size - 2**24, 0))
                findings = json.loads(stream.read().rpartition(b'"findings":')[2].strip()[:-1])
            suspects = sum(finding["kind"] == "suspect_section" for finding in findings)
            report(f"{label}: suspects, of {BLUNDERS} planted blunders", suspects)
    return cost


def near_shortest_excess(rng):
    """How much longer the near-shortest loops are, on a network small enough for both."""
    places = rng.uniform(size=(400, 2))
    sides = delaunay_sides(places)
    sides = sides[rng.random(len(sides)) < 0.7].tolist()
    edges = [(a, b, float(np.linalg.norm(places[a] - places[b]))) for a, b in sides]
    near, least = (
        sum(edges[edge][2] for cycle in find(edges) for edge, _forward in cycle)
        for find in (short_cycles, shortest_cycles)
    )
    return near / least - 1


def small_networks():
    """Neither needs scipy, so they are set against importing numpy."""
    baseline = process([sys.executable, "-c", "import numpy"], repeats=7)
    dolores = [shipped("samples", "dolores", f"{name}.csv") for name in ("sections", "control")]
    cost = process([*FIELDKIT, "adjust", *dolores], repeats=7)
    report("Dolores, against import numpy", cost.seconds / baseline.seconds, "×", at_most=2.5)
    rng = np.random.default_rng(2)
    with tempfile.TemporaryDirectory() as name:
        gama = write_gama(Path(name), write_network(Path(name), *national(17_000, rng), rng))
        cost = process([*FIELDKIT, "adjust", gama, "--json"], repeats=3)
    ratio = cost.seconds / baseline.seconds
    report("17,000 marks from a Gama file, against import numpy", ratio, "×", at_most=5)


def main():
    small_networks()
    rng = np.random.default_rng(1)
    baseline = process([sys.executable, "-c", "import scipy.sparse.linalg"], repeats=3)
    report("import scipy.sparse.linalg", baseline.seconds, "s")
    cost = measure("34,000 marks", national(34_000, rng), rng, repeats=3)
    report("34,000 marks", cost.seconds, "s")
    report("34,000 marks, against that import", cost.seconds / baseline.seconds, "×", at_most=5)
    report("34,000 marks", cost.megabytes, "MB", at_most=300)
    cost = measure("300×300 grid", grid(300), rng)
    report("300×300 grid", cost.seconds, "s", at_most=10)
    report("300×300 grid", cost.megabytes, "MB")
    report("300×300 grid, fieldkit loops", measure("", grid(300), rng, verb="loops").seconds, "s")
    excess = near_shortest_excess(np.random.default_rng(1))
    report("near-shortest loops, longer than the shortest by", 100 * excess, "%")
    if "--quick" not in sys.argv:
        cost = measure("1,000,000 marks", national(1_000_000, rng), rng, ids=False)
        ratio = cost.seconds / baseline.seconds
        report("1,000,000 marks with no ids, against that import", ratio, "×", at_most=20)
        report("1,000,000 marks", cost.seconds, "s", at_most=30)
        report("1,000,000 marks", cost.megabytes, "MB", at_most=1000)


if __name__ == "__main__":
    main()
