import pytest

from tests.support import DOLORES, SAMPLES, rows

SOURCES = DOLORES / "sections.csv", DOLORES / "control.csv"


def points(result):
    return {point["name"]: point for point in result["points"]}


def test_dolores_gives_the_published_heights_and_sigmas(cli):
    result = cli("adjust", *SOURCES, "--json").json
    for row in rows(DOLORES / "expected" / "heights.csv"):
        point = points(result)[row["name"]]
        assert point["height_m"] == pytest.approx(float(row["height_m"]), abs=0.0006)
        assert point["sigma_m"] == pytest.approx(float(row["sigma_m"]), abs=0.0001)
    assert result["dof"] == 12 == pytest.approx(sum(s["redundancy"] for s in result["sections"]))
    assert result["sigma0_mm_sqrt_km"] == pytest.approx(21.2, abs=0.05)
    assert result["sigma0"] == pytest.approx(result["sigma0_mm_sqrt_km"] / (7 / 3))
    assert result["without_control"]["sigma0_mm_sqrt_km"] == pytest.approx(6.0, abs=0.05)
    assert (result["datum"], result["global_test"]["passed"]) == ("fixed", False)
    assert result["stages"][0]["sigma_scale"] == "aposteriori"


def test_with_one_benchmark_the_other_comes_out_63_mm_low(cli, write):
    control = write("control.csv", "name,height_m\n1.22.028,21.48\n")
    result = cli("adjust", SOURCES[0], control, "--json").json
    assert points(result)["1.22.029"]["height_m"] == pytest.approx(10.407, abs=0.0005)
    assert result["sigma0_mm_sqrt_km"] == pytest.approx(6.0, abs=0.05)


def test_free_shares_the_disagreement_between_the_benchmarks(cli):
    result = cli("adjust", *SOURCES, "--free", "--json").json
    assert (result["datum"], result["dof"]) == ("free", 11)
    assert points(result)["1.22.029"]["height_m"] == pytest.approx(10.47 - 0.0313, abs=0.0005)


def test_without_control_only_free_gives_values_and_calls_them_relative(cli):
    outcome = cli("adjust", SOURCES[0], "--json")
    assert outcome.json["points"] == [] and len(outcome.findings("no_control")[0]["items"]) == 22
    free = cli("adjust", SOURCES[0], "--free", "--json")
    assert free.json["datum"] == "relative" and free.findings("no_control")
    assert sum(point["height_m"] for point in free.json["points"]) == pytest.approx(0, abs=1e-9)
    assert "RELATIVE" in cli("adjust", SOURCES[0], "--free").out


def test_a_priori_sigmas_follow_the_class(cli):
    usual = cli("adjust", *SOURCES, "--json").json
    asked = cli("adjust", *SOURCES, "--json", "--sigmas", "apriori", "--class", "3").json
    ratio = points(usual)["M1"]["sigma_m"] / points(asked)["M1"]["sigma_m"]
    assert ratio == pytest.approx(usual["sigma0_mm_sqrt_km"])
    assert "Sigmas are a priori" in " ".join(
        cli("adjust", *SOURCES, "--sigmas", "apriori").out.split()
    )


def test_uruguay_gives_the_published_geopotential_numbers(cli):
    folder = SAMPLES / "uruguay"
    result = cli("adjust", folder / "sections.csv", folder / "control.csv", "--json").json
    for row in rows(folder / "expected" / "geopotential.csv"):
        for key in ("c_m2s2", "sigma_m2s2"):
            assert points(result)[row["name"]][key] == pytest.approx(float(row[key]), abs=0.001)
    assert result["sigma0_mm_sqrt_km"] is None and result["findings"] == []


def test_argentina_names_its_blunders_in_turn_and_its_loose_pieces(cli):
    sources = SAMPLES / "argentina" / "sections.csv", SAMPLES / "argentina" / "control.csv"
    outcome = cli("adjust", *sources, "--json")
    first, second, *_ = outcome.findings("suspect_section")
    assert first["items"] == ["N(397)"] and first["size"] == pytest.approx(828, abs=1)
    assert "N(355)a" in second["items"] and len(second["items"]) > 1
    assert second["size"] == pytest.approx(9, abs=0.5)
    loose = outcome.findings("no_control")
    assert len(loose) == 4 and not {m for f in loose for m in f["items"]} & set(
        points(outcome.json)
    )
    assert len(outcome.json["sections"]) == 414 and not outcome.findings("similar_names")
    again = cli("adjust", *sources, "--exclude", "N(397)", "--json")
    assert again.findings("suspect_section")[0]["items"] == second["items"]


def test_orders_are_adjusted_in_turn_unless_asked_together(cli, write):
    table = "id,from,to,dh_m,length_m,order\na,A,B,1.000,1000,1\nb,A,B,1.004,1000,2\n"
    sources = write("s.csv", table), write("c.csv", "name,height_m\nA,10\n")
    in_turn = cli("adjust", *sources, "--json").json
    assert points(in_turn)["B"]["height_m"] == pytest.approx(11)
    assert [(stage["order"], stage["dof"]) for stage in in_turn["stages"]] == [(1, 0), (2, 1)]
    assert "Order 2." in cli("adjust", *sources).out
    together = cli("adjust", *sources, "--together", "--json").json
    assert points(together)["B"]["height_m"] == pytest.approx(11.002)


def test_zero_redundancy_is_a_result(cli, write):
    sources = (
        write("s.csv", "from,to,dh_m,length_m\nA,B,1.5,90\n"),
        write("c.csv", "name,height_m\nA,10\n"),
    )
    result = cli("adjust", *sources, "--json").json
    assert (result["dof"], result["sigma0"], result["sections"][0]["tau"]) == (0, None, None)
    assert cli("adjust", *sources).code == 0 and cli("adjust", *sources, "--strict").code == 1


def test_an_unknown_section_cannot_be_excluded(cli):
    outcome = cli("adjust", *SOURCES, "--exclude", "L99")
    assert outcome.code == 2 and '"L99"' in outcome.err and not outcome.out
