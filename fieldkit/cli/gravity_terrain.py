"""``fieldkit gravity terrain``, and the flags it shares with ``gravity quasigeoid``."""

import re
from pathlib import Path

import click

from fieldkit.cli.command import (
    NUMBER,
    PATH,
    Parsed,
    loaded,
    reads,
    result_command,
)
from fieldkit.cli.output import progress_bar
from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import check_output
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Result
from fieldkit.core.text import parse_latitude, parse_longitude
from fieldkit.formats.options import ReadOptions

Limits = tuple[float, float, float, float]


def parse_area(text: str) -> Limits:
    """South, north, west and east. East passes 180 where the area crosses the date line.

    >>> parse_area("-18,5/-16/177/-178")
    (-18.5, -16.0, 177.0, 182.0)
    """
    parts = re.split("[/;]" if re.search("[/;]", text) else ",", text)
    if len(parts) == 4:
        south, north = map(parse_latitude, parts[:2])
        west, east = map(parse_longitude, parts[2:])
        if south < north and 0 < (span := (east - west) % 360) <= 180:
            return south, north, west, west + span
    raise FieldkitError(
        _("This is not an area"),
        value=text,
        remedy=_("Give its south, north, west and east limits, like -35/-30/-59/-53."),
    )


dem_option = click.option(
    "--dem",
    "dems",
    type=PATH,
    multiple=True,
    metavar="GRID",
    help=N_("An elevation grid (GeoTIFF, SRTM, ESRI, GRAVSOFT, xyz) or a folder. Repeatable."),
)
sea_option = click.option(
    "--sea", is_flag=True, help=N_("Heights below zero are sea floor: use the sea's surface.")
)
area_option = click.option(
    "--area",
    type=Parsed("area", parse_area),
    metavar="S/N/W/E",
    help=N_("The limits of the grid to compute, in degrees."),
)


@result_command(
    "terrain",
    N_(
        "Terrain corrections from an elevation grid. They are computed at the stations or, "
        "with no stations, on a grid."
    ),
)
@click.argument("stations", metavar="[STATIONS]...", nargs=-1, type=PATH)
@dem_option
@sea_option
@click.option(
    "--radius",
    type=NUMBER,
    default=167.0,
    metavar="KM",
    help=N_("How far the terrain counts; 167 by default."),
)
@area_option
@click.option(
    "--spacing", type=NUMBER, metavar="MINUTES", help=N_("Between the nodes; 1 by default.")
)
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="FILE",
    help=N_("Write the stations as a .csv table for Mader heights, or the grid as .tif or .gtx."),
)
@reads
def command(
    stations: tuple[Path, ...],
    dems: tuple[Path, ...],
    sea: bool,
    radius: float,
    area: Limits | None,
    spacing: float | None,
    output: Path | None,
    options: ReadOptions,
) -> Result:
    from fieldkit.gravity.gridding import Area
    from fieldkit.workflows.gravity.elevations import load_relief
    from fieldkit.workflows.gravity.terrain import (
        TerrainGridResult,
        TerrainResult,
        terrain,
        terrain_grid,
    )

    if not dems:
        raise click.UsageError(_("Give the elevation grid with --dem."))
    if stations and (area or spacing is not None):
        raise click.UsageError(_("--area and --spacing describe a grid: leave out the stations."))
    if output:
        check_output(output, [*stations, *dems], ".csv" if stations else ".tif .tiff .gtx")
    survey = loaded(stations, options)
    result: TerrainResult | TerrainGridResult
    with progress_bar() as progress:
        relief = load_relief(dems, sea=sea, progress=progress)
        if stations:
            result = terrain(survey, relief, radius * 1000, progress)
        else:
            limits = Area(*area) if area else None
            minutes = 1.0 if spacing is None else spacing
            result = terrain_grid(relief, limits, minutes, radius * 1000, progress)
    if output:
        result.write(output)
    return result
