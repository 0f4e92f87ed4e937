"""``fieldkit compare``."""

from pathlib import Path
from typing import Literal

import click

from fieldkit.cli.command import PATH, reads, result_command, sources_argument
from fieldkit.cli.height import model_option
from fieldkit.cli.output import progress_bar
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Result
from fieldkit.formats.options import ReadOptions


@result_command(
    "compare",
    N_(
        "Compare two sets of heights or positions by mark. Differences are second minus first. "
        "One source alone gives its GNSS heights minus its leveled ones."
    ),
)
@sources_argument
@click.option(
    "--with",
    "others",
    multiple=True,
    type=PATH,
    metavar="SOURCE",
    help=N_("A file of the second set; all the other sources then make the first."),
)
@click.option(
    "--by",
    type=click.Choice(["positions", "heights"]),
    help=N_("What to compare where both sets have both; positions by default."),
)
@model_option
@reads
def command(
    sources: tuple[Path, ...],
    others: tuple[Path, ...],
    by: Literal["positions", "heights"] | None,
    model: str | None,
    options: ReadOptions,
) -> Result:
    from fieldkit.workflows.geoid.compare import compare
    from fieldkit.workflows.geoid.models import load_model
    from fieldkit.workflows.sources import load

    if not others:
        if len(sources) > 2:
            raise FieldkitError(
                _("It is not clear which of these files make the second set"),
                remedy=_("Put --with before each of them."),
            )
        sources, others = sources[:1], sources[1:]
    first, second = load(sources, options), load(others, options) if others else None
    with progress_bar() as progress:
        chosen = load_model(model) if model else None
        return compare(first, second, by=by, model=chosen, progress=progress)
