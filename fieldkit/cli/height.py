"""``fieldkit height``."""

from pathlib import Path

import click

from fieldkit.cli.command import (
    PATH,
    as_of_option,
    hold_option,
    max_sigma_option,
    position_options,
    reads,
    remembered,
    result_command,
)
from fieldkit.cli.geoid import geoid_option, to_crs_option
from fieldkit.cli.output import progress_bar
from fieldkit.core.i18n import N_
from fieldkit.core.results import Result
from fieldkit.formats.options import ReadOptions

model_option = click.option(
    "--model", metavar="MODEL", help=N_("A height model: a file, a campaign, or dolores.")
)


@result_command(
    "height",
    N_(
        "Turn GNSS positions into official heights. FILE is a coordinate table, an NMEA log, "
        "an RTKLIB .pos file or a campaign."
    ),
)
@click.argument("file", type=PATH)
@model_option
@position_options
@click.option("--epochs", is_flag=True, help=N_("List each fix of a log, not each stop."))
@geoid_option
@click.option("--datum", metavar="NAME", help=N_("Give heights above a named zero, like wharton."))
@to_crs_option
@hold_option
@max_sigma_option
@as_of_option
@reads
def command(
    file: Path,
    model: str | None,
    epochs: bool,
    geoid: str | None,
    datum: str | None,
    to_crs: str | None,
    max_sigma_m: float | None,
    hold: tuple[str, ...],
    options: ReadOptions,
) -> Result:
    from fieldkit.network.analysis import Leveling
    from fieldkit.network.options import AdjustOptions
    from fieldkit.workflows.analysis import Analysis
    from fieldkit.workflows.gnss.height import heights_of, load_positions

    survey = remembered(load_positions(file, options, epochs=epochs))
    with progress_bar() as progress:
        leveling = Leveling(survey.with_flags(max_sigma_m=max_sigma_m), AdjustOptions(hold=hold))
        result = heights_of(Analysis(leveling, model, geoid, progress=progress))
    result = result.above(datum) if datum else result
    return result.in_system(to_crs) if to_crs else result
