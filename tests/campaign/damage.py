"""Damage a campaign file, and judge its rescue by walking the undamaged file's own b-tree."""

import random
from collections import Counter

from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.database import read_file
from fieldkit.campaign.rescue import rescue
from fieldkit.campaign.trails import Keeper
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import packed
from fieldkit.gnss.items import Recording
from fieldkit.leveling.items import Arrival, Reading, SightLength
from fieldkit.leveling.setups import SIDES
from fieldkit.workflows.imports import import_files
from fieldkit.workflows.leveling.notebook import Notebook
from tests.support import DOLORES

PAGE = 4096
FAULTS = (
    "wrong values read",
    "refusals that do not point to rescue",
    "surviving records not rescued",
    "records called lost that are not",
    "lost records not listed",
    "files said to have lost more than they did",
    "rescues in another order",
)


def field_campaign(path, setups):
    """Synthetic: imported files, a book typed over many commits, and long receiver streams."""
    chance = random.Random(0)
    import_files(path, [DOLORES / f"{name}.csv" for name in ("control", "sections", "gnss")])
    with Campaign.open(path) as campaign:
        line = Notebook.begin(campaign, "M5", "double").book.line.id
        for setup in range(1, setups + 1):
            slots = [(series, side) for series in (1, 2) for side in SIDES]
            items = [Reading(line, setup, *slot, chance.randrange(3_000_000)) for slot in slots]
            items += [SightLength(line, setup, side, 30_000) for side in SIDES]
            if setup % 10 == 0:
                stream = packed(chance.randbytes(chance.randrange(2500, 20_000)))
                items += [Arrival(line, setup, f"Peña {setup}")]
                items += [Recording(f"Peña {setup}", "", ("", "", ""), 2.0, stream)]
                # Notes that shrink free pages, so that later records lie out of order.
                campaign.keep_notes(Keeper(crew="x" * chance.randrange(12_000)).note())
            campaign.add(*items)
    return path


class Victim:
    def __init__(self, path, folder):
        self.data, self.records = path.read_bytes(), read_file(path).records
        self.spans = dict(zip((r.id for r in self.records), self._payloads(2), strict=True))
        folder.mkdir()
        self.path, self.output = folder / "damaged.fieldkit", folder / "rescued.fieldkit"

    def damaged(self, chance):
        if chance.random() < 0.5:
            return self.flipped(chance.randrange(len(self.data)), chance.randrange(8))
        return self.zeroed(chance.randrange(len(self.data) // PAGE))

    def flipped(self, at, bit):
        return self.data[:at] + bytes([self.data[at] ^ 1 << bit]) + self.data[at + 1 :]

    def zeroed(self, page):
        return self.data[: page * PAGE] + bytes(PAGE) + self.data[(page + 1) * PAGE :]

    def trial(self, data):
        """Counts of what happened, among them ``FAULTS``."""
        self.path.write_bytes(data)
        self.output.unlink(missing_ok=True)
        counts = Counter()
        try:
            counts["wrong values read"] += read_file(self.path).records != self.records
        except FieldkitError as error:
            counts["refused"] += 1
            counts["refusals that do not point to rescue"] += "fieldkit rescue" not in str(error)
        surviving = {
            id_
            for id_, spans in self.spans.items()
            if all(data[span] == self.data[span] for span in spans)
        }
        done = rescue(self.path, self.output)
        # A lost origin is made anew under its id, since it holds only the campaign's name.
        saved = [r for r in read_file(self.output).records if r.kind != "loss" and r.time != "?"]
        ids = {record.id for record in saved}
        gone = self.spans.keys() - {record.id for record in done.records}
        cut = len(data) < len(self.data)
        counts["destroyed"] += len(self.spans) - len(surviving)
        counts["wrong values read"] += len(set(saved) - set(self.records))
        counts["surviving records not rescued"] += len(surviving - ids)
        counts["records called lost that are not"] += len(done.lost.keys() - gone)
        counts["lost records not listed"] += not (cut and done.unnamed) and len(gone - {*done.lost})
        counts["files said to have lost more than they did"] += done.unnamed and not (cut and gone)
        counts["rescues in another order"] += saved != [r for r in self.records if r.id in ids]
        return +counts

    def _number(self, at, size):
        return int.from_bytes(self.data[at : at + size])

    def _varint(self, at):
        value = 0
        while self.data[at] & 0x80:
            value, at = (value | self.data[at] & 0x7F) << 7, at + 1
        return value | self.data[at], at + 1

    def _payloads(self, page):
        """Where each row's bytes lie, in the order of the rows."""
        base = (page - 1) * PAGE
        leaf = self.data[base] == 13
        for index in range(self._number(base + 3, 2)):
            cell = base + self._number(base + (8 if leaf else 12) + 2 * index, 2)
            yield from [self._spans(cell)] if leaf else self._payloads(self._number(cell, 4))
        if not leaf:
            yield from self._payloads(self._number(base + 8, 4))

    def _spans(self, cell):
        size, at = self._varint(cell)
        at = self._varint(at)[1]
        local = size if size <= 4061 else 489 + (size - 489) % 4092
        local = local if local <= 4061 else 489
        spans, left, pointer = [slice(at, at + local)], size - local, at + local
        while left > 0:
            pointer = (self._number(pointer, 4) - 1) * PAGE
            spans.append(slice(pointer + 4, pointer + 4 + min(left, 4092)))
            left -= 4092
        return spans
