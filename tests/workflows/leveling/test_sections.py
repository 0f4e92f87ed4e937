import pytest

HEADER = "from,to,back1_m,fore1_m,back2_m,fore2_m,back3_m,fore3_m,length_m\n"
BOOK = (
    HEADER
    + "A,,1.523,1.200,1.500,1.180,,,90\n"
    + ",B,1.523,1.200,1.600,1.180,1.500,1.178,80\n"
    + "B,C,0.500,2.500,0.520,2.521,,,70\n"
)


def test_a_book_is_reduced(cli, write):
    result = cli("sections", write("book.csv", BOOK), "--json").json
    found = [(s["from"], s["to"], s["dh_m"], s["length_m"]) for s in result["sections"]]
    assert found == [("A", "B", 0.644, 170), ("B", "C", -2.0005, 70)]
    assert result["findings"] == []


def test_a_failed_setup_keeps_its_section_out(cli, write):
    path = write("book.csv", BOOK.replace("1.500,1.178", ","))
    outcome = cli("sections", path, "--json")
    assert [s["from"] for s in outcome.json["sections"]] == ["B"]
    (finding,) = outcome.findings("setup_failed")
    assert finding["size"] == pytest.approx(0.097)
    assert "10 cm" in finding["message"]
    assert cli("sections", path, "--strict").code == 1


def test_a_missing_reading_keeps_its_section_out(cli, write):
    outcome = cli("sections", write("book.csv", BOOK.replace("0.520,2.521", ",")), "--json")
    assert len(outcome.json["sections"]) == len(outcome.findings("setup_incomplete")) == 1


def test_a_spanish_book_in_millimetres(cli, write):
    text = "Desde;Hasta;Atrás 1;Adelante 1;Atrás 2;Adelante 2\nA;B;1523;1200;1500;1180\n"
    outcome = cli("sections", write("libreta.csv", text.encode("cp1252")), "--json")
    assert outcome.json["sections"][0]["dh_m"] == 0.3215
    assert outcome.findings("length_estimated")


def test_forward_and_back_runs_are_checked(cli, write):
    def findings(back):
        text = f"from,to,back_m,fore_m,length_m\nA,B,1.500,1.000,90\nB,A,1.000,{back},90\n"
        return cli("sections", write("runs.csv", text), "--json").findings("run_failed")

    assert findings("1.502") == []  # 7 mm·√0.09 km is 2.1 mm.
    assert findings("1.503")[0]["size"] == pytest.approx(-0.003)


def test_unbalanced_and_long_sights(cli, write):
    text = "from,to,back_m,fore_m,back_length_m,fore_length_m\nA,,1.5,1,60,30\n,B,1.5,1,30,30\n"
    kinds = {f["kind"] for f in cli("sections", write("b.csv", text), "--json").json["findings"]}
    assert kinds == {"long_sight", "sights_unbalanced", "section_unbalanced"}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,B,1.5,1,1.4,0.9,,,90\nA,B,1,1.5,0.9,1.4,,,90\n", "same two marks"),
        ("A,,1.5,1,1.4,0.9,,,90\nB,C,1,1.5,0.9,1.4,,,90\n", "ended on a turning point"),
        ("A,B,1.5,1,1.4,0.9,,,90\n,C,1,1.5,0.9,1.4,,,90\n", "names no mark"),
        ("A,B,1.5,1,1.4,0.9,,,90\nB,C,1523,1.5,0.9,1.4,,,90\n", "not plausible"),
    ],
)
def test_books_that_could_be_misread_are_refused(cli, write, rows, words):
    outcome = cli("sections", write("book.csv", HEADER + rows))
    assert outcome.code == 2
    assert "line 3" in outcome.err
    assert words in outcome.err


def test_sections_from_several_files_keep_apart(cli, write):
    one = write("one.csv", "id,from,to,dh_m,length_m\n1,A,B,1.0,100\n")
    two = write("two.csv", "id,from,to,dh_m,length_m\n1,B,C,2.0,100\n")
    outcome = cli("sections", one, two, one, "--json")
    assert len({section["id"] for section in outcome.json["sections"]}) == 2
    assert len(outcome.json["sections"]) == 2
    assert outcome.findings("repeated_id")
    other = write("other.csv", "id,from,to,dh_m,length_m\n1,A,B,1.1,100\n")
    assert "given differently" in cli("sections", one, other).err


def test_a_made_up_id_holds_when_the_section_is_leveled_again(cli, write):
    first = write("1.csv", "from,to,dh_m,length_m\nA,B,1.1,800\n")
    again = write("2.csv", "from,to,dh_m,length_m\nA,B,1.001,800\n")
    (alone,) = cli("sections", first, "--json").json["sections"]
    assert cli("sections", again, first, "--json").json["sections"][1] == alone


def test_a_book_beside_its_export_counts_once_and_beside_a_summary_is_questioned(
    cli, write, tmp_path
):
    sources = [write("book.csv", BOOK), write("more.csv", "from,to,dh_m,length_m\nC,D,1.1,80\n")]
    cli("export", *sources, "-o", tmp_path / "all.xlsx")
    both = cli("sections", *sources, tmp_path / "all.xlsx", "--json").json
    assert (len(both["sections"]), both["findings"]) == (3, [])
    summary = write("summary.csv", "from,to,dh_m,length_m\nA,B,0.644,170\n")
    assert cli("sections", sources[0], summary, "--json").findings("possible_copy")
