"""Files of the second format open whole."""

import shutil
from pathlib import Path

import pytest

import fieldkit
from fieldkit.campaign.kinds import ITEM_KINDS
from fieldkit.campaign.photos import pictures
from fieldkit.campaign.records import encode
from fieldkit.campaign.snapshot import read_snapshot

FOLDER = Path(__file__).parent / "format2"


@pytest.fixture(params=["campaign.fieldkit", "campaign.jsonl"])
def campaign(request, tmp_path):
    path = tmp_path / "campaign.fieldkit"
    if request.param == path.name:
        return Path(shutil.copy(FOLDER / request.param, path))
    fieldkit.import_files(path, FOLDER / request.param)
    return path


def test_every_record_is_read(campaign):
    snapshot = read_snapshot(campaign)
    assert len(snapshot.log) == 169
    for record in snapshot.log:
        item = snapshot.stated(ITEM_KINDS[record.kind], record)
        assert (encode(item) if item else "") == record.body
    assert [jpeg[:2] for jpeg in pictures(snapshot).values()] == [b"\xff\xd8"]


def test_the_replaced_file_the_renaming_the_mended_line_and_the_hold_still_apply(campaign):
    heights = {point["name"]: point["height_m"] for point in fieldkit.adjust(campaign)["points"]}
    assert heights["Y3"] - heights["M1"] == pytest.approx(0.505 + 0.250 + 0.125)
    assert heights["X4"] - heights["M3"] == pytest.approx(0.5 + 0.8 + 0.1)
    assert heights["1.22.029"] == pytest.approx(10.407273, abs=1e-6)


def test_the_averaged_model_gives_the_same_height():
    found = fieldkit.Model(FOLDER / "model.json").heights([-33.5277], -58.2117, 29.834)
    assert (found.height_m[0], found.sigma_m[0]) == pytest.approx((12.671027, 0.026582), abs=1e-6)
