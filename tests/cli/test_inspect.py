"""``fieldkit inspect``, on synthetic tables."""

SECTIONS = "Desniveles en mm\nDesde;Hasta;Desnivel;Distancia;Clima\nA;B;1234;1050;sol\n"


def test_every_column_is_accounted_for(cli, write, tmp_path):
    path = write("day.csv", SECTIONS)
    (file,) = cli("inspect", path, "--json").json["files"]
    (table,) = file["tables"]
    assert [(c["field"], c["unit"], c["cells"]) for c in table["columns"]][2:] == [
        *(("dh", "mm", ["1234"]), ("length", "m", ["1050"]), (None, None, ["sol"]))
    ]
    assert (table["left_over"], file["items"], file["error"]) == (["Clima"], {"section": 1}, None)
    assert "Desnivel Height difference (mm) 1234" in " ".join(cli("inspect", path).out.split())
    assert list(tmp_path.iterdir()) == [path]


def test_a_refused_table_is_shown_with_its_cause_and_can_be_mended_by_a_flag(cli, write):
    path = write("day.csv", SECTIONS.replace("Desnivel;", "Salto;"))
    result = cli("inspect", path, "--json")
    assert "not understood" in result.findings("file_refused")[0]["message"]
    assert result.json["files"][0]["tables"][0]["left_over"] == ["Salto", "Clima"]
    assert cli("inspect", path, "--strict").code == 1
    (section,) = cli("sections", path, "--column", "salto=dh", "--json").json["sections"]
    assert section["dh_m"] == 1.234


def test_with_nothing_to_show_it_is_an_error(cli, write, tmp_path):
    assert cli("inspect", tmp_path / "absent.csv").code == 2
    assert "Elev=h_ft" in cli("inspect", write("day.csv", SECTIONS), "--column", "dh").err


def test_stated_columns_are_kept_with_an_import(cli, write, tmp_path):
    path, job = write("day.csv", SECTIONS.replace("Desnivel;", "Salto;")), tmp_path / "job.fieldkit"
    assert "Salto → Height difference (mm)" in cli("import", job, path, "--column", "Salto=dh").out
    assert cli("reread", job, "day.csv", "--column", "Salto=dh_cm").code == 0
    assert cli("sections", job, "--json").json["sections"][0]["dh_m"] == 12.34
