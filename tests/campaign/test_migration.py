"""Campaigns and snapshots as format 1 wrote them, built here row by row."""

import contextlib
import hashlib
import json
import os
import sqlite3
import zlib

import pytest

from fieldkit.campaign.database import read_file
from tests.campaign.crews import DAY, FIXED, table


class Format1:
    def __init__(self, laptop, rows=()):
        self.laptop, self.rows = laptop, {row[0]: row for row in rows}
        if not rows:
            self.typed("origin", {"name": "job"})
            self.listed("control.csv", [("control", {"name": "A", "value": 10.0})])

    def copy(self, laptop):
        return Format1(laptop, list(self.rows.values()))

    def typed(self, kind, body, replaces="", reason=""):
        id_, time = os.urandom(12).hex(), f"2026-03-01T10:00:{len(self.rows):02}.000000+00:00"
        self.rows[id_] = (id_, kind, text(body), replaces, self.laptop, self.laptop, time, reason)
        return id_

    def listed(self, file, items):
        ids = []
        for kind, body in items:
            ids.append(hashlib.sha256(f"{kind}\0{text(body)}\0{1}".encode()).hexdigest()[:24])
            self.rows.setdefault(ids[-1], (ids[-1], kind, text(body), "", "", "", "", ""))
        return self.typed("import", {"file": file, "records": ids}), ids

    def imported(self, file, legs):
        bodies = ({"start": a, "end": b, "value": dh} for a, b, dh in legs)
        return self.listed(file, [("section", b | {"id": "", "length_m": 1000.0}) for b in bodies])

    def withdraw(self, listing, rows):
        self.typed("import", None, listing, "wrong")
        for row in rows:
            self.typed("section", None, row, "wrong")

    def save(self, path):
        path.unlink(missing_ok=True)
        with contextlib.closing(sqlite3.connect(path)) as connection, connection:
            connection.executescript(
                "PRAGMA application_id = 0x464B4954; PRAGMA user_version = 1;"
                "CREATE TABLE records (id TEXT NOT NULL PRIMARY KEY, kind TEXT, body TEXT,"
                " replaces TEXT, author TEXT, laptop TEXT, time TEXT, reason TEXT, checksum INT)"
            )
            rows = ((*row, zlib.crc32("\0".join(row).encode())) for row in self.rows.values())
            connection.executemany("INSERT INTO records VALUES (?,?,?,?,?,?,?,?,?)", rows)
        return path.read_bytes()


def text(body):
    return json.dumps(body, sort_keys=True, separators=(",", ":")) if body else ""


def test_reading_changes_nothing_and_writing_keeps_the_old_file(crew):
    (old := Format1("n")).imported("day.csv", DAY)
    before, result = old.save(crew.path), crew.run("adjust")
    crew.run("export", "-o", crew.folder / "job.jsonl")
    assert crew.path.read_bytes() == before
    assert crew.take("day.csv", table(DAY)) == (0, 4)
    assert read_file(crew.path).version == 2
    assert (crew.folder / "job.fieldkit.format1").read_bytes() == before
    assert crew.run("adjust") == result


def test_a_file_that_doubled_keeps_its_heights_with_a_warning_until_it_is_replaced(crew):
    (old := Format1("n")).imported("day.csv", DAY)
    old.imported("fixed.csv", FIXED)
    old.save(crew.path)
    assert (crew.legs(), crew.kinds()) == (sorted({*DAY, *FIXED}), ["earlier_import"])
    crew.take("fixed.csv", table(FIXED), "--replace", "day.csv")
    assert (crew.legs(), crew.kinds()) == (list(FIXED), [])


@pytest.mark.parametrize("route", ["folder", "file"])
@pytest.mark.parametrize("flags", [[], ["--replace", "day.csv"]])
def test_withdrawn_there_and_corrected_here_leaves_the_corrected_file(crew, stick, route, flags):
    listing = (here := Format1("n")).imported("day.csv", DAY)
    here.save(crew.path)
    (there := here.copy("s")).withdraw(*listing)
    before = there.save(snapshot := stick / "job-South.fieldkit")
    crew.take("fixed.csv", table(FIXED), *flags)
    assert crew.run("sync", stick if route == "folder" else snapshot)["received"] == 5
    assert (crew.legs(), crew.kinds()) == (list(FIXED), [])
    kept = snapshot if route == "folder" else stick / "job-South.fieldkit.format1"
    assert kept.read_bytes() == before


def test_a_row_withdrawn_by_hand_just_after_a_file_stays_out(crew):
    _listing, rows = (old := Format1("n")).imported("day.csv", DAY)
    old.withdraw(*old.imported("other.csv", [("A", "Z", 1.0)]))
    old.typed("section", None, rows[-1], "wrong")
    old.save(crew.path)
    assert crew.legs() == list(DAY[:-1])


def test_a_withdrawn_file_comes_back_and_can_go_again(crew):
    (old := Format1("n")).withdraw(*old.imported("day.csv", DAY))
    old.imported("other.csv", [("A", "Z", 1.0)])
    old.save(crew.path)
    assert crew.take("day.csv", table(DAY)) == (4, 0)
    assert len(crew.legs()) == 5
    crew.run("withdraw", "day.csv", "--reason", "wrong")
    assert crew.legs() == [("A", "Z", 1.0)]


def test_a_sync_says_that_it_migrated_the_other_file(crew, stick):
    (old := Format1("n")).imported("day.csv", DAY)
    old.save(crew.path)
    old.copy("s").save(other := stick / "south.fieldkit")
    crew.take("more.csv", table([("E", "F", 1.0)]))
    assert "south.fieldkit.format1" in crew.attempt("sync", other).out
