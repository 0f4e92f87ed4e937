"""Sync: the union of records, between campaign files or through a folder of snapshots."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fieldkit.campaign import backups
from fieldkit.campaign.campaign import SUFFIX, Campaign, writer_lock
from fieldkit.campaign.database import (
    Database,
    Stored,
    is_writable,
    keep_format1,
    read_file,
    require_campaign,
    write_file,
)
from fieldkit.campaign.items import Origin
from fieldkit.campaign.laptop import this_laptop
from fieldkit.campaign.records import Record, content_id, kinship
from fieldkit.campaign.trails import Keeper, Trail, latest, trails_in, trails_note
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import ReadOnly, os_error, remove_partial_files
from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.results import Finding

_ABANDONED_S = 3600
"""Another laptop's partial file may still be growing on a shared drive."""


class Unrelated(FieldkitError):
    """The other file did not begin as a copy of this campaign."""

    def __init__(self, path: Path) -> None:
        super().__init__(
            _("This is another campaign: it did not begin as a copy of this one"),
            file=path,
            remedy=_("If both really are one job, sync with --join. That cannot be undone."),
        )


@dataclass
class Exchange:
    """What passed between this campaign and one file or folder."""

    place: Path
    files: list[Stored] = field(default_factory=list)
    received: list[Record] = field(default_factory=list)
    sent: int = 0
    snapshot: Path | None = None
    backup: Path | None = None
    """Where the other file was kept as it was, if it had to be migrated."""
    findings: list[Finding] = field(default_factory=list)


@dataclass(frozen=True)
class Synced:
    exchanges: list[Exchange]
    behind: list[tuple[str, int]]
    """The crew of each copy that lacked records when it was last heard of, and how many."""


def sync_all(campaign: Campaign, places: list[Path], *, join: bool = False) -> Synced:
    """Take from every place first and give afterwards, so that all end with everything."""
    keeper = Keeper.here(campaign.path)
    with contextlib.ExitStack() as locks:
        exchanges = [Exchange(place) for place in dict.fromkeys(p.resolve() for p in places)]
        for exchange in exchanges:
            if exchange.place.is_dir():
                _read_folder(campaign, exchange, join)
            else:
                exchange.files = [_read_other(campaign, exchange.place, locks, join)]
        trails = trails_in(campaign.notes(), campaign.snapshot().log)
        for exchange in exchanges:
            exchange.received = campaign.merge(r for one in exchange.files for r in one.records)
            trails += (t for one in exchange.files for t in _trails_of(one, keeper))
        log = campaign.snapshot().log
        for exchange in exchanges:
            trails += _give(exchange, log, [*trails, Trail(keeper, _ids(log))], keeper)
    own = Trail(keeper, _ids(log))
    others = [trail for trail in latest([own, *trails]) if trail is not own]
    campaign.keep_notes(keeper.note() | trails_note(others, log))
    return Synced(exchanges, _behind(others, own))


def _ids(records: Sequence[Record]) -> list[str]:
    return [record.id for record in records]


def _trails_of(stored: Stored, own: Keeper) -> list[Trail]:
    """A copy that nobody has written in still names the keeper of its original."""
    keeper = Keeper.of(stored.notes)
    trail = Trail(Keeper() if keeper.copy == own.copy else keeper, _ids(stored.records))
    return [trail, *trails_in(stored.notes, stored.records)]


def _give(
    exchange: Exchange, log: Sequence[Record], trails: list[Trail], keeper: Keeper
) -> list[Trail]:
    """Write to a place what it lacks. Returns the trail that a campaign file then has."""
    held = {record.id for stored in exchange.files for record in stored.records}
    missing = [record for record in log if record.id not in held]
    try:
        if exchange.snapshot:
            others = [trail for trail in latest(trails) if trail.keeper.copy != keeper.copy]
            _require_writable(exchange.place)
            remove_partial_files(exchange.place, exchange.snapshot.name)
            remove_partial_files(exchange.place, f"*{SUFFIX}", older_than_s=_ABANDONED_S)
            write_file(exchange.snapshot, log, keeper.note() | trails_note(others, log))
            exchange.sent = len(missing)
            return []
        (stored,) = exchange.files
        records = [*stored.records, *missing]
        theirs = _trails_of(stored, keeper)[0]._replace(ids=_ids(records))
        if missing or (exchange.received and stored.version > 1 and _takes_writing(exchange.place)):
            _require_writable(exchange.place)
            others = [trail for trail in latest([theirs, *trails]) if trail is not theirs]
            notes = trails_note(others, records)
            remove_partial_files(exchange.place.parent, exchange.place.name)
            if missing:
                exchange.backup = keep_format1(exchange.place, stored)
                write_file(exchange.place, records, stored.notes | notes)
            else:
                with contextlib.closing(Database(exchange.place, write=True)) as database:
                    database.append([], notes)
        exchange.sent = len(missing)
        return [theirs]
    except ReadOnly:
        exchange.snapshot = None
        message = Phrase(
            "{place} is read-only. Records taken from it: {count}. Nothing was left there, so the "
            "other crews do not have this laptop's work. Unlock it and sync again."
        ).format(place=str(exchange.place), count=len(exchange.received))
        exchange.findings.append(Finding("sync_not_left", message, (exchange.place.name,)))
        return []
    except FieldkitError as error:
        taken = _("Records taken from there, and safe here: {count}. Nothing was left there.")
        error.remedy += " " + taken.format(count=len(exchange.received))
        raise


def _takes_writing(place: Path) -> bool:
    """A stick that is marked read-only is left alone, even by a user who could write to it."""
    return is_writable(place) and (place.is_dir() or is_writable(place.parent))


def _require_writable(path: Path) -> None:
    if not _takes_writing(path):
        raise ReadOnly("")


def _behind(trails: Sequence[Trail], own: Trail) -> list[tuple[str, int]]:
    """A laptop has what its fullest copy has: the others were moved, rescued or left aside."""
    most: dict[str, Trail] = {}
    for trail in trails:  # The longest come first.
        keeper = trail.keeper
        if keeper.copy not in ("", own.keeper.copy):
            here = keeper.laptop == own.keeper.laptop
            most.setdefault(keeper.copy if here else keeper.laptop, trail)
    return sorted(
        (trail.keeper.crew, len(own.ids) - len(trail.ids))
        for trail in most.values()
        if len(trail.ids) < len(own.ids)
        and (trail.keeper.laptop != own.keeper.laptop or _is_still_here(trail.keeper))
    )


def _is_still_here(keeper: Keeper) -> bool:
    for path in backups.known_campaigns():
        if Keeper.here(path).copy == keeper.copy:
            with contextlib.suppress(FieldkitError):
                return bool(read_file(path).records)
    return False


def _read_other(campaign: Campaign, path: Path, locks: contextlib.ExitStack, join: bool) -> Stored:
    require_campaign(path)  # Before a lock file appears beside a wrong name.
    if path.samefile(campaign.path):
        raise FieldkitError(
            _("A campaign cannot sync with itself"),
            file=path,
            remedy=_("Name another crew's copy, or a folder."),
        )
    if _takes_writing(path):
        locks.enter_context(writer_lock(path))
    stored = read_file(path)
    if not join and kinship(stored.records).isdisjoint(kinship(campaign.snapshot().log)):
        raise Unrelated(path)
    return stored


def _read_folder(campaign: Campaign, exchange: Exchange, join: bool) -> None:
    """Every related campaign file in a folder. One bad file stops no other."""
    exchange.snapshot = exchange.place / _snapshot_name(campaign)
    try:
        paths = sorted(p for p in exchange.place.iterdir() if p.suffix.lower() == SUFFIX)
    except OSError as error:
        raise os_error(error, exchange.place) from error
    waiting: dict[Path, Stored] = {}
    for path in paths:
        if path.name.startswith(".") or path == campaign.path.resolve():
            continue
        try:
            waiting[path] = read_file(path)
        except FieldkitError as error:
            message = Phrase("A file in the folder was skipped. {cause}").format(cause=str(error))
            exchange.findings.append(Finding("sync_skipped", message, (path.name,)))
            if path == exchange.snapshot:  # Keep it: it may hold what a newer version wrote.
                exchange.snapshot = path.with_stem(f"{path.stem}-2")
    kin, kin_of = (
        kinship(campaign.snapshot().log),
        {p: kinship(s.records) for p, s in waiting.items()},
    )
    while related := [path for path in waiting if join or not kin.isdisjoint(kin_of[path])]:
        for path in related:
            exchange.files.append(waiting.pop(path))
            kin |= kin_of[path]
    for path in waiting:
        message = Phrase("{file} is another campaign and was left alone; --join would merge it.")
        exchange.findings.append(
            Finding("sync_unrelated", message.format(file=path.name), (path.name,))
        )


def _snapshot_name(campaign: Campaign) -> str:
    """One name for each copy of a campaign on each laptop, safe on any file system."""
    laptop = this_laptop()
    label = re.sub(r"[^\w-]+", "_", f"{campaign.path.stem[:40]}-{laptop.author[:20]}")
    origin = next((r.id for r in campaign.snapshot().records.get(Origin.KIND, ())), "")
    return f"{label}-{content_id(laptop.id, campaign.path.resolve(), origin)[:10]}{SUFFIX}"
