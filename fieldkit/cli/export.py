"""``fieldkit export``."""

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
        ".geojson, .kml or .dxf for maps; .gkf or .xml for GNU Gama; .gtx or .tif for a model's "
        "grid of N − ΔN; .jsonl for every record of a campaign."
    ),
)
@sources_argument
@click.option(
    "--what",
    type=click.Choice(["marks", "lines", "book", "sights"]),
    help=N_(
        "Only the marks, the sections, the level book or its intermediate sights. A CSV "
        "holds the marks by default."
    ),
)
@dossier_options
def command(
    analysis: "Analysis", output: Path, what: "What | None", options: "DossierOptions"
) -> Result:
    from fieldkit.workflows.deliverables.export import export

    return export(analysis, output, what, options, analysis.progress)
