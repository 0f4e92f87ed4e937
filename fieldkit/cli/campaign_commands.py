"""``fieldkit withdraw``, ``reread``, ``rename``, ``split``, ``accept`` and ``rescue``."""

from pathlib import Path

import click

from fieldkit.cli.command import PATH, position_options, reads, result_command
from fieldkit.core.i18n import N_
from fieldkit.core.results import Result
from fieldkit.formats.options import ReadOptions

_campaign = click.argument("campaign", type=PATH)
_reason = click.option("--reason", required=True, help=N_("Why; it stays in the history."))


@result_command("withdraw", N_("Withdraw an imported file. Rows that another import lists stay."))
@_campaign
@click.argument("file")
@_reason
def withdraw(campaign: Path, file: str, reason: str) -> Result:
    from fieldkit.campaign.campaign import Campaign
    from fieldkit.workflows import imports

    with Campaign.open(campaign) as opened:
        return imports.withdraw(opened, file, reason)


@result_command(
    "reread", N_("Read an imported file again from the campaign's copy, with other options.")
)
@_campaign
@click.argument("file")
@position_options
@reads
def reread(campaign: Path, file: str, options: ReadOptions) -> Result:
    from fieldkit.campaign.campaign import Campaign
    from fieldkit.workflows import imports

    with Campaign.open(campaign) as opened:
        return imports.reread(opened, file, options)


@result_command("rename", N_("Give a mark another name, or merge it with another mark."))
@_campaign
@click.argument("old")
@click.argument("new")
@click.option("--merge", is_flag=True, help=N_("NEW is in use, and both are one mark."))
@click.option("--undo", is_flag=True, help=N_("Take back this renaming or merging."))
def rename(campaign: Path, old: str, new: str, merge: bool, undo: bool) -> Result:
    from fieldkit.campaign.campaign import Campaign
    from fieldkit.workflows import marks

    with Campaign.open(campaign) as opened:
        return marks.rename(opened, old, new, merge=merge, undo=undo)


@result_command("split", N_("Say that some sections or positions of a name are another mark."))
@_campaign
@click.argument("name")
@click.argument("new")
@click.option(
    "--section", "sections", multiple=True, metavar="ID", help=N_("This section reached NEW.")
)
@click.option(
    "--place",
    "places",
    multiple=True,
    type=int,
    metavar="N",
    help=N_("The positions at this place are NEW. Give no flag to see the places."),
)
def split(
    campaign: Path, name: str, new: str, sections: tuple[str, ...], places: tuple[int, ...]
) -> Result:
    from fieldkit.campaign.campaign import Campaign
    from fieldkit.workflows import marks

    with Campaign.open(campaign) as opened:
        return marks.split(opened, name, new, marks.chosen_uses(opened, name, sections, places))


@result_command(
    "accept", N_("Accept a campaign's findings of one kind, which the report then lists.")
)
@_campaign
@click.argument("kind")
@click.argument("items", metavar="[ITEM]...", nargs=-1)
@_reason
@click.option(
    "--separate", is_flag=True, help=N_("The files that look alike are separate runs: count both.")
)
def accept(
    campaign: Path, kind: str, items: tuple[str, ...], reason: str, separate: bool
) -> Result:
    from fieldkit.campaign.campaign import Campaign
    from fieldkit.workflows import review

    with Campaign.open(campaign) as opened:
        return review.accept(opened, kind, items, reason, separate=separate)


@result_command("rescue", N_("Save all that is intact in a damaged campaign to a new file."))
@click.argument("damaged", type=PATH)
@click.argument("copies", metavar="[COPY]...", nargs=-1, type=PATH)
@click.option("-o", "--output", required=True, type=PATH, help=N_("The file to write."))
def rescue(damaged: Path, copies: tuple[Path, ...], output: Path) -> Result:
    from fieldkit.workflows.rescue import rescue

    return rescue(damaged, output, copies)
