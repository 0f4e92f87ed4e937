"""``fieldkit export``."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from fieldkit.cli.command import result_command, sources_argument
from fieldkit.cli.output import progress_bar
from fieldkit.cli.report import adjusts, dossier_options
from fieldkit.core.home import shipped
from fieldkit.core.i18n import N_
from fieldkit.core.results import Result

if TYPE_CHECKING:
    from fieldkit.workflows.deliverables.dossier import DossierOptions
    from fieldkit.workflows.deliverables.export import What


@adjusts
@result_command(
    "export",
    N_(
        "Write results for other programs. The ending picks the format: .csv or .xlsx for tables; "
        ".geojson, .kml or .dxf for maps; .gkf or .xml for GNU Gama; .gtx or .tif for a model's "
        "grid of N − ΔN."
    ),
)
@sources_argument
@click.option(
    "--what",
    type=click.Choice(["marks", "lines", "book"]),
    help=N_("Only the marks, the sections or the level book. A CSV holds the marks by default."),
)
@dossier_options
def command(
    sources: tuple[Path, ...], output: Path, what: "What | None", options: "DossierOptions"
) -> Result:
    from fieldkit.workflows.deliverables.export import export
    from fieldkit.workflows.sources import load

    paths = [_or_shipped_model(source) for source in sources]
    with progress_bar() as progress:
        return export(load(paths, options.read), output, what, options, progress)


def _or_shipped_model(source: Path) -> Path:
    model = shipped("models", f"{str(source).lower()}.json")
    return model if len(source.parts) == 1 and not source.is_file() and model.is_file() else source
