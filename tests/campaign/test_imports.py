import pytest

from fieldkit.campaign.campaign import Campaign
from fieldkit.formats.model import as_item
from tests.support import DOLORES, ROOT, load_model

RUN = "from,to,dh_m,length_m\nA,B,1.5,100\n"


@pytest.fixture
def job(tmp_path):
    return tmp_path / "job.fieldkit"


def sections(cli, job):
    return cli("sections", job, "--json").json["sections"]


def test_a_campaign_gives_what_its_files_give(cli, job, write):
    original = DOLORES / "sections.csv"
    resaved = write("copy.txt", original.read_text().replace(",", ";").encode("utf-16"))
    assert cli("import", job, original, original).code == 0
    assert cli("import", job, resaved, "--json").json["files"][0]["added"] == 0
    assert sections(cli, job) == sections(cli, original)


def test_two_real_runs_with_equal_values_count_twice(cli, job, write):
    cli("import", job, write("runs.csv", RUN + "A,B,1.5,100\n"))
    assert len(sections(cli, job)) == 2


def test_a_book_that_has_grown_adds_only_its_new_sections(cli, job, write):
    book = "from,to,back1_m,fore1_m,back2_m,fore2_m,length_m\nA,B,1.5,1,1.4,0.9,90\n"
    cli("import", job, write("book.csv", book))
    cli("import", job, write("book.csv", book + "B,C,1,1.5,0.9,1.4,80\n"))
    assert [section["dh_m"] for section in sections(cli, job)] == [0.5, -0.5]


def test_all_or_nothing(cli, job, write):
    good, bad = write("good.csv", RUN), write("bad.csv", RUN + "B,C,oops,100\n")
    assert cli("import", job, good, bad).code == 2
    assert not job.exists()
    cli("import", job, DOLORES / "control.csv")
    before = job.read_bytes()
    assert cli("import", job, good, bad).code == 2
    assert job.read_bytes() == before


def test_a_table_named_as_the_campaign_is_not_overwritten(cli, write):
    table = write("runs.csv", RUN)
    assert "not a fieldkit campaign" in cli("import", table, DOLORES / "control.csv").err
    assert table.read_text() == RUN


def test_withdrawing_spares_other_files_and_importing_again_restores(cli, job, write):
    first, second = write("1.csv", RUN), write("2.csv", RUN + "B,C,2.5,100\n")
    cli("import", job, first, second)
    assert cli("withdraw", job, second, "--reason", "wrong file", "--json").json["withdrawn"] == 1
    assert [section["to"] for section in sections(cli, job)] == ["B"]
    cli("import", job, second)
    assert [section["to"] for section in sections(cli, job)] == ["B", "C"]


def test_a_changed_value_is_a_conflict_until_the_first_import_is_withdrawn(cli, job, write):
    table = "id,from,to,dh_m,length_m\nL1,A,B,{},100\n"
    cli("import", job, write("1.csv", table.format(1.5)))
    assert cli("import", job, write("2.csv", table.format(1.6)), "--json").findings("sync_conflict")
    assert sections(cli, job) == []
    cli("withdraw", job, "1.csv", "--reason", "typo")
    assert [section["dh_m"] for section in sections(cli, job)] == [1.6]


def test_the_model_imported_last_is_the_current_one(cli, job, tmp_path):
    def current():
        return cli("height", DOLORES / "gnss.csv", "--model", job, "--json").json["model"]

    shipped, plane = ROOT / "models" / "dolores.json", tmp_path / "plane.json"
    cli("fit", DOLORES / "expected" / "surfaces.csv", "--surface", "plane", "-o", plane)
    for path in (shipped, plane, shipped):
        assert cli("import", job, path, "--json").findings("sync_conflict") == []
        assert current() == path.stem
    with Campaign.open(job) as campaign:
        campaign.put(as_item(load_model(plane)))
    cli("import", job, shipped)
    assert current() == "dolores"


def test_a_corrected_file_is_not_added_to_its_earlier_version_silently(cli, job, write):
    def warned(text):
        return bool(cli("import", job, write("day.csv", text), "--json").findings("earlier_import"))

    grown = RUN + "B,C,2.5,100\n"
    assert [warned(RUN), warned(grown), warned(grown.replace("2.5", "2.6"))] == [False, False, True]


def test_one_file_read_in_two_ways_gets_one_finding_and_labels_that_tell_them_apart(crew):
    text = "name,latitude,longitude,ellipsoidal_height_m,time\n"
    text += "K1,-33.53,-58.21,32.412,2026-03-02T10:00:00Z\n"
    crew.take("k.csv", text, "--shift", "0.1")
    again = crew.run("import", crew.file("k.csv", text), "--shift", "0.2")
    assert [f["kind"] for f in again["findings"]].count("earlier_import") == 1
    assert "shift_m=0.2" in crew.attempt("withdraw", "k.csv", "--reason", "twice").err
