"""``fieldkit export``."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fieldkit.cli.command import result_command, sources_argument
from fieldkit.cli.report import adjusts, dossier_options
from fieldkit.core.i18n import N_
from fieldkit.core.results import Result

if TYPE_CHECKING:
    from fieldkit.workflows.analysis import Analysis
    from fieldkit.workflows.deliverables.dossier import DossierOptions
    from fieldkit.workflows.deliverables.export import What


@adjusts
@result_command(
    "export",
    N_(
        "Write results for other programs. The ending picks the format: .csv or .xlsx for tables; "
        ".geojson, .kml or .dxf for maps; .gkf or .xml for GNU Gama; .gtx, .tif, .ggf, .gsf or "
        ".byn for a model's grid of N − ΔN; .jsonl for every record of a campaign."
    ),
)
@sources_argument
@click.option(
    "--what",
    type=click.Choice(["marks", "lines", "book", "pnezd"]),
    help=N_(
        "Only the marks, the sections or the level book; or PNEZD points for controllers and CAD. "
        "A CSV holds the marks by default."
    ),
)
@click.option(
    "--semicolons",
    is_flag=True,
    help=N_("A CSV with semicolons and decimal commas, as a Spanish spreadsheet opens it."),
)
@dossier_options
def command(
    analysis: "Analysis",
    output: Path,
    what: "What | None",
    semicolons: bool,
    options: "DossierOptions",
) -> Result:
    from fieldkit.workflows.deliverables.export import export

    return export(
        analysis, output, what, replace(options, semicolons=semicolons), analysis.progress
    )
