"""What a sync tells the crews."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.campaign.crews import DAY, kinds, table
from tests.support import ROOT


def behind(crew, *places):
    return [one["crew"] for one in crew.run("sync", *places)["behind"]]


@pytest.fixture
def worked(crews):
    for number, crew in enumerate(crews):
        crew.take(
            f"{crew.name}.csv",
            table([("A", crew.name, 1.0 + number)]),
        )
    return crews


def test_who_is_behind_after_each_turn_at_the_stick(worked, stick):
    north, south, west = worked
    told = [behind(crew, stick) for crew in (north, south, west, north, south, west)]
    assert told == [[], ["North"], ["North", "South"], ["South"], [], []]


def test_who_is_behind_after_syncs_between_files(worked):
    north, south, west = worked
    assert behind(north, south.path) == []
    assert north.run("sync", west.path)["behind"] == [{"crew": "South", "records": 3}]
    assert behind(west, south.path) == []
    assert behind(north, south.path) == []


@pytest.mark.parametrize("how", ["moved", "rescued"])
def test_a_copy_that_was_left_behind_on_a_laptop_is_not_a_crew(worked, stick, how):
    north, south, _west = worked
    north.run("sync", stick)
    if how == "moved":
        north.path = north.path.rename(north.folder / "moved.fieldkit")
    else:
        north.path.write_bytes(b"\0" + north.path.read_bytes()[1:])
        north.run("rescue", "-o", north.folder / "saved.fieldkit")
        north.path = north.folder / "saved.fieldkit"
    assert [behind(crew, stick) for crew in (south, north, south)] == [["North"], [], []]


def test_every_record_received_is_from_a_crew(worked):
    north, south, _west = worked
    assert north.run("sync", south.path)["crews"] == [{"crew": "South", "records": 3}]


@pytest.mark.parametrize("route", ["folder", "file"])
def test_a_read_only_stick_gives_and_says_that_nothing_was_left(worked, stick, route):
    north, south, _west = worked
    (snapshot,) = map(Path, south.run("sync", stick)["snapshots"])
    before = snapshot.read_bytes()
    stick.chmod(0o555)
    try:
        result = north.run("sync", stick if route == "folder" else snapshot)
    finally:
        stick.chmod(0o755)
    assert (result["received"], result["sent"], kinds(result)) == (3, 0, ["sync_not_left"])
    assert (list(stick.iterdir()), snapshot.read_bytes()) == ([snapshot], before)


def test_stale_partial_files_go_and_one_being_written_stays(crew, stick):
    own, stale, fresh = partials = [
        folder / f".{name}.fieldkit.0123abcd.partial"
        for folder, name in ((crew.folder, "job"), (stick, "old"), (stick, "new"))
    ]
    for partial in partials:
        partial.touch()
    os.utime(stale, (1e9, 1e9))
    crew.run("sync", stick)
    assert (own.exists(), stale.exists(), fresh.exists()) == (False, False, True)


def test_a_new_campaign_is_announced_and_a_copied_one_is_known(crews):
    north, south, _west = crews
    for crew, new in ((north, False), (south, True)):
        with crew.open() as campaign:
            assert campaign.is_new_here() == new
    north.path = north.folder / "jbo.fieldkit"
    said = [north.attempt("import", north.file("day.csv", table(DAY))).out for _ in range(2)]
    assert ["new one was created" in text for text in said] == [True, False]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_full_disk_on_stdout_gets_a_plain_message(crew, flags):
    crew.take("day.csv", table(DAY))
    command = [sys.executable, "-m", "fieldkit", "sections", crew.path, *flags]
    with Path("/dev/full").open("w") as full:
        run = subprocess.run(command, cwd=ROOT, stdout=full, stderr=subprocess.PIPE, check=False)
    assert (run.returncode, run.stderr.count(b"\n")) == (2, 1)
    assert b"The disk is full" in run.stderr
