"""``fieldkit sync``."""

from pathlib import Path

import click

from fieldkit.cli.command import PATH, result_command
from fieldkit.cli.output import working
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Result


@result_command("sync", N_("Exchange records with other copies of a campaign, or with a folder."))
@click.argument("campaign", type=PATH)
@click.argument("others", metavar="OTHER...", nargs=-1, required=True, type=PATH)
@click.option("--join", is_flag=True, help=N_("Merge campaigns that did not begin as one file."))
def command(campaign: Path, others: tuple[Path, ...], join: bool) -> Result:
    from fieldkit.workflows.sync import sync

    with working(_("Working…")):
        return sync(campaign, others, join=join)
