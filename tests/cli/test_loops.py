import pytest

from tests.support import DOLORES, SAMPLES, rows

SOURCES = DOLORES / "sections.csv", DOLORES / "control.csv"


def test_dolores_gives_the_published_loops_and_the_path_between_its_benchmarks(cli):
    outcome = cli("loops", *SOURCES, "--json")
    *closed, path = outcome.json["loops"]
    assert {
        frozenset(loop["sections"]): (loop["length_m"], round(abs(loop["misclosure_m"]), 6))
        for loop in closed
    } == {
        frozenset(row["sections"].split()): (float(row["length_m"]), float(row["abs_misclosure_m"]))
        for row in rows(DOLORES / "expected" / "loops.csv")
    }
    assert [loop["length_m"] for loop in closed if not loop["ok"]] == [2595, 3165, 6250]
    assert (path["closed"], path["length_m"], path["ok"]) == (False, 1415, False)
    assert abs(path["misclosure_m"]) == pytest.approx(0.067)
    assert len(outcome.findings("loop_failed")) == 3 and len(outcome.findings("path_failed")) == 1


@pytest.mark.parametrize(("name", "failures"), [("high-precision", 6), ("3,0", 6), ("igac-3", 0)])
def test_the_class_sets_the_tolerance(cli, name, failures):
    assert (
        len(cli("loops", *SOURCES, "--class", name, "--json").findings("loop_failed")) == failures
    )


@pytest.mark.parametrize("verb", ["loops", "adjust"])
def test_the_class_also_judges_forward_against_back(cli, write, verb):
    table = write("s.csv", "from,to,dh_m,length_m\nA,B,1.500,900\nB,A,-1.504,900\n")
    assert not cli(verb, table, "--json").findings("run_failed")
    assert cli(verb, table, "--class", "3", "--json").findings("run_failed")


def test_an_excluded_section_is_in_no_loop(cli):
    result = cli("loops", SOURCES[0], "--exclude", "L15", "--json").json
    assert len(result["loops"]) == 10
    assert all("L15" not in loop["sections"] for loop in result["loops"])


def test_geopotential_loops_without_lengths_are_judged_by_their_sigmas(cli):
    loops = cli("loops", SAMPLES / "uruguay" / "sections.csv", "--json").json["loops"]
    (loop,) = (loop for loop in loops if set(loop["sections"]) == {"1", "2", "3", "4"})
    assert len(loops) == 8 and loop["length_m"] is None
    assert loop["misclosure_m"] == pytest.approx(0.1278 / 9.806199)
    assert loop["tolerance_m"] == pytest.approx(3 * 1.40672 / 9.806199, rel=1e-4)


def test_the_table_says_which_fail_and_when_none_closes(cli, write):
    assert cli("loops", *SOURCES).out.count("✗ FAILS") == 4
    assert (
        "No loop closes" in cli("loops", write("s.csv", "from,to,dh_m,length_m\nA,B,1.5,90\n")).out
    )
