"""Sync a campaign, and say what came from whom and who is behind."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.describe import tally
from fieldkit.campaign.sync import sync_all
from fieldkit.core.i18n import _
from fieldkit.workflows.outcome import Outcome


def sync(
    campaign: str | PathLike[str], others: Iterable[str | PathLike[str]], *, join: bool = False
) -> Outcome:
    """Sync a campaign file with other copies or folders. ``join`` merges unrelated ones."""
    with Campaign.open(Path(campaign)) as opened:
        return exchange(opened, [Path(other) for other in others], join=join)


def exchange(campaign: Campaign, places: list[Path], *, join: bool = False) -> Outcome:
    synced = sync_all(campaign, places, join=join)
    snapshot, exchanges = campaign.snapshot(), synced.exchanges
    by_author: dict[str, list[str]] = {}
    for record in (record for passed in exchanges for record in passed.received):
        by_author.setdefault(snapshot.signature(record).author, []).append(record.kind)
    crews = sorted(by_author.items())
    lines = [
        _("From {crew}: {records}.").format(crew=crew, records=tally(kinds))
        for crew, kinds in crews
    ] or [_("Nothing new came in.")]
    for passed in exchanges:
        text = _("{place}: records received {received}, sent {sent}.")
        lines.append(
            text.format(place=passed.place, received=len(passed.received), sent=passed.sent)
        )
        if passed.snapshot:
            lines.append(_("This laptop's snapshot: {file}").format(file=passed.snapshot.name))
        if passed.backup:
            text = _(
                "That file is now in format 2, which needs this fieldkit on every laptop. The old "
                "one is kept as {file}."
            )
            lines.append(text.format(file=passed.backup.name))
    behind = _(
        "{crew} is behind, and has to sync again. Records it lacked when last seen: {count}."
    )
    lines += [behind.format(crew=crew, count=count) for crew, count in synced.behind]
    return Outcome.of(
        campaign,
        lines,
        *(finding for passed in exchanges for finding in passed.findings),
        received=sum(len(passed.received) for passed in exchanges),
        sent=sum(passed.sent for passed in exchanges),
        crews=[{"crew": crew, "records": len(kinds)} for crew, kinds in crews],
        snapshots=[str(passed.snapshot) for passed in exchanges if passed.snapshot],
        behind=[{"crew": crew, "records": count} for crew, count in synced.behind],
    )
