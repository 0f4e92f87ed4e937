"""Rescue a damaged campaign, and say what was saved and what is lost."""

from collections.abc import Sequence
from pathlib import Path

from fieldkit.campaign import rescue as salvaging
from fieldkit.campaign.campaign import Campaign
from fieldkit.campaign.describe import neighbourhood
from fieldkit.core.i18n import _
from fieldkit.core.results import Block, Table
from fieldkit.workflows.outcome import Outcome


def rescue(damaged: Path, output: Path, copies: Sequence[Path] = ()) -> Outcome:
    done = salvaging.rescue(damaged, output, copies)
    lines: list[Block] = [
        _("Written: {file}").format(file=output),
        _("Intact records in the damaged file: {count}.").format(count=done.intact),
    ]
    filled = _("Filled in from {file}: {count}.")
    lines += [filled.format(file=path, count=count) for path, count in done.filled.items()]
    with Campaign.open(output) as campaign:
        snapshot = campaign.snapshot()
        rows = [(id_, neighbourhood(snapshot, id_, before)) for id_, before in done.lost.items()]
        if rows:
            lines.append(Table(_("Lost records"), ("id", _("Where it stood")), rows, "ll"))
        elif not done.unnamed:
            lines.append(_("Nothing is lost."))
        lines.append(_("Work in the new file from now on. The damaged one was not changed."))
        return Outcome.of(
            campaign,
            lines,
            file=str(output),
            intact=done.intact,
            filled=sum(done.filled.values()),
            lost=list(done.lost),
        )
