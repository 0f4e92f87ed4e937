"""Make a whole campaign from a damaged one and from whatever copies there are."""

import contextlib
import glob
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from fieldkit.campaign import backups
from fieldkit.campaign.campaign import SUFFIX, Stamp, write_new
from fieldkit.campaign.database import read_file
from fieldkit.campaign.items import Loss, Origin
from fieldkit.campaign.laptop import this_laptop
from fieldkit.campaign.records import Record, encode, kinship
from fieldkit.campaign.salvage import salvage
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import read_bytes
from fieldkit.core.i18n import _

_MOST_BYTES = 2**32


@dataclass(frozen=True)
class Rescue:
    records: list[Record]
    intact: int
    """How many came from the damaged file itself."""
    filled: dict[Path, int]
    lost: dict[str, Record | None]
    """By id, with the record that was stored before each."""
    unnamed: bool


def rescue(damaged: Path, output: Path, copies: Sequence[Path] = ()) -> Rescue:
    """The damaged file is only read. ``copies`` are campaign files or folders to look in too."""
    found = salvage(read_bytes(damaged, _MOST_BYTES))
    rows, lost, unnamed = list(found.records), dict(found.lost), found.unnamed or not found.records
    held = {record.id for _number, record in rows}
    kin, filled = kinship(record for _number, record in rows) | set(lost), dict[Path, int]()
    for path, is_own in _places(damaged, copies):
        if not (lost or unnamed):
            break
        records = _readable(path)
        if not (records and (kin & kinship(records) or (is_own and not held))):
            continue
        new = [r for r in records if r.id not in held and (unnamed or r.id in lost)]
        last = max((number for number, _record in rows), default=0)
        rows += [(lost.pop(record.id, last), record) for record in new]
        held.update(record.id for record in new)
        kin |= kinship(new)
        filled |= {path: len(new)} if new else {}
        # A backup made when the file was last closed holds all that it did.
        unnamed &= not (is_own and backups.is_last_word(path))
    if not rows:
        raise FieldkitError(
            _("No intact record was found in this file, and no backup of it"),
            file=damaged,
            remedy=_("Go on from a snapshot or another laptop's copy."),
        )
    rows.sort(key=lambda row: row[0])
    records, before = [record for _number, record in rows], dict(rows)
    if origin := next((id_ for id_, number in lost.items() if number == 1), None):
        del lost[origin]  # It held only the campaign's name.
        records.insert(0, Record(origin, Origin.KIND, encode(Origin(damaged.stem)), time="?"))
    if lost or unnamed:
        records.append(Stamp().record(Loss, Loss(tuple(lost), unnamed)))
    write_new(output, records, {})
    in_order = sorted(lost, key=lost.__getitem__)
    neighbours = {id_: _before(before, lost[id_]) for id_ in in_order}
    return Rescue(records, len(found.records), filled, neighbours, unnamed)


def _before(rows: dict[int, Record], number: int) -> Record | None:
    return next(
        (rows[at] for at in range(number - 1, max(number - 200, 0), -1) if at in rows), None
    )


def _places(damaged: Path, stated: Sequence[Path]) -> Iterator[tuple[Path, bool]]:
    """Where copies may be, and whether each is a backup of this very file."""
    yield from ((path, True) for path in backups.backups_of(damaged))
    synced = this_laptop().sync_target
    paths = [*sorted(damaged.parent.glob(f"{glob.escape(damaged.name)}.format1*"))]
    for place in (*stated, damaged.parent, *([Path(synced)] if synced else ())):
        with contextlib.suppress(OSError):
            paths += sorted(place.glob(f"*{SUFFIX}")) if place.is_dir() else [place]
    others = dict.fromkeys(path.resolve() for path in (*paths, *backups.all_backups()))
    yield from ((path, False) for path in others if path != damaged.resolve())


def _readable(path: Path) -> list[Record]:
    """A copy that is damaged too still has intact records."""
    with contextlib.suppress(FieldkitError):
        try:
            return read_file(path).records
        except FieldkitError:
            return [record for _number, record in salvage(read_bytes(path, _MOST_BYTES)).records]
    return []
