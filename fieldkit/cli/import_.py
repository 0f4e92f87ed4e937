"""``fieldkit import``."""

from pathlib import Path

import click

from fieldkit.cli.command import (
    PATH,
    position_options,
    reads,
    result_command,
)
from fieldkit.cli.output import working
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Result
from fieldkit.formats.options import ReadOptions


@result_command("import", N_("Add files to a campaign, all or nothing. Creates it if need be."))
@click.argument("campaign", type=PATH)
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=PATH)
@click.option(
    "--replace",
    "replacing",
    multiple=True,
    metavar="OLD",
    help=N_("The name of an earlier import that FILE corrects."),
)
@position_options
@reads
def command(
    campaign: Path, files: tuple[Path, ...], replacing: tuple[str, ...], options: ReadOptions
) -> Result:
    from fieldkit.workflows.imports import import_files

    with working(_("Working…")):
        return import_files(campaign, files, options, replacing)
