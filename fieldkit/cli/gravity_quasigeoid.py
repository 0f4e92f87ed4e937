"""``fieldkit gravity quasigeoid``."""

from pathlib import Path

import click

from fieldkit.cli.command import (
    NUMBER,
    PATH,
    loaded,
    reads,
    result_command,
    sources_argument,
)
from fieldkit.cli.gravity_terrain import Limits, area_option, dem_option, sea_option
from fieldkit.cli.output import progress_bar
from fieldkit.core.files import check_output
from fieldkit.core.i18n import N_
from fieldkit.core.results import Result
from fieldkit.formats.options import ReadOptions


@result_command(
    "quasigeoid",
    N_(
        "Compute a regional geoid and quasigeoid from gravity stations. Marks with both GNSS "
        "and a leveled height, among the sources, test it beside EGM2008."
    ),
)
@sources_argument
@dem_option
@sea_option
@area_option
@click.option(
    "--spacing",
    type=NUMBER,
    default=2.0,
    metavar="MINUTES",
    help=N_("Between the nodes; 2 by default."),
)
@click.option(
    "--degree",
    type=int,
    default=2190,
    metavar="N",
    help=N_("Remove and restore EGM2008 up to this degree; 2190 by default."),
)
@click.option(
    "--kernel-degree",
    type=int,
    metavar="N",
    help=N_("Keep EGM2008's waves below this degree; 180 by default, and 0 for plain Stokes."),
)
@click.option(
    "--cap",
    type=NUMBER,
    metavar="DEG",
    help=N_("The radius of integration; by default 360° over the kernel degree."),
)
@click.option(
    "--gap",
    type=NUMBER,
    default=15.0,
    metavar="KM",
    help=N_("This far from every station, EGM2008 is kept; 15 by default."),
)
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="GRID",
    help=N_("Write the geoid as .tif or .gtx, for fit --geoid."),
)
@click.option("--quasigeoid", type=PATH, metavar="GRID", help=N_("Write the quasigeoid too."))
@click.option("--report", type=PATH, metavar="FILE.html", help=N_("Write a page with the maps."))
@reads
def command(
    sources: tuple[Path, ...],
    dems: tuple[Path, ...],
    sea: bool,
    area: Limits | None,
    spacing: float,
    degree: int,
    kernel_degree: int | None,
    cap: float | None,
    gap: float,
    output: Path | None,
    quasigeoid: Path | None,
    report: Path | None,
    options: ReadOptions,
) -> Result:
    from fieldkit.gravity.gridding import Area
    from fieldkit.workflows.gravity.elevations import load_relief
    from fieldkit.workflows.gravity.quasigeoid import regional_geoid
    from fieldkit.workflows.gravity.quasigeoid_files import write_products
    from fieldkit.workflows.gravity.quasigeoid_result import Recipe

    grid = ".tif .tiff .gtx"
    taken = [*sources, *dems]
    for path, endings in ((output, grid), (quasigeoid, grid), (report, ".html .htm")):
        if path:
            check_output(path, taken, endings)
            taken.append(path)
    recipe = Recipe.of(spacing, degree, kernel_degree, cap, gap)
    survey = loaded(sources, options)
    with progress_bar() as progress:
        relief = load_relief(dems, sea=sea, progress=progress) if dems else None
        result = regional_geoid(survey, relief, Area(*area) if area else None, recipe, progress)
        write_products(result, output, quasigeoid, report, progress)
    return result
