"""``fieldkit attach``."""

from pathlib import Path

import click

from fieldkit.cli.command import PATH, result_command
from fieldkit.cli.output import progress_bar
from fieldkit.core.i18n import N_
from fieldkit.core.results import Result


@result_command("attach", N_("Attach photos to marks, by their names or where they were taken."))
@click.argument("campaign", type=PATH)
@click.argument("photos", metavar="PHOTO_OR_FOLDER...", nargs=-1, required=True, type=PATH)
@click.option("--mark", metavar="NAME", help=N_("They all show this mark."))
def command(campaign: Path, photos: tuple[Path, ...], mark: str | None) -> Result:
    from fieldkit.campaign.campaign import Campaign
    from fieldkit.workflows.photos import attach

    with Campaign.open(campaign) as opened, progress_bar() as progress:
        return attach(opened, photos, mark, progress)
