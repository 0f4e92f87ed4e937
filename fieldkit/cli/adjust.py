"""``fieldkit adjust``."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fieldkit.cli.command import (
    as_of_option,
    datum_option,
    frame_option,
    hold_option,
    loaded,
    reads,
    result_command,
    sources_argument,
)
from fieldkit.cli.gravity_options import geopotential_options
from fieldkit.cli.loops import class_option, exclude_option
from fieldkit.cli.output import progress_bar, working
from fieldkit.core.i18n import N_, _
from fieldkit.core.items import Position
from fieldkit.core.results import Result
from fieldkit.formats.options import ReadOptions
from fieldkit.gravity.kinds import GeopotentialOptions

if TYPE_CHECKING:
    from fieldkit.network.analysis import Leveling


@result_command("adjust", N_("Adjust a network, find its blunders and say what to level again."))
@sources_argument
@exclude_option
@hold_option
@click.option("--free", is_flag=True, help=N_("Hold no benchmark; keep only their mean height."))
@click.option("--together", is_flag=True, help=N_("Adjust all orders at once, not one by one."))
@click.option(
    "--weights",
    type=click.Choice(["auto", "length", "setups", "sigma"]),
    default="auto",
    help=N_("What weights a section. By default its sigma, else its length, else its setups."),
)
@click.option(
    "--sigmas",
    "sigma_scale",
    type=click.Choice(["aposteriori", "apriori"]),
    help=N_("Scale the sigmas by the scatter found, or leave them as expected."),
)
@class_option
@geopotential_options
@datum_option
@frame_option
@as_of_option
@reads
def command(
    sources: tuple[Path, ...],
    options: ReadOptions,
    geopotential: GeopotentialOptions | None,
    datum: str | None,
    frame: str | None,
    **choices: Any,
) -> Result:
    from fieldkit.network.analysis import Leveling
    from fieldkit.network.options import AdjustOptions
    from fieldkit.workflows.datum import InDatum

    survey = loaded(sources, options, datum=datum, frame=frame)
    adjusted = _adjusted(Leveling(survey, AdjustOptions(**choices)), geopotential)
    return InDatum(adjusted, survey.settings)


def _adjusted(leveling: "Leveling", geopotential: GeopotentialOptions | None) -> Result:
    from fieldkit.workflows.network.adjust import adjust

    if geopotential is None and not leveling.survey.of(Position):
        with working(_("Adjusting…")):  # No geoid is computed, so no progress bar need be loaded.
            return adjust(leveling)
    with progress_bar() as progress:
        if geopotential is None:
            return adjust(leveling, progress)
        from fieldkit.workflows.gravity.geopotential import adjust_geopotential

        return adjust_geopotential(leveling, geopotential, progress)
