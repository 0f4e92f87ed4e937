"""Sync: the union of records, between campaign files or through a folder of snapshots."""

import contextlib
import re
from dataclasses import dataclass, field
from pathlib import Path

from fieldkit.campaign.campaign import SUFFIX, Campaign, writer_lock
from fieldkit.campaign.database import Database, require_writable, write_file
from fieldkit.campaign.items import Origin
from fieldkit.campaign.laptop import this_laptop
from fieldkit.campaign.records import Record, content_id
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import os_error
from fieldkit.core.i18n import _
from fieldkit.core.results import Finding


class Unrelated(FieldkitError):
    """The other file did not begin as a copy of this campaign."""


@dataclass
class Exchange:
    """What passed between this campaign and one file or folder."""

    place: Path
    received: list[Record] = field(default_factory=list)
    sent: int = 0
    snapshot: Path | None = None
    findings: list[Finding] = field(default_factory=list)


def sync_all(campaign: Campaign, places: list[Path], *, join: bool = False) -> list[Exchange]:
    """Take from every place first and give afterwards, so that all end with everything."""
    with contextlib.ExitStack() as locks:
        offered = []
        for place in dict.fromkeys(place.resolve() for place in places):
            exchange = Exchange(place)
            if place.is_dir():
                offered.append((exchange, _folder_records(campaign, exchange, join)))
            else:
                offered.append((exchange, _file_records(campaign, place, locks, join)))
        for exchange, records in offered:
            exchange.received = campaign.merge(records)
        everything = campaign.snapshot().all_records()
        for exchange, records in offered:
            held = {record.id for record in records}
            missing = [record for record in everything if record.id not in held]
            exchange.sent = len(missing)
            if exchange.snapshot:
                write_file(exchange.snapshot, everything)
            elif missing:
                write_file(exchange.place, records + missing)
    return [exchange for exchange, _records in offered]


def _read(path: Path) -> list[Record]:
    with contextlib.closing(Database(path, write=False)) as database:
        return database.records()


def _origins(records: list[Record]) -> set[str]:
    return {record.id for record in records if record.kind == Origin.KIND}


def _own_origins(campaign: Campaign) -> set[str]:
    return {record.id for record in campaign.snapshot().records.get(Origin.KIND, ())}


def _file_records(
    campaign: Campaign, path: Path, locks: contextlib.ExitStack, join: bool
) -> list[Record]:
    Database(path, write=False).close()  # Before a lock file appears beside a wrong name.
    if path.samefile(campaign.path):
        raise FieldkitError(
            _("A campaign cannot sync with itself"),
            file=path,
            remedy=_("Name another crew's copy, or a folder."),
        )
    require_writable(path)
    locks.enter_context(writer_lock(path))
    records = _read(path)
    if not join and not _origins(records) & _own_origins(campaign):
        raise Unrelated(
            _("This is another campaign: it did not begin as a copy of this one"),
            file=path,
            remedy=_("If both really are one job, sync with --join. That cannot be undone."),
        )
    return records


def _folder_records(campaign: Campaign, exchange: Exchange, join: bool) -> list[Record]:
    """The records of every related campaign file in a folder. One bad file stops no other."""
    exchange.snapshot = exchange.place / _snapshot_name(campaign)
    try:
        paths = sorted(p for p in exchange.place.iterdir() if p.suffix.lower() == SUFFIX)
    except OSError as error:
        raise os_error(error, exchange.place) from error
    waiting: dict[Path, list[Record]] = {}
    for path in paths:
        if path.name.startswith(".") or path == campaign.path.resolve():
            continue
        try:
            waiting[path] = _read(path)
        except FieldkitError as error:
            message = _("A file in the folder was skipped. {cause}").format(cause=error)
            exchange.findings.append(Finding("sync_skipped", message, (path.name,)))
            if path == exchange.snapshot:  # Keep it: it may hold what a newer version wrote.
                exchange.snapshot = _beside(exchange.snapshot)
    origins, records = _own_origins(campaign), list[Record]()
    while related := [p for p, held in waiting.items() if join or _origins(held) & origins]:
        for path in related:
            records += waiting.pop(path)
        origins |= _origins(records)
    for path in waiting:
        message = _("{file} is another campaign and was left alone; --join would merge it.")
        exchange.findings.append(
            Finding("sync_unrelated", message.format(file=path.name), (path.name,))
        )
    return records


def _snapshot_name(campaign: Campaign) -> str:
    """One name for each copy of a campaign on each laptop, safe on any file system."""
    laptop = this_laptop()
    label = re.sub(r"[^\w-]+", "_", f"{campaign.path.stem[:40]}-{laptop.author[:20]}")
    origin = campaign.snapshot().records[Origin.KIND][0].id
    return f"{label}-{content_id(laptop.id, campaign.path.resolve(), origin)[:10]}{SUFFIX}"


def _beside(path: Path) -> Path:
    return path.with_stem(f"{path.stem}-2")
