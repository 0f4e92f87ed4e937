import contextlib
import shutil
import sqlite3

import pytest

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, Mark


@pytest.fixture
def path(tmp_path):
    with Campaign.create(tmp_path / "a b#%ñ.fieldkit") as campaign:
        campaign.add(Control("A'); DROP TABLE records;--", 21.48))
        return campaign.path


def test_a_correction_keeps_the_original_with_who_and_why(path):
    with Campaign.open(path) as campaign:
        (control,) = campaign.survey().of(Control)
        campaign.put(Control(control.name, 21.49), reason="misread")
    with Campaign.open(path, write=False) as campaign:
        snapshot = campaign.snapshot()
    (entry,) = snapshot.entries(Control)
    assert [snapshot.item(Control, record).value for record in entry.history] == [21.48, 21.49]
    assert entry.history[1].reason == "misread"
    assert entry.history[1].author


def test_a_copy_of_an_open_campaign_holds_every_commit(path, tmp_path):
    with Campaign.open(path) as campaign:
        for number in range(20):
            campaign.add(Mark(str(number)))
        copy = shutil.copy(path, tmp_path / "copy.fieldkit")
    with Campaign.open(copy) as campaign:
        assert len(campaign.survey().of(Mark)) == 20


def test_a_second_writer_is_refused_but_a_reader_is_not(path, cli):
    with Campaign.open(path):
        assert "open in another fieldkit" in cli("open", path).err
        with Campaign.open(path, write=False) as reader:
            assert reader.survey().of(Control)


def test_a_read_only_file_is_refused_for_writing(path, cli):
    path.chmod(0o444)
    assert "read-only" in cli("open", path).err


def test_a_newer_format_is_refused_untouched(path, cli):
    with contextlib.closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 3")
    before = path.read_bytes()
    assert "newer fieldkit" in cli("open", path).err
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data.replace(b"21.48", b"21.43"),
        lambda data: data[: len(data) // 2],
        lambda data: data[:4096] + bytes(4096) + data[8192:],
        lambda data: b"junk" + data[4:],
    ],
)
def test_damage_is_found(path, cli, damage):
    path.write_bytes(damage(path.read_bytes()))
    outcome = cli("open", path)
    assert (outcome.code, "damaged" in outcome.err) == (2, True)


def test_a_full_disk_loses_nothing_and_stores_nothing_by_halves(path):
    with Campaign.open(path) as campaign:
        campaign._database._connection.execute("PRAGMA max_page_count = 1")
        with pytest.raises(FieldkitError, match="disk is full"):
            campaign.add(Mark("small"), Mark("large", "x" * 50_000))
        assert campaign.survey().of(Mark) == []
    with Campaign.open(path) as campaign:
        assert (len(campaign.survey().of(Control)), campaign.survey().of(Mark)) == (1, [])


def test_every_commit_is_flushed_through_the_rollback_journal(path):
    """Killing a process cannot show this: the system still writes what it was given."""
    with Campaign.open(path) as campaign:
        campaign.add(Mark("A"))
        settings = [
            campaign._database._connection.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("synchronous", "fullfsync", "journal_mode")
        ]
    assert settings == [3, 1, "delete"]
