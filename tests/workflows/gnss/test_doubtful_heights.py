"""Heights that look official and should not pass without a word."""

import pytest

from tests.gnss.synthetic import M21, stop
from tests.support import rows

HEADER = "name,latitude,longitude,ellipsoidal_height_m"
CORNERS = ["A,-33.50,-58.20,30", "B,-33.52,-58.20,30", "C,-33.50,-58.22,30", "D,-33.52,-58.2201,30"]


@pytest.fixture
def through(cli, write, tmp_path):
    def height(surface, known):
        marks = [f"{corner},{value}" for corner, value in zip(CORNERS, known, strict=False)]
        table = write("marks.csv", "\n".join([f"{HEADER},height_m", *marks]))
        fitted = cli("fit", table, "--surface", surface, "-o", tmp_path / "m.json", "--json")
        point = write("point.csv", f"{HEADER}\nQ,-33.508,-58.208,30\n")
        return fitted, cli("height", point, "--model", tmp_path / "m.json", "--json")

    return height


def test_a_model_that_nothing_checks_says_so_where_it_is_used(through):
    assert through("plane", [13.0, 13.0, 14.3])[1].findings("unchecked_fit")


def test_a_nearly_singular_model_gives_no_official_height(through):
    fitted, used = through("4", [13.0, 13.0, 13.0, 13.02])
    assert fitted.findings("weak_geometry")
    assert not used.json["points"][0]["official"]


def test_a_position_with_a_large_sigma_is_not_official(cli, write):
    place = ",".join(map(str, M21))
    table = write("p.csv", f"{HEADER},sigma_m\nA,{place},0.05\nB,{place},0.3\n")
    points = cli("height", table, "--model", "dolores", "--json").json["points"]
    assert [point["official"] for point in points] == [True, False]


def test_a_log_imported_with_two_antenna_heights_is_a_conflict(cli, write, tmp_path):
    log, job = write("log.nmea", stop(0, 10, 31.834)), tmp_path / "job.fieldkit"
    cli("import", job, log, "--antenna", "2")
    assert cli("import", job, log, "--antenna", "1.8", "--json").findings("sync_conflict")


def test_a_height_that_an_export_withholds_cannot_be_read_back(cli, write, tmp_path):
    table = write("p.csv", f"{HEADER}\nQ,-33.53,-58.21,30.0\nQ,-33.53,-58.21,30.2\n")
    outcome = cli("export", table, "--model", "dolores", "-o", tmp_path / "out.csv", "--json")
    assert outcome.findings("heights_differ")
    assert not {"height_m", "ellipsoidal_height_m"} & rows(tmp_path / "out.csv")[0].keys()


def test_exports_say_when_they_drop_orders_or_gravity(cli, write, tmp_path):
    network = [
        write("s.csv", "from,to,dh_m,length_m,order\nA,B,1.0,900,1\nB,C,1.0,900,2\n"),
        write("c.csv", "name,height_m\nA,10.0\n"),
        write("g.csv", "name,g_mgal\nA,979600\nB,979600\nC,979600\n"),
    ]
    for flags in (["-o", tmp_path / "a.gkf"], ["--geopotential", "-o", tmp_path / "a.xlsx"]):
        assert cli("export", *network, *flags, "--json").findings("not_exported")
