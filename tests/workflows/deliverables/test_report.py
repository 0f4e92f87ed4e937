import re

import numpy as np
import pytest

from fieldkit.campaign.campaign import Campaign
from fieldkit.geoid.egm2008 import geoid_height
from fieldkit.report.contours import Contours
from fieldkit.workflows.deliverables.dossier_fields import model_fields
from tests.formats.levels.synthetic import Gsi, stops
from tests.support import DOLORES, SAMPLES, load_model, rows
from tests.workflows.deliverables.support import (
    HOSTILE,
    PUBLISHED,
    TOWN,
    Document,
    hostile_campaign,
)


@pytest.fixture
def report(cli, tmp_path):
    def made(*arguments):
        result = cli("report", *arguments, "-o", tmp_path / "report.html", "--json").json
        page = Document(tmp_path / "report.html")
        page.findings = result["findings"]
        return page

    return made


def test_dolores_has_every_chapter_with_the_findings_first_and_each_once(report, cli):
    page = report(*TOWN)
    assert page.of("h2") == [
        *("Findings", "Network map", "Loops", "Adjusted heights", "Sections and residuals"),
        *("Contour maps", "Height model and its validation", "Mark sheets"),
    ]
    assert page.of("strong") == [
        *("Marks and sections.", "Sigma of the leveled heights.", "Sigma of a GNSS height."),
        *("Geoid height N.", "Correction ΔN."),
    ]
    assert page.findings == cli("adjust", *TOWN, "--json").json["findings"]
    assert all(page.of("li").count(finding["message"]) == 1 for finding in page.findings)
    assert len(page.of("h3")) == 24
    heights = {row[0]: row[1] for row in page.rows if len(row) == 3}
    for name, published in PUBLISHED.items():
        assert float(heights[name]) == pytest.approx(float(published["height_m"]), abs=0.00065)
    loop = "M18–M21–M16–M17: L11, L15, L14, L13"
    assert [loop, "2595", "-17.0", "11.3", "✗ FAILS"] in page.rows


def test_the_page_loads_nothing_and_its_links_lead_somewhere(report):
    page = report(*TOWN, "--model", "dolores")
    assert page.tags.isdisjoint({"script", "link", "img", "iframe", "object"})
    assert not re.search(r"url\(|@import", page.of("style")[0])
    ids = [value for name, value in page.attributes if name == "id"]
    links = {value for name, value in page.attributes if name in ("href", "src")}
    assert len(set(ids)) == len(ids)
    assert links <= {f"#{id_}" for id_ in ids}


def test_spanish_has_its_words_and_decimal_commas(report):
    page = report(*TOWN, "--model", "dolores", "--lang", "es")
    assert ("lang", "es") in page.attributes
    assert page.of("h2")[0] == "Avisos"
    assert "21,4800 m" in page.of("dd")
    assert not re.search(
        r"\b(the|and|of|with|Mark|Height)\b", " ".join([page.text, *page.of("dt")])
    )


def test_hostile_names_stay_text_and_the_book_shows_its_correction(report, tmp_path):
    page = report(hostile_campaign(tmp_path), "--title", '"}</style><b>x')
    assert page.tags.isdisjoint({"b", "i", "u", "s", "r", "script"})
    assert sorted(page.of("h3")) == sorted(HOSTILE)
    assert page.of("h1") == ['"}</style><b>x']
    assert {"=1+1", "<b>", "[red]", "{{7*7}}"} <= set(page.of("text"))
    assert "Level book" in page.of("h2")
    [correction] = [row for row in page.rows if "=misread <s>" in row]
    assert [cell[:5] for cell in correction[2:4]] == ["1.500", "1.505"]


def test_a_level_file_alone_gives_a_diagram_and_no_heights(report, write):
    page = report(write("day.gsi", Gsi().line("A", stops("1 B 2 C")).text))
    assert "not to scale" in page.of("figcaption")[0]
    assert page.of("span") == ["No height"] * 3
    assert "no_control" in {finding["kind"] for finding in page.findings}


def test_a_geopotential_network_gives_numbers_and_no_metres(report):
    page = report(SAMPLES / "uruguay" / "sections.csv", SAMPLES / "uruguay" / "control.csv")
    numbers = {row[0]: row[1] for row in page.rows if len(row) == 3}
    for expected in rows(SAMPLES / "uruguay" / "expected" / "geopotential.csv"):
        assert float(numbers[expected["name"]]) == pytest.approx(
            float(expected["c_m2s2"]), abs=1e-3
        )
    assert "Height H" not in page.of("dt")


def test_physical_heights_are_named_by_their_kind(report):
    page = report(
        *TOWN, DOLORES / "gravity.csv", "--model", "dolores", "--heights", "helmert,normal"
    )
    assert "Gravity and its corrections" in page.of("h2")
    assert page.of("dt").count("Height H, Helmert") == page.of("dt").count("Height H, Normal") == 24


def test_a_traverse_places_its_stations(report):
    andes = [SAMPLES / "andes" / name for name in ("observations.csv", "control.csv")]
    page = report(*andes, "--crs", "EPSG:4248")
    assert "Traverse" in page.of("h2")
    assert page.of("dt").count("Latitude, longitude") == len(page.of("h3"))
    assert "25°56′45.3" in page.text


def test_a_model_alone_and_positions_alone(report):
    assert "Contour maps" in report(SAMPLES.parent / "models" / "dolores.json").of("h2")
    assert "no height model" in report(DOLORES / "gnss.csv").text


def test_an_unofficial_height_is_never_a_marks_height(report, write):
    far = write("far.csv", "name,latitude,longitude,ellipsoidal_height_m\nFAR,-33.57,-58.25,30\n")
    page = report(far, "--model", "dolores")
    assert "NOT official" in page.text
    assert "Height H" not in page.of("dt")


def test_an_exclusion_reaches_the_map_and_the_sheets(report):
    page = report(*TOWN[:2], "--exclude", "L32")
    assert ("class", "excluded") in page.attributes
    assert ["L32", "M16", "-0.2700 m", "25 m", "excluded"] in page.rows


def test_the_contours_of_n_lie_on_the_geoid():
    contours = Contours(model_fields(load_model("dolores"))[1].field)
    assert len(contours.levels) > 5
    for level in contours.levels[2:-2]:
        longitude, latitude = np.concatenate(contours.lines(level)).T
        assert geoid_height(latitude, longitude) == pytest.approx(level, abs=2e-4)


def test_nothing_is_written_over_a_source_or_when_there_is_nothing_to_say(cli, write, tmp_path):
    source = write("control.html", "name,height_m\nA,1.5\n")
    Campaign.create(tmp_path / "new.fieldkit").close()
    for sources, output, words in (
        (source, source, "overwritten"),
        (source, tmp_path / "new.fieldkit", "is a campaign"),
        (source, tmp_path / "r.pdf", "HTML"),
        (source, tmp_path / "absent" / "r.html", "no such file"),
        (tmp_path / "new.fieldkit", tmp_path / "r.html", "nothing to report"),
    ):
        outcome = cli("report", sources, "-o", output)
        assert (outcome.code, words in outcome.err) == (2, True)
    assert source.read_text() == "name,height_m\nA,1.5\n"
    assert not (tmp_path / "r.html").exists()


def test_a_fit_does_not_bring_back_what_the_adjustment_told_or_allowed(report):
    kinds = [f["kind"] for f in report(*TOWN, DOLORES / "gravity.csv", "--geopotential").findings]
    assert kinds.count("control_conflict") == 1
    assert "loop_failed" not in {f["kind"] for f in report(*TOWN, "--class", "30").findings}


def test_a_free_network_with_no_control_gives_only_relative_heights(report):
    labels = report(TOWN[0], "--free").of("dt")
    assert (labels.count("Relative height, in no datum"), labels.count("Height H")) == (22, 0)
