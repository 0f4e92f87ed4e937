"""``fieldkit geoid``."""

from pathlib import Path

import click

from fieldkit.cli.command import (
    LATITUDE,
    LONGITUDE,
    PATH,
    loaded,
    reads,
    result_command,
)
from fieldkit.cli.output import progress_bar
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Result
from fieldkit.formats.options import ReadOptions

geoid_option = click.option(
    "--geoid", metavar="GRID", help=N_("A geoid grid to use in place of EGM2008.")
)
to_crs_option = click.option(
    "--to-crs", metavar="CRS", help=N_("Also give coordinates in this system.")
)


@result_command("geoid", N_("Geoid heights from EGM2008, for a file's points or for one place."))
@click.argument("file", type=PATH, required=False)
@click.option("--lat", type=LATITUDE, help=N_("Latitude on WGS84; south is negative."))
@click.option("--lon", type=LONGITUDE, help=N_("Longitude on WGS84; west is negative."))
@geoid_option
@to_crs_option
@reads
def command(
    file: Path | None,
    lat: float | None,
    lon: float | None,
    geoid: str | None,
    to_crs: str | None,
    options: ReadOptions,
) -> Result:
    from fieldkit.core.items import Mark
    from fieldkit.core.survey import Survey
    from fieldkit.workflows.geoid.heights import geoid_heights
    from fieldkit.workflows.models import load_geoid

    if file is not None and lat is None and lon is None:
        survey = loaded([file], options)
    elif file is None and lat is not None and lon is not None and options.crs is None:
        survey = Survey.from_items([Mark("1", "", lat, lon)])
    else:
        raise FieldkitError(
            _("Give either a file, or both --lat and --lon without --crs"),
            remedy=_("For example: fieldkit geoid --lat -33.53 --lon -58.21"),
        )
    with progress_bar() as progress:
        result = geoid_heights(survey, load_geoid(geoid), progress)
    return result.in_system(to_crs) if to_crs else result
