"""``fieldkit loops``."""

from pathlib import Path

import click

from fieldkit.cli.book_options import class_option
from fieldkit.cli.command import (
    loaded,
    reads,
    result_command,
    sources_argument,
)
from fieldkit.cli.output import working
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Result
from fieldkit.formats.options import ReadOptions

__all__ = ["class_option", "command", "exclude_option"]

exclude_option = click.option(
    "--exclude", multiple=True, metavar="ID", help=N_("Leave this section out. May be repeated.")
)


@result_command("loops", N_("Check the shortest independent loops and paths between benchmarks."))
@sources_argument
@class_option
@exclude_option
@reads
def command(
    sources: tuple[Path, ...],
    tolerance_class: str | None,
    exclude: tuple[str, ...],
    options: ReadOptions,
) -> Result:
    from fieldkit.network.analysis import Leveling
    from fieldkit.workflows.network.loops import loops

    survey = loaded(sources, options, tolerance_class=tolerance_class, exclude=exclude)
    with working(_("Working…")):
        return loops(Leveling(survey))
