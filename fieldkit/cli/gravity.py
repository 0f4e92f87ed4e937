"""``fieldkit gravity``: the commands that work on gravity itself."""

from pathlib import Path
from typing import Literal

import click

from fieldkit.cli import gravity_published, gravity_quasigeoid, gravity_terrain
from fieldkit.cli.command import (
    PATH,
    Group,
    Parsed,
    language_option,
    loaded,
    loaded_apart,
    reads,
    result_command,
    sources_argument,
)
from fieldkit.cli.output import progress_bar
from fieldkit.core.files import check_output
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Result
from fieldkit.core.text import parse_number
from fieldkit.formats.options import ReadOptions


def _named_number(text: str) -> tuple[str, float]:
    """
    >>> _named_number("P1=0,19"), _named_number("1.0002")
    (('P1', 0.19), ('', 1.0002))
    """
    name, _sign, number = text.rpartition("=")
    return name.strip(), parse_number(number)


_NAMED_NUMBER = Parsed("number", _named_number)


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
    help=N_("The degree of each run's drift; chosen by test unless given."),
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
    "--scale",
    "scales",
    type=_NAMED_NUMBER,
    multiple=True,
    metavar="[METER=]K",
    help=N_("A known factor for the readings of one gravimeter, or of all. Repeatable."),
)
@click.option(
    "--gradient",
    "gradients",
    type=_NAMED_NUMBER,
    multiple=True,
    metavar="[STATION=]G",
    help=N_("The vertical gradient in mGal/m, at one station or at all others. Repeatable."),
)
@click.option(
    "-o", "--output", type=PATH, metavar="FILE.csv", help=N_("Write the stations as a table.")
)
@reads
def adjust(
    sources: tuple[Path, ...],
    drift_degree: int | None,
    tide: Literal["auto", "recompute", "none"],
    fixed_scale: bool,
    scales: tuple[tuple[str, float], ...],
    gradients: tuple[tuple[str, float], ...],
    output: Path | None,
    options: ReadOptions,
) -> Result:
    from fieldkit.workflows.gravity.adjust import adjust_gravity, write_stations

    if output:
        check_output(output, sources, ".csv")
    survey = loaded(sources, options)
    with progress_bar() as progress:
        result = adjust_gravity(
            survey,
            drift_degree=drift_degree,
            tide=tide,
            fixed_scale=fixed_scale,
            scales=dict(scales),
            gradients=dict(gradients),
            progress=progress,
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
@click.option(
    "-o", "--output", type=PATH, metavar="FILE.csv", help=N_("Write the survey less its offset.")
)
@click.option(
    "--merge", is_flag=True, help=N_("Write the reference's stations into that table too.")
)
@reads
def offset(
    sources: tuple[Path, ...],
    references: tuple[Path, ...],
    output: Path | None,
    merge: bool,
    options: ReadOptions,
) -> Result:
    from fieldkit.workflows.gravity.offset import gravity_offset, write_corrected

    if output:
        check_output(output, [*sources, *references], ".csv")
    elif merge:
        raise click.UsageError(_("--merge needs a table to write: add -o."))
    survey, reference = loaded_apart([sources, references], options)
    with progress_bar() as progress:
        result = gravity_offset(survey, reference, progress)
    if output:
        write_corrected(output, result, survey, reference if merge else None)
    return result


command = Group(
    "gravity",
    [
        predict,
        adjust,
        offset,
        gravity_published.anomalies,
        gravity_terrain.command,
        gravity_quasigeoid.command,
        gravity_published.datum,
    ],
    help=N_("Gravity: prediction, gravimeter networks, terrain and a regional geoid."),
)
language_option(command)
