"""The order in which each copy of a campaign received its records.

Every state that a copy was ever in is the beginning of its trail, so a state's fingerprint can be
turned back into records on any laptop that has synced since. Trails also show who lacks what.
They are notes beside the records: losing one loses no data.
"""

import contextlib
import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from fieldkit.campaign.laptop import this_laptop
from fieldkit.campaign.records import Record, content_id
from fieldkit.core.survey import state_of

Notes = Mapping[str, str]


class Keeper(NamedTuple):
    """Who works in a copy. All is empty for a copy that nobody has written in."""

    copy: str = ""
    laptop: str = ""
    crew: str = ""

    @classmethod
    def here(cls, path: Path) -> "Keeper":
        laptop = this_laptop()
        return cls(content_id(laptop.id, path.resolve()), laptop.id, laptop.author)

    @classmethod
    def of(cls, notes: Notes) -> "Keeper":
        with contextlib.suppress(KeyError, ValueError, TypeError):
            return cls(*map(str, json.loads(notes["keeper"])))
        return cls()

    def note(self) -> dict[str, str]:
        return {"keeper": json.dumps(self)}


class Trail(NamedTuple):
    keeper: Keeper
    ids: list[str]

    def begins(self, other: "Trail") -> bool:
        return len(self.ids) <= len(other.ids) and other.ids[: len(self.ids)] == self.ids


def trails_in(notes: Notes, log: Sequence[Record]) -> list[Trail]:
    ids = [record.id for record in log]
    with contextlib.suppress(KeyError, ValueError, TypeError):
        return [
            Trail(Keeper(*map(str, keeper)), [id_ for start, end in runs for id_ in ids[start:end]])
            for keeper, runs in json.loads(notes["trails"])
        ]
    return []


def trails_note(trails: Iterable[Trail], log: Sequence[Record]) -> dict[str, str]:
    """As runs of places in this file's own order, of which a sync makes few."""
    place = {record.id: at for at, record in enumerate(log)}
    stored = []
    for trail in trails:
        runs: list[list[int]] = []
        for at in map(place.__getitem__, trail.ids):
            if runs and runs[-1][1] == at:
                runs[-1][1] += 1
            else:
                runs.append([at, at + 1])
        stored.append([trail.keeper, runs])
    return {"trails": json.dumps(sorted(stored), separators=(",", ":"))}


def latest(trails: Iterable[Trail]) -> list[Trail]:
    """Without those that a longer one continues: of the same copy or, with no keeper, of any."""
    kept: list[Trail] = []
    for trail in sorted(trails, key=lambda trail: (-len(trail.ids), not trail.keeper.copy)):
        rivals = (other for other in kept if trail.keeper.copy in ("", other.keeper.copy))
        if not any(map(trail.begins, rivals)):
            kept.append(trail)
    return kept


def records_at(state: str, log: Sequence[Record], notes: Notes) -> list[Record] | None:
    """The records of a past state, in the order that they had then."""
    by_id = {record.id: record for record in log}
    for ids in (list(by_id), *(trail.ids for trail in trails_in(notes, log))):
        for count, total in enumerate(accumulate(int(id_, 16) for id_ in ids), 1):
            if state_of(total) == state:
                return [by_id[id_] for id_ in ids[:count]]
    return None
