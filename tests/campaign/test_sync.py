import errno
import os
import random
import shutil
from datetime import datetime, timedelta

import pytest

from fieldkit.campaign import campaign as campaign_module
from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.conflicts import conflicts
from fieldkit.campaign.laptop import remember
from fieldkit.core.items import Control, Section
from fieldkit.workflows import edits
from fieldkit.workflows.imports import import_files
from fieldkit.workflows.sync import sync
from tests.support import DOLORES


@pytest.fixture
def copies(tmp_path):
    """Three copies of one campaign, and an empty stick."""
    paths = [tmp_path / f"{name}.fieldkit" for name in "abc"]
    import_files(paths[0], [DOLORES / "control.csv"])
    for path in paths[1:]:
        shutil.copy(paths[0], path)
    (tmp_path / "stick").mkdir()
    return (*paths, tmp_path / "stick")


def snapshot(path):
    with Campaign.open(path, write=False) as campaign:
        return campaign.snapshot()


def enter(path, item):
    with Campaign.open(path) as campaign:
        campaign.put(item)


@pytest.mark.parametrize("seed", range(6))
def test_any_order_any_repetition_and_wrong_clocks_give_one_campaign(copies, monkeypatch, seed):
    *laptops, stick = copies
    chance = random.Random(seed)

    class WrongClock(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) + timedelta(days=chance.randint(-9000, 9000))

    monkeypatch.setattr(campaign_module, "datetime", WrongClock)
    entered = set()
    for step in range(25):
        here, there = chance.sample(laptops, 2)
        monkeypatch.setenv("FIELDKIT_HOME", str(here.with_suffix(".home")))
        match chance.randrange(5):
            case 0:
                entered.add(section := Section(f"S{step}", "A", "B", 1.0, 100.0))
                enter(here, section)
            case 1:
                enter(here, Control(chance.choice("XY"), float(step)))
            case 2:
                import_files(here, [DOLORES / "eccentrics.csv"])
            case _:
                sync(here, [chance.choice([there, stick])])
    for here in chance.sample(laptops, 3) + chance.sample(laptops, 3):
        sync(here, [stick])
    first, *others = map(snapshot, laptops)
    for other in others:
        assert sorted(other.log) == sorted(first.log)
        assert (other.of(Section), other.of(Control)) == (first.of(Section), first.of(Control))
        assert other.doubts() == first.doubts()
    assert entered <= set(first.of(Section))
    assert len(first.of(Section)) - len(entered) in (0, 2)


def test_a_correction_wins_whatever_the_clock_says(copies, monkeypatch):
    a, b, _c, _stick = copies

    class Past(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime(1999, 1, 1, tzinfo=tz)

    monkeypatch.setattr(campaign_module, "datetime", Past)
    enter(b, Control("1.22.029", 10.407))
    assert sync(a, [b]).findings == ()
    assert Control("1.22.029", 10.407) in snapshot(a).of(Control)


def test_both_files_end_with_everything_and_the_summary_names_the_crew(copies, cli):
    a, b, c, _stick = copies
    remember(crew="South")
    import_files(b, [DOLORES / "sections.csv"])
    import_files(c, [DOLORES / "eccentrics.csv"])
    assert "From South: sections 34" in cli("sync", a, b, c).out
    assert [len(snapshot(path).of(Section)) for path in (a, b, c)] == [34, 34, 34]
    assert cli("sync", a, b, "--json").json["received"] == 0


def test_two_heights_for_one_benchmark_are_out_until_settled(copies, cli):
    a, b, _c, _stick = copies
    enter(a, Control("1.22.029", 10.41))
    enter(b, Control("1.22.029", 10.47001))
    (finding,) = cli("sync", a, b, "--json").findings("sync_conflict")
    assert finding["items"] == ["1.22.029"]
    assert [control.name for control in snapshot(b).of(Control)] == ["1.22.028"]
    with Campaign.open(a) as campaign:
        (conflict,) = conflicts(campaign.snapshot())
        edits.settle(campaign, conflict, conflict.alternatives[0], "checked")
    assert sync(b, [a]).findings == ()
    assert Control("1.22.029", 10.41) in snapshot(b).of(Control)


def test_unrelated_campaigns_join_only_on_the_flag(copies, cli, tmp_path):
    a, _b, _c, stick = copies
    import_files(other := tmp_path / "other.fieldkit", [DOLORES / "sections.csv"])
    assert "--join" in cli("sync", a, other).err
    cli("sync", other, stick)
    assert cli("sync", a, stick, "--json").findings("sync_unrelated")
    assert snapshot(a).of(Section) == []
    assert cli("sync", a, other, "--join").code == cli("sync", a, other).code == 0
    assert len(snapshot(a).of(Section)) == 32


def test_a_stick_pulled_mid_write_harms_neither_side(copies, cli, monkeypatch):
    a, b, _c, stick = copies
    sync(a, [stick])
    import_files(a, [DOLORES / "sections.csv"])
    before = {path: path.read_bytes() for path in (a, b, *stick.iterdir())}

    def pulled(descriptor):
        raise OSError(errno.EIO, "Input/output error")

    monkeypatch.setattr(os, "fsync", pulled)
    assert cli("sync", a, stick).code == cli("sync", a, b).code == 2
    assert {path: path.read_bytes() for path in (a, b, *stick.iterdir())} == before


def test_a_torn_snapshot_is_skipped_and_the_others_still_come(copies, cli):
    a, b, _c, stick = copies
    import_files(b, [DOLORES / "sections.csv"])
    sync(b, [stick])
    (stick / "torn.fieldkit").write_bytes(b.read_bytes()[:5000])
    assert cli("sync", a, stick, "--json").findings("sync_skipped")
    assert len(snapshot(a).of(Section)) == 32
