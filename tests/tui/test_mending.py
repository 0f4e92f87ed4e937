"""Mending a campaign by keys: versions, names, findings and damage."""

import re
import shutil

import pytest

import fieldkit
from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.laptop import this_laptop
from fieldkit.core.items import Control, Mark, Position, Section
from tests.tui.driver import running

DAY = "from,to,dh_m,length_m\nA,B,1.234,1000\nB,C,2.050,1000\nC,D,0.700,500\n"
POINT = "name,latitude,longitude,ellipsoidal_height_m\nK1,{},-58.21,32.4\n"


@pytest.fixture
def job(tmp_path, write):
    path = tmp_path / "job.fieldkit"
    fieldkit.import_files(path, write("a.csv", "name,height_m\nA,10\n"), write("day.csv", DAY))
    with Campaign.open(path) as campaign:
        yield campaign


def heights(campaign):
    return {p["name"]: round(p["height_m"], 3) for p in fieldkit.adjust(campaign.path)["points"]}


def kinds(campaign):
    return [f.kind for f in fieldkit.adjust(campaign.path).findings if f.severity != "note"]


def bring(crew, path, *keys):
    crew.go("imports")
    crew.type(f"1{path}\n")
    for text in ("\n", *keys):
        crew.type(text)


def test_a_corrected_file_shows_what_differs_and_replaces_the_old_one(job, write):
    with running(job) as crew:
        crew.go("imports")
        crew.type(f"1{write('new.csv', DAY.replace('2.050', '2.056'))}\n")
        assert re.search(r"B → C \+2.0500 .*is now B → C \+2.0560", crew.flowing)
        crew.type("\n")
        assert "Replace day.csv" in crew.text
        crew.type("1")
    assert (heights(job)["C"], kinds(job)) == (13.29, [])


@pytest.mark.parametrize(
    ("choice", "height_m", "dof"), [("1", 13.29, 0), ("2", 13.284, 0), ("3", 13.287, 3)]
)
def test_two_versions_are_settled_from_their_finding(job, write, choice, height_m, dof):
    with running(job) as crew:
        bring(crew, write("new.csv", DAY.replace("2.050", "2.056")), "2")
        assert kinds(job) == ["earlier_import"]
        crew.go("findings")
        crew.type(f"\n{choice}checked on paper\n")
    assert (heights(job)["C"], kinds(job)) == (height_m, [])
    assert fieldkit.adjust(job.path)["dof"] == dof


def test_an_antenna_height_is_corrected_from_the_campaigns_own_copy(job, write):
    with running(job) as crew:
        bring(crew, path := write("k.csv", POINT.format(-33.53)))
        path.unlink()
        crew.type("5" + "\n" * 5 + "2" + "\n" * 4)
        crew.type("\n")
    (position,) = job.survey().of(Position)
    assert (position.ellipsoidal_height_m, position.antenna_m) == (pytest.approx(30.4), 2)


def test_similar_names_lead_from_the_network_screen_to_a_merge(job):
    job.add(Section("L9", "c", "A", -3.283, 900.0))
    with running(job) as crew:
        crew.press("f4", "2")
        crew.press("enter")
        crew.press("enter")
        assert "call c C" in crew.flowing
        crew.type("2" if "1 They are one mark: call C c" in crew.flowing else "1")
    assert (sorted(heights(job)), fieldkit.adjust(job.path)["dof"]) == (["A", "B", "C", "D"], 1)


def test_a_mark_is_renamed_and_one_section_split_off_in_the_marks_list(job):
    with running(job) as crew:
        crew.go("marks")
        crew.press("down", "down")
        crew.type("6Iglesia\n")
        assert heights(job)["Iglesia"] == 13.284
        crew.press("end")
        crew.type("72Escuela\n")
    assert [(s.start, s.end) for s in job.survey().of(Section)][1:] == [
        ("B", "Iglesia"),
        ("Escuela", "D"),
    ]


def test_a_benchmarks_corrected_name_frees_the_old_one(job):
    with running(job) as crew:
        crew.go("marks")
        crew.type("4B\n\n\nwrong mark\n")
    assert job.survey().of(Control) == [Control("B", 10.0)]


def test_one_name_at_two_places_is_split_from_its_finding(job, write):
    with running(job) as crew:
        bring(crew, write("k.csv", POINT.format(-33.53)))
        bring(crew, write("far.csv", POINT.format(-33.54)))
        crew.go("findings")
        crew.type("\n111K2\n")
    assert {(p.name, p.latitude) for p in job.survey().of(Position)} == {
        ("K1", -33.53),
        ("K2", -33.54),
    }


def test_an_accepted_finding_leaves_the_results_and_enters_the_report(job, tmp_path):
    with running(job) as crew:
        crew.go("findings")
        crew.type("\n1a spur, as the client asked\n")
        assert "nothing to act on" in crew.flowing and not fieldkit.adjust(job.path).findings
        fieldkit.write_report(job.path, output=tmp_path / "r.html")
        assert "a spur, as the client asked" in (tmp_path / "r.html").read_text(encoding="utf-8")
        crew.type("11")
    assert fieldkit.adjust(job.path).findings[0].kind == "unchecked"


def test_a_copy_asks_for_its_crew_and_the_original_does_not(job, tmp_path, monkeypatch):
    with running(job, asks_crew=True) as crew:
        assert "Which crew" not in crew.text
    monkeypatch.setenv("FIELDKIT_HOME", str(tmp_path / "other"))
    with running(job, asks_crew=True) as crew:
        crew.type("South\n\n")
    assert this_laptop().crew == "South"


def test_a_replaced_file_is_mended_and_announced_with_no_key_pressed(job, tmp_path):
    old = shutil.copy(job.path, tmp_path / "old")
    job.add(Mark("new"))
    with running(job) as crew:
        shutil.move(old, job.path)
        crew.wait_for("Records written back: 1")
    with Campaign.open(job.path, write=False) as read:
        assert read.survey().of(Mark) == [Mark("new")]


def test_a_damaged_file_is_offered_its_rescue(job):
    job.close()
    job.path.write_bytes(job.path.read_bytes().replace(b"1.234", b"1.334"))
    with running(damaged=job.path) as crew:
        crew.type("\n\n")
        assert "Nothing is lost" in crew.flowing
        crew.type("\n")
        with crew.app.campaign as rescued:
            assert heights(rescued)["B"] == 11.234
