"""Sync a campaign, and say what came from whom."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.sync import Exchange, sync_all
from fieldkit.core.i18n import _
from fieldkit.core.results import Block, Finding
from fieldkit.workflows.tally import tally


@dataclass(frozen=True)
class SyncResult:
    exchanges: tuple[Exchange, ...]
    by_author: dict[str, list[str]]
    """The kind of each record received, by the crew that made it."""
    findings: tuple[Finding, ...]

    def as_json(self) -> dict[str, Any]:
        return {
            "received": sum(len(exchange.received) for exchange in self.exchanges),
            "sent": sum(exchange.sent for exchange in self.exchanges),
            "crews": [
                {"crew": who, "records": len(kinds)} for who, kinds in self.by_author.items()
            ],
            "snapshots": [str(e.snapshot) for e in self.exchanges if e.snapshot],
        }

    def view(self) -> list[Block]:
        lines: list[Block] = [
            _("From {crew}: {records}.").format(crew=author, records=tally(kinds))
            for author, kinds in self.by_author.items()
        ] or [_("Nothing new came in.")]
        for exchange in self.exchanges:
            text = _("{place}: records received {received}, sent {sent}.")
            lines.append(
                text.format(
                    place=exchange.place, received=len(exchange.received), sent=exchange.sent
                )
            )
            if exchange.snapshot:
                lines.append(
                    _("This laptop's snapshot: {file}").format(file=exchange.snapshot.name)
                )
        return lines


def sync(
    campaign: str | PathLike[str], others: Iterable[str | PathLike[str]], *, join: bool = False
) -> SyncResult:
    """Sync a campaign file with other copies or folders. ``join`` merges unrelated ones."""
    with Campaign.open(Path(campaign)) as opened:
        return exchange(opened, [Path(other) for other in others], join=join)


def exchange(campaign: Campaign, places: list[Path], *, join: bool = False) -> SyncResult:
    exchanges = sync_all(campaign, places, join=join)
    snapshot = campaign.snapshot()
    by_author: dict[str, list[str]] = {}
    for record in (record for passed in exchanges for record in passed.received):
        by_author.setdefault(snapshot.signature(record).author, []).append(record.kind)
    findings = (*snapshot.findings, *(f for passed in exchanges for f in passed.findings))
    return SyncResult(tuple(exchanges), dict(sorted(by_author.items())), findings)
