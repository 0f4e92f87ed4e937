import pytest

from tests.support import DOLORES

NTRIP = DOLORES / "gnss.csv", DOLORES / "gnss-ntrip-utm21s.csv", "--crs", "EPSG:32721"


def test_dolores_s_ntrip_positions_share_a_shift_to_the_south(cli, tmp_path):
    result = cli("compare", *NTRIP, "-o", tmp_path / "map.html", "--json").json
    (shift,) = [f for f in result["findings"] if f["kind"] == "horizontal_shift"]
    assert shift["size"] == pytest.approx(0.32, abs=0.03)
    assert 'class="contour"' in (tmp_path / "map.html").read_text(encoding="utf-8")
    assert cli("compare", NTRIP[0], NTRIP[0], "--json").json["findings"] == []


def test_a_common_offset_drops_out_of_the_pairs(cli, write):
    first = write("a.csv", "name,height_m\nA,10\nB,11\nC,13\n")
    second = write("b.csv", "name,height_m\nA,10.5\nB,11.5\nC,13.504\n")
    result = cli("compare", first, second, "--per", "pair", "--json").json
    pairs = {pair["from"] + pair["to"]: pair["difference_m"] for pair in result["pairs"]}
    assert pairs == pytest.approx({"AB": 0, "AC": 0.004, "BC": 0.004})
    assert result["findings"] == []


def test_two_levelings_are_compared_by_section_in_either_direction_without_control(cli, write):
    first = write("a.csv", "from,to,dh_m,length_m\nA,B,1.000,500\nB,C,2.000,500\nC,D,1,500\n")
    second = write("b.csv", "from,to,dh_m,length_m\nB,A,-1.006,500\nB,C,2.008,500\n")
    result = cli("compare", first, second, "--per", "section", "--json").json
    assert [p["difference_m"] for p in result["pairs"]] == pytest.approx([0.006, 0.008])
    assert [f["items"] for f in result["findings"] if f["kind"] == "run_failed"] == [["B", "C"]]
