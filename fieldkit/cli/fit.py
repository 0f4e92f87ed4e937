"""``fieldkit fit``."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from fieldkit.cli.command import (
    PATH,
    Parsed,
    as_of_option,
    datum_option,
    frame_option,
    hold_option,
    loaded,
    max_sigma_option,
    position_options,
    reads,
    result_command,
    sources_argument,
)
from fieldkit.cli.geoid import geoid_option, to_crs_option
from fieldkit.cli.output import progress_bar
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.results import Result
from fieldkit.core.text import parse_number
from fieldkit.formats.options import ReadOptions


def _parse_offset(text: str) -> tuple[str, float]:
    name, _equals, metres = text.rpartition("=")
    if not name.strip():
        raise FieldkitError(
            _("An offset needs a name and its metres"),
            value=text,
            remedy=_("Write it like Wharton=0.91."),
        )
    return name.strip(), parse_number(metres)


@result_command(
    "fit",
    N_(
        "Fit a height model to marks with a leveled height and a GNSS position. Without "
        "--surface, many surfaces are averaged by how well they explain the marks."
    ),
)
@sources_argument
@click.option(
    "--surface",
    type=click.Choice(["auto", "shift", "plane", "4", "5", "6", "7"]),
    default="auto",
    help=N_("The surface of ΔN. A named one stays pure unless --collocation is given."),
)
@click.option("--collocation", is_flag=True, help=N_("Add least-squares collocation."))
@click.option("--weighted", is_flag=True, help=N_("Weigh marks by leveling and GNSS sigmas."))
@click.option(
    "--check", multiple=True, metavar="NAME", help=N_("Only test the model on this mark.")
)
@click.option("--off", multiple=True, metavar="NAME", help=N_("Do not use this mark."))
@click.option("--keep-outliers", is_flag=True, help=N_("Fit outlying marks too."))
@click.option("--exclude", multiple=True, metavar="ID", help=N_("Leave out this section."))
@hold_option
@geoid_option
@datum_option
@frame_option
@click.option(
    "--offset",
    "offsets",
    multiple=True,
    type=Parsed("name=m", _parse_offset),
    help=N_("Another zero, and how many metres it lies below the datum's."),
)
@to_crs_option
@click.option("-o", "--output", type=PATH, metavar="MODEL", help=N_("Write the model file."))
@position_options
@max_sigma_option
@as_of_option
@reads
def command(
    sources: tuple[Path, ...],
    geoid: str | None,
    offsets: tuple[tuple[str, float], ...],
    to_crs: str | None,
    output: Path | None,
    options: ReadOptions,
    hold: tuple[str, ...],
    **flags: Any,
) -> Result:
    from fieldkit.heights.fitting import FitOptions
    from fieldkit.network.analysis import Leveling
    from fieldkit.network.options import AdjustOptions
    from fieldkit.workflows.analysis import Analysis
    from fieldkit.workflows.geoid.fit import fit
    from fieldkit.workflows.models import load_geoid, save_model

    if flags["surface"] == "auto":
        flags["surface"] = None
    if output:
        flags["name"] = output.stem
    stated = {name: flags.pop(name) for name in ("exclude", "max_sigma_m")}
    asked = FitOptions(geoid=load_geoid(geoid), offsets_m=dict(offsets), **flags)
    with progress_bar() as progress:
        leveling = Leveling(loaded(sources, options, **stated), AdjustOptions(hold=hold))
        result = fit(Analysis(leveling, fit_options=asked, progress=progress))
    result = result.in_system(to_crs) if to_crs else result
    if output is None:
        return result
    save_model(result.model, output, [*sources, *filter(Path.is_file, [Path(geoid or "")])])
    return replace(result, saved_as=str(output))
