"""Any order of work on three laptops with wrong clocks, against a model of sets of events."""

import json
import random
from typing import NamedTuple

import pytest

from fieldkit.campaign.snapshot import read_snapshot
from fieldkit.core.items import Section
from tests.campaign.crews import table, wrong_clock


class Model(NamedTuple):
    """What one laptop has heard of. Events are only added, and a sync is their union."""

    versions: set
    """Each one's number, file name and rows."""
    ended: set
    renames: set
    """Each one's number, old name and new name. Only one crew may rename a given mark."""
    undone: set

    def standing(self):
        return sorted(version for version in self.versions if version[0] not in self.ended)

    def live_renames(self):
        return sorted(rename for rename in self.renames if rename[0] not in self.undone)

    def name(self, name):
        for _number, old, new in self.live_renames():
            name = new if name == old else name
        return name

    def rows(self):
        rows = {row for _number, _file, rows in self.standing() for row in rows}
        return sorted((self.name(start), self.name(end), dh) for start, end, dh in rows)

    def hear(self, other):
        for mine, theirs in zip(self, other, strict=True):
            mine.update(theirs)


def work(crew, model, step, chance):
    standing, action = model.standing(), chance.choice("iirrwnnmu")
    own = sorted({row[1] for row in model.rows() if row[1].startswith(crew.name)})
    if action == "i" or not standing:
        ends = [f"{chance.choice(['North', 'South', 'West'])}{step}-{n}" for n in range(3)]
        rows = tuple(("A", end, round(chance.uniform(-9, 9), 4)) for end in ends)
        crew.take(f"{step}.csv", table(rows))
        model.versions.add((step, f"{step}.csv", rows))
    elif action in "rw":
        number, file, rows = chance.choice(standing)
        if action == "w":
            crew.run("withdraw", file, "--reason", "wrong")
        else:
            at = chance.randrange(3)
            rows = (*rows[:at], (*rows[at][:2], round(chance.uniform(-9, 9), 4)), *rows[at + 1 :])
            replacing = chance.random() < 0.7
            crew.take(f"{step}.csv", table(rows), *(["--replace", file] * replacing))
            model.versions.add((step, f"{step}.csv", rows))
            number = number if replacing else None
        model.ended.add(number)
    elif action in "nm" and len(own) > 1:
        old, other = chance.sample(own, 2)
        new = other if action == "m" else f"{crew.name}{step}"
        crew.run("rename", old, new, *(["--merge"] * (action == "m")))
        model.renames.add((step, old, new))
    elif made := [rename for rename in model.live_renames() if rename[1].startswith(crew.name)]:
        crew.run("rename", *made[-1][1:], "--undo")
        model.undone.add(made[-1][0])


@pytest.mark.parametrize("seed", range(6))
def test_laptops_converge_and_lose_no_standing_row(crews, stick, monkeypatch, seed):
    chance = random.Random(seed)
    wrong_clock(monkeypatch, chance)
    models = {place: Model(set(), set(), set(), set()) for place in (*crews, stick)}

    def sync(crew, other):
        named = crew.run("sync", getattr(other, "path", other))["behind"]
        models[crew].hear(models[other])
        models[other].hear(models[crew])
        assert crew.name not in [one["crew"] for one in named]
        return named

    for step in range(36):
        crew, other = chance.sample(crews, 2)
        if chance.random() < 0.35:
            sync(crew, chance.choice([other, stick]))
        else:
            work(crew, models[crew], step, chance)
        assert sorted((s.start, s.end, s.value) for s in crew.of(Section)) == models[crew].rows()
    told = [sync(crew, stick) for crew in chance.sample(crews, 3) + chance.sample(crews, 3)]
    assert told[-1] == []
    assert len({frozenset(read_snapshot(crew.path).log) for crew in crews}) == 1
    for command in ("sections", "adjust"):
        assert len({json.dumps(crew.attempt(command, "--json").out) for crew in crews}) == 1
    rows = models[stick].rows()
    assert sorted((s.start, s.end, s.value) for s in crews[0].of(Section)) == rows
    if rows:  # Where two versions stand, one value of a leg is used, and that is reported.
        used = crews[0].legs()
        assert {leg[:2] for leg in used} == {row[:2] for row in rows}
        assert used == rows or "earlier_import" in crews[0].kinds("sections")
