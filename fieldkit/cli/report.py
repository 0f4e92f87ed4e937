"""``fieldkit report``, and the flags that it shares with ``fieldkit export``."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fieldkit.cli import adjust
from fieldkit.cli.command import (
    PATH,
    Decorator,
    as_of_option,
    datum_option,
    frame_option,
    loaded,
    max_sigma_option,
    position_options,
    reads,
    result_command,
    sources_argument,
    with_flags,
)
from fieldkit.cli.gravity_options import geopotential_options
from fieldkit.cli.output import progress_bar
from fieldkit.core.home import shipped
from fieldkit.core.i18n import N_
from fieldkit.core.results import Result
from fieldkit.formats.options import ReadOptions

if TYPE_CHECKING:
    from fieldkit.workflows.analysis import Analysis
    from fieldkit.workflows.deliverables.dossier import DossierOptions

_FLAGS: tuple[Decorator, ...] = (
    click.option("-o", "--output", required=True, type=PATH, help=N_("The file to write.")),
    click.option("--title", help=N_("The survey's name. By default, the campaign's.")),
    click.option(
        "--model",
        metavar="MODEL",
        help=N_("A model file or shipped name. By default the current one, else one is fitted."),
    ),
    click.option("--to-crs", metavar="CRS", help=N_("Give eastings and northings in this system.")),
    *(datum_option, frame_option),
    *(geopotential_options, position_options, as_of_option, max_sigma_option, reads),
)
_ADJUST_FLAGS = ("exclude", "hold", "free", "together", "weights", "sigma_scale", "tolerance_class")


def adjusts(command: click.Command) -> click.Command:
    """Give a command the very flags with which ``fieldkit adjust`` shapes an adjustment."""
    shared = [flag for flag in adjust.command.params if flag.name in _ADJUST_FLAGS]
    at = next(at for at, flag in enumerate(command.params) if flag.name == "geopotential")
    command.params[at:at] = shared
    return command


def dossier_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add ``--output`` and the rest, and pass on an analysis and its ``options``."""

    @functools.wraps(function)
    def with_options(sources: tuple[Path, ...], options: ReadOptions, **flags: Any) -> Any:
        from fieldkit.network.analysis import Leveling
        from fieldkit.network.options import AdjustOptions
        from fieldkit.workflows.analysis import Analysis
        from fieldkit.workflows.deliverables.dossier import DossierOptions

        paths = [_or_shipped_model(source) for source in sources]
        settings = {name: flags.pop(name) for name in ("max_sigma_m", "datum", "frame")}
        survey = loaded(paths, options, **settings)
        leveling = Leveling(survey, AdjustOptions(**{n: flags.pop(n) for n in _ADJUST_FLAGS}))
        stated = {name: flags.pop(name) for name in ("geopotential", "to_crs", "title")}
        with progress_bar() as progress:
            analysis = Analysis(leveling, flags.pop("model"), progress=progress)
            return function(analysis, options=DossierOptions(read=options, **stated), **flags)

    return with_flags(with_options, _FLAGS)


@adjusts
@result_command("report", N_("Write a printable report, as one HTML file."))
@sources_argument
@dossier_options
def command(analysis: "Analysis", output: Path, options: "DossierOptions") -> Result:
    from fieldkit.workflows.deliverables.report import report

    return report(analysis, output, options, analysis.progress)


def _or_shipped_model(source: Path) -> Path:
    model = shipped("models", f"{str(source).lower()}.json")
    return model if len(source.parts) == 1 and not source.is_file() and model.is_file() else source
