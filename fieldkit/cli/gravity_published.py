"""``gravity anomalies`` and ``gravity datum``, and the flags for published files."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

from fieldkit.cli.command import PATH, Parsed, reads, remembered, result_command, with_flags
from fieldkit.cli.output import progress_bar
from fieldkit.core.files import check_output
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Result
from fieldkit.formats.options import ReadOptions
from fieldkit.gravity.kinds import datum_potential_m2s2

if TYPE_CHECKING:
    from fieldkit.core.survey import Survey
    from fieldkit.gravity.other_model import OtherModel

Points = Mapping[Any, Sequence[Path]]
"""GRAVSOFT point files, by what their values mean."""

_POINT_FILES = {
    "free_air": N_("A GRAVSOFT file of free-air anomalies on land."),
    "bouguer": N_("A GRAVSOFT file of simple Bouguer anomalies on land."),
    "marine": N_("A GRAVSOFT file of free-air anomalies at sea."),
    "airborne": N_("A GRAVSOFT file of free-air anomalies at flight height."),
    "gnss_leveling": N_("A GRAVSOFT file of marks, with H and h − H."),
}
ANOMALY_FILES = ("free_air", "bouguer", "marine", "airborne")


def sources_and_points(*meanings: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Add the sources, and a flag for each meaning, which is passed on under that name."""
    flags = [
        click.option(
            f"--{meaning.replace('_', '-')}",
            type=PATH,
            multiple=True,
            metavar="FILE",
            help=_POINT_FILES[meaning],
        )
        for meaning in meanings
    ]
    sources = click.argument("sources", metavar="[SOURCE]...", nargs=-1, type=PATH)
    return lambda function: with_flags(function, (sources, *flags))


model_option = click.option(
    "--model",
    type=PATH,
    metavar="FILE.gfc",
    help=N_("An ICGEM global model, to take the place of EGM2008's long waves."),
)
model_degree_option = click.option(
    "--model-degree",
    type=int,
    metavar="N",
    help=N_("Use the model up to this degree; 200 by default for a satellite-only one."),
)


def all_paths(sources: Sequence[Path], points: Points) -> list[Path]:
    return [*sources, *(path for group in points.values() for path in group)]


def loaded_with(sources: Sequence[Path], points: Points, options: ReadOptions) -> "Survey":
    from fieldkit.workflows.gravity.published import load_with_points

    if not all_paths(sources, points):
        raise click.UsageError(_("Give at least one file."))
    return remembered(load_with_points(sources, points, options))


def loaded_model(path: Path | None, degree: int | None) -> "OtherModel | None":
    from fieldkit.workflows.gravity.published import load_model

    if path is None and degree is not None:
        raise click.UsageError(_("--model-degree needs --model."))
    return load_model(path, degree) if path else None


@result_command("anomalies", N_("Free-air and Bouguer anomalies of gravity stations."))
@sources_and_points(*ANOMALY_FILES)
@click.option(
    "-o", "--output", type=PATH, metavar="FILE.csv", help=N_("Write the stations as a table.")
)
@click.option("--report", type=PATH, metavar="FILE.html", help=N_("Write a page with the maps."))
@reads
def anomalies(
    sources: tuple[Path, ...],
    output: Path | None,
    report: Path | None,
    options: ReadOptions,
    **points: tuple[Path, ...],
) -> Result:
    from fieldkit.workflows.gravity.anomalies import gravity_anomalies

    for path, endings in ((output, ".csv"), (report, ".html .htm")):
        if path:
            check_output(path, all_paths(sources, points), endings)
    result = gravity_anomalies(loaded_with(sources, points, options))
    with progress_bar() as progress:
        result.write(output, report, progress)
    return result


@result_command(
    "datum", N_("Estimate a height datum's offset from W₀, at marks with GNSS and leveling.")
)
@sources_and_points("gnss_leveling")
@click.option(
    "--w0",
    type=Parsed("w0", datum_potential_m2s2),
    default="ihrs",
    help=N_("The potential to compare with, in m²/s², or argentina; ihrs by default."),
)
@click.option("--normal", is_flag=True, help=N_("The leveled heights are normal heights."))
@click.option(
    "--tide-system",
    type=click.Choice(["mean", "zero", "free"]),
    default="mean",
    help=N_("Of the leveled heights; mean by default, as leveling with no tide correction is."),
)
@model_option
@model_degree_option
@reads
def datum(
    sources: tuple[Path, ...],
    w0: float,
    normal: bool,
    tide_system: Literal["mean", "zero", "free"],
    model: Path | None,
    model_degree: int | None,
    options: ReadOptions,
    **points: tuple[Path, ...],
) -> Result:
    from fieldkit.workflows.gravity.datum import height_datum

    survey, other = loaded_with(sources, points, options), loaded_model(model, model_degree)
    with progress_bar() as progress:
        return height_datum(
            survey, w0_m2s2=w0, tide=tide_system, normal=normal, other=other, progress=progress
        )
