"""``fieldkit traverse``."""

from pathlib import Path

import click

from fieldkit.cli.command import NUMBER, reads, remembered, result_command, sources_argument
from fieldkit.core.i18n import N_
from fieldkit.core.results import Result
from fieldkit.formats.options import ReadOptions
from fieldkit.leveling.traverse_routes import Tolerances

_DEFAULT = Tolerances()


@result_command(
    "traverse",
    N_(
        "Close and adjust a traverse. It is computed, and answered, on the datum and "
        "ellipsoid of --crs."
    ),
)
@sources_argument
@click.option(
    "--angle-tolerance",
    type=NUMBER,
    default=_DEFAULT.angle_arcsec,
    metavar="SECONDS",
    help=N_("Times the square root of the number of angles; 15 by default."),
)
@click.option(
    "--height-tolerance",
    type=NUMBER,
    default=_DEFAULT.height_m,
    metavar="M",
    help=N_("Times the square root of the length in km; 0.4 by default."),
)
@click.option(
    "--position-tolerance",
    type=NUMBER,
    default=_DEFAULT.position_ratio,
    metavar="N",
    help=N_("One part in N of the length; 20000 by default."),
)
@reads
def command(
    sources: tuple[Path, ...],
    angle_tolerance: float,
    height_tolerance: float,
    position_tolerance: float,
    options: ReadOptions,
) -> Result:
    from fieldkit.workflows.leveling.traverse import load_in_own_datum, traverse

    tolerances = Tolerances(angle_tolerance, height_tolerance, position_tolerance)
    return traverse(remembered(load_in_own_datum(sources, options)), options.crs, tolerances)
