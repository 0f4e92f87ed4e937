"""``fieldkit rinex``."""

from pathlib import Path
from typing import Any

import click

from fieldkit.cli.command import NUMBER, PATH, Parsed, max_sigma_option, result_command
from fieldkit.cli.height import model_option
from fieldkit.cli.output import progress_bar
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Result
from fieldkit.gnss.geometry import Geodetic, parse_earth_centred, parse_geodetic


@result_command(
    "rinex",
    N_(
        "Process RINEX or raw UBX into positions and their heights. With a base, a point for "
        "each stop; without, a single-point mean; with no orbits, a summary."
    ),
)
@click.argument("rover", type=PATH, nargs=-1, required=True)
@click.option(
    "--nav",
    "navigation",
    type=PATH,
    multiple=True,
    help=N_("A navigation or SP3 file. Repeat it for several."),
)
@click.option(
    "--base", type=PATH, multiple=True, help=N_("A file or zip of the base. Repeat it for several.")
)
@click.option(
    "--base-position",
    type=Parsed("LAT,LON,H", parse_geodetic),
    help=N_("The base's mark, with its ellipsoidal height."),
)
@click.option(
    "--base-xyz",
    type=Parsed("X,Y,Z", parse_earth_centred),
    help=N_("The base's mark, in Earth-centred metres."),
)
@click.option(
    "--antenna",
    "antenna_m",
    type=NUMBER,
    metavar="M",
    help=N_("The rover's vertical antenna height, in place of the header's."),
)
@click.option(
    "--base-antenna",
    "base_antenna_m",
    type=NUMBER,
    metavar="M",
    help=N_("The base's vertical antenna height, in place of the header's."),
)
@click.option("--antex", type=PATH, help=N_("An ANTEX file of antenna calibrations."))
@click.option("--antenna-type", metavar="NAME", help=N_("The rover's antenna, as ANTEX names it."))
@click.option(
    "--base-antenna-type", metavar="NAME", help=N_("The base's antenna, as ANTEX names it.")
)
@click.option(
    "--campaign", type=PATH, help=N_("A campaign whose occupations name the stops, by time.")
)
@model_option
@max_sigma_option
def command(
    campaign: Path | None,
    model: str | None,
    max_sigma_m: float | None,
    base_position: Geodetic | None,
    base_xyz: Geodetic | None,
    **job: Any,
) -> Result:
    from fieldkit.core.survey import Survey
    from fieldkit.network.analysis import Leveling
    from fieldkit.workflows.analysis import Analysis
    from fieldkit.workflows.gnss.rinex import RinexJob, rinex
    from fieldkit.workflows.sources import load

    if base_position and base_xyz:
        raise FieldkitError(
            _("The base's coordinates are given twice"),
            remedy=_("Keep either --base-position or --base-xyz."),
        )
    survey = load([campaign]) if campaign else Survey([])
    chosen = Analysis(Leveling(survey.with_flags(max_sigma_m=max_sigma_m)), model)
    with progress_bar() as progress:
        return rinex(RinexJob(base_position=base_position or base_xyz, **job), chosen, progress)
