"""Plans. The scattered marks are synthetic."""

import csv
import random
from collections import Counter, defaultdict

import numpy as np
import pytest

from fieldkit.core.items import Section
from fieldkit.planning.items import PlannedSection
from fieldkit.planning.progress import worked
from fieldkit.planning.proposal import proposed_occupations, proposed_sections
from tests.support import DOLORES

TOWN = DOLORES / "sections.csv", DOLORES / "control.csv"
SQUARE = "name,latitude,longitude\nA,-33.5,-58.2\nB,-33.5,-58.19\nC,-33.51,-58.19\nD,-33.51,-58.2\n"
THREE = "name,height_m\nA,10\nB,11\nC,12\n"


def kinds(result):
    return [finding["kind"] for finding in result["findings"]]


def test_dolores_planned_has_the_sigmas_of_the_inverted_normal_matrix(cli):
    plan = cli("plan", *TOWN, "--json").json
    with TOWN[0].open() as stream:
        rows = list(csv.DictReader(stream))
    names = sorted({row[end] for row in rows for end in ("from", "to")} - {"1.22.028", "1.22.029"})
    design = np.array([[(r["to"] == n) - (r["from"] == n) for n in names] for r in rows])
    variance = np.array([(0.007 / 3) ** 2 * float(row["length_m"]) / 1000 for row in rows])
    covariance = np.linalg.inv(design.T @ (design / variance[:, None]))
    sigmas = {point["name"]: point["sigma_m"] for point in plan["points"]}
    assert [sigmas[name] for name in names] == pytest.approx(np.sqrt(covariance.diagonal()))
    redundancy = 1 - (design @ covariance @ design.T).diagonal() / variance
    detectable = {section["id"]: section["detectable"] for section in plan["sections"]}
    expected = 4.132 * np.sqrt(variance / redundancy)
    assert [detectable[row["id"]] for row in rows] == pytest.approx(expected)
    assert plan["reading_sigma_m"] == pytest.approx(0.0007)
    assert kinds(plan) == ["few_benchmarks"]


@pytest.mark.parametrize("crews", [2, 3])
def test_crews_get_equal_shares_and_close_no_loop_alone(cli, crews):
    plan = cli("plan", *TOWN, "--crews", crews, "--json").json
    crew, days = {}, Counter()
    for section in plan["sections"]:
        crew[section["id"]] = section["crew"]
        days[section["crew"], section["day"]] += section["length_m"]
    shares = [sum(m for (one, _day), m in days.items() if one == n + 1) for n in range(crews)]
    assert max(shares) < 1.06 * min(shares)
    assert max(days.values()) <= 7500
    assert all(len({crew[id_] for id_ in loop["sections"]}) > 1 for loop in plan["loops"])


def scattered(seed):
    chance = random.Random(seed)
    count = chance.randint(2, 60)
    shapes = (
        lambda n: (chance.uniform(0, 4000), chance.uniform(0, 4000)),
        lambda n: (n * 500.0, 0.0),
        lambda n: (n * 500.0, chance.gauss(0, 30)),
        lambda n: (n % 5 * 400.0, n // 5 * 400.0),
        lambda n: (chance.randrange(3) * 900.0, chance.randrange(3) * 900.0),
    )
    return {f"M{n}": shapes[seed % len(shapes)](n) for n in range(count)}


@pytest.mark.parametrize("seed", range(40))
def test_a_proposal_stays_whole_without_any_one_mark_or_section(seed):
    places = scattered(seed)
    pairs = proposed_sections(places)

    def is_whole(marks, sections):
        joined, reached = defaultdict(set), [min(marks)]
        for one, other in sections:
            joined[one].add(other)
            joined[other].add(one)
        for mark in reached:
            reached += (joined[mark] & marks).difference(reached)
        return len(reached) == len(marks)

    assert all(is_whole(set(places), pairs[:at] + pairs[at + 1 :]) for at in range(len(pairs)))
    assert all(is_whole(set(places) - {mark}, pairs) for mark in places)
    assert len(pairs) <= 2 * len(places)
    assert set(proposed_occupations(places)) <= set(places)


def test_gnss_takes_the_corners_of_a_grid():
    places = {f"{x}{y}": (x * 300.0, y * 300.0) for x in range(6) for y in range(6)}
    chosen = proposed_occupations(places)
    assert {"00", "05", "50", "55"} <= set(chosen)
    assert len(chosen) == 12


def test_planned_sections_show_what_nothing_checks_or_reaches(cli, write):
    marks = write("marks.csv", SQUARE + "E,-33.52,-58.2\n")
    planned = write("planned.csv", "desde;hasta\nA;B\nB;C\nC;A\nC;D\n")
    plan = cli("plan", marks, planned, write("control.csv", THREE), "--json").json
    items = {finding["kind"]: finding["items"] for finding in plan["findings"]}
    assert (items["unchecked"], items["not_planned"]) == (["P4"], ["E"])
    lengths = {section["id"]: section["length_m"] for section in plan["sections"]}
    assert lengths["P2"] == pytest.approx(1109 * 4 / np.pi, abs=10)
    assert cli("adjust", planned).code == 2
    assert "length_km" in cli("plan", marks, write("km.csv", "from,to,km\nA,B,1.5\n")).err


def test_a_written_plan_reads_back_as_it_was_edited(cli, write, tmp_path):
    sources = write("marks.csv", SQUARE), write("control.csv", THREE)
    first = cli("plan", *sources, "-o", tmp_path / "plan.csv", "--json").json
    assert cli("plan", *sources, tmp_path / "plan.csv", "--json").json == first
    edited = write(
        "edited.csv", "from,to,length_m,crew,day\nA,B,900,2,1\nB,D,800,1,1\nD,A,700,1,4\n"
    )
    sections = cli("plan", edited, "--json").json["sections"]
    assert [(s["from"], s["crew"], s["day"]) for s in sections] == [
        ("B", 1, 1),
        ("D", 1, 4),
        ("A", 2, 1),
    ]


def test_a_run_does_one_planned_section_either_way_and_through_unplanned_marks():
    pairs = (("A", "B"), ("A", "B"), ("B", "C"), ("C", "D"), ("A", "C"))
    planned = [PlannedSection(f"P{n}", *pair, 100.0) for n, pair in enumerate(pairs)]
    runs = [Section("", *pair, 0.0) for pair in (("B", "A"), ("B", "X"), ("C", "X"))]
    work = worked(planned, runs)
    assert [section.id for section in work.done] == ["P0", "P2"]
    assert (work.share_done, work.next_from("C")) == (0.4, ["D", "A"])


def test_the_crews_can_leave_only_when_the_plan_is_done_and_closes(cli, write, tmp_path):
    job = tmp_path / "job.fieldkit"
    cli("import", job, write("control.csv", "name,height_m\nA,10\n"))
    planned = write("planned.csv", "from,to,length_m\nA,B,1000\nB,C,1000\nC,A,500\n")
    cli("plan", job, planned, "--keep")
    cli("plan", job, "--keep", "--crews", 3)

    def left(rows, *flags):
        cli("import", job, write(f"{len(rows)}.csv", f"from,to,dh_m,length_m\n{rows}"), *flags)
        answer = cli("plan", job, "--left", "--json").json
        return answer["ready"], answer["left_m"]

    assert left("A,B,1.0,1000\n") == (False, 1500)
    bad = "B,C,1.0,1000\nC,A,-2.05,500\n"
    assert left(bad) == (False, 2500)
    assert left("B,C,1.0,1000\nC,A,-2.002,500\n", "--replace", f"{len(bad)}.csv") == (True, 0)
