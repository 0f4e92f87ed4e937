"""A cloud folder or a person replaces the file while it is open."""

import os

import pytest

from fieldkit.core.items import Mark, Position
from fieldkit.gnss.occupation import Occupation
from fieldkit.workflows.gnss import occupations
from tests.gnss.synthetic import M21, stop


def renamed_over(path, data):
    path.with_name("download").write_bytes(data)
    path.with_name("download").replace(path)


def overwritten(path, data):
    path.write_bytes(data)


def overwritten_within_the_clocks_tick(path, data):
    before = path.stat()
    path.write_bytes(data)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def deleted(path, _data):
    path.unlink()


@pytest.mark.parametrize("more", [0, 2])
@pytest.mark.parametrize("what", ["older", "newer", "garbage", "half"])
@pytest.mark.parametrize(
    "how", [renamed_over, overwritten, overwritten_within_the_clocks_tick, deleted]
)
def test_nothing_shown_as_stored_is_lost(crews, how, what, more):
    north, south, _west = crews
    with south.open() as campaign:
        campaign.add(Mark("theirs"))
    older = north.path.read_bytes()
    data = {"older": older, "newer": south.path.read_bytes(), "half": older[:9000]}
    with north.open() as campaign:
        for number in range(4 + more):
            campaign.add(Mark(str(number)))
            if number == 3:
                how(north.path, data.get(what, b"?" * len(older)))
        campaign.watch()
        assert "written back" in " ".join(campaign.take_notices())
    theirs = {"theirs"} if what == "newer" and how is not deleted else set()
    assert {mark.name for mark in north.of(Mark)} == {*map(str, range(4 + more)), *theirs}
    aside = list(north.folder.glob("*.replaced-*"))
    assert len(aside) == (what in ("garbage", "half") and how is not deleted)


def test_a_file_that_nobody_touched_raises_no_notice(crews, cli):
    north, south, _west = crews
    with north.open() as campaign:
        campaign.add(Mark("1"))
        assert cli("export", north.path, "-o", south.folder / "job.jsonl").code == 0
        campaign.add(Mark("2"))
        assert campaign.take_notices() == []


def test_an_occupation_in_progress_outlives_a_crash_and_is_stored_once(crew):
    with crew.open() as campaign:
        occupation = Occupation("K1", 2.0, 60)
        spool = occupations.begin_spool(campaign, occupation, replayed=False, separation_m=None)
        spool.add(stop(0, 20, M21[2] + 2) + b"$GNGGA,0000")
    for _start in range(2):
        with crew.open() as campaign:
            occupations.recover(campaign)
    (position,) = crew.of(Position)
    assert (position.name, position.ellipsoidal_height_m) == ("K1", pytest.approx(M21[2]))
