"""Files written by the first release open whole."""

import shutil
from pathlib import Path

import pytest

import fieldkit
from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.history import book_corrections
from fieldkit.campaign.kinds import ITEM_KINDS
from fieldkit.campaign.records import encode
from fieldkit.gnss.items import Recording
from tests.gnss.synthetic import stop
from tests.support import DOLORES, load_model

FOLDER = Path(__file__).parent / "format1"
CURRENT_ITEMS = {
    **{"origin": 1, "import": 7, "setting": 2, "mark": 1, "control": 2, "section": 35},
    **{"correlation": 1, "exclusion": 1, "line": 2, "line_end": 1, "reading": 12, "wires": 1},
    **{"sight_length": 5, "arrival": 3, "intermediate": 1, "override": 1, "peg_test": 1},
    **{"position": 23, "gnss_recording": 1, "gnss_shift": 1, "fit_role": 1, "current_model": 1},
    **{"sight": 1, "gravity": 22, "gravity_reading": 1},
}


@pytest.fixture
def campaign(tmp_path):
    return Path(shutil.copy(FOLDER / "campaign.fieldkit", tmp_path))


def test_every_record_of_the_campaign_is_read(campaign):
    with Campaign.open(campaign) as opened:
        snapshot = opened.snapshot()
    assert len(snapshot.log) == 133
    for record in snapshot.log:
        item = snapshot.item(ITEM_KINDS[record.kind], record)
        assert (encode(item) if item else "") == record.body
    assert {kind: len(snapshot.of(ITEM_KINDS[kind])) for kind in CURRENT_ITEMS} == CURRENT_ITEMS
    assert [row[2:6] for row in book_corrections(snapshot).rows] == [
        ("1.700", "withdrawn", "undo", "North"),
        ("1.600", "1.500", "misheard", "North"),
    ]
    assert [finding.items for finding in snapshot.doubts()] == [("pace_m",)]
    assert snapshot.of(Recording)[0].raw() == stop(0, 3, 31.834)


def test_the_campaign_gives_the_same_heights(campaign):
    heights = {point["name"]: point["height_m"] for point in fieldkit.adjust(campaign)["points"]}
    expected = {"M5": 19.756774, "S1": 20.078274, "S2": 20.403274, "S3": 20.719661, "S4": 23.796486}
    assert {name: heights[name] for name in expected} == pytest.approx(expected, abs=1e-6)
    shifted = fieldkit.height(campaign)["points"][-1]
    assert (shifted["official"], shifted["height_m"]) == (True, pytest.approx(12.581382, abs=1e-6))


def test_its_imports_and_section_ids_are_still_recognised(campaign, write):
    book = "from,to,back1_m,fore1_m,back2_m,fore2_m,length_m\nM9,S3,1.500,1.000,1.400,0.901,90\n"
    files = [write("book.csv", book), DOLORES / "sections.csv", DOLORES / "gnss.csv"]
    assert [file["added"] for file in fieldkit.import_files(campaign, *files)["files"]] == [0, 0, 0]
    ids = [section["id"] for section in fieldkit.sections(campaign)["sections"]]
    assert ids[-4:] == ["M9-S3.66eb", "M5-S1.091d", "S1-S2.6ea8", "T:S2-S4"]


def test_the_model_is_read_whole():
    model = load_model(FOLDER / "model.json")
    assert (model.surface, model.signal is not None, len(model.marks)) == ("4", True, 22)
    assert (model.datum, model.offsets_m) == ("Cero Oficial", {})
    found = fieldkit.Model(FOLDER / "model.json").heights([-33.5277, -33.6], -58.2117, 29.834)
    assert (found.height_m[0], found.sigma_m[0]) == pytest.approx((12.661382, 0.021538), abs=1e-6)
    assert found.extrapolated.tolist() == [False, True]
