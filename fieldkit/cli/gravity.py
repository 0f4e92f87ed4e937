"""``fieldkit gravity``: the commands that work on gravity itself."""

from pathlib import Path
from typing import Literal

import click

from fieldkit.cli import gravity_quasigeoid, gravity_terrain
from fieldkit.cli.command import (
    PATH,
    Group,
    language_option,
    loaded,
    loaded_apart,
    reads,
    result_command,
    sources_argument,
)
from fieldkit.cli.output import progress_bar
from fieldkit.core.files import check_output
from fieldkit.core.i18n import N_
from fieldkit.core.results import Result
from fieldkit.formats.options import ReadOptions


@result_command(
    "predict",
    N_(
        "Predict gravity at points from the stations around them. Both need latitude, "
        "longitude and height_m; the stations also need g_mgal."
    ),
)
@click.argument("stations", metavar="STATIONS...", nargs=-1, required=True, type=PATH)
@click.option(
    "--at",
    "points",
    metavar="POINTS",
    type=PATH,
    multiple=True,
    required=True,
    help=N_("A table or campaign with the points to predict."),
)
@reads
def predict(stations: tuple[Path, ...], points: tuple[Path, ...], options: ReadOptions) -> Result:
    from fieldkit.workflows.gravity.predict import predict_gravity

    with progress_bar() as progress:
        known, wanted = loaded_apart([stations, points], options)
        return predict_gravity(known, wanted, progress)


@result_command(
    "adjust",
    N_(
        "Adjust relative gravimeter readings. Give CG-5 or CG-6 files, or tables with name, time "
        "and reading_mgal, and the absolute stations as a table with name and g_mgal. To compare "
        "the result with another survey, write it with -o and use gravity offset."
    ),
)
@sources_argument
@click.option(
    "--drift",
    "drift_degree",
    type=click.IntRange(0, 3),
    metavar="DEGREE",
    default=1,
    help=N_("The degree of each run's drift; 1 unless given."),
)
@click.option(
    "--tide",
    type=click.Choice(["auto", "recompute", "none"]),
    default="auto",
    help=N_(
        "auto corrects the readings that hold no tide correction; recompute also replaces the "
        "gravimeter's own; none adds nothing."
    ),
)
@click.option("--fixed-scale", is_flag=True, help=N_("Hold every gravimeter's scale at 1."))
@click.option(
    "-o", "--output", type=PATH, metavar="FILE.csv", help=N_("Write the stations as a table.")
)
@reads
def adjust(
    sources: tuple[Path, ...],
    drift_degree: int,
    tide: Literal["auto", "recompute", "none"],
    fixed_scale: bool,
    output: Path | None,
    options: ReadOptions,
) -> Result:
    from fieldkit.workflows.gravity.adjust import adjust_gravity, write_stations

    if output:
        check_output(output, sources, ".csv")
    survey = loaded(sources, options)
    with progress_bar() as progress:
        result = adjust_gravity(
            survey, drift_degree=drift_degree, tide=tide, fixed_scale=fixed_scale, progress=progress
        )
    if output:
        write_stations(output, result, survey)
    return result


@result_command(
    "offset",
    N_(
        "Estimate the offset of one gravity survey against another. Stations that both hold are "
        "compared; with none, gravity is predicted from the reference."
    ),
)
@sources_argument
@click.option(
    "--against",
    "references",
    metavar="REFERENCE",
    type=PATH,
    multiple=True,
    required=True,
    help=N_("The gravity stations taken as right."),
)
@reads
def offset(sources: tuple[Path, ...], references: tuple[Path, ...], options: ReadOptions) -> Result:
    from fieldkit.workflows.gravity.offset import gravity_offset

    with progress_bar() as progress:
        own, reference = loaded_apart([sources, references], options)
        return gravity_offset(own, reference, progress)


command = Group(
    "gravity",
    [predict, adjust, offset, gravity_terrain.command, gravity_quasigeoid.command],
    help=N_("Gravity: prediction, gravimeter networks, terrain and a regional geoid."),
)
language_option(command)
