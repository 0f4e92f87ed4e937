"""``fieldkit gravity quasigeoid``."""

from pathlib import Path

import click

from fieldkit.cli.command import (
    NUMBER,
    PATH,
    reads,
    result_command,
)
from fieldkit.cli.gravity_published import (
    ANOMALY_FILES,
    all_paths,
    loaded_model,
    loaded_with,
    model_degree_option,
    model_option,
    sources_and_points,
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
@sources_and_points(*ANOMALY_FILES, "gnss_leveling")
@model_option
@model_degree_option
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
@click.option("--sigma", type=PATH, metavar="GRID", help=N_("Write the geoid's sigma too."))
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
    sigma: Path | None,
    model: Path | None,
    model_degree: int | None,
    options: ReadOptions,
    **points: tuple[Path, ...],
) -> Result:
    from fieldkit.gravity.gridding import Area
    from fieldkit.workflows.gravity.elevations import load_relief
    from fieldkit.workflows.gravity.quasigeoid import regional_geoid
    from fieldkit.workflows.gravity.quasigeoid_files import write_products
    from fieldkit.workflows.gravity.quasigeoid_result import Recipe

    grid = ".tif .tiff .gtx"
    taken = [*all_paths(sources, points), *dems]
    for path, endings in (
        (output, grid),
        (quasigeoid, grid),
        (sigma, grid),
        (report, ".html .htm"),
    ):
        if path:
            check_output(path, taken, endings)
            taken.append(path)
    recipe = Recipe.of(spacing, degree, kernel_degree, cap, gap)
    survey, other = loaded_with(sources, points, options), loaded_model(model, model_degree)
    with progress_bar() as progress:
        relief = load_relief(dems, sea=sea, progress=progress) if dems else None
        limits = Area(*area) if area else None
        result = regional_geoid(survey, relief, limits, recipe, progress, other)
        write_products(result, output, quasigeoid, report, progress, sigma)
    return result
