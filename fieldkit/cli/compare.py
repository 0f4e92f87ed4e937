"""``fieldkit compare``."""

from pathlib import Path
from typing import Literal

import click

from fieldkit.cli.command import (
    PATH,
    loaded,
    reads,
    result_command,
    sources_argument,
)
from fieldkit.cli.height import model_option
from fieldkit.cli.output import progress_bar
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import check_output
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
@click.option(
    "--per",
    type=click.Choice(["mark", "pair", "section"]),
    default="mark",
    help=N_("Compare each mark, or the height difference of each pair of marks or each section."),
)
@click.option("-o", "--output", type=PATH, help=N_("Map the differences, in an HTML file."))
@model_option
@reads
def command(
    sources: tuple[Path, ...],
    others: tuple[Path, ...],
    by: Literal["positions", "heights"] | None,
    per: Literal["mark", "pair", "section"],
    output: Path | None,
    model: str | None,
    options: ReadOptions,
) -> Result:
    from fieldkit.network.analysis import Leveling
    from fieldkit.workflows.analysis import Analysis
    from fieldkit.workflows.geoid.compare import compare

    if output:
        check_output(output, [*sources, *others, model], ".html .htm")
    if not others:
        if len(sources) > 2:
            raise FieldkitError(
                _("It is not clear which of these files make the second set"),
                remedy=_("Put --with before each of them."),
            )
        sources, others = sources[:1], sources[1:]
    with progress_bar() as progress:
        sides = (loaded(paths, options) for paths in (sources, others) if paths)
        analyses = [Analysis(Leveling(side), model, progress=progress) for side in sides]
        comparison = compare(*analyses, by=by, per=per, progress=progress)
    if output:
        from fieldkit.workflows.geoid.compare_map import write_map

        write_map(output, comparison)
    return comparison
