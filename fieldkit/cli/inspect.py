"""``fieldkit inspect``."""

from pathlib import Path

import click

from fieldkit.cli.command import PATH, position_options, reads, result_command
from fieldkit.core.i18n import N_
from fieldkit.core.results import Result
from fieldkit.formats.options import ReadOptions


@result_command("inspect", N_("Show what is understood in files, and what is left over."))
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=PATH)
@position_options
@reads
def command(files: tuple[Path, ...], options: ReadOptions) -> Result:
    from fieldkit.workflows.inspection import inspect_files

    return inspect_files(files, options)
